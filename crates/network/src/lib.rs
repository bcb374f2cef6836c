//! A network of pipes and devices: its steady state, its grid, and the time loop.

mod bend;
mod control;
mod device;
mod error;
mod graph;
mod leg;
mod mixed;
mod nodes;
mod outcome;
mod plan;
mod recorder;
mod resistance;
mod settings;
mod steady;
mod system;
mod tangent;
mod transient;

pub use bend::{Bend, Opening};
pub use error::{Error, Finding, Subject, Warning};
pub use kinepipe_kinetic_scheme::mixed::MixedScheme;
pub use outcome::{Cavitation, Extreme, NodeEnvelope, Outcome, Plan, SteadyState};
pub use outcome::{EnvelopePoint, Extremes};
pub use recorder::{Recorder, Snapshot};
pub use settings::{Grid, NamedScheme, Settings, built_in_schemes};
pub use steady::steady_state;
pub use system::{Gauge, Node, Pipe, Place, PlacedDevice, System};
pub use transient::Transient;
