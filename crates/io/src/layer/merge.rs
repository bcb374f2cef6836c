//! How a later layer is laid over an earlier one.

use std::collections::HashMap;

use super::{Entry, Item, Map, Value};

/// What a table describes, which decides its rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Case,
    Run,
    Fluid,
    Defaults,
    Pipes,
    Pipe,
    Section,
    Friction,
    Devices,
    Device,
    Probes,
    Triggers,
    Trigger,
    /// A probe, or the place that a signal reads.
    Place,
    /// Nodes, and whatever else has no rule.
    Plain,
    /// A table that may be `{ file = … }`.
    Other,
}

/// Groups of keys that stand for each other. A key drives out the other groups of its set.
type Alternatives = &'static [&'static [&'static str]];

impl Role {
    fn inner(self, key: &str) -> Self {
        match (self, key) {
            (Self::Case, "run") => Self::Run,
            (Self::Case, "fluid") => Self::Fluid,
            (Self::Case, "defaults") => Self::Defaults,
            (Self::Case, "pipe") => Self::Pipes,
            (Self::Case, "trigger") => Self::Triggers,
            (Self::Triggers, _) => Self::Trigger,
            (Self::Case, "device" | "controller") => Self::Devices,
            (Self::Case, "probe") => Self::Probes,
            (Self::Pipes, _) | (Self::Defaults, "pipe") => Self::Pipe,
            (Self::Pipe, "section") => Self::Section,
            (Self::Pipe, "friction" | "unsteady_friction") => Self::Friction,
            (Self::Devices | Self::Defaults, _) => Self::Device,
            (Self::Probes | Self::Device | Self::Trigger, _) => Self::Place,
            (Self::Case | Self::Plain, _) => Self::Plain,
            _ => Self::Other,
        }
    }

    fn alternatives(self) -> &'static [Alternatives] {
        const TABLE: Alternatives = &[
            &["points"],
            &["file", "csv", "sheet", "column", "x_column", "decimal", "dates", "start"],
        ];
        const FILE: Alternatives = &[&["file"], &["csv"]];
        const DRIVER: Alternatives = &[
            &["controller"],
            &["actions", "initial", "ramp_time"],
            &[
                "after", "delay", "points", "file", "csv", "sheet", "column", "x_column", "unit",
                "x_unit",
            ],
        ];
        match self {
            Self::Trigger => &[
                &[&["above"], &["below"], &["at"]],
                &[
                    &["watch", "minus", "times", "above", "below", "at"],
                    &["all"],
                    &["any"],
                    &["not"],
                    &["after"],
                ],
                &[&["reset"], &["repeat"]],
            ],
            Self::Run => &[&[&["time_step"], &["cell_length"], &["cells"]]],
            Self::Fluid => &[
                &[&["compressibility"], &["bulk_modulus"]],
                &[&["density"], &["specific_gravity"]],
            ],
            Self::Pipe => &[&[&["wall"], &["wave_speed"]], &[&["diameter"], &["section"]]],
            Self::Section => &[
                &[&["diameter"], &["area"]],
                &[&["widths", "perimeters", "open", "scale"], &["area", "perimeter", "centroid"]],
            ],
            Self::Device => &[
                &[&["node"], &["from", "to"]],
                &[&["curve"], &["curve_name"]],
                &[&["loss_coefficient"], &["kv"], &["cv"]],
            ],
            Self::Place => &[
                &[&["node"], &["pipe", "at", "force"], &["device", "output"]],
                &[&["at"], &["force"]],
                &[&["quantity"], &["output"], &["setting"]],
                TABLE,
                FILE,
                DRIVER,
            ],
            Self::Other => &[TABLE, FILE, DRIVER],
            _ => &[],
        }
    }

    /// The key whose change starts the table afresh.
    fn kind_key(self) -> Option<&'static str> {
        match self {
            Self::Device => Some("type"),
            Self::Friction => Some("law"),
            Self::Section => Some("shape"),
            _ => None,
        }
    }

    /// Whether `later` gives an alternative to `key`.
    fn displaces(self, later: &Map, key: &str) -> bool {
        self.alternatives().iter().any(|groups| {
            let mut rivals = groups.iter().filter(|group| !group.contains(&key)).copied().flatten();
            groups.iter().any(|group| group.contains(&key))
                && rivals.any(|rival| later.get(rival).is_some_and(|item| !item.only_unsets()))
        })
    }
}

/// What a device keeps when its type changes.
const PLACEMENT: [&str; 5] = ["node", "from", "to", "enabled", "vertices"];

impl Map {
    /// Lays `later` over this table, key by key. Keys keep the place where they first appeared.
    pub fn overlay(&mut self, later: Map, role: Role) {
        if let Some(key) = role.kind_key()
            && self.text(key).zip(later.text(key)).is_some_and(|(old, new)| old != new)
        {
            self.entries.retain(|entry| role == Role::Device && PLACEMENT.contains(&&*entry.key));
        }
        if !role.alternatives().is_empty() {
            self.entries.retain(|entry| !role.displaces(&later, &entry.key));
        }
        let places = self.places_of(&later);
        for (entry, place) in later.entries.into_iter().zip(places) {
            match place {
                Some(place) => self.entries[place].item.overlay(entry.item, role.inner(&entry.key)),
                None => self.entries.push(entry),
            }
        }
    }

    /// Fills in what this table does not set from `defaults`, as if they were the earlier layer,
    /// and marks those of them that it takes.
    pub fn inherit(&mut self, defaults: &Map, role: Role, taken: &mut [bool]) {
        for (default, taken) in defaults.entries.iter().zip(taken) {
            if role.displaces(self, &default.key) {
                continue;
            }
            match self.entries.iter_mut().find(|entry| entry.key == default.key) {
                Some(Entry { item: own @ Item { value: Value::Map(_), .. }, .. }) => {
                    let (span, before) = (own.span, own.keys());
                    let later = std::mem::replace(own, default.item.clone());
                    own.overlay(later, role.inner(&default.key));
                    own.span = span;
                    *taken |= own.keys() > before;
                }
                Some(_) => {}
                None => {
                    self.entries.push(default.clone());
                    *taken = true;
                }
            }
        }
    }

    /// Where each key of `later` stands in this table.
    fn places_of(&self, later: &Map) -> Vec<Option<usize>> {
        let keys = later.entries.iter().map(|entry| &*entry.key);
        if later.entries.len() <= 16 {
            return keys.map(|key| self.entries.iter().position(|own| own.key == key)).collect();
        }
        let index: HashMap<&str, usize> =
            self.entries.iter().enumerate().map(|(place, entry)| (&*entry.key, place)).collect();
        keys.map(|key| index.get(key).copied()).collect()
    }
}

impl Item {
    pub(super) fn keys(&self) -> usize {
        if let Value::Map(map) = &self.value { map.entries.len() } else { 0 }
    }

    fn overlay(&mut self, later: Item, role: Role) {
        if later.unsets() {
            *self = later;
            return self.mark_used();
        }
        // `friction = "none"` is short for `{ law = "none" }`.
        if let (Role::Friction, Value::Text(_), Value::Map(_)) = (role, &self.value, &later.value) {
            self.value = Map::default().with("law", self.value.clone(), self.span).into();
        }
        match (&mut self.value, later) {
            (Value::Map(own), Item { value: Value::Map(later), .. }) => own.overlay(later, role),
            (_, later) => *self = later,
        }
    }
}
