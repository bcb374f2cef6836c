//! The changes to a network's starting state that only a steady state can call for.

use std::collections::HashSet;

use kinepipe_io::import::TrialState;

use super::curves::{DutyPoint, doubtful_curve};
use super::network::{
    Control, Duty, LinkKind, Network, Node, NodeKind, Pump, Status, Trigger, ValveKind,
};
use super::start::{HEAD_TOLERANCE, Start};

impl Start {
    /// Whether a steady state could change the state of a link.
    pub fn depends_on_heads(&self, network: &Network) -> bool {
        let watches = |control| watched_junction(network, control).is_some();
        self.obeys_controls && network.controls.iter().any(watches)
            || !self.barred.is_empty()
            || self.running_by_power(network).next().is_some()
            || network.links.iter().any(|link| doubtful_curve(link).is_some())
            || !self.sole_supplies(network).is_empty()
    }

    /// The pumps of constant power that run.
    fn running_by_power(&self, network: &Network) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&link| {
            let by_power = |pump: &Pump| matches!(pump.duty, Duty::Power(_));
            self.states[link].status == Status::Open
                && matches!(&network.links[link].kind, LinkKind::Pump(pump) if by_power(pump))
        })
    }

    /// The kind of a valve that works to its setting.
    fn at_work(&self, network: &Network, link: usize) -> Option<ValveKind> {
        let LinkKind::Valve(valve) = &network.links[link].kind else { return None };
        (self.states[link].status == Status::Active).then_some(valve.kind)
    }

    fn sustains(&self, network: &Network, link: usize) -> bool {
        self.at_work(network, link) == Some(ValveKind::PressureSustaining)
            && !self.forced_open.contains(&link)
    }

    /// From which node to which water can go, other than through a sustaining valve.
    fn ways(&self, network: &Network) -> Vec<(usize, usize)> {
        let mut ways = Vec::new();
        for (index, link) in network.links.iter().enumerate() {
            let one_way = match &link.kind {
                _ if self.states[index].status == Status::Closed => continue,
                _ if self.sustains(network, index) => continue,
                LinkKind::Pipe(pipe) => pipe.check_valve,
                LinkKind::Pump(_) => true,
                LinkKind::Valve(_) => matches!(
                    self.at_work(network, index),
                    Some(ValveKind::PressureReducing | ValveKind::PressureSustaining)
                ),
            };
            let passage = self.passage(network, link);
            ways.extend(passage.forward.then_some((link.from, link.to)));
            ways.extend((passage.backward && !one_way).then_some((link.to, link.from)));
        }
        ways
    }

    /// The active sustaining valves behind which there is no other source.
    fn sole_supplies(&self, network: &Network) -> Vec<usize> {
        let mut valves: Vec<_> =
            (0..network.links.len()).filter(|&link| self.sustains(network, link)).collect();
        if !valves.is_empty() {
            let is_source = |node: &Node| !matches!(node.kind, NodeKind::Junction(_));
            let supplied = reach(network, self.ways(network), is_source);
            valves.retain(|&link| !supplied[network.links[link].to]);
        }
        valves
    }

    /// Lets a steady state switch links, and names one that it has switched.
    ///
    /// Only one kind of thing changes at a time, since each change makes the heads out of date.
    pub fn react<'a>(&mut self, network: &Network<'a>, trial: &TrialState) -> Option<&'a str> {
        let switched = self
            .unbar(network, trial)
            .or_else(|| self.force_open(network, trial))
            .or_else(|| self.obey_pressures(network, trial))
            .or_else(|| self.stop_blocked(network, trial))
            .or_else(|| self.stop_stalled(network, trial));
        if switched.is_none() {
            // A valve that was opened for another's fault holds its setting as it stands.
            self.forced_open.retain(|&link| {
                let node = &network.nodes[network.links[link].from];
                let setting = node.elevation + self.states[link].setting;
                trial.head(node.id).is_none_or(|head| head < setting)
            });
        }
        switched.map(|link| network.links[link].id)
    }

    fn unbar(&mut self, network: &Network, trial: &TrialState) -> Option<usize> {
        let head = |node| head(network, trial, node);
        let (freed, barred): (Vec<_>, _) = self.barred.iter().partition(|&&index| {
            let link = &network.links[index];
            let drop = head(link.from).zip(head(link.to)).map_or(0.0, |(from, to)| from - to);
            let passage = self.passage(network, link);
            passage.forward && drop >= -HEAD_TOLERANCE || passage.backward && drop <= HEAD_TOLERANCE
        });
        self.barred = barred;
        freed.first().copied()
    }

    fn force_open(&mut self, network: &Network, trial: &TrialState) -> Option<usize> {
        let mut valves = self.sole_supplies(network);
        let starved: HashSet<_> = trial.starved().iter().map(String::as_str).collect();
        let upstream = self.ways(network).into_iter().map(|(from, to)| (to, from)).collect();
        let could_supply = reach(network, upstream, |node| starved.contains(node.id));
        let is_needed = |link: &usize| could_supply[network.links[*link].to];
        // With no steady state and no place to blame, any of them may be the cause.
        if valves.iter().any(is_needed) || trial.head(network.nodes[0].id).is_some() {
            valves.retain(is_needed);
        }
        self.forced_open.extend(&valves);
        valves.first().copied()
    }

    fn obey_pressures(&mut self, network: &Network, trial: &TrialState) -> Option<usize> {
        let before = self.states.clone();
        for control in network.controls.iter().filter(|_| self.obeys_controls) {
            let Some(node) = watched_junction(network, control) else { continue };
            let Some(head) = head(network, trial, node) else { continue };
            let height = head - network.nodes[node].elevation;
            let calls = match control.trigger {
                Trigger::Below(_, limit) => height <= limit + HEAD_TOLERANCE,
                Trigger::Above(_, limit) => height >= limit - HEAD_TOLERANCE,
                Trigger::Time(_) | Trigger::Clock(_) => false,
            };
            let (state, kind) = (self.states[control.link], &network.links[control.link].kind);
            let next = state.after(control.action, kind);
            // EPANET looks at a pump's speed alone.
            let same_speed = matches!(kind, LinkKind::Pump(_)) && next.setting == state.setting;
            if calls && !same_speed {
                self.states[control.link] = next;
            }
        }
        self.switchings += usize::from(before != self.states);
        before.iter().zip(&self.states).position(|(before, after)| before != after)
    }

    fn stop_blocked(&mut self, network: &Network, trial: &TrialState) -> Option<usize> {
        let is_blocked = |link: &usize| {
            let duty = DutyPoint::of(network, &network.links[*link], None, trial);
            duty.is_some_and(|duty| duty.discharge.abs() < 1e-9)
        };
        let pumps: Vec<_> = self.running_by_power(network).filter(is_blocked).collect();
        // It keeps its speed, so that no control on pressure starts it again.
        pumps.iter().for_each(|&link| self.states[link].status = Status::Closed);
        self.blocked.extend(&pumps);
        pumps.first().copied()
    }

    /// EPANET takes the first head of a pump's curve for the most that it can lift.
    fn stop_stalled(&mut self, network: &Network, trial: &TrialState) -> Option<usize> {
        let mut switched = None;
        for (index, link) in network.links.iter().enumerate() {
            let (LinkKind::Pump(_), Some(curve)) = (&link.kind, doubtful_curve(link)) else {
                continue;
            };
            let state = &mut self.states[index];
            let most = state.setting.powi(2) * curve[0][1] + HEAD_TOLERANCE;
            let ends = head(network, trial, link.from).zip(head(network, trial, link.to));
            let is_above = ends.is_some_and(|(from, to)| to - from > most);
            let delivers = DutyPoint::of(network, link, Some(curve), trial)
                .is_some_and(|duty| duty.discharge > 1e-9 && duty.setting == state.setting);
            if let Some(place) = self.stalled.iter().position(|&pump| pump == index) {
                if is_above {
                    continue;
                }
                self.restarted.push(self.stalled.remove(place));
                state.status = Status::Open;
            } else if is_above && delivers && !self.restarted.contains(&index) {
                self.stalled.push(index);
                state.status = Status::Closed;
            } else {
                continue;
            }
            switched = Some(index);
        }
        switched
    }
}

/// A node's head as EPANET has it, which feeds consumers who are cut off at an enormous suction.
fn head(network: &Network, trial: &TrialState, node: usize) -> Option<f64> {
    let id = network.nodes[node].id;
    if trial.is_cut_off(id) && !trial.starved().is_empty() {
        Some(f64::MIN)
    } else {
        trial.head(id)
    }
}

/// For each node, whether `ways` lead to it from one that `is_start`.
fn reach(
    network: &Network,
    mut ways: Vec<(usize, usize)>,
    is_start: impl Fn(&Node) -> bool,
) -> Vec<bool> {
    ways.sort_unstable();
    let mut reached = vec![false; network.nodes.len()];
    let mut front: Vec<_> = (0..reached.len()).filter(|&n| is_start(&network.nodes[n])).collect();
    while let Some(node) = front.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            let onward = &ways[ways.partition_point(|way| way.0 < node)..];
            front.extend(onward.iter().take_while(|way| way.0 == node).map(|way| way.1));
        }
    }
    reached
}

/// The junction whose pressure a control watches, if it watches one.
fn watched_junction(network: &Network, control: &Control) -> Option<usize> {
    let (Trigger::Below(node, _) | Trigger::Above(node, _)) = control.trigger else { return None };
    matches!(network.nodes[node].kind, NodeKind::Junction(_)).then_some(node)
}
