//! The JSON Schema of a case file.

use kinepipe_plugin::{Connection, DeviceType, Kind, Parameter, Registry, Value as Given};
use serde_json::{Map, Value, json};

use crate::Catalogue;
use crate::field::{curve_names, measure_of};
use crate::keys::{self, Form, Key};

/// The JSON Schema of a case file, with the device types and friction laws of `registry`.
///
/// It requires no key, since any of them may come from another layer.
pub fn schema(registry: &Registry, catalogue: &Catalogue) -> Value {
    let Catalogue { readers, schemes, sections, pseudo_altitudes, .. } = catalogue;
    let added = sections.iter().map(|kind| {
        let mut keys = parameters(&kind.parameters);
        keys.insert("shape".into(), json!({ "const": kind.name }));
        table(keys)
    });
    let sections: Vec<_> = [table(properties(keys::SECTION))].into_iter().chain(added).collect();
    let names: Vec<_> = readers.iter().map(|reader| reader.name()).collect();
    let reader =
        Parameter::choice("reader", &names, "what reads the network; told from the file if absent");
    let options = readers.iter().flat_map(|reader| reader.options());
    let import: Vec<_> = options.chain([reader]).collect();
    let mut import = parameters(&import);
    let runoff = "SWMM's binary results, whose lateral inflows hold the runoff";
    import.insert("runoff".into(), json!({ "type": "string", "description": runoff }));
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Kinepipe case",
    });
    let mut defaults = Map::from_iter([("pipe".into(), table(properties(keys::PIPE)))]);
    for kind in registry.devices() {
        defaults.insert(kind.name().into(), table(parameters(kind.parameters())));
    }
    let quantity = json!({ "type": ["number", "string"] });
    let pair = json!({ "type": "array", "items": quantity, "minItems": 2, "maxItems": 2 });
    let joined = |lists: &[&[Key]]| table(lists.iter().flat_map(|keys| properties(keys)).collect());
    let mut watch = joined(&[keys::SIGNAL, keys::WATCH]);
    watch["properties"]["quantity"]["enum"] =
        [keys::words(keys::WATCHED), keys::MIXED_READINGS.into()].concat().into();
    let definitions = json!({
        "pair": pair,
        "pairs": { "type": "array", "items": defined("pair") },
        "varying": { "anyOf": [quantity, defined("pairs"), table(properties(keys::TABLE))] },
        "signal": table(properties(keys::SIGNAL)),
        "schedule": { "anyOf": [quantity, defined("pairs"), joined(&[keys::TABLE, keys::DRIVEN])] },
        "event": { "anyOf": [quantity, table(properties(&keys::DRIVEN[..2]))] },
        "actions": { "type": "array", "items": table(properties(keys::ACTION)) },
        "watch": { "anyOf": [{ "const": "time" }, watch] },
        "condition": table(properties(keys::CONDITION)),
        "conditions": { "type": "array", "items": defined("condition") },
        "triggers": { "type": "object", "additionalProperties": joined(&[keys::CONDITION, keys::TRIGGER]) },
        "controllers": { "type": "object", "additionalProperties": controller(registry) },
        "friction": friction(registry),
        "scheme": { "enum": schemes.iter().map(|each| &each.0).collect::<Vec<_>>() },
        "section": { "anyOf": sections },
        "pseudo_altitude": { "enum": pseudo_altitudes.iter().map(|each| &each.0).collect::<Vec<_>>() },
        "devices": { "type": "object", "additionalProperties": device(registry) },
        "defaults": table(defaults),
        "import": table(import),
        "sweep": { "type": "object", "additionalProperties": { "type": ["array", "object"] } },
        "scenarios": { "type": "object", "additionalProperties": { "type": "object" } },
    });
    schema["type"] = "object".into();
    schema["properties"] = properties(keys::TOP).into();
    schema["additionalProperties"] = false.into();
    schema["definitions"] = definitions;
    schema
}

fn table(properties: Map<String, Value>) -> Value {
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

/// Draft 7 ignores whatever stands beside a `$ref`, so it is wrapped to keep a description.
fn defined(name: &str) -> Value {
    json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] })
}

fn properties(keys: &[Key]) -> Map<String, Value> {
    let property = |Key(name, held, help): &Key| {
        let mut schema = form(held);
        schema["description"] = (*help).into();
        (name.to_string(), schema)
    };
    keys.iter().map(property).collect()
}

fn form(held: &Form) -> Value {
    match held {
        Form::Quantity | Form::Id => json!({ "type": ["number", "string"] }),
        Form::WithUnit | Form::Text => json!({ "type": "string" }),
        Form::Varying => defined("varying"),
        Form::Count => json!({ "type": "integer", "minimum": 1 }),
        Form::Flag => json!({ "type": "boolean" }),
        Form::Words(words) => json!({ "enum": words() }),
        Form::Several(one) => {
            json!({ "anyOf": [form(one), { "type": "array", "items": form(one) }] })
        }
        Form::Pair => defined("pair"),
        Form::Pairs => defined("pairs"),
        Form::Table(keys) => table(properties(keys)),
        Form::Each(keys) => {
            json!({ "type": "object", "additionalProperties": table(properties(keys)) })
        }
        Form::AnyOf(forms) => json!({ "anyOf": forms.iter().map(form).collect::<Vec<_>>() }),
        Form::Defined(name) => defined(name),
    }
}

fn parameters(declared: &[Parameter]) -> Map<String, Value> {
    let property = |parameter: &Parameter| {
        let mut schema = match &parameter.kind {
            Kind::Flag => form(&Form::Flag),
            Kind::Choice(words) => json!({ "enum": words }),
            Kind::Curve(_) => form(&Form::Varying),
            Kind::Schedule => defined("schedule"),
            Kind::EventTime => defined("event"),
            Kind::List => {
                json!({ "type": "array", "items": { "type": ["number", "string", "array"] } })
            }
            Kind::Signal => defined("signal"),
            _ if measure_of(parameter, 0.0).needs_unit() => form(&Form::WithUnit),
            _ => form(&Form::Quantity),
        };
        if let Some(Kind::Choice(words)) = curve_names(parameter, declared).map(|names| &names.kind)
        {
            schema["examples"] = json!(words);
        }
        schema["description"] = match parameter.unit.as_str() {
            "" => parameter.help.clone().into(),
            unit => format!("{} ({unit})", parameter.help).into(),
        };
        let shown = |default: &Given| match default {
            Given::Number(number) if measure_of(parameter, 0.0).needs_unit() => {
                Some(format!("{number} {}", parameter.unit).into())
            }
            Given::Number(number) => Some(json!(number)),
            Given::Flag(flag) => Some(json!(flag)),
            Given::Word(word) => Some(json!(word)),
            _ => None,
        };
        // A schema has one `default`, so those that differ by format are told in words.
        match (&parameter.later_default, parameter.default.as_ref().and_then(shown)) {
            (Some((format, later)), first) => {
                let help = schema["description"].as_str().unwrap_or_default();
                let later = shown(later).unwrap_or("a table".into());
                let first = first.map(|first| format!(", and {first} before")).unwrap_or_default();
                schema["description"] =
                    format!("{help}. The default is {later} from format {format}{first}").into();
            }
            (None, Some(default)) => schema["default"] = default,
            (None, None) => {}
        }
        (parameter.name.clone(), schema)
    };
    declared.iter().map(property).collect()
}

/// The rule that a table whose `key` is `name` holds only `allowed`.
fn when(key: &str, name: &str, help: &str, mut allowed: Map<String, Value>) -> Value {
    allowed.insert(key.into(), json!({ "description": help }));
    json!({
        "if": { "properties": { key: { "const": name } }, "required": [key] },
        "then": table(allowed),
    })
}

fn friction(registry: &Registry) -> Value {
    let names: Vec<_> = registry.friction_laws().map(|law| law.name()).collect();
    let rules = registry
        .friction_laws()
        .map(|law| when("law", law.name(), law.help(), parameters(law.parameters())));
    let mut table = json!({ "type": "object", "properties": { "law": { "enum": names } } });
    add_rules(&mut table, rules.collect());
    json!({ "anyOf": [{ "enum": names }, table] })
}

fn device(registry: &Registry) -> Value {
    let rule = |kind: &DeviceType| {
        let mut allowed = properties(keys::DEVICE);
        allowed.retain(|key, _| match kind.connection() {
            Connection::OneNode => !["from", "to", "vertices"].contains(&key.as_str()),
            Connection::TwoNodes => key != "node",
            _ => true,
        });
        allowed.extend(parameters(kind.parameters()));
        when("type", kind.name(), kind.help(), allowed)
    };
    let mut device = json!({ "type": "object", "properties": properties(keys::DEVICE) });
    device["properties"]["type"]["enum"] = registry.devices().map(|kind| kind.name()).collect();
    add_rules(&mut device, registry.devices().map(|kind| rule(kind)).collect());
    device
}

fn controller(registry: &Registry) -> Value {
    let rules = registry.controllers().map(|kind| {
        let mut allowed = parameters(kind.parameters());
        for signal in kind.parameters().iter().filter(|parameter| parameter.kind == Kind::Signal) {
            allowed[&signal.name]["allOf"] = defined("watch")["allOf"].take();
        }
        when("type", kind.name(), kind.help(), allowed)
    });
    let names: Vec<_> = registry.controllers().map(|kind| kind.name()).collect();
    let mut table = json!({ "type": "object", "properties": { "type": { "enum": names } } });
    add_rules(&mut table, rules.collect());
    table
}

fn add_rules(schema: &mut Value, rules: Vec<Value>) {
    if !rules.is_empty() {
        schema["allOf"] = rules.into();
    }
}
