//! The starter case, and what the manual says of the example town.

use std::f64::consts::FRAC_PI_4;
use std::fs::read_to_string;

use kinepipe_epanet::starter;
use kinepipe_tests::{Solved, highest, lowest, root, solve};

use crate::{GRAVITY, Network};

/// Runs a case that names `town.inp`.
fn on_the_town(case: &str, settings: &[&str]) -> Solved {
    let town = format!("'{}'", root().join("docs/examples/town.inp").display());
    solve(case.replace("\"town.inp\"", &town), settings)
}

#[test]
fn the_starter_runs_as_written_and_with_all_its_comments_taken_in() {
    let odd = "[RESERVOIRS]|R 9|[JUNCTIONS]|a\"b\\.c 0|é 0|[PUMPS]|~@'1 R é POWER 2|[PIPES]|\"P 1\" é a\"b\\.c 500 100 100|\
               [EMITTERS]|a\"b\\.c 1";
    let odd = Network::metric(odd);
    for path in [root().join("docs/examples/town.inp"), odd.0.path().join("net.inp")] {
        let case = starter(&path, path.to_str().unwrap()).unwrap();
        let short = ["run.duration=3", "run.time_step=0.02"];
        assert!(solve(&case, &short).drift() > 1.0);
        let (head, tables) = case.split_once("format").unwrap();
        assert!(
            solve(format!("{head}format{}", tables.replace("\n# ", "\n")), &short).drift() > 1.0
        );
    }
}

#[test]
fn every_block_in_the_manual_runs_on_the_town() {
    let page = read_to_string(root().join("docs/networks.md")).unwrap();
    let blocks = page.split("```toml\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let blocks: Vec<_> = blocks.collect();
    for block in [""].iter().chain(&blocks[1..]) {
        let solved = on_the_town(&format!("{}{block}", blocks[0]), &["run.time_step=0.02"]);
        assert!(solved.drift() > 1.0 && solved.outcome.mass_balance_error.abs() < 1e-9, "{block}");
    }
}

#[test]
fn the_hydrant_page_gives_the_figures_of_its_case() {
    let case = read_to_string(root().join("docs/examples/hydrant.toml")).unwrap();
    let page = read_to_string(root().join("docs/hydrant.md")).unwrap();
    let rows: Vec<Vec<_>> = page
        .lines()
        .filter(|line| line.starts_with("| `de"))
        .map(|row| row.split('|').collect())
        .collect();
    assert_eq!(rows.len(), 6);
    for row in rows {
        let series =
            on_the_town(&case, &[row[1].trim_matches([' ', '`']), "run.duration=14"]).series;
        let heads = series.column("hydrant.pressure_head_m");
        for (found, cell) in [(highest(&heads), row[2]), (lowest(&heads), row[3])] {
            assert!(
                (found - cell.trim().parse::<f64>().unwrap()).abs() < 1.5,
                "{found} in {row:?}"
            );
        }
    }
}

#[test]
fn a_hydrant_shut_at_once_gives_joukowskys_rise() {
    let case = read_to_string(root().join("docs/examples/hydrant.toml")).unwrap();
    let settings = [
        "device.hydrant.opening=[[0,1],[0,0]]",
        "defaults.demand.transient=fixed",
        "run.duration=0.1",
    ];
    let series = on_the_town(&case, &settings).series;
    let velocity = series.at("hydrant.discharge_m3s", 0.0) / (FRAC_PI_4 * 0.15 * 0.15);
    let rise = series.at("hydrant.head_m", 0.04) - series.at("hydrant.head_m", 0.0);
    assert!((rise / (1100.0 * velocity / GRAVITY) - 1.0).abs() < 0.01, "{rise}");
}
