//! A section that is part full.

use crate::CrossSection;

/// Where a section begins and ends, measured across the pipe.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// How far the floor lies above the axis, m: minus the radius for a circle.
    pub floor: f64,
    /// From the floor to the crown, or to the top of the banks, m.
    pub height: f64,
    /// Whether it has no roof, and so never runs full.
    pub open: bool,
}

impl Extent {
    /// That of a closed conduit.
    pub fn closed(floor: f64, height: f64) -> Self {
        Self { floor, height, open: false }
    }

    /// That of an open channel.
    pub fn open(floor: f64, height: f64) -> Self {
        Self { floor, height, open: true }
    }

    /// What lies below any `depth`, given `within`, which knows depths from 0 to the height.
    /// Above that an open channel has upright walls, and a closed conduit only gains pressure.
    pub fn wetted(&self, depth: f64, within: impl FnOnce(f64) -> Wetted) -> Wetted {
        let (below, rise) = (within(depth.max(0.0).min(self.height)), depth - self.height);
        if rise <= 0.0 {
            below
        } else if self.open {
            below.raised(rise, below.width, below.perimeter + 2.0 * rise)
        } else {
            Wetted { width: 0.0, moment: below.moment + below.area * rise, ..below }
        }
    }
}

/// The part of a section that lies below a water surface.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Wetted {
    /// Area, m².
    pub area: f64,
    /// The width of the surface, m: the area's derivative by depth.
    pub width: f64,
    /// Wetted perimeter, m. It takes in a flat roof once the water reaches it.
    pub perimeter: f64,
    /// The area's first moment about the surface, m³: its integral over depth.
    pub moment: f64,
}

impl Wetted {
    /// The part with this area, m², top width, m, perimeter, m, and first moment, m³.
    pub fn new(area: f64, width: f64, perimeter: f64, moment: f64) -> Self {
        Self { area, width, perimeter, moment }
    }

    /// With a layer `rise` deep on top, whose straight sides end `width` apart.
    pub(crate) fn raised(self, rise: f64, width: f64, perimeter: f64) -> Self {
        let area = self.area + rise * (self.width + width) / 2.0;
        let moment = self.moment + rise * (self.area + rise * (2.0 * self.width + width) / 6.0);
        Self { area, width, perimeter, moment }
    }

    pub(crate) fn scaled(self, scale: f64) -> Self {
        let Self { area, width, perimeter, moment } = self;
        Self::new(area * scale * scale, width * scale, perimeter * scale, moment * scale.powi(3))
    }

    /// The whole section, if this is what lies below the top of `extent`.
    pub(crate) fn as_full(self, extent: Extent) -> CrossSection {
        let centroid = extent.floor + extent.height - self.moment / self.area;
        CrossSection::new(self.area, self.perimeter, centroid)
    }
}
