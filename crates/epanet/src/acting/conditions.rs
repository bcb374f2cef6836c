//! The conditions of controls and rules, as the keys of a trigger.

use std::f64::consts::FRAC_PI_4;

use super::{Switched, setting_key};
use crate::Layer;
use crate::network::{Control, LinkKind, NodeKind, Status, Trigger};
use crate::rule::{Premise, Relation, Rule, Variable};
use crate::units::DAY;

/// A pump or valve that has moved by less than this share of its range still counts as at its end.
const MOVED: f64 = 0.01;
/// EPANET counts whole seconds.
const HALF_A_SECOND: f64 = 0.5;

/// Writes conditions whose keys come from one line of the file.
pub(super) struct Conditions<'a> {
    pub switched: &'a Switched<'a>,
    pub line: &'a str,
}

impl Conditions<'_> {
    fn with(&self, key: &'static str, value: impl Into<kinepipe_io::import::LayerValue>) -> Layer {
        let mut table = self.switched.file.layer(self.line);
        table.set(key, value);
        table
    }

    pub fn all(&self, parts: impl IntoIterator<Item = Layer>) -> Layer {
        self.with("all", Vec::from_iter(parts))
    }

    fn any(&self, parts: impl IntoIterator<Item = Layer>) -> Layer {
        self.with("any", Vec::from_iter(parts))
    }

    /// The condition if it is to hold, and otherwise its opposite.
    pub fn when(&self, holds: bool, condition: Layer) -> Layer {
        if holds { condition } else { self.with("not", condition) }
    }

    fn constant(&self, holds: bool) -> Layer {
        if holds { self.all([]) } else { self.any([]) }
    }

    /// A table that watches one thing at a place.
    fn watch(
        &self,
        (kind, id): (&'static str, String),
        what: &'static str,
        name: &'static str,
    ) -> Layer {
        let mut place = self.with(kind, id);
        place.set(what, name).set_if(kind == "pipe" && what == "quantity", "at", 0.0);
        self.with("watch", place)
    }

    fn link(&self, link: usize, what: &'static str, name: &'static str) -> Layer {
        let link = &self.switched.network.links[link];
        let kind = if matches!(link.kind, LinkKind::Pipe(_)) { "pipe" } else { "device" };
        self.watch((kind, link.id.into()), what, name)
    }

    fn device_at(&self, node: usize) -> (&'static str, String) {
        let node = &self.switched.network.nodes[node];
        let prefix = match node.kind {
            NodeKind::Junction(_) => "demand",
            NodeKind::Reservoir(_) => "reservoir",
            NodeKind::Tank(_) => "tank",
        };
        ("device", format!("{prefix}-{}", node.id))
    }

    /// That the head at a node is above, or else below, this height over it.
    fn height(&self, node: usize, above: bool, height: f64) -> Layer {
        let own = &self.switched.network.nodes[node];
        match own.kind {
            NodeKind::Tank(_) => {
                passes(self.watch(self.device_at(node), "output", "level"), above, height)
            }
            _ => passes(
                self.watch(("node", own.id.into()), "quantity", "head"),
                above,
                own.elevation + height,
            ),
        }
    }

    fn time(&self, is_clock: bool) -> Layer {
        let Switched { network, start, .. } = self.switched;
        match is_clock {
            true => self.with(
                "watch",
                self.with("clock", (network.options.clock_start + start.time) % DAY),
            ),
            false => self.with("watch", "time"),
        }
    }

    /// That a time since EPANET's zero, or of the day, has just come. None if it never will.
    fn moment(&self, is_clock: bool, time: f64) -> Option<Layer> {
        let (mut table, time) = (
            self.time(is_clock),
            if is_clock { time % DAY } else { time - self.switched.start.time },
        );
        table.set("at", time);
        (is_clock || time > 0.0).then_some(table)
    }

    /// None if the control cannot act after the start.
    pub fn of_control(&self, control: &Control) -> Option<Layer> {
        match control.trigger {
            Trigger::Time(time) => self.moment(false, time),
            Trigger::Clock(time) => self.moment(true, time),
            Trigger::Below(node, _) | Trigger::Above(node, _)
                if matches!(self.switched.network.nodes[node].kind, NodeKind::Reservoir(_)) =>
            {
                Some(self.constant(true))
            }
            Trigger::Below(node, height) => Some(self.height(node, false, height)),
            Trigger::Above(node, height) => Some(self.height(node, true, height)),
        }
    }

    pub fn of_rule(&self, rule: &Rule) -> Layer {
        self.all(
            rule.premises.iter().map(|group| self.any(group.iter().map(|it| self.premise(it)))),
        )
    }

    fn premise(&self, &Premise { variable, relation, value, tolerance }: &Premise) -> Layer {
        let is_time = matches!(variable, Variable::Time | Variable::Clock);
        // EPANET's `<` and `>` let a value within the tolerance pass, and its `<=` and `>=` do not.
        let slack = if is_time { -HALF_A_SECOND } else { tolerance };
        let compare = |above, bound| self.comparison(variable, above, bound);
        let equal = match relation {
            Relation::Below => return compare(false, value + slack),
            Relation::AtMost => return compare(false, value - slack),
            Relation::Above => return compare(true, value - slack),
            Relation::AtLeast => return compare(true, value + slack),
            _ if is_time => {
                self.moment(variable == Variable::Clock, value).unwrap_or(self.constant(false))
            }
            _ => match variable {
                Variable::Is(link, status) => self.status(link, status),
                _ => self.all([compare(true, value - slack), compare(false, value + slack)]),
            },
        };
        self.when(relation == Relation::Equal, equal)
    }

    /// That a variable is above a bound, or else below it.
    fn comparison(&self, variable: Variable, above: bool, bound: f64) -> Layer {
        let Switched { network, start, .. } = self.switched;
        let known = |value: f64| self.constant(if above { value > bound } else { value < bound });
        let demand = |node: usize| match &network.nodes[node].kind {
            NodeKind::Junction(junction) => Some(network.demand(junction, start.time)),
            _ => None,
        };
        match variable {
            Variable::Time => passes(self.time(false), above, bound - start.time),
            Variable::Clock => passes(self.time(true), above, bound),
            Variable::AllDemands => {
                known((0..network.nodes.len()).filter_map(demand).filter(|it| *it > 0.0).sum())
            }
            Variable::Demand(node) if demand(node) == Some(0.0) => known(0.0),
            Variable::Demand(node) => {
                passes(self.watch(self.device_at(node), "quantity", "discharge"), above, bound)
            }
            Variable::Head(node) => self.height(node, above, bound - network.nodes[node].elevation),
            Variable::Height(node) => self.height(node, above, bound),
            Variable::TimeTo(node, fills) => self.time_to(node, fills, above, bound),
            Variable::Flow(link) => {
                let ways = [(true, bound), (false, -bound)];
                let beyond = ways.map(|(way, bound)| {
                    passes(self.link(link, "quantity", "discharge"), way, bound)
                });
                self.when(above, self.any(beyond))
            }
            Variable::Setting(link) => match setting_key(&network.links[link].kind) {
                Some(key) => {
                    passes(self.link(link, "setting", key), above, self.switched.in_si(link, bound))
                }
                None => self.constant(false),
            },
            Variable::Is(..) => self.constant(false),
        }
    }

    /// A tank fills within a time T if its level, plus T times its inflow over its area, passes the top.
    fn time_to(&self, node: usize, fills: bool, longer: bool, time: f64) -> Layer {
        let NodeKind::Tank(tank) = &self.switched.network.nodes[node].kind else {
            return self.constant(false);
        };
        let area = match tank.volume.as_deref() {
            Some([first, .., last]) => (last[1] - first[1]) / (last[0] - first[0]),
            _ => FRAC_PI_4 * tank.diameter * tank.diameter,
        };
        let (kind, id) = self.device_at(node);
        let mut inflow = self.with(kind, id);
        inflow.set("quantity", "discharge");
        let mut ahead =
            self.height(node, fills != longer, if fills { tank.max_level } else { tank.min_level });
        ahead.set("minus", inflow.clone()).set("times", -time / area);
        self.all([
            passes(self.with("watch", inflow), fills, if fills { 1e-8 } else { -1e-8 }),
            ahead,
        ])
    }

    pub fn status(&self, link: usize, status: Status) -> Layer {
        let kind = &self.switched.network.links[link].kind;
        let open = match kind {
            LinkKind::Pump(_) => passes(self.link(link, "output", "speed"), true, MOVED),
            LinkKind::Pipe(pipe) if pipe.check_valve => {
                passes(self.link(link, "quantity", "discharge"), true, 1e-8)
            }
            _ => passes(self.link(link, "setting", "opening"), true, MOVED),
        };
        let regulates = matches!(setting_key(kind), Some("set_pressure" | "set_discharge"));
        let area = |above, bound| passes(self.link(link, "output", "flow_area"), above, bound);
        match (status, regulates) {
            (Status::Closed, true) => area(false, 1e-6),
            (Status::Open, true) => area(true, 1.0 - 1e-6),
            (Status::Active, true) => self.all([area(true, 1e-6), area(false, 1.0 - 1e-6)]),
            (Status::Closed, false) => self.when(false, open),
            // Other valves are open or active as they were at the start.
            (_, false) if matches!(kind, LinkKind::Valve(_)) => {
                let works = self.switched.start.states[link].status == Status::Active;
                self.all([open, self.constant(works == (status == Status::Active))])
            }
            (Status::Open, false) => open,
            (Status::Active, false) => self.constant(false),
        }
    }
}

fn passes(mut watch: Layer, above: bool, bound: f64) -> Layer {
    watch.set(if above { "above" } else { "below" }, bound);
    watch
}
