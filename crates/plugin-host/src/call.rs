//! What every call into a library shares: its report, its status, and the instance's lifetime.

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::ptr;

use kinepipe_plugin::abi::{self, *};
use kinepipe_plugin::{Error, Log, Parameters, Result, Step, Value};

struct Listener<'a> {
    log: &'a dyn Log,
    failure: Cell<Option<Error>>,
}

/// Lends a report to `function`, for its status. Success allocates nothing.
#[inline]
fn status(log: &dyn Log, function: impl FnOnce(&KinepipeReport) -> i32) -> Result<i32> {
    let listener = Listener { log, failure: Cell::new(None) };
    let status = function(&KinepipeReport {
        context: (&raw const listener).cast_mut().cast(),
        warn: Some(warn),
        fail: Some(fail),
        ..KinepipeReport::blank()
    });
    listener.failure.into_inner().map_or(Ok(status), Err)
}

/// Makes a call that must succeed.
#[inline]
pub(crate) fn call(log: &dyn Log, function: impl FnOnce(&KinepipeReport) -> i32) -> Result<()> {
    match status(log, function)? {
        KINEPIPE_OK => Ok(()),
        other => Err(unexplained(other)),
    }
}

/// Lends a step to a function of a type that takes `value_count` values.
#[inline]
pub(crate) fn lend(
    step: &Step,
    value_count: usize,
    function: impl FnOnce(&KinepipeStep) -> i32,
) -> Result<()> {
    check_count(step.values.len().min(value_count), value_count)?;
    call(step.log, |report| {
        function(&KinepipeStep {
            steady: step.steady.into(),
            isolated: step.isolated.into(),
            one_node: step.one_node.into(),
            time: step.time,
            time_step: step.time_step,
            time_weight: step.time_weight,
            impedance: step.impedance,
            elevation_from: step.elevation_from,
            elevation_to: step.elevation_to,
            fluid: &(*step.fluid).into(),
            values: step.values.as_ptr(),
            value_count,
            report,
            ..KinepipeStep::blank()
        })
    })
}

/// Makes a call that may have nothing to say, and whose trait method cannot return an error.
///
/// A failure unwinds on our side, so the solver meets it as it meets a panic in a Rust type.
#[inline]
pub(crate) fn ask(function: impl FnOnce(&KinepipeReport) -> i32) -> bool {
    match status(&(), function) {
        Ok(KINEPIPE_OK) => true,
        Ok(KINEPIPE_NONE) => false,
        Ok(other) => raise(unexplained(other)),
        Err(error) => raise(error),
    }
}

#[cold]
pub(crate) fn raise(error: impl ToString) -> ! {
    std::panic::resume_unwind(Box::new(error.to_string()))
}

#[cold]
fn unexplained(status: i32) -> Error {
    Error::new(format!("the plugin failed with status {status}, and gave no reason"))
}

unsafe extern "C" fn warn(context: *mut c_void, message: *const c_char) {
    // SAFETY: by the header, `context` is the listener of the present call, on its thread.
    unsafe {
        if let (Some(listener), Some(text)) = (context.cast::<Listener>().as_ref(), string(message))
        {
            listener.log.warn(&text);
        }
    }
}

unsafe extern "C" fn fail(
    context: *mut c_void,
    parameter: *const c_char,
    message: *const c_char,
) -> i32 {
    // SAFETY: by the header, `context` is the listener of the present call, on its thread.
    let (listener, parameter, message) =
        unsafe { (context.cast::<Listener>().as_ref(), string(parameter), string(message)) };
    let error = match (parameter, message) {
        (Some(parameter), Some(message)) => Error::in_parameter(parameter, message),
        (None, Some(message)) => Error::new(message),
        (_, None) => unexplained(KINEPIPE_FAILED),
    };
    if let Some(listener) = listener {
        listener.failure.set(Some(error));
    }
    KINEPIPE_FAILED
}

/// A type's table of functions.
pub(crate) struct Functions<T>(pub(crate) T);

// SAFETY: by the header, a type is constant and any thread may call its `create`.
unsafe impl<T: Growable> Send for Functions<T> {}
// SAFETY: as above, several threads at once.
unsafe impl<T: Growable> Sync for Functions<T> {}

type Create = unsafe extern "C" fn(*const KinepipeSetup, *mut *mut c_void) -> i32;
pub(crate) type Query = unsafe extern "C" fn(*const c_void, *const KinepipeReport, *mut f64) -> i32;
type Destroy = unsafe extern "C" fn(*mut c_void);

/// A library's object, which the library frees.
pub(crate) struct Instance {
    pub(crate) pointer: *mut c_void,
    destroy: Option<Destroy>,
}

// SAFETY: by the header, an instance may move between threads. It is not `Sync`, so one thread at a
// time uses it.
unsafe impl Send for Instance {}

impl Instance {
    /// # Safety
    ///
    /// `create`, `destroy`, `data` and `parameter_count` are one type's.
    pub(crate) unsafe fn new(
        create: Option<Create>,
        destroy: Option<Destroy>,
        data: *const c_void,
        parameter_count: usize,
        parameters: &Parameters,
    ) -> Result<Self> {
        check_count(parameters.iter().count(), parameter_count)?;
        let Some(create) = create else {
            return Ok(Self { pointer: ptr::null_mut(), destroy: None });
        };
        let scalars: Vec<_> = parameters
            .iter()
            .map(|(declared, value)| Some([0.0, abi::scalar(&declared.kind, value?)?]))
            .collect();
        let values: Vec<_> =
            parameters.iter().zip(&scalars).map(|((_, given), pair)| value(given, pair)).collect();
        let pointers: Vec<_> = values.iter().map(ptr::from_ref).collect();
        let mut pointer = ptr::null_mut();
        call(&(), |report| {
            let (values, value_count) = (pointers.as_ptr(), pointers.len());
            let setup = KinepipeSetup { data, values, value_count, report, ..Growable::blank() };
            // SAFETY: the caller's promise; all that `setup` points to outlives the call.
            unsafe { create(&setup, &mut pointer) }
        })?;
        Ok(Self { pointer, destroy })
    }

    /// Asks for a number that the library may not have.
    ///
    /// # Safety
    ///
    /// `function` belongs to this instance's type.
    pub(crate) unsafe fn number(&self, function: Option<Query>) -> Option<f64> {
        let (function, mut number) = (function?, f64::NAN);
        // SAFETY: the caller's promise.
        ask(|report| unsafe { function(self.pointer, report, &mut number) }).then_some(number)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(destroy) = self.destroy {
            // SAFETY: `create` made the pointer, this is its last use, and the library is loaded.
            unsafe { destroy(self.pointer) }
        }
    }
}

fn value(value: Option<&Value>, scalar: &Option<[f64; 2]>) -> KinepipeValue {
    let (form, points) = match value {
        None => (KINEPIPE_ABSENT, &[][..]),
        Some(Value::Signal) => (KINEPIPE_WIRED, &[][..]),
        Some(Value::Table(table)) => (KINEPIPE_TABLE, table.points()),
        Some(_) => (KINEPIPE_SCALAR, scalar.as_slice()),
    };
    KinepipeValue {
        form,
        number: scalar.map_or(f64::NAN, |pair| pair[1]),
        points: if points.is_empty() { ptr::null() } else { points.as_ptr().cast() },
        point_count: points.len(),
        ..KinepipeValue::blank()
    }
}

/// Refuses values that were bound to another type, which a library would read past the end of.
pub(crate) fn check_count(given: usize, declared: usize) -> Result<()> {
    if given == declared {
        return Ok(());
    }
    Err(Error::new(format!("the plugin takes {declared} values, but was given {given}")))
}
