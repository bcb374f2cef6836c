//! A shaft or a basin that is open to the air, may stand empty, and floods at its rim.

use kinepipe_plugin::{
    Connection, Device, DeviceType, Error, FindingCode, Flow, Parameter, Parameters, Residual,
    Result, Step, Table,
};

use crate::basin::Basin;
use crate::branch;
use crate::notice::Notice;

pub(super) fn declare() -> DeviceType {
    let help = "A shaft or basin, open to the air, that may stand empty and floods at its rim.";
    let area = "its plan area; a number, or a table against elevation";
    let rim = "the elevation at which it floods; it never does if absent";
    let pond = "the area on which flood water stands until it can run back; it is lost if absent";
    let level = "the elevation of the water at the start; that of its pipes if absent";
    DeviceType::new("manhole", help, Connection::OneNode, Manhole::new)
        .parameter(Parameter::curve("area", "m", "m2", area).above(0.0))
        .parameter(Parameter::number("rim", "m", rim).optional())
        .parameter(Parameter::number("ponded_area", "m2", pond).above(0.0).optional())
        .parameter(Parameter::number("level", "m", level).optional())
        .output("level", "m", "the elevation of the water surface")
        .output("flooded_volume", "m3", "the water that has left over the rim, and not run back")
}

struct Manhole {
    /// With the pond's above the rim.
    area: Table,
    /// The least area, which the water may reach within any step, m².
    narrowest: f64,
    rim: Option<f64>,
    ponds: bool,
    start: Option<f64>,
    basin: Basin,
    /// The water up to the rim, m³.
    capacity: f64,
    volume: f64,
    level: f64,
    lost: f64,
    flooded: Notice,
}

impl Manhole {
    fn new(parameters: &Parameters) -> Result<Self> {
        let (mut area, pond) =
            (parameters.table("area")?, parameters.optional_number("ponded_area")?);
        if let Some(pond) = pond {
            let rim = parameters.number("rim")?;
            let shaft = area.points().iter().copied().filter(|point| point[0] < rim);
            area = Table::new(
                shaft.chain([[rim, area.before(rim)], [rim, pond]]).collect::<Vec<_>>(),
            )?;
        }
        Ok(Self {
            narrowest: area.points().iter().map(|point| point[1]).fold(f64::MAX, f64::min),
            area,
            rim: parameters.optional_number("rim")?,
            ponds: pond.is_some(),
            start: parameters.optional_number("level")?,
            basin: Basin::default(),
            capacity: f64::INFINITY,
            volume: 0.0,
            level: 0.0,
            lost: 0.0,
            flooded: Notice::default(),
        })
    }

    /// The level above which water is lost.
    fn overflow(&self) -> Option<f64> {
        self.rim.filter(|_| !self.ponds)
    }

    /// The level within a step that brings this `inflow`, and its derivative in that.
    fn surface(&self, step: &Step, inflow: f64) -> (f64, f64) {
        let span = step.time_step * step.time_weight_for(self.narrowest);
        let (level, rise) = self.basin.level_at((self.volume + span * inflow).max(0.0));
        match self.overflow() {
            Some(rim) if level > rim => (rim, 0.0),
            _ => (level, span * rise),
        }
    }
}

impl Device for Manhole {
    fn evaluate(&self, step: &Step, flow: Flow) -> Result<Residual> {
        if step.steady {
            return Ok(match (self.start, self.overflow()) {
                (Some(level), _) if level > step.elevation_from => {
                    Residual::fixed_head(flow, level)
                }
                (_, Some(rim)) => Residual::fixed_head(flow, rim).one_way(step, flow),
                _ => branch::shut(step, flow),
            });
        }
        let (level, slope) = self.surface(step, flow.discharge);
        let open = Residual::new(flow.head_from - level).with_derivatives(1.0, 0.0, -slope);
        Ok(open.max(Residual::fixed_discharge(step, flow, -self.volume / step.time_step)))
    }

    fn initialise(&mut self, step: &Step, flow: Flow) -> Result<()> {
        let floor = step.elevation_from;
        let highest = self.overflow().unwrap_or(f64::INFINITY);
        if self.rim.is_some_and(|rim| rim <= floor) {
            let message =
                format!("the rim is not above the node, at {floor:.3} m; give an elevation");
            return Err(Error::in_parameter("rim", message));
        }
        if self.start.is_some_and(|level| level < floor - 1e-6 || level > highest + 1e-6) {
            let message =
                format!("give an elevation between the node's, {floor:.3} m, and the rim");
            return Err(Error::in_parameter("level", message));
        }
        self.basin = Basin::new(&self.area, floor);
        self.level = self.start.unwrap_or(flow.head_from).clamp(floor, highest);
        self.volume = self.basin.volume_at(self.level);
        self.capacity = self.rim.map_or(f64::INFINITY, |rim| self.basin.volume_at(rim));
        Ok(())
    }

    fn commit(&mut self, step: &Step, flow: Flow) -> Result<()> {
        self.level = self.surface(step, flow.discharge).0;
        let filled = (self.volume + step.time_step * flow.discharge).max(0.0);
        self.volume = if self.ponds { filled } else { filled.min(self.capacity) };
        self.lost += filled - self.volume;
        if self
            .flooded
            .is_first(filled + self.lost > self.capacity + 1e-6 && filled > self.capacity)
        {
            let message = "the manhole floods; raise its `rim`, or give its outlet more capacity";
            step.report(FindingCode::Spill, message);
        }
        Ok(())
    }

    fn outputs(&self, values: &mut [f64]) {
        let flooded = self.lost + (self.volume - self.capacity).max(0.0);
        values[..2].copy_from_slice(&[self.level, flooded]);
    }
}
