//! Kinepipe's built-in boundary devices and controllers.
//!
//! Each device is one equation on the contract of [`kinepipe_plugin`], and uses nothing that a plugin
//! cannot. Residuals are in metres of head; they rise with `head_from`, and fall with `head_to`
//! and with the discharge.

mod air_valve;
mod air_vessel;
mod basin;
mod branch;
mod check_valve;
mod controllers;
mod hole;
mod hydro_unit;
mod loss;
mod network_devices;
mod notice;
mod outfall;
mod outflow;
mod pump;
mod relief_valve;
mod reservoir;
mod root;
mod sewer;
mod stroke;
mod tank;
mod throttle;
mod valve;

pub use controllers::controllers;
use kinepipe_plugin::DeviceType;

/// Every built-in device type.
pub fn built_in() -> Vec<DeviceType> {
    let mut types = vec![
        reservoir::declare(),
        outflow::declare(),
        outfall::declare(),
        valve::declare(),
        check_valve::declare(),
        pump::declare(),
        tank::surge::declare(),
        tank::feed::declare(),
        air_vessel::declare(),
        air_valve::declare(),
        relief_valve::declare(),
        hole::declare_leak(),
        hole::declare_burst(),
        hydro_unit::declare(),
    ];
    types.extend(network_devices::declare());
    types.extend(sewer::declare());
    types
}
