//! The reference page and the worked examples say what the program does.

use kinepipe_plugin::{Kind, Parameter, Value};
use kinepipe_tests::{Sketch, root, solve, study};

use crate::assert_near;

/// The types that `docs/networks.md` describes.
fn is_for_networks(name: &str) -> bool {
    let regulates = ["pressure-", "flow-control", "general-purpose"];
    ["demand", "emitter", "tank"].contains(&name) || regulates.iter().any(|s| name.starts_with(s))
}

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join("docs").join(path)).unwrap()
}

fn row(parameter: &Parameter) -> String {
    let Parameter { name, unit, help, .. } = parameter;
    let default = match &parameter.default {
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::Flag(flag)) => flag.to_string(),
        _ if parameter.required => "needed".into(),
        _ => String::new(),
    };
    let default = match &parameter.later_default {
        Some((format, Value::Flag(flag))) => {
            format!("{default}; {flag} from format {format}").trim_start_matches("; ").into()
        }
        _ => default,
    };
    let note = match &parameter.kind {
        Kind::Schedule => "; a schedule".into(),
        Kind::Choice(words) => format!(": {}", words.join(", ")),
        _ => String::new(),
    };
    format!("| `{name}` | {unit} | {default} | {help}{note} |")
}

#[test]
fn the_reference_lists_every_parameter_and_output_as_declared() {
    let page = read("devices.md");
    let mut missing = Vec::new();
    let mut expect = |name: &str, lines: Vec<String>| {
        let (_, rest) = page.split_once(&format!("# `{name}`\n")).expect(name);
        let section = rest.split("# `").next().unwrap();
        let absent = lines.into_iter().filter(|line| !section.contains(line));
        missing.extend(absent.map(|line| format!("{name}: {line}")));
    };
    for kind in kinepipe_boundary_conditions::built_in() {
        if !is_for_networks(kind.name()) {
            let outputs = kind.outputs().iter().map(|o| format!("`{}`, {}", o.name, o.help));
            expect(kind.name(), kind.parameters().iter().map(row).chain(outputs).collect());
        }
    }
    for law in kinepipe_model::friction::built_in() {
        expect(law.name(), law.parameters().iter().map(row).collect());
    }
    assert!(missing.is_empty(), "docs/devices.md lacks\n{}", missing.join("\n"));
}

#[test]
fn the_references_snippets_run() {
    let page = read("devices.md");
    let case = Sketch::new(2.0, 0.1)
        .pipe("lake", "a", 100.0, 0.3)
        .pipe("a", "b", 100.0, 0.05)
        .pipe("b", "sea", 100.0, 0.3)
        .reservoir("lake", 60)
        .reservoir("sea", 59)
        .to_string();
    let snippets: Vec<_> = page.split("```toml\n").skip(1).collect();
    assert!(!snippets.is_empty());
    for snippet in snippets {
        let run = solve(format!("{case}\n{}", snippet.split("```").next().unwrap()), &[]);
        assert!(run.outcome.mass_balance_error < 1e-9);
    }
}

#[test]
fn the_worked_examples_give_the_figures_and_verdicts_of_their_pages() {
    for (name, duration) in
        [("rising-main", "run.duration=45"), ("hydro-plant", "run.duration=150")]
    {
        let (page, case) = (read(&format!("{name}.md")), read(&format!("examples/{name}.toml")));
        let rows: Vec<_> = page.lines().filter(|line| line.starts_with("| `device")).collect();
        assert!(rows.len() >= 4);
        for row in rows {
            let cells: Vec<_> = row.split('|').map(str::trim).collect();
            let settings = [cells[1].split('`').nth(1).unwrap(), duration, "run.cells=120"];
            let (run, limits) = (solve(&case, &settings), study(&case, &settings).unwrap().pipes);
            let (mut high, mut low, mut passes) = (f64::MIN, f64::MAX, true);
            for (envelope, limits) in run.outcome.envelopes.iter().zip(limits) {
                for point in envelope {
                    (high, low) =
                        (high.max(point.pressure_head_max), low.min(point.pressure_head_min));
                    passes &= limits
                        .pressure_head_rating
                        .is_none_or(|most| point.pressure_head_max <= most)
                        && limits
                            .lowest_pressure_head
                            .is_none_or(|least| point.pressure_head_min >= least);
                }
            }
            assert_near(high, cells[2].parse().unwrap(), 0.02);
            assert!((low - cells[3].parse::<f64>().unwrap()).abs() < 0.5, "{row}: {low}");
            assert_eq!(passes, cells[4] == "passes", "{row}");
        }
    }
}
