//! A runner's unit discharge Q₁ and unit torque T₁, against its opening y and unit speed n₁ = n/√h.
//!
//! All are shares of their rated values. Both are straight in n₁ piece by piece, so the discharge
//! √h Q₁ is straight in √h, and stays finite as the head vanishes.

use std::f64::consts::TAU;

use kinepipe_plugin::{Error, Parameters, Result};

use super::rating::Rating;

/// `value = at_rest + slope · n₁`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Line {
    pub at_rest: f64,
    pub slope: f64,
}

/// What holds at one opening, from one unit speed on.
#[derive(Debug, Clone, Copy, Default)]
struct Piece {
    from: f64,
    /// Q₁, and T₁.
    lines: [Line; 2],
}

pub(super) struct Characteristic {
    /// Each opening with its pieces, from the shut runner up.
    curves: Vec<(f64, Vec<Piece>)>,
    /// T₁ loses this times n₁², whatever the opening.
    pub drag: f64,
}

impl Characteristic {
    /// The straight lines through the rated point and the runaway point.
    pub fn straight([speed, discharge]: [f64; 2], no_load_opening: f64) -> Result<Self> {
        let drag = no_load_opening / (1.0 - no_load_opening);
        let flow = (discharge - 1.0) / (speed - 1.0);
        let torque = (drag * speed * speed - 1.0 - drag) / (speed - 1.0);
        if flow >= 1.0 {
            let message = "the flow would rise as the head falls; give a `runaway_discharge` below `runaway_speed`";
            return Err(Error::in_parameter("runaway_discharge", message));
        }
        if torque >= 0.0 {
            let message =
                "the drag alone would hold the unit below `runaway_speed`; lower `no_load_opening`";
            return Err(Error::in_parameter("no_load_opening", message));
        }
        let lines = [(1.0, flow), (1.0 + drag, torque)];
        let lines = lines.map(|(rated, slope)| Line { at_rest: rated - slope, slope });
        let curves = vec![(0.0, vec![Piece::default()]), (1.0, vec![Piece { from: 0.0, lines }])];
        Ok(Self { curves, drag })
    }

    /// The maker's tables.
    pub fn tabulated(parameters: &Parameters, rating: &Rating) -> Result<Self> {
        let refuse = |key, message: String| Err(Error::in_parameter(key, message));
        let rises = |list: &[f64]| list.windows(2).all(|pair| pair[0] < pair[1]);
        let openings = parameters.lists("openings")?.concat();
        if !rises(&openings) || openings[openings.len() - 1] == 0.0 {
            return refuse("openings", "`openings` must rise, to a value above 0".into());
        }
        let (bore, root) = (parameters.number("runner_diameter")?, rating.head.sqrt());
        let table = |key: &'static str, rated: f64| {
            let mut lists = parameters.lists(key)?;
            if key == "n11" && lists.len() == 1 {
                lists = vec![lists.concat(); openings.len()];
            }
            if lists.len() != openings.len() {
                let message =
                    format!("`{key}` needs a list for each of the {} `openings`", openings.len());
                return Err(Error::in_parameter(key, message));
            }
            lists.iter_mut().flatten().for_each(|value| *value /= rated);
            Ok(lists)
        };
        let speeds = table("n11", rating.speed * 60.0 / TAU * bore / root)?;
        let discharges = table("Q11", rating.discharge / (bore * bore * root))?;
        let torques = table("T11", rating.power / rating.speed / (bore.powi(3) * rating.head))?;

        let mut curves = Vec::from_iter((openings[0] > 0.0).then(|| (0.0, vec![Piece::default()])));
        for (index, &opening) in openings.iter().enumerate() {
            let (speeds, values) = (&speeds[index], [&discharges[index], &torques[index]]);
            if speeds.len() < 2 || !rises(speeds) {
                return refuse(
                    "n11",
                    format!(
                        "at opening {opening}, `n11` needs two or more values that rise; a curve that bends back, as a pump-turbine's does, cannot be used"
                    ),
                );
            }
            if let Some(odd) = values.iter().position(|list| list.len() != speeds.len()) {
                let key = ["Q11", "T11"][odd];
                return refuse(
                    key,
                    format!("at opening {opening}, `{key}` needs a value for each of `n11`"),
                );
            }
            let piece = |at: usize| Piece {
                from: speeds[at],
                lines: values.map(|list| {
                    let slope = (list[at + 1] - list[at]) / (speeds[at + 1] - speeds[at]);
                    Line { at_rest: list[at] - slope * speeds[at], slope }
                }),
            };
            let pieces: Vec<_> = (0..speeds.len() - 1).map(piece).collect();
            if opening > 0.0 && pieces.iter().any(|piece| piece.lines[0].at_rest <= 0.0) {
                return refuse(
                    "Q11",
                    format!(
                        "at opening {opening}, `Q11` grows as fast as `n11`, so the flow would rise as the head falls; check the table"
                    ),
                );
            }
            curves.push((opening, pieces));
        }
        let made = Self { curves, drag: 0.0 };
        for (key, line) in
            ["Q11", "T11"].into_iter().zip(made.at(openings[openings.len() - 1], 1.0))
        {
            let share = line.at_rest + line.slope;
            if !(0.7..2.0).contains(&share) {
                return refuse(
                    key,
                    format!(
                        "at the rated head and speed, the widest opening gives {share:.3} of the rated value of `{key}`; \
                     check `runner_diameter`, and that the tables are in rpm, m3/s and N m"
                    ),
                );
            }
        }
        Ok(made)
    }

    /// The widest opening that is described.
    pub fn widest(&self) -> f64 {
        self.curves[self.curves.len() - 1].0
    }

    /// Q₁ and T₁, less the drag, as the lines that hold around a unit speed.
    pub fn at(&self, opening: f64, unit_speed: f64) -> [Line; 2] {
        let next =
            self.curves.partition_point(|curve| curve.0 < opening).clamp(1, self.curves.len() - 1);
        let (below, above) = (&self.curves[next - 1], &self.curves[next]);
        let share = (opening - below.0) / (above.0 - below.0);
        let [low, high] = [&below.1, &above.1].map(|pieces| {
            pieces[pieces.partition_point(|piece| piece.from <= unit_speed).saturating_sub(1)].lines
        });
        [0, 1].map(|which| Line {
            at_rest: low[which].at_rest + share * (high[which].at_rest - low[which].at_rest),
            slope: low[which].slope + share * (high[which].slope - low[which].slope),
        })
    }
}
