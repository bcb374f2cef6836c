//! The page that goes into a result folder.

#[cfg(feature = "full")]
pub(crate) use kinepipe_report::{render as of_run, sweep as of_sweep};
use kinepipe_results::{ResultsError, Staging};
#[cfg(not(feature = "full"))]
pub(crate) use {absent as of_run, absent as of_sweep};

/// The page's name.
pub const PAGE: &str = "report.html";

/// The files that a folder will get: `files`, and the page if it is wanted.
pub(crate) fn with_page<'a>(files: &[&'a str], wanted: bool) -> Vec<&'a str> {
    files.iter().copied().chain(wanted.then_some(PAGE)).collect()
}

#[cfg(not(feature = "full"))]
pub(crate) fn absent<T>(_results: &T) -> Result<String, &'static str> {
    Err("this program is built without the feature `full` of kinepipe-testkit")
}

/// A page that cannot be drawn must not cost the user the numbers.
pub(crate) fn stage(
    staging: &mut Staging,
    page: Result<String, impl std::fmt::Display>,
) -> Result<(), ResultsError> {
    match page {
        Ok(page) => staging.write(PAGE, &page)?,
        Err(cause) => tracing::warn!("there is no {PAGE}: {cause}"),
    }
    Ok(())
}
