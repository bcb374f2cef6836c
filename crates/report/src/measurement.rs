//! A measured trace, and how far a run is from it.

use kinepipe_results::{Results, Trace};

use crate::Error;

/// Values measured at the place of a probe.
#[derive(Debug, Clone)]
pub struct Measurement {
    pub(crate) name: String,
    pub(crate) column: String,
    samples: Vec<[f64; 2]>,
}

/// A run less a measurement, at the measured times that the run covers, in the column's unit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Misfit {
    /// How many measured samples were compared.
    pub samples: usize,
    /// The root of the mean square difference.
    pub rms: f64,
    /// The mean difference.
    pub bias: f64,
    /// The largest difference, without its sign.
    pub largest: f64,
    /// The lowest and the highest value measured.
    pub measured: [f64; 2],
    /// The lowest and the highest value of the run, over the same time.
    pub simulated: [f64; 2],
}

impl Measurement {
    /// Pairs of time and value, in SI, to lay over a column of the series such as `gate.head_m`.
    pub fn new(name: &str, column: &str, mut samples: Vec<[f64; 2]>) -> Self {
        samples.retain(|sample| sample.iter().all(|number| number.is_finite()));
        samples.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { name: name.into(), column: column.into(), samples }
    }

    /// The run is read linearly between its samples. None if it lacks the column or the times.
    pub(crate) fn misfit(&self, results: &Results) -> Result<Option<Misfit>, Error> {
        let columns = results.series.columns();
        let Some(index) = columns.iter().position(|column| column.name == self.column) else {
            return Ok(None);
        };
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let empty = [f64::INFINITY, f64::NEG_INFINITY];
        let mut sums = Misfit { measured: empty, simulated: empty, ..Misfit::default() };
        let mut waiting = self.samples.iter().peekable();
        let mut previous = None;
        results.series.for_each_row(|time, values| {
            let value = values[index];
            let (start, first) = previous.replace((time, value)).unwrap_or((time, value));
            while let Some(&[at, measured]) = waiting.next_if(|sample| sample[0] <= time) {
                if at < start {
                    continue;
                }
                let share = if time > start { (at - start) / (time - start) } else { 0.0 };
                let simulated = first + share * (value - first);
                sums.samples += 1;
                sums.bias += simulated - measured;
                sums.rms += (simulated - measured).powi(2);
                sums.largest = sums.largest.max((simulated - measured).abs());
                sums.measured = widen(sums.measured, measured);
                sums.simulated = widen(sums.simulated, simulated);
            }
            if self.span().is_some_and(|[from, to]| (from..=to).contains(&time)) {
                sums.simulated = widen(sums.simulated, value);
            }
        })?;
        let number = sums.samples as f64;
        let misfit = Misfit { rms: (sums.rms / number).sqrt(), bias: sums.bias / number, ..sums };
        Ok((misfit.samples > 0).then_some(misfit))
    }

    /// The first and the last time.
    pub(crate) fn span(&self) -> Option<[f64; 2]> {
        Some([self.samples.first()?[0], self.samples.last()?[0]])
    }

    /// The samples from time 0 to `end`: at most about `most`, which keep every extreme.
    pub(crate) fn outline(&self, end: f64, most: usize) -> Trace {
        let before = |time: f64| self.samples.partition_point(|sample| sample[0] < time);
        let samples = &self.samples[before(0.0)..before(end.next_up())];
        let span = if samples.len() <= most { 1 } else { samples.len().div_ceil(most / 2) };
        let mut trace = Trace::default();
        for stretch in samples.chunks(span) {
            let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
            let both = [stretch.iter().min_by(by_value), stretch.iter().max_by(by_value)];
            let mut both: Vec<_> = both.into_iter().flatten().collect();
            both.sort_by(|a, b| a[0].total_cmp(&b[0]));
            both.dedup();
            trace.times.extend(both.iter().map(|sample| sample[0]));
            trace.values.extend(both.iter().map(|sample| sample[1]));
        }
        trace
    }
}

#[cfg(test)]
mod tests {
    use kinepipe_results::{Column, SeriesWriter};

    use super::*;

    /// A run whose head climbs from 0 to 10 m in a second, and falls back in the next.
    fn triangle() -> Results {
        let mut column = Column::default();
        column.name = "gate.head_m".into();
        let mut series = SeriesWriter::in_memory(vec![column]);
        for (time, head) in [(0.0, 0.0), (1.0, 10.0), (2.0, 0.0)] {
            series.push(time, &[head]).unwrap();
        }
        let mut results = Results::default();
        results.series = series.finish().unwrap();
        results
    }

    #[test]
    fn the_misfit_is_taken_at_the_measured_times_within_the_run() {
        let samples = vec![[1.5, 9.0], [-1.0, 99.0], [0.5, 2.0], [3.0, 99.0]];
        let misfit = Measurement::new("log", "gate.head_m", samples).misfit(&triangle());
        // The run reads 5 m at both times: 3 m too high, then 4 m too low.
        let expected = Misfit {
            samples: 2,
            rms: 12.5_f64.sqrt(),
            bias: -0.5,
            largest: 4.0,
            measured: [2.0, 9.0],
            simulated: [0.0, 10.0],
        };
        assert_eq!(misfit.unwrap(), Some(expected));
    }

    #[test]
    fn a_log_of_other_times_has_no_misfit() {
        let late = Measurement::new("log", "gate.head_m", vec![[5.0, 1.0]]);
        assert_eq!(late.misfit(&triangle()).unwrap(), None);
    }

    #[test]
    fn a_long_log_keeps_its_spikes() {
        let mut samples: Vec<_> = (0..10_000).map(|index| [f64::from(index), 0.0]).collect();
        (samples[4321][1], samples[4322][1]) = (7.0, -3.0);
        let trace = Measurement::new("log", "gate.head_m", samples).outline(1e9, 100);
        assert!(trace.values.len() <= 100 && trace.times.is_sorted());
        assert!(trace.values.contains(&7.0) && trace.values.contains(&-3.0));
    }
}
