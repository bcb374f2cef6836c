//! Keeps what a run makes, tells of its progress, and stops it when asked.

use std::ops::Range;

use kinepipe_network::{Error, Recorder, Snapshot, Subject};
use kinepipe_results::{ResultsError, SeriesWriter};

use crate::Control;
use crate::frames::FrameSampler;

/// A peak gets a row of its own if the samples miss it by this share of its column's range.
const MISSED: f64 = 1e-3;

/// The recorder of a run. Its gauges are the columns of the series, then any others.
pub(crate) struct Recording<'a> {
    /// The lowest and highest sample of each column.
    pub sampled: Vec<[f64; 2]>,
    /// The same of each gauge, over every step.
    pub reached: Vec<[f64; 2]>,
    pub rows: Rows,
    pub frames: Option<FrameSampler>,
    /// Why the series could not be written.
    pub fault: Option<ResultsError>,
    control: &'a Control,
    duration: f64,
    /// The part of the whole work that this run is.
    share: Range<f64>,
    next_report: f64,
}

/// Where the rows of the series go.
pub(crate) enum Rows {
    Nowhere,
    Streamed(SeriesWriter),
    /// They wait for the rows of the peaks, which are known only at the end.
    Held(HeldRows),
}

/// Rows, each with its time first.
#[derive(Default)]
pub(crate) struct HeldRows {
    samples: Vec<f64>,
    /// Steps at which some column was at its lowest or highest so far, and how many still are.
    steps: Vec<(Vec<f64>, usize)>,
    /// For each column, the steps of its lowest and highest value.
    peaks: Vec<[Option<usize>; 2]>,
}

impl<'a> Recording<'a> {
    pub fn new(control: &'a Control, columns: usize, duration: f64, share: Range<f64>) -> Self {
        Self {
            sampled: vec![EMPTY; columns],
            reached: Vec::new(),
            rows: Rows::Nowhere,
            frames: None,
            fault: None,
            control,
            duration,
            share,
            next_report: 0.0,
        }
    }

    fn go_on(&mut self, time: f64) -> Result<(), Error> {
        if time >= self.next_report {
            self.next_report = time + self.duration / 500.0;
            let Range { start, end } = self.share;
            self.control.report(start + (end - start) * (time / self.duration).min(1.0));
        }
        if self.control.interrupted() {
            Err(Error::new(Subject::Run, "interrupted"))
        } else {
            Ok(())
        }
    }
}

/// The range of no values.
pub(crate) const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

pub(crate) fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [low.min(value), high.max(value)]
}

impl Recorder for Recording<'_> {
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        let values = &values[..self.sampled.len()];
        self.sampled.iter_mut().zip(values).for_each(|(range, &v)| *range = widened(*range, v));
        match &mut self.rows {
            Rows::Nowhere => {}
            Rows::Held(held) => held.samples.extend([time].iter().chain(values)),
            Rows::Streamed(series) => {
                if let Err(fault) = series.push(time, values) {
                    return Err(Error::new(Subject::Run, self.fault.insert(fault).to_string()));
                }
            }
        }
        self.go_on(time)
    }

    fn step(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        if time <= self.duration {
            self.reached.resize(values.len(), EMPTY);
            if let Rows::Held(held) = &mut self.rows {
                held.keep_peaks(time, &values[..self.sampled.len()], &self.reached);
            }
            self.reached.iter_mut().zip(values).for_each(|(range, &v)| *range = widened(*range, v));
        }
        Ok(())
    }

    fn observe(&mut self, snapshot: &dyn Snapshot) -> Result<(), Error> {
        if let Some(frames) = &mut self.frames {
            frames.observe(snapshot);
        }
        self.go_on(snapshot.time())
    }
}

impl HeldRows {
    /// Keeps this step if it takes a column beyond the range that it has `reached`.
    fn keep_peaks(&mut self, time: f64, values: &[f64], reached: &[[f64; 2]]) {
        let Self { steps, peaks, .. } = self;
        peaks.resize(values.len(), [None; 2]);
        let mut kept = None;
        for ((peaks, &value), &[low, high]) in peaks.iter_mut().zip(values).zip(reached) {
            for (peak, _) in peaks.iter_mut().zip([value < low, value > high]).filter(|p| p.1) {
                let slot = *kept.get_or_insert_with(|| {
                    let slot = steps.iter().position(|step| step.1 == 0).unwrap_or(steps.len());
                    steps.resize_with(steps.len().max(slot + 1), Default::default);
                    steps[slot].0.clear();
                    steps[slot].0.extend([time].iter().chain(values));
                    slot
                });
                steps[slot].1 += 1;
                peak.replace(slot).into_iter().for_each(|before| steps[before].1 -= 1);
            }
        }
    }

    /// Writes the samples, and among them the peaks that lie beyond the `sampled` ranges.
    pub fn write(
        &self,
        sampled: &[[f64; 2]],
        series: &mut SeriesWriter,
    ) -> Result<(), ResultsError> {
        let mut rows: Vec<_> = self.samples.chunks_exact(sampled.len() + 1).collect();
        for (column, (peaks, &[low, high])) in self.peaks.iter().zip(sampled).enumerate() {
            let slack = MISSED * (high - low) + 1e-9 * (1.0 + high.abs());
            let peaks = peaks.iter().flatten().map(|&slot| self.steps[slot].0.as_slice());
            rows.extend(
                peaks.filter(|row| !(low - slack..=high + slack).contains(&row[column + 1])),
            );
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        rows.dedup_by_key(|row| row[0]);
        rows.into_iter().try_for_each(|row| series.push(row[0], &row[1..]))
    }
}
