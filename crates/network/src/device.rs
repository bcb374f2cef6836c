//! A device at work: its instance, the values it is shown, and what it has said.

use std::cell::RefCell;

use kinepipe_control::Owner;
use kinepipe_model::guarded;
use kinepipe_plugin::{
    self as plugin, Device, FindingCode, Flow, Log, Outlet, Residual, Step, Table,
};

use crate::mixed::{self, Meeting};
use crate::tangent::Tangent;
use crate::{Error, Finding, Gauge, PlacedDevice, SteadyState, Subject, System, Warning};

/// A device that warns at every step is heard this many times.
const MOST_WARNINGS: usize = 8;

/// The impedance of a device that no pipe touches, s/m²: about that of a 400 mm main.
const USUAL_IMPEDANCE: f64 = 1000.0;

/// The middle of a step, and its length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    pub time: f64,
    pub time_step: f64,
}

impl Clock {
    pub const STEADY: Self = Self { time: 0.0, time_step: 0.0 };

    pub fn is_steady(self) -> bool {
        self.time_step == 0.0
    }

    /// The time, for a message.
    pub fn moment(self) -> Option<f64> {
        (!self.is_steady()).then_some(self.time)
    }
}

/// The first few distinct warnings of one device, and its first finding of each code.
#[derive(Default)]
struct Remarks {
    warnings: RefCell<Vec<(Option<f64>, String)>>,
    findings: RefCell<Vec<(FindingCode, Option<f64>, String)>>,
}

/// A [`Log`] that writes to [`Remarks`].
struct Listener<'a>(&'a Remarks, Clock);

impl Log for Listener<'_> {
    fn warn(&self, message: &str) {
        let mut warnings = self.0.warnings.borrow_mut();
        if warnings.len() < MOST_WARNINGS && warnings.iter().all(|known| known.1 != message) {
            warnings.push((self.1.moment(), message.into()));
        }
    }

    fn report(&self, code: FindingCode, message: &str) {
        let mut findings = self.0.findings.borrow_mut();
        // Several values may be assumed, each with its own message.
        let several = code == FindingCode::Assumed && findings.len() < MOST_WARNINGS;
        if findings.iter().all(|known| known.0 != code || several && known.2 != message) {
            findings.push((code, self.1.moment(), message.into()));
        }
    }
}

/// What a device is told about where it stands.
pub(crate) struct Surroundings<'a> {
    fluid: &'a plugin::Fluid,
    elevations: [f64; 2],
    one_node: bool,
    pipe_area: Option<f64>,
    format: u32,
    air_volume: f64,
    pub impedance: f64,
    pub isolated: bool,
}

impl Surroundings<'_> {
    #[inline]
    fn step<'a>(&'a self, values: &'a [f64], clock: Clock) -> Step<'a> {
        let mut step = Step::new(self.fluid, values);
        (step.steady, step.time, step.time_step) = (clock.is_steady(), clock.time, clock.time_step);
        [step.elevation_from, step.elevation_to] = self.elevations;
        (step.impedance, step.isolated, step.one_node) =
            (self.impedance, self.isolated, self.one_node);
        (step.pipe_area, step.format, step.air_volume) =
            (self.pipe_area, self.format, self.air_volume);
        step
    }
}

pub(crate) struct Running<'a> {
    pub placed: &'a PlacedDevice,
    pub post: Surroundings<'a>,
    device: Box<dyn Device>,
    /// One a parameter, with schedules and signals as of this step.
    pub values: Vec<f64>,
    schedules: Vec<(usize, &'a Table)>,
    /// Whether signals or controls change some of its values.
    is_driven: bool,
    pub outputs: Vec<f64>,
    /// Whether it can stop a flow at a blow, and has had one to stop: backflow, or air let in.
    pub has_slammed: bool,
    /// Whether it stands at pipes of mixed flow, which carry any air themselves.
    meets_mixed_flow: bool,
    remarks: Remarks,
}

impl<'a> Running<'a> {
    /// Makes an instance of every device of a system.
    pub fn all(system: &'a System) -> Result<Vec<Self>, Error> {
        let mut admittances = vec![0.0; system.nodes.len()];
        let mut areas = vec![f64::INFINITY; system.nodes.len()];
        for pipe in &system.pipes {
            for (node, x) in [(pipe.from, 0.0), (pipe.to, pipe.conduit.length())] {
                let area = pipe.conduit.section.at(x).area;
                areas[node] = areas[node].min(area);
                admittances[node] +=
                    system.fluid.gravity * area / pipe.conduit.wave_speed_at(x, &system.fluid);
            }
        }
        let each =
            system.devices.iter().map(|placed| Self::new(system, placed, &admittances, &areas));
        let mut devices: Vec<_> = each.collect::<Result<_, _>>()?;
        for drive in &system.controls.drives {
            if let Owner::Device(device) = drive.owner {
                devices[device].schedules.retain(|schedule| schedule.0 != drive.parameter);
                devices[device].is_driven = true;
            }
        }
        let meetings = mixed::meetings(system);
        for device in devices.iter_mut().filter(|device| device.placed.to.is_none()) {
            if let Some(Some(meeting)) = meetings.get(device.placed.from) {
                device.meet(meeting)?;
            }
        }
        Ok(devices)
    }

    /// Fits a one-node device to the pipes of mixed flow at its node.
    fn meet(&mut self, meeting: &Meeting) -> Result<(), Error> {
        if mixed::is_air_valve(self.placed) {
            self.device = Box::new(mixed::shut());
        } else if self.placed.kind.name() == "outfall" {
            self.post.elevations = self.post.elevations.map(|own| own.min(meeting.floor));
        } else if self.air_pocket().is_some() {
            let message = "it lets air into its node as a pocket of its own, which a pipe of mixed \
                           flow cannot carry; use a `manhole` or an `air-valve` there";
            return Err(Error::new(Subject::Device(self.placed.id.clone()), message));
        }
        if meeting.is_outfall(self.placed) {
            self.post.pipe_area = Some(f64::INFINITY);
        }
        // Surface waves, not pressure waves, are what a basin there could ring with.
        if matches!(self.placed.kind.name(), "manhole" | "surge-tank" | "tank") {
            self.post.impedance = self.post.impedance.min(meeting.admittance.recip());
        }
        self.meets_mixed_flow = true;
        Ok(())
    }

    /// The same, started from the steady state.
    pub fn all_started(system: &'a System, steady: &SteadyState) -> Result<Vec<Self>, Error> {
        let mut devices = Self::all(system)?;
        for index in starting_order(system) {
            let placed = &system.devices[index];
            for &(parameter, gauge) in &placed.signals {
                devices[index].values[parameter] =
                    steady.read(system, gauge, |device, output| devices[device].outputs[output])?;
            }
            let sharing = || {
                devices.iter().filter(|other| {
                    other.placed.from == placed.from && other.air_pocket().is_some()
                })
            };
            let air = steady.air_at(system, placed.from);
            let air = if air > 0.0 { air / sharing().count() as f64 } else { 0.0 };
            let device = &mut devices[index];
            device.post.air_volume = air;
            device.post.isolated = steady.isolated[placed.from];
            let flow = device.flow(
                steady.heads[placed.from],
                placed.to.map(|to| steady.heads[to]),
                steady.device_discharges[index],
            );
            device.accept(Clock::STEADY, flow)?;
            device.post.isolated = false;
        }
        // In a ring of readers, the first to start has not seen its source yet.
        for (index, placed) in system.devices.iter().enumerate() {
            for &(parameter, gauge) in &placed.signals {
                if let Gauge::Output(source, output) = gauge {
                    devices[index].values[parameter] = devices[source].outputs[output];
                }
            }
        }
        Ok(devices)
    }

    fn new(
        system: &'a System,
        placed: &'a PlacedDevice,
        admittances: &[f64],
        areas: &[f64],
    ) -> Result<Self, Error> {
        let device = guarded(|| placed.kind.create(&placed.parameters));
        let nodes = placed.nodes();
        let narrowest = nodes.clone().map(|node| areas[node]).fold(f64::INFINITY, f64::min);
        let impedance: f64 =
            nodes.map(|node| admittances[node]).filter(|&sum| sum > 0.0).map(f64::recip).sum();
        Ok(Self {
            placed,
            device: device.map_err(|error| blame(placed, Clock::STEADY, &error))?,
            values: placed.parameters.initial_values().collect(),
            schedules: placed.schedules().collect(),
            is_driven: !placed.signals.is_empty(),
            has_slammed: false,
            meets_mixed_flow: false,
            outputs: vec![0.0; placed.kind.outputs().len()],
            post: Surroundings {
                fluid: &system.fluid,
                one_node: placed.to.is_none(),
                pipe_area: narrowest.is_finite().then_some(narrowest),
                format: placed.parameters.format(),
                air_volume: 0.0,
                elevations: [placed.from, placed.to.unwrap_or(placed.from)]
                    .map(|node| system.nodes[node].elevation),
                impedance: if impedance > 0.0 { impedance } else { USUAL_IMPEDANCE },
                isolated: false,
            },
            remarks: Remarks::default(),
        })
    }

    /// The flow that the device sees; a one-node device faces the atmosphere.
    #[inline]
    pub fn flow(&self, head_from: f64, head_to: Option<f64>, discharge: f64) -> Flow {
        Flow::new(head_from, head_to.unwrap_or(self.post.elevations[0]), discharge)
    }

    pub fn nominal_discharge(&self) -> Result<f64, Error> {
        Ok(self
            .ask(Device::nominal_discharge)?
            .filter(|discharge| discharge.is_finite())
            .unwrap_or(0.0))
    }

    pub fn time_scale(&self) -> Result<Option<f64>, Error> {
        Ok(self.ask(Device::time_scale)?.filter(|&scale| scale >= 0.0))
    }

    /// The closed form that stands in for the device, if it has a sound one and nothing drives it.
    pub fn outlet(&self) -> Result<Option<Outlet>, Error> {
        if self.placed.to.is_some() || !self.schedules.is_empty() || self.is_driven {
            return Ok(None);
        }
        Ok(self.ask(Device::outlet)?.filter(|outlet| {
            let finite = (outlet.fixed + outlet.coefficient + outlet.datum).is_finite();
            finite && outlet.coefficient >= 0.0 && outlet.ceiling >= outlet.fixed
        }))
    }

    /// The air that it has let into the pipes, m³, if it ever does.
    #[inline]
    pub fn air_pocket(&self) -> Option<f64> {
        let pocket = self.ask(Device::air_pocket).ok().flatten();
        pocket.filter(|volume| self.placed.to.is_none() && !self.meets_mixed_flow && *volume >= 0.0)
    }

    fn ask<T>(&self, hint: fn(&(dyn Device + 'static)) -> T) -> Result<T, Error> {
        guarded(|| Ok(hint(&*self.device)))
            .map_err(|error| blame(self.placed, Clock::STEADY, &error))
    }

    #[inline]
    pub fn read_schedules(&mut self, time: f64) {
        for &(index, table) in &self.schedules {
            self.values[index] = table.at(time);
        }
    }

    #[inline]
    pub fn residual(&self, clock: Clock, flow: Flow) -> Result<Residual, Error> {
        let step = self.post.step(&self.values, clock);
        let residual = guarded(|| self.device.evaluate(&step, flow))
            .map_err(|error| blame(self.placed, clock, &error))?;
        if residual.value.is_finite() { Ok(residual) } else { Err(self.not_finite(clock, flow)) }
    }

    #[cold]
    fn not_finite(&self, clock: Clock, flow: Flow) -> Error {
        let message = format!(
            "its equation is not finite (NaN or infinity) at heads of {:.6} m and {:.6} m and a discharge of {:.6} m3/s",
            flow.head_from, flow.head_to, flow.discharge
        );
        blame(self.placed, clock, &plugin::Error::new(message))
    }

    /// The equation at `flow`, by differences if the device gives no finite derivatives.
    #[inline]
    pub fn tangent(&self, clock: Clock, flow: Flow) -> Result<Tangent, Error> {
        let residual = self.residual(clock, flow)?;
        let mut derivatives = match residual.derivatives {
            Some(given) if given.iter().sum::<f64>().is_finite() => given,
            _ => self.differences(clock, flow, residual.value)?,
        };
        if self.placed.to.is_none() {
            derivatives[1] = 0.0;
        }
        Ok(Tangent::new(residual.value, derivatives))
    }

    /// One-sided, and all three towards more flow, so that at a corner they see the same branch.
    fn differences(&self, clock: Clock, flow: Flow, value: f64) -> Result<[f64; 3], Error> {
        let Flow { head_from, head_to, discharge, .. } = flow;
        let rise =
            1e-7 * flow.head_drop().abs() + 1e-11 * (head_from.abs() + head_to.abs()) + 1e-10;
        let more = 1e-7 * discharge.abs() + 1e-11;
        let (higher, lower, faster) = (head_from + rise, head_to - rise, discharge + more);
        let slope = |moved: Flow, by: f64| {
            Ok::<_, Error>((self.residual(clock, moved)?.value - value) / by)
        };
        let to =
            self.placed.to.map(|_| slope(Flow::new(head_from, lower, discharge), lower - head_to));
        Ok([
            slope(Flow::new(higher, head_to, discharge), higher - head_from)?,
            to.transpose()?.unwrap_or(0.0),
            slope(Flow::new(head_from, head_to, faster), faster - discharge)?,
        ])
    }

    /// Starts the device or commits its step, and reads its outputs.
    pub fn accept(&mut self, clock: Clock, flow: Flow) -> Result<(), Error> {
        let listener = Listener(&self.remarks, clock);
        let mut step = self.post.step(&self.values, clock);
        step.log = &listener;
        let accepted = guarded(|| {
            if clock.is_steady() {
                self.device.initialise(&step, flow)?
            } else {
                self.device.commit(&step, flow)?
            }
            self.has_slammed |= flow.discharge < -1e-9 && self.device.may_slam();
            if !self.outputs.is_empty() {
                self.device.outputs(&mut self.outputs);
            }
            let Some(index) = self.outputs.iter().position(|value| !value.is_finite()) else {
                return Ok(());
            };
            let name = &self.placed.kind.outputs()[index].name;
            Err(plugin::Error::new(format!("its output `{name}` is not finite (NaN or infinity)")))
        });
        accepted.map_err(|error| blame(self.placed, clock, &error))
    }

    /// Warns in the device's name.
    pub fn warn(&self, clock: Clock, message: &str) {
        Listener(&self.remarks, clock).warn(message);
    }

    /// What the device has found since this was last asked.
    pub fn take_findings(&self) -> impl Iterator<Item = Finding> {
        self.remarks.findings.take().into_iter().map(|(code, time, message)| Finding {
            code,
            subject: Subject::Device(self.placed.id.clone()),
            time,
            message,
        })
    }

    /// What the device has warned of since this was last asked.
    pub fn take_warnings(&self) -> impl Iterator<Item = Warning> {
        let warnings = self.remarks.warnings.take().into_iter();
        warnings.map(|(time, message)| {
            Warning::new(Subject::Device(self.placed.id.clone()), time, message)
        })
    }
}

/// Each device after those whose outputs it reads. In a ring of them, one has to start from zeros.
fn starting_order(system: &System) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; system.devices.len()]);
    let mut waiting: Vec<_> = (0..seen.len()).rev().map(|device| (device, false)).collect();
    while let Some((device, is_ready)) = waiting.pop() {
        if is_ready {
            order.push(device);
        } else if !std::mem::replace(&mut seen[device], true) {
            waiting.push((device, true));
            waiting.extend(system.devices[device].signals.iter().filter_map(
                |signal| match signal.1 {
                    Gauge::Output(source, _) => Some((source, false)),
                    _ => None,
                },
            ));
        }
    }
    order
}

#[cold]
fn blame(placed: &PlacedDevice, clock: Clock, error: &plugin::Error) -> Error {
    Error {
        subject: Subject::Device(placed.id.clone()),
        key: error.parameter().map(Into::into),
        time: clock.moment(),
        message: error.to_string(),
    }
}
