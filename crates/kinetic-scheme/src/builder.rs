//! Lays cells into a row.

use std::ops::Range;
use std::sync::Arc;

use kinepipe_plugin::Fluid;

use crate::block::{LANES, OWNED, TILE_SLOTS};
use crate::draft::{Draft, Slot};
use crate::envelope::Record;
use crate::laws::Batch;
use crate::row::Rules;
use crate::three_speed::Power;
use crate::tile::{Joint, Tile};
use crate::{Arrangement, Cell, Face, Laws, Reading, Remark, Row, Scheme};

/// Builds a [`Row`] strand by strand, in the arrangement's order: [`open`](Self::open), cells,
/// [`close`](Self::close).
pub struct RowBuilder<'a> {
    arrangement: &'a Arrangement,
    rules: Rules,
    tiles: Vec<Tile>,
    draft: Draft,
    next_slot: usize,
    pitch: usize,
    joints: Vec<Joint>,
    laws: Vec<(usize, Laws)>,
    taps: Vec<usize>,
    watched: Vec<Range<usize>>,
}

impl<'a> RowBuilder<'a> {
    /// An empty row. `power` holds the n of [`Cell::power`].
    pub fn new(
        arrangement: &'a Arrangement,
        scheme: Box<dyn Scheme>,
        fluid: Fluid,
        cavitation: bool,
        power: Arc<Power>,
    ) -> Self {
        Self {
            arrangement,
            rules: Rules { scheme, power, fluid, cavitation },
            tiles: Vec::with_capacity(arrangement.extents.len()),
            draft: Draft::new(fluid.gravity),
            next_slot: 0,
            pitch: 1,
            joints: Vec::new(),
            laws: Vec::new(),
            taps: Vec::new(),
            watched: Vec::new(),
        }
    }

    /// The slot that the next cell takes, which is also the index of its left face.
    pub fn next_slot(&self) -> usize {
        self.next_slot
    }

    /// The slots from a cell of the open strand to the next.
    pub fn pitch(&self) -> usize {
        self.pitch
    }

    /// Starts a strand at a node.
    pub fn open(&mut self, strand: usize, node: usize) {
        let berth = self.arrangement.berth(strand);
        (self.next_slot, self.pitch) = (berth.first, berth.pitch);
        self.slot(berth.first - berth.pitch).nodes[1] = Some(node as u32);
    }

    /// Adds a cell to the open strand.
    pub fn push(&mut self, cell: Cell) {
        *self.slot(self.next_slot) =
            Slot { cell: Some(cell), face: Some(cell.face), ..Slot::default() };
        self.next_slot += self.pitch;
    }

    /// Ends a pipe of this area within a strand, where the next one has another.
    pub fn join(&mut self, area: f64) {
        let kinetic = 0.5 / (area * area);
        self.joints.push(Joint { face: self.next_slot, kinetic, pressure: Record::EMPTY });
    }

    /// Ends the strand at a node.
    pub fn close(&mut self, node: usize, face: Face) {
        let gap = self.slot(self.next_slot);
        (gap.face, gap.nodes[0]) = (Some(face), Some(node as u32));
    }

    /// Puts the cells from slot `first` on under laws. They must lie along the line.
    pub fn govern(&mut self, first: usize, laws: Laws) {
        self.laws.push((first, laws));
    }

    /// Makes [`Row::reading`] work for a face.
    pub fn tap(&mut self, face: usize) {
        self.taps.push(face);
    }

    /// Makes [`Row::state`] work for these slots after every step.
    pub fn watch(&mut self, slots: Range<usize>) {
        self.watched.push(slots);
    }

    /// Finishes the row, at rest with these heads at the nodes, in up to `parts` parallel parts.
    pub fn build(
        mut self,
        time_step: f64,
        margin: f64,
        heads: &[f64],
        parts: usize,
    ) -> Result<Row, Remark> {
        for extent in &self.arrangement.extents[self.tiles.len()..] {
            self.tiles.push(self.draft.finish(extent));
        }
        self.place_readers();
        self.place_laws()?;
        let mut row = Row::new(self.rules, self.tiles, self.arrangement.tiling, parts);
        row.start(time_step, margin, heads)?;
        Ok(row)
    }

    /// A slot of the draft, once the tiles that lie wholly before it are finished.
    fn slot(&mut self, slot: usize) -> &mut Slot {
        loop {
            let extent = &self.arrangement.extents[self.tiles.len()];
            // A tile of the line waits for the face after its last slot.
            if slot - extent.start < TILE_SLOTS + usize::from(!extent.bundled) {
                return &mut self.draft.slots[slot - extent.start];
            }
            self.tiles.push(self.draft.finish(extent));
        }
    }

    fn place_readers(&mut self) {
        let (tiles, owner) = (&mut self.tiles, |slot| self.arrangement.tiling.owner(slot));
        for joint in &self.joints {
            let (tile, face) = owner(joint.face);
            tiles[tile].joints.push(Joint { face, ..*joint });
            tiles[tile].geometry.read(face);
        }
        for (tile, face) in self.taps.iter().map(|&face| owner(face)) {
            let tile = &mut tiles[tile];
            if tile.taps.iter().all(|tap| tap.0 != face) {
                tile.taps.push((face, Reading::default()));
            }
            tile.geometry.read(face);
            tile.eager = true;
        }
        for slots in &self.watched {
            let holders = &mut tiles[owner(slots.start).0..=owner(slots.end).0];
            holders.iter_mut().for_each(|tile| tile.eager = true);
        }
    }

    fn place_laws(&mut self) -> Result<(), Remark> {
        for (first, laws) in &self.laws {
            let mut site = 0;
            while site < laws.sites.len() {
                let (index, local) = self.arrangement.tiling.owner(first + site);
                let end = laws.sites.len().min(site + LANES + OWNED - local);
                let tile = &mut self.tiles[index];
                let batch = Batch::new(laws, site..end, local, &tile.cells[..], &self.rules.fluid)?;
                tile.batches.push(batch);
                site = end;
                if !laws.friction.is_empty() {
                    // The neighbours hold some of these cells in their halos.
                    let near = self.tiles.iter_mut().take(index + 2).skip(index.saturating_sub(1));
                    for tile in near.filter(|tile| !tile.geometry.bundled) {
                        tile.losses.get_or_insert_default();
                    }
                }
            }
        }
        Ok(())
    }
}
