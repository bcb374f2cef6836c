//! `run`, `steady`, `check`, `new`, `describe`, `schema` and `completions`.

use crate::support::{BINARY, Desk, Ended, LINE, RISE, highest, lowest, workspace};

#[test]
fn a_run_writes_the_documented_files_and_meets_joukowsky() {
    let desk = Desk::new();
    let ended = desk.run("run line.toml").exits(0).says("highest pressure").says("at node end");
    assert_eq!(ended.err, "");
    let times = desk.column("line-results/series.csv", "time_s");
    assert_eq!(times, (0..=80).map(|row| f64::from(row * 5) / 100.0).collect::<Vec<_>>());
    let heads = desk.column("line-results/series.csv", "end.head_m");
    assert!((highest(&heads) - 200.0 - RISE).abs() < 0.01 * RISE);
    assert!((lowest(&heads) - 200.0 + RISE).abs() < 0.01 * RISE);

    let header = "pipe,x_m,elevation_m,head_initial_m,head_min_m,head_max_m,pressure_head_min_m,pressure_head_max_m";
    assert!(desk.read("line-results/envelope.csv").starts_with(header));
    let places = desk.column("line-results/envelope.csv", "x_m");
    assert_eq!((places[0], places[places.len() - 1]), (0.0, 1000.0));
    let summary = desk.summary("line-results");
    let top = highest(&desk.column("line-results/envelope.csv", "head_max_m"));
    assert_eq!(summary["extremes"]["head_max"]["value"], top);
    assert_eq!((&summary["format"], &summary["complete"]), (&1.into(), &true.into()));
    let number = |key: &str| summary[key].as_f64().unwrap();
    assert_eq!(number("cell_updates"), number("cells") * number("steps"));
    assert!(number("mass_balance_error").abs() < 1e-9 && number("solve_seconds") > 0.0);
    assert!(desk.read("line-results/report.html").contains("A line"));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let desk = Desk::new();
    for threads in [1, 3] {
        let settings =
            "--set run.cells=40000 --set run.duration=0.01 --set run.output_interval=0.001";
        desk.run(&format!(
            "run line.toml -q --no-report --out {threads} --threads {threads} {settings}"
        ))
        .exits(0);
    }
    for name in ["series.csv", "envelope.csv", "profiles.json"] {
        assert!(desk.files("1")[name] == desk.files("3")[name], "{name} differs");
    }
}

#[test]
fn each_pipe_is_judged_against_its_limits() {
    let desk = Desk::new();
    // The pressure head swings between 149 m and 251 m, which is 14.6 bar and 24.6 bar.
    for (rating, lowest, verdict) in [
        (25, 14, "ok"),
        (24, 14, "too high"),
        (25, 15, "too low"),
        (24, 15, "too high and too low"),
    ] {
        desk.write(
            "rated.toml",
            format!("{LINE}pressure_rating = '{rating} bar'\nlowest_pressure = '{lowest} bar'"),
        );
        let words = if verdict == "ok" { "stays within its limits" } else { "FAILS" };
        desk.run("run rated.toml --no-report").exits(0).says(words);
        assert_eq!(desk.rows("rated-results/verdicts.csv")[0]["verdict"], verdict);
        assert_eq!(
            desk.summary("rated-results")["verdict"]["pipes_above_rating"],
            u8::from(rating == 24)
        );
    }
}

#[test]
fn warnings_reach_standard_error_and_the_summary_even_when_quiet() {
    let desk = Desk::new();
    let ended = desk.run("run line.toml -q --set device.lake.head=20 --set run.cavitation=false");
    assert_eq!(ended.exits(0).complains("warning: ").complains("vapour").out, "");
    assert!(desk.summary("line-results")["warnings"].to_string().contains("vapour"));
}

#[test]
fn steady_solves_darcy_and_needs_no_duration() {
    let desk = Desk::new();
    desk.write("still.toml", LINE.replace("duration = 4.0,", ""));
    desk.run_with(
        "steady still.toml --out out --set",
        &["pipe.main.friction={law='darcy',factor=0.02}"],
    )
    .exits(0);
    let diameter = (0.2 / std::f64::consts::FRAC_PI_4).sqrt();
    let loss = 0.02 * 1000.0 / diameter * 0.25 / (2.0 * 9.81);
    assert!((lowest(&desk.column("out/steady-nodes.csv", "head_m")) - (200.0 - loss)).abs() < 1e-6);
    assert!((desk.column("out/steady-links.csv", "discharge_m3s")[0] - 0.1).abs() < 1e-9);
    desk.run("run still.toml").exits(2).complains("duration");
    desk.run("check still.toml").exits(0).says("no run.duration");
}

#[test]
fn check_gives_the_grid_of_the_run_and_writes_nothing() {
    let desk = Desk::new();
    let checked = desk.run("check line.toml").exits(0).says("81 rows").says("events: gate");
    assert_eq!(desk.names(""), ["line.toml"]);
    desk.run("run line.toml --no-report").exits(0);
    checked.says(&format!("Grid: {} cells", desk.summary("line-results")["cells"]));
}

#[test]
fn bad_input_and_bad_usage_exit_with_2_and_write_nothing() {
    let desk = Desk::new();
    for (line, words) in [
        ("run missing.toml", "missing.toml"),
        ("run line.toml --set pipe.main.lenght=5", "length"),
        ("run line.toml --set pipe.main.length=-5", "length"),
        ("run line.toml --set run.duration", "KEY=VALUE"),
        ("run line.toml --set device.lake.enabled=false", "head"),
        ("run line.toml --threads 0", "--threads"),
        ("run line.toml --plugin nowhere.so", "nowhere.so"),
        ("run line.toml --scenario fast", "no scenario"),
        ("run line.toml --out line.toml", "line.toml"),
        ("steady line.toml --set device.gate.type=tap", "tap"),
        ("sweep line.toml", "no scenarios"),
        ("describe vlave", "did you mean `valve`"),
        ("new dam --from arch", "rising-main"),
        ("walk line.toml", "Usage"),
    ] {
        assert_eq!(desk.run(line).exits(2).complains(words).out, "", "{line}");
        assert_eq!(desk.names(""), ["line.toml"], "{line}");
    }
    assert_eq!(desk.read("line.toml"), LINE);
}

#[test]
fn every_template_runs_within_its_limits_and_without_a_warning() {
    let desk = Desk::new();
    for name in
        ["penstock", "rising-main", "hydro-plant", "surge-anticipator", "borehole", "network"]
            .into_iter()
            .chain(["fill-main", "storm-tunnel", "tailrace"])
    {
        desk.run(&format!("new {name} --from {name}")).exits(0);
        let ended = desk.run(&format!("run {name}.toml --no-report")).exits(0);
        assert_eq!(ended.says("Outcome: PASS").err, "");
        assert!(desk.read(&format!("{name}.toml")).contains("\nformat = 2\n"));
    }
    desk.run("new line").exits(2).complains("already exists");
    assert_eq!(desk.read("line.toml"), LINE);
}

#[test]
fn a_swmm_model_is_told_by_its_content_and_read_in_format_2() {
    let desk = Desk::new();
    desk.write("sewer.inp", std::fs::read(workspace().join("docs/examples/sewer.inp")).unwrap());
    assert!(!desk.run("check sewer.inp").exits(0).says("assumed").out.contains("format = 2"));
    desk.run("new gate --from sewer.inp").exits(0);
    let case =
        desk.read("gate.toml").replace("# [device.Gate]\n# opening", "[device.Gate]\nopening");
    assert!(case.contains("\nopening"));
    desk.write("gate.toml", case);
    desk.run("check gate.toml").exits(0).says("The case is valid");
}

#[test]
fn a_new_case_finds_its_network_from_another_folder() {
    let desk = Desk::new();
    desk.write(
        "old models/town.inp",
        std::fs::read(workspace().join("docs/examples/town.inp")).unwrap(),
    );
    desk.write("studies/notes.txt", "");
    desk.run_with("new studies/surge --from", &["old models/town.inp"]).exits(0);
    desk.run("check studies/surge.toml").exits(0).says("The case is valid");
    assert!(desk.read("studies/surge.toml").contains("\nformat = 2\n"));
}

#[test]
fn describe_gives_every_parameter_with_its_unit() {
    let (desk, engine) = (Desk::new(), kinepipe::Engine::new());
    let list = desk.run("describe").exits(0).says("hazen-williams").out;
    for kind in engine.registry().devices() {
        assert!(list.contains(&format!("\n  {}\n", kind.name())));
        let sheet = engine.describe(Some(kind.name())).unwrap();
        assert!(kind.parameters().iter().all(|key| sheet.contains(&format!("\n  {}: ", key.name))));
    }
    desk.run("describe valve").exits(0).says("diameter: a number, in m; above 0; optional");
}

#[test]
fn schema_completions_and_help_are_printed() {
    let desk = Desk::new();
    let schema: serde_json::Value = serde_json::from_str(&desk.run("schema").exits(0).out).unwrap();
    assert!(schema["properties"]["pipe"].is_object());
    desk.run("completions bash").exits(0).says("--verify");
    desk.run("--version").exits(0).says(kinepipe::VERSION);
    desk.run("help run").exits(0).says("Examples:");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    for line in ["describe", "schema", "completions zsh", "run line.toml --no-report", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(BINARY).args(line.split(' ')).stdout(writer).output().unwrap();
        assert_eq!(Ended::from(output).exits(0).err, "");
    }
}
