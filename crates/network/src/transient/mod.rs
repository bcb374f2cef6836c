//! The time loop: pipes offer, nodes are solved, pipes advance, gauges read. It allocates nothing.

mod air;
mod conclusion;
mod envelopes;
mod gauges;
mod groups;
mod ringing;
mod state;

use std::time::Instant;

use kinepipe_control::Reacting;
use kinepipe_kinetic_scheme::{Pipes, Properties};

use self::air::Air;
use self::envelopes::Throats;
use self::gauges::Gauges;
use self::groups::Groups;
use self::state::State;
use crate::device::{Clock, Running};
use crate::mixed::{self, Stepper};
use crate::nodes::{Devices, Nodes};
use crate::{Error, Gauge, Outcome, Plan, Recorder, Settings, SteadyState, Subject, System};

/// A thread needs this many cells to earn the cost of meeting the others at every step.
const CELLS_PER_THREAD: usize = 15_000;
/// More parts than threads let a thread that is ahead take work from one that is behind.
const PARTS_PER_THREAD: usize = 4;

/// A run, ready to start from the steady state.
pub struct Transient<'a> {
    state: State<'a>,
    gauges: Gauges,
    controls: Option<Reacting<'a>>,
    throats: Throats,
    /// For the pipes of mixed flow, if there are any.
    stepper: Option<Stepper>,
    pool: Option<rayon::ThreadPool>,
    settings: &'a Settings,
    plan: &'a Plan,
    time_step: f64,
    steps: u64,
    /// The time and the step count at which `time_step` was last set.
    epoch: (f64, u64),
    initial_water: f64,
}

impl<'a> Transient<'a> {
    /// How many threads a run takes.
    pub fn threads(settings: &Settings, plan: &Plan) -> usize {
        settings.threads.min(plan.cells / CELLS_PER_THREAD).max(1)
    }

    /// Lays out pipes and nodes. The recorder will get the values of `probes`, in their order.
    pub fn new(
        system: &'a System,
        steady: &'a SteadyState,
        settings: &'a Settings,
        plan: &'a Plan,
        probes: &[Gauge],
    ) -> Result<Self, Error> {
        let threads = Self::threads(settings, plan);
        let pool = (threads > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok())
            .flatten();
        let (mut options, parts) =
            (plan.options, pool.as_ref().map_or(1, |_| threads * PARTS_PER_THREAD));
        (options.parallel, options.vector) = (pool.is_some(), settings.vector);

        let (mixed, steady) = mixed::start(system, steady, settings, plan)?;
        let running = Running::all_started(system, steady)?;
        let mut gauges =
            Gauges::new(system, steady, &running, probes, plan.output_interval, settings.duration)?;
        mixed.iter().for_each(|mixed| gauges.start_from(mixed));
        let controls = (!system.controls.is_empty())
            .then(|| Reacting::new(&system.controls, &system.fluid, gauges.watched()));
        let controls = controls.transpose().map_err(|fault| system.failure(fault))?;
        let devices = Devices::new(running, &gauges.devices_read(system))?;
        let groups = Groups::new(system, steady, plan, &options, devices.occupied(system), mixed);
        let mut groups = groups.map_err(|remark| system.blame(remark))?;
        let mut nodes =
            Nodes::new(system, steady, devices, &groups.attachments(), options.cavitation, parts);
        let air = Air::new(system, steady, plan, &mut groups, &mut nodes)?;

        let mut node_ends = vec![None; system.nodes.len()];
        for (index, pipe) in system.pipes.iter().enumerate() {
            (node_ends[pipe.from], node_ends[pipe.to]) = (Some((index, 0)), Some((index, 1)));
        }
        Ok(Self {
            initial_water: groups.all().map(Pipes::water).sum(),
            throats: Throats::new(system, steady)?,
            stepper: groups.mixed.as_ref().map(|_| Stepper::new(system, settings, plan.time_step)),
            state: State {
                system,
                steady,
                groups,
                nodes,
                air,
                node_ends,
                cavitation: options.cavitation,
                time: 0.0,
            },
            gauges,
            controls,
            pool,
            settings,
            plan,
            time_step: plan.time_step,
            steps: 0,
            epoch: (0.0, 0),
        })
    }

    /// Runs to the end, or to a failure; either way it returns what was found so far.
    pub fn run(mut self, recorder: &mut dyn Recorder) -> Outcome {
        let start = Instant::now();
        let stepped = match self.pool.take() {
            Some(pool) => pool.install(|| self.step_to_the_end(recorder)),
            None => self.step_to_the_end(recorder),
        };
        self.conclude(stepped.err(), start.elapsed().as_secs_f64())
    }

    fn step_to_the_end(&mut self, recorder: &mut dyn Recorder) -> Result<(), Error> {
        self.gauges.sample(recorder)?;
        recorder.observe(&self.state)?;
        loop {
            let clock = self.step()?;
            self.throats.note(&self.state, clock.time);
            self.gauges.read(&mut self.state, clock.time, clock.time_step)?;
            self.gauges.sample(recorder)?;
            recorder.observe(&self.state)?;
            self.check_velocity(clock.time)?;
            if clock.time >= self.settings.duration * (1.0 - 1e-12) {
                return Ok(());
            }
        }
    }

    fn step(&mut self) -> Result<Clock, Error> {
        let State { system, groups, nodes, air, time, .. } = &mut self.state;
        let longest = groups.full().map(Pipes::longest_step).fold(f64::INFINITY, f64::min);
        if self.time_step > longest * (1.0 + 1e-9) {
            (self.time_step, self.epoch) = (longest, (*time, self.steps));
        }
        let clock = Clock { time: *time + 0.5 * self.time_step, time_step: self.time_step };
        // Mixed flow may shorten its step, so there the controls act at the step's start.
        let now = if self.stepper.is_some() { *time } else { clock.time };
        if let Some(controls) = self.controls.as_mut().filter(|_| now > 0.0) {
            let set = |device, parameter, value| nodes.signal(device, parameter, value);
            let reacted = controls.step(self.gauges.watched(), now, set);
            reacted.map_err(|fault| system.failure(fault).at(now))?;
        }
        if let (Some(stepper), Some((mixed, 0))) = (&mut self.stepper, &mut groups.mixed) {
            let ports = (&mut groups.ports[..], 0);
            let clock = stepper.step(mixed, ports, nodes, [*time, self.time_step], false)?;
            // Devices that no pipe reaches follow.
            nodes.solve(groups.ports.as_flattened(), clock)?;
            (self.steps, *time) = (self.steps + 1, *time + clock.time_step);
            return Ok(clock);
        }
        groups.offer(clock.time_step);
        air.lower_ports(groups);
        nodes.solve(groups.ports.as_flattened(), clock)?;
        if let (Some(stepper), Some((mixed, first))) = (&mut self.stepper, &mut groups.mixed) {
            stepper.fill(mixed, (&mut groups.ports, *first), nodes, clock)?;
        }
        air.follow(groups, nodes, clock)?;
        groups
            .advance(clock, &nodes.heads, &nodes.places)
            .map_err(|remark| system.blame(remark))?;
        self.steps += 1;
        *time = self.epoch.0 + (self.steps - self.epoch.1) as f64 * self.time_step;
        Ok(clock)
    }

    fn highest_mach(&self) -> f64 {
        self.state.groups.all().map(Pipes::highest_mach).fold(0.0, f64::max)
    }

    /// Ends a run whose scheme was chosen for slower flow, or whose flow no scheme can follow.
    fn check_velocity(&self, time: f64) -> Result<(), Error> {
        let (mach, is_given) = (self.highest_mach(), self.settings.scheme.is_some());
        if mach <= if is_given { Properties::default() } else { self.plan.properties }.highest_mach
        {
            return Ok(());
        }
        let message = format!(
            "the flow reaches {:.1} % of the wave speed, where the {} scheme no longer holds; check the \
             diameters and the flows that devices impose, or set `scheme = \"three-speed\"`",
            100.0 * mach,
            self.plan.scheme.0
        );
        Err(Error::new(Subject::Run, message).at(time))
    }
}
