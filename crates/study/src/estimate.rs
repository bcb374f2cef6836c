//! The numerical error of a run's extremes, from the same run on other grids.

use kinepipe_io::Study;
use kinepipe_network::{EnvelopePoint, Gauge, Outcome, Place};
use kinepipe_results::{ColumnErrors, ErrorEstimate, Verification, with_fields};

use crate::recording::{EMPTY, widened};
use crate::{AtRest, Grid};

/// The order assumed. It is that of a front smeared by a first-order scheme, the slowest we know.
const ORDER: f64 = 0.5;

/// A swing of head counts as at least this, m.
pub(crate) const LEAST_SWING: f64 = 5.0;

/// Differences of head below this are rounding, m.
pub(crate) const ROUNDING: f64 = 1e-6;

/// The lowest and highest value of one quantity over a run.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub range: [f64; 2],
    /// The swing that differences between grids are measured against.
    pub scale: f64,
    /// The numerical error of each end of the range; zero until it is estimated.
    pub errors: [f64; 2],
    pub place: Place,
}

/// All that is compared between two runs.
#[derive(Clone)]
pub(crate) struct Extents {
    /// Over all pipes: the head, then the pressure head.
    pub overall: [Extent; 2],
    /// The pressure head of each pipe.
    pub pressures: Vec<Extent>,
    /// The head of each pipe and node.
    heads: Vec<Extent>,
    outputs: Vec<Extent>,
    /// The columns of the series. They get errors, but have no say in the choice of a grid.
    columns: Vec<Extent>,
}

/// A gauge on every output of every device.
pub(crate) fn output_gauges(study: &Study) -> impl Iterator<Item = Gauge> {
    study.system.devices.iter().enumerate().flat_map(|(index, device)| {
        (0..device.kind.outputs().len()).map(move |output| Gauge::Output(index, output))
    })
}

/// The most that the head moves at any one place of a pipe, m.
pub(crate) fn swing(envelope: &[EnvelopePoint]) -> f64 {
    envelope.iter().map(|point| point.head_max - point.head_min).fold(0.0, f64::max)
}

/// What the swing of each pipe, and of each node, counts as at least, m. Water that stays below the
/// crown is measured against the height of its section.
fn least_swings(rest: &AtRest, outcome: &Outcome) -> (Vec<f64>, Vec<f64>) {
    let system = &rest.study.system;
    let mut nodes = vec![None::<f64>; system.nodes.len()];
    let pipes = system.pipes.iter().zip(&outcome.envelopes).map(|(pipe, envelope)| {
        let conduit = &pipe.conduit;
        let extent = conduit.section.extent(0.5 * conduit.length()).filter(|_| pipe.is_mixed());
        let depth = |at: &EnvelopePoint| at.pressure_head_max + at.elevation - conduit.floor(at.x);
        let free = extent.filter(|it| it.open || envelope.iter().all(|at| depth(at) < it.height));
        let least = free.map_or(LEAST_SWING, |extent| extent.height);
        for node in pipe.nodes() {
            nodes[node] = Some(nodes[node].map_or(least, |other| other.max(least)));
        }
        least
    });
    (pipes.collect(), nodes.into_iter().map(|least| least.unwrap_or(LEAST_SWING)).collect())
}

impl Extents {
    /// `outputs` are the ranges of the [`output_gauges`], if those were read.
    pub fn new(
        rest: &AtRest,
        outcome: &Outcome,
        columns: &[[f64; 2]],
        outputs: &[[f64; 2]],
    ) -> Self {
        let system = &rest.study.system;
        let extent = |range, scale, place| Extent { range, scale, errors: [0.0; 2], place };
        let head = |range, swing: f64, place| extent(range, swing.max(LEAST_SWING), place);
        let least = least_swings(rest, outcome);
        let pipes = |ends: fn(&EnvelopePoint) -> [f64; 2]| {
            outcome.envelopes.iter().zip(&least.0).enumerate().map(
                move |(pipe, (envelope, least))| {
                    let range = envelope.iter().flat_map(ends).fold(EMPTY, widened);
                    extent(range, swing(envelope).max(*least), Place::Pipe(pipe, 0.0))
                },
            )
        };
        let nodes =
            outcome.nodes.iter().enumerate().filter(|(node, _)| !rest.steady.isolated[*node]);
        let nodes = nodes.map(|(node, found)| {
            extent(
                [found.head_min, found.head_max],
                (found.head_max - found.head_min).max(least.1[node]),
                Place::Node(node),
            )
        });
        let outputs = output_gauges(&rest.study).zip(outputs).filter_map(|(gauge, &range)| {
            let Gauge::Output(device, output) = gauge else { return None };
            let least = match system.devices[device].kind.outputs()[output].unit.as_str() {
                "m" => LEAST_SWING,
                "Pa" => LEAST_SWING * system.fluid.density * system.fluid.gravity,
                "" => 1.0,
                _ => 0.1 * range[1].abs().max(1.0),
            };
            Some(extent(range, least.max(range[1] - range[0]), Place::Device(device)))
        });
        let pressures: Vec<_> = pipes(|at| [at.pressure_head_min, at.pressure_head_max]).collect();
        let (all, widest) = (&outcome.extremes, pressures.iter().fold(0.0, |a, b| b.scale.max(a)));
        let overall =
            [[all.head_min, all.head_max], [all.pressure_head_min, all.pressure_head_max]];
        let mut extents = Self {
            overall: overall.map(|[low, high]| head([low.value, high.value], widest, high.place)),
            pressures,
            heads: pipes(|at| [at.head_min, at.head_max]).chain(nodes).collect(),
            outputs: outputs.collect(),
            columns: Vec::new(),
        };
        columns.iter().for_each(|&range| extents.add_column(range));
        extents
    }

    /// Takes in the range of a column that is added to the series.
    pub fn add_column(&mut self, range: [f64; 2]) {
        let (scale, place) = (range[1] - range[0], Place::Node(0));
        self.columns.push(Extent { range, scale, errors: [0.0; 2], place });
    }

    /// That of one of the [`output_gauges`], if those were read.
    pub fn output(&self, study: &Study, gauge: Gauge) -> Option<&Extent> {
        self.outputs.get(output_gauges(study).position(|known| known == gauge)?)
    }

    fn all(&self) -> impl Iterator<Item = &Extent> {
        let Self { overall, pressures, heads, outputs, columns } = self;
        [pressures, heads, outputs, &overall[..], columns].into_iter().flatten()
    }

    fn all_mut(&mut self) -> impl Iterator<Item = &mut Extent> {
        let Self { overall, pressures, heads, outputs, columns } = self;
        [pressures, heads, outputs, &mut overall[..], columns].into_iter().flatten()
    }

    /// The largest difference from `other` as a share of the swing there, and where it is.
    pub fn disagreement(&self, other: &Self) -> (f64, Place) {
        let compared = self.pressures.len() + self.heads.len() + self.outputs.len();
        let shares = self.all().zip(other.all()).take(compared).map(|(own, other)| {
            let [low, high] = [0, 1].map(|end| (own.range[end] - other.range[end]).abs());
            (low.max(high) / own.scale, own.place)
        });
        shares.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, Place::Node(0)))
    }

    /// Estimates the errors from the run on twice the step, and the one `before` that.
    ///
    /// One value can agree between two grids by chance, so none that moves is taken to have moved
    /// less than `least` of its swing.
    pub fn estimate_from_coarser(&mut self, coarser: &Self, before: Option<&Self>, least: f64) {
        let others = coarser.all().zip(before.unwrap_or(coarser).all());
        for (own, (coarser, before)) in self.all_mut().zip(others) {
            own.errors = [0, 1].map(|end| {
                let values = [before, coarser, own].map(|extent| extent.range[end]);
                let moves = (values[2] - values[1]).abs() > ROUNDING;
                remainder(values, if moves { least * own.scale } else { 0.0 })
            });
        }
    }

    /// Estimates the errors from the runs on a half and a quarter of the step.
    pub fn estimate_from_finer(&mut self, [fine, finest]: [&Self; 2]) {
        for (own, (fine, finest)) in self.all_mut().zip(fine.all().zip(finest.all())) {
            own.errors = [0, 1].map(|end| error([own, fine, finest].map(|at| at.range[end])));
        }
    }

    /// The errors as they are reported, beside the values `finest` of the finest `grid`.
    pub fn verification(&self, study: &Study, finest: &Self, grid: &Grid) -> Verification {
        let estimate = |own: &Extent, finest: &Extent, end: usize| {
            let (value, finer, error) = (own.range[end], finest.range[end], own.errors[end]);
            with_fields!(ErrorEstimate { value, finer, error })
        };
        let extremes = [(0, 1), (0, 0), (1, 1), (1, 0)]
            .map(|(which, end)| estimate(&self.overall[which], &finest.overall[which], end));
        let columns = study.columns().zip(self.columns.iter().zip(&finest.columns));
        let columns = columns.map(|(column, (own, finest))| {
            let [min, max] = [0, 1].map(|end| estimate(own, finest, end));
            with_fields!(ColumnErrors { name: column.name.clone(), min, max })
        });
        let (cells, time_step_s) = (grid.plan.cells, grid.plan.time_step);
        let (extremes, columns) = (extremes.into(), columns.collect());
        with_fields!(Verification { cells, time_step_s, extremes, columns })
    }
}

/// What the last of the values on three grids, each with half the step, may still lack.
///
/// Changes that shrink by a ratio q at each halving add up to q / (1 − q) of the last. We take q
/// from [`ORDER`], and the last change as no less than a quarter of the first, as at second order.
fn remainder([coarse, fine, finest]: [f64; 3], least_change: f64) -> f64 {
    let ratio = 0.5_f64.powf(ORDER);
    let last_change = (fine - finest).abs().max(0.25 * (coarse - fine).abs());
    last_change.max(least_change) * ratio / (1.0 - ratio)
}

/// The error of the first of them.
fn error(values: [f64; 3]) -> f64 {
    (values[0] - values[2]).abs() + remainder(values, 0.0)
}

#[cfg(test)]
mod tests {
    use super::{error, remainder};

    #[test]
    fn the_estimates_cover_an_error_of_any_order_from_a_half_to_two() {
        for order in [0.5, 2.0 / 3.0, 1.0, 2.0] {
            let values = [1.0, 2.0, 4.0].map(|finer: f64| 100.0 - finer.powf(-order));
            let stated = error(values);
            assert!((0.999..1.6).contains(&stated), "{stated} for an error of 1 at order {order}");
            assert!(remainder(values, 0.0) > 0.999 * (100.0 - values[2]), "at order {order}");
        }
    }

    #[test]
    fn two_grids_that_agree_by_chance_do_not_hide_the_error() {
        assert!(error([99.0, 99.0, 99.6]) > 1.0);
        assert!(error([99.0, 99.6, 99.0]) > 1.0);
    }
}
