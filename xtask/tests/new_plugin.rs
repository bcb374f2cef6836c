//! The scaffold. Its code and snapshots are the templates', which are tested where they stand.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn new_plugin(arguments: &[&str], folder: &Path) -> Output {
    let mut xtask = Command::new(env!("CARGO_BIN_EXE_xtask"));
    xtask.arg("new-plugin").args(arguments).arg("--dir").arg(folder).output().unwrap()
}

#[test]
fn it_writes_a_crate_that_stands_alone() {
    let scratch = tempfile::tempdir().unwrap();
    for (arguments, declaration) in [
        (&["my-part"][..], "DeviceType::new(\"my-part\""),
        (&["--friction", "my-part"], "FrictionType::new(\"my-part\""),
    ] {
        let folder = scratch.path().join(format!("Zoë's folder {}", arguments.len()));
        assert!(new_plugin(arguments, &folder).status.success());
        let read = |file: &str| fs::read_to_string(folder.join(file)).unwrap();
        assert!(read("src/lib.rs").contains(declaration));
        assert!(read("case.toml").contains("= \"my-part\""));
        assert!(read("tests/snapshot.rs").contains("my_part::declare()"));
        for file in ["src/lib.rs", "tests/snapshot.rs", "tests/snapshots/snapshot__case.snap"] {
            assert!(!read(file).contains("template"), "{file}");
        }

        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--format-version=1"]).current_dir(&folder);
        let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
        let dependencies = metadata["packages"][0]["dependencies"].as_array().unwrap();
        assert_eq!(dependencies.len(), 2);
        for dependency in dependencies {
            assert!(Path::new(dependency["path"].as_str().unwrap()).join("Cargo.toml").is_file());
        }

        let mut cargo = Command::new(env!("CARGO"));
        let tree = cargo.args(["tree", "--offline", "--prefix=none"]).current_dir(&folder).output();
        let tree = String::from_utf8(tree.unwrap().stdout).unwrap();
        let crates: BTreeSet<_> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
        assert!(
            crates.len() > 2 && crates.len() <= 70,
            "{} crates slow a first test: {crates:#?}",
            crates.len()
        );

        fs::write(folder.join("src/lib.rs"), "my work").unwrap();
        assert_eq!(new_plugin(arguments, &folder).status.code(), Some(2));
        assert_eq!(read("src/lib.rs"), "my work");
    }
    assert!(new_plugin(&["inner"], scratch.path()).status.success());
    assert!(scratch.path().join("inner/Cargo.toml").is_file());
}

#[test]
fn it_refuses_a_name_that_could_not_work() {
    let scratch = tempfile::tempdir().unwrap();
    for name in ["", "My Valve", "2way", "../up", "valve", "darcy", "type", "test", "serde", "--x"]
    {
        assert_eq!(new_plugin(&[name], scratch.path()).status.code(), Some(2), "{name}");
    }
    assert_eq!(scratch.path().read_dir().unwrap().count(), 0);
}
