//! `[run]`.

use kinepipe_network::{Grid, Settings};

use crate::field::{Field, Read};
use crate::units::Measure;
use crate::{Catalogue, InputError, keys};

const TIME: Measure = Measure::of("s").within(1e-12, 1e12);
/// Between isothermal and adiabatic.
const AIR_EXPONENT: f64 = 1.2;

/// The settings, and the error that a transient gets if the case gives no duration.
pub(super) fn read(top: &Field, catalogue: &Catalogue) -> Read<(Settings, Option<InputError>)> {
    let mut settings = Settings::new(0.0);
    settings.format = top.context.case.format();
    let run = top.get("run");
    if let Some(run) = &run {
        read_table(run, catalogue, &mut settings)?;
    }
    let no_duration = (settings.duration == 0.0).then(|| {
        let remedy = if top.context.case.is_bare() {
            "add --set run.duration=60 for a run of 60 s, or start a case with `kinepipe new`"
        } else {
            "add duration = 60 under [run] for a run of 60 s"
        };
        let error = run.as_ref().unwrap_or(top).key_error("a transient needs a duration");
        error.with_key("run.duration").with_remedy(remedy)
    });
    Ok((settings, no_duration))
}

fn read_table(run: &Field, catalogue: &Catalogue, settings: &mut Settings) -> Read<()> {
    run.allow(keys::names(keys::RUN))?;
    run.one_of(&["time_step", "cell_length", "cells"])?;
    for field in run.entries()? {
        match field.key {
            "duration" => settings.duration = field.number(TIME)?,
            "output_interval" => settings.output_interval = Some(field.number(TIME)?),
            "time_step" => settings.grid = Grid::TimeStep(field.number(TIME)?),
            "cell_length" => {
                settings.grid = Grid::CellLength(field.number(Measure::of("m").within(1e-9, 1e9))?);
            }
            "cells" => settings.grid = Grid::Cells(field.count(1, u32::MAX as usize)?),
            "cfl" => settings.cfl = field.number(Measure::of("").within(1e-6, 1.0))?,
            "scheme" => settings.scheme = Some(field.named("scheme", &catalogue.schemes)?.clone()),
            "order" => settings.order = Some(field.count(1, 2)? as u8),
            "balanced" => settings.balanced = field.flag()?,
            "cavitation" => settings.cavitation = field.flag()?,
            "tolerance" | "budget" | "air" | "air_exponent" => {}
            _ => settings.vector = field.choice(keys::KERNELS)?,
        }
    }
    let exponent = run.number_at("air_exponent", Measure::of("").within(1.0, 1.67))?;
    if run.optional("air", |field| field.choice(keys::AIRS))? == Some(true) {
        settings.air_exponent = Some(exponent.unwrap_or(AIR_EXPONENT));
    } else if let Some(field) = run.get("air_exponent") {
        field.warn(|| "this has no effect unless air = \"trapped\"".into());
    }
    let default = if settings.format == 1 { "three-speed" } else { "streaming" };
    let scheme = settings.scheme.as_ref().map_or(default, |scheme| &scheme.0);
    if scheme == "streaming"
        && let Some(field) = ["cfl", "order", "balanced"].into_iter().find_map(|key| run.get(key))
    {
        return Err(field
            .key_error("this belongs to the finite-volume schemes, and the run uses `streaming`")
            .with_remedy("remove it, or set scheme = \"three-speed\" or \"reflection\""));
    }
    // This only warns, so that one case can be swept over both finite-volume schemes.
    if let Some(field) =
        run.get("balanced").filter(|_| scheme == "three-speed" && !settings.balanced)
    {
        field.warn(|| "this has no effect unless scheme = \"reflection\"".into());
    }
    let too_long = |interval: f64| settings.duration > 0.0 && interval > settings.duration;
    if let Some(field) =
        run.get("output_interval").filter(|_| settings.output_interval.is_some_and(too_long))
    {
        field.warn(|| "this is longer than the run, so series.csv holds only time 0".into());
    }
    Ok(())
}
