//! A device's equation, linearised for Newton's method.

use kinepipe_plugin::Flow;

use crate::Error;

/// Heads are solved to this, m.
pub(crate) const TOLERANCE: f64 = 1e-8;

/// A residual and its derivatives, signed so that more head at `from` drives more discharge.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tangent {
    value: f64,
    /// ∂r/∂H_from.
    from: f64,
    /// −∂r/∂H_to.
    to: f64,
    /// −∂r/∂Q.
    resistance: f64,
    /// Whether more discharge needs less head, as on the hump of a pump's curve.
    rising: bool,
}

/// δQ = `free` + `from` · δH_from − `to` · δH_to.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Admittance {
    pub free: f64,
    pub from: f64,
    pub to: f64,
}

impl Admittance {
    #[inline]
    pub fn change(&self, from: f64, to: f64) -> f64 {
        self.free + self.from * from - self.to * to
    }

    /// Whether it no longer answers to a head that it answered to `before`.
    #[inline]
    pub fn has_let_go(&self, before: Self) -> bool {
        (before.from > 0.0 && self.from == 0.0) || (before.to > 0.0 && self.to == 0.0)
    }
}

impl Tangent {
    /// From a residual of either sign, and its derivatives in both heads and the discharge.
    #[inline]
    pub fn new(value: f64, [from, to, discharge]: [f64; 3]) -> Self {
        let sign = if from == to { -discharge } else { from - to }.signum();
        Self {
            value: sign * value,
            from: (sign * from).max(0.0),
            to: (-sign * to).max(0.0),
            resistance: (-sign * discharge).max(0.0),
            rising: sign * discharge > 0.0,
        }
    }

    /// About how far `flow` lies from the device's curve, m, rounding errors aside.
    #[inline]
    pub fn gap(&self, flow: Flow, impedance: f64) -> f64 {
        let scale = self.from * flow.head_from.abs()
            + self.to * flow.head_to.abs()
            + self.resistance * flow.discharge.abs();
        let excess = self.value.abs() - 1e-14 * scale;
        if excess > 0.0 {
            excess / (self.from + self.to + 1e-4 * self.resistance / impedance)
        } else {
            0.0
        }
    }

    /// The resistance in series at which the residual alone would move this `discharge`, s/m².
    pub fn resistance_for(&self, discharge: f64) -> f64 {
        let per_metre = self.from.max(self.to);
        if per_metre > 0.0 { self.value.abs() / (per_metre * discharge) } else { 0.0 }
    }

    /// The discharge's response, with at least `least` s/m² of resistance in series.
    ///
    /// That floor is in the Jacobian alone, so it changes no solution. It lets a fixed head be
    /// eliminated like any other device, makes devices that fix the same head share every change
    /// of flow equally, and keeps the matrix diagonally dominant where a pump's curve rises.
    #[inline]
    pub fn admittance(&self, least: f64) -> Admittance {
        let resistance = self.resistance.max(least * self.from.max(self.to));
        let inverse = if resistance > 0.0 { resistance.recip() } else { 0.0 };
        Admittance { free: self.value * inverse, from: self.from * inverse, to: self.to * inverse }
    }
}

/// Speeds the iteration along a rising stretch of a curve.
///
/// The Jacobian takes such a stretch as flat. That leads to a stable solution only, but crawls when
/// the slope is near the network's own. So the residual is scaled by the secant of the last two.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Acceleration {
    /// The last residual and its scale, while the curve has been rising.
    last: Option<(f64, f64)>,
}

impl Acceleration {
    #[inline]
    pub fn apply(&mut self, tangent: Tangent) -> Tangent {
        let scale = match self.last.take() {
            _ if !tangent.rising || tangent.value == 0.0 => return tangent,
            None => 1.0,
            Some((value, scale)) => scale / (1.0 - tangent.value / value).max(0.4),
        };
        self.last = Some((tangent.value, scale));
        Tangent { value: scale * tangent.value, ..tangent }
    }
}

/// `flow`, moved by `change` of discharge as if pipes of this `impedance` fed the device.
pub(crate) fn slide(flow: Flow, change: f64, impedance: f64, one_node: bool) -> Flow {
    let (from, to) = if one_node { (1.0, 0.0) } else { (0.5, 0.5) };
    let fall = impedance * change;
    Flow::new(flow.head_from - from * fall, flow.head_to + to * fall, flow.discharge + change)
}

/// The nearest root to zero of a function of a change in discharge, by bracketing; `None` if it
/// has none. It needs no derivative, and finds a jump across zero too.
pub(crate) fn nearest_root(
    residual: impl Fn(f64) -> Result<f64, Error>,
    scale: f64,
) -> Result<Option<f64>, Error> {
    let here = residual(0.0)?;
    if here == 0.0 {
        return Ok(Some(0.0));
    }
    let mut reach = 1e-9 * scale;
    for _ in 0..24 {
        for far in [reach, -reach] {
            if (residual(far)? > 0.0) != (here > 0.0) {
                let (mut near, mut far) = (0.0, far);
                for _ in 0..48 {
                    let middle = 0.5 * (near + far);
                    *(if (residual(middle)? > 0.0) == (here > 0.0) {
                        &mut near
                    } else {
                        &mut far
                    }) = middle;
                }
                return Ok(Some(far));
            }
        }
        reach *= 5.0;
    }
    Ok(None)
}

/// Moves a head that nothing holds, until something does: further while the imbalance keeps its
/// sign, and less far after an overshoot.
pub(crate) fn bracket(last: &mut f64, imbalance: f64) -> f64 {
    *last = match *last * imbalance {
        same if same > 0.0 => 4.0 * *last,
        opposite if opposite < 0.0 => -0.2 * *last,
        _ => 10.0_f64.copysign(imbalance),
    };
    *last
}
