//! Puts results in a folder so that nothing is ever lost.
//!
//! Files are written into a hidden folder, which one rename declares ready. They then replace the
//! earlier ones, the summary last. Whoever comes next finishes a move that was cut short.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{FORMAT, ResultWriter, Results, ResultsError, Sheet};

const SUMMARY: &str = "summary.json";
const STAGING: &str = ".kinepipe-staging";
const READY: &str = ".kinepipe-ready";
const REPLACED: &str = "replaced.json";
const INCOMPLETE: &str = "incomplete";

/// Only these, and the files of other writers, are ever removed, whatever a summary claims as its own.
const NAMES: [&str; 12] = [
    "series.csv",
    "envelope.csv",
    "node-envelope.csv",
    "steady-nodes.csv",
    "steady-links.csv",
    "verdicts.csv",
    "layout.json",
    "profiles.json",
    "report.html",
    "sweep.csv",
    "worst-envelope.csv",
    "scenarios.json",
];

/// Whether a file of this name can belong to results.
fn is_result_name(name: &str) -> bool {
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    NAMES.contains(&name) || plain && (name.starts_with("results.") || name.starts_with("results-"))
}

/// Results on their way into a folder. If they do not all get there, they leave no trace.
#[derive(Debug)]
pub struct Staging {
    folder: PathBuf,
    claimed: Vec<String>,
    files: Vec<String>,
    made: Vec<PathBuf>,
    _lock: Option<File>,
}

impl Staging {
    /// Claims `folder` for the files `names`, unless one of them is there and is not ours.
    #[doc(hidden)]
    pub fn begin(folder: &Path, names: &[&str]) -> Result<Self, ResultsError> {
        if let Some(name) = names.iter().find(|name| !is_result_name(name)) {
            let cause = "the name of a writer's file starts with `results.` or `results-`, and holds \
                         only ASCII letters, digits, `-`, `_` and `.`";
            return Err(ResultsError::malformed(folder.join(name), cause));
        }
        let claimed = names.iter().map(|&name| name.into()).collect();
        let absent = |path: &&Path| !path.as_os_str().is_empty() && !exists(path);
        let made = folder.ancestors().take_while(absent).map(PathBuf::from).collect();
        fs::create_dir_all(folder).map_err(ResultsError::writing(folder))?;
        let staging =
            Self { _lock: lock(folder)?, folder: folder.into(), claimed, files: vec![], made };
        finish_move(folder).map_err(ResultsError::writing(folder))?;
        ensure_free(folder, &staging.claimed)?;
        let stage = staging.stage();
        if exists(&stage) {
            fs::remove_dir_all(&stage).map_err(ResultsError::writing(&stage))?;
        }
        fs::create_dir(&stage).map_err(ResultsError::writing(folder))?;
        Ok(staging)
    }

    /// Starts a table with this header.
    #[doc(hidden)]
    pub fn sheet<'a>(
        &mut self,
        name: &str,
        header: impl IntoIterator<Item = &'a str>,
    ) -> Result<Sheet, ResultsError> {
        Sheet::new(self.create(name)?, self.folder.join(name), header)
    }

    /// Stages a whole file.
    pub fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), ResultsError> {
        let written = self.create(name)?.write_all(contents.as_ref());
        written.map_err(ResultsError::writing(&self.folder.join(name)))
    }

    /// Stages a value as JSON.
    #[doc(hidden)]
    pub fn write_json(&mut self, name: &str, value: &impl Serialize) -> Result<(), ResultsError> {
        let mut file = BufWriter::new(self.create(name)?);
        let written = serde_json::to_writer(&mut file, value).map_err(io::Error::from);
        written.and_then(|()| file.flush()).map_err(ResultsError::writing(&self.folder.join(name)))
    }

    /// Puts the staged files in place under a summary of this `kind`, and returns their folder.
    ///
    /// Results whose summary is not `complete` never replace complete ones: they go into the
    /// subfolder `incomplete`, which the next complete run clears.
    #[doc(hidden)]
    pub fn commit(self, kind: &str, summary: &impl Serialize) -> Result<PathBuf, ResultsError> {
        let path = self.folder.join(SUMMARY);
        let fields = serde_json::to_value(summary).map_err(io::Error::from);
        let fields = fields.map_err(ResultsError::writing(&path))?;
        let mut summary = serde_json::json!({ "format": FORMAT, "kind": kind });
        for (key, value) in fields.as_object().into_iter().flatten() {
            summary[key] = value.clone();
        }
        summary["files"] = self.files.clone().into();
        fs::write(self.stage().join(SUMMARY), format!("{summary:#}\n"))
            .map_err(ResultsError::writing(&path))?;

        let earlier = own_summary(&path).is_some_and(|earlier| earlier["complete"] == true);
        let aside = earlier && summary["complete"] != true;
        let target = if aside { self.side_folder() } else { self.folder.clone() };
        ensure_free(&target, &self.files)?;
        self.move_into(&target, earlier).map_err(ResultsError::writing(&target))?;
        if !aside {
            self.side_folders().take_while(|side| exists(side)).for_each(|side| clear(&side));
        }
        Ok(target)
    }

    /// Puts the staged files among those of the results that are in the folder.
    fn add(self) -> Result<(), ResultsError> {
        let (path, stage) = (self.folder.join(SUMMARY), self.stage());
        let mut summary: Value = read_json(&path)?;
        if let Some(files) = summary["files"].as_array_mut() {
            let added = self.files.iter().map(|name| Value::from(name.as_str()));
            let added: Vec<_> = added.filter(|name| !files.contains(name)).collect();
            files.extend(added);
        }
        fs::write(stage.join(SUMMARY), format!("{summary:#}\n"))
            .map_err(ResultsError::writing(&path))?;
        // The summary goes first: a file that it does not list would be taken for somebody else's.
        let names = || [SUMMARY].into_iter().chain(self.files.iter().map(String::as_str));
        let synced = names()
            .try_for_each(|name| File::options().write(true).open(stage.join(name))?.sync_all());
        synced.map_err(ResultsError::writing(&self.folder))?;
        names().try_for_each(|name| {
            let path = self.folder.join(name);
            fs::rename(stage.join(name), &path).map_err(ResultsError::writing(&path))
        })
    }

    /// Where a staged file will be.
    #[cfg(feature = "workbooks")]
    pub(super) fn destination(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn move_into(&self, target: &Path, replaces: bool) -> io::Result<()> {
        // Some file systems report a full disk only now, and a power cut must not take both results.
        for name in self.files.iter().map(String::as_str).chain([SUMMARY]).filter(|_| replaces) {
            File::options().write(true).open(self.stage().join(name))?.sync_all()?;
        }
        fs::create_dir_all(target)?;
        finish_move(target)?;
        fs::rename(self.stage(), target.join(READY))?;
        finish_move(target)
    }

    fn side_folders(&self) -> impl Iterator<Item = PathBuf> {
        let others = (2..).map(|number| format!("{INCOMPLETE}-{number}"));
        std::iter::once(INCOMPLETE.to_owned()).chain(others).map(|name| self.folder.join(name))
    }

    fn side_folder(&self) -> PathBuf {
        let usable = |side: &PathBuf| !exists(side) || holds_incomplete(side);
        self.side_folders().find(usable).unwrap_or_default()
    }

    fn stage(&self) -> PathBuf {
        self.folder.join(STAGING)
    }

    fn create(&mut self, name: &str) -> Result<File, ResultsError> {
        if !self.claimed.iter().any(|claimed| claimed == name) {
            let cause = "its writer does not list it among its `files`";
            return Err(ResultsError::malformed(self.folder.join(name), cause));
        }
        // Each finer grid starts the series again.
        self.files.retain(|file| file != name);
        self.files.push(name.into());
        let mut options = File::options();
        let file = options
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(self.stage().join(name));
        file.map_err(ResultsError::writing(&self.folder.join(name)))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(self.stage());
        for folder in &self.made {
            // This fails, as it should, once the folder holds anything.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// Adds one file, such as `report.html`, to stored results, or replaces it if it is theirs.
pub fn add_file(folder: &Path, name: &str, contents: &str) -> Result<(), ResultsError> {
    let mut staging = Staging::begin(folder, &[name])?;
    staging.write(name, contents)?;
    staging.add()
}

/// Adds a writer's files to a stored run, so that the next run replaces or removes them.
pub fn add_written(folder: &Path, writer: &dyn ResultWriter) -> Result<(), ResultsError> {
    let names = writer.files();
    let mut staging =
        Staging::begin(folder, &names.iter().map(String::as_str).collect::<Vec<_>>())?;
    // Read under the lock, the results cannot be those of a run that has since been replaced.
    writer.write(&Results::open(folder)?, &mut staging)?;
    staging.add()
}

/// Reads a folder's summary, which must be of this `kind` and of a format that we know.
pub fn read_summary<T: DeserializeOwned>(folder: &Path, kind: &str) -> Result<T, ResultsError> {
    if exists(&folder.join(READY)) {
        let _lock = lock(folder)?;
        finish_move(folder).map_err(ResultsError::writing(folder))?;
    }
    let path = folder.join(SUMMARY);
    if !exists(&path) {
        let cause = "it holds no summary.json; name the folder that a run wrote";
        return Err(ResultsError::malformed(folder, cause));
    }
    let summary: Value = read_json(&path)?;
    ensure_known_format(&path, &summary)?;
    match summary["kind"].as_str() {
        Some(found) if found == kind => {
            serde_json::from_value(summary).map_err(|cause| ResultsError::malformed(path, cause))
        }
        Some(found) => Err(ResultsError::malformed(
            folder,
            format!("it holds the results of `kinepipe {found}`, not of `kinepipe {kind}`"),
        )),
        None => Err(ResultsError::malformed(path, "Kinepipe did not write it")),
    }
}

pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, ResultsError> {
    let file = BufReader::new(File::open(path).map_err(ResultsError::reading(path))?);
    serde_json::from_reader(file).map_err(|cause| ResultsError::malformed(path, cause))
}

fn ensure_known_format(path: &Path, summary: &Value) -> Result<(), ResultsError> {
    match summary["format"].as_u64().filter(|&format| format > FORMAT.into()) {
        Some(format) => Err(ResultsError::NewerFormat { path: path.into(), format }),
        None => Ok(()),
    }
}

/// Locks the folder itself. Where the system cannot, runs go unguarded.
fn lock(folder: &Path) -> Result<Option<File>, ResultsError> {
    let Ok(handle) = File::open(folder) else { return Ok(None) };
    match handle.try_lock() {
        Err(TryLockError::WouldBlock) => Err(ResultsError::Busy(folder.into())),
        _ => Ok(Some(handle)),
    }
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn own_summary(path: &Path) -> Option<Value> {
    let summary: Value = read_json(path).ok()?;
    let ours = summary["format"].is_u64() && summary["kind"].is_string();
    (ours && summary["files"].is_array()).then_some(summary)
}

fn own_files(summary: &Path) -> Vec<String> {
    let summary = own_summary(summary).unwrap_or_default();
    let listed = summary["files"].as_array().map_or(&[][..], Vec::as_slice);
    listed
        .iter()
        .filter_map(Value::as_str)
        .filter(|name| is_result_name(name))
        .map(String::from)
        .collect()
}

fn ensure_free(folder: &Path, names: &[String]) -> Result<(), ResultsError> {
    let path = folder.join(SUMMARY);
    match own_summary(&path) {
        Some(summary) => ensure_known_format(&path, &summary)?,
        None if exists(&path) => return Err(ResultsError::Foreign(path)),
        None => {}
    }
    let ours = own_files(&path);
    let foreign = |name: &&String| {
        let path = folder.join(name);
        exists(&path) && (!ours.contains(name) || path.is_dir())
    };
    names.iter().find(foreign).map_or(Ok(()), |name| Err(ResultsError::Foreign(folder.join(name))))
}

/// Moves ready files into place. It may be cut short anywhere, and begun again.
fn finish_move(folder: &Path) -> io::Result<()> {
    let ready = folder.join(READY);
    if !exists(&ready) {
        return Ok(());
    }
    let unless_gone = |result: io::Result<()>| match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    };
    if exists(&ready.join(SUMMARY)) {
        unless_gone(fs::rename(folder.join(SUMMARY), ready.join(REPLACED)))?;
        let new = own_files(&ready.join(SUMMARY));
        for stale in own_files(&ready.join(REPLACED)).iter().filter(|name| !new.contains(name)) {
            unless_gone(fs::remove_file(folder.join(stale)))?;
        }
        for name in new.into_iter().chain([SUMMARY.into()]) {
            unless_gone(fs::rename(ready.join(&name), folder.join(name)))?;
        }
    }
    fs::remove_dir_all(ready)
}

fn holds_incomplete(side: &Path) -> bool {
    own_summary(&side.join(SUMMARY)).is_some_and(|summary| summary["complete"] == false)
}

/// Removes incomplete results that newer ones have outdated, and their folder if it is then empty.
fn clear(side: &Path) {
    if holds_incomplete(side) {
        for name in own_files(&side.join(SUMMARY)).into_iter().chain([SUMMARY.into()]) {
            let _ = fs::remove_file(side.join(name));
        }
        let _ = fs::remove_dir(side);
    }
}
