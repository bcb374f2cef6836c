//! Benchmarks on public and generated networks.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Target::{AtLeast, AtMost};
use super::town::{self, Law};
use super::{Bench, peer};

const TWENTY_SECONDS: [&str; 2] = ["run.duration=20", "run.time_step=0.01"];

fn network(bench: &Bench, name: &str) -> Result<PathBuf> {
    let file = bench.data.join(format!("networks/{name}.inp"));
    ensure!(file.is_file(), "{} is missing", file.display());
    Ok(file)
}

/// Settings that open five hydrants across the network and shut them again, so that waves reach
/// most of it.
fn hydrants(file: &Path) -> Result<Vec<String>> {
    let source = File::open(file).with_context(|| format!("cannot read {}", file.display()))?;
    let lines = BufReader::new(source).split(b'\n').map_while(Result::ok);
    let ids = lines.filter_map(|line| {
        String::from_utf8_lossy(&line)
            .split(';')
            .next()?
            .split_whitespace()
            .next()
            .map(String::from)
    });
    let section = ids.skip_while(|id| !id.eq_ignore_ascii_case("[junctions]")).skip(1);
    let junctions: Vec<_> = section.take_while(|id| !id.starts_with('[')).step_by(10).collect();
    ensure!(!junctions.is_empty(), "{} has no junctions", file.display());
    let hydrant = |i: usize| {
        let node = &junctions[(2 * i + 1) * junctions.len() / 10];
        let draw = "[[0,0],[1,0.005],[4,0.005],[5,0]]";
        format!("device.hydrant-{i}={{type=\"outflow\",node=\"{node}\",discharge={draw}}}")
    };
    Ok((0..5).map(hydrant).collect())
}

fn with<'a>(settings: &[&'a str], more: &'a [String]) -> Vec<&'a str> {
    settings.iter().copied().chain(more.iter().map(String::as_str)).collect()
}

pub fn peer(bench: &mut Bench, name: &str, target: f64) -> Result<()> {
    let (file, python) = (network(bench, name)?, peer::python(bench)?);
    let hydrants = hydrants(&file)?;
    let [theirs, still, moving] = bench.best(|| {
        let mut driver = Command::new(&python);
        driver.arg(bench.data.join("bench/peer_net.py")).arg(&file).args(["0.01", "20"]);
        Ok([
            peer::figure(&mut driver, "wall_s")?,
            bench.runner.run(&file, 1, &TWENTY_SECONDS)?.solve_seconds,
            bench.runner.run(&file, 1, &with(&TWENTY_SECONDS, &hydrants))?.solve_seconds,
        ])
    })?;
    bench.ratio(&format!("{name}, rthym-moc / Kinepipe"), [theirs, still], "s", AtLeast(target));
    let label = format!("{name}, the same with an event");
    bench.ratio(&label, [theirs, moving], "s", AtLeast(target / 2.0));
    Ok(())
}

pub fn threads(bench: &mut Bench) -> Result<()> {
    let file = network(bench, "BWSN_Network_2")?;
    let hydrants = hydrants(&file)?;
    let settings = with(&TWENTY_SECONDS, &hydrants);
    let solve = |threads| bench.runner.run(&file, threads, &settings).map(|c| c.solve_seconds);
    let times = bench.best(|| Ok([solve(1)?, solve(2)?]))?;
    bench.ratio("BWSN_Network_2, one thread / two", times, "s", AtLeast(1.6));
    Ok(())
}

pub fn steady(bench: &mut Bench) -> Result<()> {
    let (file, python) = (network(bench, "BWSN_Network_2")?, peer::python(bench)?);
    let [ours, theirs, megabytes] = bench.best(|| {
        let mut epanet = Command::new(&python);
        epanet.args(["-c", include_str!("time_epanet.py")]);
        epanet.arg(&file).arg(bench.runner.scratch("epanet.rpt"));
        let ours = bench.runner.measure(&mut bench.runner.command("steady", &file, &[]))?;
        Ok([ours.seconds, peer::figure(&mut epanet, "seconds")?, ours.megabytes])
    })?;
    bench.ratio("BWSN_Network_2 read and solved / EPANET", [ours, theirs], "s", AtMost(3.0));
    bench.figure("BWSN_Network_2 read and solved, MB", megabytes, AtMost(300.0), "");
    Ok(())
}

/// A generated town, and the settings of five seconds in it with an event.
fn generate(bench: &Bench, pipes: usize, law: Law) -> Result<(PathBuf, Vec<String>)> {
    let file = bench.runner.scratch(&format!("town-{pipes}-{law:?}.inp"));
    town::write(pipes, law, BufWriter::new(File::create(&file)?))?;
    let mut settings = hydrants(&file)?;
    settings.extend(["run.duration=5", "run.time_step=0.01"].map(String::from));
    Ok((file, settings))
}

pub fn darcy_weisbach(bench: &mut Bench) -> Result<()> {
    let darcy = generate(bench, 5000, Law::DarcyWeisbach)?;
    let hazen = generate(bench, 5000, Law::HazenWilliams)?;
    let solve = |(file, settings): &(PathBuf, Vec<String>)| {
        bench.runner.run(file, 1, &with(&[], settings)).map(|cost| cost.solve_seconds)
    };
    let times = bench.best(|| Ok([solve(&darcy)?, solve(&hazen)?]))?;
    bench.ratio("5,000 pipes, Darcy-Weisbach / Hazen-Williams", times, "s", AtMost(1.5));
    Ok(())
}

pub fn town(bench: &mut Bench) -> Result<()> {
    let large = generate(bench, 150_000, Law::HazenWilliams)?;
    let small = generate(bench, 15_000, Law::HazenWilliams)?;
    let run =
        |(file, settings): &(PathBuf, Vec<String>)| bench.runner.run(file, 1, &with(&[], settings));
    let [large, small, large_memory, small_memory] = bench.best(|| {
        let (large, small) = (run(&large)?, run(&small)?);
        Ok([large.seconds, small.seconds, large.megabytes, small.megabytes])
    })?;
    bench.ratio("150,000 pipes / 15,000, the whole run", [large, small], "s", AtMost(13.0));
    bench.ratio("150,000 pipes / 15,000, memory", [large_memory, small_memory], "MB", AtMost(13.0));
    Ok(())
}
