//! The way that air takes from a pocket at a node into one of its pipes.

use crate::resistance::Resistance;
use crate::{Error, System};

/// A pipe as air enters it, with the pipes that follow it in plain series.
pub(crate) struct Leg<'a> {
    /// Each pipe with the end that air enters by, its distance from the node, and its friction.
    pipes: Vec<((usize, usize), f64, Resistance<'a>)>,
    /// The air's volume, the distance of the water's surface and its fall below the node, at each
    /// bend. It ends where the pipe climbs again, since air that gets so far escapes.
    table: Vec<[f64; 3]>,
    system: &'a System,
}

impl<'a> Leg<'a> {
    /// The legs of each of `nodes`.
    pub fn at(system: &'a System, nodes: &[usize]) -> Result<Vec<Vec<Self>>, Error> {
        let (ends, mut plain) = (system.pipe_ends(), vec![true; system.nodes.len()]);
        system
            .devices
            .iter()
            .flat_map(|device| device.nodes())
            .for_each(|node| plain[node] = false);
        let next = |&(pipe, end): &(usize, usize)| {
            let far = system.pipes[pipe].nodes()[1 - end];
            let onward = ends[far].iter().find(|&&other| other != (pipe, 1 - end));
            onward
                .copied()
                .filter(|_| plain[far] && ends[far].len() == 2)
                .filter(|onward| !system.pipes[onward.0].is_mixed())
        };
        let leg =
            |&first: &(usize, usize)| Self::new(system, std::iter::successors(Some(first), next));
        nodes.iter().map(|&node| ends[node].iter().map(leg).collect()).collect()
    }

    fn new(system: &'a System, path: impl Iterator<Item = (usize, usize)>) -> Result<Self, Error> {
        let (mut pipes, mut table) = (Vec::new(), vec![[0.0; 3]]);
        let (mut top, mut depth, mut whole, mut climbs) = (None, 0.0, [0.0; 3], false);
        let mut first_bore = f64::INFINITY;
        for (index, end) in path {
            let (pipe, start) = (&system.pipes[index], whole[1]);
            let (conduit, length) = (&pipe.conduit, pipe.conduit.length());
            pipes.push(((index, end), start, Resistance::whole(pipe, &system.fluid)?));
            let from_entry = |x: f64| if end == 0 { x } else { length - x };
            let mut marks: Vec<_> =
                conduit.axis.bends().chain(conduit.knots()).map(from_entry).collect();
            marks.extend([0.0, length]);
            marks.sort_by(f64::total_cmp);
            let top = *top.get_or_insert(conduit.axis.elevation(from_entry(0.0)));
            for span in marks.windows(2) {
                let section = conduit.section.at(from_entry(0.5 * (span[0] + span[1])));
                let (bore, last) = (section.equivalent_diameter(), table[table.len() - 1]);
                let before = std::mem::replace(
                    &mut depth,
                    top - conduit.axis.elevation(from_entry(span[1])),
                );
                let more = [section.area * (span[1] - span[0]), span[1] - span[0]];
                (whole[0], whole[1], first_bore) =
                    (whole[0] + more[0], whole[1] + more[1], first_bore.min(bore));
                if !climbs {
                    climbs = depth < last[2] - bore;
                    let share =
                        if climbs { (before - last[2] + bore) / (before - depth) } else { 1.0 };
                    table.push([
                        last[0] + share * more[0],
                        last[1] + share * more[1],
                        last[2].max(depth),
                    ]);
                }
            }
        }
        // In a pipe that hardly falls, air lies along the crown and lowers no surface.
        if table[table.len() - 1][2] < first_bore {
            table = vec![[0.0; 3], whole];
        }
        Ok(Self { pipes, table, system })
    }

    /// The pipe at the node, and its end there.
    pub fn entry(&self) -> (usize, usize) {
        self.pipes[0].0
    }

    /// The most air that it holds, m³.
    pub fn capacity(&self) -> f64 {
        self.table[self.table.len() - 1][0]
    }

    pub fn falls(&self) -> bool {
        self.table[self.table.len() - 1][2] > 0.0
    }

    /// The distance of the surface behind this much air, and its fall, m.
    pub fn surface(&self, volume: f64) -> [f64; 2] {
        let next = self.table.partition_point(|row| row[0] < volume).clamp(1, self.table.len() - 1);
        let (low, high) = (self.table[next - 1], self.table[next]);
        let share =
            if high[0] > low[0] { ((volume - low[0]) / (high[0] - low[0])).min(1.0) } else { 0.0 };
        [1, 2].map(|which| low[which] + share * (high[which] - low[which]))
    }

    /// Each pipe with its entry, and the length that is drained when the surface is at `distance`.
    pub fn drained(&self, distance: f64) -> impl Iterator<Item = ((usize, usize), f64)> {
        self.pipes.iter().map(move |&(entry, start, _)| {
            (entry, (distance - start).clamp(0.0, self.system.pipes[entry.0].conduit.length()))
        })
    }

    /// How far below the node's head the pipe's end is held, m, when `discharge` leaves the node.
    /// The scheme rubs the whole pipe, so the friction of the drained length is given back here.
    pub fn lowering(&mut self, volume: f64, discharge: f64) -> Result<f64, Error> {
        let [distance, mut lowering] = self.surface(volume);
        for ((pipe, _), start, resistance) in
            self.pipes.iter_mut().take_while(|pipe| pipe.1 < distance)
        {
            let share = (distance - *start) / self.system.pipes[*pipe].conduit.length();
            lowering -= share.min(1.0) * resistance.loss(discharge)?.0;
        }
        Ok(lowering)
    }

    /// The least air that gives this lowering, or the capacity if none does.
    pub fn volume_for(&mut self, lowering: f64, discharge: f64) -> Result<f64, Error> {
        for row in 1..self.table.len() {
            let mut bracket = [self.table[row - 1][0], self.table[row][0]];
            if self.lowering(bracket[1], discharge)? >= lowering {
                for _ in 0..60 {
                    let middle = 0.5 * (bracket[0] + bracket[1]);
                    bracket[usize::from(self.lowering(middle, discharge)? >= lowering)] = middle;
                }
                return Ok(bracket[1]);
            }
        }
        Ok(self.capacity())
    }
}
