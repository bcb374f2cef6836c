//! A device as its cluster sees it.

use kinepipe_plugin::{Flow, Outlet};

use crate::Error;
use crate::device::{Clock, Running};
use crate::tangent::{Acceleration, Admittance, nearest_root, slide};

/// The least resistance that a device has in the Jacobian, as a share of its pipes' impedance.
const LEAST_RESISTANCE: f64 = 1e-8;

pub(crate) enum Law<'a> {
    Outlet(Outlet),
    Device(Box<Running<'a>>),
}

pub(crate) struct Member<'a> {
    pub law: Law<'a>,
    /// Its nodes within the cluster.
    pub from: usize,
    pub to: Option<usize>,
    /// Where entries (from, to) and (to, from) are stored.
    pub couplings: [usize; 2],
    pub impedance: f64,
    pub discharge: f64,
    /// The discharge at the last step.
    pub accepted: f64,
    /// The volume that has passed, m³.
    pub passed: f64,
    pub admittance: Admittance,
    pub acceleration: Acceleration,
}

impl Member<'_> {
    #[inline]
    pub fn flow(&self, heads: &[f64]) -> Flow {
        match &self.law {
            Law::Outlet(outlet) => Flow::new(heads[self.from], outlet.datum, self.discharge),
            Law::Device(device) => {
                device.flow(heads[self.from], self.to.map(|to| heads[to]), self.discharge)
            }
        }
    }

    /// Takes the tangent at the present flow, and returns how far that is from the curve, m.
    #[inline]
    pub fn linearise(&mut self, clock: Clock, heads: &[f64]) -> Result<f64, Error> {
        let device = match &self.law {
            Law::Outlet(outlet) => {
                return Ok(self.touch(*outlet, heads, [0.0, LEAST_RESISTANCE.recip()]));
            }
            Law::Device(device) => device,
        };
        let flow = self.flow(heads);
        let tangent = device.tangent(clock, flow)?;
        self.admittance =
            self.acceleration.apply(tangent).admittance(LEAST_RESISTANCE * self.impedance);
        Ok(tangent.gap(flow, self.impedance))
    }

    /// The same through the nearest point of the curve, with the slope kept within a factor of
    /// `freedom` of the pipes' own. With no freedom this is a splitting method, which is slow but
    /// converges for any passive device; with much it is Newton's again.
    pub fn linearise_safely(
        &mut self,
        clock: Clock,
        heads: &[f64],
        freedom: f64,
    ) -> Result<f64, Error> {
        let device = match &self.law {
            Law::Outlet(outlet) => {
                return Ok(self.touch(*outlet, heads, [freedom.recip(), freedom]));
            }
            Law::Device(device) => device,
        };
        let (flow, impedance) = (self.flow(heads), self.impedance);
        let moved = |change: f64| slide(flow, change, impedance, self.to.is_none());
        let residual = |change: f64| Ok(device.residual(clock, moved(change))?.value);
        let Some(change) = nearest_root(residual, impedance.recip())? else {
            return self.linearise(clock, heads);
        };
        let nearest = moved(change);
        let mut line = device.tangent(clock, nearest)?.admittance(impedance / freedom);
        let least = (impedance * freedom).recip();
        line.from = line.from.max(least);
        line.to = if self.to.is_some() { line.to.max(least) } else { 0.0 };
        line.free = change;
        line.free = line.change(flow.head_from - nearest.head_from, flow.head_to - nearest.head_to);
        self.admittance = line;
        Ok(impedance * change.abs())
    }

    /// Linearises an outlet at the nearest point of its curve, and returns how far that is, m.
    /// A tangent anywhere else could leap between dry and flowing for ever. The slope stays within
    /// `bounds` times the pipes' own.
    #[inline]
    fn touch(&mut self, outlet: Outlet, heads: &[f64], bounds: [f64; 2]) -> f64 {
        let (head, impedance) = (heads[self.from], self.impedance);
        // The quadratic of a junction, in √(H − datum).
        let excess = head - outlet.datum + impedance * (self.discharge - outlet.fixed);
        let (half, mut discharge, mut slope) =
            (0.5 * impedance * outlet.coefficient, outlet.fixed, 0.0);
        if excess > 0.0 && half > 0.0 {
            let root = excess / (half + (half * half + excess).sqrt());
            discharge = outlet.ceiling.min(outlet.fixed + outlet.coefficient * root);
            slope = if discharge < outlet.ceiling { half / root } else { 0.0 };
        }
        let (change, slope) = (discharge - self.discharge, slope.max(bounds[0]).min(bounds[1]));
        self.admittance =
            Admittance { free: change * (1.0 + slope), from: slope / impedance, to: 0.0 };
        (impedance * change.abs() - 1e-14 * head.abs()).max(0.0)
    }
}
