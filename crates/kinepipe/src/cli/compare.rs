use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use kinepipe_report::Comparison;
use kinepipe_results::{Results, ResultsError};

use super::measured::Measured;
use super::terminal::Terminal;
use super::words::{page_error, place_and_time};
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  kinepipe compare bare with-vessel
  kinepipe compare bare with-vessel --out protection.html
  kinepipe compare dam-results --measured logger.csv --probe gate.pressure_head";

/// Overlay stored runs, and measured traces, on one page
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    /// The folders of the runs; the first is the one that the others are held against
    #[arg(value_name = "DIR", required = true, value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    /// The page to write, or a folder for comparison.html
    #[arg(long, short, value_name = "PATH", default_value = "comparison.html")]
    out: PathBuf,
    /// Show only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    measured: Measured,
}

impl Compare {
    pub fn execute(self, terminal: &Terminal) -> Result<u8, Error> {
        terminal.hush(self.quiet);
        if self.folders.len() == 1 && self.measured.is_empty() {
            let remedy = "name a second folder, or give --measured FILE --probe ID";
            return Err(Error::refusal("there is nothing to compare the run with", remedy));
        }
        let names = names(&self.folders);
        let mut comparison = Comparison::new(&names[0], Results::open(&self.folders[0])?);
        for (name, folder) in names.iter().zip(&self.folders).skip(1) {
            comparison.add_run(name, Results::open(folder)?).map_err(page_error)?;
        }
        let misfits = self.measured.add_to(&mut comparison)?;
        let is_page =
            |path: &Path| path.extension().is_some_and(|end| end == "html" || end == "htm");
        let path = if is_page(&self.out) { self.out } else { self.out.join("comparison.html") };
        write(&path, &comparison.render().map_err(page_error)?)?;

        let mut rows =
            vec![["run", "highest pressure", "", "lowest pressure", ""].map(String::from).into()];
        // A numbered name does not say which folder it is.
        let told =
            names.iter().zip(&self.folders).map(|(name, folder)| match name.ends_with(')') {
                true => folder.display().to_string(),
                false => name.clone(),
            });
        let told: Vec<_> = told.collect();
        let first = comparison.runs().next().map(|(_, first)| first.layout.brief.terminal_units());
        let units = &first.unwrap_or_default();
        for ((name, Results { summary, .. }), told) in comparison.runs().zip(&told) {
            if !summary.complete {
                tracing::warn!(
                    "the run {name} is incomplete: it stopped at {:.4} s",
                    summary.time_reached_s
                );
            }
            let [.., highest, lowest] = summary.extremes.each();
            let both = [highest, lowest].map(|extreme| {
                [units.fixed(extreme.value, "pressure"), place_and_time(extreme, units)]
            });
            rows.push([std::slice::from_ref(told), both.as_flattened()].concat());
        }
        terminal.table(&rows, 1..2);
        misfits.iter().for_each(|line| terminal.say(line));
        terminal.say(format!("The comparison is {}", path.display()));
        Ok(0)
    }
}

/// Writes the page whole or not at all, and over nothing but an earlier comparison.
fn write(path: &Path, html: &str) -> Result<(), Error> {
    if path.symlink_metadata().is_ok() {
        let mut start = Vec::new();
        let read = path.is_file()
            && File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).is_ok();
        if !(read && kinepipe_report::is_comparison(&String::from_utf8_lossy(&start))) {
            let cause = format!("{} is not a comparison, and would be overwritten", path.display());
            return Err(Error::refusal(cause, "move it, or give --out another name"));
        }
    }
    let partial = path.with_extension(format!("{}.partial", std::process::id()));
    let written = fs::create_dir_all(path.parent().unwrap_or(Path::new("")))
        .and_then(|()| fs::write(&partial, html))
        .and_then(|()| fs::rename(&partial, path));
    written.map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::unusable_folder(ResultsError::writing(path)(cause))
    })
}

/// The folders' own names, with a number where two share one. The page names no folder above them.
fn names(folders: &[PathBuf]) -> Vec<String> {
    let own = |folder: &PathBuf| {
        let whole = folder.canonicalize().unwrap_or_else(|_| folder.clone());
        whole.file_name().unwrap_or_default().to_string_lossy().into_owned()
    };
    let names: Vec<_> = folders.iter().map(own).collect();
    let numbered = names.iter().zip(1..).map(|(name, number)| {
        let is_shared = names.iter().filter(|other| *other == name).count() > 1;
        if is_shared { format!("{name} ({number})") } else { name.clone() }
    });
    numbered.collect()
}
