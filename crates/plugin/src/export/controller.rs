//! A [`Controller`] behind the ABI's functions.
//!
//! Every `unsafe` here rests on the header: the host's pointers are valid for the call, an instance
//! is what `create` made, and one thread at a time uses it.

use std::ffi::c_void;
use std::sync::Arc;

use super::describe::{self, array, text};
use super::device::with_step;
use super::guard::{self, Report};
use crate::abi::*;
use crate::{Controller, ControllerType};

type Instance = Box<dyn Controller>;

pub(super) fn describe(kind: &Arc<ControllerType>) -> KinepipeControllerType {
    let (parameters, parameter_count) = array(kind.parameters().iter().map(describe::parameter));
    KinepipeControllerType {
        name: text(kind.name()),
        help: text(kind.help()),
        parameters,
        parameter_count,
        data: Box::into_raw(Box::new(ControllerType::clone(kind))).cast(),
        create: Some(create),
        destroy: Some(guard::destroy::<Instance>),
        start: Some(start),
        advance: Some(advance),
        initialise: Some(initialise),
        time_scale: Some(time_scale),
        is_on: Some(is_on),
        ..KinepipeControllerType::blank()
    }
}

unsafe extern "C" fn create(setup: *const KinepipeSetup, instance: *mut *mut c_void) -> i32 {
    // SAFETY: see the module; `data` is the type that `describe` leaked.
    unsafe {
        let setup = KinepipeSetup::read(setup);
        let kind = &*setup.data.cast::<ControllerType>();
        Report::new(setup.report).status(|| {
            let made = kind.create(&kind.bind(describe::values(&setup, kind.parameters())?)?)?;
            *instance = Box::into_raw(Box::<Instance>::new(made)).cast();
            Ok(())
        })
    }
}

unsafe extern "C" fn start(
    this: *const c_void,
    step: *const KinepipeStep,
    output: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe { with_step(step, |step| (*this.cast::<Instance>()).start(step).map(|u| *output = u)) }
}

unsafe extern "C" fn advance(
    this: *mut c_void,
    step: *const KinepipeStep,
    output: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe { with_step(step, |step| (*this.cast::<Instance>()).advance(step).map(|u| *output = u)) }
}

unsafe extern "C" fn initialise(this: *mut c_void, step: *const KinepipeStep, output: f64) -> i32 {
    // SAFETY: see the module.
    unsafe { with_step(step, |step| (*this.cast::<Instance>()).initialise(step, output)) }
}

unsafe extern "C" fn time_scale(
    this: *const c_void,
    report: *const KinepipeReport,
    duration: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        Report::new(report).answer(|| (*this.cast::<Instance>()).time_scale(), |s| *duration = s)
    }
}

unsafe extern "C" fn is_on(
    this: *const c_void,
    report: *const KinepipeReport,
    state: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        Report::new(report).answer(|| (*this.cast::<Instance>()).is_on(), |on| *state = on.into())
    }
}
