//! Faults that lie between the points of a grid, or within a step, in every scheme and format.

use kinepipe_reference::GRAVITY;
use kinepipe_reference::exact::{circle_area, joukowsky};
use kinepipe_tests::{Sketch, solve};

use crate::cavitation::VAPOUR_HEAD;
use crate::{FRICTIONLESS, SCHEMES};

fn every_way() -> impl Iterator<Item = [&'static str; 3]> {
    let formats = ["format=1", "format=2"].into_iter();
    formats.flat_map(|format| SCHEMES.map(|scheme| [format, scheme, "run.cells=20"]))
}

/// A long level main with a bank near its inlet, where the head falls by Joukowsky's 20.4 m.
fn bank(height: f64) -> Sketch {
    let profile = format!("elevation = [[0, 0], [40, {height}], [80, 0], [8000, 0]]");
    Sketch::new(6.0, 0.5)
        .pipe_with("inlet", "lake", 8000.0, &format!("diameter = 0.5, {profile}, {FRICTIONLESS}"))
        .reservoir("lake", 30.0)
        .outflow("inlet", format!("[[0, {}], [1, 0]]", -0.2 * circle_area(0.5)))
}

#[test]
fn a_crest_has_its_row_whatever_the_grid() {
    for settings in every_way() {
        let outcome = solve(bank(12.0), &settings).outcome;
        let crest = outcome.envelopes[0].iter().find(|point| point.x == 40.0).expect("a row");
        let exact = 30.0 - joukowsky(1000.0, 0.2) - 12.0;
        assert!((crest.pressure_head_min - exact).abs() < 0.02 * 20.4, "{settings:?}: {crest:?}");
        assert_eq!(outcome.extremes.pressure_head_min.value, crest.pressure_head_min);
    }
}

#[test]
fn water_boils_on_a_crest_between_the_points() {
    for settings in every_way() {
        let outcome = solve(bank(25.0), &settings).outcome;
        assert!(outcome.cavitation.is_some(), "{settings:?}");
        assert!(
            (outcome.extremes.pressure_head_min.value - VAPOUR_HEAD).abs() < 0.1,
            "{settings:?}"
        );
    }
}

#[test]
fn a_throat_has_its_row_whatever_the_grid() {
    let bores = "diameter = [[0, 0.5], [3010, 0.5], [3011, 0.2], [3013, 0.5], [6000, 0.5]]";
    let case = Sketch::new(60.0, 1.0)
        .pipe_with("lake", "end", 6000.0, &format!("{bores}, {FRICTIONLESS}"))
        .reservoir("lake", 40.0)
        .outflow("end", 0.4);
    let exact = 40.0 - (0.4 / circle_area(0.2)).powi(2) / (2.0 * GRAVITY);
    for settings in every_way() {
        let lowest = solve(&case, &settings).outcome.extremes.pressure_head_min.value;
        assert!((lowest - exact).abs() < 1e-3, "{settings:?}: {lowest} m for {exact} m");
    }
}

#[test]
fn a_spool_crossed_in_about_a_step_invents_no_downsurge() {
    for length in [4.0, 9.9, 10.0, 11.0, 12.4, 17.0, 21.0] {
        let keys = format!("diameter = 0.3, {FRICTIONLESS}");
        let case = Sketch::new(1.5, 0.1)
            .pipe_with("top", "joint", 1000.0, &keys)
            .pipe_with("joint", "end", length, &keys)
            .reservoir("top", 20.0)
            .outflow("end", "[[0.1, 0.07], [0.1, 0]]");
        let highest = 20.0 + joukowsky(1000.0, 0.07 / circle_area(0.3));
        // The reflection scheme overshoots at so sharp a front, with or without a spool.
        for scheme in [crate::STREAMING, crate::THREE_SPEED] {
            let extremes = solve(&case, &[scheme, "run.time_step=0.01"]).outcome.extremes;
            assert!(extremes.head_min.value > 19.9, "{scheme}, {length} m: {extremes:?}");
            assert!(
                (extremes.head_max.value - highest).abs() < 0.3,
                "{scheme}, {length} m: {extremes:?}"
            );
        }
    }
}

#[test]
fn a_soft_hose_under_a_high_pressure_stays_at_rest() {
    let case = Sketch::new(20.0, 1.0)
        .pipe_with("top", "end", 300.0, "diameter = 0.1, wave_speed = 30")
        .elevation("end", -100.0)
        .reservoir("top", 10.0)
        .outflow("end", 0.004);
    crate::assert_at_rest(case, &[]);
}
