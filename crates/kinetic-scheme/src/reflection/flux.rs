//! The moments of the paper's interface densities, in closed form for the uniform equilibrium.

use kinepipe_model::real::Real;

use super::equilibrium::SQRT_3;

/// (A, Q).
pub type State<R = f64> = (R, R);

/// What crosses a face, per unit of time.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Flux<R = f64> {
    /// The flux of A, the same on both sides.
    pub mass: R,
    /// F⁻, the flux of Q for the cell on the left.
    pub left_momentum: R,
    /// F⁺, the flux of Q for the cell on the right.
    pub right_momentum: R,
}

/// P = Q²/A + c²A.
#[inline(always)]
pub fn momentum_flux<R: Real>((a, q): State<R>, c: R) -> R {
    q * (q / a) + c * c * a
}

/// The flux between two states over a potential barrier g ΔZ̃, positive if the right is higher.
#[inline(always)]
pub fn interface_flux<R: Real>(left: State<R>, right: State<R>, c: R, barrier: R) -> Flux<R> {
    let (climb, root) = (barrier * 2.0, (barrier * 2.0).abs().sqrt());
    let from_left = arrivals(left.0, left.1 / left.0, c, [climb, root]);
    let from_right = arrivals(right.0, -(right.1 / right.0), c, [-climb, root]);
    Flux {
        mass: from_left.transmitted_mass - from_right.transmitted_mass,
        left_momentum: from_left.near_momentum + from_right.far_momentum,
        right_momentum: from_right.near_momentum + from_left.far_momentum,
    }
}

struct Arrivals<R> {
    transmitted_mass: R,
    /// On the particles' own side: all that arrive, and again those that are reflected.
    near_momentum: R,
    /// Beyond the barrier, where a particle of speed ξ goes on at √(ξ² − climb).
    far_momentum: R,
}

/// The particles of a state with wet area `a` and velocity `u` that move right towards a face.
/// Those with ξ² < `climb` bounce back, and `root` is √|climb|.
#[inline(always)]
fn arrivals<R: Real>(a: R, u: R, c: R, [climb, root]: [R; 2]) -> Arrivals<R> {
    let (zero, spread) = (a.splat(0.0), c * SQRT_3);
    let (density, fastest) = (a * (a.splat(0.5) / spread), (u + spread).max(zero));
    let mut threshold = zero.if_below(climb, root, zero).min(fastest);
    // The cubes of the lowest speeds: of those that arrive, and of those that go on beyond.
    let (mut near, mut far) = (zero, (-climb).max(zero) * root);
    if spread.any_below(u) {
        let slowest = (u - spread).max(zero);
        threshold = threshold.max(slowest);
        (near, far) = (cube(slowest), cube_beyond(threshold, climb));
    }
    Arrivals {
        transmitted_mass: density * (fastest * fastest - threshold * threshold) * 0.5,
        near_momentum: density * (cube(fastest) + cube(threshold) - near * 2.0) * (1.0 / 3.0),
        far_momentum: density * (cube_beyond(fastest, climb) - far) * (1.0 / 3.0),
    }
}

#[inline(always)]
fn cube<R: Real>(speed: R) -> R {
    speed * speed * speed
}

#[inline(always)]
fn cube_beyond<R: Real>(speed: R, climb: R) -> R {
    let square = (speed * speed - climb).max(speed.splat(0.0));
    square * square.sqrt()
}
