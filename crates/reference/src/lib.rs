//! Solutions that Kinepipe is checked against. They share no code with its solver.
//!
//! - [`characteristics`] solves the Allievi equations on a [`Network`], and [`Pipe::equivalent`]
//!   is the equivalent-pipe method.
//! - [`exact`] has closed forms, and [`laplace`] the linear lines that have one only in the
//!   frequency domain.
//!
//! All is in SI units, for cold water under standard conditions.
//!
//! ```
//! use kinepipe_reference::{Curve, Network, Pipe, characteristics, exact};
//!
//! let mut line = Network::default();
//! let (lake, gate) = (line.add_node(0.0), line.add_node(0.0));
//! line.add_pipe(Pipe::new(lake, gate, 1000.0, 0.5, 1000.0));
//! line.add_reservoir(lake, 200.0);
//! line.add_outflow(gate, Curve::new([[0.0, 0.2], [0.5, 0.0]]));
//!
//! let mut run = characteristics::Run::new(&line, 0.01)?;
//! while run.time() < 1.0 {
//!     run.step();
//! }
//! let velocity = 0.2 / exact::circle_area(0.5);
//! assert!((run.node_head(gate) - 200.0 - exact::joukowsky(1000.0, velocity)).abs() < 1e-9);
//! # Ok::<(), kinepipe_reference::Error>(())
//! ```

pub mod characteristics;
mod curve;
mod element;
pub mod exact;
pub mod laplace;
mod network;
mod pipe;

pub use curve::Curve;
pub use element::{Element, Trip};
pub use network::Network;
pub use pipe::{Friction, Pipe};

/// The acceleration of gravity, m/s².
pub const GRAVITY: f64 = 9.81;

const DENSITY: f64 = 1000.0;
const ATMOSPHERIC_HEAD: f64 = 101_325.0 / (DENSITY * GRAVITY);
const VAPOUR_HEAD: f64 = 2339.0 / (DENSITY * GRAVITY) - ATMOSPHERIC_HEAD;

/// Why a network has no reference solution.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The node is beyond this simple solver.
    #[error("node {0} needs a reservoir, or else a pipe and at most one element")]
    UnsupportedNode(usize),
    /// The pipe is too short for the time step.
    #[error("a wave crosses pipe {0} in less than half a time step: lower the step")]
    ShortPipe(usize),
    /// Newton's method failed.
    #[error("no steady state was found: does every node have an open path to a reservoir?")]
    NoSteadyState,
}
