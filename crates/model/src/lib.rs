//! The model of pressurised flow: wall, pressure law, pseudo-altitude, head, entropy and friction.
//!
//! The unknowns are the equivalent wet area A = ρS/ρ₀ and the equivalent discharge Q = AU, where
//! S is the section's area.

mod conduit;
mod creep;
pub mod friction;
mod guard;
mod head;
mod part_full;
mod pipe_friction;
pub mod real;
mod wall;

pub use conduit::{Conduit, CurvedAxis, Friction, PseudoAltitude, Stretch};
pub use creep::{Creep, Storage, StorageLaw};
pub use guard::guarded;
pub use head::{HeadLaw, Station};
pub use kinepipe_plugin::{Fluid, FrictionLaw};
pub use part_full::{Filling, Initial, PartFull};
pub use pipe_friction::{PipeFriction, folded_friction};
pub use wall::{Anchoring, FreeGas, Wall, WaveSpeed};
