//! A controller with its wiring, and at work.

use std::cell::RefCell;
use std::sync::Arc;

use kinepipe_model::guarded;
use kinepipe_plugin::{
    Controller, ControllerType, Error, Fluid, Kind, Log, Parameters, Result, Step, Table, Value,
};

use crate::condition::{Signal, View};

/// A controller that warns at every step is heard this many times.
const MOST_WARNINGS: usize = 8;

/// A controller in a system.
#[derive(Debug, Clone)]
pub struct PlacedController {
    /// Its name.
    pub id: String,
    /// Its type.
    pub kind: Arc<ControllerType>,
    /// Its parameters.
    pub parameters: Parameters,
    /// For each signal, the index of its parameter and what it reads.
    pub signals: Vec<(usize, Signal)>,
    /// Its output in the steady state.
    pub start: f64,
    /// The shortest time in which its output can cross its range, s.
    pub time_scale: Option<f64>,
}

impl PlacedController {
    /// Makes one, and asks it how it starts before anything is known of the flow.
    pub fn new(
        id: &str,
        kind: Arc<ControllerType>,
        parameters: Parameters,
        fluid: &Fluid,
    ) -> Result<Self> {
        let values: Vec<_> = parameters.initial_values().collect();
        let (start, time_scale) = guarded(|| {
            let made = kind.create(&parameters)?;
            Ok((finite(made.start(&Step::new(fluid, &values))?)?, made.time_scale()))
        })?;
        let time_scale = time_scale.filter(|time| (0.0..1e9).contains(time));
        Ok(Self { id: id.into(), kind, parameters, signals: Vec::new(), start, time_scale })
    }

    /// The values that its parameters give in the unit of its output.
    pub(crate) fn named_outputs(&self) -> impl Iterator<Item = f64> {
        let named = self.parameters.iter().filter(|(key, _)| key.unit == ControllerType::OUTPUT);
        let tables = named.filter_map(|(key, _)| self.parameters.table(&key.name).ok());
        let values = tables.flat_map(|table| table.points().to_vec()).map(|point| point[1]);
        values.filter(|value| value.abs() < 1e20)
    }
}

fn finite(output: f64) -> Result<f64> {
    let refusal = || Error::new("its output is not finite (NaN or infinity)");
    output.is_finite().then_some(output).ok_or_else(refusal)
}

/// The first few distinct warnings of one controller.
#[derive(Default)]
pub(crate) struct Warnings(pub RefCell<Vec<String>>);

impl Log for Warnings {
    fn warn(&self, message: &str) {
        let mut warnings = self.0.borrow_mut();
        if warnings.len() < MOST_WARNINGS && warnings.iter().all(|known| known != message) {
            warnings.push(message.into());
        }
    }
}

/// A controller during a run.
pub(crate) struct Working<'a> {
    placed: &'a PlacedController,
    instance: Box<dyn Controller>,
    /// One a parameter, as of this step.
    pub values: Vec<f64>,
    /// Those of its schedules that nothing drives.
    pub schedules: Vec<(usize, &'a Table)>,
    pub is_on: Option<bool>,
    pub warnings: Warnings,
}

impl<'a> Working<'a> {
    /// Makes an instance, and shows it the steady state.
    pub fn new(placed: &'a PlacedController, view: &View) -> Result<Self> {
        let schedules =
            placed.parameters.iter().enumerate().filter_map(|(index, given)| match given {
                (key, Some(Value::Table(table))) if key.kind == Kind::Schedule => {
                    Some((index, table))
                }
                _ => None,
            });
        let mut made = Self {
            placed,
            instance: guarded(|| placed.kind.create(&placed.parameters))?,
            values: placed.parameters.initial_values().collect(),
            schedules: schedules.collect(),
            is_on: None,
            warnings: Warnings::default(),
        };
        made.read_signals(view);
        Ok(made)
    }

    fn read_signals(&mut self, view: &View) {
        for (parameter, signal) in &self.placed.signals {
            self.values[*parameter] = view.read(signal);
        }
    }

    /// The output that the steady state calls for.
    pub fn start(&self, fluid: &Fluid) -> Result<f64> {
        guarded(|| finite(self.instance.start(&Step::new(fluid, &self.values))?))
    }

    pub fn initialise(&mut self, fluid: &Fluid) -> Result<()> {
        let mut step = Step::new(fluid, &self.values);
        step.log = &self.warnings;
        guarded(|| {
            self.instance.initialise(&step, self.placed.start)?;
            self.is_on = self.instance.is_on();
            Ok(())
        })
    }

    pub fn advance(&mut self, fluid: &Fluid, view: &View, [now, span]: [f64; 2]) -> Result<f64> {
        self.read_signals(view);
        for &(parameter, table) in &self.schedules {
            self.values[parameter] = table.at(now);
        }
        let mut step = Step::new(fluid, &self.values);
        (step.steady, step.time, step.time_step, step.log) = (false, now, span, &self.warnings);
        guarded(|| {
            let output = finite(self.instance.advance(&step)?)?;
            self.is_on = self.instance.is_on();
            Ok(output)
        })
    }
}
