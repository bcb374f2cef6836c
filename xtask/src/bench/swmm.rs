//! SWMM's models, against SWMM itself on the same grid.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};

use super::Target::AtMost;
use super::{Bench, peer};
use crate::shell;

pub fn on_our_cells(bench: &mut Bench) -> Result<()> {
    let (folder, python) = (bench.data.join("sewers"), peer::python(bench)?);
    let entries =
        fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut models = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    models.retain(|file| file.extension().is_some_and(|ending| ending == "inp"));
    models.sort();
    for model in models {
        let name = model.file_stem().unwrap_or_default().to_string_lossy();
        let times = bench.best(|| {
            let out = tempfile::TempDir::new()?;
            let (results, start) = (out.path().join("results"), Instant::now());
            let mut ours = bench.runner.command("run", &model, &[]);
            shell::read(ours.args(["--threads=1", "--no-report", "--out"]).arg(&results))?;
            let (ours, mut swmm) = (start.elapsed().as_secs_f64(), Command::new(&python));
            swmm.args(["-c", include_str!("time_swmm.py")])
                .arg(&model)
                .arg(results.join("layout.json"));
            Ok([ours, peer::figure(&mut swmm, "seconds")?])
        })?;
        bench.ratio(&format!("{name}, Kinepipe / SWMM on its cells"), times, "s", AtMost(1.0));
    }
    Ok(())
}
