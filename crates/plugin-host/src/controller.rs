//! A library's controller as a [`Controller`].
//!
//! Every call here is sound for one reason: the function and the instance belong to one type of a
//! loaded library, and all that it is lent outlives the call.

use std::ffi::c_void;

use kinepipe_plugin::abi::*;
use kinepipe_plugin::{Controller, Parameters, Result, Step};

use crate::call::{Functions, Instance, lend};

type Start = unsafe extern "C" fn(*const c_void, *const KinepipeStep, *mut f64) -> i32;
type Advance = unsafe extern "C" fn(*mut c_void, *const KinepipeStep, *mut f64) -> i32;

pub(crate) struct ForeignController {
    instance: Instance,
    start: Start,
    advance: Advance,
    functions: Functions<KinepipeControllerType>,
}

impl ForeignController {
    /// # Safety
    ///
    /// `functions`, `start` and `advance` are those of one type of a loaded library.
    pub(crate) unsafe fn create(
        &Functions(raw): &Functions<KinepipeControllerType>,
        (start, advance): (Start, Advance),
        parameters: &Parameters,
    ) -> Result<Self> {
        // SAFETY: the caller's promise.
        let instance = unsafe {
            Instance::new(raw.create, raw.destroy, raw.data, raw.parameter_count, parameters)
        }?;
        Ok(Self { instance, start, advance, functions: Functions(raw) })
    }

    fn output(&self, step: &Step, ask: impl FnOnce(&KinepipeStep, &mut f64) -> i32) -> Result<f64> {
        // An output that the library forgets to set must not pass for zero.
        let mut output = f64::NAN;
        lend(step, self.functions.0.parameter_count, |step| ask(step, &mut output))?;
        Ok(output)
    }
}

impl Controller for ForeignController {
    fn start(&self, step: &Step) -> Result<f64> {
        // SAFETY: see the module.
        self.output(step, |step, found| unsafe { (self.start)(self.instance.pointer, step, found) })
    }

    fn initialise(&mut self, step: &Step, output: f64) -> Result<()> {
        let KinepipeControllerType { initialise, parameter_count, .. } = self.functions.0;
        let Some(function) = initialise else { return Ok(()) };
        // SAFETY: see the module.
        lend(step, parameter_count, |step| unsafe { function(self.instance.pointer, step, output) })
    }

    fn advance(&mut self, step: &Step) -> Result<f64> {
        let instance = self.instance.pointer;
        // SAFETY: see the module.
        self.output(step, |step, found| unsafe { (self.advance)(instance, step, found) })
    }

    fn time_scale(&self) -> Option<f64> {
        // SAFETY: see the module.
        unsafe { self.instance.number(self.functions.0.time_scale) }
    }

    fn is_on(&self) -> Option<bool> {
        // SAFETY: see the module.
        unsafe { self.instance.number(self.functions.0.is_on) }.map(|state| state != 0.0)
    }
}
