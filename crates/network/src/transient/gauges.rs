//! Reads probes and signals at every step, and samples the probes at the output times.

use kinepipe_kinetic_scheme::RowBuilder;

use super::state::{Atlas, State};
use crate::device::Running;
use crate::nodes::HEADROOM;
use crate::{Error, Gauge, Place, Recorder, SteadyState, Subject, System};

pub(super) struct Gauges {
    /// The probes, then the signals.
    gauges: Vec<Gauge>,
    /// For each signal, its device and parameter.
    signals: Vec<(usize, usize)>,
    /// For a pressure, its floor. For a force, the momentum at the last step.
    memory: Vec<f64>,
    leads: Vec<Lead>,
    /// The values at `times`: the step before the last, and the last.
    values: [Vec<f64>; 2],
    times: [f64; 2],
    sample: Vec<f64>,
    samples_taken: u64,
    interval: f64,
    duration: f64,
}

/// A probe that reads faces within a strand.
///
/// Such a face is solved from the means of its two cells, which reach it half a cell's crossing
/// after the step starts, and not half a step. At order 2 that lead would be the largest error, so
/// the probe is read between this step and the last, which also keeps it within the envelope.
struct Lead {
    probe: usize,
    /// The share of the reading that comes from such faces.
    share: f64,
    /// h/c, s.
    crossing: f64,
    last: f64,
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
        let gauges: Vec<_> =
            probes.iter().copied().chain(wired.clone().map(|(_, signal)| signal.1)).collect();
        let values = gauges.iter().map(|&gauge| {
            steady.read(system, gauge, |device, output| devices[device].outputs[output])
        });
        let values: Vec<_> = values.collect::<Result<_, _>>()?;
        let memory = gauges.iter().zip(&values).map(|(gauge, value)| match *gauge {
            Gauge::Force(pipe, start, end) => steady.pipe_discharges[pipe] * (end - start).abs(),
            _ => system.fluid.vapour_head().min(value - HEADROOM),
        });
        Ok(Self {
            signals: wired.map(|(device, signal)| (device, signal.0)).collect(),
            memory: memory.collect(),
            gauges,
            leads: Vec::new(),
            values: [values.clone(), values],
            times: [0.0; 2],
            sample: vec![0.0; probes.len()],
            samples_taken: 0,
            interval,
            duration,
        })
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

    /// Has the row keep what the gauges read.
    pub fn tap(&self, atlas: &Atlas, row: &mut RowBuilder) {
        for gauge in &self.gauges {
            match *gauge {
                Gauge::Head(place)
                | Gauge::PressureHead(place)
                | Gauge::Discharge(place)
                | Gauge::CavityVolume(place) => match atlas.node_of(place) {
                    Ok(node) => atlas.face_at(node).into_iter().for_each(|face| row.tap(face)),
                    Err((pipe, x)) => {
                        let Some(laid) = &atlas.laid[pipe] else { continue };
                        let cell = laid.spacing.locate(x).0;
                        [cell, cell + 1].into_iter().for_each(|face| row.tap(laid.face(face)));
                    }
                },
                Gauge::Force(pipe, start, end) => {
                    let Some(laid) = &atlas.laid[pipe] else { continue };
                    let [a, b] = [start, end].map(|x| laid.slot(laid.spacing.locate(x).0));
                    row.watch(a.min(b)..a.max(b) + 1);
                }
                Gauge::Output(..) => {}
            }
        }
    }

    /// Has probes within strands make up for their [`Lead`].
    pub fn correct_leads(&mut self, state: &State) {
        let lead = |(probe, gauge): (usize, &Gauge)| {
            let (Gauge::Head(place) | Gauge::PressureHead(place) | Gauge::Discharge(place)) =
                *gauge
            else {
                return None;
            };
            let (share, crossing) = state.inner_faces(place)?;
            Some(Lead { probe, share, crossing, last: self.values[1][probe] })
        };
        self.leads = self.gauges[..self.sample.len()].iter().enumerate().filter_map(lead).collect();
    }

    /// Reads the step that has just ended, whose middle was at `time`, and passes signals on.
    pub fn read(&mut self, state: &mut State, time: f64, time_step: f64) -> Result<(), Error> {
        self.values.swap(0, 1);
        self.times = [self.times[1], time];
        let system = state.atlas.system;
        for ((gauge, value), memory) in
            self.gauges.iter().zip(&mut self.values[1]).zip(&mut self.memory)
        {
            *value = match *gauge {
                Gauge::Head(place) => state.read(place).head,
                Gauge::Discharge(place) => state.read(place).discharge,
                Gauge::CavityVolume(place) => state.read(place).cavity,
                Gauge::PressureHead(place) => {
                    let reading = state.read(place);
                    let pressure = system.pressure_head(place, reading.head, reading.discharge);
                    if state.atlas.cavitation && pressure < *memory { *memory } else { pressure }
                }
                Gauge::Output(device, output) => {
                    state.nodes.device(device).map_or(0.0, |device| device.0.outputs[output])
                }
                Gauge::Force(pipe, start, end) => {
                    let before = std::mem::replace(
                        memory,
                        state.momentum(pipe, start.min(end), start.max(end)),
                    );
                    system.fluid.density * (before - *memory) / time_step
                }
            };
            if !value.is_finite() {
                return Err(Error::new(
                    Subject::Run,
                    "the solution is no longer finite; try a lower `cfl`",
                )
                .at(time));
            }
        }
        for Lead { probe, share, crossing, last } in &mut self.leads {
            let value = &mut self.values[1][*probe];
            let steps = *share * (0.5 * (*crossing / time_step - 1.0)).clamp(0.0, 1.0);
            *value += steps * (std::mem::replace(last, *value) - *value);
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
