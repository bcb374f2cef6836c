//! Runs a case and judges it: the grid and the duration check themselves, and findings and limits
//! decide the outcome.
//!
//! `Study ▶ AtRest ▶ Prepared ▶ finer and finer grids ▶ a look ahead ▶ findings ▶ Results`

mod assemble;
mod control;
mod device_limits;
mod duration;
mod error;
mod estimate;
mod events;
mod findings;
mod frames;
mod lively;
mod memory;
pub mod parallel;
mod reactions;
mod recording;
mod refinement;
mod rest;
mod run;
mod size;
mod story;
mod verdict;

pub use control::Control;
pub use error::Error;
pub use rest::{AtRest, Grid};
pub use run::Prepared;
pub use size::{Search, Sizing, Trial, size};
pub use verdict::shortlist;
