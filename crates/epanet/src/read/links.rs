//! Pipes, pumps and valves.

use super::Reader;
use super::line::{Line, parse_number};
use crate::InputError;
use crate::network::{
    Action, Duty, HeadLoss, Link, LinkKind, Pipe, Pump, State, Status, Valve, ValveKind,
};

const VALVE_KINDS: [(&str, ValveKind); 7] = [
    ("PRV", ValveKind::PressureReducing),
    ("PSV", ValveKind::PressureSustaining),
    ("PBV", ValveKind::PressureBreaker),
    ("FCV", ValveKind::FlowControl),
    ("TCV", ValveKind::Throttle),
    ("GPV", ValveKind::GeneralPurpose),
    ("PCV", ValveKind::Positional),
];

#[derive(Clone, Copy)]
enum PumpKey {
    Head,
    Power,
    Speed,
    Pattern,
}

const PUMP_KEYS: [(&str, PumpKey); 4] = [
    ("HEAD", PumpKey::Head),
    ("POWER", PumpKey::Power),
    ("SPEE", PumpKey::Speed),
    ("PATT", PumpKey::Pattern),
];

const OPEN: State = State { status: Status::Open, setting: 1.0 };

impl<'a> Reader<'a> {
    pub(super) fn pipe(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        self.require(
            line,
            [3, 6],
            "ID NODE1 NODE2 LENGTH DIAMETER ROUGHNESS [MINORLOSS] [STATUS]",
        )?;
        let [length, bore] = if self.units.length == 1.0 { [100.0, 254.0] } else { [330.0, 10.0] };
        let length = line.or(length, Line::positive, 3, "the length")? * self.units.length;
        let diameter = line.or(bore, Line::positive, 4, "the diameter")? * self.units.diameter;
        let roughness = match self.network.options.head_loss {
            HeadLoss::HazenWilliams => {
                line.or(130.0, Line::positive, 5, "the roughness coefficient")?
            }
            HeadLoss::ChezyManning => {
                line.or(0.01, Line::not_negative, 5, "the roughness coefficient")?
            }
            HeadLoss::DarcyWeisbach => {
                line.or(0.0005, Line::not_negative, 5, "the roughness")? * self.units.length
                    / 1000.0
            }
        };
        // The status may stand in the minor loss's place.
        let count = line.words.len();
        let has_loss = count > 7 || count == 7 && !line.words[6].starts_with(char::is_alphabetic);
        let minor_loss = if has_loss { line.not_negative(6, "the minor loss")? } else { 0.0 };
        let statuses = [
            ("OPEN", (Status::Open, false)),
            ("CLOSED", (Status::Closed, false)),
            ("CV", (Status::Open, true)),
        ];
        let (status, check_valve) = match 6 + usize::from(has_loss) {
            index if index < count => line.keyword(index, "a pipe's status", &statuses)?,
            _ => statuses[0].1,
        };
        let pipe = Pipe { length, diameter, roughness, minor_loss, check_valve };
        self.add_link(line, LinkKind::Pipe(pipe), State { status, ..OPEN })
    }

    pub(super) fn pump(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        line.require(4, "ID NODE1 NODE2 HEAD CURVE, or ID NODE1 NODE2 POWER VALUE")?;
        let (mut curve, mut power, mut speed_pattern, mut speed) = (None, None, None, 1.0);
        if parse_number(line.words[3]).is_some() {
            match self.bare_duty(line)? {
                Duty::Curve(points) => curve = Some(points),
                Duty::Power(product) => power = Some(product),
            }
        } else {
            // A last keyword with no value sets nothing.
            for value in (4..line.words.len()).step_by(2) {
                match line.keyword(value - 1, "a property of a pump", &PUMP_KEYS)? {
                    PumpKey::Head => {
                        let scale = [self.units.flow, self.units.length];
                        curve = Some(self.curve_at(line, value, scale)?);
                    }
                    PumpKey::Power => {
                        power = Some(line.positive(value, "the power")? * self.units.power);
                    }
                    PumpKey::Speed => speed = line.not_negative(value, "the speed")?,
                    PumpKey::Pattern => speed_pattern = self.pattern_at(line, value)?,
                }
            }
        }
        if power.is_some() && curve.is_some() {
            power.take_if(|_| self.network.options.since_2_3);
            let used = if power.is_some() {
                "power counts, as in EPANET 2.2"
            } else {
                "curve counts, as in EPANET 2.3"
            };
            self.network.warnings.push(format!(
                "pump `{}` has a curve and a power, and its {used}; keep one",
                line.shown(0)
            ));
        }
        let duty = power.map(Duty::Power).or(curve.map(Duty::Curve)).ok_or_else(|| {
            line.error(usize::MAX, "the pump has neither a curve nor a power")
                .with_remedy("add HEAD and a curve's id, or POWER and a number")
        })?;
        let kind = LinkKind::Pump(Pump { duty, speed_pattern, efficiency: None });
        let state = OPEN.after(Action::Set(speed), &kind);
        self.add_link(line, kind, state)
    }

    /// EPANET 1's pump: a power; a head and a flow; or a shut-off head and two of each.
    fn bare_duty(&self, line: &Line) -> Result<Duty, InputError> {
        let head = |index| Ok(line.not_negative(index, "a head")? * self.units.length);
        let point = |index| -> Result<_, InputError> {
            Ok([line.positive(index + 1, "a flow")? * self.units.flow, head(index)?])
        };
        match line.words.len() - 3 {
            1 => Ok(Duty::Power(line.positive(3, "the power")? * self.units.power)),
            2 => Ok(Duty::Curve(vec![point(3)?])),
            3 | 4 => Err(line
                .error(usize::MAX, "a pump given by numbers alone takes 1, 2 or 5 of them")
                .with_remedy("write POWER, or HEAD FLOW, or HEAD0 HEAD1 FLOW1 HEAD2 FLOW2")),
            _ => Ok(Duty::Curve(vec![[0.0, head(3)?], point(4)?, point(6)?])),
        }
    }

    pub(super) fn valve(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        self.require(line, [5, 6], "ID NODE1 NODE2 DIAMETER TYPE SETTING [MINORLOSS]")?;
        let count = line.words.len();
        let mut valve = Valve {
            diameter: line.positive(3, "the diameter")? * self.units.diameter,
            kind: line.keyword(4, "a type of valve", &VALVE_KINDS)?,
            minor_loss: line.or(0.0, Line::not_negative, 6, "the minor loss")?,
            curve: None,
        };
        if valve.kind == ValveKind::GeneralPurpose {
            valve.curve = Some(self.curve_at(line, 5, [self.units.flow, self.units.length])?);
            return self.add_link(line, LinkKind::Valve(valve), OPEN);
        }
        if valve.kind == ValveKind::Positional && count > 7 {
            valve.curve = Some(self.curve_at(line, 7, [0.01, 0.01])?);
        }
        let kind = LinkKind::Valve(valve);
        let state = State { status: Status::Active, setting: self.setting(line, 5, &kind)? };
        self.add_link(line, kind, state)
    }

    /// Word `index` as the setting of a link of this `kind`.
    pub(super) fn setting(
        &self,
        line: &Line,
        index: usize,
        kind: &LinkKind,
    ) -> Result<f64, InputError> {
        let size = || line.or(0.0, Line::not_negative, index, "the setting");
        let LinkKind::Valve(valve) = kind else { return size() };
        match valve.kind {
            ValveKind::PressureReducing | ValveKind::PressureSustaining => {
                Ok(line.or(0.0, Line::number, index, "the setting")? * self.units.pressure)
            }
            ValveKind::PressureBreaker => Ok(size()? * self.units.pressure),
            ValveKind::FlowControl => Ok(size()? * self.units.flow),
            ValveKind::Throttle => size(),
            ValveKind::Positional => Ok((size()? / 100.0).min(1.0)),
            ValveKind::GeneralPurpose => Err(line
                .error(index, "a general purpose valve has a curve, and takes no setting")
                .with_remedy("write OPEN or CLOSED")),
        }
    }

    fn add_link(
        &mut self,
        line: &Line<'a>,
        kind: LinkKind,
        state: State,
    ) -> Result<(), InputError> {
        let id = self.links.add(line)?;
        let (from, to) = (self.nodes.find(line, 1)?, self.nodes.find(line, 2)?);
        if from == to {
            let message = format!("link `{}` starts and ends at one node", line.shown(0));
            return Err(line.error(2, message).with_remedy("give it two nodes, or delete it"));
        }
        let vertices = Vec::new();
        self.network.links.push(Link { id, line: line.text, from, to, kind, state, vertices });
        Ok(())
    }

    /// `PUMP id EFFIC curve`, which a trip needs. The rest of `[ENERGY]` is about cost.
    pub(super) fn efficiency(&mut self, line: &Line) -> Result<(), InputError> {
        if !(line.is(0, "PUMP") && line.is(2, "EFFI") && line.words.len() == 4) {
            return Ok(());
        }
        let (link, curve) = (self.links.find(line, 1)?, self.curves.find(line, 3)?);
        let best = self.curve_points[curve].iter().map(|point| point[1]).fold(0.0, f64::max);
        if let LinkKind::Pump(pump) = &mut self.network.links[link].kind {
            pump.efficiency = (10.0..=100.0).contains(&best).then_some(best / 100.0);
        }
        Ok(())
    }
}
