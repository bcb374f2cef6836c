//! The built-in controllers.

mod pid;
mod switch;

use kinepipe_plugin::{ControllerType, Parameter};

/// Every built-in controller type.
pub fn controllers() -> Vec<ControllerType> {
    vec![pid::declare().replaceable(), switch::declare().replaceable()]
}

fn watch() -> Parameter {
    Parameter::signal("watch", "", "the place and the quantity that it watches")
}
