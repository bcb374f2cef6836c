//! The library's front door, and the stored form behind it.

use std::sync::{Arc, Mutex};

use kinepipe::plugin::{self, Connection, Device, DeviceType, Flow, Residual, Step};
use kinepipe::{Case, Engine, Error, Results, RunOptions};
use kinepipe_results::summarise_warnings;

use crate::support::{Desk, LINE, highest, lowest, workspace};

pub fn line() -> Case {
    Case::parse(LINE, "line.toml", ".").unwrap()
}

/// Draws 0.1 m³/s, and gives up after a second.
struct Quitter;

impl Device for Quitter {
    fn evaluate(&self, _step: &Step, flow: Flow) -> plugin::Result<Residual> {
        Ok(Residual::new(flow.discharge - 0.1))
    }

    fn commit(&mut self, step: &Step, _flow: Flow) -> plugin::Result<()> {
        if step.time > 1.0 { Err(plugin::Error::new("worn out")) } else { Ok(()) }
    }
}

pub fn engine_with_quitter() -> Engine {
    let mut engine = Engine::new();
    engine
        .add_device(DeviceType::new("quitter", "", Connection::OneNode, |_| Ok(Quitter)))
        .unwrap();
    engine
}

#[test]
fn results_are_the_same_in_memory_streamed_and_read_back() {
    let (desk, engine) = (Desk::new(), Engine::new());
    let mut case = Case::load(workspace().join("docs/examples/town.inp")).unwrap();
    case.set("run.duration", "1").unwrap();
    for case in [case, line()] {
        let kept = engine.run(&case, &RunOptions::new()).unwrap();
        let streamed =
            engine.run(&case, &RunOptions::new().out(desk.path("out")).page(false)).unwrap();
        let read = Results::open(desk.path("out")).unwrap();
        assert_eq!(read.summary, streamed.summary);
        for other in [streamed, read] {
            assert_eq!(other.layout, kept.layout);
            assert_eq!(other.envelopes, kept.envelopes);
            assert_eq!(other.profiles, kept.profiles);
            assert_eq!(
                other.series.outline(usize::MAX).unwrap(),
                kept.series.outline(usize::MAX).unwrap()
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn a_later_run_into_the_same_folder_does_not_change_results_in_hand() {
    let (desk, engine, mut case) = (Desk::new(), Engine::new(), line());
    let options = RunOptions::new().out(desk.path("out")).page(false);
    let first = engine.run(&case, &options).unwrap();
    case.set("device.lake.head", "300").unwrap();
    engine.run(&case, &options).unwrap();
    assert_eq!(first.series.column("end.head_m").unwrap()[0].round(), 200.0);
}

#[test]
fn a_failure_part_way_keeps_the_results_so_far() {
    let mut case = line();
    case.set("device.gate.type", "quitter").unwrap();
    let error = engine_with_quitter().run(&case, &RunOptions::new()).unwrap_err();
    assert_eq!(error.exit_status(), 1);
    assert!(
        ["gate", "t = 1.0", "worn out"].iter().all(|words| error.to_string().contains(words)),
        "{error}"
    );
    let Error::Incomplete { results, .. } = error else { panic!("{error}") };
    assert!(!results.summary.complete);
    assert!((20..=21).contains(&results.series.times().unwrap().len()));
}

#[test]
fn progress_rises_to_the_end() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let listener = seen.clone();
    let options =
        RunOptions::new().verify(true).progress(move |done| listener.lock().unwrap().push(done));
    Engine::new().run(&line(), &options).unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.windows(2).all(|pair| pair[0] <= pair[1] + 1e-9) && highest(&seen) > 0.99);
}

#[test]
fn an_outline_keeps_the_ends_and_the_extremes() {
    let series = Engine::new().run(&line(), &RunOptions::new()).unwrap().series;
    let whole = series.column("end.head_m").unwrap();
    for points in 2..90 {
        let trace = series.outline(points).unwrap().remove(0);
        assert!(trace.values.len() <= points + 2 && trace.times.is_sorted());
        assert_eq!((trace.times[0], highest(&trace.times)), (0.0, 4.0));
        assert_eq!(
            (lowest(&trace.values), highest(&trace.values)),
            (lowest(&whole), highest(&whole))
        );
    }
}

#[test]
fn frames_follow_the_flow_and_are_bounded() {
    let mut case = line();
    for (key, value) in [
        ("pipe.main.from", "end"),
        ("pipe.main.to", "lake"),
        ("run.cells", "400"),
        ("run.duration", "30"),
    ] {
        case.set(key, value).unwrap();
    }
    let profiles = Engine::new().run(&case, &RunOptions::new()).unwrap().profiles;
    let [profile] = &profiles[..] else { panic!("a line has one path") };
    assert_eq!((profile.name.as_str(), profile.legs[0].reversed), ("lake to end", true));
    assert!((100..=361).contains(&profile.frames.len()) && profile.chainages_m.len() <= 162);
    // The front leaves the end at 1000 m/s, and the closure takes half a second.
    let frame = profile.frames.iter().find(|frame| frame.time_s > 0.55).unwrap();
    for (chainage, &head) in profile.chainages_m.iter().zip(&frame.heads_m) {
        let closed = ((frame.time_s - (1000.0 - chainage) / 1000.0) / 0.5).clamp(0.0, 1.0);
        assert!((f64::from(head) - 200.0 - closed * crate::support::RISE).abs() < 0.5);
    }
}

#[test]
fn warnings_that_are_alike_are_counted() {
    let alike = (0..500).map(|at| format!("node `J{at}` at t = {at}.5 s: boils"));
    let summarised = summarise_warnings(alike.chain(["a tank is empty".to_owned()]));
    assert_eq!(
        summarised[2..],
        ["node `J2` at t = 2.5 s: boils (and 497 more like it)", "a tank is empty"]
    );
}

#[test]
fn a_result_writer_replaces_only_its_own_files() {
    use kinepipe::results::{ResultsError, Staging};
    struct Note(&'static str);
    impl kinepipe::ResultWriter for Note {
        fn files(&self) -> Vec<String> {
            vec![self.0.into()]
        }
        fn write(&self, _: &kinepipe::Results, folder: &mut Staging) -> Result<(), ResultsError> {
            folder.write(self.0, "note")
        }
    }
    let (desk, mut engine) = (Desk::new(), Engine::new());
    engine.add_result_writer("note", Note("results.txt")).unwrap();
    engine.add_result_writer("stray", Note("../line.toml")).unwrap();
    assert!(engine.add_result_writer("csv", Note("results.txt")).is_err());
    let run = |writers: &str| {
        let mut case = Case::load(desk.path("line.toml")).unwrap();
        case.set("output.writers", writers).unwrap();
        let ran = engine.run(&case, &RunOptions::new().out(desk.path("out")).page(false));
        ran.err().map(|error| error.to_string()).unwrap_or_default()
    };
    assert!(run("nte").contains("did you mean `note`"));
    assert!(run("stray").contains("starts with `results.`"));
    assert_eq!((run("note"), desk.read("out/results.txt")), (String::new(), "note".into()));
    assert!(run("[]").is_empty() && !desk.path("out/results.txt").exists());
    desk.write("out/results.txt", "the user's");
    assert!(!run("note").is_empty() && desk.read("out/results.txt") == "the user's");
}
