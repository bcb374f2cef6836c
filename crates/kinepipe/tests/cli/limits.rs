//! Past each stated limit comes a refusal, before any large allocation or long work.

use std::fs::File;

use kinepipe_io::limits;

use crate::support::{Desk, LINE};

/// Allows 2 GB of memory and 2 s of processor time, which other work on the machine cannot use up.
#[track_caller]
fn refused(desk: &Desk, arguments: &str, words: &str) {
    let line = format!("ulimit -v 2000000; ulimit -t 2; kinepipe {arguments} --out out");
    desk.shell(&line).exits(2).complains(words);
    assert!(!desk.path("out").exists());
}

#[test]
fn too_many_cells_steps_or_rows() {
    let desk = Desk::new();
    for (settings, key) in [
        ("run.cells=2000000000", "cells"),
        ("run.cell_length=1e-9", "cell_length"),
        ("run.time_step=1e-12", "time_step"),
        ("run.duration=1e15 --set run.output_interval=1e14", "duration"),
        ("run.output_interval=1e-9", "output_interval"),
    ] {
        refused(&desk, &format!("run line.toml --set {settings}"), key);
    }
    let probes = (0..200).map(|at| format!("probe.p{at} = {{ pipe = 'main', at = {at} }}\n"));
    desk.write("wide.toml", probes.collect::<String>() + LINE);
    refused(&desk, "run wide.toml --set run.output_interval=1e-6", "output_interval");
}

#[test]
fn a_run_that_would_not_fit_in_memory() {
    let desk = Desk::new();
    let grid = "--set run.cells=19000000 --set run.duration=1e-6 --set run.output_interval=1e-6";
    refused(&desk, &format!("run line.toml {grid}"), "GB of memory, and only");
    refused(&desk, &format!("run line.toml {}", grid.replace("19", "1") + " --verify"), "memory");
}

/// The stated size must be enough, or a run that is let through would still abort.
#[cfg(target_os = "linux")]
#[test]
fn a_run_fits_in_the_memory_that_it_asks_for() {
    let desk = Desk::new();
    let brief = "--set run.cells=270000 --set run.duration=1e-5 --set run.output_interval=1e-5";
    let rich = "--set pipe.main.unsteady_friction=vardy-brown --set pipe.main.wave_speed=[[0,900],[1000,1100]]";
    for settings in ["--set format=2", "--set format=1", rich] {
        let run = format!("kinepipe run line.toml --threads 1 {brief} {settings}");
        let under = |megabytes: f64| {
            desk.shell(&format!("set -f; ulimit -d {:.0}; {run}", megabytes * 1e6 / 1024.0))
        };
        let refusal = under(50.0).exits(2).err;
        let after = |words| refusal.split(words).nth(1).unwrap().split(' ').next().unwrap().parse();
        let [needed, left]: [f64; 2] = ["about ", "only "].map(|words| after(words).unwrap());
        under(50.0 - left + needed + 2.0).exits(0);
    }
}

#[test]
fn files_that_are_too_large() {
    let desk = Desk::new();
    for (name, bytes) in
        [("huge.toml", limits::CASE_BYTES), ("huge.inp", limits::FILE_BYTES), ("huge.csv", 3 << 30)]
    {
        File::create(desk.path(name)).unwrap().set_len(bytes + 1).unwrap();
    }
    refused(&desk, "run huge.toml", "huge.toml");
    refused(&desk, "run huge.inp", "huge.inp");
    refused(&desk, "run line.toml --set 'device.gate.discharge={csv=\"huge.csv\"}'", "huge.csv");
    refused(&desk, "run /dev/zero", "/dev/zero");
}

#[test]
fn tables_with_too_many_rows_or_columns() {
    let desk = Desk::new();
    desk.write("long.csv", "0,0\n".repeat(limits::TABLE_ROWS + 10));
    desk.write("wide.csv", ("0,".repeat(limits::TABLE_LINE_BYTES) + "0\n").repeat(2));
    refused(&desk, "run line.toml --set 'device.gate.discharge={csv=\"long.csv\"}'", "long.csv");
    refused(&desk, "run line.toml --set 'device.gate.discharge={csv=\"wide.csv\"}'", "wide.csv");
}

#[test]
fn nesting_that_is_too_deep() {
    let desk = Desk::new();
    for depth in [limits::NESTING + 1, 100_000] {
        desk.write("lists.toml", format!("title = {}{}", "[".repeat(depth), "]".repeat(depth)));
        desk.write("keys.toml", format!("{}a = 1", "a.".repeat(depth)));
        refused(&desk, "run lists.toml", "lists.toml");
        refused(&desk, "run keys.toml", "keys.toml");
    }
}

#[test]
fn too_many_scenarios() {
    let desk = Desk::new();
    let values: Vec<_> = (1000..3000).collect();
    let keys = ["pipe.main.length", "pipe.main.wave_speed", "device.lake.head"];
    desk.write(
        "many.toml",
        format!("{LINE}[sweep]\n{}", keys.map(|key| format!("'{key}' = {values:?}\n")).concat()),
    );
    refused(&desk, "sweep many.toml", "scenarios");
    let keys = (0..=limits::SWEPT_KEYS).map(|at| format!("'probe.p{at}.node' = ['end']\n"));
    desk.write("many.toml", format!("{LINE}[sweep]\n{}", keys.collect::<String>()));
    refused(&desk, "sweep many.toml", "keys");
}
