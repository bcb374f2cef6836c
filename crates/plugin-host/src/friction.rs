//! A library's friction law as a [`FrictionLaw`].
//!
//! Every call here is sound for one reason: the function and the instance belong to one type of a
//! loaded library, and all that it is lent outlives the call and has a value for each cell.

use std::ffi::c_void;

use kinepipe_plugin::abi::*;
use kinepipe_plugin::{Cells, Fluid, FrictionLaw, Parameters, PowerLaw, Result};

use crate::call::{Functions, Instance, ask, call, check_count};

type Evaluate =
    unsafe extern "C" fn(*const c_void, *const KinepipeCells, *mut f64, *mut f64) -> i32;
type Advance = unsafe extern "C" fn(*mut c_void, *const KinepipeCells) -> i32;

pub(crate) struct ForeignLaw {
    instance: Instance,
    evaluate: Evaluate,
    functions: Functions<KinepipeFrictionType>,
}

impl ForeignLaw {
    /// # Safety
    ///
    /// `functions` and `evaluate` are those of one type of a loaded library.
    pub(crate) unsafe fn create(
        &Functions(raw): &Functions<KinepipeFrictionType>,
        evaluate: Evaluate,
        parameters: &Parameters,
    ) -> Result<Self> {
        // SAFETY: the caller's promise.
        let instance = unsafe {
            Instance::new(raw.create, raw.destroy, raw.data, raw.parameter_count, parameters)
        }?;
        Ok(Self { instance, evaluate, functions: Functions(raw) })
    }

    fn advance(&mut self, function: Option<Advance>, cells: &Cells) -> Result<()> {
        let Some(function) = function else { return Ok(()) };
        // SAFETY: see the module.
        lend(cells, |cells| unsafe { function(self.instance.pointer, cells) })
    }
}

#[inline]
fn lend(cells: &Cells, function: impl FnOnce(&KinepipeCells) -> i32) -> Result<()> {
    for array in [cells.velocity_gradient, cells.area, cells.hydraulic_diameter, cells.wave_speed] {
        check_count(array.len(), cells.len())?;
    }
    call(cells.log, |report| {
        function(&KinepipeCells {
            steady: cells.steady.into(),
            time: cells.time,
            time_step: cells.time_step,
            fluid: &(*cells.fluid).into(),
            count: cells.len(),
            velocity: cells.velocity.as_ptr(),
            velocity_gradient: cells.velocity_gradient.as_ptr(),
            area: cells.area.as_ptr(),
            hydraulic_diameter: cells.hydraulic_diameter.as_ptr(),
            wave_speed: cells.wave_speed.as_ptr(),
            report,
            ..KinepipeCells::blank()
        })
    })
}

impl FrictionLaw for ForeignLaw {
    fn evaluate(&self, cells: &Cells, slope: &mut [f64], derivative: &mut [f64]) -> Result<()> {
        let (slope, derivative) = (&mut slope[..cells.len()], &mut derivative[..cells.len()]);
        // SAFETY: see the module.
        lend(cells, |cells| unsafe {
            (self.evaluate)(
                self.instance.pointer,
                cells,
                slope.as_mut_ptr(),
                derivative.as_mut_ptr(),
            )
        })
    }

    fn initialise(&mut self, cells: &Cells) -> Result<()> {
        self.advance(self.functions.0.initialise, cells)
    }

    fn commit(&mut self, cells: &Cells) -> Result<()> {
        self.advance(self.functions.0.commit, cells)
    }

    fn power_law(&self, fluid: &Fluid, area: f64, hydraulic_diameter: f64) -> Option<PowerLaw> {
        let function = self.functions.0.power_law?;
        let mut raw = KinepipePowerLaw::from(PowerLaw::new(f64::NAN, f64::NAN));
        let fluid = KinepipeFluid::from(*fluid);
        // SAFETY: see the module.
        ask(|report| unsafe {
            function(self.instance.pointer, report, &fluid, area, hydraulic_diameter, &mut raw)
        })
        .then(|| raw.into())
    }
}
