//! The reference page and the worked examples say what the program does.

use kinepipe_plugin::{Kind, Parameter, Value};
use kinepipe_tests::{Sketch, root, run, solve, study};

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
    let case = Sketch::new(2.0, 0.1)
        .pipe("lake", "a", 100.0, 0.3)
        .pipe("a", "b", 100.0, 0.05)
        .pipe("b", "sea", 100.0, 0.3)
        .reservoir("lake", 60)
        .reservoir("sea", 59)
        .to_string();
    let snippets = |page: &str| -> Vec<String> {
        read(page)
            .split("```toml\n")
            .skip(1)
            .flat_map(|rest| rest.split("```").next())
            .map(Into::into)
            .collect()
    };
    let (alone, together) = (snippets("devices.md"), snippets("controls.md").concat());
    assert!(!alone.is_empty() && !together.is_empty());
    for snippet in alone.iter().chain([&together]) {
        let run = solve(format!("{case}\n{snippet}"), &[]);
        assert!(run.outcome.mass_balance_error < 1e-9);
    }
}

#[test]
fn the_rising_main_gives_the_figures_and_verdicts_of_its_page() {
    let (page, case) = (read("rising-main.md"), read("examples/rising-main.toml"));
    let rows: Vec<_> = page.lines().filter(|line| line.starts_with("| `device")).collect();
    assert!(rows.len() >= 4);
    for row in rows {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let settings = [cells[1].split('`').nth(1).unwrap(), "run.duration=45", "run.cells=120"];
        let (run, limits) = (solve(&case, &settings), study(&case, &settings).unwrap().pipes);
        let (mut high, mut low, mut passes) = (f64::MIN, f64::MAX, true);
        for (envelope, limits) in run.outcome.envelopes.iter().zip(limits) {
            for point in envelope {
                (high, low) = (high.max(point.pressure_head_max), low.min(point.pressure_head_min));
                passes &=
                    limits.pressure_head_rating.is_none_or(|most| point.pressure_head_max <= most)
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

#[test]
fn the_templates_give_the_figures_and_outcomes_of_their_guides() {
    for name in ["hydro-plant", "surge-anticipator", "borehole"] {
        let (page, case) = (
            read(&format!("{name}.md")),
            read(&format!("../crates/kinepipe/templates/{name}.toml")),
        );
        let rows: Vec<_> =
            page.lines().filter(|line| line.starts_with("| `") && line.contains('=')).collect();
        assert!(rows.len() >= 3);
        for row in rows {
            let cells: Vec<_> = row.split('|').map(str::trim).collect();
            let summary =
                run(&case, &[cells[1].split('`').nth(1).unwrap(), "run.cells=120"]).summary;
            let [.., high, low] = summary.extremes.each().map(|extreme| extreme.value);
            assert_near(high, cells[2].parse().unwrap(), 0.03);
            assert!((low - cells[3].parse::<f64>().unwrap()).abs() < 0.6, "{row}: {low}");
            assert!(cells[4].starts_with(summary.outcome.word()), "{row}: {:?}", summary.findings);
        }
    }
}
