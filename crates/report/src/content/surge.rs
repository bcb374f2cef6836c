//! What the event does to a network, as against the pressures that it has anyway.

use kinepipe_results::{EnvelopePoint, Layout, Node, Pipe, Results, Surge};

use super::{Card, Table, Text, Tone, count, text};

const ROWS: usize = 10;

/// The pressure head at a point of a pipe before anything happens.
pub(crate) fn steady_pressure(layout: &Layout, pipe: &Pipe, point: &EnvelopePoint) -> f64 {
    let speed = pipe.discharge_m3s / (std::f64::consts::FRAC_PI_4 * pipe.diameter_m.powi(2));
    let velocity_head = speed * speed / (2.0 * layout.fluid.gravity_m_s2);
    let steady = point.head_initial - point.elevation - velocity_head;
    // The bore may vary, so it is held within what the run saw.
    steady.max(point.pressure_head_min).min(point.pressure_head_max)
}

/// The largest rise and fall anywhere in a pipe.
fn moves(envelope: &[EnvelopePoint]) -> [f64; 2] {
    [0, 1].map(|way| envelope.iter().map(|point| point.moves()[way]).fold(0.0, f64::max))
}

/// The indices of these rises and falls, from the largest to the smallest.
fn ranked(moves: &[[f64; 2]]) -> Vec<usize> {
    let size = |at: &usize| moves[*at][0].max(moves[*at][1]);
    let mut order: Vec<_> = (0..moves.len()).collect();
    order.sort_by(|a, b| size(b).total_cmp(&size(a)));
    order
}

/// The indices of the pipes, from the largest surge to the smallest.
pub(crate) fn pipes_in_order(results: &Results) -> Vec<usize> {
    ranked(&results.envelopes.iter().map(|envelope| moves(envelope)).collect::<Vec<_>>())
}

pub(crate) fn cards(results: &Results) -> Vec<Card> {
    let surges = results.surges().filter(|_| results.layout.is_network()).into_iter().flatten();
    let cards = surges.zip([("Largest rise", "above"), ("Largest fall", "below")]);
    let cards = cards.map(|(surge, (label, side))| Card {
        tone: Tone::Neutral,
        label,
        value: Text::pressure(surge.head_m),
        lines: vec![text![side, " the steady state"], Text::place(&surge.location)],
    });
    cards.collect()
}

/// The nodes and the pipes with the largest surges.
pub(crate) fn tables(results @ Results { layout, envelopes, .. }: &Results) -> Vec<Table> {
    if !layout.is_network() {
        return Vec::new();
    }
    let of_node = |node: &Node| {
        [node.head_max_m - node.head_initial_m, node.head_initial_m - node.head_min_m]
    };
    let nodes: Vec<_> = layout.nodes.iter().map(of_node).collect();
    let node = |at: usize| {
        let Node { id, elevation_m, head_initial_m, head_max_m, head_min_m, .. } =
            &layout.nodes[at];
        (id, [head_max_m, head_min_m, head_initial_m].map(|head| Some(head - elevation_m)))
    };
    let verdicts: Vec<_> = results.verdicts().collect();
    let pipes: Vec<_> = envelopes.iter().map(|envelope| moves(envelope)).collect();
    let pipe = |at: usize| {
        let (pipe, verdict) = (&layout.pipes[at], verdicts[at]);
        (
            &pipe.id,
            [Some(verdict.pressure_head_max_m), Some(verdict.pressure_head_min_m), pipe.rating_m],
        )
    };
    vec![
        table("surge-nodes", ["Node", "Steady pressure"], &nodes, node),
        table("surge-pipes", ["Pipe", "Rating"], &pipes, pipe),
    ]
}

fn table<'a>(
    id: &'static str,
    [noun, last]: [&str; 2],
    moves: &[[f64; 2]],
    pressures: impl Fn(usize) -> (&'a String, [Option<f64>; 3]),
) -> Table {
    let least = Surge::least(moves.as_flattened().iter().copied().fold(0.0, f64::max));
    let mut moved = ranked(moves);
    moved.retain(|&at| moves[at].iter().any(|&size| size >= least));
    let rows = moved.iter().take(ROWS).map(|&at| {
        let (id, pressures) = pressures(at);
        let values = moves[at].map(Some).into_iter().chain(pressures);
        let cells = values.map(|value| value.map(Text::pressure).into());
        [id.into()].into_iter().chain(cells).collect()
    });
    let head = [noun, "Rise", "Fall", "Highest pressure", "Lowest pressure", last];
    let noun = noun.to_lowercase();
    let caption = text![
        "The ",
        &noun,
        "s with the largest surge. The pressure moves by ",
        Text::pressure(least),
        " or more in ",
        Text::number(moved.len() as u64),
        " of ",
        count(moves.len(), &noun),
        ".",
    ];
    Table::new(id, caption, &head, rows).without_empty_columns()
}
