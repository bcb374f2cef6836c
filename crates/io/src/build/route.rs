//! A pipe's course in space, from its profile and its line on the map.

use kinepipe_geometry::Axis;

/// A straight part of a pipe.
#[derive(Debug, Clone, Copy)]
struct Leg {
    /// Where along the pipe it ends, m.
    end: f64,
    /// A unit vector towards the pipe's `to`: x and y as on the map, and z upwards.
    direction: [f64; 3],
}

/// The legs of a pipe, in order. There is at least one.
pub(super) struct Route(Vec<Leg>);

impl Route {
    /// Spreads the line on the `map` over the pipe's length in plan, so its scale does not matter.
    /// None if the line has no length and the pipe is not upright.
    pub fn new(axis: &Axis, map: &[[f64; 2]]) -> Option<Self> {
        let sides = map.windows(2).map(|ends| [0, 1].map(|i| ends[1][i] - ends[0][i]));
        let sides: Vec<_> =
            sides.map(|[x, y]| (x.hypot(y), x, y)).filter(|it| it.0 > 0.0).collect();
        let mut knots: Vec<_> =
            [0.0].into_iter().chain(axis.bends()).chain([axis.length()]).collect();
        knots.dedup();
        let grade = |ends: &[f64]| {
            let rise = axis.elevation(ends[1]) - axis.elevation(ends[0]);
            let sine = (rise / (ends[1] - ends[0])).clamp(-1.0, 1.0);
            (ends[0], ends[1], sine, (1.0 - sine * sine).sqrt())
        };
        let grades: Vec<_> = knots.windows(2).map(grade).collect();
        let in_plan: f64 =
            grades.iter().map(|(start, end, _, cosine)| (end - start) * cosine).sum();
        if sides.is_empty() && in_plan > 1e-3 * axis.length() {
            return None;
        }
        let scale = in_plan / sides.iter().map(|side| side.0).sum::<f64>();
        let (mut legs, mut side) = (Vec::new(), 0);
        let mut left = sides.first().map_or(0.0, |side| side.0 * scale);
        for (mut at, end, sine, cosine) in grades {
            while at < end {
                let (length, x, y) = sides.get(side).copied().unwrap_or((1.0, 0.0, 0.0));
                let turns = side + 1 < sides.len() && left < (end - at) * cosine;
                let reached = if turns { at + left / cosine } else { end };
                let direction = [cosine * x / length, cosine * y / length, sine];
                legs.extend((reached > at).then_some(Leg { end: reached, direction }));
                left = (left - (reached - at) * cosine).max(0.0);
                if turns {
                    side += 1;
                    left = sides[side].0 * scale;
                }
                at = reached;
            }
        }
        Some(Self(legs))
    }

    /// The direction just after `x`, or at the end.
    pub fn direction(&self, x: f64) -> [f64; 3] {
        self.0[self.0.partition_point(|leg| leg.end <= x).min(self.0.len() - 1)].direction
    }

    /// The distances at which it changes its direction.
    pub fn bends(&self) -> impl Iterator<Item = f64> {
        let turns = |legs: &&[Leg]| {
            (0..3).any(|i| (legs[0].direction[i] - legs[1].direction[i]).abs() > 1e-6)
        };
        self.0.windows(2).filter(turns).map(|legs| legs[0].end)
    }

    /// The mean of its direction from `start` to `end`, which is shorter than 1 if it bends there.
    pub fn mean_direction(&self, start: f64, end: f64) -> [f64; 3] {
        let (mut mean, mut from) = ([0.0; 3], start);
        for leg in &self.0 {
            let to = leg.end.clamp(start, end);
            (0..3).for_each(|i| mean[i] += leg.direction[i] * (to - from) / (end - start));
            from = to;
        }
        mean
    }
}
