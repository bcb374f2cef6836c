//! Pipes that run part full: bores, filling, draining and trapped air, at the true wave speed.
//!
//! The model is that of Bourdarias, Ersoy and Gerbi (2012): one pair of unknowns, and a pressure
//! law that switches when a cell is full. The scheme is staggered and semi-implicit.
//!
//! ```text
//!  node   end 0     face 0     face 1     end 1   node
//!   H       |--cell 0--|--cell 1--|--cell 2--|      H        cells hold A and P, faces u and Q
//! ```
//!
//! A face's momentum gives its discharge as a linear function of the pressures beside it. Mass then
//! gives a tridiagonal system in each pipe, whose elimination leaves a two-port between its nodes.
//! Newton's method goes round that and the nodes. Areas are always found from the discharges, so
//! no tolerance makes or loses water. `docs/mixed-flow.md` has the formulas.

mod air;
mod cell;
mod end;
mod face;
mod friction;
mod group;
mod reach;
mod root;
mod shape;
mod start;

pub use group::SemiImplicit;
