//! The disc of a check valve that shuts late.

use crate::element::LateDisc;

#[derive(Debug, Clone, Copy)]
pub(super) enum Disc {
    Lifted,
    /// The flow has turned, and the disc seats at this time.
    Falling(f64),
    /// With the unbroken forward flow since, m³.
    Seated(f64),
}

impl Disc {
    pub fn new(flow: f64) -> Self {
        if flow > 0.0 { Self::Lifted } else { Self::Seated(0.0) }
    }

    /// Whether reverse flow can pass.
    pub fn is_open(self, time: f64) -> bool {
        match self {
            Self::Lifted => true,
            Self::Falling(seats_at) => time <= seats_at,
            Self::Seated(_) => false,
        }
    }

    /// Takes in the step that ends at `time`, with the flows at its two ends.
    pub fn follow(&mut self, late: LateDisc, time: f64, time_step: f64, [before, flow]: [f64; 2]) {
        *self = match *self {
            Self::Lifted if flow < 0.0 => {
                Self::Falling(time - time_step * flow / (flow - before) + late.delay)
            }
            Self::Falling(seats_at) if time > seats_at => Self::Seated(0.0),
            Self::Falling(_) if flow > 0.0 => Self::Lifted,
            Self::Seated(_) if flow <= 0.0 => Self::Seated(0.0),
            Self::Seated(passed) if passed >= late.lifting_volume => Self::Lifted,
            Self::Seated(passed) => Self::Seated(passed + time_step * flow),
            unchanged => unchanged,
        };
    }
}
