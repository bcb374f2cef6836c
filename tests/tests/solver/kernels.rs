//! The fast paths give what the plain ones give, over whole runs.

use kinepipe_tests::{Sketch, Solved, case_text, try_solve};

use crate::networks::looped;

#[track_caller]
fn assert_kernels_agree(case: &str, settings: &[&str]) -> Solved {
    let [vector, scalar] = [true, false]
        .map(|vector| try_solve(case, settings, |solver| solver.vector = vector).unwrap());
    let misfit = vector.series.misfit(&scalar.series);
    assert!(misfit.within(1e-9), "{settings:?}: {misfit:?}\n{case}");
    for (a, b) in vector.outcome.envelopes.concat().iter().zip(scalar.outcome.envelopes.concat()) {
        assert!((a.head_max - b.head_max).abs() < 1e-7 && (a.head_min - b.head_min).abs() < 1e-7);
        assert!((a.pressure_head_min - b.pressure_head_min).abs() < 1e-7);
        assert!((a.cavity_volume_max - b.cavity_volume_max).abs() < 1e-10);
    }
    vector
}

#[test]
fn with_every_friction_law() {
    for law in [
        r#"{ law = "none" }"#,
        r#"{ law = "darcy", factor = 0.02 }"#,
        r#"{ law = "manning-strickler", ks = 80 }"#,
        r#"{ law = "hazen-williams", c = 110 }"#,
        r#"{ law = "darcy-weisbach", roughness = 0.0005 }"#,
    ] {
        let friction = format!("pipe.main.friction={law}");
        for order in ["run.order=1", "run.order=2", "format=2", crate::REFLECTION] {
            assert_kernels_agree(&case_text("end-valve"), &[&friction, order, "run.cells=37"]);
        }
    }
}

#[test]
fn on_any_number_of_cells() {
    for cells in (1..=18).chain([63, 64, 65, 257]) {
        for format in ["format=1", "format=2"] {
            assert_kernels_agree(&case_text("cone-4"), &[format, &format!("run.cells={cells}")]);
        }
    }
}

#[test]
fn in_networks() {
    assert_kernels_agree(&case_text("branch"), &["run.time_step=0.01"]);
    assert_kernels_agree(&looped(1.0).to_string(), &["run.time_step=0.02"]);
}

#[test]
fn with_cavities() {
    for name in ["column-separation", "summit"] {
        let solved = assert_kernels_agree(&case_text(name), &["run.cells=75"]);
        assert!(solved.outcome.cavitation.is_some());
    }
}

#[track_caller]
fn assert_threads_agree(case: &str, settings: &[&str]) -> Solved {
    let [one, two, three] = [1, 2, 3]
        .map(|threads| try_solve(case, settings, |solver| solver.threads = threads).unwrap());
    for other in [two, three] {
        assert!(one.series == other.series && one.outcome.envelopes == other.outcome.envelopes);
        assert_eq!(one.outcome.extremes, other.outcome.extremes);
        assert_eq!(one.outcome.cavitation, other.outcome.cavitation);
        assert_eq!(one.outcome.mass_balance_error, other.outcome.mass_balance_error);
    }
    one
}

#[test]
fn threads_change_no_digit_in_a_long_pipe() {
    let case = Sketch::new(0.001, 0.0001)
        .pipe("lake", "end", 1000.0, 0.3)
        .reservoir("lake", "[[0, 20], [0.0005, 30]]")
        .outflow("end", "[[0, -0.1], [0.0002, 0]]");
    for format in ["format=1", "format=2"] {
        let solved = assert_threads_agree(&case.to_string(), &[format, "run.cells=60000"]);
        assert!(solved.outcome.cavitation.is_some());
    }
}

#[test]
fn threads_change_no_digit_in_a_large_network() {
    let name = |row: usize, column: usize| format!("n{row}x{column}");
    let mut random = fastrand::Rng::with_seed(1);
    let mut case = Sketch::new(0.3, 0.1).reservoir(&name(0, 0), 30.0);
    for (row, column) in (0..2500).map(|node| (node / 50, node % 50)) {
        let mut length = || 2.0 + 400.0 * random.f64();
        case = case.pipe(&name(row, column), &name(row, column + 1), length(), 0.3);
        case = case.pipe(&name(row, column), &name(row + 1, column), length(), 0.3);
        if (row + column) % 7 == 3 {
            case = case.outflow(&name(row, column), "[[0, 0.0001], [0.1, 0.2]]");
        }
    }
    for scheme in [crate::STREAMING, crate::THREE_SPEED] {
        let solved = assert_threads_agree(&case.to_string(), &[scheme, "run.time_step=0.01"]);
        assert!(solved.outcome.cavitation.is_some());
    }
}
