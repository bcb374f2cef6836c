//! The Darcy-Weisbach law with a factor that follows the Reynolds number, by EPANET's rules.

use std::f64::consts::{LN_2, LOG2_10};

use kinepipe_plugin::{Cells, FrictionLaw, FrictionType, Parameter, Result};

use crate::real::Real;
use crate::with_width;

pub(crate) const NAME: &str = "darcy-weisbach";
const LAMINAR_LIMIT: f64 = 2000.0;
const TURBULENT_LIMIT: f64 = 4000.0;

pub(super) fn declare() -> FrictionType {
    let help = "Darcy's factor from roughness and Reynolds number, laminar flow included.";
    FrictionType::new(NAME, help, |parameters| {
        Ok(DarcyWeisbach { roughness: parameters.number("roughness")? })
    })
    .parameter(Parameter::number("roughness", "m", "the wall's sand roughness").at_least(0.0))
}

struct DarcyWeisbach {
    roughness: f64,
}

impl FrictionLaw for DarcyWeisbach {
    fn evaluate(&self, cells: &Cells, slope: &mut [f64], derivative: &mut [f64]) -> Result<()> {
        let done = with_width!(true, zero => self.sweep(zero, 0, cells, slope, derivative));
        self.sweep(0.0, done, cells, slope, derivative);
        Ok(())
    }

    fn initialise(&mut self, cells: &Cells) -> Result<()> {
        // Public networks have such pipes, and EPANET applies the formula to them all the same.
        if cells.hydraulic_diameter.iter().any(|&diameter| self.roughness > diameter) {
            cells.warn("the roughness is larger than the bore; check its unit, as in \"0.1 mm\"");
        }
        Ok(())
    }
}

impl DarcyWeisbach {
    /// Takes the cells from `first` on, as far as they fill whole vectors, and returns how far.
    #[inline(always)]
    fn sweep<R: Real<Element = f64>>(
        &self,
        zero: R,
        first: usize,
        cells: &Cells,
        slope: &mut [f64],
        derivative: &mut [f64],
    ) -> usize {
        let (gravity, viscosity) = (cells.fluid.gravity, cells.fluid.kinematic_viscosity);
        let end = cells.len() / R::WIDTH * R::WIDTH;
        for cell in (first..end).step_by(R::WIDTH) {
            let velocity = zero.load(cells.velocity, cell);
            let diameter = zero.load(cells.hydraulic_diameter, cell);
            let (inverse, reynolds) =
                (zero.splat(1.0) / diameter, velocity.abs() * diameter * viscosity.recip());
            let [secant, tangent] = poiseuille_number(inverse * self.roughness, reynolds);
            let scale = inverse * inverse * (0.5 * viscosity / gravity);
            (secant * scale * velocity).store(slope, cell);
            (tangent * scale).store(derivative, cell);
        }
        end
    }
}

/// f Re and d(f Re²)/dRe. Times ν/2gD², they are the slope over the velocity and its derivative.
#[inline(always)]
pub fn poiseuille_number<R: Real>(relative_roughness: R, reynolds: R) -> [R; 2] {
    let (factor, trend) = factor(relative_roughness, reynolds);
    let (limit, laminar) = (reynolds.splat(LAMINAR_LIMIT), reynolds.splat(64.0));
    [
        limit.if_below(reynolds, factor * reynolds, laminar),
        limit.if_below(reynolds, (factor + factor + trend) * reynolds, laminar),
    ]
}

/// f and Re · df/dRe above the laminar limit: a cubic joins 64/Re smoothly to Swamee and Jain.
#[inline(always)]
fn factor<R: Real>(relative_roughness: R, reynolds: R) -> (R, R) {
    const START: f64 = 64.0 / LAMINAR_LIMIT;
    let limit = reynolds.splat(TURBULENT_LIMIT);
    let (end, end_trend) = swamee_jain(relative_roughness, reynolds.max(limit));
    let (rise, end_slope) = (end - START, end_trend * 0.5);
    let (square, cube) = (rise * 3.0 - end_slope + 2.0 * START, end_slope - rise * 2.0 - START);
    let share = reynolds.min(limit) * LAMINAR_LIMIT.recip() - 1.0;
    let value = share * (share * (square + share * cube) - START) + START;
    let slope = share * (square * 2.0 + share * cube * 3.0) - START;
    (
        reynolds.if_below(limit, value, end),
        reynolds.if_below(limit, (share + 1.0) * slope, end_trend),
    )
}

/// f = ¼ / log₁₀(ε/3.7D + 5.74/Re^0.9)², and Re · df/dRe.
#[inline(always)]
fn swamee_jain<R: Real>(relative_roughness: R, reynolds: R) -> (R, R) {
    let viscous = (reynolds.log2() * -0.9).exp2() * 5.74;
    let sum = relative_roughness * (1.0 / 3.7) + viscous;
    let inverse = sum.splat(1.0) / (sum * sum.log2());
    let root = sum * inverse * (LOG2_10 / 2.0);
    (root * root, root * root * viscous * inverse * (1.8 / LN_2))
}

#[cfg(test)]
mod tests {
    use super::factor;

    #[test]
    fn the_factor_is_swamee_and_jains_to_rounding() {
        for reynolds in (0..200).map(|index| 4000.0 * 1.06_f64.powi(index)) {
            let exact = 0.25 / (1e-4 / 3.7 + 5.74 / reynolds.powf(0.9)).log10().powi(2);
            assert!((factor(1e-4, reynolds).0 / exact - 1.0).abs() < 1e-13);
        }
    }

    #[test]
    fn the_factor_is_close_to_colebrooks() {
        for (roughness, reynolds) in [(1e-4_f64, 1e5_f64), (1e-3, 1e6), (0.0, 2e4), (1e-2, 1e7)] {
            let colebrook = (0..50).fold(7.0_f64, |inverse_root, _| {
                -2.0 * (roughness / 3.7 + 2.51 * inverse_root / reynolds).log10()
            });
            assert!((factor(roughness, reynolds).0 * colebrook * colebrook - 1.0).abs() < 0.01);
        }
    }

    #[test]
    fn the_factor_is_continuous_and_its_trend_is_its_derivative() {
        assert!((factor(1e-3, 2000.0).0 - 0.032).abs() < 1e-15);
        for reynolds in [2500.0, 4000.0, 1e5] {
            let [below, above] =
                [-1e-7, 1e-7].map(|shift| factor(1e-3, reynolds * (1.0 + shift)).0);
            assert!(((above - below) / 2e-7 - factor(1e-3, reynolds).1).abs() < 1e-6);
        }
    }
}
