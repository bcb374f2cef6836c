//! A step of the pipes of mixed flow: tried until pipes and nodes agree, or taken again shorter.

use kinepipe_kinetic_scheme::mixed::Trial;
use kinepipe_kinetic_scheme::{Port, Step};

use super::Mixed;
use crate::device::Clock;
use crate::nodes::Nodes;
use crate::{Error, Place, Settings, System};

const MOST_ITERATIONS: usize = 30;
/// A step that does not converge is taken again with this share of its length…
const SHORTENING: f64 = 0.3;
/// …down to this share of the step that resolves pressure waves.
const SHORTEST: f64 = 1e-4;
/// A schedule takes at least this many steps for its whole range, on the first grid.
const STEPS_IN_AN_EVENT: f64 = 20.0;

pub(super) enum Attempt {
    Solved,
    /// The step to try next, and why this one was not solved, unless it only changed too much.
    Failed(f64, Option<Error>),
}

/// Tries a step. The pipes' `ports` start at `first`, and the second clock is the devices'.
pub(super) fn attempt(
    mixed: &mut Mixed,
    ports: &mut [[Port; 2]],
    first: usize,
    nodes: &mut Nodes,
    [clock, devices]: [Clock; 2],
) -> Attempt {
    let own = first..first + mixed.members.len();
    mixed.pipes.offer(clock.time_step, &mut ports[own.clone()]);
    let mut failure = (SHORTENING * clock.time_step, None);
    for iteration in 1..=MOST_ITERATIONS {
        if let Err(error) = nodes.solve_on_trial(ports.as_flattened(), devices) {
            failure.1 = Some(error);
            break;
        }
        let step = Step::new(clock.time, clock.time_step, &nodes.heads, &nodes.places[own.clone()]);
        match mixed.pipes.revise(&step, &mut ports[own.clone()]) {
            Trial::Solved => return Attempt::Solved,
            Trial::Shorter(time_step) => {
                failure.0 = time_step;
                break;
            }
            Trial::Again(pipe)
                if iteration == MOST_ITERATIONS && failure.0 < mixed.pipes.acoustic_step() =>
            {
                let message = "no levels and flows satisfy both it and its nodes, however short the \
                               step. Look for a fixed flow that is drawn from a dry node, or forced \
                               into a shut one";
                let error = Error::new(mixed.system.subject(Place::Pipe(pipe, 0.0)), message);
                failure.1 = Some(Error { time: devices.moment(), ..error });
            }
            Trial::Again(_) => {}
        }
    }
    nodes.undo_trial();
    Attempt::Failed(failure.0, failure.1)
}

/// Chooses the steps of a run, and takes them.
pub(crate) struct Stepper {
    /// The stretches of schedules that need short steps, the first last: [start, end, step].
    ramps: Vec<[f64; 3]>,
    /// What the last failure, or the growth since, allows, s.
    limit: f64,
    duration: f64,
    /// The steps that have been tried.
    pub attempts: u64,
}

impl Stepper {
    /// For a run whose steps are at most `longest`.
    pub fn new(system: &System, settings: &Settings, longest: f64) -> Self {
        let mut ramps = Vec::new();
        for (_, table) in system.devices.iter().flat_map(|device| device.schedules()) {
            let values = table.points().iter().map(|point| point[1]);
            let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
            ramps.extend(table.points().windows(2).filter_map(|pair| {
                let whole = (pair[1][0] - pair[0][0]) * range / (pair[1][1] - pair[0][1]).abs();
                let step = whole / (STEPS_IN_AN_EVENT * settings.refinement);
                (step < longest).then_some([pair[0][0], pair[1][0], step])
            }));
        }
        ramps.sort_by(|a, b| b[0].total_cmp(&a[0]));
        Self { ramps, limit: longest, duration: settings.duration, attempts: 0 }
    }

    /// The step from `time` that the flow, the schedules and the run's end call for.
    fn wanted(&mut self, mixed: &Mixed, time: f64, longest: f64) -> f64 {
        while self.ramps.pop_if(|ramp| ramp[1] < time).is_some() {}
        let near = self.ramps.iter().rev().take_while(|ramp| ramp[0] < time + longest);
        let allowed = near.filter(|ramp| ramp[1] >= time).map(|ramp| ramp[2].max(ramp[0] - time));
        let scheduled =
            allowed.fold(self.duration - time, f64::min).max(mixed.pipes.acoustic_step());
        scheduled.min(mixed.pipes.longest_step()).min(self.limit)
    }

    /// Takes one step from `time`. If it has to `fit`, a whole number of such steps make `longest`.
    pub fn step(
        &mut self,
        mixed: &mut Mixed,
        (ports, first): (&mut [[Port; 2]], usize),
        nodes: &mut Nodes,
        [time, longest]: [f64; 2],
        fit: bool,
    ) -> Result<Clock, Error> {
        loop {
            let wanted = self.wanted(mixed, time, longest).min(longest);
            let time_step = if fit { longest / (longest / wanted - 1e-9).ceil() } else { wanted };
            let clock = Clock { time: time + 0.5 * time_step, time_step };
            self.attempts += 1;
            match attempt(mixed, ports, first, nodes, [clock; 2]) {
                Attempt::Failed(shorter, Some(error))
                    if shorter < SHORTEST * mixed.pipes.acoustic_step() =>
                {
                    return Err(error);
                }
                Attempt::Failed(shorter, _) => self.limit = shorter,
                Attempt::Solved => {
                    nodes.commit_trial(clock)?;
                    let places = &nodes.places[first..];
                    let step = Step::new(clock.time, time_step, &nodes.heads, places);
                    mixed.pipes.advance(&step).map_err(|remark| mixed.system.blame(remark))?;
                    self.limit = (1.5 * self.limit).min(self.duration);
                    return Ok(clock);
                }
            }
        }
    }

    /// Takes as many steps as fill one of the full pipes, which then get the mean of the heads.
    /// Their ports are linear, so they take exactly the water that the nodes have given them.
    pub fn fill(
        &mut self,
        mixed: &mut Mixed,
        (ports, first): (&mut [[Port; 2]], usize),
        nodes: &mut Nodes,
        whole: Clock,
    ) -> Result<(), Error> {
        let (end, mut left) = (whole.time + 0.5 * whole.time_step, whole.time_step);
        nodes.undo_trial();
        while left > 0.0 {
            left -= self.step(mixed, (ports, first), nodes, [end - left, left], true)?.time_step;
        }
        nodes.average_trials(whole.time_step);
        Ok(())
    }
}
