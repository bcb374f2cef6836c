use kinepipe_kinetic_scheme::Piezometer;

use crate::Error;

/// Takes results as a run makes them. An error from it ends the run, as its failure.
pub trait Recorder: Send {
    /// The gauges' values at time 0 and at every multiple of the output interval.
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error>;

    /// The gauges' values at time 0 and at every step, after the samples that it has made due.
    fn step(&mut self, _time: f64, _values: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    /// A look at the whole network: at time 0, then every few steps. Called often, so keep it cheap.
    fn observe(&mut self, _snapshot: &dyn Snapshot) -> Result<(), Error> {
        Ok(())
    }
}

/// The network at one moment of a run.
pub trait Snapshot {
    /// The time, s.
    fn time(&self) -> f64;

    /// The place in `pipe` that is `x` metres along. It holds for the whole run.
    fn find(&self, pipe: usize, x: f64) -> Spot;

    /// The total head there, m.
    fn head(&self, spot: &Spot) -> f64;
}

/// A place in a pipe, as a [`Snapshot`] reads it.
#[derive(Debug, Clone, Copy)]
pub struct Spot(pub(crate) Within);

#[derive(Debug, Clone, Copy)]
pub(crate) enum Within {
    /// No head is shown below `floor`.
    Cell {
        piezometer: Piezometer,
        floor: f64,
    },
    ShortPipe {
        pipe: usize,
        x: f64,
    },
}

/// Keeps every sample as a row that starts with its time.
impl Recorder for Vec<Vec<f64>> {
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        self.push([&[time], values].concat());
        Ok(())
    }
}
