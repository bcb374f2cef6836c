//! A library's device as a [`Device`].
//!
//! Every call here is sound for one reason: the function and the instance belong to one type of a
//! loaded library, and all that it is lent outlives the call.

use std::ffi::c_void;

use kinepipe_plugin::abi::*;
use kinepipe_plugin::{Device, Flow, Outlet, Parameters, Residual, Result, Step};

use crate::call::{Functions, Instance, Query, ask, call, lend, raise};

type Evaluate = unsafe extern "C" fn(
    *const c_void,
    *const KinepipeStep,
    *const KinepipeFlow,
    *mut KinepipeResidual,
) -> i32;
type Advance = unsafe extern "C" fn(*mut c_void, *const KinepipeStep, *const KinepipeFlow) -> i32;

pub(crate) struct ForeignDevice {
    instance: Instance,
    evaluate: Evaluate,
    functions: Functions<KinepipeDeviceType>,
}

impl ForeignDevice {
    /// # Safety
    ///
    /// `functions` and `evaluate` are those of one type of a loaded library.
    pub(crate) unsafe fn create(
        &Functions(raw): &Functions<KinepipeDeviceType>,
        evaluate: Evaluate,
        parameters: &Parameters,
    ) -> Result<Self> {
        // SAFETY: the caller's promise.
        let instance = unsafe {
            Instance::new(raw.create, raw.destroy, raw.data, raw.parameter_count, parameters)
        }?;
        Ok(Self { instance, evaluate, functions: Functions(raw) })
    }

    #[inline]
    fn lend(&self, step: &Step, function: impl FnOnce(&KinepipeStep) -> i32) -> Result<()> {
        lend(step, self.functions.0.parameter_count, function)
    }

    fn advance(&mut self, function: Option<Advance>, step: &Step, flow: Flow) -> Result<()> {
        let Some(function) = function else { return Ok(()) };
        // SAFETY: see the module.
        self.lend(step, |step| unsafe { function(self.instance.pointer, step, &flow.into()) })
    }

    fn number(&self, function: Option<Query>) -> Option<f64> {
        // SAFETY: see the module.
        unsafe { self.instance.number(function) }
    }
}

impl Device for ForeignDevice {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        // A value that the library forgets to set must not pass for a solved equation.
        let mut raw = KinepipeResidual { value: f64::NAN, ..KinepipeResidual::blank() };
        // SAFETY: see the module.
        self.lend(step, |step| unsafe {
            (self.evaluate)(self.instance.pointer, step, &flow.into(), &mut raw)
        })?;
        let mut residual = Residual::new(raw.value);
        residual.derivatives = (raw.has_derivatives != 0).then_some([
            raw.by_head_from,
            raw.by_head_to,
            raw.by_discharge,
        ]);
        Ok(residual)
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.advance(self.functions.0.initialise, step, flow)
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.advance(self.functions.0.commit, step, flow)
    }

    fn outputs(&self, values: &mut [f64]) {
        let count = self.functions.0.output_count;
        let Some(function) = self.functions.0.read_outputs.filter(|_| count > 0) else { return };
        let values = &mut values[..count];
        // SAFETY: see the module; `values` has room for every declared output.
        call(&(), |report| unsafe { function(self.instance.pointer, report, values.as_mut_ptr()) })
            .unwrap_or_else(|error| raise(error));
    }

    fn nominal_discharge(&self) -> Option<f64> {
        self.number(self.functions.0.nominal_discharge)
    }

    fn time_scale(&self) -> Option<f64> {
        self.number(self.functions.0.time_scale)
    }

    fn outlet(&self) -> Option<Outlet> {
        let function = self.functions.0.outlet?;
        let mut raw = KinepipeOutlet::from(Outlet::fixed(0.0));
        // SAFETY: see the module.
        ask(|report| unsafe { function(self.instance.pointer, report, &mut raw) })
            .then(|| raw.into())
    }
}
