//! With no event, nothing moves.

use kinepipe::plugin::{Connection, Device, DeviceType, Flow, Residual, Result, Step};
use kinepipe::{Case, Engine, RunOptions};
use kinepipe_tests::{Sketch, case_text, range, solve};

use crate::{FRICTIONLESS, REFLECTION, assert_at_rest};

const STRICKLER: &str = r#"friction = { law = "manning-strickler", ks = 75 }"#;

fn assert_holds(geometry: &str) {
    for (discharge, friction) in
        [(0.0, STRICKLER), (6.0, FRICTIONLESS), (6.0, STRICKLER), (-6.0, STRICKLER)]
    {
        let case = Sketch::new(3.0, 0.1)
            .pipe_with("top", "bottom", 1000.0, &format!("{geometry}, {friction}"))
            .elevation("top", 150.0)
            .reservoir("top", 200.0)
            .outflow("bottom", discharge);
        assert_at_rest(&case, &["run.cells=60"]);
        for scheme in crate::FINITE_VOLUMES {
            assert!(
                solve(&case, &[scheme, "run.order=1", "run.cells=60"]).drift() < 1e-6,
                "{scheme}"
            );
        }
    }
}

#[test]
fn still_water_and_steady_flow_hold_in_a_sloping_cone() {
    assert_holds("diameter = [[0, 6], [1000, 1.5]]");
}

#[test]
fn still_water_and_steady_flow_hold_in_a_curved_egg() {
    assert_holds(
        r#"section = { shape = "egg", height = [[0, 3], [1000, 2]] }, elevation = [[0, 150], [200, 148], [300, 90], [600, 110], [800, 10], [1000, 0]]"#,
    );
}

#[test]
fn the_published_scheme_drifts_in_a_cone_and_says_so() {
    // Found by a separate trial of the paper's formulas, on 300 cells.
    for (diameter, drift) in [(2.5, 67.0), (4.0, 369.0), (8.0, 1070.0)] {
        let cone = format!("pipe.cone.diameter=[[0, {diameter}], [1000, 2]]");
        let still = ["device.gate.discharge=10", "run.duration=2", "run.cells=300", &cone];
        let published = [REFLECTION, "run.balanced=false"];
        let solved = solve(case_text("cone-4"), &[&still[..], &published].concat());
        let heads = solved.series.column("end.head_m");
        let moved = heads.iter().map(|head| (head - heads[0]).abs()).fold(0.0, f64::max);
        assert!((moved / drift - 1.0).abs() < 0.03, "{moved} m (range {})", range(&heads));
        assert!(solved.warns_of("balanced"));
    }
}

/// Draws 50 L/s while its condition holds, and nothing otherwise.
struct Tap(fn(&Step) -> bool);

impl Device for Tap {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        Ok(Residual::fixed_discharge(step, flow, if self.0(step) { 0.05 } else { 0.0 }))
    }
}

#[test]
fn a_start_that_is_not_at_rest_is_named_and_an_event_at_time_zero_is_not() {
    let warnings = |format: u32, draws: fn(&Step) -> bool| {
        let case = format!(
            r#"format = {format}
            node = {{ top.elevation = 0, end.elevation = 0 }}
            pipe.main = {{ from = "top", to = "end", length = 1000, diameter = 0.5, wave_speed = 1000, {FRICTIONLESS} }}
            device.top = {{ type = "tank", node = "top", level = 90, diameter = 0.5, moves = "always" }}
            device.tap = {{ type = "tap", node = "end" }}"#
        );
        let mut engine = Engine::new();
        let tap = DeviceType::new("tap", "A tap.", Connection::OneNode, move |_| Ok(Tap(draws)));
        let case = Case::parse(&case, "tap.toml", ".").unwrap();
        engine.add_device(tap).unwrap().steady(&case, &RunOptions::new()).unwrap().warnings
    };
    // Joukowsky's c V / g is 25.96 m.
    let [warning] = &warnings(2, |step| step.steady)[..] else { panic!("one warning is due") };
    assert!(warning.contains("`tap`: the run does not start at rest") && warning.contains("25.9"));
    assert_eq!(warnings(2, |step| step.steady || step.time < 0.0), [""; 0]);
    assert_eq!(warnings(1, |step| step.steady), [""; 0]);
}
