//! The relations that the ends of strands offer their nodes, eight at a time.

use fearless_simd::prelude::*;

use super::span::{MOST_SPANS, Span, Vector};
use super::stages::{Divided, given};
use crate::Port;
use crate::block::{Block, Column, LANES, TILE_SLOTS};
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
    let (zero, ports) = (first.splat(0.0), ports.as_chunks_mut::<LANES>().0);
    let mut cells = [Block::default(); BATCH];
    let mut divided = [[Divided::none(zero); BATCH]; MOST_SPANS];
    let mut offered = [[[zero; 3]; BATCH]; MOST_SPANS];
    for (groups, ports) in groups.chunks(BATCH).zip(ports.chunks_mut(BATCH)) {
        let shape = |group: &EndGroup| &view.geometry[group.shape];
        for (group, cells) in groups.iter().zip(&mut cells) {
            gather(view, group, cells);
        }
        for (number, (group, cells)) in groups.iter().zip(&cells).enumerate() {
            for (index, divided) in divided[..V::SPANS].iter_mut().enumerate() {
                divided[number] =
                    Divided::new::<POWER>(first.at(0, index), cells, shape(group), view.power);
            }
        }
        for (number, (group, cells)) in groups.iter().zip(&cells).enumerate() {
            for index in 0..V::SPANS {
                let span = first.at(usize::from(group.slots[0]) / LANES, index);
                let given = match view.losses {
                    Some(losses) if !group.whole => {
                        Some([pick(span, &losses.loss, group), pick(span, &losses.damping, group)])
                    }
                    losses => given(span, losses),
                };
                let (q, last) = (span.load(&cells.discharge), span.mask(group.last));
                let related = divided[index][number].relate::<POWER>(
                    span,
                    q,
                    shape(group),
                    view.power,
                    given,
                );
                offered[index][number] = [
                    last.select(q, -q),
                    last.select(related.head[1], related.head[0]) + span.load(&group.levels),
                    last.select(related.impedance[1], related.impedance[0]),
                ];
            }
        }
        for (number, ports) in ports.iter_mut().enumerate().take(BATCH) {
            for (ports, offered) in ports.chunks_exact_mut(V::LEN).zip(&offered) {
                let [inflow, head, impedance] = offered[number];
                let admittance = impedance.recip();
                let (low, high) =
                    head.mul_add(admittance, inflow).interleave(admittance * view.stride.gravity);
                let (before, after) = bytemuck::cast_slice_mut(ports).split_at_mut(V::LEN);
                low.store_slice(before);
                high.store_slice(after);
            }
        }
    }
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
