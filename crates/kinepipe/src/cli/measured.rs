//! The measured traces of `kinepipe compare` and `kinepipe fit`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use kinepipe_io::sheet::{Pairs, Sheet};
use kinepipe_io::units::Unit;
use kinepipe_plugin::Fluid;
use kinepipe_report::{Comparison, Measurement};
use kinepipe_results::{Column, FluidProperties, Layout};

use super::words::page_error;
use super::words::{count, rounded};
use crate::Error;
use crate::fit::Observed;

#[derive(Args)]
#[command(next_help_heading = "Measured traces")]
pub(super) struct Measured {
    /// A CSV file or a workbook of times and values; repeat it, with --probe, for more traces
    #[arg(long = "measured", value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The probe to lay it over, with the quantity if its header does not say: gate.pressure_head
    #[arg(long = "probe", value_name = "ID[.QUANTITY]", requires = "files")]
    probes: Vec<String>,
    /// The workbook's sheet, if several hold a table; "" for a file that needs none
    #[arg(long = "sheet", value_name = "NAME", requires = "files")]
    sheets: Vec<String>,
    /// The table's column, by name or by number from 1, if it has several
    #[arg(long = "column", value_name = "NAME", requires = "files")]
    columns: Vec<String>,
    /// Add this to the measured times
    #[arg(long, value_name = "SECONDS", requires = "files", allow_negative_numbers = true)]
    time_shift: Option<f64>,
    /// The measured heads or pressures are absolute: take the atmosphere off them
    #[arg(long, requires = "files")]
    absolute: bool,
}

impl Measured {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Reads each trace, for a column of one of the `layouts`. Each comes with that column's unit.
    pub fn read(&self, layouts: &[&Layout]) -> Result<Vec<(Observed, String)>, Error> {
        let lists =
            [("--probe", &self.probes), ("--sheet", &self.sheets), ("--column", &self.columns)];
        for (flag, given) in lists.map(|(flag, list)| (flag, list.len())) {
            if given != 0 && given != self.files.len() {
                let cause =
                    format!("there are {given} of {flag} for {} of --measured", self.files.len());
                return Err(Error::refusal(
                    cause,
                    format!("give one {flag} for each file, in order"),
                ));
            }
        }
        let mut traces = Vec::new();
        for (index, file) in self.files.iter().enumerate() {
            let name = self.sheets.get(index).map(String::as_str).filter(|name| !name.is_empty());
            let sheet = Sheet::read(file, name)?;
            let heading = self.columns.get(index).map(String::as_str);
            let (column, properties) = target(layouts, self.probes.get(index), &sheet, heading)?;
            let fluid = fluid(&properties);
            let is_head =
                matches!(column.quantity.trim_end_matches("_to"), "head" | "pressure_head");
            if column.quantity.contains("pressure_head") && is_level(&sheet, heading) {
                let cause =
                    format!("{} holds levels above a datum, not pressure heads", file.display());
                return Err(Error::refusal(cause, "give --probe the quantity `head`"));
            }
            if self.absolute && !is_head {
                let cause = format!("--absolute does not apply to `{}`", column.name);
                return Err(Error::refusal(cause, "compare that trace in a command of its own"));
            }
            let datum = if self.absolute { fluid.head_of(fluid.atmospheric_pressure) } else { 0.0 };
            let Pairs { points: mut samples, notes, .. } =
                sheet.series(heading, &column.unit, &fluid)?;
            notes.iter().for_each(|note| tracing::warn!("{note}"));
            for [time, value] in &mut samples {
                (*time, *value) = (*time + self.time_shift.unwrap_or(0.0), *value - datum);
            }
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let mut trace = Observed::new(&name, &column.name, Vec::new());
            trace.samples = samples;
            traces.push((trace, column.unit));
        }
        Ok(traces)
    }

    /// Reads each trace into `comparison`, and returns a line on its error against each run.
    pub fn add_to(&self, comparison: &mut Comparison) -> Result<Vec<String>, Error> {
        let layouts: Vec<_> = comparison.runs().map(|(_, results)| &results.layout).collect();
        let (mut lines, units) = (Vec::new(), layouts[0].brief.terminal_units());
        for (Observed { name, column, samples, .. }, unit) in self.read(&layouts)? {
            let misfits = comparison
                .add_measurement(Measurement::new(&name, &column, samples))
                .map_err(page_error)?;
            for ((run, _), misfit) in comparison.runs().zip(misfits) {
                let Some(misfit) = misfit else {
                    tracing::warn!("the run {run} has no `{column}` at the times of {name}");
                    continue;
                };
                let peak = misfit.simulated[1] - misfit.measured[1];
                let [rms, bias, largest, peak] = [misfit.rms, misfit.bias, misfit.largest, peak]
                    .map(|error| units.restated(&format!("{} {unit}", rounded(error, 4))));
                lines.push(format!(
                    "{run} less {name}, on {column} over {}:",
                    count(misfit.samples, "sample")
                ));
                lines.push(format!(
                    "  rms error {rms}, mean {bias}, largest {largest}, in the highest value {peak}"
                ));
            }
        }
        Ok(lines)
    }
}

/// The column of the series that `--probe` means, in the first run that has it.
fn target(
    layouts: &[&Layout],
    wanted: Option<&String>,
    sheet: &Sheet,
    heading: Option<&str>,
) -> Result<(Column, FluidProperties), Error> {
    let probes = || {
        layouts.iter().flat_map(|layout| layout.probes.iter().map(|probe| (probe, layout.fluid)))
    };
    let mut ids: Vec<_> = probes().map(|(probe, _)| probe.id.as_str()).collect();
    ids.sort_unstable();
    ids.dedup();
    let known = format!("the probes are {}", ids[..ids.len().min(20)].join(", "));
    let wanted = match (wanted, ids.as_slice()) {
        (Some(wanted), _) => wanted.as_str(),
        (None, [only]) => only,
        _ => return Err(Error::refusal("--measured needs a --probe to be laid over", known)),
    };
    let mut remedy = known;
    for (probe, fluid) in probes() {
        let short = |column: &Column| format!("{}.{}", probe.id, column.quantity);
        let implied = (probe.id == wanted).then(|| implied_quantity(sheet, heading)).flatten();
        let is_meant = |column: &&Column| {
            column.name == wanted || short(column) == wanted || implied == Some(&column.quantity)
        };
        if let Some(column) = probe.columns.iter().find(is_meant) {
            return Ok((column.clone(), fluid));
        }
        if wanted == probe.id || wanted.starts_with(&format!("{}.", probe.id)) {
            let choices: Vec<_> = probe.columns.iter().map(short).collect();
            remedy = format!("give --probe one of {}", choices.join(", "));
        }
    }
    let cause = match ids.contains(&wanted) {
        true => format!("the table's header does not tell which quantity of `{wanted}` it holds"),
        false => format!("no run has a probe or column `{wanted}`"),
    };
    Err(Error::refusal(cause, remedy))
}

/// What a column's header says that it holds. Metres alone could be a head or a pressure head.
fn implied_quantity(sheet: &Sheet, heading: Option<&str>) -> Option<&'static str> {
    let headers = sheet.headers();
    let numbered =
        heading.and_then(|name| headers.get(name.parse::<usize>().ok()?.checked_sub(1)?));
    let name = numbered.copied().or(heading).or(headers.last().copied())?.to_lowercase();
    let unit = sheet.unit(heading).unwrap_or_default().to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| name.contains(word) || unit.contains(word));
    if is_level(sheet, heading) {
        Some("head")
    } else if says(&["pressure"]) || ["pa", "bar", "psi"].iter().any(|word| unit.contains(word)) {
        Some("pressure_head")
    } else if says(&["discharge", "flow", "/s", "/h", "/min", "gpm"]) {
        Some("discharge")
    } else {
        says(&["head"]).then_some("head")
    }
}

/// Whether a column's unit is one such as `mAOD`.
fn is_level(sheet: &Sheet, heading: Option<&str>) -> bool {
    sheet.unit(heading).is_some_and(|unit| Unit::parse(&unit).is_ok_and(|unit| unit.is_level()))
}

fn fluid(properties: &FluidProperties) -> Fluid {
    let mut fluid = Fluid::default();
    (fluid.density, fluid.gravity) = (properties.density_kg_m3, properties.gravity_m_s2);
    fluid.atmospheric_pressure = properties.atmospheric_pressure_pa;
    fluid
}
