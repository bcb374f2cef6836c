//! A slow iteration that finds which links are open, where Newton's method cannot.
//!
//! Each device is replaced by a resistance near that of its pipes, through the nearest point of
//! its curve. That is Douglas-Rachford splitting: no link is ever shut, so no head runs away.

use super::newton::{LEAST_RESISTANCE, Solver};
use crate::Error;
use crate::device::Clock;
use crate::tangent::{Admittance, nearest_root, slide};

/// A whole step would ring for ever.
const SHARE: f64 = 0.5;
/// A device's resistance follows its tangent to within this factor of its pipes' impedance.
const FREEDOM: f64 = 3.0;

impl Solver<'_> {
    pub(super) fn split(&mut self, rounds: usize) -> Result<(), Error> {
        for _ in 0..rounds {
            self.linearise(1)?;
            for (device, link) in self.devices.iter().zip(self.pipes.len()..) {
                let ((from, to), impedance) = (self.ends[link], device.post.impedance);
                let head_to = to.map(|to| self.heads[to]);
                let flow = device.flow(self.heads[from], head_to, self.discharges[link]);
                let moved = |change| slide(flow, change, impedance, to.is_none());
                let residual = |change| Ok(device.residual(Clock::STEADY, moved(change))?.value);
                let Some(change) = nearest_root(residual, impedance.recip())? else { continue };
                let nearest = moved(change);
                let tangent = device.tangent(Clock::STEADY, nearest)?.admittance(LEAST_RESISTANCE);
                let slope = (impedance * tangent.from.min(to.map_or(f64::MAX, |_| tangent.to)))
                    .clamp(FREEDOM.recip(), FREEDOM)
                    / impedance;
                let free = change + slope * impedance * change;
                self.admittances[link] = Admittance { free, from: slope, to: slope };
            }
            let surplus = self.assemble();
            if !self.step(&surplus, SHARE) {
                break;
            }
        }
        Ok(())
    }
}
