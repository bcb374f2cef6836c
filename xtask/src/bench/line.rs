//! Benchmarks on one pipe: `tests/cases/end-valve.toml`, with its valve moving.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::Target::{AtLeast, AtMost};
use super::{Bench, peer};
use crate::{build, shell};

/// Until the valve is shut.
const TEN_THOUSAND: [&str; 2] = ["run.cells=10000", "run.duration=5"];

/// About a thousand steps.
const MILLION: [&str; 4] = [
    "run.cells=1000000",
    "run.duration=8e-4",
    "run.output_interval=2e-4",
    "device.gate.opening=[[0,1],[1e-3,0.5]]",
];

fn case() -> PathBuf {
    shell::root().join("tests/cases/end-valve.toml")
}

/// Nanoseconds an update for the floor, on this many cells and steps.
fn bare(floor: &Path, cells: &str, steps: &str) -> Result<f64> {
    peer::figure(Command::new(floor).args([cells, steps]), "ns_per_update")
}

pub fn floor(bench: &mut Bench) -> Result<()> {
    let floor = peer::floor(bench)?;
    let costs = bench.best(|| {
        Ok([bench.runner.run(&case(), 1, &TEN_THOUSAND)?.update, bare(&floor, "10000", "60000")?])
    })?;
    bench.ratio("an update on 10,000 cells / the floor's", costs, "ns", AtMost(1.5));
    Ok(())
}

pub fn million(bench: &mut Bench) -> Result<()> {
    let floor = peer::floor(bench)?;
    let [ours, theirs, megabytes] = bench.best(|| {
        let cost = bench.runner.run(&case(), 1, &MILLION)?;
        Ok([cost.update, bare(&floor, "1000000", "1000")?, cost.megabytes])
    })?;
    bench.ratio("an update on a million cells / the floor's", [ours, theirs], "ns", AtMost(2.0));
    bench.figure("bytes a cell on a million cells", megabytes, AtMost(200.0), "the whole process");
    Ok(())
}

pub fn reflection(bench: &mut Bench) -> Result<()> {
    let (floor, cone) = (peer::floor(bench)?, shell::root().join("tests/cases/cone-4.toml"));
    let update = |balanced| {
        let settings = ["run.cells=2000", "run.scheme=reflection", balanced];
        bench.runner.run(&cone, 1, &settings).map(|cost| cost.update)
    };
    let [published, balanced, bare] = bench.best(|| {
        let bare = bare(&floor, "10000", "60000")?;
        Ok([update("run.balanced=false")?, update("run.balanced=true")?, bare])
    })?;
    bench.ratio("reflection as published / the floor", [published, bare], "ns", AtMost(15.0));
    bench.ratio("reflection balanced at order 2 / the floor", [balanced, bare], "ns", AtMost(45.0));
    Ok(())
}

pub fn threads(bench: &mut Bench) -> Result<()> {
    let solve = |threads| bench.runner.run(&case(), threads, &MILLION).map(|c| c.solve_seconds);
    let times = bench.best(|| Ok([solve(1)?, solve(2)?]))?;
    bench.ratio("a million cells, one thread / two", times, "s", AtLeast(1.6));
    Ok(())
}

pub fn cavitation(bench: &mut Bench) -> Result<()> {
    let update = |setting| {
        bench.runner.run(&case(), 1, &[&TEN_THOUSAND[..], &[setting]].concat()).map(|c| c.update)
    };
    let costs =
        bench.best(|| Ok([update("run.cavitation=true")?, update("run.cavitation=false")?]))?;
    bench.ratio("cavitation that never occurs / none", costs, "ns", AtMost(1.15));
    Ok(())
}

pub fn convolution(bench: &mut Bench) -> Result<()> {
    let friction = "pipe.main.unsteady_friction.law=vardy-brown";
    let run = |duration| bench.runner.run(&case(), 1, &["run.cells=1000", friction, duration]);
    let [long, short, long_memory, short_memory] = bench.best(|| {
        let (long, short) = (run("run.duration=60")?, run("run.duration=6")?);
        Ok([long.update, short.update, long.megabytes, short.megabytes])
    })?;
    let label = |what| format!("convolution friction, {what} over 60 s / over 6 s");
    bench.ratio(&label("cell update"), [long, short], "ns", AtMost(1.1));
    bench.ratio(&label("memory"), [long_memory, short_memory], "MB", AtMost(1.1));
    Ok(())
}

pub fn plugins(bench: &mut Bench) -> Result<()> {
    let libraries = build::product()?.plugins;
    let solve = |settings: &[&str]| {
        let mut command = bench.runner.command("run", &case(), &[&TEN_THOUSAND, settings].concat());
        let cost = bench.runner.measure(command.arg("--threads=1").arg("--plugin").arg(&libraries));
        cost.map(|cost| cost.solve_seconds)
    };
    let valve = [
        "device.gate.type=twin-valve",
        "device.gate.diameter=0.5",
        "device.gate.loss_coefficient=600",
        "device.gate.opening=[[0.5,1],[2,0.3],[5,0]]",
    ];
    let law = |name| solve(&[&format!("pipe.main.friction={{law=\"{name}\",factor=0.02}}")]);
    let [built_in, device, power, cells] = bench
        .best(|| Ok([solve(&[])?, solve(&valve)?, law("twin-darcy")?, law("twin-darcy-cells")?]))?;
    for (what, seconds) in [
        ("a device", device),
        ("a friction law", power),
        ("a friction law called for every cell", cells),
    ] {
        bench.ratio(&format!("{what}, plugin / built in"), [seconds, built_in], "s", AtMost(1.3));
    }
    Ok(())
}

pub fn sweep(bench: &mut Bench) -> Result<()> {
    let text = fs::read_to_string(case())?;
    let sweep = |scenarios: u32, threads: usize| {
        let heads: Vec<_> = (150..150 + scenarios).collect();
        let file = bench.runner.scratch("sweep.toml");
        fs::write(&file, format!("{text}\n[sweep]\n\"device.tank.head\" = {heads:?}\n"))?;
        let mut command = bench.runner.command("sweep", &file, &["run.cells=600"]);
        bench.runner.measure(command.arg(format!("--threads={threads}")))
    };
    let [two, one, many, few] = bench.best(|| {
        let two = sweep(200, 2)?;
        Ok([two.seconds, sweep(200, 1)?.seconds, two.megabytes, sweep(20, 2)?.megabytes])
    })?;
    bench.ratio("200 scenarios, two threads / one", [two, one], "s", AtMost(0.6));
    bench.ratio("memory of 200 scenarios / of 20", [many, few], "MB", AtMost(1.2));
    Ok(())
}
