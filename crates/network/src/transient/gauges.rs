//! Reads probes and signals at every step, and samples the probes at the output times.

use kinepipe_kinetic_scheme::{HEADROOM, Reading};

use super::state::State;
use crate::device::Running;
use crate::mixed::Mixed;
use crate::{Error, Gauge, Place, Recorder, SteadyState, Subject, System};

pub(super) struct Gauges {
    /// The probes, then the signals, then what the controls watch.
    gauges: Vec<Gauge>,
    /// For each signal, its device and parameter.
    signals: Vec<(usize, usize)>,
    /// For a pressure, its floor. For a force, the momentum at the last step.
    memory: Vec<f64>,
    /// What each probe read one and two steps ago. A scheme's readings may be ahead of the nodes
    /// in time, and are then taken back, which also keeps them within the envelope.
    earlier: Vec<[f64; 2]>,
    /// The values at `times`: the step before the last, and the last.
    values: [Vec<f64>; 2],
    times: [f64; 2],
    sample: Vec<f64>,
    samples_taken: u64,
    interval: f64,
    duration: f64,
}

impl Gauges {
    pub fn new(
        system: &System,
        steady: &SteadyState,
        devices: &[Running],
        probes: &[Gauge],
        interval: f64,
        duration: f64,
    ) -> Result<Self, Error> {
        let wired =
            system.devices.iter().enumerate().flat_map(|(index, device)| {
                device.signals.iter().map(move |signal| (index, signal))
            });
        let signals = wired.clone().map(|(_, signal)| &signal.1);
        let gauges: Vec<_> = probes.iter().chain(signals).chain(&system.watched).copied().collect();
        let values = gauges.iter().map(|&gauge| {
            steady.read(system, gauge, |device, output| devices[device].outputs[output])
        });
        let values: Vec<_> = values.collect::<Result<_, _>>()?;
        let memory = gauges.iter().zip(&values).map(|(gauge, value)| match *gauge {
            Gauge::Force(pipe, start, end) | Gauge::ForceComponent(pipe, start, end, _) => {
                steady.pipe_discharges[pipe] * (end - start).abs()
            }
            _ => system.fluid.vapour_head().min(value - HEADROOM),
        });
        Ok(Self {
            signals: wired.map(|(device, signal)| (device, signal.0)).collect(),
            memory: memory.collect(),
            gauges,
            earlier: values[..probes.len()].iter().map(|&value| [value; 2]).collect(),
            values: [values.clone(), values],
            times: [0.0; 2],
            sample: vec![0.0; probes.len()],
            samples_taken: 0,
            interval,
            duration,
        })
    }

    /// Takes the first values of the gauges in pipes of mixed flow from those pipes.
    pub fn start_from(&mut self, mixed: &Mixed) {
        for (index, &gauge) in self.gauges.iter().enumerate() {
            if let Some(value) = mixed.read(gauge) {
                self.values.iter_mut().for_each(|values| values[index] = value);
            }
        }
    }

    /// What the controls watch, as last read.
    pub fn watched(&self) -> &[f64] {
        &self.values[1][self.sample.len() + self.signals.len()..]
    }

    /// Which devices something reads.
    pub fn devices_read(&self, system: &System) -> Vec<bool> {
        let mut read = vec![false; system.devices.len()];
        for gauge in &self.gauges {
            if let Gauge::Output(device, _) | Gauge::Discharge(Place::Device(device)) = *gauge {
                read[device] = true;
            }
        }
        read
    }

    /// Reads the step that has just ended, whose middle was at `time`, and passes signals on.
    pub fn read(&mut self, state: &mut State, time: f64, time_step: f64) -> Result<(), Error> {
        self.values.swap(0, 1);
        self.times = [self.times[1], time];
        let (system, mut last) = (state.system, None::<(Place, Reading)>);
        for (index, (gauge, value)) in self.gauges.iter().zip(&mut self.values[1]).enumerate() {
            // A probe's columns follow each other, and share one reading.
            let mut read = |place| {
                last.insert(
                    last.filter(|last| last.0 == place)
                        .unwrap_or_else(|| (place, state.read(place))),
                )
                .1
            };
            let memory = &mut self.memory[index];
            let lead;
            let mixed = state.groups.mixed.as_ref().and_then(|mixed| mixed.0.read(*gauge));
            (*value, lead) = match *gauge {
                _ if mixed.is_some() => (mixed.unwrap_or_default(), 0.0),
                Gauge::Level(..) | Gauge::Depth(..) | Gauge::AirPressureHead(..) => (0.0, 0.0),
                Gauge::Head(place) => (read(place).head, read(place).lead),
                Gauge::Discharge(place) => (read(place).discharge, read(place).lead),
                Gauge::CavityVolume(place) => (read(place).cavity, 0.0),
                Gauge::PressureHead(place) => {
                    let reading = read(place);
                    let pressure = system.pressure_head(place, reading.head, reading.discharge);
                    (
                        if state.cavitation && pressure < *memory { *memory } else { pressure },
                        reading.lead,
                    )
                }
                Gauge::Output(device, output) => {
                    (state.nodes.device(device).map_or(0.0, |device| device.0.outputs[output]), 0.0)
                }
                Gauge::Thrust(bend, axis) => {
                    let floor =
                        if state.cavitation { system.fluid.vapour_head() } else { f64::MIN };
                    let mut lead = 0.0_f64;
                    let thrust = system.bends[bend].thrust(system, axis, |place| {
                        let Reading { head, discharge, lead: own, .. } = read(place);
                        lead = lead.max(own);
                        [system.pressure_head(place, head, discharge).max(floor), discharge]
                    });
                    (thrust, lead)
                }
                Gauge::Force(pipe, start, end) | Gauge::ForceComponent(pipe, start, end, _) => {
                    let cosine =
                        if let Gauge::ForceComponent(.., cosine) = *gauge { cosine } else { 1.0 };
                    let (pipes, own) = state.groups.of(pipe);
                    let before = std::mem::replace(
                        memory,
                        pipes.momentum(own, start.min(end), start.max(end)),
                    );
                    (cosine * system.fluid.density * (before - *memory) / time_step, 0.0)
                }
            };
            if let Some(earlier) = self.earlier.get_mut(index) {
                let [one, two] = std::mem::replace(earlier, [*value, earlier[0]]);
                *value +=
                    lead.min(1.0) * (one - *value) + (lead - 1.0).clamp(0.0, 1.0) * (two - one);
            }
            if !value.is_finite() {
                return Err(Error::new(
                    Subject::Run,
                    "the solution is no longer finite; try a finer grid, or a lower `cfl`",
                )
                .at(time));
            }
        }
        for (&(device, parameter), &value) in
            self.signals.iter().zip(&self.values[1][self.sample.len()..])
        {
            state.nodes.signal(device, parameter, value);
        }
        Ok(())
    }

    /// Hands over every sample that is due, each between the two steps around it.
    pub fn sample(&mut self, recorder: &mut dyn Recorder) -> Result<(), Error> {
        let [before, after] = self.times;
        loop {
            let time = self.samples_taken as f64 * self.interval;
            if time > after.min(self.duration) * (1.0 + 1e-9) {
                return recorder.step(after, &self.values[1][..self.sample.len()]);
            }
            let share = if after > before { (time - before) / (after - before) } else { 1.0 };
            for (index, value) in self.sample.iter_mut().enumerate() {
                *value =
                    self.values[0][index] + share * (self.values[1][index] - self.values[0][index]);
            }
            recorder.sample(time, &self.sample)?;
            self.samples_taken += 1;
        }
    }
}
