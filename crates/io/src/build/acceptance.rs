//! What a study has to meet: `[limits]`, `run.tolerance` and `run.budget`.

use kinepipe_network::{Grid, Settings};
use kinepipe_results::Finding;

use crate::field::{Field, Read};
use crate::units::Measure;
use crate::{Acceptance, keys};

pub(super) fn read(top: &Field, settings: &Settings) -> Read<Acceptance> {
    let refines = top.context.case.format() > 1 && settings.grid == Grid::Automatic;
    let run = top.get("run");
    let number = |key: &str, low: f64, high: f64| {
        let Some(field) = run.as_ref().and_then(|run| run.get(key)) else { return Ok(None) };
        if !refines {
            field.warn(|| "this has no effect unless format = 2 and no grid is given".into());
        }
        field.number(Measure::of("").within(low, high)).map(Some)
    };
    let codes: Vec<_> = Finding::CODES.iter().map(|code| (code.0, code.0)).collect();
    let mut allowed = Vec::new();
    if let Some(limits) = top.get("limits") {
        limits.allow(keys::names(keys::LIMITS))?;
        for code in limits.get("allow").iter().flat_map(Field::items) {
            allowed.push(code.choice(&codes)?);
        }
    }
    Ok(Acceptance {
        refines,
        tolerance: number("tolerance", 1e-9, 0.5)?,
        budget: number("budget", 1.0, 1e18)?,
        allowed,
    })
}
