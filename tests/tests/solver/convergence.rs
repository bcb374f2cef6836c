//! Exact solutions, and the rate at which the schemes approach them.

use std::f64::consts::PI;

use kinepipe_reference::exact::{circle_area, frictionless_line, sudden_stop};
use kinepipe_reference::{Curve, GRAVITY};
use kinepipe_tests::{Sketch, solve};

use crate::{FRICTIONLESS, REFLECTION, SCHEMES, STREAMING, THREE_SPEED};

/// The mean error in head of a smooth pulse at Mach 1e-7, which is reflected at both ends.
fn error(settings: &[&str], cells: usize) -> f64 {
    let pulse = |i| [f64::from(i) / 1000.0, 1e-4 * (PI * f64::from(i) / 2000.0).sin().powi(4)];
    let pulse: Vec<_> = (0..=2000).map(pulse).collect();
    // At no pressure the water has its reference density, as the linear solution assumes.
    let case = Sketch::new(4.0, 0.02)
        .pipe_with("lake", "end", 1000.0, &format!("diameter = 1, {FRICTIONLESS}"))
        .reservoir("lake", 0.0)
        .outflow("end", format!("{pulse:?}"))
        .probe("middle", "lake-end", 600.0);
    let series = solve(case, &[settings, &[&format!("run.cells={cells}")]].concat()).series;
    let outflow = Curve::new(pulse);
    let exact = frictionless_line(1000.0, circle_area(1.0), 1000.0, |time| outflow.at(time));
    let samples = series.times().into_iter().zip(series.column("middle.head_m"));
    samples.map(|(time, head)| (head - exact(600.0, time)[0]).abs()).sum::<f64>() / 200.0
}

fn assert_order(settings: &[&str], cells: usize, least: f64) {
    let errors = [cells, 4 * cells].map(|cells| error(settings, cells));
    let order = (errors[0] / errors[1]).log2() / 2.0;
    println!("{settings:?}: order {order:.2}");
    assert!(order >= least, "{settings:?}: order {order:.2} from {errors:?}");
}

#[test]
fn three_speed_has_its_orders() {
    assert_order(&[THREE_SPEED, "run.order=1"], 50, 0.9);
    for cells in [50, 100, 200] {
        assert_order(&[THREE_SPEED, "run.order=2"], cells, 1.8);
    }
}

#[test]
fn reflection_has_its_orders() {
    assert_order(&[REFLECTION, "run.order=1"], 80, 0.9);
    assert_order(&[REFLECTION, "run.balanced=false"], 80, 0.9);
    assert_order(&[REFLECTION, "run.order=2"], 50, 1.8);
}

#[test]
fn a_sudden_stop_gives_the_exact_rise() {
    for scheme in SCHEMES {
        for velocity in [0.1, 2.0, 20.0] {
            // The reservoir gives the velocity head alone, so the flow starts at no pressure.
            let velocity_head = velocity * velocity / (2.0 * GRAVITY);
            let case = Sketch::new(0.8, 0.1)
                .pipe_with("lake", "end", 1000.0, &format!("diameter = 1, {FRICTIONLESS}"))
                .reservoir("lake", velocity_head)
                .outflow("end", format!("[[0, {}], [0, 0]]", velocity * circle_area(1.0)));
            let rise = solve(case, &[scheme, "run.cells=200"]).series.at("end.head_m", 0.8);
            if scheme == STREAMING {
                // Its model is Allievi's, in which the total head rises by just c V / g.
                assert!(
                    (rise - velocity_head - 1000.0 * velocity / GRAVITY).abs() < 1e-9,
                    "{rise} m"
                );
                continue;
            }
            let exact = sudden_stop(1000.0, velocity);
            // Three-speed does not conserve momentum exactly, which costs a tenth of the Mach number.
            // Joukowsky's rise in total head is off by half of it.
            let limit = if scheme == REFLECTION { 5e-5 } else { 0.11 * velocity / 1000.0 };
            assert!((rise / exact - 1.0).abs() < limit, "{scheme}: {rise} m for {exact} m");
        }
    }
}
