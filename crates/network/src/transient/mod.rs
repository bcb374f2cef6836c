//! The time loop: nodes, then cells, then gauges. It allocates nothing.

mod gauges;
mod harvest;
mod state;

use std::sync::Arc;
use std::time::Instant;

use gauges::Gauges;
use kinepipe_kinetic_scheme::{Power, Remark, Scheme};
use state::{Atlas, State};

use crate::device::{Clock, Running};
use crate::mesh::{self, Mesher};
use crate::nodes::{Assembly, sort_devices};
use crate::resistance::folded_exponent;
use crate::{Error, Gauge, Outcome, Place, Plan, Recorder, Settings, SteadyState, Subject, System};

/// A thread needs this many cells to earn the cost of meeting the others at every step.
const CELLS_PER_THREAD: usize = 15_000;
/// More parts than threads let a thread that is ahead take work from one that is behind.
const PARTS_PER_THREAD: usize = 4;

/// A run, ready to start from the steady state.
pub struct Transient<'a> {
    state: State<'a>,
    gauges: Gauges,
    scheme: Box<dyn Scheme>,
    pool: Option<rayon::ThreadPool>,
    duration: f64,
    /// The Courant number at which the step is lowered.
    courant_limit: f64,
    time_step: f64,
    speed_margin: f64,
    steps: u64,
    /// The time and the step count at which `time_step` was last set.
    epoch: (f64, u64),
    initial_water: f64,
    /// Whether the case asks for cavities and the scheme has none.
    scheme_lacks_cavities: bool,
}

impl<'a> Transient<'a> {
    /// Lays out cells and nodes. The recorder will get the values of `probes`, in their order.
    pub fn new(
        system: &'a System,
        steady: &SteadyState,
        settings: &Settings,
        plan: &Plan,
        probes: &[Gauge],
    ) -> Result<Self, Error> {
        let threads = settings.threads.min(plan.cells / CELLS_PER_THREAD);
        let pool = (threads > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok())
            .flatten();
        let parts = if pool.is_some() { threads * PARTS_PER_THREAD } else { 1 };
        let power = &Arc::new(Power::new(folded_exponent(system)));
        let cavitation = settings.has_cavities();

        let devices = Running::all_started(system, steady)?;
        // The steady state has reported these.
        devices.iter().flat_map(Running::take_warnings).for_each(drop);
        devices.iter().flat_map(Running::take_findings).for_each(drop);
        let gauges =
            Gauges::new(system, steady, &devices, probes, plan.output_interval, settings.duration)?;
        let (devices, occupied) =
            sort_devices(system, plan, devices, &gauges.devices_read(system))?;
        let strands = mesh::strands(system, settings, plan, &occupied);
        let mesher = Mesher { system, steady, settings, plan, power };
        let arrangement = mesher.arrange(&strands)?;
        let nodes = Assembly { system, steady, plan, power, cavitation }.assemble(
            devices,
            &strands,
            &arrangement,
            parts,
        )?;
        let (mut row, laid) = mesher
            .lay(&strands, &arrangement, |node| nodes.head_index(node).unwrap_or_default())?;

        let mut node_faces = vec![None; system.nodes.len()];
        for (index, pipe) in
            system.pipes.iter().enumerate().filter(|(index, _)| laid[*index].is_some())
        {
            (node_faces[pipe.from], node_faces[pipe.to]) =
                (Some((index, 0)), Some((index, plan.pipe_cells[index])));
        }
        let atlas = Atlas { system, steady: steady.clone(), laid, node_faces, cavitation };
        gauges.tap(&atlas, &mut row);
        let row = row.build(plan.time_step, plan.speed_margin, &nodes.heads, parts);
        let row = row.map_err(|remark| Error { time: None, ..blame(system, remark) })?;
        let mut transient = Self {
            initial_water: row.excess_water(),
            state: State { atlas, row, nodes, time: 0.0 },
            gauges,
            scheme: settings.create_scheme(),
            pool,
            duration: settings.duration,
            courant_limit: (settings.cfl / 0.85).min(1.0),
            time_step: plan.time_step,
            speed_margin: plan.speed_margin,
            steps: 0,
            epoch: (0.0, 0),
            scheme_lacks_cavities: settings.cavitation && !cavitation,
        };
        transient.keep_stable();
        if settings.effective_order() == 2 {
            transient.gauges.correct_leads(&transient.state);
        }
        Ok(transient)
    }

    /// Runs to the end, or to a failure; either way it returns what was found so far.
    pub fn run(mut self, recorder: &mut dyn Recorder) -> Outcome {
        let start = Instant::now();
        let stepped = match self.pool.take() {
            Some(pool) => pool.install(|| self.step_to_the_end(recorder)),
            None => self.step_to_the_end(recorder),
        };
        self.harvest(stepped.err(), start.elapsed().as_secs_f64())
    }

    fn step_to_the_end(&mut self, recorder: &mut dyn Recorder) -> Result<(), Error> {
        let stepped = self.step_on(recorder);
        let settled =
            self.state.row.settle().map_err(|remark| blame(self.state.atlas.system, remark));
        stepped.and(settled)?;
        recorder.observe(&self.state)
    }

    fn step_on(&mut self, recorder: &mut dyn Recorder) -> Result<(), Error> {
        self.gauges.sample(recorder)?;
        loop {
            if self.state.row.is_settled() {
                self.watch_velocity()?;
                recorder.observe(&self.state)?;
            }
            let (state, time_step) = (&mut self.state, self.time_step);
            let clock = Clock { time: state.time + 0.5 * time_step, time_step };
            state.nodes.solve(state.row.ports(), clock)?;
            state
                .row
                .step(state.time, &state.nodes.heads)
                .map_err(|remark| blame(state.atlas.system, remark))?;
            self.steps += 1;
            state.time = self.epoch.0 + (self.steps - self.epoch.1) as f64 * time_step;
            self.gauges.read(state, clock.time, time_step)?;
            self.gauges.sample(recorder)?;
            if clock.time >= self.duration * (1.0 - 1e-12) {
                return Ok(());
            }
        }
    }

    /// Speeds the particles up when the flow outgrows their margin.
    fn watch_velocity(&mut self) -> Result<(), Error> {
        let velocity = self.state.row.highest_velocity();
        if velocity <= self.speed_margin {
            return Ok(());
        }
        self.refuse_sonic_flow()?;
        self.speed_margin = 1.25 * velocity;
        self.keep_stable();
        Ok(())
    }

    /// Lowers the step if some cell's Courant number is over the limit.
    fn keep_stable(&mut self) {
        let laid = self.state.atlas.laid.iter().flatten();
        let rates = laid.map(|laid| {
            self.scheme.particle_speed(laid.tightest.0, self.speed_margin) / laid.tightest.1
        });
        let longest = self.courant_limit / rates.fold(0.0, f64::max);
        if self.time_step > longest * (1.0 + 1e-9) {
            (self.time_step, self.epoch) = (longest, (self.state.time, self.steps));
        }
        self.state.row.retime(self.time_step, self.speed_margin);
    }

    fn refuse_sonic_flow(&self) -> Result<(), Error> {
        let State { atlas, row, time, .. } = &self.state;
        for (index, laid) in atlas.laid.iter().enumerate() {
            let Some(laid) = laid else { continue };
            let limit = Plan::HIGHEST_MACH * laid.tightest.0;
            if row.highest_velocity() <= limit {
                continue;
            }
            let section = &atlas.system.pipes[index].conduit.section;
            let subsonic = |cell: usize| {
                row.state(laid.slot(cell)).1.abs()
                    <= limit * section.at(laid.spacing.face(cell)).area
            };
            if !(0..laid.spacing.cells()).all(subsonic) || row.highest_velocity() > 1e5 {
                let message = "the flow has passed half the wave speed, where the model no longer holds; check the diameters, and \
                               the flows and heads that devices impose";
                return Err(
                    Error::new(atlas.system.subject(Place::Pipe(index, 0.0)), message).at(*time)
                );
            }
        }
        Ok(())
    }
}

fn blame(system: &System, remark: Remark) -> Error {
    Error::new(Subject::Pipe(system.pipes[remark.pipe].id.clone()), remark.message).at(remark.time)
}
