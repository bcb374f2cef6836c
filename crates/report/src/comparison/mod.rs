//! Several runs on one page, with measurements laid over their probes.

mod tables;
mod union;

use kinepipe_results::printable;
use kinepipe_results::{Column, Layout, Probe, Results};

use crate::content::{Banner, Text, Voice, brief, text, verdict};
use crate::data::{Chart, Data, Index, Layer, Line, SAMPLES, describe, outline, side};
use crate::page::{COMPARISON, Page};
use crate::{Error, Measurement, Misfit};
use union::Union;

/// The most samples drawn of one measurement.
const MEASURED_SAMPLES: usize = 20_000;

/// Runs to be drawn over each other. The first gives the routes, elevations and limits.
#[derive(Debug)]
pub struct Comparison {
    runs: Vec<(String, Results)>,
    /// Each with its misfit to each run.
    measurements: Vec<(Measurement, Vec<Option<Misfit>>)>,
}

impl Comparison {
    /// Starts with one run, under the name that legends give it.
    pub fn new(name: &str, results: Results) -> Self {
        Self { runs: vec![(name.into(), results)], measurements: Vec::new() }
    }

    /// Adds a run.
    pub fn add_run(&mut self, name: &str, results: Results) -> Result<(), Error> {
        for (measurement, misfits) in &mut self.measurements {
            misfits.push(measurement.misfit(&results)?);
        }
        self.runs.push((name.into(), results));
        Ok(())
    }

    /// The runs, by name.
    pub fn runs(&self) -> impl Iterator<Item = (&str, &Results)> {
        self.runs.iter().map(|(name, results)| (name.as_str(), results))
    }

    /// Adds a measurement, and returns its misfit to each run that has its column and its times.
    pub fn add_measurement(
        &mut self,
        measurement: Measurement,
    ) -> Result<Vec<Option<Misfit>>, Error> {
        let misfits = self.runs().map(|(_, results)| measurement.misfit(results));
        let misfits = misfits.collect::<Result<Vec<_>, _>>()?;
        if misfits.iter().all(Option::is_none) {
            let [from, to] = measurement.span().unwrap_or_default();
            let cause = format!(
                "{} runs from {from} s to {to} s, and no run has `{}` at those times; \
                 shift the measured times, or run for longer",
                measurement.name, measurement.column
            );
            return Err(Error::Mismatch(printable(&cause).into()));
        }
        self.measurements.push((measurement, misfits.clone()));
        Ok(misfits)
    }

    /// Draws the page.
    pub fn render(&self) -> Result<String, Error> {
        let union = Union::of(self.runs().map(|(_, results)| results));
        let (first_name, first) = &self.runs[0];
        let mut profiles = first.profiles.clone();
        profiles.iter_mut().for_each(|profile| profile.frames.clear());
        let mut data = Data::new(&union.layout, &profiles);
        for (index, (name, results)) in self.runs().enumerate() {
            let layer = Layer::new(name, &union.envelopes[index], &profiles, self.runs.len());
            let layer = layer.with_nodes(&union.nodes[index]);
            data.layers.push(layer.with_marks_of(results, &union.layout));
        }
        data.charts = self.charts(&union.layout)?;

        let shortfall = |(name, results): (&str, &Results)| {
            Some(text!["The run ", name, " ", verdict::shortfall(&results.summary)?])
        };
        let names: Vec<_> = self.runs().map(|(name, _)| name).collect();
        let measured = self.measurements.iter().map(|(each, _)| each.name.as_str());
        let warnings = self.runs().flat_map(|(name, results)| {
            results
                .summary
                .warnings
                .iter()
                .map(move |warning| text!["In ", name, ": ", Text::message(warning)])
        });
        let mut case = Page::of_case(&first.layout, &first.summary.findings);
        case.assumptions.note = text!["These are the assumptions of ", first_name, "."];
        let page = Page {
            kind: COMPARISON,
            title: first.summary.title.clone(),
            subtitle: Text::from(names.into_iter().chain(measured).collect::<Vec<_>>().join(" · ")),
            incomplete: self.runs().filter_map(shortfall).collect(),
            banners: self.banners(),
            tables: vec![self.extremes(), self.changes(), self.misfits()],
            warnings: warnings.collect(),
            profile_note: text![
                "The envelopes are the extremes over every time step. \
                 The pipe, the steady head and the limits are those of ",
                first_name,
                ".",
            ],
            colour_by: verdict::telling_colouring(first),
            input_tables: vec![self.grids()],
            events: self.events(),
            ..case
        };
        let layouts: Vec<_> = self.runs().map(|(_, results)| &results.layout).collect();
        page.render(data, &Voice::new(&layouts, []))
    }

    /// What happens in all runs, then what happens in each besides.
    fn events(&self) -> Vec<Text> {
        let all: Vec<_> =
            self.runs().map(|(name, run)| (name, brief::events(&run.layout))).collect();
        let is_common = |event: &&Text| all.iter().all(|(_, events)| events.contains(event));
        let own = all.iter().flat_map(|(name, events)| {
            let own = events.iter().filter(|event| !is_common(event));
            own.map(|event| text!["In ", *name, ": ", event.clone()])
        });
        all[0].1.iter().filter(is_common).cloned().chain(own).collect()
    }

    /// The gravest banner of each run, unless there are so many that the table reads better.
    fn banners(&self) -> Vec<Banner> {
        let gravest = |(name, results): (&str, &Results)| {
            let banner = verdict::banners(results).into_iter().rev().max_by_key(|it| it.tone)?;
            Some(Banner { detail: text!["Run ", name, ". ", banner.detail], ..banner })
        };
        self.runs().filter(|_| self.runs.len() <= 4).filter_map(gravest).collect()
    }

    /// One chart a column, with a line for each run that has it. The measured ones come first.
    fn charts(&self, layout: &Layout) -> Result<Vec<Chart>, Error> {
        let mut columns: Vec<(&Probe, &Column, Vec<Line>)> = Vec::new();
        let mut moves = Vec::new();
        for (colour, (name, results)) in self.runs().enumerate() {
            for (probe, column, trace) in outline(results, SAMPLES / self.runs.len())? {
                let known = columns.iter().position(|each| each.1.name == column.name);
                let index = known.unwrap_or(columns.len());
                if known.is_none() {
                    columns.push((probe, column, Vec::new()));
                }
                if trace.values.iter().any(|&value| (value - trace.values[0]).abs() > 1e-9) {
                    moves.push(&column.name);
                }
                let place = Index::of_column(probe, column, layout);
                columns[index].2.push(Line::new(name, Some(colour), place, &trace));
            }
        }
        let end = self.runs().map(|(_, run)| run.summary.time_reached_s).fold(0.0, f64::max);
        let mut charts = [Vec::new(), Vec::new()];
        for (probe, column, mut lines) in columns {
            let here = self.measurements.iter().filter(|(each, _)| each.column == column.name);
            let runs = lines.len();
            lines.extend(here.map(|(each, _)| {
                Line::new(&each.name, None, None, &each.outline(end, MEASURED_SAMPLES))
            }));
            let measured = lines.len() > runs;
            // The head would repeat the pressure head, and a flat line says nothing.
            if measured || side(column).0 != "head" && moves.contains(&&column.name) {
                charts[usize::from(!measured)].push(Chart::new(
                    column,
                    layout,
                    describe(probe, column, layout),
                    lines,
                ));
            }
        }
        Ok(charts.into_iter().flatten().collect())
    }
}
