use std::sync::Arc;

use kinepipe_kinetic_scheme::{Reflection, Scheme, Streaming, ThreeSpeed};

/// How the grid is chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Grid {
    /// From travel times, the fastest event and the geometry.
    #[default]
    Automatic,
    /// This time step, s.
    TimeStep(f64),
    /// Cells of about this length where waves are fastest, m.
    CellLength(f64),
    /// This many cells in the longest pipe.
    Cells(usize),
}

/// A scheme, with the name that a case gives it.
pub type NamedScheme = (String, Arc<dyn Scheme>);

/// The built-in schemes: the default of format 2, that of format 1, and the paper's.
pub fn built_in_schemes() -> [NamedScheme; 3] {
    [
        ("streaming".into(), Arc::new(Streaming)),
        ("three-speed".into(), Arc::new(ThreeSpeed)),
        ("reflection".into(), Arc::new(Reflection)),
    ]
}

/// How a transient is run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The case's format, which chooses the defaults.
    pub format: u32,
    /// The time simulated, s.
    pub duration: f64,
    /// The time between samples, s; the plan chooses when absent.
    pub output_interval: Option<f64>,
    /// How the grid is chosen.
    pub grid: Grid,
    /// Divides the time step that `grid` gives, to check a result on a finer grid.
    pub refinement: f64,
    /// The Courant number aimed at, above 0 and at most 1.
    pub cfl: f64,
    /// The scheme; the plan chooses when absent.
    pub scheme: Option<NamedScheme>,
    /// The highest velocity that an earlier run met, over the wave speed, for that choice.
    pub mach: f64,
    /// 1 or 2; the scheme chooses when absent.
    pub order: Option<u8>,
    /// Whether the reflection scheme is corrected so that it keeps steady states.
    pub balanced: bool,
    /// Whether vapour cavities may open.
    pub cavitation: bool,
    /// The polytropic exponent of the air that mixed flow traps; `None` if all air is atmospheric.
    pub air_exponent: Option<f64>,
    /// Whether the scheme runs its vector kernel, and not the scalar one.
    pub vector: bool,
    /// The most threads to use. Results do not depend on it.
    pub threads: usize,
}

impl Settings {
    /// The defaults of format 1, for a run of `duration` seconds.
    pub fn new(duration: f64) -> Self {
        Self {
            format: 1,
            duration,
            output_interval: None,
            grid: Grid::Automatic,
            refinement: 1.0,
            cfl: 0.8,
            scheme: None,
            mach: 0.0,
            order: None,
            balanced: true,
            cavitation: true,
            air_exponent: None,
            vector: true,
            threads: 1,
        }
    }
}
