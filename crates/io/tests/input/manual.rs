//! The schema and the manual's page against the reader and the examples.

use std::fs;
use std::path::{Path, PathBuf};

use kinepipe_io::{limits, schema};
use kinepipe_network::Plan;
use serde_json::Value;

use crate::support::*;

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

fn page() -> String {
    fs::read_to_string(docs().join("case-file.md")).unwrap()
}

/// JSON Schema draft 7, as far as ours uses it; any other keyword fails the test.
fn accepts(root: &Value, schema: &Value, value: &Value) -> bool {
    let Some(rules) = schema.as_object() else { return schema == true };
    let each = |list: &Value| list.as_array().cloned().unwrap_or_else(|| vec![list.clone()]);
    let members = || value.as_object().into_iter().flatten();
    let length = value.as_array().map(|items| items.len() as u64);
    rules.iter().all(|(keyword, rule)| match keyword.as_str() {
        "$schema" | "title" | "description" | "default" | "examples" | "definitions" | "then" => {
            true
        }
        "$ref" => accepts(root, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
        "allOf" => each(rule).iter().all(|part| accepts(root, part, value)),
        "anyOf" => each(rule).iter().any(|part| accepts(root, part, value)),
        "if" => !accepts(root, rule, value) || accepts(root, &schema["then"], value),
        "enum" | "const" => each(rule).contains(value),
        "type" => each(rule).iter().any(|name| match name.as_str().unwrap() {
            "object" => value.is_object(),
            "array" => value.is_array(),
            "string" => value.is_string(),
            "number" => value.is_number(),
            "integer" => value.is_i64(),
            other => other == "boolean" && value.is_boolean(),
        }),
        "minimum" => value.as_f64().is_none_or(|number| Some(number) >= rule.as_f64()),
        "minItems" => length.is_none() || length >= rule.as_u64(),
        "maxItems" => length <= rule.as_u64(),
        "items" => value.as_array().into_iter().flatten().all(|item| accepts(root, rule, item)),
        "required" => each(rule).iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
        "properties" => {
            members().all(|(key, item)| rule.get(key).is_none_or(|own| accepts(root, own, item)))
        }
        "additionalProperties" => members().all(|(key, item)| {
            schema["properties"].get(key).is_some() || accepts(root, rule, item)
        }),
        other => panic!("the keyword `{other}` is not checked"),
    })
}

fn schema_accepts(text: &str) -> bool {
    let schema = schema(&registry(), &crate::support::catalogue());
    accepts(&schema, &schema, &toml::from_str(text).unwrap())
}

/// Whether a case names a type that only a plugin has.
fn needs_plugins(text: &str) -> bool {
    from_text(text).is_err_and(|error| error.to_string().contains("--plugin"))
}

#[test]
fn the_schema_accepts_every_example() {
    let paths = fs::read_dir(docs().join("examples")).unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "toml")).collect();
    assert!(!cases.is_empty());
    for path in cases {
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(schema_accepts(&text), !needs_plugins(&text), "{}", path.display());
    }
}

#[test]
fn the_schema_knows_each_types_own_keys() {
    assert!(schema_accepts(&format!(
        "{MAIN}[device.g]\ntype = 'governor'\nspeed = '3 rpm'\nlevel.node = 1"
    )));
    for (sound, faulty) in [
        ("length", "lenght"),
        ("head", "opening"),
        ("factor", "roughness"),
        ("\"valve\"", "\"vlave\""),
        ("[5, 0]", "[5]"),
        ("wave_speed", "pressure_rating"),
    ] {
        assert!(!schema_accepts(&MAIN.replace(sound, faulty)), "{faulty}");
    }
}

#[test]
fn the_pages_snippets_make_one_sound_case() {
    let page = page();
    let case: String =
        page.split("```toml").skip(1).flat_map(|rest| rest.split("```").next()).collect();
    assert_eq!(from_text(&case).unwrap().warnings, [""; 0]);
    assert!(schema_accepts(&case));
}

fn collect_words(schema: &Value, words: &mut Vec<String>) {
    for (keyword, rule) in schema.as_object().into_iter().flatten() {
        match (keyword.as_str(), rule) {
            ("enum", Value::Array(names)) => {
                words.extend(names.iter().flat_map(Value::as_str).map(Into::into))
            }
            ("properties" | "definitions", Value::Object(members)) => {
                words.extend(members.keys().filter(|_| keyword == "properties").cloned());
                let own = members.iter().filter(|(key, _)| *key != "import");
                own.for_each(|(_, member)| collect_words(member, words));
            }
            (_, Value::Array(parts)) => parts.iter().for_each(|part| collect_words(part, words)),
            _ => collect_words(rule, words),
        }
    }
}

#[test]
fn the_page_names_every_key_and_every_choice() {
    let (page, mut words) = (page(), Vec::new());
    collect_words(&schema(&Default::default(), &crate::support::catalogue()), &mut words);
    let code = page.split('`').skip(1).step_by(2);
    let named: Vec<_> = code
        .flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c)))
        .collect();
    assert!(words.len() > 100);
    words
        .retain(|word| !named.contains(&word.as_str()) && !page.contains(&format!("`\"{word}\"`")));
    assert_eq!(words, [""; 0]);
}

#[test]
fn the_page_states_the_limits_in_force() {
    let page = page().replace(',', "");
    for figures in [
        format!("| {} MiB |", limits::CASE_BYTES >> 20),
        format!("| {} MiB |", limits::FILE_BYTES >> 20),
        format!("| {} |", limits::NESTING),
        format!("| {} |", limits::CASE_VALUES),
        format!("| {}; {} |", limits::NETWORK_LINES, limits::NETWORK_ELEMENTS),
        format!(
            "| {}; {}; {} |",
            limits::TABLE_ROWS,
            limits::TABLE_CELLS,
            limits::TABLE_LINE_BYTES
        ),
        format!("| {} MiB; {} |", limits::UNPACKED_BYTES >> 20, limits::WORKBOOK_CELLS),
        format!("| {}; {} |", limits::OUTPUT_ROWS, limits::OUTPUT_VALUES),
        format!("| {}; {} |", Plan::MOST_CELLS, Plan::MOST_STEPS),
        format!("| {}; {} |", limits::SCENARIOS, limits::SWEPT_KEYS),
    ] {
        assert!(page.contains(&figures), "{figures}");
    }
}
