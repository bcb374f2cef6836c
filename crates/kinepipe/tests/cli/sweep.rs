//! A sweep against single runs, and across interruptions.

use kinepipe::results::Status;
use kinepipe::{Case, Engine, RunOptions, ScenarioResult, SweepResults};

use crate::library::engine_with_quitter;
use crate::support::{Desk, LINE, RISE, Running, highest, lowest};

const GRID: &str = "[sweep]\n'pipe.main.wave_speed' = [900, 1200]\n\
                    'device.gate.discharge' = [[[0, 0.1], [0.2, 0]], [[0, 0.1], [3, 0]], [[0, -0.15], [1, 0]]]\n";

fn desk_with(tables: &str) -> Desk {
    let desk = Desk::new();
    desk.write("many.toml", format!("{LINE}{tables}"));
    desk
}

#[test]
fn a_sweep_gives_exactly_the_single_runs_on_one_thread_and_on_two() {
    let desk = desk_with(GRID);
    desk.run("sweep many.toml --out one --threads 1").exits(0).says("6 scenarios");
    desk.run("sweep many.toml --out two --threads 2").exits(0);
    assert!(desk.files("one") == desk.files("two"));
    for row in desk.rows("one/sweep.csv") {
        let set = ["pipe.main.wave_speed", "device.gate.discharge"]
            .map(|key| format!("--set={key}={}", row[key]));
        desk.run_with("run many.toml --no-report --out single", &[&set[0], &set[1]]).exits(0);
        let extremes = &desk.summary("single")["extremes"];
        for name in ["head_max", "head_min", "pressure_head_max", "pressure_head_min"] {
            for (suffix, key) in [("m", "value"), ("x_m", "x_m"), ("time_s", "time_s")] {
                assert_eq!(
                    row[&format!("{name}_{suffix}")].parse().ok(),
                    extremes[name][key].as_f64()
                );
            }
        }
    }
    let (rows, worst) = (
        |name| desk.column("one/sweep.csv", name),
        |name| desk.column("one/worst-envelope.csv", name),
    );
    assert_eq!(highest(&rows("head_max_m")), highest(&worst("head_max_m")));
    assert_eq!(lowest(&rows("head_min_m")), lowest(&worst("head_min_m")));
    // The fastest waves and the largest flow are the worst, by Joukowsky.
    let top = &desk.summary("one")["extremes"]["head_min"];
    assert!((top["value"].as_f64().unwrap() - (200.0 - 1.2 * 1.5 * RISE)).abs() < 1.0);
    assert_eq!(top["scenario"], "6");
}

#[test]
fn on_one_grid_the_worst_envelope_is_that_of_the_scenario_it_names() {
    let desk = desk_with(GRID);
    desk.run("sweep many.toml --no-report --out all --set run.cells=20").exits(0);
    let singles: Vec<_> = (1..=6)
        .map(|name| {
            desk.run(&format!(
                "run many.toml --no-report --out single --set run.cells=20 --scenario {name}"
            ))
            .exits(0);
            desk.column("single/envelope.csv", "head_max_m")
        })
        .collect();
    let named = desk.column("all/worst-envelope.csv", "head_max_scenario");
    for (at, worst) in desk.column("all/worst-envelope.csv", "head_max_m").into_iter().enumerate() {
        let heads: Vec<_> = singles.iter().map(|single| single[at]).collect();
        assert_eq!((worst, worst), (highest(&heads), heads[named[at] as usize - 1]));
    }
}

#[test]
fn a_refused_or_failed_scenario_is_a_row() {
    let desk = desk_with(
        "[scenario.flat]\n'pipe.main.length' = 0\n[scenario.sound]\n'device.lake.head' = 210\n\
         [scenario.worn]\n'device.gate.type' = 'quitter'\n",
    );
    let case = Case::load(desk.path("many.toml")).unwrap();
    let results = engine_with_quitter().sweep(&case, desk.path("out"), &RunOptions::new()).unwrap();
    let rows: Vec<_> =
        results.scenarios.iter().map(|row| (row.name.as_str(), row.status)).collect();
    assert_eq!(rows, [("flat", Status::Refused), ("sound", Status::Ok), ("worn", Status::Failed)]);
    assert!(results.scenarios[2].message.contains("worn out"));
    assert_eq!(SweepResults::open(desk.path("out")).unwrap(), results);
    let again = engine_with_quitter().sweep(&case, desk.path("out"), &RunOptions::new()).unwrap();
    assert_eq!(again.summary.reused, 0, "the code of a type added in-process may have changed");
    desk.run("sweep many.toml --out out")
        .exits(1)
        .complains("2 of 3")
        .complains("left out of the worst case");
}

#[test]
fn a_key_that_no_scenario_accepts_is_bad_input() {
    let desk = desk_with("[sweep]\n'pipe.main.wave_sped' = [900, 1200]");
    desk.run("sweep many.toml --out out").exits(2).complains("wave_speed");
    desk.run("check many.toml").exits(2).complains("wave_speed");
    assert!(!desk.path("out").exists());
    let desk = desk_with("[sweep]\n'pipe.main.wave_speed' = [900, -1, 1200]");
    desk.run("check many.toml").exits(0).complains("scenario `2` will be refused");
}

/// Starts a sweep of twelve slow scenarios, and waits until it has kept `count` of them.
fn start(desk: &Desk, out: &str, count: usize) -> Running {
    let kept = format!("{out}/.kinepipe-scenarios");
    let done = || {
        desk.names(&kept)
            .iter()
            .map(|key| desk.names(&format!("{kept}/{key}")).len())
            .sum::<usize>()
    };
    desk.start(&format!("sweep many.toml --no-report --threads 1 --out {out}"), &[])
        .until(|| done() >= count)
}

#[test]
fn a_sweep_that_is_killed_or_interrupted_resumes_to_the_same_files() {
    let heads: Vec<_> = (200..212).collect();
    let desk = desk_with(&format!("[sweep]\n'run.cells' = [1000]\n'device.lake.head' = {heads:?}"));
    desk.run("sweep many.toml --no-report --out whole").exits(0);
    #[cfg(unix)]
    {
        start(&desk, "out", 2).press_ctrl_c().exits(1).complains("resumes");
        assert_eq!(desk.summary("out")["complete"], false);
        assert_eq!(desk.rows("out/sweep.csv")[11]["status"], "pending");
    }
    start(&desk, "out", 6).kill();
    desk.run("sweep many.toml --no-report --out out").exits(0).says("reused");
    assert!((5..12).contains(&desk.summary("out")["reused"].as_u64().unwrap()));
    for name in ["sweep.csv", "worst-envelope.csv"] {
        assert_eq!(desk.read(&format!("out/{name}")), desk.read(&format!("whole/{name}")));
    }
}

#[test]
fn a_result_is_reused_only_while_its_inputs_stand() {
    let tables = "[sweep]\n'device.gate.discharge' = [{ csv = 'cut.csv' }, 0.1]";
    let desk = desk_with(tables);
    let reused = |more: &str| {
        desk.run(&format!("sweep many.toml --no-report --out out {more}")).exits(0);
        desk.summary("out")["reused"].as_u64().unwrap()
    };
    desk.write("cut.csv", "0,0.1\n1,0\n");
    assert_eq!([reused(""), reused("--threads 1")], [0, 2]);
    desk.write("cut.csv", "0,0.2\n1,0\n");
    assert_eq!(reused(""), 0);
    assert!(desk.column("out/sweep.csv", "head_max_m")[0] > 200.0 + 1.9 * RISE);
    desk.write("many.toml", LINE.replace("head = 200", "head = 201") + tables);
    assert_eq!([reused(""), reused("--set run.cfl=0.7"), reused("--set run.cfl=0.7")], [0, 0, 2]);

    let [key] = &desk.names("out/.kinepipe-scenarios")[..] else {
        panic!("outdated results are kept")
    };
    let kept = format!("out/.kinepipe-scenarios/{key}/0.result");
    let mut bytes = std::fs::read(desk.path(&kept)).unwrap();
    bytes[4096..8192].fill(0);
    desk.write(&kept, bytes);
    assert_eq!(reused("--set run.cfl=0.7"), 1);
}

#[test]
fn a_series_that_a_swmm_model_names_is_an_input_too() {
    let desk = Desk::new();
    desk.write(
        "drain.inp",
        "[OPTIONS]\nFLOW_UNITS CMS\nFLOW_ROUTING DYNWAVE\nEND_TIME 0:05\n[JUNCTIONS]\ntop 1 3\n\
         [OUTFALLS]\nend 0 FREE\n[CONDUITS]\ndrain top end 100 0.013 0 0\n\
         [XSECTIONS]\ndrain CIRCULAR 1 0 0 0\n[INFLOWS]\ntop FLOW storm\n\
         [TIMESERIES]\nstorm FILE storm.dat\n",
    );
    desk.write("many.toml", "network = 'drain.inp'\n[sweep]\n'run.cells' = [4, 5]");
    let reused = |storm: &str| {
        desk.write("storm.dat", storm);
        desk.run("sweep many.toml --no-report --out out").exits(0);
        desk.summary("out")["reused"].as_u64().unwrap()
    };
    assert_eq!(["0 0.1\n1 0.1", "0 0.1\n1 0.1", "0 0.2\n1 0.2"].map(reused), [0, 2, 0]);
}

#[test]
fn scenarios_run_elsewhere_and_in_any_order_give_the_same_sweep() {
    let (desk, engine, options) = (desk_with(GRID), Engine::new(), RunOptions::new().page(false));
    let mut case = Case::load(desk.path("many.toml")).unwrap();
    let folder = engine.open_sweep(&case, desk.path("pieces"), &options).unwrap();
    for index in folder.pending().into_iter().rev() {
        let bytes = Engine::new().run_scenario(&case, index, &options).unwrap().to_bytes();
        folder.record(&ScenarioResult::from_bytes(&bytes).unwrap()).unwrap();
    }
    let whole = engine.sweep(&case, desk.path("whole"), &options).unwrap();
    case.set("device.lake.head", "100").unwrap();
    assert!(folder.record(&engine.run_scenario(&case, 0, &options).unwrap()).is_err());
    assert_eq!(folder.finish().unwrap(), whole);
}

#[test]
fn a_rebuilt_plugin_outdates_every_result() {
    let desk = desk_with(GRID);
    let reused = |twist: &str| {
        let library =
            plugin_fixtures::c_fixture(&desk.path(""), "ours", plugin_fixtures::ABI_1, &[], twist);
        let line = "sweep many.toml --no-report --out out --set run.cells=20 --plugin";
        let both = [(); 2].map(|()| {
            desk.run_with(line, &[library.to_str().unwrap()]).exits(0);
            desk.summary("out")["reused"].as_u64().unwrap()
        });
        assert_eq!(both, [0, 6]);
    };
    reused("");
    // Its name and its version stay the same.
    reused("devices[0].help = \"mended\"");
}
