//! The state of a network at the moment that a study starts.

use super::acting::RampTimes;
use super::network::{Action, Control, Link, LinkKind, Network, NodeKind, State, Status, Trigger};
use super::units::{DAY, FOOT};

/// How near a head must be to a limit to count as at it, as in EPANET, m.
pub(super) const HEAD_TOLERANCE: f64 = 0.0005 * FOOT;

/// The tank levels and link states at one time.
#[derive(Default)]
pub(super) struct Start {
    /// Seconds after EPANET's time zero.
    pub time: f64,
    /// For each node; zero where there is no tank.
    pub levels: Vec<f64>,
    /// For each link.
    pub states: Vec<State>,
    /// The valves at full or empty tanks, shut until the heads are seen to drive the right way.
    pub barred: Vec<usize>,
    /// The pumps of constant power that were stopped because their water had nowhere to go.
    pub blocked: Vec<usize>,
    /// The sustaining valves that were opened because consumers behind them have no other supply.
    pub forced_open: Vec<usize>,
    /// The pumps that were stopped because they lifted above their curve's first head.
    pub stalled: Vec<usize>,
    /// Those of them that run after all, since stopping them took that lift away.
    pub restarted: Vec<usize>,
    /// How often controls on pressure have switched links.
    pub switchings: usize,
    pub obeys_controls: bool,
    /// Whether controls and rules act during the run too, and how fast their links then move.
    pub acting: Option<RampTimes>,
}

/// The ways in which the tanks at a link's ends let water through it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Passage {
    pub forward: bool,
    pub backward: bool,
}

impl Start {
    /// The file's states and patterns at `time`, with the levels that `level_of` gives for tanks.
    ///
    /// With `controls`, those on time that have come and those on tank levels act as well.
    pub fn new(
        network: &Network,
        time: f64,
        controls: bool,
        level_of: impl Fn(&str) -> Option<f64>,
    ) -> Self {
        let levels = network.nodes.iter().map(|node| match &node.kind {
            NodeKind::Tank(tank) => level_of(node.id).unwrap_or(tank.level),
            _ => 0.0,
        });
        let states = network.links.iter().map(|link| link.state).collect();
        let mut start = Self {
            time,
            levels: levels.collect(),
            states,
            obeys_controls: controls,
            ..Self::default()
        };
        let is_barred = |&index: &usize| {
            let link = &network.links[index];
            let Passage { forward, backward } = start.passage(network, link);
            matches!(link.kind, LinkKind::Valve(_)) && !(forward && backward)
        };
        start.barred = (0..network.links.len()).filter(is_barred).collect();
        let controls = if controls { &network.controls[..] } else { &[] };

        let dated =
            controls.iter().filter_map(|control| Some((start.age(network, control)?, control)));
        let mut past: Vec<_> = dated.filter(|&(age, _)| age > 0.0).collect();
        past.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, control) in past {
            start.apply(network, control.link, control.action);
        }
        for (index, link) in network.links.iter().enumerate() {
            if let LinkKind::Pump(pump) = &link.kind
                && pump.speed_pattern.is_some()
            {
                let speed = network.multiplier(pump.speed_pattern, time).max(0.0);
                start.apply(network, index, Action::Set(speed));
            }
        }
        for control in controls {
            if start.age(network, control) == Some(0.0) || start.level_calls(network, control) {
                start.apply(network, control.link, control.action);
            }
        }
        start
    }

    /// How long ago a control on time last acted, if it has.
    fn age(&self, network: &Network, control: &Control) -> Option<f64> {
        let age = match control.trigger {
            Trigger::Time(time) => self.time - time,
            Trigger::Clock(time) => {
                (self.time + network.options.clock_start - time).rem_euclid(DAY)
            }
            Trigger::Below(..) | Trigger::Above(..) => return None,
        };
        (0.0..=self.time).contains(&age).then_some(age)
    }

    fn level_calls(&self, network: &Network, control: &Control) -> bool {
        let (node, calls) = match control.trigger {
            Trigger::Below(node, level) => (node, self.levels[node] <= level + 1e-9),
            Trigger::Above(node, level) => (node, self.levels[node] >= level - 1e-9),
            Trigger::Time(_) | Trigger::Clock(_) => return false,
        };
        match network.nodes[node].kind {
            NodeKind::Tank(_) => calls,
            // EPANET compares volumes, and a reservoir's is the same at every level.
            NodeKind::Reservoir(_) => true,
            NodeKind::Junction(_) => false,
        }
    }

    fn apply(&mut self, network: &Network, link: usize, action: Action) {
        self.states[link] = self.states[link].after(action, &network.links[link].kind);
    }

    /// Whether the heads or a tank, and not the file, set a link's state, so that it is not switched.
    pub fn is_held(&self, network: &Network, link: usize) -> bool {
        let (own, state) = (&network.links[link], self.states[link]);
        let Passage { forward, backward } = self.passage(network, own);
        let is_barred = match own.kind {
            LinkKind::Pump(_) => !forward && state.status != Status::Closed,
            _ => !forward && !backward,
        };
        let lists = [&self.barred, &self.blocked, &self.forced_open, &self.stalled];
        is_barred || lists.iter().any(|list| list.contains(&link))
    }

    /// Whether a node takes water in, and whether it gives water out.
    pub fn takes_and_gives(&self, network: &Network, node: usize) -> (bool, bool) {
        let NodeKind::Tank(tank) = &network.nodes[node].kind else { return (true, true) };
        let level = self.levels[node];
        let has_room = level < tank.max_level - HEAD_TOLERANCE;
        (has_room || tank.overflows, level > tank.min_level + HEAD_TOLERANCE)
    }

    pub fn passage(&self, network: &Network, link: &Link) -> Passage {
        let (from_takes, from_gives) = self.takes_and_gives(network, link.from);
        let (to_takes, to_gives) = self.takes_and_gives(network, link.to);
        Passage { forward: from_gives && to_takes, backward: to_gives && from_takes }
    }
}
