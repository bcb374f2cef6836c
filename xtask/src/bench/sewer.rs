//! A two-hour storm that surcharges a generated sewer.
//!
//! Districts of 250 conduits are random trees, each sized for two thirds of its peak flow. They
//! drain to one interceptor, which has an outfall at each of them.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;

use super::Bench;
use super::Target::{AtLeast, AtMost};

const DURATION: f64 = 7200.0;
const DISTRICT: usize = 250;
/// The peak inflow at each manhole, m³/s.
const PEAK: f64 = 0.03;

pub fn storm(bench: &mut Bench) -> Result<()> {
    let [small, large] = [1000, 10_000].map(|count| bench.runner.scratch(&format!("{count}.toml")));
    write(1000, BufWriter::new(File::create(&small)?))?;
    write(10_000, BufWriter::new(File::create(&large)?))?;
    let seconds = |file| Ok::<_, anyhow::Error>(bench.runner.run(file, 1, &[])?.solve_seconds);
    let [small, large] = bench.best(|| Ok([seconds(&small)?, seconds(&large)?]))?;
    bench.ratio("real time over a storm in 1,000 conduits", [DURATION, small], "s", AtLeast(100.0));
    bench.ratio("10,000 conduits over 1,000", [large, small], "s", AtMost(13.0));
    Ok(())
}

fn write(conduits: usize, mut file: impl Write) -> std::io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    writeln!(
        file,
        "format = 2\n[run]\nduration = {DURATION}\ncell_length = 20\n[limits]\nallow = [\"spill\"]\n\
         [defaults.pipe]\nflow = \"mixed\"\ninitial = \"dry\"\nwave_speed = 1000\n\
         friction = {{ law = \"manning-strickler\", ks = 75 }}"
    )?;
    // Each node but the first drains to an earlier one. The first of a district is on the interceptor.
    let is_outlet = |node: usize| node.is_multiple_of(DISTRICT);
    let below = |node: usize| match is_outlet(node) {
        true => node.saturating_sub(DISTRICT),
        false => node - random.usize(1..=(node % DISTRICT).min(25)),
    };
    let below: Vec<_> = (0..=conduits).map(below).collect();
    let mut drained = vec![1.0; below.len()];
    for node in (1..=conduits).rev().filter(|&node| !is_outlet(node)) {
        drained[below[node]] += drained[node];
    }
    let mut floors = vec![0.0; below.len()];
    for (node, &next) in below.iter().enumerate() {
        let (length, slope) = (40.0 + 60.0 * random.f64(), 0.002 + 0.008 * random.f64());
        let floor = if is_outlet(node) { 0.0 } else { floors[next] + slope * length };
        floors[node] = floor;
        let at = format!("node = \"n{node}\"");
        writeln!(file, "[node.n{node}]\nelevation = {floor}")?;
        if is_outlet(node) {
            writeln!(file, "[device.o{node}]\ntype = \"outfall\"\n{at}\nlevel = 0.3")?;
        } else {
            let (rim, top) = (floor + 4.0, 2400.0 + 600.0 * random.f64());
            writeln!(file, "[device.m{node}]\ntype = \"manhole\"\n{at}\narea = 1.2\nrim = {rim}")?;
            let storm = format!("[[0, 0], [{top:.0}, -{PEAK}], [6000, 0]]");
            writeln!(file, "[device.r{node}]\ntype = \"outflow\"\n{at}\ndischarge = {storm}")?;
        }
        if node > 0 {
            // Manning's formula for a full circle, rounded to a tenth of a metre.
            let bore = (PEAK * drained[node] / 1.5 / (0.3117 * 75.0 * slope.sqrt())).powf(0.375);
            writeln!(
                file,
                "[pipe.p{node}]\nfrom = \"n{node}\"\nto = \"n{next}\"\nlength = {length}\n\
                 diameter = {:.1}\ninvert = [[0, {floor}], [{length}, {}]]",
                bore.max(0.2),
                floors[next]
            )?;
        }
    }
    file.flush()
}
