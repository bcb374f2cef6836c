//! What the host lends to a library for the length of one call.

use std::ffi::{c_char, c_void};

use super::growable::Growable;
use crate::{Flow, Fluid, Outlet, PowerLaw};

/// Status: done.
pub const KINEPIPE_OK: i32 = 0;
/// Status: refused or failed. Say why through `KinepipeReport` first.
pub const KINEPIPE_FAILED: i32 = 1;
/// Status: nothing to say, from the functions that allow it.
pub const KINEPIPE_NONE: i32 = 2;

/// Form: the key is absent, and has no default.
pub const KINEPIPE_ABSENT: u32 = 0;
/// Form: a number, a flag or a choice.
pub const KINEPIPE_SCALAR: u32 = 1;
/// Form: a table of pairs.
pub const KINEPIPE_TABLE: u32 = 2;
/// Form: a signal that the host has wired up.
pub const KINEPIPE_WIRED: u32 = 3;

/// How a plugin speaks to the user. The host adds the device's or pipe's id, and the time.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeReport {
    pub size: usize,
    /// The first argument of both functions.
    pub context: *mut c_void,
    /// Gives a warning.
    ///
    /// Thread: that of the call that lent this. State: heard in `initialise` and `commit` only.
    /// Ownership: the host copies `message`.
    pub warn: Option<unsafe extern "C" fn(context: *mut c_void, message: *const c_char)>,
    /// Makes the present call fail, and returns KINEPIPE_FAILED for the plugin to return in turn.
    /// `parameter` names the key at fault, or is NULL.
    ///
    /// Thread: that of the call that lent this. State: any. Ownership: the host copies both strings.
    pub fail: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            parameter: *const c_char,
            message: *const c_char,
        ) -> i32,
    >,
}

/// The value of one parameter: in SI, within its range, the default filled in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeValue {
    pub size: usize,
    /// One of the forms above.
    pub form: u32,
    /// Zero.
    pub reserved: u32,
    /// A scalar; NaN for the other forms.
    pub number: f64,
    /// x0, y0, x1, y1, ...: linear between pairs, constant beyond the ends; a repeated x is a jump.
    /// A scalar is here too, as one pair.
    pub points: *const f64,
    /// The number of pairs.
    pub point_count: usize,
}

/// What `create` is given.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeSetup {
    pub size: usize,
    /// The type's `data`.
    pub data: *const c_void,
    /// One for each declared parameter, in order; none is NULL.
    pub values: *const *const KinepipeValue,
    pub value_count: usize,
    pub report: *const KinepipeReport,
}

/// The liquid and its surroundings.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeFluid {
    pub size: usize,
    /// At atmospheric pressure, kg/m3.
    pub density: f64,
    /// 1/Pa.
    pub compressibility: f64,
    /// m2/s.
    pub kinematic_viscosity: f64,
    /// Absolute, Pa.
    pub vapour_pressure: f64,
    /// Pa.
    pub atmospheric_pressure: f64,
    /// m/s2.
    pub gravity: f64,
}

/// What a device is told about the step being solved.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeStep {
    pub size: usize,
    /// 1 in the steady state, in which nothing is stored, and in `initialise`; else 0.
    pub steady: u32,
    /// In the steady state: 1 if shut links cut the `from` node off from every fixed head.
    pub isolated: u32,
    /// 1 if the device stands at one node.
    pub one_node: u32,
    /// Zero.
    pub reserved: u32,
    /// The middle of the step, to which heads, discharges and schedules belong, s. 0 when steady.
    pub time: f64,
    /// The length of the step, s; it may shrink during a run. 0 when steady.
    pub time_step: f64,
    /// w in `state = committed state + w * time_step * rate`. So as not to ring, a store of C m3
    /// for each metre of head uses max(time_weight, 1 - C * impedance / time_step).
    pub time_weight: f64,
    /// The head that the pipes around the device trade for a unit of discharge, s/m2.
    pub impedance: f64,
    /// Of the `from` node, or of the only node, m.
    pub elevation_from: f64,
    /// Of the `to` node, or of the only node, m.
    pub elevation_to: f64,
    pub fluid: *const KinepipeFluid,
    /// One for each declared parameter, in order, as of this step. Curves and absent keys are NaN,
    /// and so are signals before `initialise`.
    pub values: *const f64,
    pub value_count: usize,
    pub report: *const KinepipeReport,
}

/// The heads on either side of a device, and the discharge through it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeFlow {
    pub size: usize,
    /// Total head at the `from` node, or at the only node, m.
    pub head_from: f64,
    /// Total head at the `to` node, m. For a one-node device, the node's elevation.
    pub head_to: f64,
    /// From `from` to `to`, or out of the only node, m3/s.
    pub discharge: f64,
}

/// A device's answer. Its sign and scale are free, and it may have corners.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeResidual {
    pub size: usize,
    /// Zero when the flow satisfies the device's law.
    pub value: f64,
    /// Set it to 1 with the three derivatives. If it stays 0, the host takes differences.
    pub has_derivatives: u32,
    /// Zero.
    pub reserved: u32,
    pub by_head_from: f64,
    pub by_head_to: f64,
    pub by_discharge: f64,
}

/// The law Q = min(fixed + coefficient * sqrt(max(H - datum, 0)), ceiling) at one node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeOutlet {
    pub size: usize,
    /// m3/s.
    pub fixed: f64,
    /// At least 0, m^2.5/s.
    pub coefficient: f64,
    /// m.
    pub datum: f64,
    /// At least `fixed`, m3/s. It arrives infinite.
    pub ceiling: f64,
}

/// A batch of cells of one pipe. Each array has `count` values.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeCells {
    pub size: usize,
    /// 1 in the steady state, in which a law has no memory, and in `initialise`; else 0.
    pub steady: u32,
    /// Zero.
    pub reserved: u32,
    /// The time of these velocities, s.
    pub time: f64,
    /// The time since the last committed velocities, s; it may shrink during a run. 0 when steady.
    pub time_step: f64,
    pub fluid: *const KinepipeFluid,
    pub count: usize,
    /// V, the discharge over the area, positive from the pipe's `from` to its `to`, m/s.
    pub velocity: *const f64,
    /// dV/dX without the part that a changing section causes, so zero in steady flow, 1/s.
    pub velocity_gradient: *const f64,
    /// m2.
    pub area: *const f64,
    /// Four times the area over the perimeter, m.
    pub hydraulic_diameter: *const f64,
    /// m/s.
    pub wave_speed: *const f64,
    pub report: *const KinepipeReport,
}

/// The friction slope coefficient * V * |V|^(exponent - 1).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipePowerLaw {
    pub size: usize,
    pub coefficient: f64,
    pub exponent: f64,
}

/// Converts, both ways, between a struct of numbers and its twin in the ABI.
macro_rules! twins {
    ($safe:ident, $raw:ident: $($field:ident),*) => {
        impl From<$safe> for $raw {
            #[inline]
            fn from(safe: $safe) -> Self {
                Self { $($field: safe.$field,)* ..Self::blank() }
            }
        }

        impl From<$raw> for $safe {
            #[inline]
            fn from(raw: $raw) -> Self {
                Self { $($field: raw.$field),* }
            }
        }
    };
}

twins!(Flow, KinepipeFlow: head_from, head_to, discharge);
twins!(Outlet, KinepipeOutlet: fixed, coefficient, datum, ceiling);
twins!(PowerLaw, KinepipePowerLaw: coefficient, exponent);
twins!(Fluid, KinepipeFluid: density, compressibility, kinematic_viscosity, vapour_pressure,
    atmospheric_pressure, gravity);
