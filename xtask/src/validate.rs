//! `cargo xtask validate [MEASURED_FOLDER]`: redoes the study of `docs/validation.md`.

use anyhow::{Result, ensure};

use crate::shell::{self, Usage};

pub fn main(arguments: &[String]) -> Result<()> {
    let plain = arguments.len() <= 1 && arguments.iter().all(|word| !word.starts_with('-'));
    ensure!(plain, Usage("`validate` takes at most the folder of the measured traces".into()));
    let mut study = shell::cargo("run");
    study.args(["--release", "--package=kinepipe-tests", "--example=validation", "--"]);
    shell::call(study.args(arguments))
}
