//! EPANET networks, from their text to the transient, against values worked by hand.

mod broken;
mod corners;
mod events;
mod examples;
mod generated;
mod reading;
mod starting;
mod switching;
mod valves;

use std::f64::consts::FRAC_PI_4;

use kinepipe_io::{InputError, Study};
use kinepipe_network::{SteadyState, steady_state};
use kinepipe_tests::Solved;
use tempfile::TempDir;

/// EPANET's gravity, m/s².
const GRAVITY: f64 = 32.2 * 0.3048;

/// A network in a file.
struct Network(TempDir);

impl Network {
    /// `text` may part its lines with `|`.
    fn new(text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("net.inp"), text.replace('|', "\n")).unwrap();
        Self(folder)
    }

    /// In litres a second and metres.
    fn metric(text: &str) -> Self {
        Self::new(&format!("[OPTIONS]|Units LPS|{text}"))
    }

    fn case(&self, rest: &str) -> String {
        format!("network = '{}'\n{rest}", self.0.path().join("net.inp").display())
    }

    fn study(&self, rest: &str) -> Result<Study, InputError> {
        kinepipe_tests::study(&self.case(rest), &[]).map_err(|error| error.downcast().unwrap())
    }

    /// The steady state, which the transient is checked to hold.
    #[track_caller]
    fn steady(&self, rest: &str) -> Steady {
        let drift = self.run(1.0, rest).drift();
        assert!(drift < 1e-5, "the network drifts by {drift} m");
        let study = self.study(rest).unwrap();
        Steady { state: steady_state(&study.system).unwrap(), study }
    }

    #[track_caller]
    fn run(&self, duration: f64, rest: &str) -> Solved {
        let grid =
            format!("run = {{ duration = {duration}, time_step = 0.01, output_interval = 0.01 }}");
        kinepipe_tests::solve(self.case(&format!("{grid}\n{rest}")), &[])
    }
}

struct Steady {
    study: Study,
    state: SteadyState,
}

impl Steady {
    fn head(&self, id: &str) -> f64 {
        self.state.heads[self.study.system.nodes.iter().position(|node| node.id == id).unwrap()]
    }

    /// The discharge of a pipe, or else of a device, L/s.
    fn litres(&self, id: &str) -> f64 {
        let system = &self.study.system;
        let pipes = system.pipes.iter().map(|pipe| &pipe.id).zip(&self.state.pipe_discharges);
        let devices =
            system.devices.iter().map(|device| &device.id).zip(&self.state.device_discharges);
        1000.0 * pipes.chain(devices).find(|link| link.0 == id).unwrap().1
    }

    fn warns_of(&self, words: &str) -> bool {
        self.study.warnings.iter().any(|warning| warning.contains(words))
    }
}

/// Within 0.05 %, which covers EPANET's rounded unit factors.
#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 5e-4 * expected.abs() + 1e-6, "{found} is not {expected}");
}

/// The loss of 1000 m of 200 mm pipe with C = 100, by the metric Hazen-Williams formula, m.
fn loss(litres: f64) -> f64 {
    10.667 * 1000.0 * (litres / 1000.0 / 100.0).powf(1.852) / 0.2_f64.powf(4.871)
}

/// The flow in that pipe under a loss of `head`, L/s.
fn litres_for(head: f64) -> f64 {
    (head / loss(1.0)).powf(1.0 / 1.852)
}

/// The velocity in that pipe, m/s.
fn velocity(litres: f64) -> f64 {
    litres / 1000.0 / (FRAC_PI_4 * 0.04)
}

fn velocity_head(litres: f64) -> f64 {
    velocity(litres).powi(2) / (2.0 * GRAVITY)
}
