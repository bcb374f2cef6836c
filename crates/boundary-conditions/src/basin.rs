//! The volume of a tank against its level.

use kinepipe_plugin::Table;

/// A stretch over which the area is linear in the level.
#[derive(Debug, Clone, Copy)]
struct Layer {
    level: f64,
    volume: f64,
    area: f64,
    widening: f64,
}

/// A tank's shape, from its floor up.
#[derive(Debug, Clone, Default)]
pub(crate) struct Basin {
    layers: Vec<Layer>,
}

impl Basin {
    /// `area` is above zero, and given against elevation.
    pub(crate) fn new(area: &Table, floor: f64) -> Self {
        let layer = |level, volume| Layer {
            level,
            volume,
            area: area.at(level),
            widening: area.slope(level),
        };
        let mut basin = Self { layers: vec![layer(floor, 0.0)] };
        for &[level, _] in area.points().iter().filter(|point| point[0] > floor) {
            basin.layers.push(layer(level, basin.volume_at(level)));
        }
        basin
    }

    /// The water below a level that is at or above the floor, m³.
    pub(crate) fn volume_at(&self, level: f64) -> f64 {
        let layer = self.layer(|layer| layer.level <= level);
        let depth = level - layer.level;
        layer.volume + depth * (layer.area + 0.5 * layer.widening * depth)
    }

    /// The level of a volume, and its derivative in the volume. It stops at the floor.
    pub(crate) fn level_at(&self, volume: f64) -> (f64, f64) {
        let layer = self.layer(|layer| layer.volume <= volume);
        if volume < 0.0 {
            return (layer.level, 0.0);
        }
        let above = volume - layer.volume;
        let area = (layer.area * layer.area + 2.0 * layer.widening * above).max(0.0).sqrt();
        (layer.level + 2.0 * above / (layer.area + area), 1.0 / area)
    }

    fn layer(&self, is_below: impl Fn(&Layer) -> bool) -> Layer {
        self.layers[self.layers.partition_point(is_below).saturating_sub(1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_funnel_under_a_chamber_holds_its_geometric_volume() {
        let area = Table::new([[10.0, 2.0], [14.0, 6.0], [14.0, 50.0]]).unwrap();
        let basin = Basin::new(&area, 9.0);
        for (level, volume) in [(9.5, 1.0), (12.0, 8.0), (14.0, 18.0), (15.0, 68.0)] {
            assert!((basin.volume_at(level) - volume).abs() < 1e-12);
            assert!((basin.level_at(volume).0 - level).abs() < 1e-12);
        }
        assert_eq!(basin.level_at(-3.0), (9.0, 0.0));
    }
}
