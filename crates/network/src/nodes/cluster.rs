//! Nodes that devices or short pipes join, solved together by a safeguarded Newton method.

use kinepipe_kinetic_scheme::{Port, Record};

use super::elimination::Elimination;
use super::member::{Law, Member};
use super::vapour::Vapour;
use crate::device::Clock;
use crate::tangent::{Acceleration, TOLERANCE, bracket};
use crate::{Error, Subject};

const NEWTON_ITERATIONS: usize = 50;
const SAFE_ITERATIONS: usize = 600;
const LOOSE: &str = "its equation could be met only to 0.1 mm of head, in place of 1e-8 m; look for a \
                     jump or a kink in its law";
/// The admittance that holds a node with a cavity at its floor, m²/s.
const HOLD: f64 = 1e20;
/// A discharge below this is rounding, m³/s.
const TRICKLE: f64 = 1e-14;

pub(crate) struct ClusterNode {
    pub floor: f64,
    pub cavity: Vapour,
    pub record: Record,
    /// The head at the last step.
    pub accepted: f64,
    /// ∫ H dt over the steps that it has taken within one of the full pipes.
    pub integral: f64,
    sum: Port,
    /// Whether the present trial has a cavity here.
    boiling: bool,
    /// The last move of a head that nothing held.
    last_move: f64,
    /// Whether shut devices sealed it in the last trial.
    sealed: bool,
}

impl ClusterNode {
    pub fn new(head: f64, floor: f64, cavity: Vapour) -> Self {
        Self {
            floor,
            cavity,
            record: Record::new(head),
            accepted: head,
            integral: 0.0,
            sum: Port::default(),
            boiling: false,
            last_move: 0.0,
            sealed: false,
        }
    }
}

/// A pipe whose ends feel each other within a step.
pub(crate) struct Link {
    /// The port at its `from`; that at its `to` is the next.
    pub port: usize,
    /// Its nodes within the cluster, and where the entries (from, to) and (to, from) are stored.
    pub nodes: [usize; 2],
    pub couplings: [usize; 2],
    pub transfers: [f64; 2],
}

pub(crate) struct Cluster<'a> {
    /// The ids of its nodes, for a message.
    pub names: Vec<&'a str>,
    pub nodes: Vec<ClusterNode>,
    /// Each port, with its node.
    pub ports: Vec<(usize, usize)>,
    pub links: Vec<Link>,
    pub members: Vec<Member<'a>>,
    pub(super) matrix: Elimination,
    /// What flows into each node and not out, less what would refill its cavity.
    pub surplus: Vec<f64>,
    /// Whether it holds pipes of mixed flow, and is solved on trial.
    pub adapts: bool,
    /// Whether its members' tangents are those of the present step, heads and discharges.
    pub is_linearised: bool,
}

impl Cluster<'_> {
    /// Solves one step, and commits nothing. `heads` are the cluster's own, and its first guess.
    pub fn solve(
        &mut self,
        ports: &[Port],
        heads: &mut [f64],
        clock: Clock,
        cavitation: bool,
    ) -> Result<(), Error> {
        for node in &mut self.nodes {
            let refill = node.cavity.refill(clock.time_step);
            (node.sum, node.boiling, node.last_move) = (Port::new(-refill, 0.0), refill > 0.0, 0.0);
        }
        for &(port, node) in &self.ports {
            self.nodes[node].sum.supply += ports[port].supply;
            self.nodes[node].sum.admittance += ports[port].admittance;
        }
        self.links
            .iter_mut()
            .for_each(|link| link.transfers = [0, 1].map(|end| ports[link.port + end].transfer));
        for member in self.members.iter_mut().filter(|_| !self.is_linearised) {
            if let Law::Device(device) = &mut member.law {
                device.read_schedules(clock.time);
            }
        }
        self.is_linearised = self.newton(heads, clock, cavitation)?;
        if !self.is_linearised {
            self.safely(heads, clock, cavitation)?;
        }
        for node in 0..self.nodes.len() {
            if self.nodes[node].sealed && heads[node] != self.nodes[node].accepted {
                self.take_back(node, heads, clock)?;
            }
        }
        Ok(())
    }

    /// Goes back to the heads and discharges of the last step.
    pub fn undo(&mut self, heads: &mut [f64]) {
        self.is_linearised = false;
        heads.iter_mut().zip(&self.nodes).for_each(|(head, node)| *head = node.accepted);
        self.members.iter_mut().for_each(|member| member.discharge = member.accepted);
    }

    /// Any head that keeps its check valves shut solves a sealed node, so it would keep a trial's
    /// overshoot. This bisects for the one nearest to its last head.
    #[cold]
    fn take_back(&mut self, node: usize, heads: &mut [f64], clock: Clock) -> Result<(), Error> {
        self.is_linearised = false;
        let (mut lawful, mut wanted) = (heads[node], self.nodes[node].accepted);
        for _ in 0..40 {
            heads[node] = 0.5 * (lawful + wanted);
            let mut gap = 0.0_f64;
            for member in self.members.iter_mut().filter(|m| m.from == node || m.to == Some(node)) {
                gap = gap.max(member.linearise(clock, heads)?);
            }
            *(if gap < 0.1 * TOLERANCE { &mut lawful } else { &mut wanted }) = heads[node];
        }
        heads[node] = lawful;
        Ok(())
    }

    fn newton(&mut self, heads: &mut [f64], clock: Clock, cavitation: bool) -> Result<bool, Error> {
        let mut balanced = false;
        for _ in 0..NEWTON_ITERATIONS {
            let (mut gap, is_known) = (0.0_f64, std::mem::take(&mut self.is_linearised));
            for member in self.members.iter_mut().filter(|_| !is_known) {
                let before = member.admittance;
                gap = gap.max(member.linearise(clock, heads)?);
                // Only a further step shows whether a device that has just shut seals a node.
                balanced &= !member.admittance.has_let_go(before);
            }
            if balanced && gap < TOLERANCE {
                return Ok(true);
            }
            balanced = self.step(heads, 1.0) & !(cavitation && self.move_cavities(heads));
            if !heads.iter().all(|head| head.abs() < 1e9) {
                break;
            }
        }
        Ok(false)
    }

    /// Starts again from the last step, and trusts tangents only as far as they prove right.
    #[cold]
    fn safely(&mut self, heads: &mut [f64], clock: Clock, cavitation: bool) -> Result<(), Error> {
        self.undo(heads);
        self.nodes.iter_mut().for_each(|node| node.boiling = node.cavity.volume > 0.0);
        let (mut freedom, mut last, mut balanced) = (1.0_f64, f64::INFINITY, false);
        let mut worst = (0.0, 0);
        for iteration in 0..SAFE_ITERATIONS {
            worst = (0.0, 0);
            for (index, member) in self.members.iter_mut().enumerate() {
                let gap = member.linearise_safely(clock, heads, freedom)?;
                worst = if gap > worst.0 { (gap, index) } else { worst };
            }
            // A kink or a jump in a plugin's law may keep the last digits from settling.
            let tolerance = if iteration < SAFE_ITERATIONS / 2 { TOLERANCE } else { 1e-4 };
            if balanced && worst.0 < tolerance {
                if let Some(Member { law: Law::Device(device), .. }) =
                    self.members.get(worst.1).filter(|_| worst.0 >= TOLERANCE)
                {
                    device.warn(clock, LOOSE);
                }
                return Ok(());
            }
            let share = if freedom == 1.0 && worst.0 >= last { 0.5 } else { 1.0 };
            balanced = self.step(heads, share) & !(cavitation && self.move_cavities(heads))
                && (share == 1.0 || balanced);
            freedom = if worst.0 < last { 3.0 * freedom } else { freedom / 20.0 }.clamp(1.0, 1e9);
            last = worst.0;
            if !heads.iter().all(|head| head.abs() < 1e12) {
                break;
            }
        }
        let subject = match self.members.get(worst.1) {
            Some(Member { law: Law::Device(device), .. }) => {
                Subject::Device(device.placed.id.clone())
            }
            member => Subject::Node(self.names[member.map_or(0, |member| member.from)].into()),
        };
        let message = "no heads and flows satisfy both its equation and the network around it. Look for a fixed flow into a sealed \
                       node, or for two different fixed heads with no loss between them";
        Err(Error::new(subject, message).at(clock.time))
    }

    fn gather_surplus(&mut self, heads: &[f64], discharge: impl Fn(&Member) -> f64) {
        let surplus = &mut self.surplus;
        for ((surplus, node), head) in surplus.iter_mut().zip(&self.nodes).zip(heads) {
            *surplus = node.sum.supply - node.sum.admittance * head;
        }
        for Link { nodes: [from, to], transfers, .. } in &self.links {
            let drop = heads[*from] - heads[*to];
            surplus[*from] -= transfers[0] * drop;
            surplus[*to] += transfers[1] * drop;
        }
        for member in &self.members {
            surplus[member.from] -= discharge(member);
            member.to.into_iter().for_each(|to| surplus[to] += discharge(member));
        }
    }

    /// Takes a share of the step to the linearised solution. Returns whether that balances every node.
    fn step(&mut self, heads: &mut [f64], share: f64) -> bool {
        self.gather_surplus(heads, |member| member.discharge + member.admittance.free);
        let values = &mut self.matrix.values;
        for (index, node) in self.nodes.iter_mut().enumerate() {
            (values[index], node.sealed) = (node.sum.admittance, false);
            if node.boiling {
                values[index] += HOLD;
                self.surplus[index] += HOLD * (node.floor - heads[index]);
            }
        }
        for Link { nodes, couplings, transfers, .. } in &self.links {
            for end in [0, 1] {
                values[nodes[end]] += transfers[end];
                values[couplings[end]] -= transfers[end];
            }
        }
        for Member { from, to, couplings, admittance, .. } in &self.members {
            values[*from] += admittance.from;
            if let Some(to) = to {
                values[*to] += admittance.to;
                values[couplings[0]] -= admittance.to;
                values[couplings[1]] -= admittance.from;
            }
        }

        // A sealed node keeps its head, unless water is being forced in or out.
        let mut balanced = true;
        self.matrix.solve(&mut self.surplus, |node, surplus| {
            let noise = self.members.iter().map(|member| member.admittance.free.abs()).sum::<f64>();
            balanced &= surplus.abs() < TRICKLE;
            self.nodes[node].sealed = true;
            if surplus.abs() < TRICKLE + 1e-6 * noise {
                0.0
            } else {
                bracket(&mut self.nodes[node].last_move, surplus)
            }
        });
        let changes = &self.surplus;
        for member in &mut self.members {
            member.discharge += share
                * member
                    .admittance
                    .change(changes[member.from], member.to.map_or(0.0, |to| changes[to]));
        }
        heads.iter_mut().zip(changes).for_each(|(head, change)| *head += share * change);
        balanced
    }

    /// Opens cavities where the trial is below vapour, and closes those that it overfills.
    /// Returns whether any changed. Leaves `surplus` true if any is open.
    fn move_cavities(&mut self, heads: &[f64]) -> bool {
        if self.nodes.iter().zip(heads).all(|(node, &head)| !node.boiling && head >= node.floor) {
            return false;
        }
        self.gather_surplus(heads, |member| member.discharge);
        let mut changed = false;
        for ((node, &head), &surplus) in self.nodes.iter_mut().zip(heads).zip(&self.surplus) {
            // An empty cavity must not hold a sealed node where a trial's overshoot left it.
            let empty = if node.sum.admittance == 0.0 { -TRICKLE } else { 0.0 };
            let boiling =
                if node.boiling { surplus <= empty } else { head < node.floor - 0.1 * TOLERANCE };
            changed |= std::mem::replace(&mut node.boiling, boiling) != boiling;
        }
        changed
    }

    pub fn commit(&mut self, heads: &[f64], clock: Clock, cavitation: bool) -> Result<(), Error> {
        self.is_linearised = false;
        for ((node, &head), surplus) in self.nodes.iter_mut().zip(heads).zip(&self.surplus) {
            node.cavity.settle(node.boiling.then_some(-surplus), clock.time, clock.time_step);
            if !cavitation && head < node.floor {
                node.cavity.record.note(0.0, clock.time);
            }
            node.accepted = head;
            node.record.note(head, clock.time);
        }
        for member in &mut self.members {
            (member.accepted, member.acceleration) = (member.discharge, Acceleration::default());
            member.passed += clock.time_step * member.discharge;
            let flow = member.flow(heads);
            if let Law::Device(device) = &mut member.law {
                device.accept(clock, flow)?;
            }
        }
        Ok(())
    }
}
