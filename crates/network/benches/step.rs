//! The cost of a step: of the kernels on one long pipe, and of the node solve on a ladder of short ones.

use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use kinepipe_geometry::{Axis, Circle};
use kinepipe_model::{Conduit, Friction};
use kinepipe_network::{
    Grid, Node, Pipe, PlacedDevice, Plan, Settings, System, Transient, built_in_schemes,
    steady_state,
};

const DARCY: (&str, &str, f64) = ("darcy", "factor", 0.02);
const HAZEN_WILLIAMS: (&str, &str, f64) = ("hazen-williams", "c", 120.0);
const DARCY_WEISBACH: (&str, &str, f64) = ("darcy-weisbach", "roughness", 1e-4);

fn nodes(count: usize) -> System {
    let nodes = (0..count).map(|index| Node { id: index.to_string(), elevation: 0.0 }).collect();
    let mut system = System { nodes, ..System::default() };
    add_device(&mut system, 0, ("reservoir", "head", 100.0));
    system
}

fn add_pipe(
    system: &mut System,
    [from, to]: [usize; 2],
    length: f64,
    (law, key, value): (&str, &str, f64),
) {
    let law =
        kinepipe_model::friction::built_in().into_iter().find(|known| known.name() == law).unwrap();
    let section = Arc::new(Circle::Diameter(0.5.into()));
    let mut conduit = Conduit::new(Axis::straight(length, 0.0, 0.0).unwrap(), section);
    conduit.friction.push(Friction {
        parameters: law.bind([(key, value.into())]).unwrap(),
        law: Arc::new(law),
    });
    system.pipes.push(Pipe { id: system.pipes.len().to_string(), from, to, conduit });
}

fn add_device(system: &mut System, from: usize, (kind, key, value): (&str, &str, f64)) {
    let kind = kinepipe_boundary_conditions::built_in()
        .into_iter()
        .find(|known| known.name() == kind)
        .unwrap();
    let (id, parameters) =
        (system.devices.len().to_string(), kind.bind([(key, value.into())]).unwrap());
    system.devices.push(PlacedDevice {
        id,
        from,
        to: None,
        kind: Arc::new(kind),
        parameters,
        signals: Vec::new(),
    });
}

fn line(law: (&str, &str, f64)) -> System {
    let mut system = nodes(2);
    add_pipe(&mut system, [0, 1], 1000.0, law);
    add_device(&mut system, 1, ("outflow", "discharge", 0.3));
    system
}

/// Two mains joined by rungs, with a demand at every node.
fn ladder(rung: f64) -> System {
    let mut system = nodes(1000);
    for node in 1..1000 {
        add_pipe(&mut system, [node.max(2) - 2, node], 40.0, DARCY);
        add_device(&mut system, node, ("demand", "discharge", 1e-4));
        if node % 2 == 1 {
            add_pipe(&mut system, [node - 1, node], rung, DARCY);
        }
    }
    system
}

fn measure(criterion: &mut Criterion, name: &str, system: &System, adjust: impl Fn(&mut Settings)) {
    let (steady, mut settings) = (steady_state(system).unwrap(), Settings::new(1.0));
    settings.format = 2;
    settings.grid = Grid::Cells(10_000);
    adjust(&mut settings);
    let plan = Plan::new(system, &steady, &settings).unwrap();
    let elements = if name.starts_with("nodes") { system.nodes.len() } else { plan.cells };
    criterion
        .benchmark_group("step")
        .throughput(Throughput::Elements(elements as u64))
        .bench_function(name, |bencher| {
            bencher.iter_custom(|steps| {
                settings.duration = (steps as f64 - 0.5) * plan.time_step;
                let transient = Transient::new(system, &steady, &settings, &plan, &[]).unwrap();
                Duration::from_secs_f64(transient.run(&mut Vec::new()).solve_seconds)
            });
        });
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let criterion = &mut criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    for law in [DARCY, HAZEN_WILLIAMS, DARCY_WEISBACH] {
        measure(criterion, &format!("vector, {}", law.0), &line(law), |_| {});
    }
    measure(criterion, "vector, a million cells", &line(DARCY), |settings| {
        settings.grid = Grid::Cells(1_000_000)
    });
    measure(criterion, "scalar", &line(DARCY), |settings| settings.vector = false);
    for scheme in &built_in_schemes()[1..] {
        measure(criterion, &scheme.0, &line(DARCY), |settings| {
            settings.scheme = Some(scheme.clone())
        });
    }
    for (name, rung) in [("nodes, junctions", 40.0), ("nodes, clusters", 1.0)] {
        measure(criterion, name, &ladder(rung), |settings| settings.grid = Grid::Cells(1));
    }
}
