use std::fmt;
use std::sync::Arc;

use crate::{FindingCode, Fluid, Input, Log, Parameter, Parameters, Result, Value};

/// A boundary device: one equation, `r(flow) = 0`, for the discharge through it.
///
/// The host evaluates the equation at trial flows until the network balances, then commits the
/// one that it accepts. The residual's sign and scale are free, and it may have corners: a check
/// valve is `max(head drop − loss, −discharge)`.
pub trait Device: Send {
    /// The residual at a trial flow. It changes nothing, and is finite for any finite flow.
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual>;

    /// Starts the device's state from the steady solution, or refuses that solution.
    fn initialise(&mut self, _step: &Step, _flow: Flow) -> Result<()> {
        Ok(())
    }

    /// Accepts a step, and advances the device's state by [`Step::time_step`].
    fn commit(&mut self, _step: &Step, _flow: Flow) -> Result<()> {
        Ok(())
    }

    /// Writes the declared outputs, in order, for the last accepted [`Step::time`].
    fn outputs(&self, _values: &mut [f64]) {}

    /// A discharge near the duty point, m³/s, from which the steady solver starts.
    fn nominal_discharge(&self) -> Option<f64> {
        None
    }

    /// The duration of the fastest thing that the device does by itself, s.
    ///
    /// Asked after [`initialise`](Self::initialise), to choose the grid. The host reads schedules
    /// on its own.
    fn time_scale(&self) -> Option<f64> {
        None
    }

    /// Whether the device can stop a flow at a blow, as a late check valve or an air valve does.
    ///
    /// Asked after [`initialise`](Self::initialise). A slam rings in the pipes around the device,
    /// so the grid has to resolve them however short they are.
    fn may_slam(&self) -> bool {
        false
    }

    /// The air that this one-node device has let into the pipes at its node and that is still
    /// there at the end of the last accepted step, m³. `None` if it never admits any.
    fn air_pocket(&self) -> Option<f64> {
        None
    }

    /// Promises that this one-node device is a plain [`Outlet`] for the whole run.
    ///
    /// Asked after [`initialise`](Self::initialise), and only while no schedule varies. The host
    /// may then solve it in closed form, with thousands of others, and not call it again.
    fn outlet(&self) -> Option<Outlet> {
        None
    }
}

/// The heads on either side of a device, and the discharge through it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// Total head at the `from` node, or at the only node, m.
    pub head_from: f64,
    /// Total head at the `to` node, m. For a one-node device, the atmosphere: the node's elevation.
    pub head_to: f64,
    /// Discharge from `from` to `to`, or out of the only node, m³/s.
    pub discharge: f64,
}

impl Flow {
    /// A flow.
    #[inline]
    pub fn new(head_from: f64, head_to: f64, discharge: f64) -> Self {
        Self { head_from, head_to, discharge }
    }

    /// `head_from − head_to`, m. For a one-node device, the pressure head at its node.
    #[inline]
    pub fn head_drop(&self) -> f64 {
        self.head_from - self.head_to
    }
}

/// A residual, with its derivatives if the device knows them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// Zero when the flow satisfies the device's law.
    pub value: f64,
    /// Derivatives in `head_from`, `head_to` and `discharge`; the host takes differences if absent.
    pub derivatives: Option<[f64; 3]>,
}

impl Residual {
    /// A residual without derivatives.
    #[inline]
    pub fn new(value: f64) -> Self {
        Self { value, derivatives: None }
    }

    /// Adds the derivatives in `head_from`, `head_to` and `discharge`.
    #[inline]
    #[must_use]
    pub fn with_derivatives(self, head_from: f64, head_to: f64, discharge: f64) -> Self {
        Self { derivatives: Some([head_from, head_to, discharge]), ..self }
    }

    /// The larger of two branches, with its derivatives.
    #[inline]
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        if other.value > self.value || other.value.is_nan() { other } else { self }
    }

    /// The smaller of two branches, with its derivatives.
    #[inline]
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        if other.value < self.value || other.value.is_nan() { other } else { self }
    }
}

/// The law `Q = min(fixed + coefficient · √max(H − datum, 0), ceiling)` at one node.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outlet {
    /// The part that ignores pressure, m³/s.
    pub fixed: f64,
    /// The orifice's coefficient, m^2.5/s.
    pub coefficient: f64,
    /// The head at which the orifice runs dry, m.
    pub datum: f64,
    /// The largest discharge, m³/s, at least `fixed`; infinite for none.
    pub ceiling: f64,
}

impl Outlet {
    /// A discharge that ignores pressure.
    pub fn fixed(discharge: f64) -> Self {
        Self { fixed: discharge, ..Self::orifice(0.0, 0.0, f64::INFINITY) }
    }

    /// An orifice that never draws back.
    pub fn orifice(coefficient: f64, datum: f64, ceiling: f64) -> Self {
        Self { fixed: 0.0, coefficient, datum, ceiling }
    }
}

/// What a device is told about the step being solved.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// Whether this is the steady state, in which nothing is stored. True in `initialise`.
    pub steady: bool,
    /// In the steady state: whether shut links cut the `from` node off from every fixed head.
    pub isolated: bool,
    /// The middle of the step, to which heads, discharges and schedules belong, s. 0 when steady.
    pub time: f64,
    /// The length of the step, s; it may shrink during a run. 0 when steady.
    pub time_step: f64,
    /// θ in `state = committed state + θ · time_step · rate`; see [`Step::time_weight_for`].
    pub time_weight: f64,
    /// The head that the pipes around the device trade for a unit of discharge, s/m².
    pub impedance: f64,
    /// Elevation of the `from` node, or of the only node, m.
    pub elevation_from: f64,
    /// Elevation of the `to` node, or of the only node, m.
    pub elevation_to: f64,
    /// The air that a device with an [`air_pocket`](Device::air_pocket) starts with, m³.
    pub air_volume: f64,
    /// Whether the device stands at one node.
    pub one_node: bool,
    /// The area of the narrowest pipe that ends at the device's nodes, m². Plugin ABI 1 lacks it.
    pub pipe_area: Option<f64>,
    /// The case's `format`; see [`Parameters::format`].
    pub format: u32,
    /// The liquid.
    pub fluid: &'a Fluid,
    /// One value a declared parameter, as of this step. Read it through [`Step::value`].
    pub values: &'a [f64],
    /// Where [`Step::warn`] and [`Step::report`] write.
    pub log: &'a dyn Log,
}

impl<'a> Step<'a> {
    /// The steady state of a two-node device at elevation zero. Hosts and tests set the rest.
    #[inline]
    pub fn new(fluid: &'a Fluid, values: &'a [f64]) -> Self {
        Self {
            steady: true,
            isolated: false,
            time: 0.0,
            time_step: 0.0,
            time_weight: 0.5,
            impedance: 1000.0,
            elevation_from: 0.0,
            elevation_to: 0.0,
            air_volume: 0.0,
            one_node: false,
            pipe_area: None,
            format: 1,
            fluid,
            values,
            log: &(),
        }
    }

    /// The present value of a schedule or signal.
    ///
    /// Signals are NaN while the steady state is sought, and known from `initialise` on.
    #[inline]
    pub fn value(&self, input: Input) -> f64 {
        self.values.get(input.0).copied().unwrap_or(f64::NAN)
    }

    /// When an event happened, if it has by now; the last time, if its trigger fires repeatedly.
    #[inline]
    pub fn event(&self, input: Input) -> Option<f64> {
        Some(self.value(input)).filter(|&time| self.time > time)
    }

    /// The time weight for a store that takes in `capacity` m³ for each metre of head.
    ///
    /// It is [`Step::time_weight`] for a tank, and nears 1 for a pocket that fills within a step,
    /// on which the midpoint rule would ring.
    #[inline]
    pub fn time_weight_for(&self, capacity: f64) -> f64 {
        self.time_weight.max(1.0 - capacity * self.impedance / self.time_step)
    }

    /// κ, the head that stands for a unit of discharge in the residuals of the usual laws, s/m².
    #[inline]
    pub fn residual_scale(&self) -> f64 {
        if self.impedance.is_normal() { self.impedance.clamp(1e-2, 1e8) } else { 1000.0 }
    }

    /// Warns the user, with the device's id and the time. Heard in `initialise` and `commit` only.
    pub fn warn(&self, message: &str) {
        self.log.warn(message);
    }

    /// Raises a finding, whose message gives the remedy. Heard in `initialise` and `commit` only.
    pub fn report(&self, code: FindingCode, message: &str) {
        self.log.report(code, message);
    }
}

/// How a device joins the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Connection {
    /// At a `node`.
    OneNode,
    /// Between `from` and `to`.
    TwoNodes,
    /// Either way.
    Either,
}

/// A value that a device reports, such as a level or a speed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// Its name; the column in `series.csv` adds the unit.
    pub name: String,
    /// Its SI unit.
    pub unit: String,
    /// One line for `kinepipe describe`.
    pub help: String,
}

/// A parameter that bounds an output, so that a study fails if the output passes it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The output's name.
    pub output: String,
    /// The name of an optional number, in the output's unit.
    pub parameter: String,
    /// Whether it is the highest value allowed, and not the lowest.
    pub is_upper: bool,
}

type Constructor = dyn Fn(&Parameters) -> Result<Box<dyn Device>> + Send + Sync;

/// A kind of device: its name in case files, what it takes and gives, and how to make one.
#[derive(Clone)]
pub struct DeviceType {
    name: String,
    help: String,
    connection: Connection,
    parameters: Arc<Vec<Parameter>>,
    outputs: Vec<Output>,
    limits: Vec<Limit>,
    constructor: Arc<Constructor>,
    replaceable: bool,
}

impl DeviceType {
    /// Declares a type. `constructor` may run several times for one device, and on any thread.
    pub fn new<D: Device + 'static>(
        name: &str,
        help: &str,
        connection: Connection,
        constructor: impl Fn(&Parameters) -> Result<D> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            help: help.into(),
            connection,
            parameters: Arc::default(),
            outputs: Vec::new(),
            limits: Vec::new(),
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

    /// Declares several parameters.
    #[must_use]
    pub fn with_parameters(self, parameters: impl IntoIterator<Item = Parameter>) -> Self {
        parameters.into_iter().fold(self, Self::parameter)
    }

    /// Declares the next output.
    #[must_use]
    pub fn output(mut self, name: &str, unit: &str, help: &str) -> Self {
        self.outputs.push(Output { name: name.into(), unit: unit.into(), help: help.into() });
        self
    }

    /// Makes the number `parameter`, where a case gives it, the highest value allowed of `output`.
    ///
    /// Plugin ABI 1 does not carry limits.
    #[must_use]
    pub fn upper_limit(self, output: &str, parameter: &str) -> Self {
        self.limit(output, parameter, true)
    }

    /// The same for the lowest value allowed.
    #[must_use]
    pub fn lower_limit(self, output: &str, parameter: &str) -> Self {
        self.limit(output, parameter, false)
    }

    fn limit(mut self, output: &str, parameter: &str, is_upper: bool) -> Self {
        self.limits.push(Limit { output: output.into(), parameter: parameter.into(), is_upper });
        self
    }

    /// The limits on its outputs.
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// Lets a type that is registered later take this one's name.
    ///
    /// Every built-in type added since the first release does, so that it breaks no plugin.
    #[must_use]
    pub fn replaceable(self) -> Self {
        Self { replaceable: true, ..self }
    }

    /// Whether a type that is registered later may take its name.
    pub fn is_replaceable(&self) -> bool {
        self.replaceable
    }

    /// The `type` in a case file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the device is.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// How it joins the network.
    pub fn connection(&self) -> Connection {
        self.connection
    }

    /// Its parameters, in order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Its outputs, in order.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// Checks values against the declared parameters, and fills in the defaults of format 1.
    pub fn bind<'a>(
        &self,
        given: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Parameters> {
        self.bind_in_format(1, given)
    }

    /// The same for a case of the given `format`.
    pub fn bind_in_format<'a>(
        &self,
        format: u32,
        given: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Parameters> {
        Parameters::bind_in_format(&self.parameters, format, given)
    }

    /// Makes a device.
    pub fn create(&self, parameters: &Parameters) -> Result<Box<dyn Device>> {
        (self.constructor)(parameters)
    }
}

impl fmt::Debug for DeviceType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("DeviceType").field(&self.name).finish()
    }
}
