//! What a pipe that may run part full has besides.

use crate::Conduit;

/// How a pipe of mixed flow is laid out and started.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PartFull {
    /// Whether the axis is the floor, whatever the section's own layout.
    pub by_invert: bool,
    /// Its water at the start; the steady state when absent.
    pub initial: Option<Initial>,
    /// Whether its ends share their nodes' water level, and not their total head.
    pub shares_levels: bool,
}

/// The water that a pipe starts with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Initial {
    /// Where its surface is.
    pub filling: Filling,
    /// Its discharge wherever it is wet, m³/s.
    pub discharge: f64,
}

/// Where a water surface is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Filling {
    /// This far from the floor, across the pipe, m. Zero is dry.
    Depth(f64),
    /// At this elevation, m.
    Level(f64),
}

impl Conduit {
    /// The elevation of the floor `x` metres along, m.
    #[doc(hidden)]
    pub fn floor(&self, x: f64) -> f64 {
        let by_invert = self.part_full.is_some_and(|part_full| part_full.by_invert);
        let below = self.section.extent(x).filter(|_| !by_invert).map_or(0.0, |at| at.floor);
        self.axis.elevation(x) + below * self.cosine(x)
    }

    /// cos θ at `x`, from within the pipe at its end too.
    #[doc(hidden)]
    pub fn cosine(&self, x: f64) -> f64 {
        self.axis.slope_cosine(x.min((1.0 - 1e-9) * self.length()))
    }

    /// The water that the case gives it at the start, if it does.
    #[doc(hidden)]
    pub fn initial(&self) -> Option<Initial> {
        self.part_full?.initial
    }

    /// The piezometric level of that water at `x`, if there is any there, m.
    #[doc(hidden)]
    pub fn initial_level(&self, x: f64) -> Option<f64> {
        match self.initial()?.filling {
            Filling::Depth(depth) => (depth > 0.0).then(|| self.floor(x) + depth * self.cosine(x)),
            Filling::Level(level) => (level > self.floor(x)).then_some(level),
        }
    }
}
