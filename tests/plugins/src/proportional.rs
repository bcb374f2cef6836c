//! A controller whose output is `start` plus a gain on the fall of what it watches.

use kinepipe_plugin::{Controller, ControllerType, Input, Parameter, Result, Step};

/// Declares it.
pub fn controller() -> ControllerType {
    ControllerType::new("proportional", "Acts in proportion to the error.", |parameters| {
        Ok(Proportional {
            watch: parameters.input("watch")?,
            target: parameters.input("target")?,
            gain: parameters.number("gain")?,
            start: parameters.number("start")?,
        })
    })
    .parameter(Parameter::signal("watch", "", "what it holds"))
    .parameter(Parameter::schedule("target", ControllerType::WATCHED, "the value to hold"))
    .parameter(Parameter::number("gain", "", "the output for a unit of error"))
    .parameter(Parameter::number("start", ControllerType::OUTPUT, "the output with no error"))
}

struct Proportional {
    watch: Input,
    target: Input,
    gain: f64,
    start: f64,
}

impl Controller for Proportional {
    fn start(&self, _step: &Step) -> Result<f64> {
        Ok(self.start)
    }

    fn advance(&mut self, step: &Step) -> Result<f64> {
        Ok(self.start + self.gain * (step.value(self.target) - step.value(self.watch)))
    }
}
