//! A section against depth, as a table that can be read by area too.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use kinepipe_geometry::Section;

/// The layers of a table. They are thinnest at floor and crown, where the width changes fastest.
const LAYERS: usize = 96;
const HINTS: usize = 128;

/// The section up to one depth. The area is linear in the depth from here to the next row.
#[derive(Debug, Clone, Copy)]
struct Row {
    depth: f64,
    area: f64,
    /// d depth / d area, up to the next row.
    rise: f64,
    moment: f64,
    perimeter: f64,
    /// The discharge over √g, and the specific energy, at which this depth is critical.
    critical_discharge: f64,
    critical_energy: f64,
}

#[derive(Debug)]
pub(crate) struct Shape {
    pub height: f64,
    /// S, the area up to the crown or the banks.
    pub area: f64,
    pub is_open: bool,
    /// The last row's layer goes on for ever.
    rows: Vec<Row>,
    /// The row at which to start looking for an area, by √(A/S).
    hints: [u8; HINTS],
}

/// What some area of water fills.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Filled {
    pub depth: f64,
    /// The first moment about the surface, m³.
    pub moment: f64,
    pub perimeter: f64,
}

impl Shape {
    fn new(section: &dyn Section, x: f64, height: f64, is_open: bool) -> Option<Self> {
        let within = (0..=LAYERS).map(|row| 0.5 * (1.0 - (PI * row as f64 / LAYERS as f64).cos()));
        let above = (1..=24).filter(|_| is_open).map(|row| 1.25_f64.powi(row));
        let mut rows = Vec::<Row>::new();
        for depth in within.chain(above).map(|share| share * height) {
            let wetted = section.wetted(x, depth)?;
            let (area, perimeter) = (wetted.area, wetted.perimeter);
            let (critical_discharge, critical_energy) = (0.0, 0.0);
            let mut row = Row {
                depth,
                area,
                rise: 0.0,
                moment: 0.0,
                perimeter,
                critical_discharge,
                critical_energy,
            };
            if let Some(below) = rows.last_mut() {
                // A layer of no width holds nothing.
                if area <= below.area {
                    continue;
                }
                below.rise = (depth - below.depth) / (area - below.area);
                row.rise = below.rise;
                row.moment = below.moment + 0.5 * (area + below.area) * (depth - below.depth);
                let mean_depth = area / wetted.width.max(0.25 / below.rise);
                row.critical_discharge = below.critical_discharge.max(area * mean_depth.sqrt());
                row.critical_energy = below.critical_energy.max(depth + 0.5 * mean_depth);
            }
            (row.area + row.perimeter + row.critical_energy).is_finite().then_some(())?;
            rows.push(row);
        }
        let area = section.wetted(x, height)?.area;
        let hints = std::array::from_fn(|hint| {
            let least = area * (hint as f64 / HINTS as f64).powi(2);
            rows.partition_point(|row| row.area <= least).saturating_sub(1) as u8
        });
        (rows.len() > 1).then_some(Self { height, area, is_open, rows, hints })
    }

    #[inline]
    fn row(&self, area: f64) -> usize {
        let hint = ((area / self.area).sqrt() * HINTS as f64) as usize;
        let mut row = usize::from(self.hints[hint.min(HINTS - 1)]);
        while self.rows.get(row + 1).is_some_and(|next| next.area <= area) {
            row += 1;
        }
        row
    }

    /// The depth of an area that is not negative, and its derivative.
    #[inline]
    pub fn depth(&self, area: f64) -> (f64, f64) {
        let row = &self.rows[self.row(area)];
        (row.depth + (area - row.area) * row.rise, row.rise)
    }

    #[inline]
    pub fn filled(&self, area: f64) -> Filled {
        let index = self.row(area);
        let row = &self.rows[index];
        let above = (area - row.area) * row.rise;
        let more = self.rows.get(index + 1).map_or(0.0, |next| {
            (next.perimeter - row.perimeter) * above / (next.depth - row.depth)
        });
        Filled {
            depth: row.depth + above,
            moment: row.moment + 0.5 * (area + row.area) * above,
            perimeter: row.perimeter + more,
        }
    }

    /// The area up to a depth, and the width there.
    pub fn area_and_width(&self, depth: f64) -> (f64, f64) {
        if depth >= self.height && !self.is_open {
            return (self.area, 0.0);
        }
        let row = &self.rows[self.rows.partition_point(|row| row.depth <= depth).max(1) - 1];
        (row.area + (depth - row.depth).max(0.0) / row.rise, row.rise.recip())
    }

    /// The critical depth of a discharge, or the crown if that is lower.
    pub fn critical_depth(&self, discharge: f64, gravity: f64) -> f64 {
        self.depth_at(discharge.abs() / gravity.sqrt(), |row| row.critical_discharge)
    }

    /// The depth at which a specific energy passes the most.
    pub fn choking_depth(&self, energy: f64) -> f64 {
        self.depth_at(energy, |row| row.critical_energy)
    }

    fn depth_at(&self, value: f64, column: impl Fn(&Row) -> f64) -> f64 {
        let next = self.rows.partition_point(|row| column(row) <= value).max(1);
        let below = &self.rows[next - 1];
        self.rows.get(next).map_or(below.depth, |above| {
            let share = (value - column(below)) / (column(above) - column(below));
            below.depth + share * (above.depth - below.depth)
        })
    }

    /// About what it carries when nearly full and critical, m³/s.
    pub fn usual_discharge(&self, gravity: f64) -> f64 {
        self.area * (gravity * self.height).sqrt()
    }
}

/// One table for all sections that are alike, so that a network's tables stay in the cache.
#[derive(Default)]
pub(crate) struct Shapes(HashMap<Vec<u64>, Arc<Shape>>);

impl Shapes {
    /// `None` if the section is known only when full.
    pub fn at(&mut self, section: &dyn Section, x: f64) -> Option<Arc<Shape>> {
        let extent = section.extent(x).filter(|extent| extent.height.is_normal())?;
        let mut key = vec![extent.height.to_bits(), u64::from(extent.open)];
        for part in 1..=8 {
            let wetted = section.wetted(x, extent.height * f64::from(part) / 8.0)?;
            key.extend([wetted.area, wetted.perimeter].map(f64::to_bits));
        }
        if let Some(known) = self.0.get(&key) {
            return Some(known.clone());
        }
        let shape = Arc::new(Shape::new(section, x, extent.height, extent.open)?);
        self.0.insert(key, shape.clone());
        Some(shape)
    }
}

#[cfg(test)]
mod tests {
    use kinepipe_geometry::{Circle, Rectangle};

    use super::*;

    #[test]
    fn a_half_full_circle_has_its_depth_moment_and_perimeter() {
        let shape = Shapes::default().at(&Circle::Diameter(2.0.into()), 0.0).unwrap();
        let half = shape.filled(PI / 2.0);
        let off = [half.depth - 1.0, half.moment - 2.0 / 3.0, half.perimeter - PI];
        assert!(off.iter().all(|off| off.abs() < 3e-4), "{half:?}");
    }

    #[test]
    fn a_box_is_critical_at_two_thirds_of_the_energy_or_at_its_roof() {
        let section = Rectangle { width: 2.0.into(), height: 1.0.into() };
        let shape = Shapes::default().at(&section, 0.0).unwrap();
        assert!((shape.choking_depth(0.9) - 0.6).abs() < 1e-9);
        assert_eq!(shape.choking_depth(4.0), 1.0);
        assert!((shape.critical_depth(2.0, 9.81) - 9.81_f64.powf(-1.0 / 3.0)).abs() < 1e-4);
    }
}
