//! The tables of a run, other than its series, and their CSV files.

use std::fs::File;
use std::path::Path;

use super::{Layout, Pipe, ResultWriter, Results, ResultsError, Sheet, Staging, read_sheet, sheet};

const ENVELOPE: &str = "pipe,x_m,elevation_m,head_initial_m,head_min_m,head_max_m,\
                        pressure_head_min_m,pressure_head_max_m,cavity_volume_max_m3";
const NODE_ENVELOPE: &str = "node,elevation_m,head_initial_m,head_min_m,head_max_m,\
                             pressure_head_min_m,pressure_head_max_m,cavity_volume_max_m3";
const VERDICTS: &str = "pipe,verdict,pressure_head_max_m,x_of_max_m,rating_m,\
                        pressure_head_min_m,x_of_min_m,lowest_allowed_m,cavity_volume_max_m3";

/// The extremes over a run at one place in a pipe. Heads are in metres.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct EnvelopePoint {
    /// The distance along the pipe, m.
    pub x: f64,
    /// The axis's elevation, m.
    pub elevation: f64,
    /// The steady total head.
    pub head_initial: f64,
    /// The lowest total head.
    pub head_min: f64,
    /// The highest total head.
    pub head_max: f64,
    /// The lowest pressure head.
    pub pressure_head_min: f64,
    /// The highest pressure head.
    pub pressure_head_max: f64,
    /// The largest vapour cavity, m³; at a pipe's end, its node's.
    pub cavity_volume_max: f64,
}

impl EnvelopePoint {
    /// Its numbers, in the order in which they are stored.
    pub(super) fn columns(&mut self) -> [&mut f64; 8] {
        [
            &mut self.x,
            &mut self.elevation,
            &mut self.head_initial,
            &mut self.head_min,
            &mut self.head_max,
            &mut self.pressure_head_min,
            &mut self.pressure_head_max,
            &mut self.cavity_volume_max,
        ]
    }
}

/// A field of a table.
#[derive(Debug, Clone, Copy)]
pub(super) enum Field<'a> {
    Text(&'a str),
    Number(Option<f64>),
}

/// Takes each row of a table.
pub(super) type Rows<'a> = &'a mut dyn FnMut(&[Field]) -> Result<(), ResultsError>;

/// A table, whatever file it goes to.
pub(super) struct Table {
    pub name: &'static str,
    /// The names of its columns, between commas. Each ends in its unit.
    pub header: &'static str,
    pub rows: fn(&Results, Rows) -> Result<(), ResultsError>,
}

pub(super) const TABLES: [Table; 3] = [
    Table { name: "envelope", header: ENVELOPE, rows: envelopes },
    Table { name: "node-envelope", header: NODE_ENVELOPE, rows: node_envelopes },
    Table { name: "verdicts", header: VERDICTS, rows: verdicts },
];

/// The built-in writer: the envelopes, the verdicts and the steady state as CSV.
#[derive(Debug)]
pub struct CsvTables;

impl ResultWriter for CsvTables {
    fn files(&self) -> Vec<String> {
        let names = ["steady-nodes", "steady-links", "envelope", "node-envelope", "verdicts"];
        names.map(|name| format!("{name}.csv")).into()
    }

    fn write(&self, results: &Results, folder: &mut Staging) -> Result<(), ResultsError> {
        write_steady(folder, &results.layout)?;
        for table in TABLES {
            let mut sheet =
                folder.sheet(&format!("{}.csv", table.name), table.header.split(','))?;
            (table.rows)(results, &mut |fields| write_row(&mut sheet, fields))?;
            sheet.finish()?;
        }
        Ok(())
    }
}

fn write_row(sheet: &mut Sheet, fields: &[Field]) -> Result<(), ResultsError> {
    for field in fields {
        match *field {
            Field::Text(text) => sheet.text(text),
            Field::Number(number) => sheet.number(number),
        };
    }
    sheet.end_row()
}

/// A row of texts, then numbers.
pub(super) fn row<'a>(
    texts: &[&'a str],
    numbers: &[impl Into<Option<f64>> + Copy],
) -> Vec<Field<'a>> {
    let numbers = numbers.iter().map(|&number| Field::Number(number.into()));
    texts.iter().map(|text| Field::Text(text)).chain(numbers).collect()
}

/// Stages `steady-nodes.csv` and `steady-links.csv`.
pub fn write_steady(staging: &mut Staging, layout: &Layout) -> Result<(), ResultsError> {
    let mut sheet = staging.sheet("steady-nodes.csv", ["node", "head_m", "pressure_head_m"])?;
    for node in &layout.nodes {
        let head = node.head_initial_m;
        sheet.text(&node.id).numbers(&[head, head - node.elevation_m]).end_row()?;
    }
    sheet.finish()?;
    let mut sheet = staging.sheet("steady-links.csv", ["link", "discharge_m3s"])?;
    for pipe in &layout.pipes {
        sheet.text(&pipe.id).number(pipe.discharge_m3s).end_row()?;
    }
    for device in layout.devices.iter().filter(|device| device.to.is_some()) {
        sheet.text(&device.id).number(device.discharge_m3s).end_row()?;
    }
    sheet.finish().map(drop)
}

fn envelopes(results: &Results, rows: Rows) -> Result<(), ResultsError> {
    for (pipe, envelope) in results.layout.pipes.iter().zip(&results.envelopes) {
        for mut point in envelope.iter().copied() {
            rows(&row(&[&pipe.id], &point.columns().map(|value| *value)))?;
        }
    }
    Ok(())
}

pub(super) fn read_envelopes(
    path: &Path,
    layout: &Layout,
) -> Result<Vec<Vec<EnvelopePoint>>, ResultsError> {
    let file = File::open(path).map_err(ResultsError::reading(path))?;
    let ids = layout.pipes.iter().map(|pipe| pipe.id.as_str());
    let indices: std::collections::HashMap<_, usize> = ids.zip(0..).collect();
    let mut envelopes = vec![Vec::new(); layout.pipes.len()];
    read_sheet(file, path, &ENVELOPE.split(',').collect::<Vec<_>>(), |fields| {
        let pipe = indices.get(fields[0]).ok_or_else(|| format!("no pipe is `{}`", fields[0]))?;
        let mut point = EnvelopePoint::default();
        for (value, field) in point.columns().into_iter().zip(&fields[1..]) {
            *value = sheet::parse(field)?;
        }
        envelopes[*pipe].push(point);
        Ok(())
    })?;
    match layout.pipes.iter().zip(&envelopes).find(|(pipe, envelope)| !is_whole(pipe, envelope)) {
        Some((pipe, _)) => Err(ResultsError::malformed(
            path,
            format!("it lacks all or part of pipe `{}`", pipe.id),
        )),
        None => Ok(envelopes),
    }
}

fn is_whole(pipe: &Pipe, envelope: &[EnvelopePoint]) -> bool {
    matches!(envelope, [_, .., end] if end.x >= pipe.length_m * (1.0 - 1e-6))
}

fn node_envelopes(results: &Results, rows: Rows) -> Result<(), ResultsError> {
    results.layout.nodes.iter().try_for_each(|node| {
        let (low, high, elevation) = (node.head_min_m, node.head_max_m, node.elevation_m);
        let (initial, cavity) = (node.head_initial_m, node.cavity_volume_max_m3);
        rows(&row(
            &[&node.id],
            &[elevation, initial, low, high, low - elevation, high - elevation, cavity],
        ))
    })
}

fn verdicts(results: &Results, rows: Rows) -> Result<(), ResultsError> {
    for (pipe, verdict) in results.layout.pipes.iter().zip(results.verdicts()) {
        let word = match (verdict.above_rating, verdict.below_lowest_allowed) {
            (true, true) => "too high and too low",
            (true, false) => "too high",
            (false, true) => "too low",
            _ if pipe.rating_m.or(pipe.lowest_allowed_m).is_none() => "no limits",
            _ if !results.summary.complete => "incomplete",
            _ => "ok",
        };
        let high = [Some(verdict.pressure_head_max_m), Some(verdict.x_of_max_m), pipe.rating_m];
        let low =
            [Some(verdict.pressure_head_min_m), Some(verdict.x_of_min_m), pipe.lowest_allowed_m];
        let numbers = [&high[..], &low, &[Some(verdict.cavity_volume_max_m3)]].concat();
        rows(&row(&[&pipe.id, word], &numbers))?;
    }
    Ok(())
}
