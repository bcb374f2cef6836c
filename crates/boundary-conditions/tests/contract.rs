//! Every device keeps the contract that the solver relies on, in whatever state a run leaves it.

use kinepipe_boundary_conditions::built_in;
use kinepipe_plugin::{Connection, Device, Flow, Fluid, Step, Table, Value};

const IMPEDANCE: f64 = 800.0;

type Given = Vec<(&'static str, Value)>;

fn numbers(pairs: &[(&'static str, f64)]) -> Given {
    pairs.iter().map(|&(name, number)| (name, number.into())).collect()
}

fn with(mut given: Given, name: &'static str, value: impl Into<Value>) -> Given {
    given.push((name, value.into()));
    given
}

fn table(points: &[[f64; 2]]) -> Table {
    Table::new(points).unwrap()
}

fn specimens() -> Vec<(&'static str, Given)> {
    let pump = |points, more| with(numbers(more), "curve", table(points));
    let late = [("diameter", 0.2), ("closing_delay", 0.05), ("closing_time", 0.1)];
    let weir = [("floor", 45.0), ("overflow", 53.0), ("weir_length", 0.1), ("inflow_loss", 1e3)];
    let relief = [("diameter", 0.05), ("loss_coefficient", 2.0), ("set_pressure", 6e5)];
    let air = [("inflow_diameter", 0.05), ("small_outflow_diameter", 0.005)];
    vec![
        ("valve", numbers(&[("diameter", 0.2), ("loss_coefficient", 5.0), ("opening", 1e-4)])),
        ("valve", numbers(&[("diameter", 0.2), ("loss_coefficient", 0.0)])),
        ("check-valve", numbers(&[])),
        ("check-valve", numbers(&late)),
        ("pump", pump(&[[0.05, 60.0]], &[("trip_at", 0.3), ("start_at", 2.0)])),
        ("pump", pump(&[[0.0, 70.0], [0.05, 50.0], [0.1, 40.0]], &[("start_at", 0.1)])),
        ("pump", pump(&[[0.02, 70.0], [0.05, 70.0]], &[("speed", 0.0)])),
        ("pump", with(numbers(&[("power", 3e4), ("trip_at", 0.0)]), "check_valve", true)),
        ("surge-tank", with(numbers(&weir), "area", table(&[[46.0, 1e-3], [52.0, 4e-3]]))),
        ("surge-tank", numbers(&[("area", 1e-3), ("floor", 45.0), ("overflow", 53.0)])),
        ("feed-tank", numbers(&[("area", 1e-3), ("water_level", 20.0), ("refill_loss", 1e5)])),
        ("air-vessel", numbers(&[("gas_volume", 1e-6)])),
        ("air-vessel", numbers(&[("gas_volume", 0.01), ("total_volume", 0.015), ("area", 0.1)])),
        ("air-vessel", numbers(&[("total_volume", 0.02), ("area", 0.01), ("vent_level", 1.8)])),
        ("air-vessel", numbers(&[("total_volume", 0.02), ("precharge", 2e5)])),
        (
            "air-vessel",
            with(
                numbers(&[("diameter", 0.2), ("length", 0.5), ("gas_volume", 0.01)]),
                "orientation",
                "horizontal",
            ),
        ),
        ("air-valve", with(numbers(&air), "transition_pressure", 5e3)),
        ("air-valve", numbers(&[("inflow_diameter", 0.002), ("outflow_diameter", 0.0)])),
        ("relief-valve", with(numbers(&relief), "full_open_pressure", 7e5)),
        ("relief-valve", with(numbers(&relief), "closing_time", 0.5)),
        ("leak", numbers(&[("area", 1e-4)])),
        ("burst", numbers(&[("diameter", 0.05), ("opens_at", 0.5), ("opening_time", 1.0)])),
    ]
}

/// The flow at the end of a pipe whose incoming wave would give `drop` with no flow.
fn balance(device: &dyn Device, step: &Step, drop: f64) -> Flow {
    let flow = |discharge| Flow::new(drop - IMPEDANCE * discharge, 0.0, discharge);
    let [low, _] = (0..80).fold([-10.0, 10.0], |[low, high]: [f64; 2], _| {
        let middle = 0.5 * (low + high);
        let rises = device.evaluate(step, flow(middle)).unwrap().value > 0.0;
        if rises { [middle, high] } else { [low, middle] }
    });
    flow(low)
}

/// Shakes each specimen with waves, and hands over every state that it passes through.
fn shake(check: impl Fn(&str, &dyn Device, &Step, Flow)) {
    let (types, fluid) = (built_in(), Fluid::default());
    for (name, given) in specimens() {
        let kind = types.iter().find(|kind| kind.name() == name).unwrap();
        let parameters = kind.bind(given).unwrap();
        let values: Vec<f64> = parameters.initial_values().collect();
        let mut device = kind.create(&parameters).unwrap();
        let mut step = Step::new(&fluid, &values);
        (step.impedance, step.one_node) = (IMPEDANCE, kind.connection() != Connection::TwoNodes);
        let rest = if name == "pump" { -20.0 } else { 50.0 };
        device.initialise(&step, balance(&*device, &step, rest)).unwrap();
        (step.steady, step.time_step) = (false, 0.01);
        for index in 0..400 {
            step.time = (f64::from(index) + 0.5) * step.time_step;
            let wave = 70.0 * (4.0 * step.time).sin() + 15.0 * (37.0 * step.time).sin().signum();
            let flow = balance(&*device, &step, rest + wave);
            check(name, &*device, &step, flow);
            device.commit(&step, flow).unwrap();
            let mut outputs = vec![f64::NAN; kind.outputs().len()];
            device.outputs(&mut outputs);
            assert!(outputs.iter().all(|value| value.is_finite()), "{name}: {outputs:?}");
        }
    }
}

#[test]
fn every_step_has_a_solution() {
    shake(|name, device, step, flow| {
        let residual = device.evaluate(step, flow).unwrap().value;
        assert!(residual.abs() < 1e-9, "{name} at {} s: {residual}", step.time);
    });
}

#[test]
fn residuals_are_finite_for_wild_flows() {
    shake(|name, device, step, _| {
        for head in [-1e9, -11.0, 0.0, 1e9] {
            for discharge in [-1e9, 0.0, 1e-300, 1e9] {
                let residual = device.evaluate(step, Flow::new(head, 0.0, discharge)).unwrap();
                let slopes = residual.derivatives.unwrap();
                let finite = residual.value.is_finite() && slopes.iter().all(|s| s.is_finite());
                assert!(finite, "{name} at {head} m and {discharge} m3/s: {residual:?}");
            }
        }
    });
}

#[test]
fn derivatives_match_differences_on_one_side_at_least() {
    shake(|name, device, step, flow| {
        let point = [flow.head_from + 0.3, 0.0, flow.discharge + 1e-4];
        let at = |[from, to, discharge]: [f64; 3]| {
            device.evaluate(step, Flow::new(from, to, discharge)).unwrap()
        };
        for (index, scale) in [1.0, 1.0, IMPEDANCE].into_iter().enumerate() {
            let slope = at(point).derivatives.unwrap()[index];
            let matches = |shift: f64| {
                let mut moved = point;
                moved[index] += shift;
                let difference = (at(moved).value - at(point).value) / shift;
                (difference - slope).abs() < 1e-3 * (scale + slope.abs())
            };
            let agrees = matches(1e-6 / scale) || matches(-1e-6 / scale);
            assert!(agrees, "{name} at {} s, derivative {index}: {slope}", step.time);
        }
    });
}
