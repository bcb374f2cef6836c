//! What water of a given depth fills in a symmetric outline, from its right half.

use std::f64::consts::FRAC_PI_2;

use kinepipe_plugin::Table;

use crate::{CrossSection, Extent, Wetted};

/// An arc of the right half, rising from angle `from` to angle `to` about `centre`.
#[derive(Debug, Clone)]
pub(crate) struct Arc {
    centre: [f64; 2],
    radius: f64,
    from: f64,
    to: f64,
}

/// A shape of fixed size.
#[derive(Debug, Clone)]
pub(crate) enum Outline {
    /// Arcs from the floor at 0 to the crown at 1.
    Arcs(Vec<Arc>),
    /// Straight sides between corners, each a depth and what lies below it.
    Polygon { extent: Extent, corners: Vec<(f64, Wetted)>, roof: f64 },
}

impl Outline {
    /// The egg of unit height: crown, side and invert radii of 1/3, 1 and 1/6.
    pub(crate) fn egg() -> Self {
        let joint = -(0.6_f64).asin();
        Self::Arcs(vec![
            Arc { centre: [0.0, 1.0 / 6.0], radius: 1.0 / 6.0, from: -FRAC_PI_2, to: joint },
            Arc { centre: [-2.0 / 3.0, 2.0 / 3.0], radius: 1.0, from: joint, to: 0.0 },
            Arc { centre: [0.0, 2.0 / 3.0], radius: 1.0 / 3.0, from: 0.0, to: FRAC_PI_2 },
        ])
    }

    /// The horseshoe of unit height: a crown of radius 1/2, sides and invert of radius 1.
    pub(crate) fn horseshoe() -> Self {
        let sweep = ((7.0_f64.sqrt() - 1.0) / 4.0).asin();
        Self::Arcs(vec![
            Arc { centre: [0.0, 1.0], radius: 1.0, from: -FRAC_PI_2, to: sweep - FRAC_PI_2 },
            Arc { centre: [-0.5, 0.5], radius: 1.0, from: -sweep, to: 0.0 },
            Arc { centre: [0.0, 0.5], radius: 0.5, from: 0.0, to: FRAC_PI_2 },
        ])
    }

    /// The polygon through [height, width] pairs, on a flat floor and, unless `open`, under a flat
    /// roof. `perimeters`, against the same heights, replace the polygon's own.
    pub(crate) fn polygon(widths: &[[f64; 2]], perimeters: Option<&Table>, open: bool) -> Self {
        let [floor, width] = widths[0];
        let mut corners = vec![(0.0, Wetted::new(0.0, width, width, 0.0))];
        for &[height, width] in &widths[1..] {
            let (depth, below) = corners[corners.len() - 1];
            let rise = height - floor - depth;
            let sides = 2.0 * rise.hypot((width - below.width) / 2.0);
            corners.push((height - floor, below.raised(rise, width, below.perimeter + sides)));
        }
        let (height, top) = corners[corners.len() - 1];
        let mut roof = if open { 0.0 } else { top.width };
        if let Some(perimeters) = perimeters {
            for (depth, corner) in &mut corners {
                corner.perimeter = perimeters.at(floor + *depth);
            }
            roof = 0.0;
        }
        Self::Polygon { extent: Extent { floor, height, open }, corners, roof }
    }

    pub(crate) fn extent(&self) -> Extent {
        match self {
            Self::Arcs(_) => Extent::closed(0.0, 1.0),
            Self::Polygon { extent, .. } => *extent,
        }
    }

    /// What lies below `depth`, which is from 0 to the height.
    pub(crate) fn wetted(&self, depth: f64) -> Wetted {
        match self {
            Self::Arcs(arcs) => below_in_arcs(arcs, depth),
            Self::Polygon { corners, roof, .. } => {
                let next = corners.partition_point(|corner| corner.0 <= depth).max(1);
                let (low, below) = corners[next - 1];
                let Some((high, above)) = corners.get(next) else {
                    return Wetted { perimeter: below.perimeter + roof, ..below };
                };
                let between =
                    |from: f64, to: f64| from + (to - from) * (depth - low) / (high - low);
                let perimeter = between(below.perimeter, above.perimeter);
                below.raised(depth - low, between(below.width, above.width), perimeter)
            }
        }
    }

    /// The whole outline.
    pub(crate) fn full(&self) -> CrossSection {
        let extent = self.extent();
        self.wetted(extent.height).as_full(extent)
    }
}

/// Integrates 2x dy for the area and 2xy dy for its moment about the floor along each arc.
fn below_in_arcs(arcs: &[Arc], depth: f64) -> Wetted {
    let (mut area, mut moment, mut perimeter, mut width) = (0.0, 0.0, 0.0, 0.0);
    for &Arc { centre: [x, y], radius, from, to } in arcs {
        let surface = ((depth - y) / radius).clamp(-1.0, 1.0).asin();
        if surface <= from {
            break;
        }
        let to = if depth < 1.0 { surface.min(to) } else { to };
        let over = |primitive: &dyn Fn(f64) -> f64| primitive(to) - primitive(from);
        let strip = over(&|a| radius * (2.0 * x * a.sin() + radius * (a + a.sin() * a.cos())));
        let offset = over(&|a| x * a.sin().powi(2) - 2.0 / 3.0 * radius * a.cos().powi(3));
        area += strip;
        moment += y * strip + radius * radius * offset;
        perimeter += 2.0 * radius * (to - from);
        width = 2.0 * (x + radius * to.cos());
    }
    Wetted::new(area.max(0.0), width, perimeter, (depth * area - moment).max(0.0))
}

/// What lies below `depth`, from 0 to 1, in the circle of unit diameter.
pub(crate) fn below_in_circle(depth: f64) -> Wetted {
    let angle = 2.0 * depth.sqrt().asin();
    let (sine, cosine) = (2.0 * (depth * (1.0 - depth)).sqrt(), 1.0 - 2.0 * depth);
    // The closed forms cancel to nothing in a film of water, where their series do not.
    let (area, moment) = if depth < 1e-4 {
        let area = depth * depth.sqrt();
        (area * (4.0 / 3.0 - 0.4 * depth), area * depth * (8.0 / 15.0 - 4.0 / 35.0 * depth))
    } else {
        let area = (angle - sine * cosine) / 4.0;
        (area, sine.powi(3) / 12.0 - area * cosine / 2.0)
    };
    Wetted::new(area, sine, angle, moment)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standard_shapes_have_their_handbook_area_and_hydraulic_radius() {
        let (egg, horseshoe) = (Outline::egg().full(), Outline::horseshoe().full());
        for (shape, area, radius) in [(egg, 0.5105, 0.1931), (horseshoe, 0.8293, 0.2538)] {
            assert!((shape.area - area).abs() < 1e-4, "{shape:?}");
            assert!((shape.hydraulic_diameter() / 4.0 - radius).abs() < 1e-4, "{shape:?}");
        }
    }

    #[test]
    fn a_triangle_has_its_centroid_a_third_of_the_way_up() {
        let triangle = Outline::polygon(&[[0.0, 8.0], [3.0, 0.0]], None, false).full();
        assert_eq!(triangle, CrossSection { area: 12.0, perimeter: 18.0, centroid: 1.0 });
    }

    #[test]
    fn the_egg_and_the_circle_fill_as_a_fine_polygon_drawn_round_them_does() {
        let half_egg = |y: f64| match y {
            y if y < 1.0 / 15.0 => (y / 3.0 - y * y).sqrt(),
            y if y < 2.0 / 3.0 => (1.0 - (y - 2.0 / 3.0).powi(2)).sqrt() - 2.0 / 3.0,
            y => (1.0 / 9.0 - (y - 2.0 / 3.0).powi(2)).max(0.0).sqrt(),
        };
        let drawn = |half_width: &dyn Fn(f64) -> f64| {
            let heights = (0..=9000).map(|index| f64::from(index) / 9000.0);
            let widths: Vec<_> = heights.map(|y| [y, 2.0 * half_width(y)]).collect();
            Outline::polygon(&widths, None, false)
        };
        let (egg, circle) = (drawn(&half_egg), drawn(&|y| (y - y * y).sqrt()));
        assert!((egg.full().centroid - Outline::egg().full().centroid).abs() < 1e-5);
        for depth in (0..=50).map(|part| f64::from(part) / 50.0) {
            for (drawn, exact) in [
                (egg.wetted(depth), Outline::egg().wetted(depth)),
                (circle.wetted(depth), below_in_circle(depth)),
            ] {
                let parts = |of: Wetted| [of.area, of.width, of.perimeter, of.moment];
                let near = parts(drawn).iter().zip(parts(exact)).all(|(a, b)| (a - b).abs() < 1e-5);
                assert!(near, "at {depth}: {drawn:?}, {exact:?}");
            }
        }
    }

    #[test]
    fn the_series_for_a_film_in_a_circle_meets_the_closed_form() {
        let (film, more) = (below_in_circle(1e-4 - 1e-16), below_in_circle(1e-4));
        assert!((film.area / more.area - 1.0).abs() < 1e-7);
        assert!((film.moment / more.moment - 1.0).abs() < 1e-6);
    }
}
