//! Histories, grouped into charts.

use kinepipe_results::{Column, Layout, Probe, Results, Trace};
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
/// What any probe may record, in the order of the charts. The rest are devices' own outputs.
const QUANTITIES: [&str; 5] = ["pressure_head", "head", "discharge", "cavity_volume", "force"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    Histories,
    Devices,
}

#[derive(Serialize)]
pub(crate) struct Chart {
    quantity: String,
    unit: String,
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
    pub(crate) fn new(column: &Column, places: Text, traces: Vec<Line>) -> Self {
        let mut letters = column.quantity.chars().map(|c| if c == '_' { ' ' } else { c });
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        let quantity: String = first.chain(letters).collect();
        let common = QUANTITIES.contains(&column.quantity.as_str());
        Self {
            caption: text![&quantity, " at ", places, "."],
            section: if common { Section::Histories } else { Section::Devices },
            quantity,
            unit: column.unit.clone(),
            traces,
        }
    }
}

/// A probe's name, with its place unless the name gives that.
pub(crate) fn describe(probe: &Probe, column: &Column, layout: &Layout) -> Text {
    let Probe { id, location, .. } = probe;
    let device = location.device.as_ref();
    let device = device.and_then(|id| layout.devices.iter().find(|device| device.id == *id));
    match device {
        // A device in line has a head on either side, and its probe reads the first.
        Some(device) if device.to.is_some() && QUANTITIES[..2].contains(&&*column.quantity) => {
            text![id, " (on the side of node ", &layout.nodes[device.from].id, ")"]
        }
        _ if location.device.as_ref().or(location.node.as_ref()) == Some(id) => id.into(),
        _ => text![id, " (", Text::place(location), ")"],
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
pub(crate) fn charts_of_run(results: &Results) -> Result<Vec<Chart>, Error> {
    let layout = &results.layout;
    let mut outlined = outline(results, SAMPLES)?;
    let few = layout.probes.len() <= LINES_OF_A_CHART;
    outlined.retain(|(_, column, trace)| {
        match column.quantity.as_str() {
            "cavity_volume" => trace.values.iter().any(|&volume| volume > 0.0),
            // Among many probes, a head only repeats its pressure head, and a flat output is noise.
            "head" => few,
            quantity => few || QUANTITIES.contains(&quantity) || swing(trace) > 0.0,
        }
    });
    let chart = |group: &[&(&Probe, &Column, Trace)]| {
        let places = group.iter().enumerate().map(|(index, (probe, column, _))| {
            let joint = if index + 1 == group.len() { " and " } else { ", " };
            text![if index == 0 { "" } else { joint }, describe(probe, column, layout)]
        });
        let lines = group.iter().enumerate().map(|(index, (probe, column, trace))| {
            // Only the pressure is shown for a place picked on the map.
            let place =
                (column.quantity == QUANTITIES[0]).then(|| Index::of(&probe.location, layout));
            // Among few probes, each keeps its colour from chart to chart.
            let own = few.then(|| layout.probes.iter().position(|known| known.id == probe.id));
            let colour = own.flatten().unwrap_or(index);
            Line::new(&probe.id, Some(colour), place.flatten(), trace)
        });
        Chart::new(group[0].1, places.collect(), lines.collect())
    };
    let mut charts = Vec::new();
    for quantity in QUANTITIES {
        let mut all: Vec<_> = outlined.iter().filter(|each| each.1.quantity == quantity).collect();
        if !few {
            // The liveliest come first. The bits of positive numbers sort as the numbers do.
            all.sort_by_cached_key(|each| std::cmp::Reverse(swing(&each.2).to_bits()));
        }
        let even = all.len().div_ceil(all.len().div_ceil(LINES_OF_A_CHART).max(1));
        charts.extend(all.chunks(even.max(1)).map(&chart));
    }
    let outputs = outlined.iter().filter(|each| !QUANTITIES.contains(&each.1.quantity.as_str()));
    charts.extend(outputs.map(|output @ (_, column, trace)| {
        let [low, high] = extent(trace).map(|end| Text::quantity(end, &column.unit));
        let alone = chart(&[output]);
        Chart { caption: text![alone.caption, " Lowest ", low, ", highest ", high, "."], ..alone }
    }));
    Ok(charts)
}

fn extent(trace: &Trace) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| trace.values.iter().copied().reduce(pick).unwrap_or_default())
}

fn swing(trace: &Trace) -> f64 {
    let [low, high] = extent(trace);
    high - low
}
