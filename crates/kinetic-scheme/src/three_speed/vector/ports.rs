//! The relations that the ends of strands offer their nodes, eight at a time.

use fearless_simd::prelude::*;

use super::span::{Span, Vector};
use super::stages::{Divided, Related, given};
use crate::Port;
use crate::block::{Block, Column, LANES, Lanes, TILE_SLOTS};
use crate::ends::EndGroup;
use crate::scheme::View;

/// The groups that go through each stage together. Short loops keep the processor from waiting.
const BATCH: usize = 8;

#[inline(always)]
pub(super) fn offer<V: Vector, const POWER: bool>(
    first: Span<V>,
    view: View,
    groups: &[EndGroup],
    ports: &mut [Port],
) {
    let ports = ports.as_chunks_mut::<LANES>().0;
    let mut cells = [Block::default(); BATCH];
    // What each stage leaves for the next.
    let mut kept = [[[0.0; LANES]; 3]; BATCH];
    for (groups, ports) in groups.chunks(BATCH).zip(ports.chunks_mut(BATCH)) {
        for (group, cells) in groups.iter().zip(&mut cells) {
            gather(view, group, cells);
        }
        for ((group, cells), kept) in groups.iter().zip(&cells).zip(&mut kept) {
            for index in 0..V::SPANS {
                let (span, shape) = (first.at(0, index), &view.geometry[group.shape]);
                Divided::new::<POWER>(span, cells, shape, view.power).store(span, kept);
            }
        }
        for ((group, cells), kept) in groups.iter().zip(&cells).zip(&mut kept) {
            for index in 0..V::SPANS {
                let span = first.at(usize::from(group.slots[0]) / LANES, index);
                relate::<V, POWER>(span, view, group, cells, kept);
            }
        }
        for (ports, [inflow, head, impedance]) in ports.iter_mut().zip(&kept) {
            for (index, ports) in ports.chunks_exact_mut(V::LEN).enumerate() {
                let span = first.at(0, index);
                let admittance = span.load(impedance).recip();
                let supply = span.load(head).mul_add(admittance, span.load(inflow));
                let (low, high) = supply.interleave(admittance * view.stride.gravity);
                let (before, after) = bytemuck::cast_slice_mut(ports).split_at_mut(V::LEN);
                low.store_slice(before);
                high.store_slice(after);
            }
        }
    }
}

/// Turns what was divided into the inflow, head and impedance that each end shows its node.
#[inline(always)]
fn relate<V: Vector, const POWER: bool>(
    span: Span<V>,
    view: View,
    group: &EndGroup,
    cells: &Block,
    kept: &mut [Lanes; 3],
) {
    let given = match view.losses {
        Some(losses) if !group.whole => {
            Some([pick(span, &losses.loss, group), pick(span, &losses.damping, group)])
        }
        losses => given(span, losses),
    };
    let (q, shape, last) =
        (span.load(&cells.discharge), &view.geometry[group.shape], span.mask(group.last));
    let Related { head, impedance } =
        Divided::load(span, kept).relate::<POWER>(span, q, shape, view.power, given);
    span.store(&mut kept[0], last.select(q, -q));
    span.store(&mut kept[1], last.select(head[1], head[0]) + span.load(&group.levels));
    span.store(&mut kept[2], last.select(impedance[1], impedance[0]));
}

/// Copies the cells of a group.
#[inline(always)]
fn gather(view: View, group: &EndGroup, cells: &mut Block) {
    if group.whole {
        *cells = view.cells[usize::from(group.slots[0]) % TILE_SLOTS / LANES];
        return;
    }
    for (lane, &slot) in group.slots.iter().enumerate() {
        let (block, from) =
            (&view.cells[usize::from(slot) % TILE_SLOTS / LANES], usize::from(slot) % LANES);
        (cells.compression[lane], cells.discharge[lane]) =
            (block.compression[from], block.discharge[from]);
    }
}

#[inline(always)]
fn pick<V: Vector>(span: Span<V>, column: &Column, group: &EndGroup) -> V {
    span.load(&std::array::from_fn(|lane| column[group.slots[lane].into()]))
}
