//! How far the event moves the head, as against where the pressure is high or low anyway.

use super::{EnvelopePoint, Layout, Location, Results};

/// A head counts as still if it moves by less than this share of the widest move, or by less than a centimetre.
const STILL: f64 = 0.02;

/// The largest rise or fall of head from the steady state.
#[derive(Debug, Clone)]
pub struct Surge {
    /// Its size, which is never negative.
    pub head_m: f64,
    /// Where it is.
    pub location: Location,
}

impl EnvelopePoint {
    /// How far the head rises above the steady one, and how far it falls below.
    #[doc(hidden)]
    pub fn moves(&self) -> [f64; 2] {
        [self.head_max - self.head_initial, self.head_initial - self.head_min].map(|it| it.max(0.0))
    }
}

impl Layout {
    /// More pipes than this make a network, of which an event may touch only a part.
    #[doc(hidden)]
    pub const FEW_PIPES: usize = 20;

    #[doc(hidden)]
    pub fn is_network(&self) -> bool {
        self.pipes.len() > Self::FEW_PIPES
    }
}

impl Surge {
    /// The least move that counts beside the `widest`, m.
    pub fn least(widest: f64) -> f64 {
        (STILL * widest).max(0.01)
    }
}

impl Results {
    /// The largest rise and the largest fall in any pipe.
    #[doc(hidden)]
    pub fn surges(&self) -> Option<[Surge; 2]> {
        let [rise, fall] = [0, 1].map(|way| {
            let pipes = self.layout.pipes.iter().zip(&self.envelopes);
            let points = pipes.flat_map(|(pipe, all)| all.iter().map(move |point| (pipe, point)));
            let (pipe, point) =
                points.min_by(|a, b| b.1.moves()[way].total_cmp(&a.1.moves()[way]))?;
            let ends = [(0.0, pipe.from), (pipe.length_m, pipe.to)];
            let end = ends.into_iter().find(|end| (end.0 - point.x).abs() < 1e-6);
            let node = end.map(|end| self.layout.nodes[end.1].id.clone());
            let location =
                Location { pipe: Some(pipe.id.clone()), x_m: Some(point.x), node, device: None };
            Some(Surge { head_m: point.moves()[way], location })
        });
        Some([rise?, fall?])
    }

    /// Whether the highest pressure, and the lowest, is a steady one that the event hardly moved.
    #[doc(hidden)]
    pub fn steady_extremes(&self) -> [bool; 2] {
        let widest = self.surges().map_or(0.0, |[rise, fall]| rise.head_m.max(fall.head_m));
        let [.., highest, lowest] = self.summary.extremes.each();
        [(highest, 0), (lowest, 1)].map(|(extreme, way)| {
            let Location { pipe, x_m, node, .. } = &extreme.location;
            let moves = match pipe.as_ref().and_then(|pipe| self.envelope(pipe)).zip(*x_m) {
                Some((envelope, x)) => (envelope.iter())
                    .min_by(|a, b| (a.x - x).abs().total_cmp(&(b.x - x).abs()))
                    .map(EnvelopePoint::moves),
                None => {
                    (self.layout.nodes.iter().find(|it| Some(&it.id) == node.as_ref())).map(|it| {
                        [it.head_max_m - it.head_initial_m, it.head_initial_m - it.head_min_m]
                    })
                }
            };
            moves.is_some_and(|moves| moves[way] < Surge::least(widest))
        })
    }
}
