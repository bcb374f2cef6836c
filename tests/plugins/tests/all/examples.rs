//! Every case in docs/examples/ under a snapshot. `cargo xtask test --accept` rewrites them.

use std::path::{Path, PathBuf};

use kinepipe::Outcome;
use kinepipe_testkit::{Engine, Rig, RunOptions, assert_snapshot, digest, insta};
use plugin_fixtures::{built, checkout};

/// The examples that are there to show a failure.
const FAILING: [&str; 1] = ["hydrant"];

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|file| file.extension() == Some(extension.as_ref())).collect();
    files.sort();
    files
}

fn examples() -> Vec<(String, Rig)> {
    let example = |case: PathBuf| {
        let rig =
            Rig::new(&case).with_library(built("turbine")).with_library(built("two-coefficient"));
        (case.file_stem().unwrap().to_str().unwrap().to_owned(), rig)
    };
    files(&checkout("docs/examples"), "toml").into_iter().map(example).collect()
}

#[test]
fn each_example_matches_its_snapshot_on_either_kernel_and_any_threads() {
    let (folder, examples) = (checkout("tests/plugins/tests/all/snapshots"), examples());
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        for (name, rig) in &examples {
            let results = rig.run();
            let (digest, summary) = (digest(&results), results.summary);
            if FAILING.contains(&name.as_str()) {
                assert_eq!(summary.outcome, Outcome::Fail, "{name}");
            } else {
                let is_sound = matches!(summary.outcome, Outcome::Pass | Outcome::NoLimits);
                assert!(is_sound, "{name}: {:?}", summary.findings);
                assert_eq!(summary.warnings, [""; 0], "{name}");
            }
            assert_snapshot!(name.as_str(), digest);
            let other = rig.clone().options(RunOptions::new().vector(false).threads(3)).digest();
            assert!(other == digest, "{name} differs on the scalar kernel:\n{other}\n{digest}");
        }
    });
    for snapshot in files(&folder, "snap") {
        let is_used = examples.iter().any(|(name, _)| snapshot.file_stem() == Some(name.as_ref()));
        assert!(is_used, "{} has no example; delete it", snapshot.display());
    }
}

#[test]
fn the_papers_scheme_gives_each_example_the_same_surge() {
    for (name, rig) in examples() {
        let [own, papers] = ["streaming", "reflection"].map(|scheme| {
            let rig = rig.clone().set("run.scheme", scheme).set("run.cells", "64");
            let extremes = rig.run().summary.extremes;
            [extremes.head_min.value, extremes.head_max.value]
        });
        let miss = (own[0] - papers[0]).abs().max((own[1] - papers[1]).abs());
        assert!(miss < 0.05 * (own[1] - own[0]), "{name}: {papers:?} against {own:?}");
    }
}

/// `cargo xtask new-plugin` reads this snapshot, since it cannot ask the solver.
#[test]
fn the_scaffold_knows_the_built_in_names() {
    let engine = Engine::new();
    let devices = engine
        .registry()
        .devices()
        .filter(|device| !device.is_replaceable())
        .map(|device| device.name());
    let names: Vec<_> =
        devices.chain(engine.registry().friction_laws().map(|law| law.name())).collect();
    insta::with_settings!({
        prepend_module_to_snapshot => false,
        omit_expression => true,
        snapshot_path => checkout("xtask/templates"),
    }, {
        assert_snapshot!("built-in", names.join("\n"));
    });
}
