//! Each structure between two fixed levels, against values from the handbooks.

use kinepipe_plugin::{Device, Flow, Fluid, Step, Table, Value};

type Given<'a> = &'a [(&'a str, Value)];

fn made(kind: &str, given: Given) -> (Box<dyn Device>, Vec<f64>) {
    let kind = super::declare().into_iter().find(|known| known.name() == kind).unwrap();
    let parameters = kind.bind(given.iter().cloned()).unwrap();
    (kind.create(&parameters).unwrap(), parameters.initial_values().collect())
}

/// The discharge between these levels, by bisection on the residual.
fn passes(kind: &str, given: Given, from: f64, to: f64) -> f64 {
    let ((device, values), fluid) = (made(kind, given), Fluid::default());
    let (step, mut range) = (Step::new(&fluid, &values), [-1e3, 1e3]);
    for _ in 0..60 {
        let trial = 0.5 * (range[0] + range[1]);
        let residual = device.evaluate(&step, Flow::new(from, to, trial)).unwrap();
        range[usize::from(residual.value < 0.0)] = trial;
    }
    range[0]
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs() + 1e-9, "{found} for {expected}");
}

#[test]
fn weirs_follow_francis_thomson_and_villemonte() {
    let weir = [("crest", 1.0.into()), ("width", 2.0.into())];
    let francis = 1.84 * 2.0 * 0.4_f64.powf(1.5);
    assert_near(passes("weir", &weir, 1.4, 0.0), francis, 0.006);
    assert_near(passes("weir", &weir, 0.0, 1.4), -francis, 0.006);
    assert_near(passes("weir", &weir, 1.4, 1.2), 0.845 * francis, 0.006);
    assert_near(passes("weir", &weir, 0.9, 0.0), 0.0, 0.0);
    let notch = [("width", 0.0.into()), ("side_slope", 1.0.into()), ("coefficient", 0.584.into())];
    assert_near(passes("weir", &notch, 0.3, -1.0), 1.38 * 0.3_f64.powf(2.5), 0.002);
    let raised = [("width", 2.0.into()), ("height", 2.0.into()), ("opening", 0.5.into())];
    assert_near(passes("weir", &raised, 1.4, 0.0), francis, 0.006);
}

#[test]
fn orifices_follow_torricelli_free_and_drowned() {
    let jet = |head: f64| 0.61 * 0.031_415_93 * (2.0 * 9.81 * head).sqrt();
    let round = [("diameter", 0.2.into())];
    assert_near(passes("orifice", &round, 3.1, -1.0), jet(3.0), 1e-6);
    assert_near(passes("orifice", &round, 3.1, 2.6), jet(0.5), 1e-6);
    let flat = [("diameter", 0.2.into()), ("in_floor", true.into())];
    assert_near(passes("orifice", &flat, 2.0, -1.0), jet(2.0), 1e-6);
    assert_near(passes("orifice", &flat, 0.02, -1.0), 1.84 * 0.6283 * 0.02_f64.powf(1.5), 0.005);
    let flapped = [("diameter", 0.2.into()), ("flap", true.into())];
    assert_near(passes("orifice", &flapped, 1.0, 2.0), 0.0, 0.0);
    assert!((0.97..1.0).contains(&(passes("orifice", &flapped, 3.1, 2.6) / jet(0.5))));
}

#[test]
fn a_gate_has_the_discharge_coefficients_of_energy_and_momentum() {
    // Henderson's Cd = Cc / √(1 + Cc a / y), at a depth of four gaps, and so a total head of 4.081.
    let gate = [("width", 1.0.into()), ("height", 1.0.into())];
    let coefficient =
        |depth: f64, from, to| passes("gate", &gate, from, to) / (19.62 * depth).sqrt();
    assert_near(coefficient(4.0, 4.081, 1.0), 0.568, 0.002);
    // Depths of 8 and 6 gaps: energy to the jet and momentum beyond it give 0.339.
    assert_near(coefficient(8.0, 8.014, 6.026), 0.339, 0.01);
    assert_near(passes("gate", &gate, 0.5, 0.0), 1.705 * 0.5_f64.powf(1.5), 0.001);
}

#[test]
fn no_structure_jumps_or_passes_less_as_the_water_before_it_rises() {
    let size = [("width", 1.0.into()), ("height", 1.0.into())];
    for kind in ["weir", "orifice", "gate"] {
        for tailwater in [-1.0, 0.3, 0.6, 0.9, 0.99, 1.2] {
            let at = |step: i32| passes(kind, &size, 0.01 * f64::from(step), tailwater);
            let rising: Vec<_> = (0..150).map(at).collect();
            let steady = |pair: &[f64]| (-1e-9..0.9).contains(&(pair[1] - pair[0]));
            assert!(rising.windows(2).all(steady), "{kind} {tailwater}: {rising:?}");
        }
    }
}

#[test]
fn ratings_and_pumps_follow_their_curves_and_stop_when_dry() {
    let curve = || Value::from(Table::new([[0.0, 0.4], [10.0, 0.2]]).unwrap());
    assert_near(passes("rating", &[("curve", curve())], 7.0, 2.0), 0.3, 1e-6);
    let pump = [("curve", curve()), ("by", Value::Word("lift".into()))];
    assert_near(passes("lift-pump", &pump, 1.0, 6.0), 0.3, 1e-6);
    assert_near(passes("lift-pump", &pump, 0.0, 6.0), 0.0, 0.0);
}

#[test]
fn a_manhole_fills_to_its_rim_and_loses_the_rest_or_ponds_it() {
    for (pond, expected) in [(None, [3.0, 4.0]), (Some(40.0), [3.1, 4.0])] {
        let mut given = vec![("area", 2.0.into()), ("rim", 3.0.into())];
        given.extend(pond.map(|area: f64| ("ponded_area", area.into())));
        let ((mut manhole, values), fluid) = (made("manhole", &given), Fluid::default());
        let mut step = Step::new(&fluid, &values);
        manhole.initialise(&step, Flow::new(-1.0, 0.0, 0.0)).unwrap();
        (step.steady, step.time_step, step.time_weight) = (false, 1.0, 1.0);
        (0..10).for_each(|_| manhole.commit(&step, Flow::new(0.0, 0.0, 1.0)).unwrap());
        let mut outputs = [0.0; 2];
        manhole.outputs(&mut outputs);
        assert_near(outputs[0], expected[0], 1e-12);
        assert_near(outputs[1], expected[1], 1e-12);
    }
}
