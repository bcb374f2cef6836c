//! What a library tells the host.

use std::ffi::{c_char, c_void};

use super::calls::{
    KinepipeCells, KinepipeFlow, KinepipeFluid, KinepipeOutlet, KinepipePowerLaw, KinepipeReport,
    KinepipeResidual, KinepipeSetup, KinepipeStep,
};

/// The version of this ABI. A host loads plugins of its own version and of every earlier one.
pub const KINEPIPE_ABI_VERSION: u32 = 1;

/// Kind: one number.
pub const KINEPIPE_NUMBER: u32 = 0;
/// Kind: true or false, passed as 1 or 0.
pub const KINEPIPE_FLAG: u32 = 1;
/// Kind: one of `choices`, passed as its index.
pub const KINEPIPE_CHOICE: u32 = 2;
/// Kind: a number or a table against time, which the host evaluates. Devices only.
pub const KINEPIPE_SCHEDULE: u32 = 3;
/// Kind: a number or a table against `abscissa_unit`.
pub const KINEPIPE_CURVE: u32 = 4;
/// Kind: a value that the host reads elsewhere in the network, one step late. Devices only.
pub const KINEPIPE_SIGNAL: u32 = 5;
/// Kind: the time of an event, s, to be read from `step->values`. That of a trigger has the form
/// KINEPIPE_WIRED, and is infinite until it comes. Hosts of version 0.1.0 refuse this kind.
pub const KINEPIPE_EVENT_TIME: u32 = 6;
/// Kind: one list of numbers or several, passed as a table of pairs: a list's index from 0, and one
/// of its numbers. Hosts of version 0.1.0 refuse this kind.
pub const KINEPIPE_LIST: u32 = 7;

/// Rule: the key may be absent.
pub const KINEPIPE_OPTIONAL: u32 = 1;
/// Rule: an absent key takes `default_points`, or `default_number` if there are none.
pub const KINEPIPE_DEFAULT: u32 = 2;
/// Rule: values below `low` are refused.
pub const KINEPIPE_AT_LEAST: u32 = 4;
/// Rule: values at or below `low` are refused.
pub const KINEPIPE_ABOVE: u32 = 8;
/// Rule: values above `high` are refused.
pub const KINEPIPE_AT_MOST: u32 = 16;

/// Connection: at a `node`.
pub const KINEPIPE_ONE_NODE: u32 = 1;
/// Connection: between `from` and `to`.
pub const KINEPIPE_TWO_NODES: u32 = 2;
/// Connection: either way.
pub const KINEPIPE_EITHER: u32 = 3;

/// One key of a device's or friction law's table in a case file.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeParameter {
    pub size: usize,
    /// The key: letters, digits, `-` and `_`.
    pub name: *const c_char,
    /// The SI unit, as in "m3/s"; NULL for none.
    pub unit: *const c_char,
    /// One line for `kinepipe describe`.
    pub help: *const c_char,
    /// One of the kinds above.
    pub kind: u32,
    /// Any of the rules above, joined by `|`. With none, a case must give a finite value.
    pub rules: u32,
    pub low: f64,
    pub high: f64,
    pub default_number: f64,
    /// x0, y0, x1, y1, ...
    pub default_points: *const f64,
    /// The number of pairs.
    pub default_point_count: usize,
    /// The words of a choice.
    pub choices: *const *const c_char,
    pub choice_count: usize,
    /// The SI unit of a curve's abscissas; NULL for none.
    pub abscissa_unit: *const c_char,
}

/// A value that a device reports, such as a level or a speed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeOutput {
    pub size: usize,
    pub name: *const c_char,
    /// The SI unit; NULL for none.
    pub unit: *const c_char,
    pub help: *const c_char,
}

/// A kind of device: one equation, residual = 0, for the discharge through it.
///
/// An instance goes from created, through `initialise`, to running. Every function but `evaluate`
/// may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeDeviceType {
    pub size: usize,
    /// The `type` in a case file: letters, digits, `-` and `_`.
    pub name: *const c_char,
    pub help: *const c_char,
    /// One of the connections above.
    pub connection: u32,
    /// Zero.
    pub reserved: u32,
    pub parameters: *const KinepipeParameter,
    pub parameter_count: usize,
    pub outputs: *const KinepipeOutput,
    pub output_count: usize,
    /// Handed back in `KinepipeSetup`, so that types can share functions.
    pub data: *const c_void,
    /// Makes an instance, or refuses the parameters. It may run several times for one device.
    /// Without it, the instance is NULL.
    ///
    /// Thread: any, several at once. State: none yet.
    /// Ownership: the plugin owns `*instance`. After a failure `destroy` is not called.
    pub create: Option<
        unsafe extern "C" fn(setup: *const KinepipeSetup, instance: *mut *mut c_void) -> i32,
    >,
    /// Frees an instance.
    ///
    /// Thread: exclusive. State: any, a failed one too; it is the last call.
    /// Ownership: the plugin frees what `create` made.
    pub destroy: Option<unsafe extern "C" fn(instance: *mut c_void)>,
    /// The residual at a trial flow. It changes nothing, and is finite for any finite flow.
    ///
    /// Thread: exclusive. State: created (then `step->steady` is set) or running.
    /// Ownership: all is borrowed; fill in `residual`.
    pub evaluate: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            step: *const KinepipeStep,
            flow: *const KinepipeFlow,
            residual: *mut KinepipeResidual,
        ) -> i32,
    >,
    /// Starts the state from the steady solution, or refuses that solution.
    ///
    /// Thread: exclusive. State: created, and running afterwards. Ownership: all is borrowed.
    pub initialise: Option<
        unsafe extern "C" fn(
            instance: *mut c_void,
            step: *const KinepipeStep,
            flow: *const KinepipeFlow,
        ) -> i32,
    >,
    /// Accepts a step, and advances the state by `step->time_step`.
    ///
    /// Thread: exclusive. State: running; once a step. Ownership: all is borrowed.
    pub commit: Option<
        unsafe extern "C" fn(
            instance: *mut c_void,
            step: *const KinepipeStep,
            flow: *const KinepipeFlow,
        ) -> i32,
    >,
    /// Writes the `output_count` outputs for the last accepted step. Needed if there are any.
    ///
    /// Thread: exclusive. State: running. Ownership: all is borrowed; fill in `values`.
    pub read_outputs: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            values: *mut f64,
        ) -> i32,
    >,
    /// A discharge near the duty point, m3/s, to start the steady solver; or KINEPIPE_NONE.
    ///
    /// Thread: exclusive. State: created or running. Ownership: all is borrowed.
    pub nominal_discharge: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            discharge: *mut f64,
        ) -> i32,
    >,
    /// The duration of the fastest thing that the device does by itself, s, from which the host
    /// chooses the grid; or KINEPIPE_NONE.
    ///
    /// Thread: exclusive. State: running. Ownership: all is borrowed.
    pub time_scale: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            duration: *mut f64,
        ) -> i32,
    >,
    /// Promises that this one-node device is a plain outlet for the whole run; or KINEPIPE_NONE.
    /// The host may then solve it in closed form, and call neither `evaluate` nor `commit` again.
    ///
    /// Thread: exclusive. State: running, and no schedule varies. Ownership: all is borrowed.
    pub outlet: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            outlet: *mut KinepipeOutlet,
        ) -> i32,
    >,
}

/// A kind of friction law: the head lost per metre, for a batch of cells at a time.
///
/// An instance goes from created, through `initialise`, to running. It then serves the same cells
/// of one pipe, in the same order. Every function but `evaluate` may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeFrictionType {
    pub size: usize,
    /// The `law` in a case file: letters, digits, `-` and `_`.
    pub name: *const c_char,
    pub help: *const c_char,
    pub parameters: *const KinepipeParameter,
    pub parameter_count: usize,
    /// Handed back in `KinepipeSetup`, so that types can share functions.
    pub data: *const c_void,
    /// Makes an instance, or refuses the parameters. It may run many times for one pipe.
    /// Without it, the instance is NULL.
    ///
    /// Thread: any, several at once. State: none yet.
    /// Ownership: the plugin owns `*instance`. After a failure `destroy` is not called.
    pub create: Option<
        unsafe extern "C" fn(setup: *const KinepipeSetup, instance: *mut *mut c_void) -> i32,
    >,
    /// Frees an instance.
    ///
    /// Thread: exclusive. State: any, a failed one too; it is the last call.
    /// Ownership: the plugin frees what `create` and `initialise` made.
    pub destroy: Option<unsafe extern "C" fn(instance: *mut c_void)>,
    /// Each cell's friction slope, signed with the velocity, and its derivative in velocity, s/m.
    /// It changes nothing.
    ///
    /// Thread: exclusive. State: created (then `cells->steady` is set, and the cells may differ
    /// from call to call) or running.
    /// Ownership: all is borrowed; fill in `cells->count` values of `slope` and of `derivative`.
    pub evaluate: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            cells: *const KinepipeCells,
            slope: *mut f64,
            derivative: *mut f64,
        ) -> i32,
    >,
    /// Starts the state of each cell from the steady flow.
    ///
    /// Thread: exclusive. State: created, and running afterwards. Ownership: all is borrowed.
    pub initialise:
        Option<unsafe extern "C" fn(instance: *mut c_void, cells: *const KinepipeCells) -> i32>,
    /// Accepts the velocities just evaluated, and advances the state by `cells->time_step`.
    ///
    /// Thread: exclusive. State: running; once a step. Ownership: all is borrowed.
    pub commit:
        Option<unsafe extern "C" fn(instance: *mut c_void, cells: *const KinepipeCells) -> i32>,
    /// Promises that in this section the law is a power law; or KINEPIPE_NONE.
    /// The host may then evaluate it by itself, and call neither `evaluate` nor `commit` again.
    ///
    /// Thread: exclusive. State: created or running. Ownership: all is borrowed.
    pub power_law: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            fluid: *const KinepipeFluid,
            area: f64,
            hydraulic_diameter: f64,
            law: *mut KinepipePowerLaw,
        ) -> i32,
    >,
}

/// A kind of controller: one output, which drives the schedules that name it.
///
/// A parameter's unit may be "watched", for that of the type's first signal, or "output" or
/// "output/s". Of the step, the times, the fluid, the values and the report have a meaning. Every
/// function but `start` and `advance` may be NULL. All that a function is given is borrowed, and all
/// but `create` are exclusive.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipeControllerType {
    pub size: usize,
    /// The `type` in a case file: letters, digits, `-` and `_`.
    pub name: *const c_char,
    pub help: *const c_char,
    pub parameters: *const KinepipeParameter,
    pub parameter_count: usize,
    /// Handed back in `KinepipeSetup`, so that types can share functions.
    pub data: *const c_void,
    /// As a device's.
    pub create: Option<
        unsafe extern "C" fn(setup: *const KinepipeSetup, instance: *mut *mut c_void) -> i32,
    >,
    /// As a device's.
    pub destroy: Option<unsafe extern "C" fn(instance: *mut c_void)>,
    /// The output in the steady state. Signals are NaN when it is first asked, and then have their
    /// steady values; the steady state is sought anew if the answer changes. State: created.
    pub start: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            step: *const KinepipeStep,
            output: *mut f64,
        ) -> i32,
    >,
    /// The output at `step->time`, which is `step->time_step` after the last. State: running.
    pub advance: Option<
        unsafe extern "C" fn(
            instance: *mut c_void,
            step: *const KinepipeStep,
            output: *mut f64,
        ) -> i32,
    >,
    /// Starts the state from the output that the steady state was found with.
    /// State: created, and running afterwards.
    pub initialise: Option<
        unsafe extern "C" fn(instance: *mut c_void, step: *const KinepipeStep, output: f64) -> i32,
    >,
    /// The shortest time in which the output can cross its range, s; or KINEPIPE_NONE. State: any.
    pub time_scale: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            duration: *mut f64,
        ) -> i32,
    >,
    /// 1 if it is on and 0 if it is off; KINEPIPE_NONE if it has no such states. State: running.
    pub is_on: Option<
        unsafe extern "C" fn(
            instance: *const c_void,
            report: *const KinepipeReport,
            state: *mut f64,
        ) -> i32,
    >,
}

/// A library and its types. `size` and `abi_version` keep their places in every version.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct KinepipePlugin {
    pub size: usize,
    /// KINEPIPE_ABI_VERSION: the oldest version of the ABI that the plugin can work with.
    pub abi_version: u32,
    /// Zero.
    pub reserved: u32,
    /// Recorded with every result, as is `version`.
    pub name: *const c_char,
    pub version: *const c_char,
    pub devices: *const KinepipeDeviceType,
    pub device_count: usize,
    pub friction_laws: *const KinepipeFrictionType,
    pub friction_law_count: usize,
    /// NULL, or why the library cannot be used. The host then shows this and reads no type.
    pub refusal: *const c_char,
    /// Hosts of version 0.1.0 pass these over.
    pub controllers: *const KinepipeControllerType,
    pub controller_count: usize,
}
