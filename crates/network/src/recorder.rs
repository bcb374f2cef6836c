use kinepipe_kinetic_scheme::mixed::Surface;

use crate::Error;

/// Takes results as a run makes them. An error from it ends the run, as its failure.
pub trait Recorder: Send {
    /// The gauges' values at time 0 and at every multiple of the output interval.
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error>;

    /// The gauges' values at time 0 and at every step, after the samples that it has made due.
    fn step(&mut self, _time: f64, _values: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    /// A look at the whole network: at time 0, and after every step, so keep it cheap.
    fn observe(&mut self, _snapshot: &dyn Snapshot) -> Result<(), Error> {
        Ok(())
    }
}

/// The network at one moment of a run.
pub trait Snapshot {
    /// The time, s.
    fn time(&self) -> f64;

    /// The total head `x` metres along a pipe, m.
    fn head(&self, pipe: usize, x: f64) -> f64;

    /// The water and the air there, if the pipe may run part full.
    fn surface(&self, _pipe: usize, _x: f64) -> Option<Surface> {
        None
    }
}

/// Keeps every sample as a row that starts with its time.
impl Recorder for Vec<Vec<f64>> {
    fn sample(&mut self, time: f64, values: &[f64]) -> Result<(), Error> {
        self.push([&[time], values].concat());
        Ok(())
    }
}
