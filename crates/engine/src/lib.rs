//! The [`Engine`]: the types that a case may name, and runs and sweeps into result folders.

mod check;
mod describe;
mod engine;
mod error;
mod fingerprint;
mod options;
mod page;
mod parallel;
mod recorder;
mod run;
mod size;
mod steady;
mod sweep;
mod verify;

pub use check::Check;
pub use engine::Engine;
pub use error::Error;
pub use options::RunOptions;
pub use page::PAGE;
pub use size::{Search, Sizing, Trial};
pub use steady::Steady;
pub use sweep::SweepFolder;

/// The version of Kinepipe.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
