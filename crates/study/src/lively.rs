//! Puts automatic probes where the first grid shows that the head moves.

use kinepipe_network::{Gauge, Outcome};
use kinepipe_results::Surge;

use crate::estimate::Extents;
use crate::{AtRest, assemble};

/// On a network, adds probes at the nodes that rise and fall most, and at those of the highest and
/// lowest pressure among the nodes that move. `extents` get the ranges that these would have read.
pub(crate) fn add_probes(rest: &mut AtRest, outcome: &Outcome, extents: &mut Extents) {
    rest.study.chooses_probes = false;
    if !rest.layout.is_network() {
        return;
    }
    let nodes = (0..outcome.nodes.len())
        .filter(|&node| !rest.study.nodes[node].internal && !rest.steady.isolated[node]);
    let scores = nodes.map(|node| {
        let (found, steady) = (&outcome.nodes[node], rest.steady.heads[node]);
        let (high, low, elevation) =
            (found.head_max, found.head_min, rest.study.system.nodes[node].elevation);
        (node, [steady - low, high - steady, elevation - low, high - elevation])
    });
    let scores: Vec<_> = scores.collect();
    let least = Surge::least(scores.iter().map(|(_, it)| it[0].max(it[1])).fold(0.0, f64::max));
    for which in 0..4 {
        let moved = scores.iter().filter(|(_, score)| score[which % 2] >= least);
        // Whole centimetres keep rounding from choosing among equals.
        let best = moved.min_by_key(|(_, score)| (-100.0 * score[which]).round() as i64);
        let Some(&(node, _)) = best else { continue };
        let (found, elevation) = (&outcome.nodes[node], rest.study.system.nodes[node].elevation);
        for column in rest.study.add_probe(node) {
            extents.add_column(match column.gauge {
                Gauge::Head(_) => [found.head_min, found.head_max],
                Gauge::CavityVolume(_) => [0.0, found.cavity_volume_max],
                _ => [found.head_min - elevation, found.head_max - elevation],
            });
        }
    }
    rest.layout.probes = assemble::probes(&rest.study);
}
