//! The C ABI, from which `include/kinepipe.h` is generated. Plugins in Rust never name it.
//!
//! It is frozen. A struct may gain fields at its end, beyond any padding, and zero in such a field
//! must mean what its absence meant. Nothing else may change.
#![allow(unsafe_code, missing_docs)]

mod calls;
mod declarations;
mod growable;

use std::ffi::{CString, c_char};

pub use calls::*;
pub use declarations::*;
pub use growable::Growable;

use crate::{Kind, Value};

/// The symbol that every library exports.
pub const ENTRY_POINT: &str = "kinepipe_plugin";

/// The type of [`ENTRY_POINT`].
pub type EntryPoint = unsafe extern "C" fn(host_abi_version: u32) -> *const KinepipePlugin;

macro_rules! growable {
    ($($name:ty),*) => {$(
        const _: () = assert!(std::mem::offset_of!($name, size) == 0);
        // SAFETY: its fields are integers, floats, raw pointers and optional functions.
        unsafe impl Growable for $name {}
    )*};
}

growable!(KinepipePlugin, KinepipeDeviceType, KinepipeFrictionType, KinepipeParameter);
growable!(KinepipeOutput, KinepipeSetup, KinepipeValue, KinepipeReport, KinepipeFluid);
growable!(KinepipeStep, KinepipeFlow, KinepipeResidual, KinepipeOutlet, KinepipeCells);
growable!(KinepipePowerLaw, KinepipeControllerType);

/// An array from the other side; null is empty.
///
/// # Safety
///
/// `first` is null, or points to `count` values that outlive `'a`.
#[inline]
pub unsafe fn slice<'a, T>(first: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

/// An array of the other side's, to fill in; null is empty.
///
/// # Safety
///
/// `first` is null, or points to `count` values that outlive `'a` and that nothing else uses.
#[inline]
pub(crate) unsafe fn slice_mut<'a>(first: *mut f64, count: usize) -> &'a mut [f64] {
    // SAFETY: the caller's promise.
    if first.is_null() { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(first, count) } }
}

/// A string from the other side, copied.
///
/// # Safety
///
/// `text` is null or ends in NUL.
pub unsafe fn string(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { std::ffi::CStr::from_ptr(text) }.to_string_lossy().into())
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// A number, a flag or a choice, as the ABI passes it.
pub fn scalar(kind: &Kind, value: &Value) -> Option<f64> {
    match (kind, value) {
        (_, Value::Number(number)) => Some(*number),
        (_, Value::Flag(flag)) => Some(f64::from(*flag)),
        (Kind::Choice(words), Value::Word(word)) => {
            words.iter().position(|known| known == word).map(|index| index as f64)
        }
        _ => None,
    }
}

/// The inverse of [`scalar`]. What fits neither a flag nor a choice stays a number, to be refused.
pub fn from_scalar(kind: &Kind, number: f64) -> Value {
    match kind {
        Kind::Flag if number == 0.0 || number == 1.0 => Value::Flag(number == 1.0),
        Kind::Choice(words) => (0..words.len())
            .find(|&index| index as f64 == number)
            .map_or(Value::Number(number), |index| Value::Word(words[index].clone())),
        _ => Value::Number(number),
    }
}
