//! The controls during a run. A step allocates nothing.

use kinepipe_plugin::{Error, Fluid};

use crate::condition::View;
use crate::controller::Working;
use crate::drive::Moving;
use crate::trigger::Armed;
use crate::{Controls, Owner, Watched};

/// The most firings that are listed. A run with more has something that chatters.
const MOST_FIRINGS: usize = 10_000;

/// A controller's failure, with its index.
#[derive(Debug, Clone)]
pub struct Fault(pub usize, pub Error);

/// Something that reacted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event {
    /// A trigger fired.
    Fired(usize),
    /// A controller turned on, or off.
    Switched(usize, bool),
    /// An action sent a drive to a new value.
    Set {
        /// The drive.
        drive: usize,
        /// The action's trigger.
        trigger: usize,
        /// The value.
        to: f64,
    },
}

/// An event and its time, s.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Firing(pub f64, pub Event);

/// What the controls did in a run.
#[derive(Debug, Clone, Default)]
pub struct Record {
    /// In order of time.
    pub firings: Vec<Firing>,
    /// How many more there were than could be listed.
    pub unlisted: usize,
    /// For each trigger.
    pub triggers: Vec<Watched>,
    /// For each drive, when the last move that a trigger set off ends, s.
    pub busy_until: Vec<Option<f64>>,
    /// What each controller warned of.
    pub warnings: Vec<Vec<String>>,
}

impl Record {
    fn list(&mut self, time: f64, event: Event) {
        if self.firings.len() < MOST_FIRINGS {
            self.firings.push(Firing(time, event));
        } else {
            self.unlisted += 1;
        }
    }
}

/// The controls of a system, on their way through a run.
pub struct Reacting<'a> {
    controls: &'a Controls,
    fluid: &'a Fluid,
    triggers: Vec<Armed>,
    /// Whether each trigger has fired and is not yet armed again.
    spent: Vec<bool>,
    controllers: Vec<Working<'a>>,
    outputs: Vec<f64>,
    drives: Vec<Moving>,
    driven: Vec<f64>,
    /// The time of the last step, and so of the readings that come next, s.
    time: f64,
    record: Record,
}

impl<'a> Reacting<'a> {
    /// Starts from the `readings` of the steady state.
    pub fn new(controls: &'a Controls, fluid: &'a Fluid, readings: &[f64]) -> Result<Self, Fault> {
        let mut made = Self::at_rest(controls, fluid, readings)?;
        for (index, controller) in made.controllers.iter_mut().enumerate() {
            controller.initialise(fluid).map_err(|error| Fault(index, error))?;
        }
        made.record.firings.reserve(MOST_FIRINGS);
        Ok(made)
    }

    /// The output that each controller asks for, given the `readings` of a steady state.
    pub fn starts(
        controls: &'a Controls,
        fluid: &'a Fluid,
        readings: &[f64],
    ) -> Result<Vec<f64>, Fault> {
        let controllers = Self::at_rest(controls, fluid, readings)?.controllers;
        let each = controllers.iter().enumerate();
        each.map(|(index, it)| it.start(fluid).map_err(|error| Fault(index, error))).collect()
    }

    fn at_rest(controls: &'a Controls, fluid: &'a Fluid, readings: &[f64]) -> Result<Self, Fault> {
        let outputs: Vec<_> = controls.controllers.iter().map(|placed| placed.start).collect();
        let driven: Vec<_> = controls.drives.iter().map(|drive| drive.start(&outputs)).collect();
        let spent = vec![false; controls.triggers.len()];
        let view = View { time: 0.0, readings, outputs: &outputs, driven: &driven, spent: &spent };
        let placed = controls.controllers.iter().enumerate();
        let controllers =
            placed.map(|(index, it)| Working::new(it, &view).map_err(|e| Fault(index, e)));
        let mut controllers: Vec<_> = controllers.collect::<Result<_, _>>()?;
        for drive in &controls.drives {
            if let Owner::Controller(index) = drive.owner {
                controllers[index].schedules.retain(|schedule| schedule.0 != drive.parameter);
            }
        }
        let drives = controls.drives.iter().zip(&driven);
        Ok(Self {
            controls,
            fluid,
            triggers: controls.triggers.iter().map(|_| Armed::new()).collect(),
            drives: drives.map(|(drive, &start)| Moving::new(drive, start)).collect(),
            spent,
            controllers,
            outputs,
            driven,
            time: 0.0,
            record: Record::default(),
        })
    }

    /// Reacts to the `readings` of the last step, for the step whose middle is at `now`.
    ///
    /// `set` is given each driven device, parameter and value.
    pub fn step(
        &mut self,
        readings: &[f64],
        now: f64,
        mut set: impl FnMut(usize, usize, f64),
    ) -> Result<(), Fault> {
        let Self { controls, spent, outputs, driven, record, .. } = self;
        let (time, clock) = (self.time, [now, now - self.time]);
        self.triggers.iter_mut().for_each(|armed| (armed.verdict, armed.fires) = (None, false));
        // Those with an interval come second, since what the others are about to do may call for a test.
        for has_interval in [false, true] {
            let mut drives = controls.drives.iter().zip(&self.drives);
            let acting = has_interval
                && drives
                    .any(|(drive, moving)| moving.redirection(drive, &self.triggers).is_some());
            let triggers = controls.triggers.iter().zip(&mut self.triggers).enumerate();
            for (index, (trigger, armed)) in
                triggers.filter(|it| it.1.0.every.is_some() == has_interval)
            {
                let view = View { time, readings, outputs, driven, spent };
                spent[index] = armed.test(trigger, view, spent[index], now, acting);
                if let Some(fired) =
                    armed.watched.fired.filter(|_| armed.fires && !trigger.is_quiet)
                {
                    record.list(fired, Event::Fired(index));
                }
            }
        }
        for (index, controller) in self.controllers.iter_mut().enumerate() {
            let (view, was_on) =
                (View { time, readings, outputs, driven, spent }, controller.is_on);
            outputs[index] =
                controller.advance(self.fluid, &view, clock).map_err(|e| Fault(index, e))?;
            if let Some(on) = controller.is_on.filter(|_| controller.is_on != was_on) {
                record.list(time, Event::Switched(index, on));
            }
        }
        for (index, (drive, moving)) in controls.drives.iter().zip(&mut self.drives).enumerate() {
            let value = &mut driven[index];
            if let Some(action) = moving.advance(drive, value, (&self.triggers, outputs), clock) {
                record.list(
                    time,
                    Event::Set { drive: index, trigger: action.trigger, to: action.to },
                );
            }
            match drive.owner {
                Owner::Device(device) => set(device, drive.parameter, *value),
                Owner::Controller(owner) => {
                    self.controllers[owner].values[drive.parameter] = *value
                }
            }
        }
        self.time = now;
        Ok(())
    }

    /// What they did.
    pub fn finish(self) -> Record {
        let mut record = self.record;
        record.firings.sort_by(|a, b| a.0.total_cmp(&b.0));
        record.firings.shrink_to_fit();
        record.triggers = self.triggers.iter().map(|armed| armed.watched).collect();
        record.busy_until = self
            .drives
            .iter()
            .map(|it| Some(it.busy_until).filter(|end| end.is_finite()))
            .collect();
        record.warnings = self.controllers.iter().map(|it| it.warnings.0.take()).collect();
        record
    }
}
