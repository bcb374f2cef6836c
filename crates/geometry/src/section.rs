use std::f64::consts::PI;
use std::fmt::Debug;

use kinepipe_plugin::Table;

use crate::outline::{Outline, below_in_circle};
use crate::{Extent, Wetted};

/// A pipe's section at one place.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CrossSection {
    /// Area, m².
    pub area: f64,
    /// Wetted perimeter, m.
    pub perimeter: f64,
    /// How far the centroid lies above the axis, m.
    pub centroid: f64,
}

impl CrossSection {
    /// A section with this area, m², perimeter, m, and centroid above the axis, m.
    pub fn new(area: f64, perimeter: f64, centroid: f64) -> Self {
        Self { area, perimeter, centroid }
    }

    /// Four times the area over the perimeter, m.
    pub fn hydraulic_diameter(&self) -> f64 {
        4.0 * self.area / self.perimeter
    }

    /// The bore of the circle with this area, m.
    pub fn equivalent_diameter(&self) -> f64 {
        (4.0 * self.area / PI).sqrt()
    }
}

/// A section that may vary along the pipe.
///
/// One that gives [`extent`](Self::extent) and [`wetted`](Self::wetted) may run part full too.
pub trait Section: Debug + Send + Sync {
    /// The whole section `x` metres along the axis; of an open channel, up to its banks.
    fn at(&self, x: f64) -> CrossSection;

    /// The places between which the section varies smoothly; none if it is uniform.
    fn knots(&self) -> Vec<f64>;

    /// Its floor and height at `x`; `None` if it is known only when full.
    fn extent(&self, _x: f64) -> Option<Extent> {
        None
    }

    /// What water `depth` metres above the floor fills at `x`; `None` if it is known only when full.
    ///
    /// Any depth may be asked for: [`Extent::wetted`] deals with those outside the section.
    fn wetted(&self, _x: f64, _depth: f64) -> Option<Wetted> {
        None
    }
}

/// The abscissas of those tables that vary.
pub fn knots_of(tables: &[&Table]) -> Vec<f64> {
    let varying = tables.iter().filter(|table| !table.is_constant());
    varying.flat_map(|table| table.points().iter().map(|point| point[0])).collect()
}

/// A circle, laid out by its centre.
#[derive(Debug, Clone)]
pub enum Circle {
    /// The diameter is linear between pairs: a cone.
    Diameter(Table),
    /// The area is linear between pairs.
    Area(Table),
}

impl Circle {
    fn area_and_diameter(&self, x: f64) -> (f64, f64) {
        match self {
            Self::Diameter(diameter) => (PI / 4.0 * diameter.at(x).powi(2), diameter.at(x)),
            Self::Area(area) => (area.at(x), (4.0 * area.at(x) / PI).sqrt()),
        }
    }
}

impl Section for Circle {
    fn at(&self, x: f64) -> CrossSection {
        let (area, diameter) = self.area_and_diameter(x);
        CrossSection { area, perimeter: PI * diameter, centroid: 0.0 }
    }

    fn knots(&self) -> Vec<f64> {
        let (Self::Diameter(table) | Self::Area(table)) = self;
        knots_of(&[table])
    }

    fn extent(&self, x: f64) -> Option<Extent> {
        let diameter = self.area_and_diameter(x).1;
        Some(Extent::closed(-diameter / 2.0, diameter))
    }

    fn wetted(&self, x: f64, depth: f64) -> Option<Wetted> {
        let extent = self.extent(x)?;
        let diameter = extent.height;
        Some(extent.wetted(depth, |depth| below_in_circle(depth / diameter).scaled(diameter)))
    }
}

/// A rectangle, laid out by its centre.
#[derive(Debug, Clone)]
pub struct Rectangle {
    /// Width, m.
    pub width: Table,
    /// Height, m.
    pub height: Table,
}

impl Section for Rectangle {
    fn at(&self, x: f64) -> CrossSection {
        let (width, height) = (self.width.at(x), self.height.at(x));
        CrossSection { area: width * height, perimeter: 2.0 * (width + height), centroid: 0.0 }
    }

    fn knots(&self) -> Vec<f64> {
        knots_of(&[&self.width, &self.height])
    }

    fn extent(&self, x: f64) -> Option<Extent> {
        let height = self.height.at(x);
        Some(Extent::closed(-height / 2.0, height))
    }

    fn wetted(&self, x: f64, depth: f64) -> Option<Wetted> {
        let (width, extent) = (self.width.at(x), self.extent(x)?);
        Some(extent.wetted(depth, |depth| {
            let roof = if depth < extent.height { 0.0 } else { width };
            let perimeter = width + 2.0 * depth + roof;
            Wetted::new(width * depth, width, perimeter, width * depth * depth / 2.0)
        }))
    }
}

/// An open channel with straight banks, laid out by its floor: a rectangle, trapezoid or triangle.
#[derive(Debug, Clone)]
pub struct Channel {
    /// The width of the floor, m.
    pub width: Table,
    /// The height of the banks, m.
    pub height: Table,
    /// How far each bank leans out for each metre that it rises.
    pub side_slope: Table,
}

impl Channel {
    fn below(&self, x: f64, depth: f64) -> Wetted {
        let (floor, slope) = (self.width.at(x), self.side_slope.at(x));
        let perimeter = floor + 2.0 * depth * slope.hypot(1.0);
        Wetted::new(0.0, floor, floor, 0.0).raised(depth, floor + 2.0 * slope * depth, perimeter)
    }
}

impl Section for Channel {
    fn at(&self, x: f64) -> CrossSection {
        let height = self.height.at(x);
        self.below(x, height).as_full(Extent::open(0.0, height))
    }

    fn knots(&self) -> Vec<f64> {
        knots_of(&[&self.width, &self.height, &self.side_slope])
    }

    fn extent(&self, x: f64) -> Option<Extent> {
        Some(Extent::open(0.0, self.height.at(x)))
    }

    fn wetted(&self, x: f64, depth: f64) -> Option<Wetted> {
        Some(self.extent(x)?.wetted(depth, |depth| self.below(x, depth)))
    }
}

/// A fixed outline, laid out by its invert, whose size varies.
#[derive(Debug, Clone)]
pub struct Scaled {
    outline: Outline,
    full: CrossSection,
    scale: Table,
}

impl Scaled {
    fn new(outline: Outline, scale: Table) -> Self {
        Self { full: outline.full(), outline, scale }
    }

    /// The standard egg, two thirds as wide as it is high, narrow end down.
    pub fn egg(height: Table) -> Self {
        Self::new(Outline::egg(), height)
    }

    /// The standard horseshoe, as wide as it is high.
    pub fn horseshoe(height: Table) -> Self {
        Self::new(Outline::horseshoe(), height)
    }

    /// A symmetric outline given by its width against height above the axis, times `scale`.
    /// A lopsided one gives its wetted `perimeters` too, which are read at the same heights.
    ///
    /// `None` if it encloses no area.
    pub fn tabulated(
        widths: &Table,
        perimeters: Option<&Table>,
        open: bool,
        scale: Table,
    ) -> Option<Self> {
        let section = Self::new(Outline::polygon(widths.points(), perimeters, open), scale);
        (section.full.area > 0.0).then_some(section)
    }
}

impl Section for Scaled {
    fn at(&self, x: f64) -> CrossSection {
        let scale = self.scale.at(x);
        CrossSection {
            area: self.full.area * scale * scale,
            perimeter: self.full.perimeter * scale,
            centroid: self.full.centroid * scale,
        }
    }

    fn knots(&self) -> Vec<f64> {
        knots_of(&[&self.scale])
    }

    fn extent(&self, x: f64) -> Option<Extent> {
        let (unit, scale) = (self.outline.extent(), self.scale.at(x));
        Some(Extent { floor: unit.floor * scale, height: unit.height * scale, ..unit })
    }

    fn wetted(&self, x: f64, depth: f64) -> Option<Wetted> {
        let (extent, scale) = (self.extent(x)?, self.scale.at(x));
        let top = self.outline.extent().height;
        // By way of the fraction, so that the crown is met exactly.
        let within = |depth| self.outline.wetted(depth / extent.height * top).scaled(scale);
        Some(extent.wetted(depth, within))
    }
}

/// Any shape, known by its properties along the pipe, as from a tunnel survey.
#[derive(Debug, Clone)]
pub struct Measured {
    /// Area, m².
    pub area: Table,
    /// Wetted perimeter, m.
    pub perimeter: Table,
    /// How far the centroid lies above the axis, m.
    pub centroid: Table,
}

impl Section for Measured {
    fn at(&self, x: f64) -> CrossSection {
        CrossSection {
            area: self.area.at(x),
            perimeter: self.perimeter.at(x),
            centroid: self.centroid.at(x),
        }
    }

    fn knots(&self) -> Vec<f64> {
        knots_of(&[&self.area, &self.perimeter, &self.centroid])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(width: f64, side_slope: f64) -> Channel {
        Channel { width: width.into(), height: 2.0.into(), side_slope: side_slope.into() }
    }

    #[test]
    fn a_trapezoid_has_its_textbook_properties_and_upright_walls_above_its_banks() {
        let canal = channel(3.0, 0.75);
        assert_eq!(canal.wetted(0.0, 1.0), Some(Wetted::new(3.75, 4.5, 5.5, 1.75)));
        assert_eq!(canal.wetted(0.0, 3.0), Some(Wetted::new(15.0, 6.0, 10.0, 20.0)));
    }

    #[test]
    fn every_shape_fills_to_its_full_section_with_width_area_and_moment_in_step() {
        let widths = Table::new([[-1.0, 0.5], [0.0, 2.0], [0.7, 1.0]]).unwrap();
        let size = || Table::new([[0.0, 1.0], [10.0, 3.0]]).unwrap();
        let shapes: [&dyn Section; 8] = [
            &Circle::Area(size()),
            &Rectangle { width: 2.0.into(), height: size() },
            &Scaled::egg(size()),
            &Scaled::horseshoe(size()),
            &Scaled::tabulated(&widths, None, false, size()).unwrap(),
            &Scaled::tabulated(&widths, None, true, size()).unwrap(),
            &channel(0.0, 1.5),
            &channel(2.0, 0.0),
        ];
        for shape in shapes {
            let (extent, full) = (shape.extent(3.0).unwrap(), shape.at(3.0));
            let at = |depth: f64| shape.wetted(3.0, depth).unwrap();
            let top = at(extent.height).as_full(extent);
            let off = [top.area - full.area, top.perimeter - full.perimeter];
            assert!(off[0].hypot(off[1]).hypot(top.centroid - full.centroid) < 1e-12, "{shape:?}");
            assert_eq!(at(-1.0).area, 0.0);
            for depth in (0..15).map(|part| (f64::from(part) + 0.5) / 10.0 * extent.height) {
                let (low, high) = (at(depth - 1e-6), at(depth + 1e-6));
                assert!(((high.area - low.area) / 2e-6 - at(depth).width).abs() < 1e-6);
                assert!(((high.moment - low.moment) / 2e-6 - at(depth).area).abs() < 1e-6);
            }
        }
    }
}
