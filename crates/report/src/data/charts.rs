//! Histories, grouped into charts.

use std::collections::HashMap;

use kinepipe_results::{Column, Device, Layout, Probe, Results, Trace};
use serde::Serialize;

use super::Index;
use super::packed::Floats;
use crate::Error;
use crate::content::{Text, text};

/// The samples shared among all the lines of a page, and the most for one line.
pub(crate) const SAMPLES: usize = 120_000;
const SAMPLES_OF_A_LINE: usize = 20_000;
/// More lines than this cannot be told apart.
const LINES_OF_A_CHART: usize = 5;
/// A line is flat if it swings by less than this share of the liveliest of its kind.
const FLAT: f64 = 1e-3;
/// An output that moves less, in its SI unit, is still. At most so many of those are named.
const ROUNDING: f64 = 1e-9;
const STILL_OUTPUTS: usize = 20;
/// What any probe may record, in the order of the charts. The rest are devices' own outputs.
const QUANTITIES: [&str; 8] = [
    "pressure_head",
    "head",
    "discharge",
    "cavity_volume",
    "force",
    "force_x",
    "force_y",
    "force_z",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Histories,
    Devices,
}

#[derive(Serialize)]
pub(crate) struct Chart {
    quantity: String,
    pub unit: String,
    traces: Vec<Line>,
    #[serde(skip)]
    pub caption: Text,
    #[serde(skip)]
    pub section: Section,
}

#[derive(Serialize)]
pub(crate) struct Line {
    name: String,
    /// An index into the palette; none for a measurement.
    colour: Option<usize>,
    place: Option<Index>,
    time: Floats,
    value: Floats,
}

impl Line {
    pub(crate) fn new(
        name: &str,
        colour: Option<usize>,
        place: Option<Index>,
        trace: &Trace,
    ) -> Self {
        let [time, value] = [&trace.times, &trace.values].map(|all| all.iter().copied().collect());
        Self { name: name.into(), colour, place, time, value }
    }
}

impl Chart {
    /// A chart of a column's quantity, whose caption goes on with `places`.
    pub(crate) fn new(column: &Column, layout: &Layout, places: Text, traces: Vec<Line>) -> Self {
        let (stored, unit) = (side(column).0, unit_of(column));
        let name = if unit == "pressure" { unit } else { stored };
        let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        let quantity: String = first.chain(letters).collect();
        let common = QUANTITIES.contains(&stored);
        let help = layout.brief.outputs.get(&column.name).filter(|help| !help.is_empty());
        let help = help.map(|help| text![" ", Text::sentence(help)]);
        Self {
            caption: text![&quantity, " at ", places, ".", help],
            section: if common { Section::Histories } else { Section::Devices },
            quantity,
            unit: unit.into(),
            traces,
        }
    }
}

/// A column's quantity, and whether it is read on the `to` side of a device.
pub(crate) fn side(column: &Column) -> (&str, bool) {
    let far = column.quantity.strip_suffix("_to").filter(|it| QUANTITIES[..2].contains(it));
    (far.unwrap_or(&column.quantity), far.is_some())
}

/// The unit by which a column's values are shown.
pub(crate) fn unit_of(column: &Column) -> &str {
    if side(column).0 == QUANTITIES[0] { "pressure" } else { &column.unit }
}

/// For a head or a pressure at a device in line: the device, and the id of the node on that side.
fn device_side<'a>(
    probe: &Probe,
    column: &Column,
    layout: &'a Layout,
) -> Option<(&'a Device, &'a str)> {
    let (id, (quantity, is_far)) = (probe.location.device.as_ref()?, side(column));
    let device = layout.devices.iter().find(|device| device.id == *id)?;
    let to = device.to.filter(|_| QUANTITIES[..2].contains(&quantity))?;
    Some((device, &layout.nodes[if is_far { to } else { device.from }].id))
}

/// What a legend calls a line.
fn label(probe: &Probe, column: &Column, layout: &Layout) -> String {
    match device_side(probe, column, layout) {
        Some((device, _)) if ["pump", "lift-pump"].contains(&&*device.kind) => {
            format!("{}, {}", probe.id, if side(column).1 { "delivery" } else { "suction" })
        }
        Some((_, node)) => format!("{}, at {node}", probe.id),
        None => probe.id.clone(),
    }
}

/// A probe's name, with its place unless the name gives that.
pub(crate) fn describe(probe: &Probe, column: &Column, layout: &Layout) -> Text {
    let Probe { id, location, .. } = probe;
    match device_side(probe, column, layout) {
        Some((_, node)) => text![id, " (on the side of node ", node, ")"],
        None if location.device.as_ref().or(location.node.as_ref()) == Some(id) => id.into(),
        None => text![id, " (", Text::place(location), ")"],
    }
}

/// Each column with its probe and its history, in about `samples` samples all told.
pub(crate) fn outline(
    results: &Results,
    samples: usize,
) -> Result<Vec<(&Probe, &Column, Trace)>, Error> {
    let each = samples / results.series.columns().len().max(1);
    let traces = results.series.outline(each.clamp(4, SAMPLES_OF_A_LINE))?;
    let probes = results.layout.probes.iter();
    let columns = probes.flat_map(|probe| probe.columns.iter().map(move |column| (probe, column)));
    let outlined = columns.zip(traces).map(|((probe, column), trace)| (probe, column, trace));
    Ok(outlined.filter(|(.., trace)| !trace.times.is_empty()).collect())
}

/// A chart of each quantity over a few probes at a time, then one of each device's output.
/// An output that never moves gets a sentence in place of a chart.
pub(crate) fn charts_of_run(results: &Results) -> Result<(Vec<Chart>, Text), Error> {
    let layout = &results.layout;
    let mut outlined = outline(results, SAMPLES)?;
    // A line keeps its colour from chart to chart, if there are few enough colours.
    let mut sides: Vec<_> = outlined.iter().map(|it| (&it.0.id, side(it.1).1)).collect();
    sides.dedup();
    let few = sides.len() <= LINES_OF_A_CHART;
    // The two sides of a device stay together, so each counts as swinging as far as the livelier.
    let mut swings = HashMap::<_, f64>::new();
    for (probe, column, trace) in &outlined {
        for of in [Some(&probe.id), None] {
            let widest = swings.entry((of, side(column).0)).or_default();
            *widest = widest.max(swing(trace));
        }
    }
    let liveliness = |probe: &Probe, column: &Column| {
        let quantity = side(column).0;
        [Some(&probe.id), None].map(|of| swings[&(of, quantity)])
    };
    outlined.retain(|(probe, column, trace)| match (side(column).0, liveliness(probe, column)) {
        ("cavity_volume", _) => trace.values.iter().any(|&volume| volume > 0.0),
        // Among many probes, a head only repeats its pressure head, and a flat line is noise.
        ("head", _) => few,
        (quantity, [own, widest]) => few || !QUANTITIES.contains(&quantity) || own >= FLAT * widest,
    });
    let chart = |group: &[&(&Probe, &Column, Trace)]| {
        let places = group.iter().enumerate().map(|(index, (probe, column, _))| {
            let joint = if index + 1 == group.len() { " and " } else { ", " };
            text![if index == 0 { "" } else { joint }, describe(probe, column, layout)]
        });
        let lines = group.iter().enumerate().map(|(index, (probe, column, trace))| {
            // Only the pressure is shown for a place picked on the map.
            let place =
                (unit_of(column) == "pressure").then(|| Index::of_column(probe, column, layout));
            let own = sides.iter().position(|known| *known == (&probe.id, side(column).1));
            let colour = own.filter(|_| few).unwrap_or(index);
            Line::new(&label(probe, column, layout), Some(colour), place.flatten(), trace)
        });
        Chart::new(group[0].1, layout, places.collect(), lines.collect())
    };
    let mut charts = Vec::new();
    for quantity in QUANTITIES {
        let mut all: Vec<_> = outlined.iter().filter(|each| side(each.1).0 == quantity).collect();
        if !few {
            // Devices come first, and then the liveliest. The bits of positive numbers sort as the numbers do.
            all.sort_by_cached_key(|(probe, column, _)| {
                let swing = liveliness(probe, column)[0];
                (probe.location.device.is_none(), std::cmp::Reverse(swing.to_bits()))
            });
        }
        let even = all.len().div_ceil(all.len().div_ceil(LINES_OF_A_CHART).max(1));
        charts.extend(all.chunks(even.max(1)).map(&chart));
    }
    let outputs = outlined.iter().filter(|each| !QUANTITIES.contains(&side(each.1).0));
    let (moving, still): (Vec<_>, _) = outputs.partition(|each| swing(&each.2) > ROUNDING);
    charts.extend(moving.into_iter().map(|output @ (_, column, trace)| {
        let [low, high] = extent(trace).map(|end| Text::quantity(end, &column.unit));
        let alone = chart(&[output]);
        let caption = text![alone.caption, " Lowest ", low, ", highest ", high, "."];
        Chart { caption, ..alone }
    }));
    let still = still.into_iter().take(STILL_OUTPUTS).map(|(probe, column, trace)| {
        let (name, value) =
            (column.quantity.replace('_', " "), Text::quantity(trace.values[0], &column.unit));
        text!["The ", name, " at ", describe(probe, column, layout), " stays at ", value, ". "]
    });
    Ok((charts, still.collect()))
}

fn extent(trace: &Trace) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| trace.values.iter().copied().reduce(pick).unwrap_or_default())
}

fn swing(trace: &Trace) -> f64 {
    let [low, high] = extent(trace);
    high - low
}
