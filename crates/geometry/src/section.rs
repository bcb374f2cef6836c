use std::f64::consts::PI;
use std::fmt::Debug;

use kinepipe_plugin::Table;

use crate::outline;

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
pub trait Section: Debug + Send + Sync {
    /// The section `x` metres along the axis.
    fn at(&self, x: f64) -> CrossSection;

    /// The places between which the section varies smoothly; none if it is uniform.
    fn knots(&self) -> Vec<f64>;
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

impl Section for Circle {
    fn at(&self, x: f64) -> CrossSection {
        let (area, diameter) = match self {
            Self::Diameter(diameter) => (PI / 4.0 * diameter.at(x).powi(2), diameter.at(x)),
            Self::Area(area) => (area.at(x), (4.0 * area.at(x) / PI).sqrt()),
        };
        CrossSection { area, perimeter: PI * diameter, centroid: 0.0 }
    }

    fn knots(&self) -> Vec<f64> {
        let (Self::Diameter(table) | Self::Area(table)) = self;
        knots_of(&[table])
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
}

/// A fixed outline, laid out by its invert, whose size varies.
#[derive(Debug, Clone)]
pub struct Scaled {
    outline: CrossSection,
    scale: Table,
}

impl Scaled {
    /// The standard egg, two thirds as wide as it is high, narrow end down.
    pub fn egg(height: Table) -> Self {
        Self { outline: outline::egg(), scale: height }
    }

    /// The standard horseshoe, as wide as it is high.
    pub fn horseshoe(height: Table) -> Self {
        Self { outline: outline::horseshoe(), scale: height }
    }

    /// A symmetric outline given by its width against height above the axis, times `scale`.
    ///
    /// `None` if it encloses no area.
    pub fn tabulated(widths: &Table, scale: Table) -> Option<Self> {
        let outline = outline::polygon(widths.points());
        (outline.area > 0.0).then_some(Self { outline, scale })
    }
}

impl Section for Scaled {
    fn at(&self, x: f64) -> CrossSection {
        let scale = self.scale.at(x);
        CrossSection {
            area: self.outline.area * scale * scale,
            perimeter: self.outline.perimeter * scale,
            centroid: self.outline.centroid * scale,
        }
    }

    fn knots(&self) -> Vec<f64> {
        knots_of(&[&self.scale])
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
