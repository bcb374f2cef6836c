//! A controlled stop of the Trollheim plant: its inlet head, driven by the recorded flow.

use std::path::Path;

use anyhow::{Context, Result};
use kinepipe::fit::{Observed, Unknown};
use kinepipe::{Case, Engine, RunOptions};
use kinepipe_tests::Series;

use crate::page::Page;

/// The time of the record at which the run starts, in steady flow, s.
const START: f64 = 2400.0;
/// The flow is averaged over this many samples, since the meter's noise would ring the penstock.
const SMOOTHING: usize = 5;

pub fn study(page: &mut Page, folder: &Path) -> Result<()> {
    let file = folder.join("trollheim-record.csv");
    let record = Series::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
    let pairs = |column: &str| -> Vec<[f64; 2]> {
        let both = record.times().into_iter().zip(record.column(column));
        both.map(|(time, value)| [time - START, value]).collect()
    };
    let flows = pairs("turbine_flow_m3s");
    let mean = |around: &[[f64; 2]]| {
        [0, 1].map(|side| around.iter().map(|pair| pair[side]).sum::<f64>() / SMOOTHING as f64)
    };
    let flows: Vec<_> = flows.windows(SMOOTHING).map(mean).filter(|pair| pair[0] >= 0.0).collect();
    let mut case = Case::load(kinepipe_tests::root().join("tests/cases/plant/trollheim.toml"))?;
    case.set("device.turbine.discharge", &format!("{flows:?}"))?;
    let heads = pairs("inlet_pressure_bar")
        .into_iter()
        .map(|[time, bar]| [time, (1e5 * bar - 101_325.0) / (997.0 * 9.81)]);
    let traces = [Observed::new("the record", "inlet.pressure_head_m", heads.collect())];
    let unknowns = [
        Unknown::new("device.shaft.area", 8, 16),
        Unknown::new("defaults.pipe.friction.factor", 0.01, 0.4),
    ];

    let fit = Engine::new().fit(&case, &unknowns, &traces, &RunOptions::new())?;
    let ([area, friction], misfit) = ([0, 1].map(|index| &fit.estimates[index]), &fit.misfits[0]);
    let rows = [
        format!("as published | 10.46 | 0.010 | {:.2}", misfit.before),
        format!(
            "fitted | {:.1} ± {:.1} | {:.3} ± {:.3} | {:.2}",
            area.value, area.uncertainty, friction.value, friction.uncertainty, misfit.after
        ),
    ];
    page.table("trollheim", "case | shaft's area, m² | tunnel's Darcy factor | rms error, m", &rows)
}
