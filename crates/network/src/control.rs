//! Where the controls meet the network: their start, and their failures.

use kinepipe_control::{Fault, Owner, Reacting};
use kinepipe_plugin as plugin;

use crate::device::Running;
use crate::{Error, Subject, System, steady_state};

impl System {
    /// Gives each driven parameter its value at the start. Call it once the controls are complete.
    ///
    /// A switch starts in the state that the steady flow calls for. One that calls for the other
    /// state in either starts as it was given, and switches as the run begins.
    pub fn start_controls(&mut self) -> plugin::Result<()> {
        let given: Vec<_> = self.controls.controllers.iter().map(|placed| placed.start).collect();
        let mut changes = vec![0; given.len()];
        loop {
            for drive in &self.controls.drives {
                let outline = drive.outline(&self.controls.controllers)?;
                let parameters = match drive.owner {
                    Owner::Device(index) => &mut self.devices[index].parameters,
                    Owner::Controller(index) => &mut self.controls.controllers[index].parameters,
                };
                parameters.replace(drive.parameter, outline)?;
            }
            // A steady state that fails here fails again when it is asked for, and is explained then.
            let Some(asked) = (!given.is_empty()).then(|| self.starts_asked().ok()).flatten()
            else {
                return Ok(());
            };
            let mut is_settled = true;
            for (index, placed) in self.controls.controllers.iter_mut().enumerate() {
                if asked[index] != placed.start && changes[index] < 2 {
                    (changes[index], is_settled) = (changes[index] + 1, false);
                    placed.start = if changes[index] < 2 { asked[index] } else { given[index] };
                }
            }
            if is_settled {
                return Ok(());
            }
        }
    }

    fn starts_asked(&self) -> Result<Vec<f64>, Error> {
        let steady = steady_state(self)?;
        let devices = Running::all_started(self, &steady)?;
        let read = |&gauge| steady.read(self, gauge, |device, at| devices[device].outputs[at]);
        let readings: Vec<_> = self.watched.iter().map(read).collect::<Result<_, _>>()?;
        Reacting::starts(&self.controls, &self.fluid, &readings).map_err(|it| self.failure(it))
    }

    pub(crate) fn failure(&self, Fault(index, error): Fault) -> Error {
        let subject = Subject::Controller(self.controls.controllers[index].id.clone());
        Error { key: error.parameter().map(Into::into), ..Error::new(subject, error.to_string()) }
    }
}
