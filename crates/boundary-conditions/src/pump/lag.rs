//! What keeps a pump's equation solvable where its curve is flat or rises.
//!
//! There, pumps side by side can trade flow with nothing to stop them, and the step has several
//! solutions or none nearby. In a real pump the water's inertia decides. A head against the change
//! of flow over one step does the same: it is zero in steady flow, it shrinks with the step, and it
//! is hardly ever larger than the hump in the curve. Only the part of the change that lies in the
//! flat or rising stretch counts, so a pump on a falling stretch keeps to its curve.

/// The least fall of head with flow, as a share of the shut-off head over the design discharge.
const LEAST_SLOPE: f64 = 1e-3;
/// A pump at rest is flat at no flow. A parabola has the least slope at this share of its design.
const NEAR_NO_FLOW: f64 = 2e-3;
/// The most that format 1's lag takes off a pump on a falling stretch, m.
const TRACE: f64 = 0.003;
/// The samples of a curve in one design discharge.
const SAMPLES: i32 = 128;

#[derive(Debug, Clone, Copy)]
pub(super) struct Lag {
    least_slope: f64,
    trace: f64,
    near_no_flow: f64,
    /// The lowest and highest discharge at which the curve is flat or rises at rated speed.
    stretch: Option<[f64; 2]>,
    /// The steepest rise at rated speed, s/m², and all that the curve rises, m.
    rise: f64,
    hump: f64,
}

impl Lag {
    /// From the `head` at rated speed, over the range where it may rise.
    pub(super) fn new(design: f64, head: impl Fn(f64) -> f64) -> Self {
        let (least_slope, spacing) =
            (LEAST_SLOPE * head(0.0) / design, design / f64::from(SAMPLES));
        let near_no_flow = NEAR_NO_FLOW * design;
        let mut lag =
            Self { least_slope, trace: 0.0, near_no_flow, stretch: None, rise: 0.0, hump: 0.0 };
        for sample in -SAMPLES..2 * SAMPLES {
            let discharge = f64::from(sample) * spacing;
            let gain = head(discharge + spacing) - head(discharge);
            if gain > -least_slope * spacing {
                // A curve that ends flat goes on flat.
                let end =
                    if sample == 2 * SAMPLES - 1 { f64::MAX } else { discharge + 2.0 * spacing };
                lag.stretch =
                    Some([lag.stretch.map_or(discharge - spacing, |known| known[0]), end]);
                (lag.rise, lag.hump) = (lag.rise.max(gain / spacing), lag.hump + gain.max(0.0));
            }
        }
        lag
    }

    /// Before a trip in format 1, whose stored numbers hold the least slope at every discharge.
    pub(super) fn with_a_trace(self) -> Self {
        Self { trace: TRACE, ..self }
    }

    /// After a trip in format 1, whose stored numbers hold a lag at every discharge. It is at most
    /// 0.5 % of the `head`, beside the least slope.
    pub(super) fn at_every_discharge(self, [discharge, head]: [f64; 2]) -> Self {
        let stretch = Some([-1e100, 1e100]);
        Self { stretch, rise: 0.1 * head / discharge, hump: 0.005 * head, ..self }
    }

    /// The head that opposes a change from the `last` discharge, and its derivative.
    pub(super) fn head(&self, speed: f64, last: f64, discharge: f64) -> (f64, f64) {
        // The part of the change that lies between two discharges, and its derivative.
        let within = |[low, high]: [f64; 2]| {
            let change = discharge.clamp(low, high) - last.clamp(low, high);
            (change, f64::from(low < discharge && discharge < high))
        };
        let (change, inside) =
            within(self.stretch.unwrap_or_default().map(|end| end * speed.abs()));
        let (trickle, still) = within([-self.near_no_flow, self.near_no_flow]);
        let (slope, limit) = (1.5 * self.rise * speed.abs(), self.hump * speed * speed);
        let wanted = slope * change;
        let slope = if wanted.abs() < limit { slope * inside } else { 0.0 };
        let rest = self.least_slope * (discharge - last - change - trickle);
        let counted = if rest.abs() < self.trace { 1.0 } else { inside + still };
        (
            wanted.clamp(-limit, limit)
                + self.least_slope * (change + trickle)
                + rest.clamp(-self.trace, self.trace),
            slope + self.least_slope * counted,
        )
    }
}
