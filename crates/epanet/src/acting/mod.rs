//! Controls and rules that act during the run: each is a trigger, and its links follow it.

mod conditions;

use std::collections::{BTreeMap, HashSet};

use conditions::Conditions;

use crate::network::{Action, LinkKind, Network, Status, ValveKind};
use crate::start::Start;
use crate::units::{GRAVITY, WATER_DENSITY};
use crate::{InputError, Layer, NetworkFile};

/// A setting that no pressure reaches, Pa, and one that no discharge does, m³/s.
const OUT_OF_REACH: [f64; 2] = [1e8, 1e3];

/// The times that a case gives for pumps and for valves to move, s.
pub(super) type RampTimes = [Option<f64>; 2];

/// An action on a link: its trigger, whether it is taken while that holds or unless, and what it does.
struct Order {
    trigger: String,
    holds: bool,
    action: Action,
}

/// The triggers of a network, and what they do to each link.
pub(super) struct Switched<'a> {
    file: &'a NetworkFile,
    network: &'a Network<'a>,
    start: &'a Start,
    /// For each link, the order that prevails first.
    orders: BTreeMap<usize, Vec<Order>>,
}

/// The key that holds a link's setting.
fn setting_key(kind: &LinkKind) -> Option<&'static str> {
    let LinkKind::Valve(valve) = kind else {
        return matches!(kind, LinkKind::Pump(_)).then_some("speed");
    };
    match valve.kind {
        ValveKind::PressureReducing | ValveKind::PressureSustaining => Some("set_pressure"),
        ValveKind::PressureBreaker => Some("pressure_drop"),
        ValveKind::FlowControl => Some("set_discharge"),
        ValveKind::Throttle => Some("loss_coefficient"),
        ValveKind::Positional => Some("opening"),
        ValveKind::GeneralPurpose => None,
    }
}

impl<'a> Switched<'a> {
    /// Adds the triggers to `layer`, if controls act.
    pub fn new(
        file: &'a NetworkFile,
        network: &'a Network,
        start: &'a Start,
        layer: &mut Layer,
    ) -> Result<Self, InputError> {
        let mut switched = Self { file, network, start, orders: BTreeMap::new() };
        if start.acting.is_none() {
            return Ok(switched);
        }
        let mut orders: BTreeMap<_, Vec<_>> = BTreeMap::new();
        // Of two controls the later wins, and any control wins over a rule.
        for (index, control) in network.controls.iter().enumerate().rev() {
            if let Some(table) =
                (Conditions { switched: &switched, line: control.line }).of_control(control)
            {
                let trigger = format!("control-{}", index + 1);
                layer.add("trigger", &trigger, table);
                orders.entry(control.link).or_default().push(Order {
                    trigger,
                    holds: true,
                    action: control.action,
                });
            }
        }
        let mut rules: Vec<_> = network.rules.iter().collect();
        rules.sort_by(|a, b| b.priority.total_cmp(&a.priority));
        let mut taken = HashSet::new();
        let mut add = |mut id: String, mut table: Layer| {
            while !taken.insert(id.clone()) {
                id.push('\'');
            }
            table.set("every", network.options.rule_step()).set("at_actions", true);
            layer.add("trigger", &id, table);
            id
        };
        for rule in rules {
            if let Some(fault) = &rule.fault {
                return Err(fault.clone());
            }
            let conditions = Conditions { switched: &switched, line: rule.line };
            let trigger = add(format!("rule-{}", rule.id), conditions.of_rule(rule));
            for (branch, holds) in rule.branches.iter().zip([true, false]) {
                for &(link, action) in branch {
                    // A rule opens only a link that is closed, and leaves another's setting alone.
                    let order = if action == Action::Open && switched.has_settings(link) {
                        let parts = [
                            conditions.when(holds, conditions.of_rule(rule)),
                            conditions.status(link, Status::Closed),
                        ];
                        let id = format!("{trigger}-opens-{}", network.links[link].id);
                        Order { trigger: add(id, conditions.all(parts)), holds: true, action }
                    } else {
                        Order { trigger: trigger.clone(), holds, action }
                    };
                    orders.entry(link).or_default().push(order);
                }
            }
        }
        orders.retain(|&link, _| !start.is_held(network, link));
        switched.orders = orders;
        Ok(switched)
    }

    /// Whether a link can be anything but plainly open or closed.
    fn has_settings(&self, link: usize) -> bool {
        let (state, kind) = (self.start.states[link], &self.network.links[link].kind);
        let mut settings = self.network.actions().filter_map(|(own, action)| match action {
            Action::Set(setting) if own == link => Some(setting),
            _ => None,
        });
        match kind {
            LinkKind::Pump(_) => {
                settings.chain([state.setting]).any(|speed| speed != 0.0 && speed != 1.0)
            }
            _ => {
                setting_key(kind).is_some()
                    && (state.status == Status::Active || settings.next().is_some())
            }
        }
    }

    /// A setting as its key has it.
    fn in_si(&self, link: usize, setting: f64) -> f64 {
        let weight = WATER_DENSITY * self.network.options.specific_gravity * GRAVITY;
        let is_pressure =
            setting_key(&self.network.links[link].kind).is_some_and(|key| key.contains("pressure"));
        if is_pressure { setting * weight } else { setting }
    }

    /// What an action gives the setting's key of a link, unless it leaves that alone.
    fn setting_after(&self, link: usize, action: Action) -> Option<f64> {
        match (action, &self.network.links[link].kind) {
            (Action::Set(setting), _) => Some(self.in_si(link, setting)),
            (Action::Open, LinkKind::Valve(valve)) => Some(match valve.kind {
                ValveKind::PressureReducing => OUT_OF_REACH[0],
                ValveKind::PressureSustaining => -OUT_OF_REACH[0],
                ValveKind::FlowControl => OUT_OF_REACH[1],
                ValveKind::Throttle => valve.minor_loss,
                _ => 0.0,
            }),
            _ => None,
        }
    }

    /// Has the keys in a link's `table` follow its controls and rules.
    pub fn drive(&self, link: usize, table: &mut Layer) {
        let Some(orders) = self.orders.get(&link) else { return };
        let (kind, state) = (&self.network.links[link].kind, self.start.states[link]);
        let is_pump = matches!(kind, LinkKind::Pump(_));
        let main = if is_pump { "speed" } else { "opening" };
        let position = |action| match state.after(action, kind) {
            after if after.status == Status::Closed => Some(0.0),
            after if setting_key(kind) == Some(main) && action != Action::Open => {
                Some(after.setting)
            }
            _ => Some(1.0),
        };
        let initial = table.take_number(main).unwrap_or(1.0);
        table
            .set(main, self.actions(link, main, initial, position))
            .set_if(is_pump, "isolates", true);

        let Some(key) = setting_key(kind).filter(|&key| key != main) else { return };
        let sets = orders.iter().any(|order| matches!(order.action, Action::Set(_)));
        let opens =
            orders.iter().any(|order| order.action == Action::Open) && state.status != Status::Open;
        if sets || opens {
            let open = self.setting_after(link, Action::Open).filter(|_| table.take("active"));
            let initial = open.or(table.take_number(key)).unwrap_or_default();
            table.set(
                key,
                self.actions(link, key, initial, |action| self.setting_after(link, action)),
            );
        }
    }

    fn actions(
        &self,
        link: usize,
        key: &str,
        initial: f64,
        value: impl Fn(Action) -> Option<f64>,
    ) -> Layer {
        let blank = || self.file.layer(self.network.links[link].line);
        let actions = self.orders[&link].iter().filter_map(|order| {
            let mut entry = blank();
            entry
                .set(if order.holds { "while" } else { "unless" }, order.trigger.clone())
                .set("to", value(order.action)?);
            Some(entry)
        });
        let mut table = blank();
        table.set("initial", initial).set("actions", Vec::from_iter(actions));
        // A regulator's own stroke time paces it when its setting changes.
        let times = self.start.acting.filter(|_| !key.starts_with("set_"));
        if let Some(time) = times.and_then(|times| times[usize::from(key != "speed")]) {
            table.set("ramp_time", time);
        }
        table
    }
}
