//! Keeps errors and panics on this side of the boundary, and tells the host of them.

use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use crate::abi::{Growable, KINEPIPE_FAILED, KINEPIPE_NONE, KINEPIPE_OK, KinepipeReport, c_string};
use crate::{Error, Log, Result};

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Notes where a panic began, for the host's message, in place of printing it.
pub(super) fn record_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|place| format!(" at {}:{}", place.file(), place.line()));
        _ = PLACE.try_with(|slot| slot.set(place));
        if !CATCHING.get() || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            print(panic);
        }
    }));
}

/// Runs the author's code, and turns a panic into an error.
#[inline]
pub(super) fn catch<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    CATCHING.set(false);
    result.unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let place = PLACE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        Err(Error::new(format!("the plugin panicked{place}: {text}")))
    })
}

/// The host's log, for the length of one call.
pub(super) struct Report(*const KinepipeReport);

impl Report {
    /// # Safety
    ///
    /// `report` is null, or valid for as long as the result lives.
    #[inline]
    pub(super) unsafe fn new(report: *const KinepipeReport) -> Self {
        Self(report)
    }

    /// The status of a call that must answer.
    #[inline]
    pub(super) fn status(&self, body: impl FnOnce() -> Result<()>) -> i32 {
        catch(body).map_or_else(|error| self.fail(&error), |()| KINEPIPE_OK)
    }

    /// The status of a call that may have nothing to say; `keep` takes what it does say.
    #[inline]
    pub(super) fn answer<T>(&self, ask: impl FnOnce() -> Option<T>, keep: impl FnOnce(T)) -> i32 {
        match catch(|| Ok(ask().map(keep))) {
            Ok(Some(())) => KINEPIPE_OK,
            Ok(None) => KINEPIPE_NONE,
            Err(error) => self.fail(&error),
        }
    }

    #[cold]
    fn fail(&self, error: &Error) -> i32 {
        let (parameter, message) = (error.parameter().map(c_string), c_string(&error.to_string()));
        let parameter = parameter.as_ref().map_or(ptr::null(), |name| name.as_ptr());
        // SAFETY: the report is valid, by `new`, and the strings outlive the call.
        unsafe {
            let report = KinepipeReport::read(self.0);
            report.fail.map(|fail| fail(report.context, parameter, message.as_ptr()));
        }
        KINEPIPE_FAILED
    }
}

impl Log for Report {
    fn warn(&self, message: &str) {
        // SAFETY: the report is valid, by `new`, and the string outlives the call.
        unsafe {
            let report = KinepipeReport::read(self.0);
            if let Some(warn) = report.warn {
                warn(report.context, c_string(message).as_ptr());
            }
        }
    }
}

/// Drops an instance that is a `Box<T>`. A panic in its `drop` comes too late to matter.
pub(super) unsafe extern "C" fn destroy<T>(instance: *mut c_void) {
    // SAFETY: the host hands back, once, what `create` made with `Box::into_raw`.
    let instance = unsafe { Box::from_raw(instance.cast::<T>()) };
    _ = panic::catch_unwind(AssertUnwindSafe(|| drop(instance)));
}
