//! A [`Device`] behind the ABI's functions.
//!
//! Every `unsafe` here rests on the header: the host's pointers are valid for the call, an instance
//! is what `create` made, and one thread at a time uses it.

use std::ffi::c_void;
use std::sync::Arc;

use super::describe::{self, array, text};
use super::guard::{self, Report};
use crate::abi::*;
use crate::{Connection, Device, DeviceType, Flow, Result, Step};

struct Instance {
    device: Box<dyn Device>,
    output_count: usize,
}

pub(super) fn describe(kind: &Arc<DeviceType>) -> KinepipeDeviceType {
    let (parameters, parameter_count) = array(kind.parameters().iter().map(describe::parameter));
    let (outputs, output_count) = array(kind.outputs().iter().map(|output| KinepipeOutput {
        name: text(&output.name),
        unit: text(&output.unit),
        help: text(&output.help),
        ..KinepipeOutput::blank()
    }));
    KinepipeDeviceType {
        name: text(kind.name()),
        help: text(kind.help()),
        connection: match kind.connection() {
            Connection::OneNode => KINEPIPE_ONE_NODE,
            Connection::TwoNodes => KINEPIPE_TWO_NODES,
            Connection::Either => KINEPIPE_EITHER,
        },
        parameters,
        parameter_count,
        outputs,
        output_count,
        data: Box::into_raw(Box::new(DeviceType::clone(kind))).cast(),
        create: Some(create),
        destroy: Some(guard::destroy::<Instance>),
        evaluate: Some(evaluate),
        initialise: Some(initialise),
        commit: Some(commit),
        read_outputs: Some(read_outputs),
        nominal_discharge: Some(nominal_discharge),
        time_scale: Some(time_scale),
        outlet: Some(outlet),
        ..KinepipeDeviceType::blank()
    }
}

unsafe extern "C" fn create(setup: *const KinepipeSetup, instance: *mut *mut c_void) -> i32 {
    // SAFETY: see the module; `data` is the type that `describe` leaked.
    unsafe {
        let setup = KinepipeSetup::read(setup);
        let kind = &*setup.data.cast::<DeviceType>();
        Report::new(setup.report).status(|| {
            let device = kind.create(&kind.bind(describe::values(&setup, kind.parameters())?)?)?;
            let made = Instance { device, output_count: kind.outputs().len() };
            *instance = Box::into_raw(Box::new(made)).cast();
            Ok(())
        })
    }
}

#[inline]
unsafe fn with_flow(
    step: *const KinepipeStep,
    flow: *const KinepipeFlow,
    body: impl FnOnce(&Step, Flow) -> Result<()>,
) -> i32 {
    // SAFETY: see the module.
    unsafe { with_step(step, |step| body(step, KinepipeFlow::read(flow).into())) }
}

#[inline]
pub(super) unsafe fn with_step(
    step: *const KinepipeStep,
    body: impl FnOnce(&Step) -> Result<()>,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let raw = KinepipeStep::read(step);
        let report = Report::new(raw.report);
        let step = Step {
            steady: raw.steady != 0,
            isolated: raw.isolated != 0,
            time: raw.time,
            time_step: raw.time_step,
            time_weight: raw.time_weight,
            impedance: raw.impedance,
            elevation_from: raw.elevation_from,
            elevation_to: raw.elevation_to,
            one_node: raw.one_node != 0,
            air_volume: 0.0,
            pipe_area: None,
            format: 1,
            fluid: &KinepipeFluid::read(raw.fluid).into(),
            values: slice(raw.values, raw.value_count),
            log: &report,
        };
        report.status(|| body(&step))
    }
}

unsafe extern "C" fn evaluate(
    instance: *const c_void,
    step: *const KinepipeStep,
    flow: *const KinepipeFlow,
    residual: *mut KinepipeResidual,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        with_flow(step, flow, |step, flow| {
            let found = (*instance.cast::<Instance>()).device.evaluate(step, flow)?;
            let mut raw = KinepipeResidual::blank();
            (raw.value, raw.has_derivatives) = (found.value, found.derivatives.is_some().into());
            [raw.by_head_from, raw.by_head_to, raw.by_discharge] =
                found.derivatives.unwrap_or_default();
            raw.write(residual);
            Ok(())
        })
    }
}

unsafe extern "C" fn initialise(
    instance: *mut c_void,
    step: *const KinepipeStep,
    flow: *const KinepipeFlow,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let device = &mut (*instance.cast::<Instance>()).device;
        with_flow(step, flow, |step, flow| device.initialise(step, flow))
    }
}

unsafe extern "C" fn commit(
    instance: *mut c_void,
    step: *const KinepipeStep,
    flow: *const KinepipeFlow,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let device = &mut (*instance.cast::<Instance>()).device;
        with_flow(step, flow, |step, flow| device.commit(step, flow))
    }
}

unsafe extern "C" fn read_outputs(
    instance: *const c_void,
    report: *const KinepipeReport,
    values: *mut f64,
) -> i32 {
    // SAFETY: see the module; `values` has room for the declared outputs.
    unsafe {
        let Instance { device, output_count } = &*instance.cast::<Instance>();
        Report::new(report).status(|| {
            device.outputs(slice_mut(values, *output_count));
            Ok(())
        })
    }
}

unsafe extern "C" fn nominal_discharge(
    instance: *const c_void,
    report: *const KinepipeReport,
    discharge: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let device = &(*instance.cast::<Instance>()).device;
        Report::new(report).answer(|| device.nominal_discharge(), |found| *discharge = found)
    }
}

unsafe extern "C" fn time_scale(
    instance: *const c_void,
    report: *const KinepipeReport,
    duration: *mut f64,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let device = &(*instance.cast::<Instance>()).device;
        Report::new(report).answer(|| device.time_scale(), |found| *duration = found)
    }
}

unsafe extern "C" fn outlet(
    instance: *const c_void,
    report: *const KinepipeReport,
    outlet: *mut KinepipeOutlet,
) -> i32 {
    // SAFETY: see the module.
    unsafe {
        let device = &(*instance.cast::<Instance>()).device;
        Report::new(report)
            .answer(|| device.outlet(), |found| KinepipeOutlet::from(found).write(outlet))
    }
}
