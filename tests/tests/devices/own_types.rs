//! What the solver owes to device types that a program adds.

use std::sync::atomic::{AtomicU32, Ordering};

use kinepipe::{Case, Engine, Results, RunOptions};
use kinepipe_plugin::{
    Connection, Device, DeviceType, Flow, Input, Parameter, Parameters, Residual, Result, Step,
};
use kinepipe_tests::Sketch;

fn run_with(kind: DeviceType, case: &Sketch) -> Results {
    let mut case = Case::parse(&case.to_string(), "case.toml", ".").unwrap();
    case.set("run.cells", "8").unwrap();
    Engine::new().add_device(kind).unwrap().run(&case, &RunOptions::new().page(false)).unwrap()
}

fn line(head: &str) -> Sketch {
    Sketch::new(0.5, 0.1).reservoir("lake", head).pipe("lake", "end", 100.0, 0.3)
}

/// Draws nothing, and shows one more than what it read when it started.
struct Reader(Input, f64);

impl Device for Reader {
    fn evaluate(&self, _step: &Step, flow: Flow) -> Result<Residual> {
        Ok(Residual::new(-1000.0 * flow.discharge))
    }

    fn initialise(&mut self, step: &Step, _flow: Flow) -> Result<()> {
        self.1 = step.value(self.0) + 1.0;
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[0] = self.1;
    }
}

#[test]
fn a_device_starts_from_the_output_that_it_reads_in_any_order() {
    let readers = [
        ("x", "reads = { node = 'lake' }"),
        ("y", "reads = { device = 'x', output = 'seen' }"),
        ("z", "reads = { device = 'y', output = 'seen' }"),
    ];
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let create = |parameters: &Parameters| Ok(Reader(parameters.input("reads")?, 0.0));
        let kind = DeviceType::new("reader", "Reads.", Connection::OneNode, create)
            .parameter(Parameter::signal("reads", "m", "what it reads"))
            .output("seen", "m", "one more than what it read");
        let mut case = line("50").entry("probe.last", &[], "device = 'z'");
        for (id, keys) in order.map(|index| readers[index]) {
            case = case.device(id, "reader", &["end"], keys);
        }
        let seen = run_with(kind, &case).series.column("last.seen_m").unwrap();
        assert!((seen[0] - 53.0).abs() < 1e-6, "{order:?}: {seen:?}");
    }
}

/// Holds a head of 50 m. In the transient its law drifts by this much each time it is asked.
struct Drifting(f64, AtomicU32);

impl Device for Drifting {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let drift = self.0 * f64::from(self.1.fetch_add((!step.steady).into(), Ordering::Relaxed));
        Ok(Residual::new(flow.head_from - 50.0 + drift).with_derivatives(1.0, 0.0, 0.0))
    }
}

#[test]
fn an_equation_that_is_met_only_loosely_is_named_in_a_warning() {
    for (drift, expected) in [(0.0, 0), (1e-7, 1)] {
        let create = move |_: &Parameters| Ok(Drifting(drift, 0.into()));
        let kind = DeviceType::new("drifting", "Drifts.", Connection::OneNode, create);
        let case = line("51").device("odd", "drifting", &["end"], "enabled = true");
        let warnings = run_with(kind, &case).summary.warnings;
        let named =
            warnings.iter().filter(|said| said.contains("`odd`") && said.contains("0.1 mm"));
        assert_eq!(named.count(), expected, "{warnings:?}");
    }
}
