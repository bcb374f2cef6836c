//! What a release wrote stays readable, and what it wrote is still written.

use std::fs;

use kinepipe::results::Status;
use kinepipe::{Outcome, Results, SweepResults};
use serde_json::Value;

use crate::support::{Desk, RISE, highest, workspace};

/// A desk with a copy of the stored case, and of its `run` and `sweep`.
fn desk(format: u32) -> Desk {
    let (desk, stored) = (Desk::new(), workspace().join(format!("tests/stored/format-{format}")));
    for folder in [".", "run", "sweep"] {
        let entries = stored.join(folder).read_dir().unwrap().map(Result::unwrap);
        for entry in entries.filter(|entry| entry.path().is_file()) {
            let name = format!("{folder}/{}", entry.file_name().display());
            desk.write(&name, fs::read(entry.path()).unwrap());
        }
    }
    desk
}

#[test]
fn a_stored_run_and_sweep_are_read_and_drawn() {
    let desk = desk(1);
    let run = Results::open(desk.path("run")).unwrap();
    assert!((run.summary.extremes.head_max.value - 200.0 - RISE).abs() < 0.02 * RISE);
    assert!(
        (highest(&run.series.column("gate.head_m").unwrap()) - 200.0 - RISE).abs() < 0.02 * RISE
    );
    assert_eq!(
        (run.layout.nodes[1].id.as_str(), run.envelope("lower").unwrap().len()),
        ("=joint", 9)
    );
    assert_eq!((run.summary.verdict.pipes_above_rating, run.summary.verdict.passes()), (0, false));
    assert!(run.summary.verification.is_some() && !run.profiles[0].frames.is_empty());

    let sweep = SweepResults::open(desk.path("sweep")).unwrap();
    let statuses: Vec<_> = sweep.scenarios.iter().map(|row| row.status).collect();
    assert_eq!(statuses, [Status::Ok, Status::Ok, Status::Refused, Status::Refused]);
    let worst = sweep.envelopes[1].points.last().unwrap();
    assert!((worst.values.head_max - 200.0 - 1.2 * RISE).abs() < 0.02 * RISE);
    assert_eq!(sweep.scenarios[worst.scenarios.head_max].name, "full-2");

    for folder in ["run", "sweep"] {
        desk.run(&format!("report {folder}")).exits(0);
        assert!(desk.read(&format!("{folder}/report.html")).contains("Stored line"));
    }
}

#[test]
fn what_format_2_stored_is_read_with_its_outcome_and_its_case_still_runs() {
    let desk = desk(2);
    desk.run("run case.toml --no-report --out new-run").exits(0);
    for folder in ["run", "new-run"] {
        let summary = Results::open(desk.path(folder)).unwrap().summary;
        assert!((summary.extremes.head_max.value - 200.0 - RISE).abs() < 0.02 * RISE);
        assert_eq!(summary.outcome, Outcome::Fail);
    }
    assert_eq!(SweepResults::open(desk.path("sweep")).unwrap().scenarios.len(), 4);
    for folder in ["run", "sweep"] {
        desk.run(&format!("report {folder}")).exits(0);
    }
}

/// Whether `new` has every key that `old` has, with a value of the same kind.
fn assert_keeps(old: &Value, new: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}");
    for (key, value) in old.as_object().into_iter().flatten() {
        // An extreme names a node only if it falls at a pipe's end, which rounding can decide.
        if key == "node" && old.get("time_s").is_some() && new.get(key).is_none() {
            continue;
        }
        assert!(new.get(key).is_some(), "{place}.{key} is gone");
        assert_keeps(value, &new[key], &format!("{place}.{key}"));
    }
    if let Some(first) = old.get(0) {
        assert_keeps(first, &new[0], place);
    }
}

#[test]
fn the_stored_case_runs_and_no_file_column_or_key_is_gone() {
    let desk = desk(1);
    desk.run("run case.toml --verify --no-report --out new-run").exits(0);
    desk.run("sweep case.toml --no-report --out new-sweep").exits(1).complains("2 of 4");
    let top = desk.summary("new-run")["extremes"]["head_max"]["value"].as_f64().unwrap();
    assert!((top - 200.0 - RISE).abs() < 0.02 * RISE);
    for folder in ["run", "sweep"] {
        for name in desk.names(folder) {
            let [old, new] =
                [folder.to_owned(), format!("new-{folder}")].map(|at| format!("{at}/{name}"));
            if name.ends_with(".json") {
                let [old, new] =
                    [old, new].map(|name| serde_json::from_str(&desk.read(&name)).unwrap());
                assert_keeps(&old, &new, &name);
            } else {
                let (old, new) = (desk.rows(&old).remove(0), desk.rows(&new).remove(0));
                assert_eq!(old.keys().find(|column| !new.contains_key(*column)), None, "{name}");
            }
        }
    }
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let desk = desk(1);
    desk.write(
        "newer.toml",
        desk.read("case.toml").replace("format = 1\n", "format = 3\nnovelty = 1\n"),
    );
    desk.run("run newer.toml").exits(2).complains("format 3");
    for folder in ["run", "sweep"] {
        let mut summary = desk.summary(folder);
        (summary["format"], summary["extremes"]) = (2.into(), "of another shape".into());
        desk.write(&format!("{folder}/summary.json"), summary.to_string());
        let before = desk.files(folder);
        desk.run(&format!("report {folder}")).exits(2).complains("format 2").complains("upgrade");
        desk.run(&format!("{folder} case.toml --out {folder}")).exits(2).complains("format 2");
        assert!(desk.files(folder) == before);
    }
}

#[test]
fn a_damaged_file_is_named() {
    let desk = desk(1);
    for (folder, unread) in [("run", "steady node- verdicts"), ("sweep", "sweep.csv")] {
        let read = |name: &String| !unread.split(' ').any(|start| name.starts_with(start));
        for name in desk.names(folder).into_iter().filter(read) {
            let path = format!("{folder}/{name}");
            let whole = desk.read(&path);
            // Cut short in mid-row, and at the end of a row.
            let rows = whole[..whole.len() / 2].rfind('\n').map_or(0, |end| end + 1);
            for length in [rows + 5, rows] {
                desk.write(&path, &whole[..length]);
                desk.run(&format!("report {folder}")).exits(2).complains(&name);
            }
            desk.write(&path, whole);
        }
    }
}
