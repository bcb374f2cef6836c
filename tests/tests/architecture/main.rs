//! The arrows between the crates point as `docs/architecture.md` draws them.

use std::process::Command;

use serde_json::Value;

/// Each crate, and those of ours that it may depend on.
const ARROWS: &[(&str, &[&str])] = &[
    ("plugin", &[]),
    ("reference", &[]),
    ("xtask", &[]),
    ("geometry", &["plugin"]),
    ("model", &["plugin", "geometry"]),
    ("boundary-conditions", &["plugin"]),
    ("control", &["plugin", "model"]),
    ("plugin-host", &["plugin"]),
    ("kinetic-scheme", &["plugin", "geometry", "model"]),
    ("mixed-flow", &["plugin", "geometry", "model", "kinetic-scheme"]),
    ("network", &["plugin", "control", "geometry", "model", "kinetic-scheme"]),
    ("input", &[]),
    ("units", &["plugin", "input"]),
    ("sheet", &["plugin", "input", "units"]),
    (
        "io",
        &[
            "plugin", "control", "geometry", "model", "network", "input", "units", "sheet",
            "results",
        ],
    ),
    ("epanet", &["plugin", "input", "io"]),
    ("swmm", &["plugin", "input", "io"]),
    ("results", &["input"]),
    ("report", &["results"]),
    ("study", &["plugin", "control", "network", "io", "results"]),
    ("fit", &["network", "io", "study"]),
    (
        "engine",
        &[
            "fit",
            "input",
            "plugin",
            "model",
            "kinetic-scheme",
            "mixed-flow",
            "boundary-conditions",
            "network",
            "io",
            "epanet",
            "swmm",
            "plugin-host",
            "results",
            "report",
            "study",
        ],
    ),
    (
        "kinepipe",
        &[
            "plugin",
            "geometry",
            "model",
            "kinetic-scheme",
            "io",
            "epanet",
            "swmm",
            "results",
            "report",
            "engine",
        ],
    ),
    ("testkit", &["plugin", "network", "io", "results", "study", "engine"]),
    ("python", &["plugin", "report", "kinepipe"]),
];

/// Libraries that only the named crates may use.
const LIBRARIES: &[(&str, &[&str])] = &[
    ("libloading", &["plugin-host"]),
    ("pyo3", &["python"]),
    ("toml", &["io", "results"]),
    ("clap", &["kinepipe"]),
];

struct Package {
    name: String,
    is_plugin: bool,
    /// Those that it is built with, not those of its tests: ours, then others'.
    dependencies: [Vec<String>; 2],
}

fn packages() -> Vec<Package> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--format-version=1", "--offline"]);
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let name = |entry: &Value| entry["name"].as_str().unwrap().replace("kinepipe-", "");
    let folder = |package: &Value, folder: &str| {
        let manifest = std::path::Path::new(package["manifest_path"].as_str().unwrap());
        manifest.starts_with(kinepipe_tests::root().join(folder))
    };
    let package = |package: &Value| {
        let dependencies = [true, false].map(|ours| {
            let all = package["dependencies"].as_array().unwrap().iter();
            all.filter(|d| d["kind"] != "dev" && d["path"].is_string() == ours).map(name).collect()
        });
        let is_plugin = folder(package, "plugins") || folder(package, "xtask/templates");
        Package { name: name(package), is_plugin, dependencies }
    };
    let all = metadata["packages"].as_array().unwrap().iter();
    all.filter(|entry| !folder(entry, "tests")).map(package).collect()
}

#[test]
fn a_crate_depends_only_on_those_below_it() {
    let packages = packages();
    assert!(packages.iter().any(|package| package.name == "network"));
    for Package { name, is_plugin, dependencies: [ours, _] } in packages {
        let listed = ARROWS.iter().find(|arrows| arrows.0 == name).map(|arrows| arrows.1);
        let allowed = if is_plugin { Some(&["plugin"][..]) } else { listed };
        let allowed = allowed.unwrap_or_else(|| panic!("give `{name}` its place in ARROWS"));
        for dependency in ours {
            assert!(allowed.contains(&&*dependency), "`{name}` must not know of `{dependency}`");
        }
    }
}

#[test]
fn file_formats_and_loading_stay_in_their_crates() {
    for Package { name, dependencies: [_, others], .. } in packages() {
        for (library, users) in LIBRARIES.iter().filter(|entry| others.iter().any(|o| o == entry.0))
        {
            assert!(users.contains(&&*name), "`{name}` must not use `{library}`");
        }
    }
}
