//! The close of a page: what was simulated, on which grid, and by which program.

use std::collections::BTreeMap;

use kinepipe_results::{Device, Layout, Plugin, Results, Setting};

use super::{Facts, Table, Text, count, surge, text};

/// Longer tables would bury the report on paper.
const ROWS: usize = 20;
const DEVICES_OF_A_TYPE: usize = 2;

/// The case file's name. Its folder is no business of whoever is sent the page.
pub(crate) fn case(layout: &Layout) -> &str {
    layout.inputs.case.rsplit(['/', '\\']).next().unwrap_or_default()
}

pub(crate) fn system(layout: &Layout) -> Facts {
    let fluid = &layout.fluid;
    let length: f64 = layout.pipes.iter().map(|pipe| pipe.length_m).sum();
    let length =
        if length < 1e4 { Text::metres(length) } else { Text::quantity(length / 1e3, "km") };
    let kilopascals = |pressure: f64| text![Text::quantity(pressure / 1e3, "kPa"), " absolute"];
    let entries = vec![
        ("Case", case(layout).into()),
        (
            "Network",
            text![count(layout.pipes.len(), "pipe"), ", ", count(layout.nodes.len(), "node")],
        ),
        ("Length of pipe", length),
        ("Density", Text::quantity(fluid.density_kg_m3, "kg/m3")),
        ("Atmospheric pressure", kilopascals(fluid.atmospheric_pressure_pa)),
        ("Vapour pressure", kilopascals(fluid.vapour_pressure_pa)),
        ("Vapour pressure head", text![Text::metres(fluid.vapour_head_m), " gauge"]),
        ("Gravity", Text::quantity(fluid.gravity_m_s2, "m/s2")),
    ];
    Facts { heading: "System", entries }
}

pub(crate) fn program(version: &str, plugins: &[Plugin]) -> [(&'static str, Text); 2] {
    let plugins = plugins.iter().map(|plugin| format!("{} {}", plugin.name, plugin.version));
    let plugins = plugins.collect::<Vec<_>>().join(", ");
    [
        ("Program", text!["Kinepipe ", version]),
        ("Plugins", if plugins.is_empty() { "none".into() } else { plugins.into() }),
    ]
}

pub(crate) fn method(Results { summary, .. }: &Results) -> Facts {
    let [program, plugins] = program(&summary.version, &summary.plugins);
    let entries = vec![
        program,
        plugins,
        ("Scheme", format!("{}, order {}", summary.scheme, summary.order).into()),
        ("Column separation", if summary.cavitation { "modelled" } else { "not modelled" }.into()),
        ("Cells", Text::number(summary.cells as u64)),
        ("Time step", Text::seconds(summary.time_step_s)),
        ("Steps", Text::number(summary.steps)),
        ("Courant number", Text::quantity(summary.cfl, "")),
        ("Grid", Text::message(&summary.grid_reason)),
        ("Time between samples", Text::seconds(summary.output_interval_s)),
        ("Mass balance error", format!("{:.1e}", summary.mass_balance_error).into()),
        ("Grid check", if summary.verification.is_some() { "made" } else { "not made" }.into()),
    ];
    Facts { heading: "Method", entries }
}

pub(crate) fn pipes(results: &Results) -> Table {
    let layout = &results.layout;
    let (verdicts, all): (Vec<_>, _) = (results.verdicts().collect(), layout.pipes.len());
    let listed = if all > ROWS { surge::pipes_in_order(results) } else { (0..all).collect() };
    let rows = listed.iter().take(ROWS).map(|&at| {
        let (pipe, verdict) = (&layout.pipes[at], verdicts[at]);
        vec![
            (&pipe.id).into(),
            Text::metres(pipe.length_m),
            Text::quantity(pipe.diameter_m, "diameter"),
            Text::quantity(pipe.wave_speed_m_s, "m/s"),
            Text::message(if pipe.friction.is_empty() { "none" } else { &pipe.friction }),
            Text::quantity(pipe.discharge_m3s, "m3/s"),
            pipe.rating_m.map(Text::pressure).into(),
            Text::pressure(verdict.pressure_head_max_m),
            Text::pressure(verdict.pressure_head_min_m),
        ]
    });
    let head = [
        "Pipe",
        "Length",
        "Bore",
        "Wave speed",
        "Friction",
        "Steady discharge",
        "Rating",
        "Highest pressure",
        "Lowest pressure",
    ];
    let note = (all > ROWS).then(|| {
        text![
            format!("The {ROWS} of "),
            count(all, "pipe"),
            " with the largest surge; verdicts.csv lists them all."
        ]
    });
    let caption = "Pipes. Bore and wave speed are those half way along.";
    Table::new("pipes", caption, &head, rows).without_empty_columns().with_note(note)
}

pub(crate) fn devices(layout: &Layout) -> Table {
    let mut kinds = BTreeMap::<&str, usize>::new();
    layout.devices.iter().for_each(|device| *kinds.entry(&device.kind).or_default() += 1);
    let mut listed: Vec<&Device> = layout.devices.iter().collect();
    let note = (listed.len() > ROWS).then(|| {
        let mut seen = BTreeMap::<&str, usize>::new();
        listed.sort_by_key(|device| !device.acts);
        listed.retain(|&device| {
            let seen = seen.entry(&device.kind).or_default();
            *seen += 1;
            device.acts || *seen <= DEVICES_OF_A_TYPE
        });
        let kinds: Vec<_> = kinds.iter().map(|(kind, number)| format!("{number} {kind}")).collect();
        text!["Only some are listed, those that act first. In all: ", kinds.join(", "), "."]
    });
    let rows = listed.iter().take(ROWS).map(|device| {
        let from = &layout.nodes[device.from].id;
        vec![
            (&device.id).into(),
            (&device.kind).into(),
            text![from, device.to.map(|to| text![" to ", &layout.nodes[to].id])],
            Text::quantity(device.discharge_m3s, "m3/s"),
            settings(&device.parameters, Text::message),
        ]
    });
    let head = ["Device", "Type", "Node", "Steady discharge", "Parameters"];
    let caption = "Devices. At a single node, a positive discharge leaves the system.";
    Table::new("device-inputs", caption, &head, rows).with_note(note)
}

pub(crate) fn overrides(layout: &Layout) -> Table {
    let rows = layout.inputs.overrides.iter();
    let rows = rows.map(|setting| vec![(&setting.key).into(), Text::given(&setting.value)]);
    Table::new("overrides", "Keys set on top of the case file.", &["Key", "Value"], rows)
}

/// Keys and their values, as a `kind` of text.
pub(crate) fn settings(settings: &[Setting], kind: fn(&str) -> Text) -> Text {
    let each = settings.iter().enumerate().map(|(index, Setting { key, value, .. })| {
        text![if index > 0 { "; " } else { "" }, kind(&format!("{key} = {value}"))]
    });
    each.collect()
}
