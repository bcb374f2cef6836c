//! `cargo xtask bench FOLDER [NAME]...`: speed and memory, as ratios beside their targets.
//!
//! The two sides of a ratio run in turn, several times, and each keeps its best round.

mod line;
mod networks;
mod peer;
mod runner;
mod sewer;
mod surges;
mod swmm;
mod town;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::shell::Usage;
use runner::Runner;

type Benchmark = fn(&mut Bench) -> Result<()>;

/// Name, what it compares, and function.
const BENCHMARKS: &[(&str, &str, Benchmark)] = &[
    ("floor", "a cell update against bare characteristics in C", line::floor),
    ("million", "the same on a million cells, and their memory", line::million),
    ("reflection", "the paper's scheme against that floor", line::reflection),
    ("cavitation", "cavitation that never occurs against none", line::cavitation),
    ("convolution", "unsteady friction in a long run against a short one", line::convolution),
    ("plugins", "plugins against the built-ins that they copy", line::plugins),
    ("sweep", "200 scenarios on two threads against one", line::sweep),
    ("threads-line", "a million cells on two threads against one", line::threads),
    ("threads-network", "BWSN_Network_2 on two threads against one", networks::threads),
    ("steady", "reading and solving BWSN_Network_2 against EPANET", networks::steady),
    ("town", "150,000 generated pipes against 15,000", networks::town),
    ("sewer", "a storm in 1,000 conduits against real time, and 10,000", sewer::storm),
    ("darcy-weisbach", "a town with that law against Hazen-Williams", networks::darcy_weisbach),
    ("same-error", "ky4 against format 1, at the same error", surges::same_error),
    ("self-checks", "checked runs against format 1's unchecked ones", surges::self_checks),
    ("swmm", "SWMM's models against SWMM on the same cells", swmm::on_our_cells),
    ("peer-tnet3", "Tnet3 against rthym-moc", |bench| networks::peer(bench, "Tnet3", 10.0)),
    ("peer-ky4", "ky4 against rthym-moc", |bench| networks::peer(bench, "ky4", 20.0)),
    ("peer-net6", "Net6 against rthym-moc", |bench| networks::peer(bench, "Net6", 50.0)),
];

struct Bench {
    /// Holds `bench/`, `networks/`, `sewers/` and `surges/`.
    data: PathBuf,
    python: Option<PathBuf>,
    rounds: usize,
    runner: Runner,
    missed: Vec<String>,
}

#[derive(Clone, Copy)]
enum Target {
    AtMost(f64),
    AtLeast(f64),
}

impl Bench {
    /// Calls `round` several times, and keeps the least of each of its figures.
    fn best<const N: usize>(&self, round: impl Fn() -> Result<[f64; N]>) -> Result<[f64; N]> {
        (0..self.rounds).try_fold([f64::INFINITY; N], |best, _| {
            let figures = round()?;
            Ok(std::array::from_fn(|i| best[i].min(figures[i])))
        })
    }

    /// Prints the ratio of two figures, which are in `unit`.
    fn ratio(&mut self, label: &str, [above, below]: [f64; 2], unit: &str, target: Target) {
        self.figure(label, above / below, target, &format!("{above:.4} / {below:.4} {unit}"));
    }

    fn figure(&mut self, label: &str, value: f64, target: Target, detail: &str) {
        let (holds, target) = match target {
            Target::AtMost(limit) => (value <= limit, format!("≤ {limit}")),
            Target::AtLeast(limit) => (value >= limit, format!("≥ {limit}")),
        };
        let verdict = if holds { "ok" } else { "MISS" };
        println!("{verdict:4} {label:56} {value:8.2}  {target:7} {detail}");
        if !holds {
            self.missed.push(label.into());
        }
    }
}

pub fn main(arguments: &[String]) -> Result<()> {
    let (mut python, mut binary, mut rounds, mut names) = (None, None, 3, Vec::new());
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        let mut value = || words.next().with_context(|| usage(&format!("{word} needs a value")));
        match word.as_str() {
            "--python" => python = Some(PathBuf::from(value()?)),
            "--binary" => binary = Some(PathBuf::from(value()?)),
            "--rounds" => {
                let count = value()?.parse().ok().filter(|&count| count > 0);
                rounds = count.with_context(|| usage("--rounds takes a count"))?;
            }
            _ if word.starts_with('-') => bail!(usage(&format!("there is no option {word}"))),
            _ => names.push(word.as_str()),
        }
    }
    let (data, names) = names.split_first().with_context(|| usage("name the folder of data"))?;
    let data = std::path::absolute(data)?;
    ensure!(data.is_dir(), usage(&format!("{} is not a folder", data.display())));
    for name in names {
        let known = BENCHMARKS.iter().any(|benchmark| benchmark.0.starts_with(name));
        ensure!(known, usage(&format!("there is no benchmark `{name}`")));
    }

    let mut bench = Bench { data, python, rounds, runner: Runner::new(binary)?, missed: vec![] };
    for (name, _, benchmark) in BENCHMARKS {
        let chosen = names.is_empty() || names.iter().any(|start| name.starts_with(start));
        if chosen && let Err(error) = benchmark(&mut bench) {
            println!("FAIL {name}: {error:#}");
            bench.missed.push(name.to_string());
        }
    }
    ensure!(bench.missed.is_empty(), "not met: {}", bench.missed.join("; "));
    Ok(())
}

fn usage(mistake: &str) -> Usage {
    let mut text = format!(
        "{mistake}\n\n\
         Usage: cargo xtask bench FOLDER [NAME]... [--rounds N] [--python PATH] [--binary PATH]\n\n\
         FOLDER holds bench/ (bare_moc.c, peer_net.py), networks/ (EPANET), sewers/ (SWMM) and surges/.\n\
         --python names an interpreter that has rthym-moc and wntr; else one is made in target/.\n\
         --binary names the `kinepipe` to time; else a release build is made.\n\
         A NAME, or its beginning, is one of:\n"
    );
    for (name, purpose, _) in BENCHMARKS {
        text += &format!("\n  {name:16} {purpose}");
    }
    Usage(text)
}
