//! The schemes that advance the water in the pipes, and the seam that they stand behind.
//!
//! A [`Scheme`] lays out a group of pipes and returns their [`Pipes`], which is all that the time
//! loop knows of cells. Three are built in, a folder each:
//!
//! - [`Streaming`] moves particles of speed ±c exactly, from site to site.
//! - [`Reflection`] is the scheme of C. Bourdarias, M. Ersoy and S. Gerbi, *A kinetic scheme for
//!   pressurised flows in non uniform closed water pipes*, Monografías de la Real Academia de
//!   Ciencias de Zaragoza 31 (2009), 1–20.
//! - [`ThreeSpeed`] solves the same model with particles of three speeds.
//!
//! The last two are finite-volume schemes, and share their cells and faces. Whatever the scheme,
//! a pipe too short for one cell is advanced by [`ShortPipes`].

mod cavities;
mod envelope;
mod finite_volume;
mod line;
pub mod mixed;
pub mod reflection;
mod seam;
mod sharing;
mod short_pipes;
mod streaming;
mod three_speed;

pub use cavities::{CAVITY_PRESSURE, Cavity};
pub use envelope::{Point, Record};
pub use line::{GradeLine, HEADROOM, Line, Remark};
pub use reflection::Reflection;
pub use seam::{Options, Pipes, Port, Properties, Reading, Scheme, Step};
pub use short_pipes::ShortPipes;
pub use streaming::Streaming;
pub use three_speed::ThreeSpeed;
