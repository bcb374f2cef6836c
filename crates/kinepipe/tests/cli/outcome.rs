//! The outcome and its findings, and the grid and the duration that check themselves.

use kinepipe::results::Effect;
use kinepipe::{Case, Engine, Outcome, Results, RunOptions};

use crate::support::{Desk, LINE, RISE, highest};

/// A turbine stops below a surge tank. With no friction, its level swings by V √(L A / g As).
const SHAFT: &str = r#"
format = 2
node = { lake.elevation = 0, shaft.elevation = 0 }
device.lake = { type = "reservoir", node = "lake", head = 50 }
device.shaft = { type = "surge-tank", node = "shaft", area = 5 }
device.turbine = { type = "outflow", node = "shaft", discharge = [[0, -1], [0.5, 0]] }

[pipe.main]
from = "lake"
to = "shaft"
length = 1000
section = { shape = "circle", area = 1 }
wave_speed = 1000
friction.law = "none"
pressure_rating = "53 m"
"#;

fn run(text: &str, settings: &[&str]) -> Results {
    let mut case = Case::parse(text, "case.toml", ".").unwrap();
    for (key, value) in settings.iter().map(|setting| setting.split_once('=').unwrap()) {
        case.set(key, value).unwrap();
    }
    Engine::new().run(&case, &RunOptions::new().threads(1)).unwrap()
}

/// The outcome of [`LINE`] with a rating that it keeps, then the codes of its findings.
fn judged(settings: &[&str]) -> String {
    let summary = run(LINE, &[&["pipe.main.pressure_rating=300 m"], settings].concat()).summary;
    let codes = summary.findings.iter().map(|finding| format!(" {}", finding.code));
    summary.outcome.to_string() + &codes.collect::<String>()
}

#[test]
fn the_outcome_leads_the_terminal_and_the_page_and_strict_exits_with_3() {
    let desk = Desk::new();
    for (rating, outcome, headline, status) in [(260, "pass", "Pass", 0), (240, "fail", "Fail", 3)]
    {
        let line = format!("run line.toml -o out --set pipe.main.pressure_rating={rating}m");
        let ended = desk.run(&line).exits(0).says("judged as they stand").says("format = 2");
        let second = ended.out.lines().nth(1).unwrap();
        assert!(second.starts_with(&format!("Outcome: {}", outcome.to_uppercase())), "{second}");
        assert_eq!(desk.summary("out")["outcome"], outcome);
        let page = desk.read("out/report.html");
        let first = page.split("<p class=\"verdict").nth(1).unwrap();
        assert!(first.contains(&format!("<strong>{headline}.")), "{first}");
        desk.run(&format!("{line} --strict --no-report")).exits(status);
    }
    let ended = desk.run("run line.toml -o out --strict --no-report --set format=2").exits(3);
    assert!(!ended.says("NO LIMITS").out.contains("Hint"));
    assert_eq!(desk.summary("out")["warnings"], serde_json::json!([]));
}

#[test]
fn each_fault_is_found_in_both_formats() {
    for format in ["format=1", "format=2"] {
        let judged = |settings: &[&str]| judged(&[&[format], settings].concat());
        assert_eq!(judged(&[]), "pass");
        assert_eq!(judged(&["device.gate.discharge=0.1"]), "inconclusive no-event");
        assert_eq!(judged(&["device.gate.discharge=[[9, 0.1], [10, 0]]"]), "inconclusive no-event");
        // The downsurge reaches the closed end after 2 s.
        assert_eq!(judged(&["run.duration=1"]), "inconclusive too-short");
        assert_eq!(judged(&["pipe.main.elevation=[[0, 0], [1, 0]]"]), "inconclusive profile-short");
        assert_eq!(
            judged(&["pipe.main.wave_speed=2500", "pipe.main.pressure_rating=400 m"]),
            "inconclusive implausible"
        );
        assert!(judged(&["device.lake.head=30"]).starts_with("fail cavity"));
        assert!(
            judged(&["device.lake.head=30", "run.cavitation=false"]).starts_with("fail cavity")
        );
    }
}

#[test]
fn an_allowed_finding_is_listed_and_does_not_decide() {
    let settings = ["device.lake.head=30", "run.cavitation=false", "limits.allow=['cavity']"];
    assert_eq!(judged(&settings), "pass cavity");
    assert_eq!(run(LINE, &settings).summary.findings[0].effect, Effect::Allowed);
    Desk::new().run("run line.toml --set limits.allow=cavty").exits(2).complains("mean `cavity`");
}

#[test]
fn a_finding_names_the_value_at_fault() {
    let first = |text: &str, settings: &[&str]| {
        let finding =
            run(text, settings).summary.findings.into_iter().find(|found| found.code != "cavity");
        let finding = finding.unwrap();
        (format!("{} {}", finding.code, finding.subject), finding.message)
    };
    let round = LINE.replace("section = { shape = \"circle\", area = 0.2 }", "diameter = 0.5");
    let cases: [(&[&str], &str, &str); 3] = [
        (&["pipe.main.diameter=20"], "implausible main", "`diameter`"),
        (&["device.gate.discharge=[[0, 5], [1, 4.9]]"], "implausible gate", "`discharge`"),
        (
            &["pipe.main.friction={law='darcy-weisbach', roughness=0.03}"],
            "implausible main",
            "roughness",
        ),
    ];
    for (settings, expected, value) in cases {
        let (found, message) = first(&round, settings);
        assert!(found == expected && message.contains(value), "{found}: {message}");
    }
    assert_eq!(first(&LINE.replace("wave_speed = 1000", ""), &[]).0, "assumed main");
}

#[test]
fn the_grid_states_an_error_that_covers_joukowskys_rise() {
    // The flow is cut at once, so a scheme that smears needs more than one grid.
    let settings = ["format=2", "device.gate.discharge=[[0, 0.1], [0.001, 0]]"];
    let found = run(LINE, &settings).summary.verification.unwrap().extremes.head_max;
    // The paper's model departs from Joukowsky's by the Mach number and by g H / c².
    assert!((found.value - 200.0 - RISE).abs() <= found.error + 2.5e-3 * RISE, "{found:?}");
    assert!(found.error < 0.05 * RISE, "{found:?}");
    assert!(run(LINE, &["format=2", "run.cells=50"]).summary.verification.is_none());
}

#[test]
fn a_budget_that_is_too_small_or_a_limit_within_the_error_is_a_doubt() {
    assert_eq!(judged(&["format=2", "run.budget=1"]), "inconclusive grid");
    let desk = Desk::new();
    let line = "run line.toml -o out --no-report --verify --set run.cells=20 --set pipe.main.minor_loss=200";
    desk.run(line).exits(0);
    let found = &desk.summary("out")["verification"]["extremes"]["pressure_head_max"];
    let [value, error] = ["value", "error"].map(|key| found[key].as_f64().unwrap());
    for (room, outcome) in
        [(-1.1, "fail"), (-0.9, "inconclusive"), (0.9, "inconclusive"), (1.1, "pass")]
    {
        desk.run(&format!("{line} --set pipe.main.pressure_rating={}m", value + room * error));
        assert_eq!(desk.summary("out")["outcome"], outcome, "with {room} of the error to spare");
    }
}

#[test]
fn the_duration_takes_in_the_slowest_swing() {
    // The level falls first. It is highest after three quarters of a period of 142 s.
    let top = 50.0 + (1000.0_f64 / (9.81 * 5.0)).sqrt();
    let chosen = run(SHAFT, &[]).summary;
    assert!((chosen.extremes.head_max.value - top).abs() < 0.05, "{:?}", chosen.extremes);
    assert!(chosen.outcome == Outcome::Fail && (142.0..600.0).contains(&chosen.duration_s));

    let short = run(SHAFT, &["run.duration=45"]).summary;
    assert_eq!((short.outcome, &*short.findings[0].code), (Outcome::Inconclusive, "too-short"));
    let advised =
        short.findings[0].message.rsplit("to ").next().unwrap().split(' ').next().unwrap();
    let enough = run(SHAFT, &[&format!("run.duration={advised}")]).summary;
    assert!((enough.extremes.head_max.value - top).abs() < 0.05 && enough.findings.is_empty());
}

#[test]
fn the_series_hold_each_peak_between_their_samples() {
    // A pulse of 2 ms, which rows 10 ms apart step over.
    let text = LINE.replace(", output_interval = 0.05", "");
    let pulse = "device.gate.discharge=[[1.003, 0.1], [1.004, 0], [1.005, 0], [1.006, 0.1]]";
    let settings = ["run.duration=20", "run.time_step=0.0005", "pipe.main.length=100", pulse];
    let peak = |format| {
        let results = run(&text, &[&settings[..], &[format]].concat());
        assert!(results.series.times().unwrap().is_sorted_by(|a, b| a < b));
        (highest(&results.series.column("end.head_m").unwrap()), results.layout.nodes[1].head_max_m)
    };
    let ((sampled, _), (shown, reached)) = (peak("format=1"), peak("format=2"));
    assert!(shown > 200.0 + 0.9 * RISE && (shown - reached).abs() < 0.01 && sampled < shown);
}

#[test]
fn a_sweep_gives_each_outcome_and_sizing_accepts_only_a_pass() {
    let desk = Desk::new();
    let rated = format!("format = 2\n{LINE}pressure_rating = '300 m'\n");
    desk.write("case.toml", format!("{rated}[sweep]\n'run.duration' = [1, 4]\n"));
    desk.run("sweep case.toml -o out --strict").exits(3).says("INCONCLUSIVE").says("scenario `1`");
    let rows = desk.rows("out/sweep.csv");
    let cells: Vec<_> = rows.iter().map(|row| [&*row["outcome"], &*row["findings"]]).collect();
    assert_eq!(cells, [["inconclusive", "too-short"], ["pass", ""]]);

    // Below a lake of Joukowsky's rise less the vapour head, 40.9 m, the downsurge boils.
    let size = "size case.toml --key device.lake.head --from 20 --to 60 --set run.cells=50";
    let ended = desk.run(size).exits(0).says("fails (cavity");
    let answer: f64 = ended.out.trim().rsplit(' ').next().unwrap().parse().unwrap();
    assert!((answer - (RISE - 10.09)).abs() < 0.7, "{answer}");
    desk.run(&format!("{size} --set format=1")).exits(0).says("cavity: ").says("head = 20.0");
    desk.run(&format!("{size} --set run.duration=1")).exits(1).complains("too-short");
}
