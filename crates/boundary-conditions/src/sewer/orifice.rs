//! An orifice in a wall or a floor, which is a weir until the water covers it.

use std::f64::consts::PI;

use kinepipe_plugin::{DeviceType, Error, Parameter, Parameters, Result};

use super::law::{self, Law, Levels, share_of_full, villemonte};

/// C in Q = C L √(2g) h^1.5 over the sharp rim of a hole in the floor.
const RIM: f64 = 0.414;

pub(super) fn declare() -> DeviceType {
    let size = |name, help| Parameter::number(name, "m", help).above(0.0).optional();
    let parameters = [
        size("diameter", "the bore of a round orifice"),
        size("width", "the width of a rectangular one"),
        size("height", "its height"),
        Parameter::number("coefficient", "", "the discharge coefficient")
            .at_least(0.0)
            .default(0.61),
        Parameter::flag("in_floor", "whether it lies flat, in place of upright").default(false),
    ];
    let about = ["orifice", "An orifice, free or drowned, which is a weir until it is covered."];
    law::declare(about, ["sill", "the elevation of its lowest edge"], parameters, Orifice::new)
}

struct Orifice {
    /// None if it is round.
    width: Option<f64>,
    height: f64,
    coefficient: f64,
    in_floor: bool,
}

impl Orifice {
    fn new(parameters: &Parameters) -> Result<Self> {
        let width = parameters.optional_number("width")?;
        let sizes =
            (parameters.optional_number("diameter")?, parameters.optional_number("height")?);
        let ((Some(height), None, None) | (None, Some(height), Some(_))) =
            (sizes.0, sizes.1, width)
        else {
            return Err(Error::new("give the orifice a `diameter`, or a `width` and a `height`"));
        };
        let (coefficient, in_floor) =
            (parameters.number("coefficient")?, parameters.flag("in_floor")?);
        Ok(Self { width, height, coefficient, in_floor })
    }

    /// The area and the perimeter that a slide leaves open.
    fn uncovered(&self, opening: f64) -> (f64, f64) {
        let height = opening * self.height;
        if let Some(width) = self.width {
            return (width * height, 2.0 * (width + height));
        }
        let angle = 2.0 * opening.min(1.0).sqrt().asin();
        let area = self.height * self.height * (angle - angle.sin() * angle.cos()) / 4.0;
        (area, self.height * (angle + angle.sin()).min(PI))
    }
}

impl Law for Orifice {
    fn discharge(&self, levels: Levels, opening: f64, gravity: f64) -> f64 {
        let ((area, perimeter), height) = (self.uncovered(opening), opening * self.height);
        let jet = |head: f64| self.coefficient * area * (2.0 * gravity * head).sqrt();
        let Levels { upstream, downstream, .. } = levels;
        if self.in_floor {
            let weir = RIM * perimeter * upstream * (2.0 * gravity * upstream).sqrt();
            return jet(upstream - downstream.max(0.0)).min(weir * villemonte(levels, 1.5));
        }
        let free = jet(0.5 * height) * (upstream / height).min(1.0).powf(1.5);
        free * share_of_full(levels, height, || villemonte(levels, 1.5))
    }

    fn flap_area(&self, _levels: Levels, opening: f64) -> Option<f64> {
        Some(self.uncovered(opening).0)
    }
}
