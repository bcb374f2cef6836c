//! `[TRANSECTS]`: surveyed channels, whose banks may be rougher than their beds.

use kinepipe_io::words::Line;

use super::Outline;
use crate::tables::Named;
use crate::{Points, Read};

/// SWMM's limit on the stations of a transect.
const MOST_STATIONS: usize = 1500;

pub(crate) struct Transect {
    pub outline: Outline,
    /// Manning's n of the channel, and the factor by which that is longer than its valley.
    pub channel: [f64; 2],
}

struct Survey {
    /// Station and elevation.
    ground: Points,
    banks: [f64; 2],
    /// Manning's n on the left, on the right and between.
    roughness: [f64; 3],
}

pub(crate) fn transects(lines: &[Line], unit: f64) -> Read<Named<Transect>> {
    let (mut transects, mut roughness) = (Named::new("transect"), [0.0; 3]);
    for (index, line) in lines.iter().enumerate() {
        match line.keyword(0, "a line of a transect", &[("NC", 0), ("X1", 1), ("GR", 2)])? {
            0 => {
                for side in [2, 0, 1] {
                    let given = line.not_negative(side + 1, "Manning's n")?;
                    roughness[side] = [given, roughness[side], roughness[2]]
                        .into_iter()
                        .find(|&n| n > 0.0)
                        .unwrap_or(0.0);
                }
            }
            1 => {
                line.require(10, "X1, name, stations, left bank, right bank, 0, 0, meander, width factor, offset")?;
                let rows = lines[index + 1..].iter().take_while(|row| row.is(0, "GR"));
                transects.add(line, 1, read(line, rows, roughness, unit)?)?;
            }
            _ => {}
        }
    }
    Ok(transects)
}

fn read<'a>(
    line: &Line,
    rows: impl Iterator<Item = &'a Line<'a>>,
    mut roughness: [f64; 3],
    unit: f64,
) -> Read<Transect> {
    let factor = |index, what| {
        line.not_negative(index, what).map(|given| if given == 0.0 { 1.0 } else { given })
    };
    let (meander, across) = (factor(7, "the meander")?, factor(8, "the width factor")? * unit);
    let mut ground = Points::new();
    for row in rows {
        for index in (1..row.words.len()).step_by(2) {
            let point = [
                row.number(index + 1, "the station")? * across,
                row.number(index, "the elevation")? * unit,
            ];
            if ground.last().is_some_and(|last| last[0] > point[0]) {
                return Err(row
                    .error(index + 1, "this station lies left of the last")
                    .with_remedy("sort the stations"));
            }
            ground.push(point);
        }
    }
    let (floor, top) = ground
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[1]), high.max(point[1])));
    if top <= floor || ground.len() > MOST_STATIONS || roughness[2] == 0.0 {
        let remedy = format!(
            "give an NC line before it, and up to {MOST_STATIONS} stations at more than one elevation after it"
        );
        return Err(line.error(1, "this transect is incomplete").with_remedy(remedy));
    }
    // Upright walls close both ends.
    ground.insert(0, [ground[0][0], top]);
    ground.push([ground[ground.len() - 1][0], top]);
    roughness[2] *= meander.sqrt();
    let banks =
        [line.number(3, "the left bank")? * across, line.number(4, "the right bank")? * across];
    let survey = Survey { ground, banks, roughness };
    // The depths of SWMM's own table, with a finer start and the flats of the survey.
    let height = top - floor;
    let flats =
        survey.ground.windows(2).filter(|pair| pair[0][1] == pair[1][1] && pair[0][1] < top);
    let flats =
        flats.flat_map(|pair| [0.0, 1e-3].map(|above| (pair[0][1] - floor) / height + above));
    let even = (0..=50).map(|row| f64::from(row) / 50.0).chain([0.005, 0.01]);
    let mut shares: Vec<_> = even.chain(flats).map(|share| share.min(1.0)).collect();
    shares.sort_by(f64::total_cmp);
    shares.dedup_by(|later, earlier| *later - *earlier < 1e-4);
    let row = |share: f64| {
        let [width, perimeter] = survey.wetted(floor + height * share.max(1e-7));
        [height * share, width, perimeter]
    };
    let outline = Outline { rows: shares.into_iter().map(row).collect(), open: true };
    Ok(Transect { outline, channel: [roughness[2], meander] })
}

impl Survey {
    /// The width at a level, and the perimeter with which the channel's roughness alone gives the
    /// conveyance of all its parts.
    fn wetted(&self, level: f64) -> [f64; 2] {
        let ([left, right], [on_left, on_right, between]) = (self.banks, self.roughness);
        let (mut width, mut area, mut conveyance, mut part) = (0.0, 0.0, 0.0, [0.0; 2]);
        let roughness_of = |pair: &[[f64; 2]]| match pair {
            [_, end, ..] if end[0] > right => on_right,
            [start, ..] if start[0] < left => on_left,
            _ => between,
        };
        for (index, pair) in self.ground.windows(2).enumerate() {
            let (low, high) = (pair[0][1].min(pair[1][1]), pair[0][1].max(pair[1][1]));
            if low >= level {
                continue;
            }
            let share = if level >= high { 1.0 } else { (level - low) / (high - low) };
            let across = share * (pair[1][0] - pair[0][0]);
            let strip = across * (level - (low + high.min(level)) / 2.0);
            (width, area) = (width + across, area + strip);
            part = [part[0] + strip, part[1] + across.hypot(share * (high - low))];
            let next = self.ground.get(index + 1..index + 3).filter(|_| pair[1][1] < level);
            if part[0] > 0.0
                && next.is_none_or(|next| {
                    roughness_of(next) != roughness_of(pair) && next[0][0] < next[1][0]
                })
            {
                // A wall takes the roughness of the ground at its foot.
                let ground =
                    self.ground[..index + 2].windows(2).rfind(|pair| pair[0][0] < pair[1][0]);
                conveyance += part[0] * (part[0] / part[1]).powf(2.0 / 3.0)
                    / roughness_of(ground.unwrap_or(pair));
                part = [0.0; 2];
            }
        }
        let radius = (conveyance * between / area).powf(1.5);
        [width, if radius > 0.0 { area / radius } else { part[1] }]
    }
}
