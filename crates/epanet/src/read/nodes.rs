//! Junctions, reservoirs and tanks, and what is drawn from junctions.

use super::Reader;
use super::line::Line;
use super::options::YES_OR_NO;
use crate::InputError;
use crate::network::{Junction, LinkKind, Node, NodeKind, Patterned, Tank};

/// No storage tank is as narrow as this, m².
const LEAST_TANK_AREA: f64 = 0.01;

impl<'a> Reader<'a> {
    pub(super) fn junction(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        self.require(line, [1, 2], "ID ELEVATION [DEMAND] [PATTERN]")?;
        let elevation = line.or(0.0, Line::number, 1, "the elevation")? * self.units.length;
        let mut junction = Junction::default();
        if line.words.len() > 2 {
            junction.demand = self.demand_at(line, 2)?;
        }
        self.add_node(line, elevation, NodeKind::Junction(junction))
    }

    /// A reservoir or a tank. EPANET 1 listed both as tanks, and later versions still read that.
    pub(super) fn storage(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        line.require(2, "ID HEAD [PATTERN]")?;
        let length = self.units.length;
        let elevation = line.number(1, "the head or elevation")? * length;
        if line.words.len() <= 3 {
            let head = Patterned { base: elevation, pattern: self.pattern_at(line, 2)? };
            return self.add_node(line, elevation, NodeKind::Reservoir(head));
        }
        line.require(6, "ID ELEVATION LEVEL MINLEVEL MAXLEVEL DIAMETER [MINVOLUME] [CURVE]")?;
        let mut tank = Tank {
            level: line.not_negative(2, "the initial level")? * length,
            min_level: line.not_negative(3, "the minimum level")? * length,
            max_level: line.not_negative(4, "the maximum level")? * length,
            diameter: line.not_negative(5, "the diameter")? * length,
            volume: None,
            overflows: line.words.len() > 8 && line.keyword(8, "an answer", &YES_OR_NO)?,
        };
        if line.words.len() > 6 {
            line.not_negative(6, "the minimum volume")?;
        }
        if line.words.get(7).is_some_and(|word| !word.is_empty() && !word.starts_with('*')) {
            let curve = self.curve_at(line, 7, [length, length.powi(3)])?;
            let exchanged = with_columns_exchanged(&curve, &tank, length);
            if exchanged.is_some() {
                self.network.warnings.push(format!(
                    "the volume curve of tank `{}` holds next to no water as written, and fits the \
                     tank with its columns exchanged, so it is read that way; list level first",
                    line.shown(0)
                ));
            }
            let mut curve = exchanged.unwrap_or(curve);
            if level_dips(&mut curve) {
                self.network.warnings.push(format!(
                    "the volume curve of tank `{}` falls as its level rises, and is taken as flat \
                     there; correct it",
                    line.shown(0)
                ));
            }
            tank.volume = Some(curve);
        }
        if tank.diameter == 0.0 && tank.volume.is_none() {
            let head = elevation + tank.level;
            let kind = NodeKind::Reservoir(Patterned { base: head, pattern: None });
            return self.add_node(line, head, kind);
        }
        if !(tank.min_level..=tank.max_level).contains(&tank.level) {
            return Err(line
                .error(2, "the tank's initial level is not between its minimum and its maximum")
                .with_remedy("the levels come in the order initial, minimum, maximum"));
        }
        self.add_node(line, elevation, NodeKind::Tank(Box::new(tank)))
    }

    fn add_node(
        &mut self,
        line: &Line<'a>,
        elevation: f64,
        kind: NodeKind,
    ) -> Result<(), InputError> {
        let id = self.nodes.add(line)?;
        self.network.nodes.push(Node { id, line: line.text, elevation, kind, coordinates: None });
        Ok(())
    }

    fn demand_at(&self, line: &Line, index: usize) -> Result<Patterned, InputError> {
        let base = line.number(index, "the demand")? * self.units.flow;
        Ok(Patterned { base, pattern: self.pattern_at(line, index + 1)?.or(self.default_pattern) })
    }

    pub(super) fn demand(&mut self, line: &Line) -> Result<(), InputError> {
        line.require(2, "JUNCTION DEMAND [PATTERN]")?;
        if line.is(0, "MULT") && self.nodes.get(line.words[0]).is_none() {
            self.network.options.demand_multiplier = line.positive(1, "the multiplier")?;
            return Ok(());
        }
        let (node, demand) = (self.nodes.find(line, 0)?, self.demand_at(line, 1)?);
        // What a reservoir or a tank gives up at its own node changes no head.
        if let Some(junction) = self.junction_mut(node) {
            junction.categories.push(demand);
        }
        Ok(())
    }

    pub(super) fn emitter(&mut self, line: &Line) -> Result<(), InputError> {
        line.require(2, "JUNCTION COEFFICIENT")?;
        let unit_pressure = self.units.emitter_pressure.powf(self.network.options.emitter_exponent);
        let discharge = line.not_negative(1, "the coefficient")? * self.units.flow / unit_pressure;
        if let Some(junction) = self.junction_mut(self.nodes.find(line, 0)?) {
            junction.emitter = discharge;
        }
        Ok(())
    }

    /// A pipe's leaks, in mm² per 100 units of its length. A later line replaces an earlier one.
    pub(super) fn leak(&mut self, line: &Line) -> Result<(), InputError> {
        line.require(3, "PIPE AREA EXPANSION")?;
        let link = self.links.find(line, 0)?;
        let area = line.not_negative(1, "the leak area")?;
        self.leaks.insert(link, [area, line.not_negative(2, "the leak expansion")?]);
        Ok(())
    }

    /// Shares each pipe's leaks between the junctions at its ends.
    pub(super) fn share_leaks(&mut self) {
        for (link, [area, expansion]) in std::mem::take(&mut self.leaks) {
            let link = &self.network.links[link];
            let LinkKind::Pipe(pipe) = &link.kind else { continue };
            let (ends, length) = ([link.from, link.to], pipe.length / self.units.length);
            let junctions = ends.iter().filter(|&&end| self.junction_mut(end).is_some()).count();
            let share = 1e-6 * length / 100.0 / junctions as f64;
            for end in ends {
                if let Some(junction) = self.junction_mut(end) {
                    junction.leak_area += share * area;
                    junction.leak_expansion += share * expansion;
                }
            }
        }
    }

    fn junction_mut(&mut self, node: usize) -> Option<&mut Junction> {
        match &mut self.network.nodes[node].kind {
            NodeKind::Junction(junction) => Some(junction),
            _ => None,
        }
    }
}

/// Raises each volume to the largest below it, and returns whether any rose. A survey may dip.
fn level_dips(curve: &mut [[f64; 2]]) -> bool {
    let dips = curve.windows(2).any(|pair| pair[1][1] < pair[0][1]);
    (1..curve.len()).for_each(|at| curve[at][1] = curve[at][1].max(curve[at - 1][1]));
    dips
}

/// A volume curve put right, if it was plainly written volume first.
///
/// EPANET's first solution never uses the curve, so public files carry this slip unnoticed. In a
/// transient such a tank would fill within a step, and its inlet would slam.
fn with_columns_exchanged(curve: &[[f64; 2]], tank: &Tank, unit: f64) -> Option<Vec<[f64; 2]>> {
    let area = |curve: &[[f64; 2]]| {
        let (first, last) = (curve[0], curve[curve.len() - 1]);
        (last[1] - first[1]) / (last[0] - first[0])
    };
    let square = unit * unit;
    let exchanged: Vec<_> = curve.iter().map(|&[x, y]| [y / square, x * square]).collect();
    let rises = exchanged.windows(2).all(|pair| pair[0][0] < pair[1][0]);
    let spans = exchanged[0][0] <= tank.min_level + 1e-6
        && exchanged[curve.len() - 1][0] >= tank.max_level - 1e-6;
    (area(curve) < LEAST_TANK_AREA && rises && spans).then_some(exchanged)
}
