//! Turns what the solver returns, by index, into what is reported, by name.

use kinepipe_control::{Cue, Driver, Owner};
use kinepipe_network::{Gauge, Outcome, Place, Plan, Settings, SteadyState};
use kinepipe_plugin::{Kind, Parameter, Parameters, Value};

use kinepipe_io::Study;
use kinepipe_results::{
    Brief, Cavities, Column, Device, Extreme, FluidProperties, Inputs, Layout, Location, Node,
};
use kinepipe_results::{
    EnvelopePoint, Pipe, Probe, Profile, Results, Series, Setting, Summary, with_fields,
};

use crate::story::as_written;
use crate::{events, reactions, story};

/// Beyond this many devices, only those that act or are probed have their parameters listed.
const DEVICES_IN_FULL: usize = 2000;

/// A case file longer than this, in bytes, is not copied into its results.
const LONGEST_TEXT: usize = 200_000;

/// The study at rest. Its pipes have no cells yet.
pub(crate) fn layout(study: &Study, steady: &SteadyState) -> Layout {
    let case = &study.case;
    let is_copied =
        case.text().len() <= LONGEST_TEXT && !case.name().to_lowercase().ends_with(".inp");
    let inputs = with_fields!(Inputs {
        case: case.name().into(),
        text: if is_copied { case.text().into() } else { String::new() },
        overrides: Setting::list(case.overrides()),
    });
    let (system, fluid) = (&study.system, &study.system.fluid);
    let mut index = Vec::with_capacity(system.nodes.len());
    let mut nodes = Vec::with_capacity(system.nodes.len());
    for ((node, details), &head) in system.nodes.iter().zip(&study.nodes).zip(&steady.heads) {
        index.push((!details.internal).then_some(nodes.len()));
        nodes.extend((!details.internal).then(|| {
            with_fields!(Node {
                id: node.id.clone(),
                elevation_m: node.elevation,
                coordinates: details.coordinates,
                head_initial_m: head,
                head_min_m: head,
                head_max_m: head,
                cavity_volume_max_m3: 0.0,
            })
        }));
    }
    // An internal node stands for the reported one that an internal device joins it to.
    for (device, details) in system.devices.iter().zip(&study.devices) {
        if let Some(to) = device.to.filter(|_| details.internal) {
            index[to] = index[to].or(index[device.from]);
            index[device.from] = index[device.from].or(index[to]);
        }
    }
    let reported = |node: usize| index[node].unwrap_or_default();
    let pipes = system.pipes.iter().zip(&study.pipes).enumerate().map(|(at, (pipe, details))| {
        let (conduit, middle) = (&pipe.conduit, 0.5 * pipe.conduit.length());
        let laws = conduit.friction.iter().map(|friction| {
            let given = settings(study, &friction.parameters);
            let given = given.map(|setting| format!(", {} = {}", setting.key, setting.value));
            friction.law.name().to_owned() + &given.collect::<String>()
        });
        with_fields!(Pipe {
            id: pipe.id.clone(),
            from: reported(details.ends[0]),
            to: reported(details.ends[1]),
            length_m: conduit.length(),
            diameter_m: conduit.section.at(middle).equivalent_diameter(),
            wave_speed_m_s: conduit.wave_speed_at(middle, fluid),
            friction: laws.collect::<Vec<_>>().join("; "),
            discharge_m3s: steady.pipe_discharges[at],
            mixed: pipe.is_mixed(),
            rating_m: details.pressure_head_rating,
            lowest_allowed_m: details.lowest_pressure_head,
            vertices: details.vertices.clone(),
        })
    });
    let devices = system.devices.iter().enumerate().filter(|(at, _)| !study.devices[*at].internal);
    let devices = devices.map(|(at, device)| {
        let acts = events::acts(system, at);
        let probed = || study.probes.iter().any(|probe| probe.place == Place::Device(at));
        let listed =
            system.devices.len() <= DEVICES_IN_FULL || acts || device.to.is_some() || probed();
        with_fields!(Device {
            id: device.id.clone(),
            kind: device.kind.name().into(),
            from: reported(device.from),
            to: device.to.map(reported),
            discharge_m3s: steady.device_discharges[at],
            acts,
            parameters: if listed { device_settings(study, at) } else { Vec::new() },
        })
    });
    let fluid = with_fields!(FluidProperties {
        density_kg_m3: fluid.density,
        gravity_m_s2: fluid.gravity,
        vapour_pressure_pa: fluid.vapour_pressure,
        atmospheric_pressure_pa: fluid.atmospheric_pressure,
        vapour_head_m: fluid.vapour_head(),
    });
    let (pipes, devices, probes) = (pipes.collect(), devices.collect(), probes(study));
    let outputs = study.columns().filter_map(|column| {
        let Gauge::Output(device, output) = column.gauge else { return None };
        Some((column.name.clone(), system.devices[device].kind.outputs()[output].help.clone()))
    });
    let (events, outputs) = (story::events(study), outputs.collect());
    let brief = Brief { events, outputs, ..study.brief.clone() };
    with_fields!(Layout { inputs, fluid, nodes, pipes, devices, probes, brief })
}

pub(crate) fn probes(study: &Study) -> Vec<Probe> {
    let probes = study.probes.iter().map(|probe| {
        with_fields!(Probe {
            id: probe.id.clone(),
            location: locate(study, probe.place),
            columns: (probe.columns.iter().cloned())
                .map(|kinepipe_io::Column { name, quantity, unit, .. }| with_fields!(Column {
                    name,
                    quantity,
                    unit
                }))
                .collect(),
        })
    });
    probes.collect()
}

/// What the solver has to say of a run. Warnings, plugins and the verdict are left to add.
pub(crate) fn summary(
    study: &Study,
    settings: &Settings,
    plan: &Plan,
    outcome: &Outcome,
) -> Summary {
    let named = |extreme: kinepipe_network::Extreme| {
        with_fields!(Extreme {
            value: extreme.value,
            time_s: extreme.time,
            location: locate(study, extreme.place),
        })
    };
    let found = &outcome.extremes;
    let found = [found.head_max, found.head_min, found.pressure_head_max, found.pressure_head_min];
    with_fields!(Summary {
        complete: outcome.failure.is_none(),
        failure: outcome.failure.as_ref().map(ToString::to_string),
        title: study.title.clone(),
        version: env!("CARGO_PKG_VERSION").into(),
        duration_s: settings.duration,
        time_reached_s: outcome.time,
        output_interval_s: plan.output_interval,
        scheme: plan.scheme.0.clone(),
        order: plan.properties.order,
        cfl: plan.properties.courant_number,
        cavitation: plan.options.cavitation,
        cells: plan.cells,
        steps: outcome.steps,
        time_step_s: outcome.time_step,
        grid_reason: plan.reason.clone(),
        firings: reactions::firings(study, &outcome.reactions),
        mass_balance_error: outcome.mass_balance_error,
        extremes: found.map(named).into(),
        cavities: (outcome.cavitation).map(|found| with_fields!(Cavities {
            first: named(found.first),
            largest: named(found.largest)
        })),
    })
}

/// Gathers a run. The envelopes are converted in place: on a long pipe they are most of memory.
pub(crate) fn results(
    study: &Study,
    summary: Summary,
    mut layout: Layout,
    outcome: Outcome,
    series: Series,
    profiles: Vec<Profile>,
) -> Results {
    let found = outcome.nodes.iter().zip(&study.nodes).filter(|(_, details)| !details.internal);
    for (node, (found, _)) in layout.nodes.iter_mut().zip(found) {
        (node.head_min_m, node.head_max_m) = (found.head_min, found.head_max);
        node.cavity_volume_max_m3 = found.cavity_volume_max;
    }
    let point = |point: kinepipe_network::EnvelopePoint| {
        with_fields!(EnvelopePoint {
            x: point.x,
            elevation: point.elevation,
            head_initial: point.head_initial,
            head_min: point.head_min,
            head_max: point.head_max,
            pressure_head_min: point.pressure_head_min,
            pressure_head_max: point.pressure_head_max,
            cavity_volume_max: point.cavity_volume_max,
        })
    };
    let envelopes =
        outcome.envelopes.into_iter().map(|pipe| pipe.into_iter().map(point).collect()).collect();
    with_fields!(Results { summary, layout, series, envelopes, profiles })
}

fn locate(study: &Study, place: Place) -> Location {
    let system = &study.system;
    let along = |pipe: usize, x: f64| {
        let end = [0.0, system.pipes[pipe].conduit.length()]
            .iter()
            .position(|end| (end - x).abs() < 1e-9);
        let node = end.map(|end| [system.pipes[pipe].from, system.pipes[pipe].to][end]);
        let node = node.filter(|&node| !study.nodes[node].internal);
        with_fields!(Location {
            pipe: Some(system.pipes[pipe].id.clone()),
            x_m: Some(x),
            node: node.map(|node| system.nodes[node].id.clone()),
            device: None,
        })
    };
    let at_node =
        |node: usize| with_fields!(Location { node: Some(system.nodes[node].id.clone()) });
    match place {
        Place::Pipe(pipe, x) => along(pipe, x),
        Place::Node(node) if study.nodes[node].internal => {
            match system.pipes.iter().position(|pipe| pipe.from == node || pipe.to == node) {
                Some(pipe) if system.pipes[pipe].from == node => along(pipe, 0.0),
                Some(pipe) => along(pipe, system.pipes[pipe].conduit.length()),
                None => at_node(node),
            }
        }
        Place::Node(node) => at_node(node),
        Place::Device(device) => {
            with_fields!(Location { device: Some(system.devices[device].id.clone()) })
        }
    }
}

/// A device's parameters. One that is driven says by what.
fn device_settings(study: &Study, device: usize) -> Vec<Setting> {
    let (controls, placed) = (&study.system.controls, &study.system.devices[device]);
    let mut all: Vec<_> = settings(study, &placed.parameters).collect();
    for drive in controls.drives.iter().filter(|drive| drive.owner == Owner::Device(device)) {
        let Parameter { name: key, unit, .. } = &placed.kind.parameters()[drive.parameter];
        let Some(Setting { value, .. }) = all.iter_mut().find(|it| it.key == *key) else {
            continue;
        };
        let cue = |cue: &Cue| {
            format!("{} s after trigger {}", cue.delay, controls.triggers[cue.trigger].id)
        };
        *value = match &drive.driver {
            Driver::Table(after, _) => format!("{value}, from {}", cue(after)),
            Driver::EventTime(after) => cue(after),
            Driver::Controller(index) => {
                format!("by controller {}", controls.controllers[*index].id)
            }
            Driver::Actions { start, .. } => {
                format!("{}, then as triggers set it", format!("{start} {unit}").trim_end())
            }
        };
    }
    all
}

fn settings(study: &Study, parameters: &Parameters) -> impl Iterator<Item = Setting> {
    const PAIRS_SHOWN: usize = 8;
    let is_worded = study.brief.format > 1;
    parameters.iter().filter_map(move |(parameter, value)| {
        let unit = &parameter.unit;
        let value = match value? {
            Value::Number(number) => format!("{} {unit}", as_written(*number)),
            Value::Flag(flag) => flag.to_string(),
            Value::Word(word) => word.clone(),
            Value::Table(table) if table.points().len() > PAIRS_SHOWN => {
                format!("a table of {} pairs", table.points().len())
            }
            // Each number has its unit beside it, so that it can be shown in another.
            Value::Table(table) if is_worded && parameter.kind != Kind::List => {
                let against = if let Kind::Curve(unit) = &parameter.kind { unit } else { "s" };
                let pairs = table.points().iter().map(|&[x, y]| {
                    let [x, y] = [(x, against), (y, unit)]
                        .map(|it| format!("{} {}", as_written(it.0), it.1));
                    format!("{} at {}", y.trim_end(), x.trim_end())
                });
                pairs.collect::<Vec<_>>().join(", ")
            }
            Value::Table(table) => {
                let pairs = table
                    .points()
                    .iter()
                    .map(|&[x, y]| format!("[{}, {}]", as_written(x), as_written(y)));
                format!("[{}] {unit}", pairs.collect::<Vec<_>>().join(", "))
            }
            _ => "a signal".into(),
        };
        Some(with_fields!(Setting { key: parameter.name.clone(), value: value.trim_end().into() }))
    })
}
