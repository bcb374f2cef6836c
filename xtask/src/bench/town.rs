//! A generated town, as an EPANET file.
//!
//! Junctions stand on a square lattice. Every row is a street, every tenth row and column a trunk
//! main, and cross streets at random close further loops. Each district of 50 by 50 junctions has
//! a reservoir. Lengths are spread as in real towns, from under a metre to several hundred.

use std::io::{Result, Write};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    HazenWilliams,
    DarcyWeisbach,
}

/// Writes a town of exactly `pipes` pipes, a few thousand or more.
pub fn write(pipes: usize, law: Law, mut file: impl Write) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let side = (pipes as f64 / 1.25).sqrt() as usize;
    let lattice = || (0..side * side).map(|node| (node, node / side, node % side));
    let sources = || lattice().filter(|(_, row, column)| row % 50 == 20 && column % 50 == 20);
    let is_trunk = |line: usize| line.is_multiple_of(10);

    // Hazen and Williams's C, or the millimetres of about as rough a wall.
    let roughness = |c: u32| match law {
        Law::HazenWilliams => f64::from(c),
        Law::DarcyWeisbach => f64::from(142 - c) / 40.0,
    };

    writeln!(file, "[JUNCTIONS]")?;
    for (node, row, column) in lattice() {
        let elevation = 20.0 + 10.0 * (column as f64 / 17.0).sin() * (row as f64 / 23.0).cos();
        let demand = if random.bool() { 0.2 * random.f64() } else { 0.0 };
        writeln!(file, "J{node} {elevation:.2} {demand:.3}")?;
    }
    writeln!(file, "[RESERVOIRS]")?;
    for (node, ..) in sources() {
        writeln!(file, "R{node} {:.2}", 80.0 + random.f64())?;
    }

    writeln!(file, "[PIPES]")?;
    for (node, ..) in sources() {
        writeln!(file, "S{node} R{node} J{node} 500 600 {}", roughness(130))?;
    }
    let mut cross_streets: Vec<_> =
        (side..side * side).filter(|node| !is_trunk(node % side)).collect();
    random.shuffle(&mut cross_streets);
    let streets =
        lattice().filter(|place| place.2 > 0).map(|(n, row, _)| (n - 1, n, is_trunk(row)));
    let trunks = (side..side * side).filter(|n| is_trunk(n % side)).map(|n| (n - side, n, true));
    let links = streets.chain(trunks).chain(cross_streets.iter().map(|&n| (n - side, n, false)));
    for (pipe, (from, to, trunk)) in links.take(pipes - sources().count()).enumerate() {
        let (shortest, spread) = if random.f64() < 0.08 { (0.3, 30.0_f64) } else { (20.0, 20.0) };
        let (length, bore) = (shortest * spread.powf(random.f64()), if trunk { 400 } else { 150 });
        let roughness = roughness(random.u32(100..=140));
        writeln!(file, "P{pipe} J{from} J{to} {length:.2} {bore} {roughness}")?;
    }

    let headloss = if law == Law::HazenWilliams { "H-W" } else { "D-W" };
    writeln!(file, "[OPTIONS]\nUnits LPS\nHeadloss {headloss}\n[COORDINATES]")?;
    for (node, row, column) in lattice() {
        writeln!(file, "J{node} {} {}", 100 * column, 100 * row)?;
    }
    for (node, row, column) in sources() {
        writeln!(file, "R{node} {} {}", 100 * column + 50, 100 * row + 50)?;
    }
    file.flush()
}
