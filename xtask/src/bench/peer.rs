//! The programs that Kinepipe is timed against.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use super::Bench;
use crate::shell;

/// Compiles the floor with the flags that its author gives.
pub fn floor(bench: &Bench) -> Result<PathBuf> {
    let program = bench.runner.scratch("bare_moc");
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or_else(|| "cc".into()));
    compiler.args(["-O3", "-march=native", "-ffast-math"]).arg(bench.data.join("bench/bare_moc.c"));
    shell::call(compiler.arg("-o").arg(&program).arg("-lm"))?;
    Ok(program)
}

/// An interpreter that has rthym-moc and wntr.
pub fn python(bench: &Bench) -> Result<PathBuf> {
    if let Some(python) = &bench.python {
        return Ok(python.clone());
    }
    let folder = shell::root().join("target/bench-python");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !has_peers(&python) {
        shell::call(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        let install =
            ["-m", "pip", "install", "--quiet", "rthym-moc==0.4.1", "wntr", "six", "swmm-toolkit"];
        shell::call(Command::new(&python).args(install))?;
    }
    Ok(python)
}

fn has_peers(python: &Path) -> bool {
    let import = Command::new(python).args(["-c", "import rthym_moc, swmm.toolkit, wntr"]).output();
    import.is_ok_and(|output| output.status.success())
}

/// The number under `key` in the JSON object that a command prints last.
pub fn figure(command: &mut Command, key: &str) -> Result<f64> {
    let output = shell::read(command)?;
    let line = output.lines().last().unwrap_or_default();
    let answer: Value = serde_json::from_str(line).unwrap_or_default();
    answer[key].as_f64().with_context(|| format!("the peer gave no `{key}`: {line}"))
}
