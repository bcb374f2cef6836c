//! Runs `kinepipe`, and measures it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;
use wait4::Wait4;

use crate::build;

pub struct Runner {
    binary: PathBuf,
    scratch: TempDir,
}

/// What one command cost.
pub struct Cost {
    /// The whole process's wall time.
    pub seconds: f64,
    /// Its peak resident memory. Linux counts the parent's peak in it, so keep this process small.
    pub megabytes: f64,
    /// The time loop's wall time; NaN for a command that has none.
    pub solve_seconds: f64,
    /// Nanoseconds a cell update; NaN likewise.
    pub update: f64,
}

impl Runner {
    pub fn new(binary: Option<PathBuf>) -> Result<Self> {
        let binary = binary.map_or_else(|| build::product().map(|built| built.runner), Ok)?;
        Ok(Self { binary, scratch: TempDir::new()? })
    }

    /// A place for a file that lasts as long as the benchmarks.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `kinepipe run` on `threads` threads, with each of `settings` after a `--set`.
    pub fn run(&self, file: &Path, threads: usize, settings: &[&str]) -> Result<Cost> {
        self.measure(self.command("run", file, settings).arg(format!("--threads={threads}")))
    }

    /// The results of the last command.
    pub fn results(&self) -> PathBuf {
        self.scratch("results")
    }

    /// A command in format 2, unless `settings` say otherwise.
    pub fn command(&self, verb: &str, file: &Path, settings: &[&str]) -> Command {
        let mut command = Command::new(&self.binary);
        command.arg(verb).arg(file).args(["--set", "format=2"]);
        command.args(settings.iter().flat_map(|setting| ["--set", setting]));
        command
    }

    pub fn measure(&self, command: &mut Command) -> Result<Cost> {
        let (out, log) = (self.results(), self.scratch("log"));
        if out.exists() {
            fs::remove_dir_all(&out)?;
        }
        command.arg("--out").arg(&out).stdout(Stdio::null()).stderr(fs::File::create(&log)?);
        let start = Instant::now();
        let mut child =
            command.spawn().with_context(|| format!("cannot start {}", self.binary.display()))?;
        let used = child.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(used.status.success(), "{command:?} failed:\n{}", fs::read_to_string(&log)?);

        let summary = fs::read(out.join("summary.json")).unwrap_or_default();
        let summary: Value = serde_json::from_slice(&summary).unwrap_or_default();
        let number = |key: &str| summary[key].as_f64().unwrap_or(f64::NAN);
        Ok(Cost {
            seconds,
            megabytes: used.rusage.maxrss as f64 / 1e6,
            solve_seconds: number("solve_seconds"),
            update: 1e9 * number("solve_seconds") / number("cell_updates"),
        })
    }
}
