use std::ops::Range;

use kinepipe_network::{Error, Recorder, Snapshot, Subject};
use kinepipe_results::{ResultsError, SeriesWriter};
use kinepipe_study::FrameSampler;

use crate::RunOptions;

/// Keeps what a run makes, tells of its progress, and stops it when asked.
pub(crate) struct Keeper<'a> {
    /// The lowest and highest sample of each column.
    pub ranges: Vec<[f64; 2]>,
    pub series: Option<SeriesWriter>,
    pub camera: Option<FrameSampler>,
    /// Why the series could not be written.
    pub fault: Option<ResultsError>,
    options: &'a RunOptions,
    duration: f64,
    /// The part of the whole work that this run is.
    share: Range<f64>,
    next_report: f64,
}

impl<'a> Keeper<'a> {
    pub fn new(options: &'a RunOptions, duration: f64, share: Range<f64>) -> Self {
        let ranges = Vec::new();
        Self {
            ranges,
            series: None,
            camera: None,
            fault: None,
            options,
            duration,
            share,
            next_report: 0.0,
        }
    }

    fn go_on(&mut self, time: f64) -> Result<(), Error> {
        if time >= self.next_report {
            self.next_report = time + self.duration / 500.0;
            let Range { start, end } = self.share;
            self.options.report(start + (end - start) * time / self.duration);
        }
        if self.options.interrupted() {
            Err(Error::new(Subject::Run, "interrupted"))
        } else {
            Ok(())
        }
    }
}

impl Recorder for Keeper<'_> {
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        self.ranges.resize(values.len(), [f64::INFINITY, f64::NEG_INFINITY]);
        for ([low, high], &value) in self.ranges.iter_mut().zip(values) {
            (*low, *high) = (low.min(value), high.max(value));
        }
        if let Some(Err(fault)) = self.series.as_mut().map(|series| series.push(time, values)) {
            return Err(Error::new(Subject::Run, self.fault.insert(fault).to_string()));
        }
        self.go_on(time)
    }

    fn observe(&mut self, snapshot: &dyn Snapshot) -> Result<(), Error> {
        if let Some(camera) = &mut self.camera {
            camera.observe(snapshot);
        }
        self.go_on(snapshot.time())
    }
}
