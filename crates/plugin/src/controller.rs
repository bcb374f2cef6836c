use std::fmt;
use std::sync::Arc;

use crate::{Parameter, Parameters, Result, Step, Value};

/// Turns what it watches into one output, which the host gives to every schedule that names it.
///
/// Of its [`Step`], the time, the values, the fluid and the log have a meaning.
pub trait Controller: Send {
    /// The output in the steady state.
    ///
    /// Signals are NaN when this is first asked. It is asked again with their steady values, and
    /// the steady state is sought anew if the answer changes.
    fn start(&self, step: &Step) -> Result<f64>;

    /// Starts the controller's state. The steady state was found with this `output`.
    fn initialise(&mut self, _step: &Step, _output: f64) -> Result<()> {
        Ok(())
    }

    /// The output at [`Step::time`], which is [`Step::time_step`] after the last one.
    fn advance(&mut self, step: &Step) -> Result<f64>;

    /// The shortest time in which the output can cross its range, s, to choose the grid.
    fn time_scale(&self) -> Option<f64> {
        None
    }

    /// Whether it is on, if it has two states. The results list each change.
    fn is_on(&self) -> Option<bool> {
        None
    }
}

type Constructor = dyn Fn(&Parameters) -> Result<Box<dyn Controller>> + Send + Sync;

/// A kind of controller: its name in case files, what it takes, and how to make one.
///
/// Its units depend on its wiring, so a parameter may declare one of the three stand-ins below. In
/// the unit of the output, an absent number `start` takes the default of the key that is driven,
/// and an absent list `limits` takes that key's range.
#[derive(Clone)]
pub struct ControllerType {
    name: String,
    help: String,
    parameters: Arc<Vec<Parameter>>,
    constructor: Arc<Constructor>,
    replaceable: bool,
}

impl ControllerType {
    /// Stands for the unit of what the type's first signal reads.
    pub const WATCHED: &str = "watched";
    /// Stands for the unit of the schedules that it drives. Values must lie in their range.
    pub const OUTPUT: &str = "output";
    /// Stands for that unit in each second.
    pub const OUTPUT_RATE: &str = "output/s";

    /// Declares a type. `constructor` may run several times for one controller, and on any thread.
    pub fn new<C: Controller + 'static>(
        name: &str,
        help: &str,
        constructor: impl Fn(&Parameters) -> Result<C> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            help: help.into(),
            parameters: Arc::default(),
            constructor: Arc::new(move |parameters| Ok(Box::new(constructor(parameters)?))),
            replaceable: false,
        }
    }

    /// Declares the next parameter.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        Arc::make_mut(&mut self.parameters).push(parameter);
        self
    }

    /// Lets a type that is registered later take this one's name, as the built-in types do.
    #[must_use]
    pub fn replaceable(self) -> Self {
        Self { replaceable: true, ..self }
    }

    pub(crate) fn is_replaceable(&self) -> bool {
        self.replaceable
    }

    /// The `type` in a case file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the controller is.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// Its parameters, in order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Checks values against the declared parameters, and fills in the defaults.
    pub fn bind<'a>(
        &self,
        given: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Parameters> {
        Parameters::bind(&self.parameters, given)
    }

    /// Makes a controller.
    pub fn create(&self, parameters: &Parameters) -> Result<Box<dyn Controller>> {
        (self.constructor)(parameters)
    }
}

impl fmt::Debug for ControllerType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ControllerType").field(&self.name).finish()
    }
}
