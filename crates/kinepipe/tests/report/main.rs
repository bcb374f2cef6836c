//! The report and the comparison, as a user makes them and as a browser shows them.

#[cfg(unix)]
mod browser;
mod commands;
mod networks;
#[cfg(unix)]
mod pages;
#[cfg(unix)]
mod paper;
mod words;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// Two frictionless pipes in a level line. Stopping 1 m/s raises the head by cV/g = 100 m.
const LINE: &str = r#"
title = "A line"
fluid.gravity = 10.0
run = { duration = 6.0, output_interval = 0.02, cells = 40 }
node = { lake.elevation = 20.0, joint.elevation = 20.0, gate.elevation = 20.0 }
device.lake = { type = "reservoir", node = "lake", head = 200.0 }
device.draw = { type = "outflow", node = "gate", discharge = [[0.0, 1.0], [0.5, 0.0]] }
pipe.upper = { from = "lake", to = "joint" }
pipe.lower = { from = "joint", to = "gate", pressure_rating = "250 m" }
probe.gate = { node = "gate" }

[defaults.pipe]
length = 500.0
section = { shape = "circle", area = 1.0 }
wave_speed = 1000.0
friction = { law = "none" }
"#;

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in: {text}");
    }
}

/// A folder to run commands in, which holds `case.toml`.
struct Desk(TempDir);

impl Desk {
    fn with(case: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("case.toml", case);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The markup of a page's `main`, from the element with the id `from` on.
    fn markup(&self, page: &str, from: &str) -> String {
        let page = self.read(page);
        let start = page.find(&format!("id=\"{from}\"")).unwrap_or_else(|| panic!("no {from}"));
        page[start..page.find("</main>").unwrap()].into()
    }

    /// What the page of the run in `folder` says, from the element with the id `from` to the tag `until`.
    fn said(&self, folder: &str, from: &str, until: &str) -> String {
        let markup = self.markup(&format!("{folder}/report.html"), from);
        let markup =
            markup[..markup.find(until).unwrap()].replace("</t", " </t").replace("</d", " </d");
        let text: String =
            markup.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect();
        text.replace("&#39;", "'").split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn summary(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    /// Runs `kinepipe` with these words, expects this exit status, and returns all that it printed.
    fn expect(&self, status: i32, words: &str) -> String {
        self.call(status, &words.split(' ').collect::<Vec<_>>())
    }

    fn call(&self, status: i32, words: &[&str]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kinepipe"));
        command.args(words).current_dir(self.0.path()).env_remove("KINEPIPE_PLUGIN_PATH");
        let Output { status: found, stdout, stderr } = command.output().unwrap();
        let printed = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert_eq!(found.code(), Some(status), "{printed}");
        printed
    }

    fn kinepipe(&self, words: &str) -> String {
        self.expect(0, words)
    }
}
