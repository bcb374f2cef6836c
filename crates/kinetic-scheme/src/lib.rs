//! Advances the cells of all pipes by one step.
//!
//! Pipes in series form a *strand*. The strands lie in one [`Row`] of slots, eight slots to a
//! block, with a *gap* at each end. Face j is the left face of slot j. A long strand lies along the
//! *line*, where a cell's neighbour is the next slot. Short strands of like length lie side by side
//! in a *bundle*, one to a lane, where it is eight slots on:
//!
//! ```text
//! line      … gap │ a0 │ a1 │ a2 │ … │ a99 │ gap │ b0 │ b1 │ …
//!
//! bundle    block 0    gap  gap  gap  …
//!           block 1     c0   d0   e0  …
//!           block 2     c1   d1   e1  …
//!           block 3     c2   d2  gap  …
//!           block 4    gap  gap  gap  …
//! ```
//!
//! Each end of a strand offers its node one linear relation, a [`Port`]. The node answers with its
//! head, which the gap holds as a cell of no impedance would. So ends need no special case, and a
//! network of short pipes is swept like one long pipe.

mod arrangement;
mod block;
mod builder;
mod cavities;
mod draft;
mod ends;
mod envelope;
mod laws;
mod part;
mod piezometer;
mod prefetch;
pub mod reflection;
mod row;
mod scheme;
mod shape;
mod sites;
mod sweep;
mod three_speed;
mod tile;

pub use arrangement::{Arrangement, Berth, StrandSize};
pub use builder::RowBuilder;
pub use draft::{Cell, Face};
pub use ends::Port;
pub use envelope::{Envelopes, FaceEnvelope, Record};
pub use laws::{LawSite, Laws, Remark};
pub use piezometer::Piezometer;
pub use prefetch::prefetch;
pub use reflection::Reflection;
pub use row::Row;
pub use scheme::Scheme;
pub use three_speed::{Power, ThreeSpeed, ThreeSpeedVector};
pub use tile::{Onset, Reading};
