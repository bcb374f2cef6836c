//! The contract between Kinepipe and its boundary devices, friction laws and controllers.
//!
//! Built-in types and plugins implement the same traits, [`Device`], [`FrictionLaw`] and
//! [`Controller`], and declare themselves the same way, as a [`DeviceType`], a [`FrictionType`] or
//! a [`ControllerType`]. All values are SI.
//! [`export!`] makes a crate of such types a library that `kinepipe run --plugin` loads. Plugins in
//! C use `include/kinepipe.h`, which is also here as [`C_HEADER`].

#[doc(hidden)]
pub mod abi;
mod controller;
mod declaration;
mod device;
mod error;
mod export;
mod fluid;
mod friction;
mod laws;
mod log;
mod parameter;
mod parameters;
mod registry;
mod table;
mod value;

pub use controller::{Controller, ControllerType};
pub use declaration::Declaration;
pub use device::{Connection, Device, DeviceType, Flow, Limit, Outlet, Output, Residual, Step};
pub use error::{Error, Result};
#[doc(hidden)]
pub use export::enter as __enter;
pub use fluid::Fluid;
pub use friction::{Cells, FrictionLaw, FrictionType, PowerLaw};
pub use log::{FindingCode, Log};
pub use parameter::{Kind, Parameter, Range};
pub use parameters::{Input, Parameters};
pub use registry::Registry;
pub use table::Table;
pub use value::Value;

/// The text of `kinepipe.h`.
pub const C_HEADER: &str = include_str!("../include/kinepipe.h");
