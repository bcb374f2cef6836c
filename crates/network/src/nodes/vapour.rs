//! The vapour cavity that any node can hold.

use kinepipe_kinetic_scheme::Cavity;

/// A cavity that has shrunk to this share of its largest volume closes at once.
const SPENT: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Vapour {
    /// m³.
    pub volume: f64,
    pub record: Cavity,
    /// The time constant with which it closes, s.
    pub collapse_time: f64,
}

impl Vapour {
    /// What stays of it after a step in which the node is above its floor, m³.
    #[inline]
    fn remainder(&self, time_step: f64) -> f64 {
        let lasts = self.volume > SPENT * self.record.largest.0;
        if lasts {
            self.volume * self.collapse_time / (self.collapse_time + time_step)
        } else {
            0.0
        }
    }

    /// The water that it takes in such a step, m³/s.
    #[inline]
    pub fn refill(&self, time_step: f64) -> f64 {
        if self.volume > 0.0 { (self.volume - self.remainder(time_step)) / time_step } else { 0.0 }
    }

    /// Ends a step. A node that is held at its floor has a `shortfall` on that refill, m³/s.
    #[inline]
    pub fn settle(&mut self, shortfall: Option<f64>, time: f64, time_step: f64) {
        self.volume = self.remainder(time_step);
        if let Some(shortfall) = shortfall {
            self.volume += shortfall * time_step;
            self.record.note(self.volume, time);
        }
    }
}
