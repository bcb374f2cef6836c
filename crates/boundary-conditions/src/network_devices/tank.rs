//! A storage tank, whose level is given and whose steady flow is whatever the network makes it.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step, Table,
};

use crate::branch;
use crate::notice::{Notice, report};

/// A flow has left its steady value once it differs by this share of it, plus [`TRICKLE`].
const DEPARTURE: f64 = 1e-4;

/// A discharge too small to matter, and well above what the solvers leave over, m³/s.
const TRICKLE: f64 = 1e-6;

/// The weight of the level in a full or empty tank's equation. It settles the head of a node that
/// shut valves seal, and passes no flow to speak of.
const SEEPAGE: f64 = 1e-7;

pub(super) fn declare() -> DeviceType {
    let help = "A storage tank that starts at a given level, filling or draining.";
    let level = |name, help| Parameter::number(name, "m", help);
    let volume = "volume against level, which takes the place of `diameter`";
    let overflow = "whether it spills when full; if not, its inlet shuts";
    let moves = "when its level starts to follow its flow: once that changes, at once, or never";
    DeviceType::new("tank", help, Connection::OneNode, Tank::new)
        .parameter(level("level", "the starting depth of water above the node"))
        .parameter(level("min_level", "the level at which it is empty").default(0.0))
        .parameter(level("max_level", "the level at which it is full").optional())
        .parameter(
            Parameter::number("diameter", "m", "of a cylindrical tank").above(0.0).optional(),
        )
        .parameter(Parameter::curve("volume", "m", "m3", volume).optional())
        .parameter(Parameter::flag("overflow", overflow).default(false))
        .parameter(
            Parameter::choice("moves", &["when-disturbed", "always", "never"], moves)
                .default("when-disturbed"),
        )
        .output("level", "m", "the depth of water above the node")
        .output("spill", "m3/s", "what overflows")
}

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Never,
    /// Held while the inflow keeps this steady value.
    Waiting(f64),
    Free,
}

struct Tank {
    /// Level against the volume above the starting level.
    shape: Table,
    /// That volume now, when empty and when full.
    volume: f64,
    least: f64,
    most: f64,
    overflows: bool,
    motion: Motion,
    level: f64,
    spill: f64,
    filled: Notice,
    emptied: Notice,
}

impl Tank {
    fn new(parameters: &Parameters) -> Result<Self> {
        let (level, min_level) = (parameters.number("level")?, parameters.number("min_level")?);
        let max_level = parameters.optional_number("max_level")?.unwrap_or(f64::INFINITY);
        if !(min_level - 1e-9..=max_level + 1e-9).contains(&level) {
            let message = format!(
                "`level` is {level:.4} m, outside the tank's {min_level:.4} m to {max_level:.4} m; \
                 it is a depth above the node, not an elevation"
            );
            return Err(Error::in_parameter("level", message));
        }
        let volumes = volumes(parameters)?;
        let stored = |at| extended(&volumes, at).0 - extended(&volumes, level).0;
        let shape: Vec<_> = volumes.points().iter().map(|&[at, _]| [stored(at), at]).collect();
        Ok(Self {
            shape: Table::new(shape)?,
            volume: 0.0,
            least: stored(min_level).min(0.0),
            most: stored(max_level).max(0.0),
            overflows: parameters.flag("overflow")?,
            motion: match parameters.choice("moves")? {
                "always" => Motion::Free,
                "never" => Motion::Never,
                _ => Motion::Waiting(0.0),
            },
            level,
            spill: 0.0,
            filled: Notice::default(),
            emptied: Notice::default(),
        })
    }

    /// The level at a volume, and its rise for a cubic metre more.
    fn level_at(&self, volume: f64) -> (f64, f64) {
        let within = volume.clamp(self.least, self.most);
        let (level, rise) = extended(&self.shape, within);
        (level, if within == volume { rise } else { 0.0 })
    }
}

/// Volume against level, with at least two points, rising.
fn volumes(parameters: &Parameters) -> Result<Table> {
    if !parameters.has("volume") {
        let area = branch::bore_area(parameters.number("diameter")?);
        if !area.is_normal() {
            return Err(Error::in_parameter("diameter", "`diameter` is no tank's; check its unit"));
        }
        return Table::new([[0.0, 0.0], [1.0, area]]);
    }
    let table = parameters.table("volume")?;
    let rises = |pair: &[[f64; 2]]| pair[1][0] > pair[0][0] && pair[1][1] >= pair[0][1];
    if table.is_constant() || !table.points().windows(2).all(rises) {
        let message = "`volume` takes two or more [level, volume] pairs, in which both rise";
        return Err(Error::in_parameter("volume", message));
    }
    // A stretch that holds no water, such as a tower's stem, becomes a very thin one.
    let thickened = table.points().iter().map(|&[level, volume]| [level, volume + 1e-6 * level]);
    let holds_water = table.points().windows(2).all(|pair| pair[1][1] > pair[0][1]);
    if holds_water { Ok(table) } else { Table::new(thickened.collect::<Vec<_>>()) }
}

/// A table's value and slope, with its first and last stretches carried on.
fn extended(table: &Table, x: f64) -> (f64, f64) {
    let points = table.points();
    let anchor = x.clamp(points[0][0], points[points.len() - 2][0]);
    let slope = table.slope(anchor);
    (table.at(anchor) + slope * (x - anchor), slope)
}

impl Device for Tank {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady || self.motion != Motion::Free {
            return Ok(Residual::fixed_head(flow, step.elevation_from + self.level));
        }
        let area = 1.0 / extended(&self.shape, self.volume).1;
        let span = step.time_weight_for(area) * step.time_step;
        let (level, rise) = self.level_at(self.volume + span * flow.discharge);
        let excess = flow.head_from - step.elevation_from - level;
        let open = Residual::new(excess).with_derivatives(1.0, 0.0, -rise * span);
        let scale = branch::scale(step);
        let up_to = |volume: f64| {
            let room = (volume - self.volume) / step.time_step - flow.discharge;
            Residual::new(scale * room + SEEPAGE * excess).with_derivatives(SEEPAGE, 0.0, -scale)
        };
        Ok(if self.overflows { open } else { open.min(up_to(self.most)) }.max(up_to(self.least)))
    }

    fn initialise(&mut self, _step: &Step, flow: Flow) -> Result<()> {
        let refuse = |message| Err(Error::in_parameter("level", message));
        match self.motion {
            Motion::Never => {}
            _ if self.most == 0.0 && !self.overflows && flow.discharge > TRICKLE => {
                return refuse(
                    "the tank starts full and filling; lower its `level`, shut its inlet, or set \
                     `overflow = true`",
                );
            }
            _ if self.least == 0.0 && flow.discharge < -TRICKLE => {
                return refuse(
                    "the tank starts empty and draining; raise its `level`, or shut it off",
                );
            }
            Motion::Waiting(_) => self.motion = Motion::Waiting(flow.discharge),
            Motion::Free => {}
        }
        self.spill = if self.most == 0.0 && self.overflows { flow.discharge.max(0.0) } else { 0.0 };
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        if let Motion::Waiting(steady) = self.motion
            && (flow.discharge - steady).abs() > DEPARTURE * steady.abs() + TRICKLE
        {
            self.motion = Motion::Free;
        }
        if self.motion != Motion::Free {
            return Ok(());
        }
        let (before, gain) = (self.volume, step.time_step * flow.discharge);
        self.level = self.level_at(before + 0.5 * gain).0;
        self.volume = (before + gain).clamp(self.least, self.most);
        let over = (before + gain - self.most) / step.time_step;
        self.spill = if self.overflows { over.max(0.0) } else { 0.0 };
        let hair = 1e-3 * TRICKLE;
        let reaches =
            |limit: f64| (self.volume - limit).abs() < hair && (before - limit).abs() >= hair;
        let (full, empty) = (reaches(self.most), reaches(self.least));
        if self.overflows {
            if self.filled.is_first(self.spill > TRICKLE) {
                let remedy = "lower its `level`, or raise `max_level`";
                report(step, FindingCode::Spill, "the tank is full, and overflows", remedy);
            }
        } else {
            self.filled.when(full, step, "the tank is full, and its inlet shuts at once");
        }
        if self.emptied.is_first(empty) {
            let event = "the tank is empty, and its outflow stops at once";
            report(step, FindingCode::Drained, event, "raise its `level`, or make it wider");
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        values[..2].copy_from_slice(&[self.level, self.spill]);
    }
}
