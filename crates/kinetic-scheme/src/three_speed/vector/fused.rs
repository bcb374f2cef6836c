//! A whole step in one sweep, for a tile that stays above vapour pressure. It needs vectors that
//! hold a whole block, and the thirty-two registers that come with them.
//!
//! Each turn of the loop works on six different blocks, so that no stage waits for another, and
//! nothing but the new state is stored:
//!
//! ```text
//! block    i − 5     i − 4     i − 3       i − 2          i − 1       i
//!          update    limit     envelope    solve faces    relate    divide
//! ```

use super::Power;
use super::extremes::{Extremes, SLACK, rarely};
use super::span::{Span, Vector};
use super::stages::{Divided, Intake, Related, Solved, after, given, store_state};
use crate::block::{Block, Blocks, Faces, Losses, TILE_BLOCKS};
use crate::cavities::Floors;
use crate::envelope::EnvelopeBlock;
use crate::prefetch::Ahead;
use crate::scheme::{Attempt, Shortcut};
use crate::shape::{FaceLevels, Layout, Shape};

/// The turns between a block's first stage and its last.
const DEPTH: usize = 5;

#[inline(always)]
pub(super) fn step<V: Vector, const BUNDLED: bool, const POWER: bool, const CALLED: bool>(
    span: Span<V>,
    tile: Shortcut,
) -> Attempt {
    let Shortcut { cells, spare, geometry, losses, power, faces, envelopes, floors, ahead, .. } =
        tile;
    let zero = span.splat(0.0);
    // Kept in memory: registers are scarce, and most blocks never touch it.
    let mut extremes = Extremes::new(span);
    let mut sweep = Sweep::<V, BUNDLED, POWER, CALLED> {
        span,
        count: geometry.blocks(),
        cells,
        next: spare,
        layout: geometry.layout(),
        losses,
        power,
        envelopes,
        ahead,
        face_levels: &geometry.face_levels,
        floors,
        faces,
        extremes: std::hint::black_box(&mut extremes),
        kinetic: zero,
        divided: Divided::none(zero),
        related: Related::none(zero),
        rightward: [zero; 3],
        solved: Solved::none(zero),
        waves: [zero; 2],
        intake: Intake::none(zero),
    };

    let finished = sweep.run().is_some();
    let reach = sweep.extremes.reach(sweep.kinetic);
    if finished {
        std::mem::swap(cells, spare);
    }
    Attempt { finished, reach }
}

struct Sweep<'a, V: Vector, const BUNDLED: bool, const POWER: bool, const CALLED: bool> {
    span: Span<V>,
    count: usize,
    cells: &'a Blocks<Block>,
    next: &'a mut Blocks<Block>,
    layout: Layout<'a>,
    losses: Option<&'a Losses>,
    power: &'a Power,
    envelopes: &'a mut Blocks<EnvelopeBlock>,
    ahead: Ahead,
    face_levels: &'a Blocks<FaceLevels>,
    floors: Floors<'a>,
    faces: &'a mut Faces,
    extremes: &'a mut Extremes<V>,
    kinetic: V,
    // What each stage hands to the next turn.
    divided: Divided<V>,
    related: Related<V>,
    rightward: [V; 3],
    solved: Solved<V>,
    waves: [V; 2],
    intake: Intake<V>,
}

impl<'a, V: Vector, const BUNDLED: bool, const POWER: bool, const CALLED: bool>
    Sweep<'a, V, BUNDLED, POWER, CALLED>
{
    #[inline(always)]
    fn shape(&self, block: usize) -> &'a Shape {
        self.layout.shape(block)
    }

    #[inline(always)]
    fn discharge(&self, block: usize) -> V {
        self.span.load(&self.cells[block].discharge)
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
        let (span, count) = (self.span, self.count);
        let lag =
            |turns: usize| Some(index.wrapping_sub(turns)).filter(|&block| INNER || block < count);
        if !BUNDLED {
            self.ahead.fetch_share(index);
        }

        let mut waves = [span.splat(0.0); 2];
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
                (self.discharge(block), given(span.at(block, 0), self.losses.filter(|_| CALLED)));
            self.related =
                self.divided.relate::<POWER>(span, q, self.shape(block), self.power, given);
        }
        if let Some(block) = lag(0) {
            self.divided =
                Divided::new::<POWER>(span, &self.cells[block], self.shape(block), self.power);
        }

        let mut intake = Intake::none(span.splat(0.0));
        if let Some(block) = lag(4) {
            let [wl, wr] = self.waves;
            let waves = [
                self.waves,
                [after::<V, BUNDLED>(wl, waves[0]), after::<V, BUNDLED>(wr, waves[1])],
            ];
            intake = self.intake.next::<BUNDLED>(
                span,
                self.shape(block),
                waves,
                self.layout.placement(block).inner,
            );
        }
        if let Some(block) = lag(5) {
            let state =
                self.intake.absorb::<BUNDLED>(&intake, span, &self.cells[block], self.shape(block));
            store_state(span, &mut self.next[block], state);
        }
        (self.waves, self.intake) = (waves, intake);
        Some(())
    }

    /// Widens the envelopes of a block's faces, unless one of them boils.
    #[inline(always)]
    fn watch<const INNER: bool>(&mut self, block: usize, head: V, q: V) -> Option<()> {
        let span = self.span.at(block, 0);
        if !INNER && (block == 0 || !BUNDLED && block + 1 == self.count) {
            return (!self.floors.is_boiling(span, head)).then_some(());
        }
        let kinetic = q * q * span.load(&self.shape(block).face_kinetic);
        self.kinetic = kinetic.max(self.kinetic);
        if self.layout.placement(block).read {
            rarely();
            span.write(&mut self.faces.head, head);
            span.write(&mut self.faces.discharge, q);
        }
        let kept = (&mut self.envelopes[block], &self.face_levels[block]);
        self.extremes.watch(span, [head, head - kinetic], kept, self.floors, SLACK)
    }
}
