//! Wave speed from the wall, after Wylie and Streeter, *Fluid Transients in Systems*, chapter 2.

use kinepipe_geometry::knots_of;
use kinepipe_plugin::{Fluid, Table};

/// Where a pipe's wave speed comes from.
#[derive(Debug, Clone)]
pub enum WaveSpeed {
    /// The speed of sound in the liquid.
    Rigid,
    /// Given along the pipe, m/s.
    Given(Table),
    /// From an elastic wall.
    Wall(Box<Wall>),
}

impl WaveSpeed {
    /// c at `x`, in a bore of `diameter`: 1/c² = ρ₀ (β + the wall's distensibility).
    pub fn at(&self, x: f64, diameter: f64, fluid: &Fluid) -> f64 {
        let distensibility = match self {
            Self::Given(speed) => return speed.at(x),
            Self::Rigid => 0.0,
            Self::Wall(wall) => wall.distensibility(x, diameter),
        };
        (fluid.density * (fluid.compressibility + distensibility)).sqrt().recip()
    }

    pub(crate) fn knots(&self) -> Vec<f64> {
        match self {
            Self::Rigid => Vec::new(),
            Self::Given(speed) => knots_of(&[speed]),
            Self::Wall(wall) => knots_of(&[&wall.thickness, &wall.young_modulus]),
        }
    }
}

/// How a pipe is held against axial movement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Anchoring {
    /// Expansion joints throughout: no axial stress.
    #[default]
    Joints,
    /// Anchored at its upstream end only.
    Upstream,
    /// Anchored throughout, as when buried: no axial strain.
    Throughout,
}

/// An elastic wall: a pipe, a tunnel in rock, or a lining in rock.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Wall {
    /// Thickness along the pipe, m; zero for an unlined tunnel.
    pub thickness: Table,
    /// Young's modulus along the pipe, Pa; the instantaneous one for a plastic.
    pub young_modulus: Table,
    /// Poisson's ratio. A thin wall with expansion joints does not use it.
    pub poisson_ratio: f64,
    /// How the pipe is held.
    pub anchoring: Anchoring,
    /// Whether to use the thick-wall formula, which matters for a bore under 25 thicknesses.
    pub thick: bool,
    /// The shear modulus E / 2(1 + ν) of the rock around the wall, Pa; zero for none.
    pub rock_shear_modulus: f64,
}

impl Wall {
    /// A thin wall with expansion joints, whose distensibility is D / eE.
    pub fn thin(thickness: Table, young_modulus: Table) -> Self {
        Self {
            thickness,
            young_modulus,
            poisson_ratio: 0.3,
            anchoring: Anchoring::Joints,
            thick: false,
            rock_shear_modulus: 0.0,
        }
    }

    /// The relative change of area per unit of the material's compliance: D/e times the factor
    /// for anchoring and thickness.
    pub fn slenderness(&self, x: f64, diameter: f64) -> f64 {
        let (thickness, poisson) = (self.thickness.at(x), self.poisson_ratio);
        let restraint = match self.anchoring {
            Anchoring::Joints => 1.0,
            Anchoring::Upstream => 1.0 - poisson / 2.0,
            Anchoring::Throughout => 1.0 - poisson * poisson,
        };
        let thin = restraint * diameter / thickness;
        if self.thick {
            2.0 * (1.0 + poisson) + thin * diameter / (diameter + thickness)
        } else {
            thin
        }
    }

    /// The relative change of area with pressure, 1/Pa. Wall and rock are springs side by side.
    fn distensibility(&self, x: f64, diameter: f64) -> f64 {
        (self.young_modulus.at(x) / self.slenderness(x, diameter) + self.rock_shear_modulus).recip()
    }
}

/// Small bubbles spread through the liquid, isothermal, at one stated pressure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FreeGas {
    /// The share of the volume that is gas.
    pub void_fraction: f64,
    /// The absolute pressure at which it has that share, Pa.
    pub pressure: f64,
}

impl FreeGas {
    /// The wave speed of the mixture, from that of the liquid alone in the same pipe.
    pub fn slow(&self, wave_speed: f64, fluid: &Fluid) -> f64 {
        let compliance = wave_speed.powi(-2) + fluid.density * self.void_fraction / self.pressure;
        ((1.0 - self.void_fraction) * compliance).sqrt().recip()
    }

    /// The speed at which a front passes between the bubbles, from that of the mixture.
    pub fn speed_between_bubbles(&self, mixture_speed: f64, fluid: &Fluid) -> f64 {
        let gas = (1.0 - self.void_fraction) * fluid.density * self.void_fraction / self.pressure;
        (mixture_speed.powi(-2) - gas).sqrt().recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speed(wall: Wall, diameter: f64) -> f64 {
        WaveSpeed::Wall(Box::new(wall)).at(0.0, diameter, &Fluid::default())
    }

    #[test]
    fn the_papers_penstock_has_its_wave_speed() {
        let diameter = (8.0 / std::f64::consts::PI).sqrt();
        assert!((speed(Wall::thin(0.2.into(), 23e9.into()), diameter) - 1086.63).abs() < 0.005);
    }

    #[test]
    fn a_very_thick_wall_is_a_tunnel() {
        let thick = Wall { thick: true, ..Wall::thin(1e6.into(), 26e9.into()) };
        let tunnel = Wall { rock_shear_modulus: 10e9, ..Wall::thin(0.0.into(), 1.0.into()) };
        // A hole in an infinite solid grows by p/G in area.
        let exact = (1000.0_f64 * (5e-10 + 1e-10)).powf(-0.5);
        assert!((speed(thick, 3.0) - exact).abs() < 1e-6);
        assert!((speed(tunnel, 3.0) - exact).abs() < 1e-6);
    }

    #[test]
    fn anchoring_stiffens_a_wall_by_poissons_ratio() {
        let held =
            Wall { anchoring: Anchoring::Throughout, ..Wall::thin(0.01.into(), 2e11.into()) };
        let exact = (1000.0_f64 * (5e-10 + 0.91 * 50.0 / 2e11)).powf(-0.5);
        assert!((speed(held, 0.5) - exact).abs() < 1e-9);
    }

    #[test]
    fn half_gas_at_one_atmosphere_carries_sound_at_woods_twenty_metres_a_second() {
        let gas = FreeGas { void_fraction: 0.5, pressure: 1e5 };
        assert!((gas.slow(1400.0, &Fluid::default()) - 20.0).abs() < 0.01);
    }
}
