//! Where EPANET reads the curve of a pump or a valve otherwise than the devices here do.
//!
//! It carries a curve on without limit. A device must stay sound at any flow of a transient, so it
//! bounds the curve; that shows in a steady state only if the link works far outside its points.

use kinepipe_io::import::TrialState;

use super::network::{Duty, Link, LinkKind, Network, Pump, Valve, ValveKind};
use super::notes::listed;

/// A head that differs from EPANET's by more than this is told of, m.
const DEPARTURE: f64 = 0.02;
/// The device follows a power law through three points up to this exponent.
const STEEPEST_FIT: f64 = 6.0;
/// It follows a curve at least to this many times the last discharge.
const REACH: f64 = 4.0;
/// It follows a constant power up to this head, m.
const HIGHEST_BY_POWER: f64 = 1000.0;

/// The stretch of `points` around `x`, carried on beyond the ends. It needs two points.
pub(super) fn straight(points: &[[f64; 2]], x: f64) -> f64 {
    let next = points.partition_point(|point| point[0] < x).clamp(1, points.len() - 1);
    let ([x0, y0], [x1, y1]) = (points[next - 1], points[next]);
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

/// The exponent of the power law that EPANET fits to a curve of three points.
fn exponent(points: &[[f64; 2]]) -> Option<f64> {
    let &[[0.0, shut_off], middle, last] = points else { return None };
    Some(((shut_off - last[1]) / (shut_off - middle[1])).ln() / (last[0] / middle[0]).ln())
}

fn pump_head(points: &[[f64; 2]], discharge: f64) -> f64 {
    let (shut_off, [middle_discharge, middle_head]) = (points[0][1], points[1]);
    exponent(points).map_or(straight(points, discharge), |exponent| {
        shut_off - (shut_off - middle_head) * (discharge / middle_discharge).powf(exponent)
    })
}

/// The curve of a pump or a GPV, if the device may depart from it.
pub(super) fn doubtful_curve<'a>(link: &'a Link) -> Option<&'a [[f64; 2]]> {
    match &link.kind {
        LinkKind::Pump(Pump { duty: Duty::Curve(points), .. }) if points.len() > 1 => {
            let falls = points.windows(2).all(|pair| pair[1][1] < pair[0][1]);
            let is_steep = exponent(points).is_some_and(|exponent| exponent > STEEPEST_FIT);
            let is_short = pump_head(points, REACH * points[points.len() - 1][0]) > 0.0;
            (falls && (is_steep || is_short || points[0][0] > 0.0)).then_some(points)
        }
        LinkKind::Valve(Valve { kind: ValveKind::GeneralPurpose, curve: Some(points), .. }) => {
            (points.len() > 1 && straight(points, 0.0) < -DEPARTURE).then_some(points)
        }
        _ => None,
    }
}

/// How a link works in a steady state.
pub(super) struct DutyPoint {
    pub discharge: f64,
    /// The head at its `to` less that at its `from`.
    pub lift: f64,
    /// A pump's speed, or a valve's opening.
    pub setting: f64,
}

impl DutyPoint {
    /// None if there is no steady state, or if the case gives the link a curve other than `curve`.
    pub fn of(
        network: &Network,
        link: &Link,
        curve: Option<&[[f64; 2]]>,
        trial: &TrialState,
    ) -> Option<Self> {
        let (discharge, parameters) = trial.device(link.id)?;
        let head = |node: usize| trial.head(network.nodes[node].id);
        let setting = parameters.table("speed").or_else(|_| parameters.table("opening")).ok()?;
        let (lift, setting) = (head(link.to)? - head(link.from)?, setting.before(0.0));
        let own = parameters.table("curve").ok();
        (own.as_ref().map(|own| own.points()) == curve).then_some(Self { discharge, lift, setting })
    }
}

/// A warning that names the links whose heads in a steady state are not EPANET's.
pub(super) fn departures(network: &Network, trial: &TrialState) -> Option<String> {
    let departs = |link: &Link| {
        let curve = doubtful_curve(link);
        let DutyPoint { discharge, lift, setting } = DutyPoint::of(network, link, curve, trial)?;
        let epanet = match (&link.kind, curve) {
            _ if discharge.abs() < 1e-9 || setting == 0.0 => return None,
            (LinkKind::Pump(_), Some(points)) => {
                setting.powi(2) * pump_head(points, discharge / setting)
            }
            (LinkKind::Pump(_), None) => return Some(lift > HIGHEST_BY_POWER * setting.powi(2)),
            (_, Some(points)) if setting == 1.0 => {
                -straight(points, discharge.abs()) * discharge.signum()
            }
            _ => return None,
        };
        Some((lift - epanet).abs() > DEPARTURE)
    };
    let links = network.links.iter().filter(|link| departs(link) == Some(true));
    Some(format!(
        "some pumps or valves work where their curves are guessed, and not as EPANET guesses them, \
         so the steady state differs from EPANET's ({}); give each a `curve` with points around \
         its duty",
        listed(links.map(|link| link.id))?
    ))
}
