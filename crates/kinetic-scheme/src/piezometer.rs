//! Reads the head within one cell, again and again.

use crate::Power;
use crate::block::LANES;
use crate::tile::Tile;

/// A place within a cell, with the constants of its head in metres. The head runs straight between
/// those that the cell offers its two faces.
#[derive(Debug, Clone, Copy)]
pub struct Piezometer {
    pub(crate) tile: usize,
    slot: usize,
    /// 1/2gS².
    kinetic: f64,
    /// c²/g.
    stiffness: f64,
    level: f64,
    /// The factor from the loss of half the cell, g hf, to the head here.
    loss_share: f64,
    power: f64,
    quadratic: f64,
}

impl Piezometer {
    /// The one that is `share` of the way from the left face of a tile's `slot`.
    pub(crate) fn new(
        tiles: &[Tile],
        (tile, slot): (usize, usize),
        share: f64,
        gravity: f64,
    ) -> Self {
        let geometry = &tiles[tile].geometry;
        let ((shape, lane), station) = (geometry.at(slot), geometry.station(slot, gravity));
        Self {
            tile,
            slot,
            kinetic: 0.5 / (gravity * station.area.powi(2)),
            stiffness: shape.stiffness[lane] / gravity,
            level: station.level,
            loss_share: (1.0 - 2.0 * share) / gravity,
            power: shape.power[lane],
            quadratic: shape.quadratic[lane],
        }
    }

    #[inline]
    pub(crate) fn read(&self, tile: &Tile, power: &Power) -> f64 {
        let (block, lane) = (&tile.cells[self.slot / LANES], self.slot % LANES);
        let (e, q) = (block.compression[lane], block.discharge[lane]);
        // As in the vector kernel, e = A/S − 1 and ln(1 + e) = 2 atanh s.
        let (s, flux) = (e / (2.0 + e), q / (1.0 + e));
        let square = s * s;
        let series =
            2.0 + square * (2.0 / 3.0) + square * square * (2.0 / 5.0 + square * (2.0 / 7.0));
        let given = tile.losses.as_ref().map_or(0.0, |losses| losses.loss[self.slot]);
        let loss = q * (self.power * power.of(q) + self.quadratic * q.abs()) + given;
        self.level
            + self.kinetic * flux * flux
            + self.stiffness * s * series
            + self.loss_share * loss
    }
}
