//! Decides where each strand lies: in a bundle, or along the line.
//!
//! Slots are numbered through the tiles of bundles first, and then along the line.

use crate::block::{LANES, OWNED, TILE_BLOCKS, TILE_SLOTS};

/// Eight strands make a bundle if their cells fill this share of it.
const LEAST_FILL: f64 = 0.8;

/// Strands look for their like among this many in a row first. Files list pipes roughly by place,
/// so the ports of a node then lie close together in memory.
const DISTRICT: usize = 2048;

/// What deciding needs to know of a strand.
#[derive(Debug, Clone, Copy)]
pub struct StrandSize {
    /// Its cells; at least one.
    pub cells: usize,
    /// Whether it may lie in a bundle. It may not if it has [`Laws`](crate::Laws), which are shown
    /// their cells in one run, or unless the scheme [takes bundles](crate::Scheme::takes_bundles).
    pub may_bundle: bool,
}

impl StrandSize {
    /// Whether it may lie in a bundle, and fits in a tile between two blocks of gaps.
    pub fn suits_a_bundle(self) -> bool {
        self.may_bundle && self.cells + 2 <= TILE_BLOCKS
    }
}

/// Where a strand lies.
#[derive(Debug, Clone, Copy, Default)]
pub struct Berth {
    /// The slot of its first cell, which is also the index of its first face.
    pub first: usize,
    /// The slots from a cell to the next.
    pub pitch: usize,
    /// The ports of its two ends.
    pub ports: [usize; 2],
}

/// A cell at an end of a strand.
#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    /// Within its tile.
    pub slot: usize,
    pub last: bool,
}

/// A tile's share of the slots, halos included.
#[derive(Debug)]
pub(crate) struct Extent {
    pub start: usize,
    pub blocks: usize,
    pub bundled: bool,
    /// In the order of their ports, which come eight at a time.
    pub ends: Vec<End>,
}

/// Finds the tile of a slot.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tiling {
    bundled_tiles: usize,
}

impl Tiling {
    /// The tile that owns a slot, and the slot's index within it.
    #[inline]
    pub fn owner(self, slot: usize) -> (usize, usize) {
        let Some(along) = slot.checked_sub(self.bundled_tiles * TILE_SLOTS) else {
            return (slot / TILE_SLOTS, slot % TILE_SLOTS);
        };
        let tile = (along - LANES) / OWNED;
        (self.bundled_tiles + tile, along - tile * OWNED)
    }
}

/// Where every strand lies.
#[derive(Debug)]
pub struct Arrangement {
    berths: Vec<Berth>,
    order: Vec<usize>,
    pub(crate) extents: Vec<Extent>,
    pub(crate) tiling: Tiling,
}

impl Arrangement {
    /// Bundles the strands that have seven others of about their length, and lines up the rest.
    pub fn new(strands: &[StrandSize]) -> Self {
        let mut arrangement = Self {
            berths: vec![Berth::default(); strands.len()],
            order: Vec::with_capacity(strands.len()),
            extents: Vec::new(),
            tiling: Tiling { bundled_tiles: 0 },
        };
        let mut short: Vec<_> =
            (0..strands.len()).filter(|&index| strands[index].suits_a_bundle()).collect();
        let mut left_over = Vec::new();
        for district in short.chunks_mut(DISTRICT) {
            left_over.extend(arrangement.bundle_alike(district, strands));
        }
        arrangement.bundle_alike(&mut left_over, strands);
        arrangement.line_up(strands);
        arrangement.number_ports(strands);
        arrangement
    }

    /// Where a strand lies.
    pub fn berth(&self, strand: usize) -> Berth {
        self.berths[strand]
    }

    /// The order in which the strands must be laid.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// Bundles as many of `some` strands as it can, and returns the others.
    fn bundle_alike(&mut self, some: &mut [usize], strands: &[StrandSize]) -> Vec<usize> {
        some.sort_by_key(|&index| std::cmp::Reverse(strands[index].cells));
        let (mut rest, mut others) = (&some[..], Vec::new());
        while let Some(eight) = rest.first_chunk::<LANES>() {
            let cells = eight.map(|index| strands[index].cells);
            if cells.iter().sum::<usize>() as f64 >= LEAST_FILL * (LANES * cells[0]) as f64 {
                self.bundle(eight, cells);
                rest = &rest[LANES..];
            } else {
                others.push(rest[0]);
                rest = &rest[1..];
            }
        }
        others.extend(rest);
        others
    }

    /// Adds a bundle, whose longest strand is its first. Ports count within the tile for now.
    fn bundle(&mut self, strands: &[usize; LANES], cells: [usize; LANES]) {
        if self.extents.last().is_none_or(|tile| tile.blocks + cells[0] + 1 > TILE_BLOCKS) {
            let start = self.extents.len() * TILE_SLOTS;
            self.extents.push(Extent { start, blocks: 1, bundled: true, ends: Vec::new() });
            self.tiling.bundled_tiles += 1;
        }
        let tile = &mut self.extents[self.tiling.bundled_tiles - 1];
        let first = tile.blocks * LANES;
        for (lane, &strand) in strands.iter().enumerate() {
            let ports = [0, LANES].map(|offset| tile.ends.len() + offset + lane);
            self.berths[strand] = Berth { first: tile.start + first + lane, pitch: LANES, ports };
        }
        let last = |lane: usize| first + (cells[lane] - 1) * LANES + lane;
        tile.ends.extend((0..LANES).map(|lane| End { slot: first + lane, last: false }));
        tile.ends.extend((0..LANES).map(|lane| End { slot: last(lane), last: true }));
        tile.blocks += cells[0] + 1;
        self.order.extend(strands);
    }

    /// Lays the strands that have no berth yet end to end, between two blocks of gaps.
    fn line_up(&mut self, strands: &[StrandSize]) {
        let lined: Vec<_> = (0..strands.len()).filter(|&i| self.berths[i].pitch == 0).collect();
        let slots: usize = lined.iter().map(|&index| strands[index].cells + 1).sum();
        let (start, blocks) = (self.extents.len() * TILE_SLOTS, slots.div_ceil(LANES) + 2);
        self.extents.extend((0..slots).step_by(OWNED).map(|offset| Extent {
            start: start + offset,
            blocks: (blocks - offset / LANES).min(TILE_BLOCKS),
            bundled: false,
            ends: Vec::new(),
        }));
        let mut first = start + LANES;
        for strand in lined {
            let ports = [(first, false), (first + strands[strand].cells - 1, true)].map(|end| {
                let (tile, slot) = self.tiling.owner(end.0);
                self.extents[tile].ends.push(End { slot, last: end.1 });
                self.extents[tile].ends.len() - 1
            });
            self.berths[strand] = Berth { first, pitch: 1, ports };
            self.order.push(strand);
            first += strands[strand].cells + 1;
        }
    }

    /// Makes the ports count through all the tiles.
    fn number_ports(&mut self, strands: &[StrandSize]) {
        let mut count = 0;
        let take = |tile: &Extent| {
            let next = count + tile.ends.len().next_multiple_of(LANES);
            std::mem::replace(&mut count, next)
        };
        let starts: Vec<_> = self.extents.iter().map(take).collect();
        for (berth, strand) in self.berths.iter_mut().zip(strands) {
            for (port, cell) in berth.ports.iter_mut().zip([0, strand.cells - 1]) {
                *port += starts[self.tiling.owner(berth.first + cell * berth.pitch).0];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn like_strands_are_bundled_and_no_two_share_a_slot_or_a_port() {
        let cells = (0..400).map(|index| 1 + index * 7 % 23).chain([200, 5000]);
        let strands: Vec<_> = cells.map(|cells| StrandSize { cells, may_bundle: true }).collect();
        let arrangement = Arrangement::new(&strands);
        let (mut slots, mut ports) = (Vec::new(), Vec::new());
        for (berth, strand) in arrangement.berths.iter().zip(&strands) {
            assert!(strand.cells < 200 || berth.pitch == 1);
            slots.extend((0..=strand.cells).map(|face| berth.first + face * berth.pitch));
            ports.extend(berth.ports);
        }
        assert!(arrangement.berths.iter().filter(|berth| berth.pitch == LANES).count() > 380);
        for mut taken in [slots, ports] {
            taken.sort_unstable();
            assert!(taken.windows(2).all(|pair| pair[0] < pair[1]));
        }
    }
}
