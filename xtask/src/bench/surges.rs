//! Benchmarks on networks whose converged extremes are known: what an accurate answer costs.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Bench;
use super::Target::AtMost;

fn case(bench: &Bench, name: &str) -> PathBuf {
    bench.data.join(format!("surges/{name}.toml"))
}

/// Each row's numbers in these columns, by the name in its first.
fn table<const N: usize>(file: &Path, columns: [&str; N]) -> Result<HashMap<String, [f64; N]>> {
    let text =
        fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let columns = columns.map(|column| header.iter().position(|&name| name == column));
    let numbers = |row: Vec<&str>| {
        let numbers: Option<Vec<f64>> =
            columns.iter().map(|&column| row.get(column?)?.parse().ok()).collect();
        Some((row[0].to_owned(), numbers?.try_into().ok()?))
    };
    rows.map(numbers).collect::<Option<_>>().with_context(|| format!("in {}", file.display()))
}

/// The error of the last run at its worst node, as a share of that node's swing or of 5 m.
fn worst_error(bench: &Bench, case: &Path) -> Result<f64> {
    let columns = ["head_initial_m", "head_min_m", "head_max_m"];
    let found = table(&bench.runner.results().join("node-envelope.csv"), columns)?;
    let expected = table(&case.with_extension("envelope.csv"), ["fall_m", "rise_m"])?;
    expected.iter().try_fold(0.0, |worst: f64, (node, [fall, rise])| {
        let [start, low, high] = found.get(node).with_context(|| format!("no node {node}"))?;
        let error = (start - low - fall).abs().max((high - start - rise).abs());
        Ok(worst.max(error / (fall + rise).max(5.0)))
    })
}

pub fn same_error(bench: &mut Bench) -> Result<()> {
    let file = case(bench, "ky4");
    let solve = |setting: &str| bench.runner.run(&file, 1, &[setting]).map(|c| c.solve_seconds);
    solve("format=1")?;
    let allowed = worst_error(bench, &file)?;
    for step in [0.05, 0.04, 0.03, 0.025, 0.02, 0.015, 0.01, 0.005] {
        let setting = format!("run.time_step={step}");
        solve(&setting)?;
        if worst_error(bench, &file)? <= allowed {
            let times = bench.best(|| Ok([solve(&setting)?, solve("format=1")?]))?;
            let label = format!("ky4 within {:.1} %, at {step} s / in format 1", 100.0 * allowed);
            bench.ratio(&label, times, "s", AtMost(0.1));
            return Ok(());
        }
    }
    anyhow::bail!("no step is as accurate as format 1")
}

pub fn self_checks(bench: &mut Bench) -> Result<()> {
    for name in ["Net3", "Tnet3", "ky4", "Net6"] {
        let file = case(bench, name);
        let whole = |format| bench.runner.run(&file, 1, &[format]).map(|cost| cost.seconds);
        let times = bench.best(|| Ok([whole("format=2")?, whole("format=1")?]))?;
        bench.ratio(&format!("{name}, checked / unchecked in format 1"), times, "s", AtMost(1.0));
    }
    Ok(())
}
