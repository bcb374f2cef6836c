//! Plant that reacts to a run: triggers, controllers, and the parameters that they drive.
//!
//! [`Controls`] says what there is, and [`Reacting`] carries it through a run. Before each step the
//! host hands over what its gauges read in the last one, and takes the driven values.

mod condition;
mod controller;
mod drive;
mod reacting;
mod trigger;

pub use condition::{Condition, Signal, Source};
pub use controller::PlacedController;
pub use drive::{Action, Cue, Drive, Driver, Occasion, Owner};
pub use reacting::{Event, Fault, Firing, Reacting, Record};
pub use trigger::{Trigger, Watched};

/// Everything that reacts in a system. Its parts refer to each other by index.
#[derive(Debug, Clone, Default)]
pub struct Controls {
    /// The triggers.
    pub triggers: Vec<Trigger>,
    /// The controllers.
    pub controllers: Vec<PlacedController>,
    /// The parameters that are driven.
    pub drives: Vec<Drive>,
}

impl Controls {
    /// Whether nothing reacts.
    pub fn is_empty(&self) -> bool {
        self.triggers.is_empty() && self.controllers.is_empty()
    }

    /// The drive of a device's parameter, if it has one.
    pub fn drive(&self, device: usize, parameter: usize) -> Option<usize> {
        let owner = Owner::Device(device);
        self.drives.iter().position(|drive| (drive.owner, drive.parameter) == (owner, parameter))
    }
}
