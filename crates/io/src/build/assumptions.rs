//! What a case leaves unsaid, and what is taken in its place.

use kinepipe_model::WaveSpeed;
use kinepipe_network::{Pipe, Settings};
use kinepipe_plugin::{Kind, Parameter, Value};
use kinepipe_results::Assumption;

use super::Builder;
use crate::field::{Field, shown};

/// The most ids that are named as a subject. More are counted.
const NAMED: usize = 3;

/// What holds for a pipe that has none of these keys.
const OF_PIPES: [(&[&str], &str); 6] = [
    (&["friction"], "there is no `friction`"),
    (&["unsteady_friction"], "no `unsteady_friction` adds to the damping"),
    (&["minor_loss"], "bends and fittings have no `minor_loss`"),
    (&["elevation", "invert"], "the profile is straight from node to node"),
    (&["free_gas"], "no `free_gas` slows the waves"),
    (&["flow"], "the water fills the bore, since `flow` is not mixed"),
];

/// A statement, and the ids that it holds for.
struct Row<'a> {
    noun: &'a str,
    topic: [&'a str; 2],
    statement: String,
    ids: Vec<&'a str>,
}

/// Rows in the order of their first mention. They are few, however large the network.
#[derive(Default)]
struct Gathered<'a>(Vec<Row<'a>>);

impl<'a> Gathered<'a> {
    /// The `statement` is made only once for each noun and `topic`.
    fn add(
        &mut self,
        [noun, id]: [&'a str; 2],
        topic: [&'a str; 2],
        statement: impl Fn() -> String,
    ) {
        match self.0.iter_mut().find(|row| row.topic == topic && row.noun == noun) {
            Some(row) => row.ids.push(id),
            None => self.0.push(Row { noun, topic, statement: statement(), ids: vec![id] }),
        }
    }

    /// The defaults of the parameters that `table` leaves out. A schedule's is a state, not a guess.
    fn defaults(&mut self, owner: [&'a str; 2], table: &Field, parameters: &'a [Parameter]) {
        for parameter in parameters.iter().filter(|parameter| parameter.kind != Kind::Schedule) {
            let Parameter { name, unit, help, .. } = parameter;
            let default = parameter.default_in(table.context.case.format());
            let Some(default) = default.filter(|_| table.get(name).is_none()) else { continue };
            self.add(owner, [name, help], || {
                let value = match default {
                    Value::Number(number) => shown(*number, unit),
                    Value::Flag(flag) => flag.to_string(),
                    Value::Word(word) => word.clone(),
                    _ => "the type's own table".into(),
                };
                format!("`{name}` = {value} ({help})")
            });
        }
    }

    fn pipe(&mut self, table: &Field<'a>, pipe: &'a Pipe) {
        let owner = ["pipe", table.key];
        for (keys, statement) in OF_PIPES {
            let is_given = |key: &&str| table.get(key).is_some();
            if !keys.iter().any(is_given) {
                self.add(owner, [statement, ""], || statement.into());
            }
        }
        if let (Some(given), Some(friction)) =
            (table.get("friction"), pipe.conduit.friction.first())
        {
            self.defaults(owner, &given, friction.law.parameters());
        }
        let lining = table.get("wall").filter(|wall| {
            ["young_modulus", "material", "creep"].iter().any(|key| wall.get(key).is_some())
        });
        let (Some(given), WaveSpeed::Wall(_)) = (lining, &pipe.conduit.wave_speed) else { return };
        for (key, statement) in [
            ("young_modulus", "the wall's `young_modulus` is that typical of its material"),
            ("anchoring", "the wall has expansion joints, since no `anchoring` is given"),
            ("creep", "the wall is elastic, with no `creep`"),
        ] {
            if given.get(key).is_none() {
                self.add(owner, [statement, ""], || statement.into());
            }
        }
    }
}

impl Builder<'_> {
    pub(super) fn assumptions(&self, top: &Field, settings: &Settings) -> Vec<Assumption> {
        let mut gathered = Gathered::default();
        for (table, index) in &self.devices.entries {
            let Some(kind) = index.map(|index| &self.system.devices[index].kind) else { continue };
            gathered.defaults([kind.name(), table.key], table, kind.parameters());
        }
        let controllers = top.get("controller");
        for placed in &self.system.controls.controllers {
            if let Some(table) = controllers.as_ref().and_then(|all| all.get(&placed.id)) {
                gathered.defaults(["controller", &placed.id], &table, placed.kind.parameters());
            }
        }
        for (table, index) in &self.pipes.entries {
            index.iter().for_each(|&index| gathered.pipe(table, &self.system.pipes[index]));
        }
        let rows = gathered.0.into_iter().map(|Row { noun, statement, ids, .. }| {
            let noun = noun.replace('-', " ");
            let subject = match ids.len() {
                all if noun == "pipe" && all > 1 && all == self.system.pipes.len() => {
                    "every pipe".into()
                }
                ..=NAMED => format!("{noun} `{}`", ids.join("`, `")),
                many => format!("{many} {noun}s"),
            };
            Assumption { subject, statement }
        });
        rows.chain(self.of_the_liquid(top)).chain(self.of_the_run(top, settings)).collect()
    }

    fn of_the_liquid(&self, top: &Field) -> Option<Assumption> {
        let (fluid, table) = (&self.system.fluid, top.get("fluid"));
        let properties: [(&[&str], f64, &str); 6] = [
            (&["density", "specific_gravity", "temperature"], fluid.density, "kg/m3"),
            (&["bulk_modulus", "compressibility"], 1e-9 / fluid.compressibility, "GPa"),
            (&["kinematic_viscosity", "temperature"], fluid.kinematic_viscosity, "m2/s"),
            (&["vapour_pressure", "temperature"], 1e-3 * fluid.vapour_pressure, "kPa"),
            (&["atmospheric_pressure"], 1e-3 * fluid.atmospheric_pressure, "kPa"),
            (&["gravity"], fluid.gravity, "m/s2"),
        ];
        let is_given = |key: &&str| table.as_ref().is_some_and(|table| table.get(key).is_some());
        let unstated = properties.iter().filter(|(keys, ..)| !keys.iter().any(is_given));
        let unstated: Vec<_> = unstated
            .map(|(keys, value, unit)| format!("`{}` = {}", keys[0], shown(*value, unit)))
            .collect();
        (!unstated.is_empty()).then(|| Assumption {
            subject: "the liquid".into(),
            statement: format!(
                "as for cold water at sea level, with absolute pressures: {}",
                unstated.join(", ")
            ),
        })
    }

    fn of_the_run(&self, top: &Field, settings: &Settings) -> impl Iterator<Item = Assumption> {
        let run = top.get("run");
        let lacks = |key: &str| run.as_ref().is_none_or(|run| run.get(key).is_none());
        let trapped = settings.air_exponent.filter(|_| lacks("air_exponent"));
        let statements = [
            lacks("duration").then(|| "the `duration` is chosen by the program".into()),
            (lacks("air") && self.system.has_mixed_flow())
                .then(|| "the `air` above the water escapes freely, and is never trapped".into()),
            trapped.map(|exponent| format!("trapped air has an `air_exponent` of {exponent}")),
        ];
        let statements = statements.into_iter().flatten();
        statements.map(|statement| Assumption { subject: "the run".into(), statement })
    }
}
