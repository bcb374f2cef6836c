//! Sections, the axis that carries them, and the cells along it.

mod axis;
mod cells;
mod outline;
mod section;
mod wetted;

pub use axis::Axis;
pub use cells::Spacing;
pub use section::{Channel, Circle, CrossSection, Measured, Rectangle, Scaled, Section, knots_of};
pub use wetted::{Extent, Wetted};
