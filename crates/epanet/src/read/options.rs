//! `[OPTIONS]` and `[TIMES]`.

use super::line::{Line, Timed};
use super::sections::{Section, Sections};
use crate::network::{HeadLoss, Options, PressureDriven};
use crate::units::{self, FlowUnit, PressureUnit, Units};
use crate::{InputError, suggest};

/// The least gap between the minimum and the required pressure, in the file's unit.
const LEAST_PRESSURE_GAP: f64 = 0.1;

/// Options of EPANET's own solver, of water quality and of its files.
const SKIPPED_OPTIONS: [&str; 19] = [
    "HYDR",
    "QUAL",
    "MAP",
    "VERI",
    "UNBA",
    "SEGM",
    "TOLER",
    "DIFF",
    "DAMPLIMIT",
    "FLOWCHANGE",
    "HEADERROR",
    "TRIAL",
    "ACCU",
    "HTOL",
    "QTOL",
    "RQTOL",
    "CHECKFREQ",
    "MAXCHECK",
    "PREC",
];

const SKIPPED_TIMES: [&str; 5] = ["DURA", "QUAL", "MINI", "REPO", "STAT"];

pub(super) const YES_OR_NO: [(&str, bool); 2] = [("YES", true), ("NO", false)];

/// The options, and what the rest of the file is read with.
pub(super) struct Setup<'a> {
    pub options: Options,
    pub units: Units,
    pub default_pattern: &'a str,
    pub warnings: Vec<String>,
}

/// The options that wait for the units, which may come last.
struct Written<'a> {
    flow: FlowUnit,
    pressure: Option<PressureUnit>,
    viscosity: f64,
    pressure_driven: bool,
    minimum_pressure: f64,
    required_pressure: Option<f64>,
    pressure_exponent: f64,
    default_pattern: &'a str,
}

pub(super) fn read<'a>(sections: &Sections<'a>) -> Result<Setup<'a>, InputError> {
    let mut options = Options {
        head_loss: HeadLoss::HazenWilliams,
        specific_gravity: 1.0,
        kinematic_viscosity: units::WATER_VISCOSITY,
        demand_multiplier: 1.0,
        pressure_driven: None,
        emitter_exponent: 0.5,
        emitter_backflow: true,
        pattern_step: 3600.0,
        pattern_start: 0.0,
        solution_steps: [3600.0; 2],
        given_rule_step: None,
        clock_start: 0.0,
        since_2_3: sections.has_leakage,
        shown: Vec::new(),
    };
    let mut written = Written {
        flow: units::GALLONS_PER_MINUTE,
        pressure: None,
        viscosity: 1.0,
        pressure_driven: false,
        minimum_pressure: 0.0,
        required_pressure: None,
        pressure_exponent: 0.5,
        default_pattern: "1",
    };
    sections.each(Section::Options, |line| option(line, &mut options, &mut written))?;
    sections.each(Section::Times, |line| time(line, &mut options))?;
    sections.each(Section::Valves, |line| {
        options.since_2_3 |= line.is(4, "PCV");
        Ok(())
    })?;

    let mut warnings = Vec::new();
    let usual = written.flow.usual_pressure();
    let mut pressure = written.pressure.unwrap_or(usual);
    let read_by_2_2 = pressure == usual || written.flow.metric && pressure != PressureUnit::Psi;
    if !read_by_2_2 && !options.since_2_3 {
        pressure = usual;
        let unit = if written.flow.metric { "metres" } else { "psi" };
        warnings.push(format!(
            "the network's PRESSURE option does not go with its flow unit, so its pressures are \
             read in {unit}, as EPANET 2.2 reads them; to read them as 2.3 does, save it with 2.3"
        ));
    }
    let units = Units::new(written.flow, pressure, options.specific_gravity, options.since_2_3);
    options.shown = written.flow.shown(pressure).into();
    // A small number is the viscosity itself, and a large one its ratio to water's.
    let relative = written.viscosity > 1e-3;
    let scale = if relative { units::WATER_VISCOSITY } else { units.length * units.length };
    options.kinematic_viscosity = written.viscosity * scale;
    let least = written.minimum_pressure + LEAST_PRESSURE_GAP;
    options.pressure_driven = written.pressure_driven.then(|| PressureDriven {
        minimum: written.minimum_pressure * units.pressure,
        required: written.required_pressure.unwrap_or(least) * units.pressure,
        exponent: written.pressure_exponent,
    });
    Ok(Setup { options, units, default_pattern: written.default_pattern, warnings })
}

fn option<'a>(
    line: &Line<'a>,
    options: &mut Options,
    written: &mut Written<'a>,
) -> Result<(), InputError> {
    let is = |keyword| line.is(0, keyword);
    let count = line.words.len();
    let two_word_name = ["SPEC", "EMIT", "DEMAND", "MINI", "REQ", "BACK"].into_iter().any(is)
        || is("PRESSURE") && line.is(1, "EXP");
    // An option with no value keeps its default.
    if count == 1 || two_word_name && count == 2 && !line.words[1].contains(char::is_numeric) {
        return Ok(());
    }
    if is("UNIT") {
        written.flow = line.keyword(1, "a unit of flow", &units::FLOW_UNITS)?;
        options.since_2_3 |= line.is(1, "CMS");
    } else if is("PRESSURE") && two_word_name {
        written.pressure_exponent = line.positive(2, "the pressure exponent")?;
    } else if is("PRESSURE") {
        let unit = line.keyword(1, "a unit of pressure", &units::PRESSURE_UNITS)?;
        options.since_2_3 |= matches!(unit, PressureUnit::Bar | PressureUnit::Foot);
        written.pressure = Some(unit);
    } else if is("HEADL") {
        let laws = [
            ("H-W", HeadLoss::HazenWilliams),
            ("D-W", HeadLoss::DarcyWeisbach),
            ("C-M", HeadLoss::ChezyManning),
        ];
        options.head_loss = line.keyword(1, "a head-loss formula", &laws)?;
    } else if is("PATT") {
        written.default_pattern = line.words[1];
    } else if is("DEMAND") && line.is(1, "MODEL") {
        let models = [("DDA", false), ("PDA", true)];
        written.pressure_driven = line.keyword(2, "a demand model", &models)?;
    } else if is("DEMAND") {
        options.demand_multiplier = line.not_negative(2, "the value of DEMAND MULTIPLIER")?;
    } else if is("BACK") {
        options.emitter_backflow = line.keyword(2, "an answer", &YES_OR_NO)?;
        options.since_2_3 = true;
    } else if is("EMIT") {
        options.emitter_exponent = line.positive(2, "the value of EMITTER EXPONENT")?;
    } else if is("SPEC") {
        options.specific_gravity = line.positive(2, "the value of SPECIFIC GRAVITY")?;
    } else if is("VISC") {
        written.viscosity = line.positive(1, "the viscosity")?;
    } else if is("MINI") {
        written.minimum_pressure = line.not_negative(2, "the value of MINIMUM PRESSURE")?;
        // EPANET moves a required pressure that is still at its default, even if that was written.
        written.required_pressure.take_if(|required| *required == LEAST_PRESSURE_GAP);
    } else if is("REQ") {
        written.required_pressure = Some(line.not_negative(2, "the value of REQUIRED PRESSURE")?);
    } else if !SKIPPED_OPTIONS.into_iter().any(is) {
        let known = "UNITS PRESSURE HEADLOSS PATTERN DEMAND EMITTER SPECIFIC VISCOSITY MINIMUM \
                     REQUIRED BACKFLOW QUALITY TRIALS ACCURACY UNBALANCED TOLERANCE DIFFUSIVITY";
        return Err(line
            .error(0, format!("EPANET has no option `{}`", line.shown(0)))
            .with_remedy(suggest::remedy(line.words[0], known.split(' '))));
    }
    let gap = written.required_pressure.map(|required| required - written.minimum_pressure);
    if written.pressure_driven && gap.is_some_and(|gap| gap <= 0.0) {
        return Err(line
            .error(usize::MAX, "the required pressure is not above the minimum pressure")
            .with_remedy("raise REQUIRED PRESSURE, or lower MINIMUM PRESSURE"));
    }
    Ok(())
}

fn time(line: &Line, options: &mut Options) -> Result<(), InputError> {
    // The value follows a name of one or two words.
    let is_value = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    let value = || line.time(line.words.iter().position(is_value).unwrap_or(2));
    let step = || value().ok().filter(|&step| step > 0.0);
    if line.is(0, "PATT") {
        if line.keyword(1, "a time of the patterns", &[("TIME", true), ("STAR", false)])? {
            options.pattern_step = Some(value()?).filter(|&step| step > 0.0).unwrap_or(3600.0);
        } else {
            options.pattern_start = value()?;
        }
    } else if line.is(0, "RULE") {
        options.given_rule_step = step();
    } else if line.is(0, "HYDR") || line.is(0, "REPO") && line.is(1, "TIME") {
        options.solution_steps[usize::from(line.is(0, "REPO"))] = step().unwrap_or(3600.0);
    } else if line.is(0, "STAR") {
        options.clock_start = value()? % units::DAY;
    } else if !SKIPPED_TIMES.into_iter().any(|keyword| line.is(0, keyword)) {
        let known = "DURATION HYDRAULIC QUALITY RULE PATTERN REPORT START STATISTIC";
        return Err(line
            .error(0, format!("EPANET has no time called `{}`", line.shown(0)))
            .with_remedy(suggest::remedy(line.words[0], known.split(' '))));
    }
    Ok(())
}
