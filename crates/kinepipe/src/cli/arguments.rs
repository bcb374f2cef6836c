//! The arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::terminal::Terminal;
use crate::{Case, Engine, Error, RunOptions};

#[derive(Args)]
pub(super) struct Plugins {
    /// Load a plugin library, or all those in a folder; KINEPIPE_PLUGIN_PATH lists more
    #[arg(long = "plugin", value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Plugins {
    pub fn engine(&self) -> Result<Engine, Error> {
        let mut engine = Engine::new();
        for path in &self.paths {
            engine.load_plugin(path)?;
        }
        engine.load_plugins_from_environment()?;
        Ok(engine)
    }
}

#[derive(Args)]
pub(super) struct Input {
    /// A case (.toml) or an EPANET or SWMM network (.inp)
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Set a dotted key to a TOML value or a bare word
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    #[command(flatten)]
    plugins: Plugins,
}

impl Input {
    pub fn load(&self) -> Result<(Engine, Case), Error> {
        let mut case = Case::load(&self.file)?;
        for setting in &self.settings {
            let (key, value) = split(setting).ok_or_else(|| {
                let remedy = "write KEY=VALUE, as in --set run.duration=60";
                Error::refusal(format!("--set {setting}: there is no `=`"), remedy)
            })?;
            case.set(key.trim(), value.trim())?;
        }
        Ok((self.plugins.engine()?, case))
    }

    /// `out`, or else a folder here that is named after the file, never after text inside it.
    pub fn folder(&self, out: Option<PathBuf>, suffix: &str) -> PathBuf {
        out.unwrap_or_else(|| {
            let mut name = self.file.file_stem().unwrap_or_default().to_owned();
            name.push(suffix);
            name.into()
        })
    }
}

/// Splits at the first `=` outside quotes, since a quoted id may hold one.
pub(super) fn split(setting: &str) -> Option<(&str, &str)> {
    let (mut quote, mut escaped) = (None, false);
    let outside = setting.split_once(|c: char| {
        match quote {
            None if c == '"' || c == '\'' => quote = Some(c),
            Some(open) if c == open && !escaped => quote = None,
            _ => {}
        }
        escaped = quote == Some('"') && c == '\\' && !escaped;
        quote.is_none() && c == '='
    });
    outside.or_else(|| setting.split_once('='))
}

#[derive(Args)]
pub(super) struct Effort {
    /// Use at most N threads; results do not depend on it [default: all the machine's]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Show only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
}

impl Effort {
    pub fn options(&self, terminal: &Terminal) -> RunOptions {
        terminal.hush(self.quiet);
        let options = terminal.watch(RunOptions::new());
        match self.threads {
            Some(threads) => options.threads(threads.into()),
            None => options,
        }
    }
}
