//! Newton's method on all heads and discharges, with the discharges eliminated.
//!
//! A status is a corner in a device's equation, so links open and shut within the same iteration.
//! The safeguards are all in the Jacobian, so none of them changes a solution:
//!
//! - A link at no flow has no resistance, and a full step would flood it. So each is given enough
//!   to limit its change of discharge, and the first few iterations lend it more.
//! - A part of the network that shut links leave with no fixed head would make the matrix
//!   singular. It is grounded, and moved until a link opens; see `islands`.
//! - Full steps can leap between statuses for ever. Then `splitting`, which is slow but does not
//!   leap, finds a better start.

use super::anchors::{Island, Zones};
use super::matrix::Matrix;
use super::some_of;
use crate::device::{Clock, Running};
use crate::resistance::Resistance;
use crate::tangent::{Admittance, TOLERANCE};
use crate::{Error, Place, SteadyState, Subject, System};

/// Full steps that have not converged by now are cycling between statuses.
const MOST_ITERATIONS: usize = 60;
/// The rounds of splitting before each new start of Newton's method.
const SPLITTING_ROUNDS: [usize; 5] = [30, 60, 120, 240, 480];
/// The least resistance that a link has in the Jacobian, s/m².
pub(super) const LEAST_RESISTANCE: f64 = 1e-6;
/// What a device has at least in the first iterations, s/m².
const EARLY_RESISTANCES: [f64; 4] = [10.0, 0.1, 1e-3, 1e-5];
/// Flows below this are none, m³/s.
pub(super) const NO_FLOW: f64 = 1e-11;
/// A step changes a pipe's discharge by little more than its present one plus this velocity, m/s.
const VELOCITY_STEP: f64 = 3.0;
/// The same for a device between two nodes, until it overshoots, m³/s.
const DISCHARGE_STEP: f64 = 0.1;
/// A device that overshoots and shuts is then limited to this share of the discharge that it had.
const STEP_AFTER_OVERSHOOT: f64 = 0.25;
/// How often consumers who were cut off are given their demands back, once a way to them opens.
const RECONNECTIONS: usize = 3;
/// The first iteration takes pipes as linear, with their resistance at this velocity, m/s.
const USUAL_VELOCITY: f64 = 0.5;
/// Heads start this far above the highest node, so that demands and outlets start out flowing, m.
const STARTING_PRESSURE_HEAD: f64 = 30.0;

pub(super) struct Solver<'a> {
    pub system: &'a System,
    pub pipes: Vec<Resistance<'a>>,
    /// How far a step may change each device's discharge, beyond its present one, m³/s.
    step_limits: Vec<f64>,
    /// The flow area of each pipe.
    areas: Vec<f64>,
    pub devices: Vec<Running<'a>>,
    /// The nodes of each link: pipes, then devices. So go the next three.
    pub ends: Vec<(usize, Option<usize>)>,
    pub discharges: Vec<f64>,
    pub admittances: Vec<Admittance>,
    /// How far each link is from its law, m.
    pub gaps: Vec<f64>,
    pub heads: Vec<f64>,
    pub isolated: Vec<bool>,
    pub zones: Zones,
    pub matrix: Matrix,
}

impl<'a> Solver<'a> {
    pub fn new(system: &'a System) -> Result<Self, Error> {
        let pipes = system.pipes.iter().map(|pipe| Resistance::whole(pipe, &system.fluid));
        let devices = Running::all(system)?;
        let ends = system.pipes.iter().map(|pipe| (pipe.from, Some(pipe.to)));
        let ends: Vec<_> =
            ends.chain(system.devices.iter().map(|device| (device.from, device.to))).collect();
        let top = system.nodes.iter().map(|node| node.elevation).fold(f64::MIN, f64::max);
        let nodes = system.nodes.len();
        Ok(Self {
            system,
            pipes: pipes.collect::<Result<_, _>>()?,
            discharges: system
                .pipes
                .iter()
                .map(|_| Ok(0.0))
                .chain(devices.iter().map(Running::nominal_discharge))
                .collect::<Result<_, _>>()?,
            step_limits: vec![DISCHARGE_STEP; system.devices.len()],
            areas: system.pipes.iter().map(|pipe| pipe.conduit.section.at(0.0).area).collect(),
            devices,
            admittances: vec![Admittance::default(); ends.len()],
            gaps: vec![0.0; ends.len()],
            heads: vec![top + STARTING_PRESSURE_HEAD; nodes],
            isolated: vec![false; nodes],
            zones: Zones::new(system),
            matrix: Matrix::new(nodes, &ends),
            ends,
        })
    }

    pub fn solve(&mut self) -> Result<SteadyState, Error> {
        let mut start = (self.heads.clone(), self.discharges.clone());
        let mut outcome = self.iterate(0, false)?;
        for rounds in SPLITTING_ROUNDS {
            if outcome.is_ok() {
                break;
            }
            (self.heads, self.discharges) = start;
            self.isolated.fill(false);
            self.step_limits.fill(DISCHARGE_STEP);
            self.split(rounds)?;
            start = (self.heads.clone(), self.discharges.clone());
            outcome = self.iterate(1, Some(&rounds) == SPLITTING_ROUNDS.last())?;
        }
        outcome
    }

    /// Iterates from the present flow. The inner error is one that another start may not meet.
    ///
    /// Only the last start may leave consumers cut off whom something could supply.
    fn iterate(
        &mut self,
        first: usize,
        is_last: bool,
    ) -> Result<Result<SteadyState, Error>, Error> {
        let (mut reconnections, mut stuck) = (0, None);
        for iteration in first..MOST_ITERATIONS {
            self.linearise(iteration)?;
            let islands = self.zones.islands(self.system, &self.admittances[self.pipes.len()..]);
            let lawful = iteration > first && self.gaps.iter().all(|&gap| gap < 0.1 * TOLERANCE);
            if lawful && self.is_balanced() {
                if islands.iter().map(|island| island.nodes.len()).sum::<usize>()
                    == self.heads.len()
                {
                    return Err(no_fixed_head());
                }
                let unfed = self.rest()?;
                let reconnected = self.isolated.iter().zip(&unfed).any(|(&was, &is)| was && !is);
                if !reconnected || reconnections == RECONNECTIONS && is_last {
                    return Ok(Ok(self.result(&unfed)));
                } else if reconnections == RECONNECTIONS {
                    break;
                }
                reconnections += 1;
                self.isolated
                    .iter_mut()
                    .zip(unfed)
                    .for_each(|(isolated, unfed)| *isolated &= unfed);
                continue;
            }

            let mut surplus = self.assemble();
            let was_stuck = stuck.take().is_some();
            for island in &islands {
                let left_over = self.hold(island, &mut surplus)?;
                if left_over != 0.0 {
                    stuck = Some(self.unbalanced(island, left_over));
                }
            }
            if let Some(error) = stuck.take_if(|_| lawful && was_stuck) {
                return Err(error);
            }
            if !self.step(&surplus, 1.0) {
                break;
            }
        }
        Ok(Err(stuck.unwrap_or_else(|| self.unsettled())))
    }

    pub fn linearise(&mut self, iteration: usize) -> Result<(), Error> {
        for (link, (resistance, pipe)) in self.pipes.iter_mut().zip(&self.system.pipes).enumerate()
        {
            let (loss, mut slope) = resistance.loss(self.discharges[link])?;
            if iteration == 0 {
                let usual = USUAL_VELOCITY * self.areas[link];
                slope = resistance.loss(usual)?.0 / usual;
            }
            let (from, to) = (self.heads[pipe.from], self.heads[pipe.to]);
            let limit = self.discharges[link].abs() + VELOCITY_STEP * self.areas[link];
            let admittance =
                slope.max((from - to - loss).abs() / limit).max(LEAST_RESISTANCE).recip();
            self.gaps[link] = (from - to - loss).abs() - 1e-14 * (from.abs() + to.abs());
            self.admittances[link] = Admittance {
                free: admittance * (from - to - loss),
                from: admittance,
                to: admittance,
            };
        }
        let least = EARLY_RESISTANCES.get(iteration).copied().unwrap_or(LEAST_RESISTANCE);
        for (device, link) in self.devices.iter_mut().zip(self.pipes.len()..) {
            let (from, to) = self.ends[link];
            device.post.isolated = self.isolated[from];
            let flow =
                device.flow(self.heads[from], to.map(|to| self.heads[to]), self.discharges[link]);
            let tangent = device.tangent(Clock::STEADY, flow)?;
            self.gaps[link] = tangent.gap(flow, device.post.impedance);
            let limit = &mut self.step_limits[link - self.pipes.len()];
            // A pump that overshoots its curve is taken for shut, and would do so again and again.
            let Admittance { free, from: by_from, to: by_to } = tangent.admittance(least);
            if iteration > 2 && by_from + by_to == 0.0 && free < -1e-6 && flow.discharge > 0.0 {
                *limit = limit.min(-STEP_AFTER_OVERSHOOT * free);
            }
            self.admittances[link] = match to {
                Some(_) => tangent
                    .admittance(least.max(tangent.resistance_for(flow.discharge.abs() + *limit))),
                None => tangent.admittance(least),
            };
        }
        Ok(())
    }

    /// What flows into each node and not out of it.
    fn surplus(&self, discharge: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut surplus = vec![0.0; self.heads.len()];
        for (link, &(from, to)) in self.ends.iter().enumerate() {
            surplus[from] -= discharge(link);
            to.into_iter().for_each(|to| surplus[to] += discharge(link));
        }
        surplus
    }

    fn is_balanced(&self) -> bool {
        let largest =
            self.discharges.iter().fold(0.0_f64, |largest, discharge| largest.max(discharge.abs()));
        let surplus = self.surplus(|link| self.discharges[link]);
        surplus.iter().all(|surplus| surplus.abs() < 0.01 * NO_FLOW + 1e-13 * largest)
    }

    /// Fills the matrix from the admittances, and returns each node's surplus at its present head.
    pub fn assemble(&mut self) -> Vec<f64> {
        for (link, (&ends, &admittance)) in self.ends.iter().zip(&self.admittances).enumerate() {
            self.matrix.add(link, ends, admittance);
        }
        self.surplus(|link| self.discharges[link] + self.admittances[link].free)
    }

    /// Takes a share of the step that balances the linearised network, if that is finite.
    pub fn step(&mut self, surplus: &[f64], share: f64) -> bool {
        let Some(changes) = self.matrix.solve(surplus) else { return false };
        for (link, &(from, to)) in self.ends.iter().enumerate() {
            self.discharges[link] += share
                * self.admittances[link].change(changes[from], to.map_or(0.0, |to| changes[to]));
        }
        self.heads.iter_mut().zip(changes).for_each(|(head, change)| *head += share * change);
        true
    }

    fn result(&self, unfed: &[bool]) -> SteadyState {
        let isolated =
            self.isolated.iter().zip(unfed).map(|(cut_off, unfed)| cut_off | unfed).collect();
        let (pipes, devices) = self.discharges.split_at(self.pipes.len());
        SteadyState {
            heads: self.heads.clone(),
            pipe_discharges: pipes.to_vec(),
            device_discharges: devices.to_vec(),
            isolated,
            ..SteadyState::default()
        }
    }

    fn unbalanced(&self, island: &Island, imbalance: f64) -> Error {
        if island.nodes.len() == self.heads.len() {
            return no_fixed_head();
        }
        let nodes = some_of(island.nodes.iter().map(|&node| &self.system.nodes[node].id));
        let fault = if imbalance < 0.0 {
            "more is drawn than can reach"
        } else {
            "more enters than can leave"
        };
        let remedy = match &island.border[..] {
            [] => "Join it to a reservoir".into(),
            border => format!(
                "Open or reset {}",
                some_of(border.iter().map(|border| &self.system.devices[border.0].id))
            ),
        };
        let message = format!(
            "there is no steady state: {:.4e} m3/s {fault} node {nodes}, which no open path joins to a fixed head. {remedy}, or change the flows there",
            imbalance.abs()
        );
        Error::new(self.system.subject(Place::Node(island.nodes[0])), message)
    }

    /// Blames the links that are furthest from their laws.
    fn unsettled(&self) -> Error {
        let mut links: Vec<_> = (0..self.gaps.len()).collect();
        links.sort_by(|&a, &b| self.gaps[b].total_cmp(&self.gaps[a]));
        let Some(&worst) = links.first() else { return no_fixed_head() };
        links.retain(|&link| {
            link == worst || self.gaps[link] > 0.01 * self.gaps[worst].max(TOLERANCE)
        });
        let device = |link: usize| link.checked_sub(self.pipes.len());
        let id = |&link: &usize| {
            device(link).map_or_else(
                || &self.system.pipes[link].id,
                |device| &self.system.devices[device].id,
            )
        };
        let message = format!(
            "no steady state was found: the equations of {} stay up to {:.3e} m from balance. Look for two different fixed heads \
             with no loss between them, or for valves and pumps whose settings contradict each other",
            some_of(links.iter().map(id)),
            self.gaps[worst]
        );
        Error::new(
            self.system.subject(device(worst).map_or(Place::Pipe(worst, 0.0), Place::Device)),
            message,
        )
    }
}

fn no_fixed_head() -> Error {
    let message = "nothing fixes a head, so there is no steady state; add a device of `type = \"reservoir\"` with its `node` and `head`";
    Error::new(Subject::Run, message)
}
