//! The relations that the ends of strands offer their nodes, eight at a time.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::stages::{Divided, given, load, mask, state};
use crate::Port;
use crate::block::{Column, LANES};
use crate::ends::EndGroup;
use crate::scheme::View;

#[inline(always)]
pub(super) fn offer<S: Simd, const POWER: bool>(
    simd: S,
    view: View,
    groups: &[EndGroup],
    ports: &mut [Port],
) {
    let shape = |group: &EndGroup| &view.geometry[group.shape];
    let ports = ports.as_chunks_mut::<LANES>().0;
    let zero = f64x8::splat(simd, 0.0);
    // As in the fused sweep, each turn divides for one group, relates another and finishes a third.
    let (mut divided, mut q) = (Divided::none(simd), zero);
    let (mut inflow, mut head, mut admittance) = (zero, zero, zero);
    for index in 0..groups.len() + 2 {
        if let Some(ports) = ports.get_mut(index.wrapping_sub(2)) {
            let supply = head.mul_add(admittance, inflow);
            let (low, high) = supply.interleave(admittance * view.stride.gravity);
            let pairs = [low.to_array(), high.to_array()];
            let pairs = pairs.as_flattened().as_chunks().0;
            for (port, &[supply, admittance]) in ports.iter_mut().zip(pairs) {
                *port = Port { supply, admittance };
            }
        }
        if let Some(group) = groups.get(index.wrapping_sub(1)) {
            let given = match view.losses {
                Some(losses) if !group.whole => {
                    Some([pick(simd, &losses.loss, group), pick(simd, &losses.damping, group)])
                }
                losses => given(simd, losses, usize::from(group.slots[0]) / LANES),
            };
            let related = divided.relate::<POWER>(q, shape(group), view.power.exponent, given);
            let last = mask(simd, group.last);
            inflow = last.select(q, -q);
            head = last.select(related.head[1], related.head[0]) + load(simd, &group.levels);
            admittance = last.select(related.impedance[1], related.impedance[0]).recip();
        }
        if let Some(group) = groups.get(index) {
            let state = gather(simd, view, group);
            (divided, q) = (Divided::new::<POWER>(state, shape(group), view.power), state[1]);
        }
    }
}

/// [A/S − 1, Q] of a group's cells.
#[inline(always)]
fn gather<S: Simd>(simd: S, view: View, group: &EndGroup) -> [f64x8<S>; 2] {
    if group.whole {
        return state(simd, &view.cells[usize::from(group.slots[0]) / LANES]);
    }
    let (mut compression, mut discharge) = ([0.0; LANES], [0.0; LANES]);
    for (lane, &slot) in group.slots.iter().enumerate() {
        let (block, from) = (&view.cells[usize::from(slot) / LANES], usize::from(slot) % LANES);
        (compression[lane], discharge[lane]) = (block.compression[from], block.discharge[from]);
    }
    [load(simd, &compression), load(simd, &discharge)]
}

#[inline(always)]
fn pick<S: Simd>(simd: S, column: &Column, group: &EndGroup) -> f64x8<S> {
    load(simd, &std::array::from_fn(|lane| column[group.slots[lane].into()]))
}
