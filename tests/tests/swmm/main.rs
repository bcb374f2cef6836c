//! SWMM models, from their text to the run, against values worked by hand.

mod reading;
mod running;

use std::path::PathBuf;

use kinepipe::{Case, Engine, InputError};
use kinepipe_io::Study;
use tempfile::TempDir;

/// One conduit from a junction to a free outfall, in metres, for an hour. `|` parts its lines.
const LINE: &str = "[OPTIONS]|FLOW_UNITS CMS|START_DATE 06/01/2024|END_DATE 06/01/2024|END_TIME 1:00|\
    ROUTING_STEP 10|[JUNCTIONS]|A 1 3|[OUTFALLS]|Out 0 NORMAL|[CONDUITS]|C A Out 200 0.013 0 0|\
    [XSECTIONS]|C CIRCULAR 1 0 0 0|";

/// A model in a file.
struct Model(TempDir);

impl Model {
    fn new(text: &str) -> Self {
        Self::saved(text.replace('|', "\n"))
    }

    /// [`LINE`], and more.
    fn with(more: &str) -> Self {
        Self::new(&format!("{LINE}{more}"))
    }

    fn saved(bytes: impl AsRef<[u8]>) -> Self {
        let model = Self(TempDir::new().unwrap());
        std::fs::write(model.path("model.inp"), bytes).unwrap();
        model
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn case(&self, rest: &str) -> String {
        format!("network = '{}'\n{rest}", self.path("model.inp").display())
    }

    fn study(&self, rest: &str) -> Result<Study, InputError> {
        Engine::new().study(&Case::parse(&self.case(rest), "case.toml", self.0.path())?)
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs() + 1e-12, "{found} for {expected}");
}
