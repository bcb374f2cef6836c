//! The scheme of Bourdarias, Ersoy and Gerbi: particles cross or bounce off the pseudo-altitude.
//!
//! ```text
//! face     i                 i+1
//!       F⁻ │ F⁺   cell i   F⁻ │ F⁺        (A, Q) −= Δt/h (F⁻_{i+1} − F⁺_i)
//! ```
//!
//! A, Q, c and Z̃ are the paper's. `interface_flux` is its kinetic flux, and `update` its scheme.
//! The rest is ours: balancing, reconstruction, a wave speed that varies, and ends. A cavity parts
//! the pipe, so its face is an end for the cells on both sides.

mod equilibrium;
mod flux;

pub use equilibrium::Equilibrium;
pub use flux::{Flux, State, interface_flux, momentum_flux};
use kinepipe_model::Stretch;
use kinepipe_model::real::{LANES, Real};

use crate::finite_volume::cells::{Lanes, Relations};
use crate::finite_volume::faces::{JOINED, waves};
use crate::finite_volume::update::{Sweep, Update, half_slope};
use crate::line::Line;
use crate::seam::Options;

/// The kinetic scheme with pseudo-reflections.
#[derive(Debug, Clone, Copy)]
pub struct Reflection;

/// A cell as one of its faces sees it, half a step on.
#[derive(Clone, Copy)]
struct Side<R> {
    /// A and Q at the cell's edge, and its total head above the cell's own Z + Φθ.
    a: R,
    q: R,
    head: R,
    /// The cell's S, 1/S and c.
    area: R,
    inverse_area: R,
    c: R,
    /// How far its Z + Φθ lies above the face.
    level: R,
    /// hf, the loss over half the cell, and g A hf.
    loss: R,
    drag: R,
    /// g A times what friction adds to its impedance.
    damping: R,
}

/// The fluxes of A and of Q at some faces, for the cells on their [left, right].
type Fluxes<R> = [[R; 2]; 2];

impl Update for Reflection {
    fn particle_speed(wave_speed: f64, margin: f64) -> f64 {
        equilibrium::SQRT_3 * wave_speed + margin
    }

    fn lead(_margin: f64) -> f64 {
        0.0
    }

    fn are_alike([a, b]: [Stretch; 2]) -> bool {
        a.wave_speed == b.wave_speed && a.area == b.area
    }

    fn order(options: &Options) -> u8 {
        options.order.unwrap_or(if options.balanced { 2 } else { 1 })
    }

    fn caution(line: &Line, options: &Options) -> Option<String> {
        let message = "its section varies, and there the reflection scheme as published does not keep even still water still: \
                       heads can be wrong by hundreds of metres. Remove `balanced = false`";
        let stretches = (!options.balanced).then(|| line.conduit.stretches(line.fluid))?;
        stretches.iter().any(|each| each.area != stretches[0].area).then(|| message.into())
    }

    #[inline(always)]
    fn update<R: Real<Element = f64>>(zero: R, sweep: Sweep, first: usize, new: [&mut [Lanes]; 2]) {
        // Naming the paper's own variant gives it a loop without what it does not need.
        let published =
            Sweep { balanced: false, second_order: false, speed_varies: false, ..sweep };
        match sweep.balanced || sweep.second_order || sweep.speed_varies {
            true => update(zero, sweep, first, new),
            false => update(zero, published, first, new),
        }
    }
}

#[inline(always)]
fn update<R: Real<Element = f64>>(zero: R, sweep: Sweep, first: usize, new: [&mut [Lanes]; 2]) {
    let (cells, width, start) = (sweep.cells, R::WIDTH, first * LANES);
    let [new_compression, new_discharge] = new.map(<[Lanes]>::as_flattened_mut);
    // A turn finishes the cells of the turn before it, once it has the faces on their right.
    let (before, first) =
        (cells.relations(zero, start - 2 * width), cells.relations(zero, start - width));
    let mut around = [before, first, cells.relations(zero, start)];
    let mut last_edge = sides(zero, sweep, start - width, &around)[1];
    let mut last_fluxes = [[zero; 2]; 2];
    for slot in (start..=start + new_discharge.len()).step_by(width) {
        around = [around[1], around[2], cells.relations(zero, slot + width)];
        let [left_edge, right_edge] = sides(zero, sweep, slot, &around);
        let fluxes = fluxes(zero, sweep, slot, right_edge.before(&last_edge), left_edge);
        if let Some(index) = slot.checked_sub(start + width) {
            let [ending, starting] = last_fluxes;
            let outflow = ending[0].after(fluxes[0][0]) - starting[0];
            let force = starting[1] - ending[1].after(fluxes[0][1]);
            let (shape, lane) = cells.at(slot - width);
            let ratio = zero.load(&shape.inverse_length, lane) * sweep.time_step;
            let [compression, discharge] = cells.state(zero, slot - width);
            // A gap has no length to divide by, and its fluxes mean nothing.
            let (shrink, gain) =
                (outflow * last_edge.inverse_area, force / (ratio * last_edge.damping + 1.0));
            zero.if_below(ratio, compression - ratio * shrink, zero).store(new_compression, index);
            zero.if_below(ratio, discharge + ratio * gain, zero).store(new_discharge, index);
        }
        (last_edge, last_fluxes) = (right_edge, fluxes);
    }
}

/// The cells from `slot` on, as their [left, right] faces see them. `around` holds the relations
/// of the vector before them, their own, and those of the vector after.
#[inline(always)]
fn sides<R: Real<Element = f64>>(
    zero: R,
    sweep: Sweep,
    slot: usize,
    around: &[Relations<R>; 3],
) -> [Side<R>; 2] {
    let ([previous, own, next], (shape, lane)) = (around, sweep.cells.at(slot));
    let (inverse_area, c) =
        (zero.load(&shape.inverse_area, lane), zero.load(&shape.wave_speed, lane));
    let (level, tilt) = (zero.load(&shape.level, lane), zero.load(&shape.tilt, lane));
    let ([compression, q], area) = (sweep.cells.state(zero, slot), zero.splat(1.0) / inverse_area);
    let (a, g) = (area * (compression + 1.0), sweep.cells.inverse_gravity.recip());
    let (head, damping) = ((own.head[0] + own.head[1]) * 0.5 - level, own.damping * a * g);
    let mean = Side {
        a,
        q,
        head,
        area,
        inverse_area,
        c,
        level,
        loss: own.loss,
        drag: a * own.loss * g,
        damping,
    };
    let mut sides = [Side { level: level + tilt, ..mean }, Side { level: level - tilt, ..mean }];
    if !sweep.second_order {
        return sides;
    }

    // Jumps in Q, and in H beyond what friction explains, so that a steady state has none.
    let rises = [
        own.head[0] - own.head[1].before(previous.head[1]),
        own.head[0].after(next.head[0]) - own.head[1],
    ];
    let gains = [q - q.before(previous.discharge), q.after(next.discharge) - q];
    // Limiting each of the two waves, not H and Q, keeps a front free of overshoot.
    let inverse_a = zero.splat(1.0) / a;
    let (u, z) = (q * inverse_a, c * inverse_a * sweep.cells.inverse_gravity);
    let forward = half_slope(rises[0] + z * gains[0], rises[1] + z * gains[1]);
    let backward = half_slope(rises[0] - z * gains[0], rises[1] - z * gains[1]);
    let kind = waves(zero, sweep.faces, slot)[2];
    let inner = kind.min(kind.after(waves(zero, sweep.faces, slot + R::WIDTH)[2]));
    let dh = zero.if_below(inner, forward + backward, zero);
    let dq = zero.if_below(inner, (forward - backward) / z, zero);

    // MUSCL-Hancock: both edges go half a step on.
    let ratio = zero.load(&shape.inverse_length, lane) * sweep.time_step;
    let later_head = head - ratio * (u * dh + c * z * dq) * 0.5;
    let later_q = q - ratio * (a * dh * g + u * dq) * 0.5 / (ratio * damping + 1.0);
    for (side, half) in sides.iter_mut().zip([-0.5, 0.5]) {
        (side.head, side.q) = (later_head + dh * half, later_q + dq * half);
        side.a = zero.if_below(inner, side.state(sweep, c, side.head, side.q).0, a);
    }
    sides
}

/// The fluxes at the faces from `slot` on.
#[inline(always)]
fn fluxes<R: Real<Element = f64>>(
    zero: R,
    sweep: Sweep,
    slot: usize,
    l: Side<R>,
    r: Side<R>,
) -> Fluxes<R> {
    let ([wl, wr, kind], (shape, lane)) = (waves(zero, sweep.faces, slot), sweep.cells.at(slot));
    let g = sweep.cells.inverse_gravity.recip();

    // The paper has one c. Where it varies, both sides take the mean, and keep their H and Q.
    let (c, mut left, mut right) = ((l.c + r.c) * 0.5, (l.a, l.q), (r.a, r.q));
    let varies = zero.if_below(kind, (l.c - r.c).abs(), zero);
    if sweep.speed_varies && zero.any_below(varies) {
        left.0 = zero.if_below(varies, l.state(sweep, c, l.head, l.q).0, l.a);
        right.0 = zero.if_below(varies, r.state(sweep, c, r.head, r.q).0, r.a);
    }
    let rise = r.level - l.level;
    let barrier = rise * g - c * c * zero.load(&shape.widening, lane);
    let Flux { mut mass, left_momentum, right_momentum } = interface_flux(left, right, c, barrier);

    let own = [momentum_flux((l.a, l.q), l.c), momentum_flux((r.a, r.q), r.c)];
    let momentum = if sweep.balanced {
        // Each side is spared what the scheme makes of its own steady state, carried across the face.
        let fall = rise + l.loss + r.loss;
        let of_left = interface_flux(left, r.state(sweep, c, l.head - fall, l.q), c, barrier);
        let of_right = interface_flux(l.state(sweep, c, r.head + fall, r.q), right, c, barrier);
        mass = mass - (of_left.mass - l.q + of_right.mass - r.q) * 0.5;
        [
            left_momentum - of_left.left_momentum + own[0],
            right_momentum - of_right.right_momentum + own[1],
        ]
    } else if sweep.speed_varies {
        let shared = [momentum_flux(left, c), momentum_flux(right, c)];
        [left_momentum + l.drag - shared[0] + own[0], right_momentum - r.drag - shared[1] + own[1]]
    } else {
        // As published, friction is a source term.
        [left_momentum + l.drag, right_momentum - r.drag]
    };
    if !kind.any_below(zero.splat(JOINED)) {
        return [[mass, momentum[0]], [mass, momentum[1]]];
    }

    // At an end the node, or the cavity, has set the wave that enters.
    let ending = own[0] - (l.c + l.damping - l.q / l.a) * wl;
    let starting = own[1] + (r.c + r.damping + r.q / r.a) * wr;
    [
        [zero.if_below(kind, mass, l.q + wl), zero.if_below(kind, momentum[0], ending)],
        [zero.if_below(kind, mass, r.q + wr), zero.if_below(kind, momentum[1], starting)],
    ]
}

impl<R: Real> Side<R> {
    /// The state on this cell's section that has a given head and discharge, at wave speed `c`.
    #[inline(always)]
    fn state(&self, sweep: Sweep, c: R, head: R, q: R) -> State<R> {
        let law = sweep.cells.head_law(self.inverse_area, c, c.splat(0.0));
        (self.area * (law.compression(head, q) + 1.0), q)
    }

    /// Each lane's left neighbour.
    #[inline(always)]
    fn before(&self, previous: &Self) -> Self {
        Self {
            a: self.a.before(previous.a),
            q: self.q.before(previous.q),
            head: self.head.before(previous.head),
            area: self.area.before(previous.area),
            inverse_area: self.inverse_area.before(previous.inverse_area),
            c: self.c.before(previous.c),
            level: self.level.before(previous.level),
            loss: self.loss.before(previous.loss),
            drag: self.drag.before(previous.drag),
            damping: self.damping.before(previous.damping),
        }
    }
}
