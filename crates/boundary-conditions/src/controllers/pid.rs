//! u = start + gain (e + ∫e/Tᵢ + T_d ė), with e = target − watched − droop (u − start).

use kinepipe_plugin::{
    Controller, ControllerType, Error, Input, Parameter, Parameters, Result, Step,
};

pub(super) fn declare() -> ControllerType {
    let help = "Moves its output by the error, its integral and its rate of change.";
    let time = |name, help| Parameter::number(name, "s", help).at_least(0.0);
    let gain = "the output for a unit of error, both in SI; negative where more output lowers what is watched";
    let droop = "how far the target falls for a unit of output, both in SI";
    let limits = "the lowest and the highest output; the driven key's range if absent";
    let start = "the output in the steady state; the driven key's default if absent";
    let rate = "the fastest that the output moves";
    ControllerType::new("pid", help, Pid::new)
        .parameter(super::watch())
        .parameter(Parameter::schedule("target", ControllerType::WATCHED, "the value to hold"))
        .parameter(Parameter::number("gain", "", gain))
        .parameter(time("integral_time", "Tᵢ; no integral if absent").above(0.0).optional())
        .parameter(time("derivative_time", "T_d").default(0.0))
        .parameter(Parameter::number("droop", "", droop).default(0.0))
        .parameter(Parameter::number("start", ControllerType::OUTPUT, start))
        .parameter(Parameter::list("limits", ControllerType::OUTPUT, limits).optional())
        .parameter(
            Parameter::number("rate", ControllerType::OUTPUT_RATE, rate).above(0.0).optional(),
        )
        .parameter(time("lag", "the time constant of the actuator").default(0.0))
}

struct Pid {
    watch: Input,
    target: Input,
    gain: f64,
    integral_time: f64,
    derivative_time: f64,
    droop: f64,
    start: f64,
    limits: [f64; 2],
    rate: f64,
    lag: f64,
    output: f64,
    error: f64,
    integral: f64,
}

impl Pid {
    fn new(parameters: &Parameters) -> Result<Self> {
        let refuse = |key, message| Err(Error::in_parameter(key, message));
        let limits = match parameters.lists("limits").map(|lists| lists.concat()).as_deref() {
            Ok(&[low, high]) if low < high => [low, high],
            Ok(_) => {
                return refuse(
                    "limits",
                    "`limits` takes the lowest output and then the highest, as in [0, 1]",
                );
            }
            Err(_) => [f64::MIN, f64::MAX],
        };
        let (start, gain, droop) =
            (parameters.number("start")?, parameters.number("gain")?, parameters.number("droop")?);
        if !(limits[0]..=limits[1]).contains(&start) {
            return refuse("start", "`start` lies outside `limits`; move one of them");
        }
        if gain * droop < 0.0 {
            return refuse("droop", "a `droop` against the `gain` runs away; give both one sign");
        }
        Ok(Self {
            watch: parameters.input("watch")?,
            target: parameters.input("target")?,
            gain,
            integral_time: parameters.optional_number("integral_time")?.unwrap_or(f64::INFINITY),
            derivative_time: parameters.number("derivative_time")?,
            droop,
            start,
            limits,
            rate: parameters.optional_number("rate")?.unwrap_or(f64::INFINITY),
            lag: parameters.number("lag")?,
            output: start,
            error: 0.0,
            integral: 0.0,
        })
    }

    fn error(&self, step: &Step, output: f64) -> f64 {
        step.value(self.target) - step.value(self.watch) - self.droop * (output - self.start)
    }
}

impl Controller for Pid {
    fn start(&self, _step: &Step) -> Result<f64> {
        Ok(self.start)
    }

    fn initialise(&mut self, step: &Step, output: f64) -> Result<()> {
        self.error = self.error(step, output);
        Ok(())
    }

    fn advance(&mut self, step: &Step) -> Result<f64> {
        let (span, last) = (step.time_step, self.output);
        // The command is `base + slope · error`, and the actuator covers `share` of the way to it.
        let slope = self.gain * (1.0 + span / self.integral_time + self.derivative_time / span);
        let past = self.integral / self.integral_time - self.derivative_time * self.error / span;
        let (base, share) = (self.start + self.gain * past, -(-span / self.lag).exp_m1());
        // With droop the error depends on the output, so the two are solved together.
        let demand =
            (base + slope * self.error(step, last) - last) / (1.0 + share * slope * self.droop);
        let command = last + demand;
        let within = command.clamp(self.limits[0], self.limits[1]);
        let (wanted, reach) = (share * (within - last), self.rate * span);
        let moved = wanted.clamp(-reach, reach);
        self.output = if moved == within - last { within } else { last + moved };
        self.error = self.error(step, self.output);
        let held_back = (command - within) + (wanted - moved);
        if held_back * self.gain * self.error <= 0.0 {
            self.integral += span * self.error;
        }
        Ok(self.output)
    }

    fn time_scale(&self) -> Option<f64> {
        let stroke = Some((self.limits[1] - self.limits[0]) / self.rate)
            .filter(|time| time.is_normal() && *time < 1e9);
        let own = [stroke.unwrap_or(0.0), self.lag].into_iter().fold(0.0, f64::max);
        let times = [own, self.integral_time].into_iter().filter(|time| time.is_normal());
        times.min_by(f64::total_cmp)
    }
}
