//! A tile: about two thousand slots that stay in the cache and advance by themselves.
//!
//! A tile of bundles holds whole strands. A tile of the line carries a copy of the last block of
//! the tile before it and of the first block of the tile after it. With those halos it can take
//! four steps before it has to hear from its neighbours.

use std::ops::Range;

use crate::block::{Block, Blocks, LANES, Losses, TILE_BLOCKS, filled};
use crate::cavities::VapourBlock;
use crate::ends::{EndGroup, Gap};
use crate::envelope::{EnvelopeBlock, Reach, Record};
use crate::laws::Batch;
use crate::shape::Geometry;

/// The solution at a face, in the middle of the last step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reading {
    /// Total head, m.
    pub head: f64,
    /// Discharge along the row, m³/s.
    pub discharge: f64,
    /// Vapour, at the end of the step, m³.
    pub cavity: f64,
}

/// A face where the section jumps, so that the pipe on its left has a pressure of its own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Joint {
    pub face: usize,
    /// 1/2S² on the left.
    pub kinetic: f64,
    pub pressure: Record,
}

/// Where and when the pressure first fell to vapour.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Onset {
    /// When, s.
    pub time: f64,
    /// The face.
    pub face: usize,
    /// The cavity's volume after that step, m³.
    pub volume: f64,
}

/// Slots count from its own start, which on the line is that of its left halo.
pub(crate) struct Tile {
    /// Its first slot within the row.
    pub start: usize,
    pub geometry: Geometry,
    pub cells: Box<Blocks<Block>>,
    pub envelopes: Box<Blocks<EnvelopeBlock>>,
    pub vapour: Vec<VapourBlock>,
    pub gaps: Vec<Gap>,
    pub ends: Vec<EndGroup>,
    pub joints: Vec<Joint>,
    pub batches: Vec<Batch>,
    pub losses: Option<Box<Losses>>,
    /// Faces that somebody reads at every step.
    pub taps: Vec<(usize, Reading)>,
    /// Whether it must take each step as it comes.
    pub eager: bool,
    pub has_cavities: bool,
    /// Whether a face was below vapour pressure at the last step.
    pub near_vapour: bool,
    /// g times total head and pressure head.
    pub records: [Record; 2],
    pub largest_cavity: Record,
    pub onset: Option<Onset>,
}

impl Tile {
    pub fn new(start: usize, geometry: Geometry, gaps: Vec<Gap>, ends: Vec<EndGroup>) -> Self {
        Self {
            start,
            cells: filled(Block::default()),
            envelopes: filled(EnvelopeBlock::CLOSED),
            vapour: vec![VapourBlock::default(); geometry.blocks()],
            geometry,
            eager: !gaps.is_empty(),
            gaps,
            ends,
            joints: Vec::new(),
            batches: Vec::new(),
            losses: None,
            taps: Vec::new(),
            has_cavities: false,
            near_vapour: false,
            records: [Record::EMPTY; 2],
            largest_cavity: Record::EMPTY,
            onset: None,
        }
    }

    /// Its slots, halos aside.
    pub fn owned(&self) -> Range<usize> {
        let blocks = self.geometry.owned_blocks();
        blocks.start * LANES..blocks.end * LANES
    }

    pub fn port_count(&self) -> usize {
        self.ends.len() * LANES
    }

    /// Keeps the times of the extremes.
    #[inline]
    pub fn note(&mut self, reach: Reach, time: f64) {
        for (which, record) in self.records.iter_mut().enumerate() {
            record.note(reach.low[which], reach.high[which], time);
        }
    }

    /// Renews the halos between this tile and the next; their cavities too, if asked or needed.
    pub fn trade_halos(&mut self, next: &mut Self, with_vapour: bool) {
        if !self.geometry.bundled {
            let with_vapour = with_vapour || self.has_cavities || next.has_cavities;
            next.copy_block(0, self, TILE_BLOCKS - 2, with_vapour);
            self.copy_block(TILE_BLOCKS - 1, next, 1, with_vapour);
        }
    }

    fn copy_block(&mut self, halo: usize, owner: &Self, block: usize, with_vapour: bool) {
        self.cells[halo] = owner.cells[block];
        if let (Some(own), Some(given)) = (&mut self.losses, &owner.losses) {
            (own.loss.0[halo], own.damping.0[halo]) = (given.loss.0[block], given.damping.0[block]);
        }
        if with_vapour {
            self.vapour[halo] = owner.vapour[block];
            self.has_cavities |= self.vapour[halo].volume.iter().any(|&volume| volume > 0.0);
        }
    }
}
