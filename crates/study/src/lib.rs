//! Runs a case and judges it.

pub mod assemble;
mod frames;

pub use frames::FrameSampler;
