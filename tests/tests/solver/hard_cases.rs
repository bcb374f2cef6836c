//! Set-ups at the edge of what the schemes were made for, against characteristics.

use kinepipe_tests::{Misfit, Sketch, characteristics, highest, solve};

use crate::{FRICTIONLESS, SCHEMES, assert_agrees, assert_at_rest, assert_run_gives};

#[test]
fn line_packing_where_friction_outweighs_the_surge() {
    let case = Sketch::new(200.0, 0.5)
        .pipe("lake", "end", 30_000.0, 0.1)
        .reservoir("lake", 400.0)
        .outflow("end", "[[1, 0.007], [6, 0]]")
        .probe("middle", "lake-end", 15_000.0);
    assert_agrees(case, 0.025);
}

#[test]
fn a_capillary_that_only_diffuses() {
    let case = Sketch::new(20.0, 0.2)
        .pipe_with("lake", "end", 500.0, "diameter = 0.05, minor_loss = 1e6")
        .reservoir("lake", "[[1, 50], [2, 100]]")
        .outflow("end", 2e-5);
    assert_agrees(&case, 0.001);
    assert_at_rest(&case, &["run.cells=2", "run.duration=0.6"]);
    for scheme in SCHEMES {
        let coarse = solve(&case, &[scheme, "run.cells=2"]).series;
        assert!(highest(&coarse.column("end.head_m")) < 100.0, "{scheme} overshoots");
    }
}

#[test]
fn a_pipe_that_opens_into_one_of_four_hundred_times_its_area() {
    let case = Sketch::new(8.0, 0.01)
        .pipe("lake", "joint", 1500.0, 4.0)
        .pipe("joint", "end", 400.0, 0.2)
        .reservoir("lake", 150.0)
        .outflow("end", "[[0.2, 0.03], [0.7, 0]]");
    assert_agrees(case, 0.002);
}

#[test]
fn a_step_in_bore_inside_one_pipe() {
    let keys = "diameter = [[0, 1], [430, 1], [430, 0.3], [1000, 0.3]]";
    let case = Sketch::new(10.0, 0.01)
        .pipe_with("lake", "end", 1000.0, keys)
        .reservoir("lake", 150.0)
        .outflow("end", "[[0.2, 0.05], [0.9, 0]]");
    assert_agrees(case, 0.001);
}

#[test]
fn a_wall_that_thickens_down_a_penstock() {
    let wall = "wall = { thickness = [[0, 0.004], [900, 0.03]], young_modulus = 2.1e11 }";
    let case = Sketch::new(10.0, 0.02)
        .pipe_with("lake", "end", 900.0, &format!("diameter = [[0, 2], [900, 1.4]], {wall}"))
        .elevation("lake", 280.0)
        .reservoir("lake", 400.0)
        .outflow("end", "[[0.2, 2], [1.7, 0]]");
    assert_run_gives(&case, &[], &characteristics(&case, 0.001));
}

#[test]
fn a_flow_that_starts_from_rest_and_outgrows_the_first_step() {
    let case = Sketch::new(12.0, 0.05)
        .pipe_with("lake", "end", 200.0, &format!("diameter = 0.5, {FRICTIONLESS}"))
        .elevation("end", -100.0)
        .reservoir("lake", 200.0)
        .valve(&["end"], 0.5, 9.0, "[[0, 0], [4, 1]]")
        .probe("middle", "lake-end", 100.0);
    let expected = characteristics(&case, 0.002).column("middle.discharge_m3s");
    for scheme in crate::FINITE_VOLUMES {
        let found = solve(&case, &[scheme, "run.cfl=1", "run.cells=20"])
            .series
            .column("middle.discharge_m3s");
        assert!(Misfit::of(&found, &expected).within(0.015), "{scheme}");
    }
}

#[test]
fn a_short_dead_end_that_rings_faster_than_the_main() {
    let case = Sketch::new(4.0, 0.005)
        .pipe("lake", "tee", 3000.0, 0.4)
        .pipe("tee", "end", 500.0, 0.4)
        .pipe("tee", "blind", 25.0, 0.1)
        .reservoir("lake", 120.0)
        .outflow("end", "[[0.1, 0.05], [0.25, 0]]");
    assert_run_gives(&case, &[], &characteristics(&case, 0.001));
}

#[test]
fn a_valve_at_the_end_of_a_short_narrow_branch() {
    let case = Sketch::new(3.0, 0.002)
        .pipe("lake", "tee", 4000.0, 0.6)
        .pipe("tee", "tap", 20.0, 0.1)
        .reservoir("lake", 80.0)
        .outflow("tap", "[[0.1, 0.015], [0.35, 0]]");
    let expected = characteristics(&case, 0.0005);
    let found = solve(&case, &[]).series;
    let [found, expected] = [found, expected].map(|series| highest(&series.column("tap.head_m")));
    assert!((found - expected).abs() < 0.03 * (expected - 80.0), "{found} m for {expected} m");
}

#[test]
fn a_throat_shorter_than_a_cell_is_warned_of_and_as_a_pipe_of_its_own_it_counts() {
    let ends =
        Sketch::new(2.0, 0.01).reservoir("lake", 200.0).outflow("end", "[[0, 0.03], [0.3, 0]]");
    let throat = "diameter = [[500, 1], [505, 0.1], [510, 1]]";
    let hidden = ends.clone().pipe_with("lake", "end", 1000.0, throat);
    assert!(solve(&hidden, &["run.cells=50"]).warns_of("within less than a cell"));

    let own = ends
        .pipe("lake", "a", 500.0, 1.0)
        .pipe_with("a", "b", 10.0, "diameter = [[0, 1], [5, 0.1], [10, 1]]")
        .pipe("b", "end", 490.0, 1.0);
    assert_run_gives(own, &["run.cells=900"], &characteristics(&hidden, 0.0005));
}
