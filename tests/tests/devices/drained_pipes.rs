//! The water's surface in the pipes that fall away from a pocket of air.

use kinepipe_reference::exact::circle_area;
use kinepipe_tests::{Sketch, highest, lowest, solve};

use crate::{GRAVITY, assert_follows, assert_near, fitted, found, integrate, second, smooth};

const SCHEMES: [&str; 2] = ["run.scheme=streaming", "run.scheme=three-speed"];

/// A riser that climbs 30 m in 100 m, in one pipe or in two, whose sump falls from the level of its
/// top to `level` at once.
fn riser(in_two: bool, level: f64, duration: f64) -> String {
    let case = Sketch::new(duration, 0.1).elevation("foot", -30.0);
    let case = match in_two {
        true => case
            .pipe_with("top", "knee", 20.0, &smooth(0.3))
            .elevation("knee", -6.0)
            .pipe_with("foot", "knee", 80.0, &smooth(0.3)),
        false => case.pipe_with("foot", "top", 100.0, &smooth(0.3)),
    };
    let case = case.reservoir("foot", format!("[[0, 0], [0.4, {level}]]"));
    second(fitted(case, "air-valve", &["top"], "inflow_diameter = 0.3"))
}

#[test]
fn a_riser_that_drains_back_swings_about_the_sumps_level() {
    for (scheme, in_two) in [(SCHEMES[0], false), (SCHEMES[0], true), (SCHEMES[1], true)] {
        let run = solve(riser(in_two, -12.0, 20.0), &[scheme, "run.time_step=0.005"]);
        // The column keeps its inertia, and its surface falls 0.3 m for each metre that it goes.
        let mut column = integrate([0.0; 2], |time, [distance, velocity]| {
            [velocity, GRAVITY * (12.0 * (time / 0.4).min(1.0) - 0.3 * distance) / 100.0]
        });
        assert_follows(&run, "it.air_volume_m3", 0.01, |time| circle_area(0.3) * column(time)[0]);
        // The surface falls 24 m, far more than water could hang from the top.
        assert!(
            run.outcome.cavitation.is_none() && found(&run).is_empty(),
            "{:?}",
            run.outcome.cavitation
        );
        // A node has one total head, so just under the surface the 2.4 m of velocity head are missing.
        assert!(run.outcome.extremes.pressure_head_min.value > -4.0, "{scheme}");
        assert!(run.outcome.nodes.iter().all(|node| node.head_min > -12.1));
        assert!(run.outcome.mass_balance_error < 1e-9);
        if in_two {
            assert!(lowest(&run.series.column("knee.pressure_head_m")) > -4.0);
        }
    }
}

#[test]
fn air_that_reaches_the_foot_of_its_pipe_is_a_finding() {
    assert_eq!(found(&solve(riser(false, -17.0, 20.0), &["run.cells=10"])), ["air-exceeds-pipe"]);
}

#[test]
fn a_summit_above_the_grade_line_starts_with_its_falling_leg_drained() {
    let upper = Sketch::new(10.0, 0.5)
        .pipe("intake", "summit", 2000.0, 0.3)
        .elevation("intake", 95.0)
        .elevation("summit", 92.0)
        .elevation("works", 40.0)
        .reservoir("intake", 100)
        .reservoir("works", 45);
    let whole = upper.clone().pipe("summit", "works", 1500.0, 0.3);
    let in_two = upper
        .pipe("knee", "summit", 300.0, 0.3)
        .elevation("knee", 81.6)
        .pipe("knee", "works", 1200.0, 0.3);
    for (case, scheme) in [(&whole, SCHEMES[0]), (&in_two, SCHEMES[0]), (&in_two, SCHEMES[1])] {
        let case = second(fitted(case.clone(), "air-valve", &["summit"], "inflow_diameter = 0.05"));
        let run = solve(case, &[scheme, "run.cells=40"]);
        // The 8 m down to the summit drive the flow. The water then stands where the profile, which
        // falls 52 m in 1500, meets the grade line, which rises 8 m in 2000 from the works.
        let velocity = (8.0 * 2.0 * GRAVITY * 0.3 / (0.02 * 2000.0)).sqrt();
        assert_near(run.steady.pipe_discharges[0], velocity * circle_area(0.3), 1e-6);
        let drained = (92.0 - 45.0 - 0.004 * 1500.0) / (52.0 / 1500.0 - 0.004);
        let air = run.series.column("it.air_volume_m3");
        [lowest(&air), highest(&air)]
            .into_iter()
            .for_each(|air| assert_near(air, drained * circle_area(0.3), 1e-6));
        assert!(
            run.steady.warnings.is_empty() && found(&run).is_empty(),
            "{:?}",
            run.steady.warnings
        );
        assert!(run.outcome.extremes.pressure_head_min.value > -0.1, "{:?}", run.outcome.extremes);
        assert!(run.outcome.cavitation.is_none());
    }
}
