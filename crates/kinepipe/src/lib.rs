//! Kinepipe simulates water hammer in pipes and networks.
//!
//! An [`Engine`] knows the device types and friction laws, and runs a [`Case`] to [`Results`].
//!
//! ```
//! use kinepipe::{Case, Engine, Outcome, RunOptions};
//!
//! let text = r#"
//!     format = 2
//!     run.duration = 1.0
//!     node = { lake.elevation = 0, gate.elevation = 0 }
//!     pipe.main = { from = "lake", to = "gate", length = 1000, diameter = 0.5, wave_speed = 1000, friction.law = "none" }
//!     device.lake = { type = "reservoir", node = "lake", head = 200 }
//!     device.gate = { type = "outflow", node = "gate", discharge = 0.1 }
//! "#;
//! let mut case = Case::parse(text, "main.toml", ".")?;
//! case.set("device.gate.discharge", "[[0, 0.1], [0.5, 0]]")?;
//! let results = Engine::new().run(&case, &RunOptions::new())?;
//!
//! // Joukowsky's rise, c V / g, is 51.9 m.
//! assert!((results.summary.extremes.head_max.value - 251.9).abs() < 0.3);
//!
//! // The outcome says whether the study shows the pipe to be safe; its findings say why not.
//! assert_ne!(results.summary.outcome, Outcome::Pass);
//! # Ok::<(), kinepipe::Error>(())
//! ```
//!
//! Warnings are kept in the results, and logged through `tracing`.

#[cfg(feature = "cli")]
pub mod cli;

pub use kinepipe_engine::{Check, Engine, Error, RunOptions, Steady, SweepFolder, VERSION};
pub use kinepipe_engine::{Search, Sizing, Trial};
pub use kinepipe_io::import::{self, NetworkReader};
pub use kinepipe_io::{Case, InputError};
pub use kinepipe_plugin as plugin;
pub use kinepipe_results::{Finding, Outcome, ResultWriter, Results, ScenarioResult, SweepResults};

/// What a [`Scheme`](scheme::Scheme) of your own is made with; see [`Engine::add_scheme`].
pub mod scheme {
    pub use kinepipe_kinetic_scheme::{
        Cavity, GradeLine, Line, Options, Pipes, Point, Port, Properties, Reading, Record, Remark,
        Scheme, Step,
    };
    pub use kinepipe_model::{PipeFriction, Stretch};
}

/// Sections and the pseudo-altitude; see [`Engine::add_section`] and [`Engine::add_pseudo_altitude`].
pub mod geometry {
    pub use kinepipe_geometry::{Axis, CrossSection, Extent, Section, Wetted};
    pub use kinepipe_io::SectionType;
    pub use kinepipe_model::{Conduit, CurvedAxis, PseudoAltitude, Station};
}

/// What [`Engine::fit`] takes and gives.
pub mod fit {
    pub use kinepipe_engine::{Estimate, Fit, Misfit, Observed, Unknown};
}

/// The parts of [`Results`] and of [`SweepResults`].
pub mod results {
    pub use kinepipe_results::{
        Breach, Cavities, Column, ColumnErrors, Device, Effect, EnvelopePoint, ErrorEstimate,
        Extreme, Extremes, FORMAT, Firing, FluidProperties, Frame, Inputs, Layout, Leg, Location,
        Node, Outline, Pipe, PipeVerdict, Plugin, Probe, Profile, ResultsError, ScenarioRow,
        Series, Setting, Staging, Status, Summary, SweepSummary, Trace, Verdict, Verification,
        WorstEnvelope, WorstExtreme, WorstPoint,
    };
}
