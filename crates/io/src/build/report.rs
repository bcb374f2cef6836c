//! `[report]`: the title block, and the units in which results are shown.

use std::collections::HashMap;

use kinepipe_results::{Setting, Shown, Units};

use crate::field::{Context, Field, Read};
use crate::keys;
use crate::layer::{Item, Map, Value};
use crate::units::{Measure, split_number};

/// Keys whose units say nothing of how the rest is written.
const APART: [&str; 9] = [
    "title",
    "report",
    "fluid",
    "wall",
    "roughness",
    "coordinates",
    "vertices",
    "sweep",
    "scenario",
];

/// The keys that name the job, in the order of a title block.
pub(super) fn title_block(top: &Field) -> Read<Vec<Setting>> {
    let Some(report) = top.get("report") else { return Ok(Vec::new()) };
    let mut given = Vec::new();
    for key in keys::names(keys::REPORT).filter(|&key| key != "units") {
        given.extend(report.optional(key, Field::text)?.map(|text| (key.into(), text.into())));
    }
    Ok(Setting::list(&given))
}

/// For each kind of quantity: what `[report]` says, else the network, else most of the case's values.
pub(super) fn units(context: &Context, tree: &Map) -> Read<Units> {
    let top = Field::top(context, tree);
    let weight = context.fluid.pressure_of(1.0);
    let report = top.get("report");
    report.iter().try_for_each(|report| report.allow(keys::names(keys::REPORT)))?;
    let stated = report.as_ref().and_then(|report| report.get("units"));
    if let Some(system) = stated.filter(|stated| !stated.is_table()) {
        return Ok(Units::new(system.choice(keys::SYSTEMS)?.iter().copied(), weight));
    }
    stated.iter().try_for_each(|table| table.allow(keys::names(keys::UNITS)))?;
    let mut tally = Tally { context, counts: HashMap::new() };
    tally.table(tree);
    let mut chosen = Vec::new();
    for (kind, ..) in Units::KINDS {
        let field = stated.as_ref().and_then(|table| table.get(kind));
        let names: Vec<_> = keys::unit_names(kind).into_iter().map(|name| (name, name)).collect();
        let (given, written) = (field.map(|it| it.choice(&names)).transpose()?, tally.usual(kind));
        // A network has no ratings, so a case that gives some in the same system decides.
        let in_feet = chosen.contains(&("length", "ft"));
        let prevails = |name: &&str| {
            kind == "pressure"
                && field.is_some_and(|field| field.is_imported())
                && ["psi", "ft"].contains(name) == in_feet
        };
        chosen.extend(written.filter(prevails).or(given).or(written).map(|name| (kind, name)));
    }
    Ok(Units::new(chosen, weight))
}

/// How often the case's own values are written in each unit.
struct Tally<'a> {
    context: &'a Context<'a>,
    /// By the kind that the key suggests if the unit is one of length, and by the unit as written.
    counts: HashMap<(&'static str, &'a str), usize>,
}

impl<'a> Tally<'a> {
    fn table(&mut self, table: &'a Map) {
        for entry in table.entries.iter().filter(|entry| !APART.contains(&&*entry.key)) {
            self.item(&entry.key, &entry.item);
        }
    }

    fn item(&mut self, key: &str, item: &'a Item) {
        let unit = match &item.value {
            Value::Map(table) => {
                let stated = ["unit", "x_unit"].into_iter().filter_map(|name| table.text(name));
                stated.for_each(|unit| self.count(key, unit));
                return self.table(table);
            }
            _ if self.context.origins.network == Some(item.span.source) => return,
            // A bare number in a list may be a time, or be in the list's own `unit`.
            Value::List(items) => {
                let stated = items.iter().filter(|item| !matches!(item.value, Value::Number(_)));
                return stated.for_each(|item| self.item(key, item));
            }
            Value::Number(0.0) => return,
            Value::Number(_) if ["length", "elevation", "head"].contains(&key) => "m",
            Value::Number(_) if key == "discharge" => "m3/s",
            Value::Text(text) if key == "pressure_rating" && text.starts_with("PN") => "bar",
            Value::Text(text) => split_number(text.trim()).map_or("", |(_, unit)| unit),
            _ => return,
        };
        self.count(key, unit);
    }

    fn count(&mut self, key: &str, unit: &'a str) {
        let kind = ["diameter", "pressure"].into_iter().find(|kind| key.contains(kind));
        *self.counts.entry((kind.unwrap_or("length"), unit)).or_default() += 1;
    }

    /// The name of the unit that most values of this kind have.
    fn usual(&self, kind: &str) -> Option<&'static str> {
        let measured = |si: &str, choices: &'static [Shown], unit: &str| {
            let size = Measure::of(si).conversion(unit, &self.context.fluid).ok()?.apply(1.0);
            choices.iter().find(|choice| (choice.1 / size - 1.0).abs() < 1e-4).map(|it| it.0)
        };
        let &(_, si, choices) = Units::KINDS.iter().find(|known| known.0 == kind)?;
        let mut votes = HashMap::<_, usize>::new();
        for (&(suggested, unit), count) in &self.counts {
            let as_head = || measured("m", Units::KINDS[0].2, unit).filter(|_| suggested == kind);
            let name = measured(si, choices, unit).filter(|_| si != "m" || suggested == kind);
            name.or_else(as_head).into_iter().for_each(|it| *votes.entry(it).or_default() += count);
        }
        // Of two that tie, the first listed wins.
        let names = keys::unit_names(kind).into_iter().rev();
        names.filter(|name| votes.contains_key(name)).max_by_key(|name| votes[name])
    }
}
