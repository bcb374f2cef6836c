use std::f64::consts::PI;

use crate::exact::circle_area;
use crate::{ATMOSPHERIC_HEAD, Curve, GRAVITY};

/// Something that water flows through or into, with a head difference that grows with the flow.
#[derive(Debug, Clone)]
pub struct Element {
    kind: Kind,
    pub(crate) late_disc: Option<LateDisc>,
}

/// The disc of a check valve that stays open for `delay` seconds after the flow has turned.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LateDisc {
    pub delay: f64,
    /// The unbroken forward flow that lifts it off its seat again, m³.
    pub lifting_volume: f64,
}

/// A pump whose motor loses its power, in Suter's form.
#[derive(Debug, Clone)]
pub struct Trip {
    /// The rated discharge, m³/s, and head, m.
    pub rated: [f64; 2],
    /// When the power fails, s.
    pub time: f64,
    /// The time in which the rated torque would stop the rotor, Iω/T, s.
    pub stopping_time: f64,
    /// WH against π + atan2(v, α).
    pub head: Curve,
    /// WB against the same.
    pub torque: Curve,
}

impl Trip {
    /// The head or torque over its rated value.
    fn read(&self, curve: &Curve, speed: f64, flow: f64) -> f64 {
        let flow = flow / self.rated[0];
        curve.at(PI + flow.atan2(speed)) * (speed * speed + flow * flow)
    }
}

/// What an element remembers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Memory {
    /// The water that it has taken in, m³.
    pub stored: f64,
    pub initial_head: f64,
    /// Of a rotor, over the rated speed.
    pub speed: f64,
}

impl Memory {
    pub fn at_rest(initial_head: f64) -> Self {
        Self { stored: 0.0, initial_head, speed: 1.0 }
    }
}

#[derive(Debug, Clone)]
enum Kind {
    Valve { resistance: f64, opening: Curve },
    Pump { shutoff_head: f64, droop: f64, speed: Curve },
    TrippedPump(Trip),
    Tank { area: f64, inflow_loss: f64, outflow_loss: f64 },
    Vessel { gas_volume: f64, exponent: f64, area: f64, water_level: f64 },
}

impl Element {
    fn new(kind: Kind) -> Self {
        Self { kind, late_disc: None }
    }

    /// A valve that loses K V|V| / (2 g τ²), where τ is `opening` against time.
    pub fn valve(diameter: f64, loss_coefficient: f64, opening: impl Into<Curve>) -> Self {
        let resistance = loss_coefficient / (2.0 * GRAVITY * circle_area(diameter).powi(2));
        Self::new(Kind::Valve { resistance, opening: opening.into() })
    }

    /// A pump with a check valve. Its curve is the parabola through the duty point that has 4/3 of
    /// that head at no flow; `speed` is relative, against time.
    pub fn pump(discharge: f64, head: f64, speed: impl Into<Curve>) -> Self {
        let droop = head / (3.0 * discharge * discharge);
        Self::new(Kind::Pump { shutoff_head: 4.0 / 3.0 * head, droop, speed: speed.into() })
    }

    /// A pump with a check valve, which runs down on its inertia.
    pub fn tripped_pump(trip: Trip) -> Self {
        Self::new(Kind::TrippedPump(trip))
    }

    /// Makes a pump's check valve shut `delay` seconds after the flow has turned. From then on it
    /// is ideal, until an unbroken forward flow has moved the water by its `diameter`.
    pub fn shutting_late(self, delay: f64, diameter: f64) -> Self {
        let lifting_volume = circle_area(diameter) * diameter;
        Self { late_disc: Some(LateDisc { delay, lifting_volume }), ..self }
    }

    /// An open tank behind a throttle that loses k Q|Q|.
    pub fn surge_tank(area: f64, inflow_loss: f64, outflow_loss: f64) -> Self {
        Self::new(Kind::Tank { area, inflow_loss, outflow_loss })
    }

    /// A vessel of polytropic gas, given by its steady state.
    pub fn air_vessel(gas_volume: f64, exponent: f64, area: f64, water_level: f64) -> Self {
        Self::new(Kind::Vessel { gas_volume, exponent, area, water_level })
    }

    /// The rotor's speed at the end of a step, by the midpoint rule. `flow` is that at its middle.
    pub(crate) fn speed_after(&self, end: f64, time_step: f64, speed: f64, flow: f64) -> f64 {
        let Kind::TrippedPump(trip) = &self.kind else { return speed };
        let span = (end - trip.time).clamp(0.0, time_step) / trip.stopping_time;
        let torque = |speed| trip.read(&trip.torque, speed, flow);
        speed - span * torque(speed - 0.5 * span * torque(speed))
    }

    pub(crate) fn stores(&self) -> bool {
        matches!(self.kind, Kind::Tank { .. } | Kind::Vessel { .. })
    }

    pub(crate) fn is_shut(&self, time: f64) -> bool {
        matches!(&self.kind, Kind::Valve { opening, .. } if opening.at(time) <= 0.0)
    }

    pub(crate) fn is_one_way(&self) -> bool {
        matches!(self.kind, Kind::Pump { .. } | Kind::TrippedPump(_))
    }

    /// The head upstream less the head downstream. A store has no downstream.
    pub(crate) fn head_drop(&self, time: f64, flow: f64, memory: Memory) -> f64 {
        let Memory { stored, initial_head, speed } = memory;
        let square = flow * flow.abs();
        match self.kind {
            Kind::Valve { resistance, ref opening } => {
                resistance * square / opening.at(time).powi(2)
            }
            Kind::Pump { shutoff_head, droop, ref speed } => {
                droop * square - shutoff_head * speed.at(time).powi(2)
            }
            Kind::TrippedPump(ref trip) => -trip.rated[1] * trip.read(&trip.head, speed, flow),
            Kind::Tank { area, inflow_loss, outflow_loss } => {
                let throttle = if flow > 0.0 { inflow_loss } else { outflow_loss };
                initial_head + stored / area + throttle * square
            }
            Kind::Vessel { gas_volume, exponent, area, water_level } => {
                let squeeze = (gas_volume / (gas_volume - stored).max(0.0)).powf(exponent);
                let gas_head = (initial_head - water_level + ATMOSPHERIC_HEAD) * squeeze;
                water_level + stored / area + gas_head - ATMOSPHERIC_HEAD
            }
        }
    }
}
