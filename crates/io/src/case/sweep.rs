//! `[sweep]` and `[scenario.NAME]`, kept as data.

use super::Case;
use crate::field::{Context, Field, Origins};
use crate::layer::{self, Item, Map, Role, Value, parse};
use crate::source::Span;
use crate::{InputError, keys, limits, suggest, toml_key};

/// A case's scenarios: each named one, with every combination of the swept values.
#[derive(Debug, Clone, Default)]
pub struct Sweep {
    keys: Vec<String>,
    /// For each key, its values.
    axes: Vec<Vec<Change>>,
    named: Vec<(String, Vec<Change>)>,
}

/// One key set to one value.
#[derive(Debug, Clone)]
struct Change {
    key: String,
    text: String,
    layer: Map,
}

/// One scenario of a [`Sweep`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Scenario {
    /// The NAME of its `[scenario.NAME]`, if it has one.
    pub name: Option<String>,
    /// Each dotted key that it sets, with its value as TOML: the named scenario's, then the swept.
    pub values: Vec<(String, String)>,
    layer: Map,
}

impl Sweep {
    /// The dotted keys of `[sweep]`, in order.
    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    /// The number of scenarios.
    pub fn len(&self) -> usize {
        if self.is_empty() {
            return 0;
        }
        self.axes.iter().map(Vec::len).fold(self.named.len().max(1), usize::saturating_mul)
    }

    /// Whether the case has neither swept keys nor named scenarios.
    pub fn is_empty(&self) -> bool {
        self.axes.is_empty() && self.named.is_empty()
    }

    /// The scenario at `index`, which is below [`len`](Self::len). The last key changes fastest.
    pub fn scenario(&self, mut index: usize) -> Scenario {
        let mut changes = Vec::new();
        for axis in self.axes.iter().rev() {
            changes.push(&axis[index % axis.len()]);
            index /= axis.len();
        }
        let named = self.named.get(index);
        changes.extend(named.iter().flat_map(|(_, changes)| changes.iter().rev()));
        let name = named.map(|(name, _)| name.clone());
        let mut scenario = Scenario { name, values: Vec::new(), layer: Map::default() };
        for change in changes.into_iter().rev() {
            scenario.values.push((change.key.clone(), change.text.clone()));
            scenario.layer.overlay(change.layer.clone(), Role::Case);
        }
        scenario
    }

    pub(crate) fn read(top: &Field) -> Result<Self, InputError> {
        let mut sweep = Self::default();
        if let Some(table) = top.get("sweep") {
            for_each_key(&table, &[], &mut |parts, field| {
                let values = field.list().ok().filter(|values| !values.is_empty());
                let values = values.ok_or_else(|| {
                    field.error("a swept key needs a list of values").with_remedy("write [1, 2, 3]")
                })?;
                let axis: Vec<_> =
                    values.iter().map(|value| Change::new(parts, field, value)).collect();
                if sweep.keys.contains(&axis[0].key) {
                    return Err(field.key_error("this key is swept twice").with_remedy("keep one"));
                }
                sweep.keys.push(axis[0].key.clone());
                sweep.axes.push(axis);
                sweep.check_size(field)
            })?;
        }
        if let Some(scenarios) = top.get("scenario") {
            for scenario in scenarios.entries()? {
                let mut changes = Vec::new();
                for_each_key(&scenario, &[], &mut |parts, field| {
                    changes.push(Change::new(parts, field, field.item()));
                    Ok(())
                })?;
                sweep.named.push((scenario.key.into(), changes));
                sweep.check_size(&scenario)?;
            }
        }
        Ok(sweep)
    }

    fn check_size(&self, field: &Field) -> Result<(), InputError> {
        if self.len() <= limits::SCENARIOS && self.keys.len() <= limits::SWEPT_KEYS {
            return Ok(());
        }
        let (scenarios, keys) = (limits::SCENARIOS, limits::SWEPT_KEYS);
        let cause = format!("the sweep passes the limit of {scenarios} scenarios or {keys} keys");
        Err(field.key_error(cause).with_remedy("sweep fewer values"))
    }
}

impl Change {
    fn new(parts: &[String], field: &Field, value: &Item) -> Self {
        Self {
            key: parts.iter().map(|part| toml_key(part)).collect::<Vec<_>>().join("."),
            text: as_toml(value, &field.context.origins),
            layer: parse::nested(parts, field.key_span, value.clone()),
        }
    }
}

type Visit<'a> = dyn FnMut(&[String], &Field) -> Result<(), InputError> + 'a;

/// Visits each value below `table` with the parts of its key. The outermost keys may be dotted.
fn for_each_key(table: &Field, above: &[String], visit: &mut Visit) -> Result<(), InputError> {
    for field in table.entries()? {
        let mut parts = above.to_vec();
        if above.is_empty() {
            parts = parse::dotted(field.key).map_err(|error| field.adopt(error))?;
            let known =
                || keys::names(keys::TOP).filter(|k| !["format", "sweep", "scenario"].contains(k));
            if !known().any(|key| key == parts[0]) {
                let cause = format!("a scenario cannot set `{}`", parts[0]);
                return Err(field
                    .key_error(cause)
                    .with_remedy(suggest::remedy(&parts[0], known())));
            }
        } else {
            parts.push(field.key.into());
        }
        if field.table().is_ok_and(|table| !table.entries.is_empty()) && !field.item().unsets() {
            for_each_key(&field, &parts, visit)?;
        } else {
            visit(&parts, &field)?;
        }
    }
    Ok(())
}

fn as_toml(item: &Item, origins: &Origins) -> String {
    let written = |span: Span| origins.written(span).to_owned();
    match &item.value {
        Value::Text(text) => layer::quoted(text),
        Value::List(items) => {
            let items: Vec<_> = items.iter().map(|item| as_toml(item, origins)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Map(table) => {
            let entries = table.entries.iter();
            let entries: Vec<_> = entries
                .map(|e| format!("{} = {}", toml_key(&e.key), as_toml(&e.item, origins)))
                .collect();
            format!("{{ {} }}", entries.join(", "))
        }
        Value::Number(_) | Value::Flag(_) | Value::Pairs(_) => written(item.span),
    }
}

impl Case {
    /// The scenarios of `[sweep]` and `[scenario.NAME]`; empty if the case has neither.
    pub fn sweep(&self) -> Result<Sweep, InputError> {
        let tables = self.merged_keys(&["sweep", "scenario"]);
        Sweep::read(&Field::top(&Context::new(self, self.origins()), &tables))
    }

    pub(crate) fn is_scenario(&self) -> bool {
        !self.scenario.entries.is_empty()
    }

    /// This case with one of its own scenarios as the last layer.
    #[must_use]
    pub fn with_scenario(&self, scenario: &Scenario) -> Self {
        Self { scenario: scenario.layer.clone(), ..self.clone() }
    }
}
