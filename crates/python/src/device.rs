//! Makes a device type of a Python class. `_bridge.py` is the other half.

use kinepipe_plugin::{Connection, Device, DeviceType, Error, Flow, Kind, Parameter, Parameters};
use kinepipe_plugin::{Residual, Result, Step, Table, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A `kinepipe.Parameter`.
#[derive(FromPyObject)]
struct DeclaredParameter {
    name: String,
    unit: String,
    help: String,
    kind: String,
    default: Option<Given>,
    optional: bool,
    above: Option<f64>,
    at_least: Option<f64>,
    at_most: Option<f64>,
    choices: Vec<String>,
    abscissa_unit: String,
}

/// A parameter's default.
#[derive(FromPyObject)]
enum Given {
    Flag(bool),
    Number(f64),
    Word(String),
    Table(Vec<[f64; 2]>),
}

/// A `kinepipe.Output`.
#[derive(FromPyObject)]
struct Output {
    name: String,
    unit: String,
    help: String,
}

/// A `_bridge.Declaration`.
#[derive(FromPyObject)]
pub(crate) struct Declaration {
    name: String,
    help: String,
    connection: String,
    parameters: Vec<DeclaredParameter>,
    outputs: Vec<Output>,
    create: Py<PyAny>,
}

impl Declaration {
    pub(crate) fn into_type(self) -> PyResult<DeviceType> {
        let Self { name, help, connection, parameters, outputs, create } = self;
        let refuse = |cause: String| PyValueError::new_err(format!("device `{name}`: {cause}"));
        let connection = match connection.as_str() {
            "one-node" => Connection::OneNode,
            "two-nodes" => Connection::TwoNodes,
            "either" => Connection::Either,
            _ => return Err(refuse("`connection` is one-node, two-nodes or either".into())),
        };
        let mut kind = DeviceType::new(&name, &help, connection, move |parameters| {
            call_python(|py| create.call1(py, (values(py, parameters)?,))).map(PythonDevice)
        });
        for declared in parameters {
            kind = kind.parameter(parameter(declared).map_err(|error| refuse(error.to_string()))?);
        }
        Ok(outputs.iter().fold(kind, |kind, each| kind.output(&each.name, &each.unit, &each.help)))
    }
}

fn parameter(declared: DeclaredParameter) -> Result<Parameter> {
    let DeclaredParameter { name, unit, help, .. } = &declared;
    let mut parameter = match declared.kind.as_str() {
        "number" => Parameter::number(name, unit, help),
        "flag" => Parameter::flag(name, help),
        "schedule" => Parameter::schedule(name, unit, help),
        "signal" => Parameter::signal(name, unit, help),
        "curve" => Parameter::curve(name, &declared.abscissa_unit, unit, help),
        "choice" => {
            let words: Vec<_> = declared.choices.iter().map(String::as_str).collect();
            Parameter::choice(name, &words, help)
        }
        other => {
            return Err(Error::new(format!(
                "`{name}` has the kind `{other}`; use number, flag, choice, schedule, curve or signal"
            )));
        }
    };
    if let Some(low) = declared.above {
        parameter = parameter.above(low);
    }
    if let Some(low) = declared.at_least {
        parameter = parameter.at_least(low);
    }
    if let Some(high) = declared.at_most {
        parameter = parameter.at_most(high);
    }
    let default: Value = match declared.default {
        None if declared.optional => return Ok(parameter.optional()),
        None => return Ok(parameter),
        Some(Given::Flag(flag)) => flag.into(),
        Some(Given::Number(number)) => number.into(),
        Some(Given::Word(word)) => word.as_str().into(),
        Some(Given::Table(pairs)) => Table::new(pairs)?.into(),
    };
    parameter.check(&default)?;
    Ok(parameter.default(default))
}

/// The parameters that have a value; a curve is a [`Curve`], and a schedule or signal `None`.
fn values<'py>(py: Python<'py>, parameters: &Parameters) -> PyResult<Bound<'py, PyDict>> {
    let values = PyDict::new(py);
    for (Parameter { name, kind, .. }, value) in parameters.iter() {
        match (kind, value) {
            (_, None) => {}
            (Kind::Number, Some(Value::Number(number))) => values.set_item(name, number)?,
            (Kind::Curve(_), Some(Value::Number(number))) => {
                values.set_item(name, Curve(Table::constant(*number)))?;
            }
            (Kind::Curve(_), Some(Value::Table(table))) => {
                values.set_item(name, Curve(table.clone()))?;
            }
            (_, Some(Value::Flag(flag))) => values.set_item(name, flag)?,
            (_, Some(Value::Word(word))) => values.set_item(name, word)?,
            _ => values.set_item(name, py.None())?,
        }
    }
    Ok(values)
}

/// A curve parameter: call it for the value at an abscissa.
#[pyclass(frozen, module = "kinepipe")]
pub(crate) struct Curve(Table);

#[pymethods]
impl Curve {
    fn __call__(&self, x: f64) -> f64 {
        self.0.at(x)
    }

    /// The slope just after `x`; zero beyond the ends.
    fn slope(&self, x: f64) -> f64 {
        self.0.slope(x)
    }

    /// The pairs, in order.
    #[getter]
    fn points(&self) -> Vec<(f64, f64)> {
        self.0.points().iter().map(|&pair| pair.into()).collect()
    }
}

/// A `_bridge.Instance`.
struct PythonDevice(Py<PyAny>);

/// Runs Python code, and turns an exception into a device's error.
fn call_python<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
    Python::attach(|py| call(py).map_err(|error| Error::new(error.value(py).to_string())))
}

impl PythonDevice {
    fn call(&self, py: Python<'_>, method: &str, step: &Step, flow: Flow) -> PyResult<Py<PyAny>> {
        let fluid = step.fluid;
        let fluid = (
            fluid.density,
            fluid.compressibility,
            fluid.kinematic_viscosity,
            fluid.vapour_pressure,
            fluid.atmospheric_pressure,
            fluid.gravity,
        );
        let setting = (
            step.steady,
            step.isolated,
            step.time,
            step.time_step,
            step.time_weight,
            step.impedance,
            step.elevation_from,
            step.elevation_to,
            step.one_node,
        );
        let flow = (flow.head_from, flow.head_to, flow.discharge);
        self.0.call_method1(py, method, (setting, fluid, step.values, flow))
    }

    fn accept(&self, method: &str, step: &Step, flow: Flow) -> Result<()> {
        let warnings: Vec<String> =
            call_python(|py| self.call(py, method, step, flow)?.extract(py))?;
        warnings.iter().for_each(|warning| step.warn(warning));
        Ok(())
    }

    /// Reads what the bridge worked out in a call that could still report an exception.
    fn read<T: for<'py> FromPyObjectOwned<'py>>(&self, name: &str) -> Option<T> {
        Python::attach(|py| self.0.bind(py).getattr(name).ok()?.extract().ok())
    }
}

impl Device for PythonDevice {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        let (value, derivatives): (f64, Option<[f64; 3]>) =
            call_python(|py| self.call(py, "evaluate", step, flow)?.extract(py))?;
        let residual = Residual::new(value);
        Ok(derivatives
            .map_or(residual, |[from, to, flow]| residual.with_derivatives(from, to, flow)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.accept("initialise", step, flow)
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.accept("commit", step, flow)
    }

    fn outputs(&self, values: &mut [f64]) {
        for (value, output) in
            values.iter_mut().zip(self.read::<Vec<f64>>("outputs").unwrap_or_default())
        {
            *value = output;
        }
    }

    fn nominal_discharge(&self) -> Option<f64> {
        self.read("nominal_discharge")
    }

    fn time_scale(&self) -> Option<f64> {
        self.read("time_scale")
    }
}
