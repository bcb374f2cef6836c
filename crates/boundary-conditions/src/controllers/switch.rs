//! Two states, with a band between the thresholds that change them.

use kinepipe_plugin::{
    Controller, ControllerType, Error, Input, Parameter, Parameters, Result, Step,
};

pub(super) fn declare() -> ControllerType {
    let help = "Turns on at one threshold and off at another, as a float or pressure switch does.";
    let threshold = |name, help| Parameter::number(name, ControllerType::WATCHED, help).optional();
    let output = |name, help| Parameter::number(name, ControllerType::OUTPUT, help);
    let ramp = "the time that the output takes from one value to the other";
    let start = "its state at the start, if that lies between the thresholds";
    ControllerType::new("switch", help, Switch::new)
        .parameter(super::watch())
        .parameter(threshold("on_below", "it turns on below this"))
        .parameter(threshold("off_above", "with `on_below`, it turns off above this"))
        .parameter(threshold("on_above", "it turns on above this"))
        .parameter(threshold("off_below", "with `on_above`, it turns off below this"))
        .parameter(output("on", "the output while it is on").default(1.0))
        .parameter(output("off", "the output while it is off").default(0.0))
        .parameter(Parameter::number("ramp_time", "s", ramp).at_least(0.0).default(0.0))
        .parameter(Parameter::choice("start", &["off", "on"], start).default("off"))
}

struct Switch {
    watch: Input,
    /// 1 if a rise turns it on, and −1 if a fall does.
    sense: f64,
    /// The threshold that turns it off, and the one that turns it on.
    thresholds: [f64; 2],
    /// The output when off, and when on.
    values: [f64; 2],
    ramp_time: f64,
    is_on: bool,
    /// How far the output has come from off to on.
    share: f64,
}

impl Switch {
    fn new(parameters: &Parameters) -> Result<Self> {
        let (rising, falling) = (["off_below", "on_above"], ["off_above", "on_below"]);
        let has = |keys: [&str; 2]| keys.iter().any(|key| parameters.has(key));
        if has(rising) == has(falling) {
            let message = "give `on_below` with `off_above`, or else `on_above` with `off_below`";
            return Err(Error::new(message));
        }
        let (sense, [off, on]) = if has(rising) { (1.0, rising) } else { (-1.0, falling) };
        let thresholds = [parameters.number(off)?, parameters.number(on)?];
        if sense * (thresholds[1] - thresholds[0]) <= 0.0 {
            let side = if has(rising) { "below" } else { "above" };
            return Err(Error::in_parameter(
                off,
                format!("`{off}` must lie {side} `{on}`, or the switch would chatter"),
            ));
        }
        let values = [parameters.number("off")?, parameters.number("on")?];
        if values[0] == values[1] {
            return Err(Error::in_parameter("on", "`on` and `off` are the same; change one"));
        }
        Ok(Self {
            watch: parameters.input("watch")?,
            sense,
            thresholds,
            values,
            ramp_time: parameters.number("ramp_time")?,
            is_on: parameters.choice("start")? == "on",
            share: 0.0,
        })
    }

    /// The state that the watched value calls for. One that is not known yet changes nothing.
    fn called_on(&self, step: &Step) -> bool {
        let [off, on] = self.thresholds.map(|at| self.sense * (step.value(self.watch) - at));
        if off < 0.0 { false } else { on > 0.0 || self.is_on }
    }
}

impl Controller for Switch {
    fn start(&self, step: &Step) -> Result<f64> {
        Ok(self.values[usize::from(self.called_on(step))])
    }

    fn initialise(&mut self, _step: &Step, output: f64) -> Result<()> {
        self.is_on = output == self.values[1];
        self.share = self.is_on.into();
        Ok(())
    }

    fn advance(&mut self, step: &Step) -> Result<f64> {
        self.is_on = self.called_on(step);
        let travel = step.time_step / self.ramp_time;
        self.share = (self.share + if self.is_on { travel } else { -travel }).clamp(0.0, 1.0);
        Ok((1.0 - self.share) * self.values[0] + self.share * self.values[1])
    }

    fn time_scale(&self) -> Option<f64> {
        Some(self.ramp_time)
    }

    fn is_on(&self) -> Option<bool> {
        Some(self.is_on)
    }
}
