//! A key that a trigger or a controller drives.

use kinepipe_control::{Action, Cue, Drive, Driver, Occasion, Owner};
use kinepipe_plugin::Kind;

use super::{Quantity, Wiring};
use crate::field::{Field, Read};
use crate::keys;
use crate::units::{self, Measure};

/// A delay, or another span of time.
pub(super) const SPAN: Measure = Measure::of("s").within(0.0, 1e9);

/// The times that actions are assumed to take up and down a key's range, s. Other keys jump.
const ASSUMED_RAMPS: [(&str, [f64; 2]); 4] = [
    ("speed", [2.0, 10.0]),
    ("opening", [30.0; 2]),
    ("loss_coefficient", [30.0; 2]),
    ("pressure_drop", [30.0; 2]),
];

const OCCASIONS: [(&str, Occasion); 3] =
    [("after", Occasion::After), ("while", Occasion::While), ("unless", Occasion::Unless)];

impl Wiring<'_, '_> {
    pub(super) fn add_drive(
        &mut self,
        field: &Field,
        (owner, parameter): (Owner, usize),
        quantity: &Quantity,
    ) -> Read<()> {
        let key =
            field.one_of(keys::DRIVERS)?.ok_or_else(|| field.missing("after", "\"TRIGGER\""))?;
        let driver = match (&quantity.like.kind, key.key) {
            (Kind::EventTime, _) => {
                field.allow(["after", "delay"].into_iter())?;
                Driver::EventTime(self.cue(field, &key)?)
            }
            (_, "after") => {
                field.allow(keys::names(keys::TABLE).chain(["after", "delay"]))?;
                field
                    .one_of(&keys::SOURCES)?
                    .ok_or_else(|| field.missing("points", "[[0, 0], [2, 1]]"))?;
                Driver::Table(
                    self.cue(field, &key)?,
                    field.table_from_source([SPAN, quantity.measure()])?,
                )
            }
            (_, "controller") => {
                field.allow(["controller"].into_iter())?;
                Driver::Controller(self.controller_for(&key, quantity)?)
            }
            _ => self.actions(field, &key, quantity)?,
        };
        let bounds = quantity.like.range;
        let range =
            [if bounds.excludes_low { bounds.low.next_up() } else { bounds.low }, bounds.high];
        let drive = Drive { owner, parameter, range, driver, imported: key.is_imported() };
        drive
            .driver
            .values()
            .try_for_each(|value| quantity.like.check(&value.into()))
            .map_err(|error| field.error(error.to_string()))?;
        self.builder.system.controls.drives.push(drive);
        Ok(())
    }

    fn cue(&self, field: &Field, after: &Field) -> Read<Cue> {
        Ok(Cue {
            trigger: self.triggers.place(after)?,
            delay: field.number_at("delay", SPAN)?.unwrap_or(0.0),
        })
    }

    /// The controller that `name` gives, which takes its output's unit from the key that it drives.
    pub(super) fn controller_for(&mut self, name: &Field, quantity: &Quantity) -> Read<usize> {
        let index = self.controllers.place(name)?;
        let first = self.outputs[index].get_or_insert_with(|| quantity.clone());
        if units::same(&first.like.unit, &quantity.like.unit) {
            return Ok(index);
        }
        let cause = format!(
            "this controller drives {}, and so cannot drive {}",
            first.described(),
            quantity.described()
        );
        Err(name.error(cause).with_remedy("give each key a controller of its own"))
    }

    fn actions(&self, field: &Field, list: &Field, quantity: &Quantity) -> Read<Driver> {
        field.allow(["actions", "initial", "ramp_time"].into_iter())?;
        let mut actions = Vec::new();
        for entry in list.elements()? {
            entry.allow(keys::names(keys::ACTION))?;
            let trigger = entry.one_of(&OCCASIONS.map(|each| each.0))?;
            let trigger = trigger.ok_or_else(|| entry.missing("after", "\"TRIGGER\""))?;
            let occasion = OCCASIONS
                .iter()
                .find(|each| each.0 == trigger.key)
                .map_or(Occasion::After, |each| each.1);
            let to = entry.require("to", "the value to move to")?.number(quantity.measure())?;
            actions.push(Action { occasion, trigger: self.triggers.place(&trigger)?, to });
        }
        let given = field.optional("ramp_time", |time| match time.list() {
            Ok(_) => time.pair(&[SPAN; 2], "a time, or the times up and down, such as [2, 10]"),
            Err(_) => time.number(SPAN).map(|time| [time; 2]),
        })?;
        let assumed =
            ASSUMED_RAMPS.iter().find(|ramp| ramp.0 == quantity.like.name).map(|ramp| ramp.1);
        Ok(Driver::Actions {
            start: field
                .require("initial", "its value at the start")?
                .number(quantity.measure())?,
            ramp_times: given.or(assumed).unwrap_or_default(),
            is_assumed: given.is_none() && assumed.is_some(),
            actions,
        })
    }
}
