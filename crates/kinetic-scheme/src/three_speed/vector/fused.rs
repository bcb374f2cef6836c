//! A whole step in one sweep, for a tile that stays above vapour pressure.
//!
//! Each turn of the loop works on six different blocks, so that no stage waits for another, and
//! nothing but the new state is stored:
//!
//! ```text
//! block    i − 5     i − 4     i − 3       i − 2          i − 1       i
//!          update    limit     envelope    solve faces    relate    divide
//! ```

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::Power;
use super::extremes::{Extremes, SLACK, above, below, open};
use super::stages::{Divided, Intake, Related, Solved, given, load, state};
use crate::block::{Block, Blocks, Faces, Losses, TILE_BLOCKS};
use crate::cavities::VapourBlock;
use crate::envelope::EnvelopeBlock;
use crate::prefetch::Ahead;
use crate::scheme::{Attempt, Shortcut};
use crate::shape::{FaceLevels, Layout, Shape};

/// The turns between a block's first stage and its last.
const DEPTH: usize = 5;

#[inline(always)]
pub(super) fn step<S: Simd, const BUNDLED: bool, const POWER: bool, const CALLED: bool>(
    simd: S,
    tile: Shortcut,
) -> Attempt {
    let Shortcut { view, next, faces, envelopes, vapour, floor, ahead } = tile;
    let (count, zero) = (view.geometry.blocks(), f64x8::splat(simd, 0.0));
    // Kept in memory: registers are scarce, and most blocks never touch it.
    let mut extremes = Extremes::new(simd);
    let mut sweep = Sweep::<S, BUNDLED, POWER, CALLED> {
        simd,
        count,
        cells: view.cells,
        next,
        layout: view.geometry.layout(),
        losses: view.losses,
        power: view.power,
        envelopes,
        ahead,
        face_levels: &view.geometry.face_levels,
        vapour,
        floor,
        faces,
        extremes: std::hint::black_box(&mut extremes),
        kinetic: zero,
        divided: Divided::none(simd),
        related: Related::none(simd),
        rightward: [zero; 3],
        solved: Solved::none(simd),
        waves: [zero; 2],
        intake: Intake::none(simd),
    };

    let finished = sweep.run().is_some();
    Attempt { finished, reach: sweep.extremes.reach(sweep.kinetic) }
}

struct Sweep<'a, S: Simd, const BUNDLED: bool, const POWER: bool, const CALLED: bool> {
    simd: S,
    count: usize,
    cells: &'a Blocks<Block>,
    next: &'a mut Blocks<Block>,
    layout: Layout<'a>,
    losses: Option<&'a Losses>,
    power: &'a Power,
    envelopes: &'a mut Blocks<EnvelopeBlock>,
    ahead: Ahead,
    face_levels: &'a Blocks<FaceLevels>,
    vapour: &'a [VapourBlock],
    floor: f64,
    faces: &'a mut Faces,
    extremes: &'a mut Extremes<S>,
    kinetic: f64x8<S>,
    // What each stage hands to the next turn.
    divided: Divided<S>,
    related: Related<S>,
    rightward: [f64x8<S>; 3],
    solved: Solved<S>,
    waves: [f64x8<S>; 2],
    intake: Intake<S>,
}

impl<'a, S: Simd, const BUNDLED: bool, const POWER: bool, const CALLED: bool>
    Sweep<'a, S, BUNDLED, POWER, CALLED>
{
    #[inline(always)]
    fn shape(&self, block: usize) -> &'a Shape {
        self.layout.shape(block)
    }

    #[inline(always)]
    fn discharge(&self, block: usize) -> f64x8<S> {
        load(self.simd, &self.cells[block].discharge)
    }

    /// Every turn, or `None` if a face boils.
    #[inline(always)]
    fn run(&mut self) -> Option<()> {
        let (mut index, count) = (0, self.count);
        while index < count + DEPTH {
            if index == DEPTH {
                for inner in DEPTH..count.min(TILE_BLOCKS) {
                    self.turn::<true>(inner)?;
                }
                index = count.max(DEPTH);
            }
            self.turn::<false>(index)?;
            index += 1;
        }
        Some(())
    }

    /// One turn, or `None` if a face boils. `INNER` promises that every stage has a block.
    #[inline(always)]
    fn turn<const INNER: bool>(&mut self, index: usize) -> Option<()> {
        let (simd, count) = (self.simd, self.count);
        let lag =
            |turns: usize| Some(index.wrapping_sub(turns)).filter(|&block| INNER || block < count);
        if !BUNDLED {
            self.ahead.fetch(index);
        }

        let mut waves = [f64x8::splat(simd, 0.0); 2];
        if let Some(block) = lag(3) {
            waves = self.solved.waves();
            self.watch::<INNER>(block, self.solved.head(), self.discharge(block) + waves[1])?;
        }
        if let Some(block) = lag(2) {
            let q = self.discharge(block);
            let previous = if INNER || block > 0 {
                [self.rightward[0], self.discharge(block - 1), self.rightward[2]]
            } else {
                self.related.stand_in(q)
            };
            self.solved = Solved::between::<BUNDLED>(previous, &self.related, q);
            self.rightward = self.related.rightward(q);
        }
        if let Some(block) = lag(1) {
            let (q, given) =
                (self.discharge(block), given(simd, self.losses.filter(|_| CALLED), block));
            self.related =
                self.divided.relate::<POWER>(q, self.shape(block), self.power.exponent, given);
        }
        if let Some(block) = lag(0) {
            let state = state(simd, &self.cells[block]);
            self.divided = Divided::new::<POWER>(state, self.shape(block), self.power);
        }

        let intake = match lag(4) {
            Some(block) => self.intake.next::<BUNDLED>(
                self.shape(block),
                [self.waves, waves],
                self.layout.placement(block).inner,
            ),
            None => Intake::none(simd),
        };
        if let Some(block) = lag(5) {
            self.next[block] =
                self.intake.absorb::<BUNDLED>(&intake, &self.cells[block], self.shape(block));
        }
        (self.waves, self.intake) = (waves, intake);
        Some(())
    }

    /// Widens the envelopes of a block's faces, unless one of them boils.
    #[inline(always)]
    fn watch<const INNER: bool>(
        &mut self,
        block: usize,
        head: f64x8<S>,
        q: f64x8<S>,
    ) -> Option<()> {
        let simd = self.simd;
        let kinetic = q * q * load(simd, &self.shape(block).face_kinetic);
        let (envelope, values) = (&mut self.envelopes[block], [head, head - kinetic]);
        self.kinetic = if INNER {
            kinetic.max(self.kinetic)
        } else {
            open(simd, envelope).select(kinetic.max(self.kinetic), self.kinetic)
        };
        if self.layout.placement(block).read {
            rarely();
            (self.faces.head.0[block], self.faces.discharge.0[block]) =
                (head.to_array(), q.to_array());
        }

        // An envelope that holds is not written, which spares the memory bus.
        let (over, under) = (above(envelope, values), below(envelope, values));
        if (over[0] | over[1]).any_true() {
            rarely();
            self.extremes.raise(envelope, values, over, &self.face_levels[block], SLACK);
        }
        // To boil, a face must first leave its envelope, unless it is in a halo and has none.
        if !INNER || (under[0] | under[1]).any_true() {
            rarely();
            if head.simd_lt(self.floor).any_true()
                && head.simd_lt(load(simd, &self.vapour[block].floor)).any_true()
            {
                return None;
            }
            self.extremes.lower(envelope, values, under, &self.face_levels[block], SLACK);
        }
        Some(())
    }
}

/// Keeps a branch out of the loop's straight path.
#[cold]
#[inline(always)]
fn rarely() {}
