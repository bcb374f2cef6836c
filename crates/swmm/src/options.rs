//! `[OPTIONS]`: the units, the period, and the few choices that bear on the hydraulics.

use kinepipe_io::import::NetworkFile;
use kinepipe_io::words::{Line, parse_number};

use crate::calendar::{self, DAY};
use crate::{FOOT, Read};

const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;

/// Each flow unit in m³/s, in the order of SWMM's codes. The first three go with feet.
pub(crate) const FLOW_UNITS: [(&str, f64); 6] = [
    ("CFS", CUBIC_FOOT),
    ("GPM", 3.785_411_784e-3 / 60.0),
    ("MGD", 3_785.411_784 / DAY),
    ("CMS", 1.0),
    ("LPS", 1e-3),
    ("MLD", 1e3 / DAY),
];

const ROUTINGS: [(&str, bool); 9] = [
    ("DYNWAVE", true),
    ("DW", true),
    ("KINWAVE", false),
    ("KW", false),
    ("XKINWAVE", false),
    ("EKW", false),
    ("STEADY", false),
    ("NF", false),
    ("NONE", false),
];

/// Options of SWMM's own solver, of its hydrology and of its report.
#[rustfmt::skip]
const PASSED_OVER: [&str; 28] = [
    "INFILTRATION", "REPORT_START_DATE", "REPORT_START_TIME", "SWEEP_START", "SWEEP_END", "DRY_DAYS",
    "WET_STEP", "DRY_STEP", "REPORT_STEP", "INERTIAL_DAMPING", "SLOPE_WEIGHTING", "VARIABLE_STEP",
    "NORMAL_FLOW_LIMITED", "LENGTHENING_STEP", "COMPATIBILITY", "SKIP_STEADY_STATE", "TEMPDIR",
    "MIN_SLOPE", "IGNORE_SNOWMELT", "IGNORE_GROUNDWATER", "IGNORE_ROUTING", "IGNORE_QUALITY",
    "MAX_TRIALS", "HEAD_TOLERANCE", "SYS_FLOW_TOL", "LAT_FLOW_TOL", "MINIMUM_STEP", "THREADS",
];

/// In SI.
pub(crate) struct Options<'a> {
    /// The file's unit of discharge.
    pub flow: f64,
    /// Its unit of length.
    pub length: f64,
    pub start: f64,
    pub duration: f64,
    /// What sets the end, for errors to quote.
    pub end_line: &'a str,
    pub is_dynamic: bool,
    pub ponds: bool,
    pub offsets_are_elevations: bool,
    pub darcy_weisbach: bool,
    pub ignores_rain: bool,
    pub ignores_rdii: bool,
    pub manhole_area: f64,
    pub routing_step: f64,
    /// Zero if rules are tested at every step.
    pub rule_step: f64,
}

pub(crate) fn yes(line: &Line, index: usize) -> Read<bool> {
    let is_given = line.words.get(index).is_some_and(|&word| word != "*");
    if is_given {
        line.keyword(index, "an answer", &[("NO", false), ("YES", true)])
    } else {
        Ok(false)
    }
}

impl<'a> Options<'a> {
    /// The file's units, as the keys of `[report.units]`.
    pub fn shown(&self) -> [(&'static str, &'static str); 4] {
        let mut names = FLOW_UNITS.iter().zip(["cfs", "gpm", "MGD", "m3/s", "L/s", "ML/d"]);
        let flow = names.find(|it| it.0.1 == self.flow).map_or("cfs", |it| it.1);
        let length = if self.length == FOOT { "ft" } else { "m" };
        [("length", length), ("diameter", length), ("pressure", length), ("discharge", flow)]
    }

    pub fn read(file: &'a NetworkFile, lines: &[Line<'a>]) -> Read<Self> {
        let mut options = Self {
            flow: CUBIC_FOOT,
            length: FOOT,
            start: 0.0,
            duration: 0.0,
            end_line: &file.text()[..0],
            is_dynamic: true,
            ponds: false,
            offsets_are_elevations: false,
            darcy_weisbach: false,
            ignores_rain: false,
            ignores_rdii: false,
            manhole_area: 0.0,
            routing_step: 20.0,
            rule_step: 0.0,
        };
        // SWMM's period starts and ends on 1 January 2004 unless the file says otherwise.
        let [mut start, mut end] = [[37_987.0 * DAY, 0.0]; 2];
        for line in lines.iter().filter(|line| line.words.len() > 1) {
            match &*line.words[0].to_ascii_uppercase() {
                "FLOW_UNITS" => {
                    options.flow = line.keyword(1, "a unit of flow", &FLOW_UNITS)?;
                    let in_feet = FLOW_UNITS[..3].iter().any(|unit| unit.1 == options.flow);
                    options.length = if in_feet { FOOT } else { 1.0 };
                }
                "FLOW_ROUTING" => options.is_dynamic = line.keyword(1, "a routing", &ROUTINGS)?,
                "START_DATE" => start[0] = calendar::date(line, 1)?,
                "START_TIME" => start[1] = calendar::time(line, 1)?,
                "END_DATE" => (end[0], options.end_line) = (calendar::date(line, 1)?, line.text),
                "END_TIME" => (end[1], options.end_line) = (calendar::time(line, 1)?, line.text),
                "ALLOW_PONDING" => options.ponds = yes(line, 1)?,
                "IGNORE_RAINFALL" => options.ignores_rain = yes(line, 1)?,
                "IGNORE_RDII" => options.ignores_rdii = yes(line, 1)?,
                "LINK_OFFSETS" => {
                    let kinds = [("DEPTH", false), ("ELEVATION", true)];
                    options.offsets_are_elevations = line.keyword(1, "a kind of offset", &kinds)?;
                }
                "FORCE_MAIN_EQUATION" => {
                    let laws = [("H-W", false), ("D-W", true)];
                    options.darcy_weisbach = line.keyword(1, "a friction law", &laws)?;
                }
                "MIN_SURFAREA" => options.manhole_area = line.not_negative(1, "the area")?,
                "ROUTING_STEP" => {
                    let seconds = parse_number(line.words[1]);
                    options.routing_step = seconds.map_or_else(|| calendar::time(line, 1), Ok)?;
                }
                "RULE_STEP" => options.rule_step = calendar::time(line, 1)?,
                "SURCHARGE_METHOD" => {}
                other if PASSED_OVER.contains(&other) => {}
                _ => {
                    let error =
                        line.error(0, format!("SWMM 5.2 has no option `{}`", line.shown(0)));
                    return Err(error.with_remedy("correct it, or take the line out"));
                }
            }
        }
        options.manhole_area *= options.length * options.length;
        if options.manhole_area == 0.0 {
            options.manhole_area = 12.566 * FOOT * FOOT;
        }
        options.routing_step = options.routing_step.clamp(0.1, 60.0);
        options.start = (start[0] + start[1]).round();
        options.duration = (end[0] + end[1]).round() - options.start;
        if !(1.0..=1e9).contains(&options.duration) {
            let error = file
                .error(options.end_line, "the run must end after it starts, and within 30 years");
            return Err(error
                .with_remedy("set START_DATE, START_TIME, END_DATE and END_TIME under [OPTIONS]"));
        }
        Ok(options)
    }
}
