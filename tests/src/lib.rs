//! Support shared by the whole-product tests in `tests/AREA/main.rs`.

mod allievi;
mod product;
mod series;
mod sketch;
mod solver;
pub mod stations;

use std::path::{Path, PathBuf};

pub use allievi::{Allievi, characteristics};
pub use product::run;
pub use series::{Misfit, Series, highest, lowest, range};
pub use sketch::Sketch;
pub use solver::{Solved, solve, study, try_solve};

/// The root of the checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package lies in the checkout").into()
}

/// The text of `tests/cases/NAME.toml`.
pub fn case_text(name: &str) -> String {
    let path = root().join("tests/cases").join(format!("{name}.toml"));
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The seeds of a property test: the `usual` number of them, or as many as `SEEDS` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().expect("SEEDS is a count"))
}
