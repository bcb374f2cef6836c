//! What every reader of input shares: decoded text, places in it, errors that quote them, and limits.

#[cfg_attr(not(feature = "full"), path = "utf8_only.rs")]
mod encodings;
pub mod error;
pub mod limits;
pub mod memory;
pub mod source;
pub mod suggest;
pub mod text;

pub use error::InputError;
