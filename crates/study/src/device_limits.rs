//! The limits that a case sets on devices' outputs, such as a turbine's highest speed.

use kinepipe_io::Study;
use kinepipe_network::Gauge;
use kinepipe_plugin::{Limit, Output};
use kinepipe_results::Finding;

use crate::reactions::figure;

/// One limit on one device.
pub(crate) struct DeviceLimit<'a> {
    pub device: usize,
    pub gauge: Gauge,
    id: &'a str,
    declared: &'a Limit,
    output: &'a Output,
    value: f64,
}

/// Every one that the case gives.
pub(crate) fn of(study: &Study) -> impl Iterator<Item = DeviceLimit<'_>> {
    study.system.devices.iter().enumerate().flat_map(|(device, placed)| {
        placed.kind.limits().iter().filter_map(move |declared| {
            let value = placed.parameters.number(&declared.parameter).ok()?;
            let (index, output) =
                placed.kind.outputs().iter().enumerate().find(|it| it.1.name == declared.output)?;
            Some(DeviceLimit {
                device,
                gauge: Gauge::Output(device, index),
                id: &placed.id,
                declared,
                output,
                value,
            })
        })
    })
}

impl DeviceLimit<'_> {
    /// Which end of a range it bounds.
    pub fn end(&self) -> usize {
        self.declared.is_upper.into()
    }

    /// By how much an output with this `range` keeps it.
    pub fn room(&self, range: [f64; 2]) -> f64 {
        if self.declared.is_upper { self.value - range[1] } else { range[0] - self.value }
    }

    /// As in "its `speed` reaches 1.52".
    pub fn reached(&self, range: [f64; 2]) -> String {
        format!(
            "its `{}` reaches {}",
            self.output.name,
            figure(range[self.end()], &self.output.unit)
        )
    }

    /// As in "its `max_speed` of 1.5".
    fn named(&self) -> String {
        format!("its `{}` of {}", self.declared.parameter, figure(self.value, &self.output.unit))
    }

    /// How near it came, in a sentence, if it is kept by more than the numerical `errors`.
    pub fn kept(&self, range: [f64; 2], errors: [f64; 2]) -> Option<String> {
        let (reached, limit) = (self.reached(range), self.named());
        let sentence = format!("device `{}`: {reached}, against {limit}", self.id);
        self.judge(range, errors).is_none().then_some(sentence)
    }

    /// A finding, unless it is kept by more than the numerical `errors`.
    pub fn judge(&self, range: [f64; 2], errors: [f64; 2]) -> Option<Finding> {
        let (room, error, unit) = (self.room(range), errors[self.end()], &self.output.unit);
        let limit = self.named();
        let (code, what) = match () {
            () if room >= error => return None,
            () if room < -error => {
                ("device-limit", format!("beyond {limit}; soften the event, or change the device"))
            }
            () => (
                "grid",
                format!(
                    "within its error of {} of {limit}; leave more margin, or refine the grid",
                    figure(error, unit)
                ),
            ),
        };
        Some(Finding::new(
            code,
            self.id,
            None,
            format!("device `{}`: {}, {what}", self.id, self.reached(range)),
        ))
    }
}
