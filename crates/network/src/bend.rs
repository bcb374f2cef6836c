//! The thrust of the water on a bend, a tee, a taper or a cap.

use crate::{Place, System};

/// A fitting so short that the weight and the inertia of its water do not count.
#[derive(Debug, Clone)]
pub struct Bend {
    /// Where pipes leave it.
    pub openings: Vec<Opening>,
}

/// Where a pipe leaves a fitting.
#[derive(Debug, Clone, Copy)]
pub struct Opening {
    /// The pipe.
    pub pipe: usize,
    /// The distance along it, m.
    pub x: f64,
    /// A unit vector along the pipe, away from the fitting.
    pub outwards: [f64; 3],
}

impl Bend {
    /// The thrust along an axis, or else its size, N: −Σ (p A + ρ Q²/A) n over the openings.
    ///
    /// `read` gives the pressure head and the discharge at a place.
    pub(crate) fn thrust(
        &self,
        system: &System,
        axis: Option<usize>,
        mut read: impl FnMut(Place) -> [f64; 2],
    ) -> f64 {
        let mut thrust = [0.0; 3];
        for &Opening { pipe, x, outwards } in &self.openings {
            let [pressure_head, discharge] = read(Place::Pipe(pipe, x));
            let section = system.pipes[pipe].conduit.section.at(x);
            let at_centroid = pressure_head - section.centroid * outwards[0].hypot(outwards[1]);
            let push = system.fluid.pressure_of(at_centroid) * section.area
                + system.fluid.density * discharge * discharge / section.area;
            (0..3).for_each(|axis| thrust[axis] -= push * outwards[axis]);
        }
        axis.map_or_else(|| thrust[0].hypot(thrust[1]).hypot(thrust[2]), |axis| thrust[axis])
    }
}
