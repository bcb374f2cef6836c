//! `[trigger.ID]`.

use kinepipe_control::{Condition, Signal, Source, Trigger};

use super::drives::SPAN;
use super::watch::{CLOCK, taken_out, threshold};
use super::{Quantity, Wiring};
use crate::field::{Field, Read};
use crate::keys;
use crate::units::{self, Measure};

const NEVER: Condition = Condition::Any(Vec::new());

impl Wiring<'_, '_> {
    pub(super) fn add_triggers(&mut self) -> Read<()> {
        for place in 0..self.triggers.entries.len() {
            let table = self.triggers.entries[place].0;
            table.allow(keys::names(keys::CONDITION).chain(keys::names(keys::TRIGGER)))?;
            let is_enabled = table.is_enabled()?;
            let (condition, quantity) =
                if is_enabled { self.condition(&table)? } else { (NEVER, None) };
            let reset = match table.one_of(&["reset", "repeat"])?.filter(|_| is_enabled) {
                Some(field) if field.key == "reset" => {
                    Some(reset(&field, &condition, quantity.as_ref())?)
                }
                Some(field) => field.flag()?.then(|| Condition::Not(condition.clone().into())),
                None => None,
            };
            let every = table.number_at("every", SPAN.within(1e-6, 1e9))?;
            if every.is_none() {
                table.forbid(&["at_actions"], "without `every`")?;
            }
            self.builder.system.controls.triggers.push(Trigger {
                id: table.key.into(),
                condition,
                delay: table.number_at("delay", SPAN)?.unwrap_or(0.0),
                reset,
                every,
                at_actions: table.optional("at_actions", Field::flag)?.unwrap_or(false),
                is_quiet: table.is_imported() || !is_enabled,
                unit: quantity.map(|quantity| quantity.like.unit).unwrap_or_default(),
            });
        }
        Ok(())
    }

    /// The condition in `table`, and what it compares if it is one comparison.
    fn condition(&mut self, table: &Field) -> Read<(Condition, Option<Quantity>)> {
        let Some(key) = table.one_of(&["watch", "all", "any", "not", "after"])? else {
            return Err(table
                .error("this watches nothing")
                .with_remedy("add watch = { node = \"NODE\" }, with `above` or `below`"));
        };
        if key.key == "watch" {
            return self.comparison(table, &key);
        }
        table.forbid(&["above", "below", "at", "minus", "times"], "without `watch`")?;
        let mut part = |field: &Field| {
            field.allow(keys::names(keys::CONDITION))?;
            self.condition(field).map(|part| part.0)
        };
        let condition = match key.key {
            "after" => Condition::After(self.triggers.place(&key)?),
            "not" => Condition::Not(part(&key)?.into()),
            _ => {
                let parts: Vec<_> =
                    key.elements()?.map(|field| part(&field)).collect::<Read<_>>()?;
                if parts.is_empty() && !key.is_imported() {
                    return Err(key
                        .error("this list is empty, so it watches nothing")
                        .with_remedy("list the conditions"));
                }
                if key.key == "all" { Condition::All(parts) } else { Condition::Any(parts) }
            }
        };
        Ok((condition, None))
    }

    fn comparison(&mut self, table: &Field, watch: &Field) -> Read<(Condition, Option<Quantity>)> {
        let bound = table.one_of(&["above", "below", "at"])?;
        let bound = bound.ok_or_else(|| {
            table.key_error("this has no threshold").with_remedy("add `above` or `below`")
        })?;
        let minus = table.optional("minus", |field| self.watch(field))?;
        let (Some((signal, mut quantity)), false) =
            (self.watch(watch)?, matches!(minus, Some(None)))
        else {
            if !watch.is_imported() {
                return Err(taken_out(watch));
            }
            watch.warn(|| "this watches a place that is taken out, so it never holds".into());
            return Ok((NEVER, None));
        };
        if bound.key == "at" {
            table.forbid(&["minus", "times"], "with `at`")?;
            return match signal.0 {
                Source::Time => Ok((Condition::At(signal.0, bound.number(SPAN)?), None)),
                Source::Clock(_) => Ok((Condition::At(signal.0, bound.number(CLOCK)?), None)),
                _ => Err(bound
                    .key_error("only a time or a clock is watched with `at`")
                    .with_remedy("use `above` or `below`")),
            };
        }
        let (mut signals, times) = (vec![signal], table.number_at("times", Measure::of(""))?);
        match minus.flatten() {
            Some((_, other))
                if times.is_none() && !units::same(&other.like.unit, &quantity.like.unit) =>
            {
                let cause = format!(
                    "`watch` is {}, but `minus` is {}",
                    quantity.described(),
                    other.described()
                );
                return Err(table.key_error(cause).with_remedy("give both the same `quantity`"));
            }
            Some((Signal(source, factor), _)) => {
                signals.push(Signal(source, -factor * times.unwrap_or(1.0)));
                quantity.elevation = 0.0;
            }
            None => table.forbid(&["times"], "without `minus`")?,
        }
        let compare = if bound.key == "above" { Condition::Above } else { Condition::Below };
        Ok((compare(signals, threshold(&bound, &quantity)?), Some(quantity)))
    }
}

/// What arms a trigger again: the value at `field`, passed the other way.
fn reset(field: &Field, condition: &Condition, quantity: Option<&Quantity>) -> Read<Condition> {
    let Some(((signals, bound), quantity)) = condition.comparison().zip(quantity) else {
        return Err(field
            .key_error("`reset` needs one `watch`, with `above` or `below`")
            .with_remedy("write repeat = true"));
    };
    let (value, signals) = (threshold(field, quantity)?, signals.to_vec());
    match condition {
        Condition::Above(..) if value <= bound => Ok(Condition::Below(signals, value)),
        Condition::Below(..) if value >= bound => Ok(Condition::Above(signals, value)),
        _ => Err(field
            .error("the trigger would be armed again while it still holds")
            .with_remedy("put `reset` on the other side of the threshold")),
    }
}
