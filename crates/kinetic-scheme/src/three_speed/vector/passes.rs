//! A step as three sweeps. Cavities can act between them, and each fits in sixteen registers.
//!
//! A sweep calls `fetch` at each block, to ask for memory that a later one needs.

use super::extremes::Extremes;
use super::span::{MOST_SPANS, Span, Vector};
use super::stages::{Divided, Intake, Related, Solved, given, store_state};
use crate::block::{Bits, Block, Blocks, Column, Faces, LANES, TILE_BLOCKS};
use crate::cavities::Floors;
use crate::envelope::EnvelopeBlock;
use crate::scheme::{Attempt, View};
use crate::shape::Geometry;

/// Solves the faces, and keeps the [left, right] `impedances` if asked, for cavities.
///
/// Each turn stores one span, solves the next, relates a third and divides for a fourth, so that
/// no stage waits for another. Until then, the column of heads holds |Q|^(n − 1).
#[inline(always)]
pub(super) fn solve_faces<V: Vector, const BUNDLED: bool, const POWER: bool>(
    first: Span<V>,
    view: View,
    mut impedances: Option<&mut [Column; 2]>,
    faces: &mut Faces,
    fetch: impl Fn(usize),
) {
    if POWER {
        raise(first, view, &mut faces.head);
    }
    let mut related = relate::<V, POWER>(first, view, divide(first, view), faces);
    let mut divided = divide(first.ahead(1), view);
    let mut previous = [related.stand_in(discharge(first, view)); MOST_SPANS];
    let mut solved = Solved::none(first.splat(0.0));
    for block in 0..view.geometry.blocks() {
        fetch(block);
        for index in 0..V::SPANS {
            let (span, previous) =
                (first.at(block, index), &mut previous[if BUNDLED { index } else { 0 }]);
            if block > 0 || index > 0 {
                store(span.ahead(-1), view, solved, faces);
            }
            let q = discharge(span, view);
            solved = Solved::between::<BUNDLED>(*previous, &related, q);
            *previous = related.rightward(q);
            if let Some([left, right]) = &mut impedances {
                span.write(left, related.impedance[0]);
                span.write(right, related.impedance[1]);
            }
            related = relate::<V, POWER>(span.ahead(1), view, divided, faces);
            divided = divide(span.ahead(2), view);
        }
    }
    store(first.at(view.geometry.blocks(), 0).ahead(-1), view, solved, faces);
    faces.end_at(view.geometry.blocks());
}

/// Fills a column with |Q|^(n − 1).
#[inline(always)]
fn raise<V: Vector>(first: Span<V>, view: View, column: &mut Column) {
    let (table, power) = (view.power.table(), view.power);
    let mut found = table.look_up(first, &view.cells[0].discharge);
    for block in 0..view.geometry.blocks() {
        for index in 0..V::SPANS {
            let (span, next) = (first.at(block, index), first.at(block, index).ahead(1));
            span.write(column, power.finish(span, &view.cells[block].discharge, found));
            found = table.look_up(next, &view.cells[next.block()].discharge);
        }
    }
}

#[inline(always)]
fn discharge<V: Vector>(span: Span<V>, view: View) -> V {
    span.load(&view.cells[span.block()].discharge)
}

#[inline(always)]
fn divide<V: Vector>(span: Span<V>, view: View) -> Divided<V> {
    Divided::new::<false>(
        span,
        &view.cells[span.block()],
        view.layout.shape(span.block()),
        view.power,
    )
}

#[inline(always)]
fn relate<V: Vector, const POWER: bool>(
    span: Span<V>,
    view: View,
    mut divided: Divided<V>,
    faces: &Faces,
) -> Related<V> {
    divided.power = span.read(&faces.head, 0);
    let (shape, given) = (view.layout.shape(span.block()), given(span, view.losses));
    divided.relate::<POWER>(span, discharge(span, view), shape, view.power, given)
}

#[inline(always)]
fn store<V: Vector>(span: Span<V>, view: View, solved: Solved<V>, faces: &mut Faces) {
    let [wl, wr] = solved.waves();
    span.write(&mut faces.left_wave, wl);
    span.write(&mut faces.right_wave, wr);
    span.write(&mut faces.discharge, discharge(span, view) + wr);
    span.write(&mut faces.head, solved.head());
}

/// Widens the envelopes, as far as the first face that boils.
#[inline(always)]
pub(super) fn widen<V: Vector>(
    first: Span<V>,
    envelopes: &mut Blocks<EnvelopeBlock>,
    geometry: &Geometry,
    faces: &Faces,
    floors: Floors,
    slack: f64,
) -> Attempt {
    let (mut extremes, mut highest) = (Extremes::new(first), first.splat(0.0));
    let (layout, levels, owned) =
        (geometry.layout(), &*geometry.face_levels, geometry.owned_blocks());
    let finished = 'sweep: {
        for block in owned.start..owned.end.min(TILE_BLOCKS) {
            let (heads, discharges) = (&faces.head.0[block], &faces.discharge.0[block]);
            let (shape, envelope, levels) =
                (layout.shape(block), &mut envelopes[block], &levels[block]);
            for index in 0..V::SPANS {
                let span = first.at(block, index);
                let (head, q) = (span.load(heads), span.load(discharges));
                let kinetic = q * q * span.load(&shape.face_kinetic);
                highest = kinetic.max(highest);
                if extremes
                    .watch(span, [head, head - kinetic], (envelope, levels), floors, slack)
                    .is_none()
                {
                    break 'sweep false;
                }
            }
        }
        for halo in (0..owned.start).chain(owned.end..geometry.blocks()) {
            for index in 0..V::SPANS {
                let span = first.at(halo, index);
                if floors.is_boiling(span, span.read(&faces.head, 0)) {
                    break 'sweep false;
                }
            }
        }
        true
    };
    Attempt { finished, reach: extremes.reach(highest) }
}

/// Updates the cells. The limiter acts at the faces that are `smooth`.
#[inline(always)]
pub(super) fn update<V: Vector, const BUNDLED: bool>(
    first: Span<V>,
    cells: &mut Blocks<Block>,
    geometry: &Geometry,
    faces: &Faces,
    smooth: &Bits,
    fetch: impl Fn(usize),
) {
    // The spans, and the slots, from a cell to its neighbour.
    let (lag, pitch) = if BUNDLED { (V::SPANS, LANES) } else { (1, 1) };
    let (layout, none) = (geometry.layout(), Intake::none(first.splat(0.0)));
    let mut intakes = [none; MOST_SPANS];
    for block in 0..geometry.blocks() {
        fetch(block);
        let smooth = smooth.around(block, BUNDLED);
        for index in 0..V::SPANS {
            let (span, intake) = (first.at(block, index), &mut intakes[index % lag]);
            let (wl, wr) = (&faces.left_wave, &faces.right_wave);
            let waves = [
                [span.read(wl, 0), span.read(wr, 0)],
                [span.read(wl, pitch), span.read(wr, pitch)],
            ];
            let next = intake.next::<BUNDLED>(span, layout.shape(block), waves, smooth);
            if block > 0 || index >= lag {
                let span = span.ahead(-(lag as isize));
                let (cells, shape) = (&mut cells[span.block()], layout.shape(span.block()));
                store_state(span, cells, intake.absorb::<BUNDLED>(&next, span, cells, shape));
            }
            *intake = next;
        }
    }
    // A tile of bundles ends in gaps.
    if !BUNDLED {
        let span = first.at(geometry.blocks(), 0).ahead(-1);
        let (cells, shape) = (&mut cells[span.block()], layout.shape(span.block()));
        store_state(span, cells, intakes[0].absorb::<BUNDLED>(&none, span, cells, shape));
    }
}
