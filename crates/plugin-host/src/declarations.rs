//! Reads what a library declares, and checks what only C can get wrong. The registry checks the rest.
//!
//! Every `unsafe` here rests on the header: a pointer that is not null points to what its field says.

use std::ffi::c_char;
use std::mem::offset_of;
use std::path::{Path, PathBuf};

use kinepipe_plugin::abi::{self, *};
use kinepipe_plugin::{
    Connection, ControllerType, Declaration, DeviceType, FrictionType, Parameter, Table,
};

use crate::Cause;
use crate::call::Functions;
use crate::controller::ForeignController;
use crate::device::ForeignDevice;
use crate::friction::ForeignLaw;

/// Sizes and counts beyond this are taken for fields that were never set.
const PLAUSIBLE: usize = 1 << 16;

/// A library that has been loaded.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PluginInfo {
    /// The name that it gives itself.
    pub name: String,
    /// Its version.
    pub version: String,
    /// Its file, as [`kinepipe_plugin::Registry::library`] gives it for each of its types.
    pub path: PathBuf,
}

#[derive(Clone)]
pub(crate) struct Plugin {
    pub(crate) info: PluginInfo,
    pub(crate) declarations: Vec<Declaration>,
}

/// # Safety
///
/// `raw` comes from the entry point of a library that stays loaded.
pub(crate) unsafe fn read(raw: *const KinepipePlugin, path: &Path) -> Result<Plugin, Cause> {
    if raw.is_null() {
        return Err(Cause::Declaration("its entry point returned NULL".into()));
    }
    // SAFETY: see the module.
    let raw = unsafe { KinepipePlugin::read(raw) };
    if raw.abi_version > KINEPIPE_ABI_VERSION {
        return Err(Cause::NewerAbi(raw.abi_version));
    }
    // SAFETY: see the module.
    unsafe { plugin(&raw, path) }.map_err(Cause::Declaration)
}

unsafe fn plugin(raw: &KinepipePlugin, path: &Path) -> Result<Plugin, String> {
    check_size(raw.size, offset_of!(KinepipePlugin, friction_laws), "KinepipePlugin")?;
    if raw.abi_version == 0 {
        return Err("its `abi_version` is 0; set it to KINEPIPE_ABI_VERSION".into());
    }
    // SAFETY: see the module.
    unsafe {
        if let Some(refusal) = string(raw.refusal) {
            return Err(refusal);
        }
        let name = required(raw.name, "the plugin's `name`")?;
        let version = required(raw.version, "the plugin's `version`")?;
        let mut declarations = Vec::new();
        let least = offset_of!(KinepipeDeviceType, initialise);
        for raw in elements(raw.devices, raw.device_count, least, "devices")? {
            let name = required(raw.name, "a device type's `name`")?;
            declarations.push(device(&name, raw).map_err(within(&name))?.into());
        }
        let least = offset_of!(KinepipeFrictionType, initialise);
        for raw in elements(raw.friction_laws, raw.friction_law_count, least, "friction_laws")? {
            let name = required(raw.name, "a friction law's `name`")?;
            declarations.push(friction_law(&name, raw).map_err(within(&name))?.into());
        }
        let least = offset_of!(KinepipeControllerType, initialise);
        for raw in elements(raw.controllers, raw.controller_count, least, "controllers")? {
            let name = required(raw.name, "a controller type's `name`")?;
            declarations.push(controller(&name, raw).map_err(within(&name))?.into());
        }
        if declarations.is_empty() {
            return Err("it declares no type; set `device_count` or `friction_law_count`".into());
        }
        Ok(Plugin { info: PluginInfo { name, version, path: path.into() }, declarations })
    }
}

unsafe fn device(name: &str, raw: KinepipeDeviceType) -> Result<DeviceType, String> {
    let connection = match raw.connection {
        KINEPIPE_ONE_NODE => Connection::OneNode,
        KINEPIPE_TWO_NODES => Connection::TwoNodes,
        KINEPIPE_EITHER => Connection::Either,
        other => return Err(format!("`connection` is {other}; set it as kinepipe.h says")),
    };
    let evaluate = raw.evaluate.ok_or("`evaluate` is NULL")?;
    if raw.output_count > 0 && raw.read_outputs.is_none() {
        return Err("there are outputs, but `read_outputs` is NULL".into());
    }
    let functions = Functions(raw);
    // SAFETY: see the module. `ForeignDevice` is given the type's own functions.
    unsafe {
        let mut kind = DeviceType::new(name, &optional(raw.help), connection, move |values| {
            ForeignDevice::create(&functions, evaluate, values)
        });
        kind = kind.with_parameters(parameters(raw.parameters, raw.parameter_count)?);
        let least = offset_of!(KinepipeOutput, unit);
        for output in elements(raw.outputs, raw.output_count, least, "outputs")? {
            let name = required(output.name, "an output's `name`")?;
            kind = kind.output(&name, &optional(output.unit), &optional(output.help));
        }
        Ok(kind)
    }
}

unsafe fn friction_law(name: &str, raw: KinepipeFrictionType) -> Result<FrictionType, String> {
    let evaluate = raw.evaluate.ok_or("`evaluate` is NULL")?;
    let functions = Functions(raw);
    // SAFETY: see the module. `ForeignLaw` is given the type's own functions.
    unsafe {
        let kind = FrictionType::new(name, &optional(raw.help), move |values| {
            ForeignLaw::create(&functions, evaluate, values)
        });
        let parameters = parameters(raw.parameters, raw.parameter_count)?;
        Ok(parameters.into_iter().fold(kind, FrictionType::parameter))
    }
}

unsafe fn controller(name: &str, raw: KinepipeControllerType) -> Result<ControllerType, String> {
    let needed = (raw.start.ok_or("`start` is NULL")?, raw.advance.ok_or("`advance` is NULL")?);
    let functions = Functions(raw);
    // SAFETY: see the module. `ForeignController` is given the type's own functions.
    unsafe {
        let kind = ControllerType::new(name, &optional(raw.help), move |values| {
            ForeignController::create(&functions, needed, values)
        });
        let parameters = parameters(raw.parameters, raw.parameter_count)?;
        Ok(parameters.into_iter().fold(kind, ControllerType::parameter))
    }
}

unsafe fn parameters(
    first: *const KinepipeParameter,
    count: usize,
) -> Result<Vec<Parameter>, String> {
    // SAFETY: see the module.
    unsafe {
        let raw = elements(first, count, offset_of!(KinepipeParameter, unit), "parameters")?;
        raw.iter().map(|raw| parameter(raw)).collect()
    }
}

unsafe fn parameter(raw: &KinepipeParameter) -> Result<Parameter, String> {
    // SAFETY: see the module.
    let (name, unit, help, abscissa_unit, points) = unsafe {
        let pairs = raw.default_points.cast::<[f64; 2]>();
        (
            &required(raw.name, "a parameter's `name`")?,
            &optional(raw.unit),
            &optional(raw.help),
            &optional(raw.abscissa_unit),
            plain(pairs, raw.default_point_count, "default_points")?,
        )
    };
    let mut parameter = match raw.kind {
        KINEPIPE_NUMBER => Parameter::number(name, unit, help),
        KINEPIPE_FLAG => Parameter::flag(name, help),
        KINEPIPE_SCHEDULE => Parameter::schedule(name, unit, help),
        KINEPIPE_CURVE => Parameter::curve(name, abscissa_unit, unit, help),
        KINEPIPE_SIGNAL => Parameter::signal(name, unit, help),
        KINEPIPE_EVENT_TIME => Parameter::event_time(name, help),
        KINEPIPE_LIST => Parameter::list(name, unit, help),
        KINEPIPE_CHOICE => {
            // SAFETY: see the module.
            let words: Vec<_> = unsafe {
                let words = plain(raw.choices, raw.choice_count, "choices")?.iter();
                words.map(|&word| required(word, "a choice's word")).collect::<Result<_, _>>()?
            };
            Parameter::choice(name, &words.iter().map(String::as_str).collect::<Vec<_>>(), help)
        }
        other => return Err(format!("`{name}` has the unknown `kind` {other}")),
    };
    let has = |rules: u32| raw.rules & rules != 0;
    let lower = KINEPIPE_AT_LEAST | KINEPIPE_ABOVE;
    if has(!(KINEPIPE_OPTIONAL | KINEPIPE_DEFAULT | lower | KINEPIPE_AT_MOST)) {
        return Err(format!("`{name}` has the unknown `rules` {:#x}", raw.rules));
    }
    // A bound or default without its rule would be dropped in silence.
    for (field, is_set, rule) in [
        ("low", raw.low != 0.0, lower),
        ("high", raw.high != 0.0, KINEPIPE_AT_MOST),
        ("default", raw.default_number != 0.0 || !points.is_empty(), KINEPIPE_DEFAULT),
    ] {
        if is_set && !has(rule) {
            return Err(format!("`{name}` has a {field} value, but not its flag in `rules`"));
        }
    }
    if has(lower) {
        (parameter.range.low, parameter.range.excludes_low) = (raw.low, has(KINEPIPE_ABOVE));
    }
    if has(KINEPIPE_AT_MOST) {
        parameter.range.high = raw.high;
    }
    parameter.required = !has(KINEPIPE_OPTIONAL | KINEPIPE_DEFAULT);
    parameter.default = match points {
        _ if !has(KINEPIPE_DEFAULT) => None,
        [] => Some(abi::from_scalar(&parameter.kind, raw.default_number)),
        _ => Some(Table::new(points).map_err(|e| format!("in `{name}`'s default, {e}"))?.into()),
    };
    Ok(parameter)
}

/// An array of structs that may be shorter or longer than ours, but not shorter than `least`.
unsafe fn elements<T: Growable>(
    first: *const T,
    count: usize,
    least: usize,
    field: &str,
) -> Result<Vec<T>, String> {
    check_array(first.is_null(), count, field)?;
    let (mut elements, mut stride) = (Vec::new(), 0);
    for index in 0..count {
        // SAFETY: see the module. Each element starts with its size, which is checked before use.
        unsafe {
            let element = first.byte_add(index * stride);
            let size = element.cast::<usize>().read_unaligned();
            check_size(size, least, &format!("{field}[{index}]"))?;
            if index > 0 && size != stride {
                return Err(format!("the `size` of {field}[{index}] is not that of the first"));
            }
            stride = size;
            elements.push(T::read(element));
        }
    }
    Ok(elements)
}

unsafe fn plain<'a, T>(first: *const T, count: usize, field: &str) -> Result<&'a [T], String> {
    check_array(first.is_null(), count, field)?;
    // SAFETY: see the module.
    Ok(unsafe { slice(first, count) })
}

fn check_array(is_null: bool, count: usize, field: &str) -> Result<(), String> {
    if is_null && count > 0 {
        return Err(format!("`{field}` is NULL, but its count is {count}"));
    }
    if count > PLAUSIBLE {
        return Err(format!("the count of `{field}` is {count}; set it with KINEPIPE_COUNT"));
    }
    Ok(())
}

fn check_size(size: usize, least: usize, what: &str) -> Result<(), String> {
    if (least..=PLAUSIBLE).contains(&size) && size.is_multiple_of(size_of::<usize>()) {
        return Ok(());
    }
    Err(format!("the `size` of {what} is {size}; set it to the struct's sizeof"))
}

unsafe fn required(text: *const c_char, what: &str) -> Result<String, String> {
    // SAFETY: see the module.
    let text = unsafe { string(text) };
    text.filter(|text| !text.is_empty()).ok_or_else(|| format!("{what} is NULL or empty"))
}

unsafe fn optional(text: *const c_char) -> String {
    // SAFETY: see the module.
    unsafe { string(text) }.unwrap_or_default()
}

fn within(name: &str) -> impl Fn(String) -> String {
    move |fault| format!("in the type `{name}`, {fault}")
}
