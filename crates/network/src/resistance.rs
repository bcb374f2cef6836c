//! A whole pipe's steady head loss, with errors and warnings that name the pipe.

use kinepipe_model::PipeFriction;
use kinepipe_plugin::{self as plugin, Fluid};

use crate::{Error, Pipe, Subject, Warning};

pub(crate) struct Resistance<'a> {
    pipe: &'a Pipe,
    friction: PipeFriction,
}

impl<'a> Resistance<'a> {
    pub fn whole(pipe: &'a Pipe, fluid: &Fluid) -> Result<Self, Error> {
        let friction = PipeFriction::whole(&pipe.conduit, fluid);
        Ok(Self { pipe, friction: friction.map_err(|error| blame(pipe, &error))? })
    }

    /// The head loss, m, and its derivative.
    #[inline]
    pub fn loss(&mut self, discharge: f64) -> Result<(f64, f64), Error> {
        self.friction.loss(discharge).map_err(|error| blame(self.pipe, &error))
    }

    /// The same, at the discharge that the laws then start from.
    pub fn start(&mut self, discharge: f64) -> Result<(f64, f64), Error> {
        let started = self.friction.lumped(Some([0.0; 2]), discharge, 0.0);
        started.map_err(|error| blame(self.pipe, &error))
    }

    pub fn take_warnings(&self) -> impl Iterator<Item = Warning> {
        let warnings = self.friction.take_warnings().into_iter();
        warnings
            .map(|(_, message)| Warning::new(Subject::Pipe(self.pipe.id.clone()), None, message))
    }
}

fn blame(pipe: &Pipe, error: &plugin::Error) -> Error {
    Error::new(Subject::Pipe(pipe.id.clone()), error.to_string()).with_key("friction")
}
