//! The library's side of the C ABI: what [`export!`](crate::export) expands to.
#![allow(unsafe_code)]

mod controller;
mod describe;
mod device;
mod friction;
mod guard;

use std::sync::OnceLock;

use describe::{array, text};

use crate::abi::{Growable, KINEPIPE_ABI_VERSION, KinepipePlugin};
use crate::{Declaration, Registry};

/// Makes this crate a plugin library that holds these device types, friction laws and controllers.
///
/// Use it once in a crate whose `crate-type` includes `cdylib`. The plugin takes the package's name
/// and version. A panic in any of its types reaches the user as an error, with its place.
///
/// ```
/// #![forbid(unsafe_code)]
/// use kinepipe_plugin::{Connection, Device, DeviceType, Flow, Residual, Result, Step};
///
/// struct Plug;
///
/// impl Device for Plug {
///     fn evaluate(&self, _step: &Step, flow: Flow) -> Result<Residual> {
///         Ok(Residual::new(flow.discharge))
///     }
/// }
///
/// fn plug() -> DeviceType {
///     DeviceType::new("plug", "Lets nothing through.", Connection::Either, |_| Ok(Plug))
/// }
///
/// kinepipe_plugin::export!(plug()); // or export!(plug(), another(), a_friction_law())
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! export {
    ($($declaration:expr),+ $(,)?) => {
        #[cfg(panic = "abort")]
        compile_error!("a plugin must unwind, so that a panic spares the results; drop `panic = \"abort\"`");

        const _: () = {
            #[unsafe(export_name = "kinepipe_plugin")]
            extern "C" fn __entry(_host_abi_version: u32) -> *const $crate::abi::KinepipePlugin {
                $crate::__enter(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"), || {
                    ::std::vec![$($crate::Declaration::from($declaration)),+]
                })
            }
        };
    };
}

struct Description(KinepipePlugin);

// SAFETY: all that it points to is immutable and never freed, and the types are `Send`.
unsafe impl Send for Description {}
// SAFETY: as above, and the types are `Sync`.
unsafe impl Sync for Description {}

/// The entry point's body. Each library has its own copy of this crate, and so of the static.
pub fn enter(
    name: &str,
    version: &str,
    declare: fn() -> Vec<Declaration>,
) -> *const KinepipePlugin {
    static DESCRIPTION: OnceLock<Description> = OnceLock::new();
    let description = DESCRIPTION.get_or_init(|| {
        guard::record_panics();
        Description(plugin(name, version, declare))
    });
    &raw const description.0
}

/// What the library declares, as the ABI spells it.
fn plugin(name: &str, version: &str, declare: fn() -> Vec<Declaration>) -> KinepipePlugin {
    let mut plugin = KinepipePlugin::blank();
    plugin.abi_version = KINEPIPE_ABI_VERSION;
    (plugin.name, plugin.version) = (text(name), text(version));
    // Some mistakes, such as a default of the wrong kind, have no spelling in the ABI.
    let checked = guard::catch(|| {
        let mut registry = Registry::default();
        declare().into_iter().try_for_each(|declaration| registry.add(declaration))?;
        Ok(registry)
    });
    match checked {
        Ok(registry) => {
            (plugin.devices, plugin.device_count) = array(registry.devices().map(device::describe));
            (plugin.friction_laws, plugin.friction_law_count) =
                array(registry.friction_laws().map(friction::describe));
            (plugin.controllers, plugin.controller_count) =
                array(registry.controllers().map(controller::describe));
        }
        Err(error) => plugin.refusal = text(&error.to_string()),
    }
    plugin
}
