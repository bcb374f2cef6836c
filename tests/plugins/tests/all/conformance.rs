//! The conformance checks pass every built-in type, and catch each kind of fault.

use std::cell::Cell;

use kinepipe_plugin::*;
use kinepipe_testkit::{Case, Engine, Rig};

/// A main with a surge, and a place for a device at `middle` or between it and `beyond`.
const MAIN: &str = r#"
    run = { duration = 3.0, cells = 12 }
    defaults.pipe = { length = 300, diameter = 0.2, wave_speed = 1000, friction = { law = "darcy", factor = 0.02 } }
    node = { inlet.elevation = 0, middle.elevation = 0, beyond.elevation = 0, end.elevation = 0 }
    pipe.first = { from = "inlet", to = "middle" }
    pipe.second = { from = "beyond", to = "end" }
    device.lake = { type = "reservoir", node = "inlet", head = 50 }
    device.link = { type = "valve", from = "middle", to = "beyond", diameter = 0.2, loss_coefficient = 1 }
    device.gate = { type = "valve", node = "end", diameter = 0.1, loss_coefficient = 60, opening = [[0.2, 1], [0.6, 0]] }
"#;

fn main_with(key: &str, table: &str) -> Rig {
    Rig::from(Case::parse(MAIN, "main.toml", ".").unwrap()).set(key, table)
}

fn at_node(name: &str, keys: &str) -> Rig {
    main_with("device.tried", &format!(r#"{{ type = "{name}", node = "middle", {keys} }}"#))
}

fn in_line(name: &str, keys: &str) -> Rig {
    main_with("device.link", &format!(r#"{{ type = "{name}", {keys} }}"#))
}

fn friction(name: &str, keys: &str) -> Rig {
    main_with("pipe.first.friction", &format!(r#"{{ law = "{name}", {keys} }}"#))
}

fn unsteady(name: &str, keys: &str) -> Rig {
    main_with("pipe.first.unsteady_friction", &format!(r#"{{ law = "{name}", {keys} }}"#))
}

type Placing = fn(&str, &str) -> Rig;

const SPECIMENS: &[(&str, Placing, &str)] = &[
    ("outfall", at_node, "level = 45, diameter = 0.03"),
    ("air-valve", at_node, "inflow_diameter = 0.05"),
    ("air-vessel", at_node, "gas_volume = 0.05, inflow_loss = 5000"),
    ("air-vessel", at_node, "gas_volume = 1e-6"),
    ("burst", at_node, "diameter = 0.05, opens_at = 1, opening_time = 0.5"),
    ("demand", at_node, "discharge = 0.01, ceiling = 1.2"),
    ("demand", at_node, r#"discharge = [[1, 0.01], [2, 0]], required_pressure = "6 bar""#),
    ("emitter", at_node, r#"discharge = 0.01, pressure = "3 bar""#),
    ("emitter", at_node, r#"discharge = 0.01, pressure = "3 bar", exponent = 1.1"#),
    ("feed-tank", at_node, "area = 1, water_level = 20"),
    ("leak", at_node, "area = 1e-4"),
    ("hydro-unit", at_node, "rated_head = 45, rated_discharge = 0.02, trip_at = 1"),
    ("outflow", at_node, "discharge = 0.01"),
    ("relief-valve", at_node, r#"diameter = 0.05, loss_coefficient = 2, set_pressure = "7 bar""#),
    ("reservoir", at_node, "head = 48"),
    ("surge-tank", at_node, "area = 0.05, inflow_loss = 100"),
    ("tank", at_node, "level = 48, diameter = 2"),
    ("valve", at_node, "diameter = 0.05, loss_coefficient = 20"),
    ("check-valve", in_line, ""),
    ("check-valve", in_line, "diameter = 0.2, closing_delay = 0.05, closing_time = 0.1"),
    ("flow-control-valve", in_line, "diameter = 0.2, set_discharge = 0.02, stroke_time = 1"),
    ("general-purpose-valve", in_line, "diameter = 0.2, curve = [[0, 0], [0.02, 3], [0.1, 30]]"),
    ("pressure-breaker-valve", in_line, r#"diameter = 0.2, pressure_drop = "1 bar""#),
    ("pressure-reducing-valve", in_line, r#"diameter = 0.2, set_pressure = "3 bar""#),
    ("pressure-sustaining-valve", in_line, r#"diameter = 0.2, set_pressure = "4.85 bar""#),
    ("pump", in_line, "curve = [[0.04, 30]]"),
    (
        "pump",
        in_line,
        r#"curve = [[0.04, 30]], trip_at = 1, inertia = 0.2, rated_speed = "1450 rpm", efficiency = 0.8"#,
    ),
    ("manhole", at_node, "area = 0.05, rim = 52"),
    ("weir", at_node, "crest = 46, width = 0.01"),
    ("weir", in_line, "crest = 45, width = 0.05, side_slope = 0.01, height = 2"),
    ("orifice", in_line, "diameter = 0.1, flap = true"),
    ("gate", in_line, "width = 0.2, height = 0.1"),
    ("rating", in_line, "curve = [[0, 0], [5, 0.02], [60, 0.05]]"),
    ("lift-pump", in_line, r#"curve = [[0, 0.08], [60, 0]], by = "lift""#),
    ("darcy", friction, "factor = 0.03"),
    ("darcy-weisbach", friction, "roughness = 1e-4"),
    ("hazen-williams", friction, "c = 120"),
    ("manning-strickler", friction, "ks = 90"),
    ("none", friction, ""),
    ("brunone", unsteady, ""),
    ("vardy-brown", unsteady, ""),
    ("zielke", unsteady, ""),
];

#[test]
fn every_built_in_type_conforms() {
    let engine = Engine::new();
    let devices = engine.registry().devices().map(|device| device.name());
    for name in devices.chain(engine.registry().friction_laws().map(|law| law.name())) {
        assert!(SPECIMENS.iter().any(|specimen| specimen.0 == name), "add a specimen of `{name}`");
    }
    let faults = SPECIMENS.iter().flat_map(|&(name, place, keys)| {
        let faults = place(name, keys).faults(name).into_iter();
        faults.map(move |fault| format!("{name} {{ {keys} }}: {fault}\n"))
    });
    let faults: String = faults.collect();
    assert!(faults.is_empty(), "{faults}");
}

/// A linear outlet or a linear friction law, with one flaw.
struct Flawed {
    flaw: &'static str,
    drift: f64,
    last_trial: Cell<f64>,
    committed_trial: f64,
}

impl Flawed {
    fn new(flaw: &'static str) -> Result<Self> {
        Ok(Self { flaw, drift: 0.0, last_trial: Cell::new(0.0), committed_trial: 0.0 })
    }

    fn has(&self, flaw: &str) -> f64 {
        f64::from(self.flaw == flaw)
    }

    fn coefficient(&self, trial: f64) -> f64 {
        self.last_trial.set(self.last_trial.get().min(trial));
        let pole = if self.flaw == "infinite" && trial == 0.0 { f64::NAN } else { 1.0 };
        1e-4 * pole * (1.0 + self.drift + 0.01 * self.has("side effect") * self.committed_trial)
    }

    fn advance(&mut self) -> Result<()> {
        self.drift += 1e-4 * self.has("drift");
        self.committed_trial = self.last_trial.get();
        Ok(())
    }
}

impl Device for Flawed {
    fn evaluate(&self, _step: &Step, flow: Flow) -> Result<Residual> {
        let coefficient = self.coefficient(flow.head_drop());
        let residual = Residual::new(coefficient * flow.head_drop() - flow.discharge);
        Ok(residual.with_derivatives(
            coefficient,
            -coefficient,
            -1.0 - 0.1 * self.has("derivative"),
        ))
    }

    fn commit(&mut self, _step: &Step, _flow: Flow) -> Result<()> {
        self.advance()
    }

    fn outputs(&self, values: &mut [f64]) {
        if self.flaw != "unset" {
            values[0] = 1.0;
        }
    }

    fn outlet(&self) -> Option<Outlet> {
        (self.flaw == "promise").then(|| Outlet::fixed(0.005))
    }
}

impl FrictionLaw for Flawed {
    fn evaluate(&self, cells: &Cells, slope: &mut [f64], derivative: &mut [f64]) -> Result<()> {
        for (cell, &velocity) in cells.velocity.iter().enumerate() {
            let coefficient = self.coefficient(velocity);
            slope[cell] = coefficient * if self.flaw == "sign" { velocity.abs() } else { velocity };
            if self.flaw != "unset" {
                derivative[cell] = coefficient * (1.0 + 0.1 * self.has("derivative"));
            }
        }
        Ok(())
    }

    fn commit(&mut self, _cells: &Cells) -> Result<()> {
        self.advance()
    }

    fn power_law(&self, _fluid: &Fluid, _area: f64, _bore: f64) -> Option<PowerLaw> {
        (self.flaw == "promise").then(|| PowerLaw::new(1e-4, 2.0))
    }
}

#[test]
fn each_flaw_is_caught_and_named() {
    let device = |flaw| {
        let kind = DeviceType::new("flawed", "", Connection::OneNode, move |_| Flawed::new(flaw));
        at_node("flawed", "").with(kind.output("one", "", "")).faults("flawed")
    };
    let law = |flaw| {
        let kind = FrictionType::new("flawed", "", move |_| Flawed::new(flaw));
        friction("flawed", "").with(kind).faults("flawed")
    };
    assert_eq!([device("none"), law("none")].concat(), [""; 0]);
    for (flaw, words) in [
        ("drift", "does not hold its steady state"),
        ("side effect", "has a side effect"),
        ("derivative", "does not match differences"),
        ("infinite", "is not finite"),
        ("unset", "leaves a value unset"),
        ("promise", "breaks its promise"),
    ] {
        for faults in [device(flaw), law(flaw)] {
            assert!(faults.iter().any(|fault| fault.contains(words)), "{flaw}: {faults:#?}");
        }
    }
    assert!(law("sign").concat().contains("not signed with the velocity"));
    assert!(friction("none", "").faults("pump").concat().contains("uses `pump`"));
}
