//! The [`Engine`]: the types that a case may name, and runs and sweeps into result folders.

mod check;
mod describe;
mod engine;
mod fingerprint;
#[cfg(feature = "full")]
mod fit;
mod options;
mod page;
mod run;
mod steady;
mod sweep;

pub use check::Check;
pub use engine::Engine;
#[cfg(feature = "full")]
pub use kinepipe_fit::{Estimate, Fit, Misfit, Observed, Unknown};
pub use kinepipe_study::{Error, Search, Sizing, Trial};
pub use options::RunOptions;
pub use page::PAGE;
pub use steady::Steady;
pub use sweep::SweepFolder;

/// The version of Kinepipe.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
