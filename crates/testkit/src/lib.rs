//! Snapshot tests and conformance checks for Kinepipe plugins.
//!
//! ```no_run
//! # mod my_valve { pub fn declare() -> kinepipe_plugin::DeviceType { unreachable!() } }
//! use kinepipe_testkit::{Rig, assert_snapshot};
//!
//! let rig = Rig::new("case.toml").with(my_valve::declare());
//! assert_snapshot!(rig.digest());
//! rig.assert_conforms("my-valve");
//! ```
//!
//! This is for tests, so whatever goes wrong is a panic with the message that a user would see.

mod conformance;
mod digest;

use std::env::consts::DLL_SUFFIX;
use std::fmt::Display;
use std::path::Path;
use std::process::Command;

pub use digest::digest;
pub use insta::{self, assert_snapshot};
pub use kinepipe_engine::{Engine, Error, RunOptions};
pub use kinepipe_io::Case;
use kinepipe_plugin::{C_HEADER, Declaration};
pub use kinepipe_results::Results;
use kinepipe_study::{Control, Prepared};

/// A case, with the types that it needs.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rig {
    engine: Engine,
    case: Case,
    options: RunOptions,
}

impl Rig {
    /// Reads a case file. Under `cargo test`, a relative path starts at the package's folder.
    #[track_caller]
    pub fn new(case: impl AsRef<Path>) -> Self {
        Self::from(expect(Case::load(case.as_ref())))
    }

    /// Adds a device type or a friction law.
    #[track_caller]
    pub fn with(mut self, declaration: impl Into<Declaration>) -> Self {
        match declaration.into() {
            Declaration::Device(device) => _ = expect(self.engine.add_device(device)),
            Declaration::FrictionLaw(law) => _ = expect(self.engine.add_friction_law(law)),
            other => panic!("this testkit is too old for the type `{}`", other.name()),
        }
        self
    }

    /// Adds the types of a built library, or of a folder of them.
    #[track_caller]
    pub fn with_library(mut self, path: impl AsRef<Path>) -> Self {
        expect(self.engine.load_plugin(path));
        self
    }

    /// Compiles one C file against `kinepipe.h`, with `$CC` or else `cc`, and adds its types.
    #[track_caller]
    pub fn with_c_source(self, source: impl AsRef<Path>) -> Self {
        let (source, folder) = (source.as_ref(), expect(tempfile::tempdir()));
        expect(std::fs::write(folder.path().join("kinepipe.h"), C_HEADER));
        let name = source.file_stem().unwrap_or_default().display();
        let library = folder.path().join(format!("{name}{DLL_SUFFIX}"));
        let mut compiler = Command::new(std::env::var_os("CC").unwrap_or_else(|| "cc".into()));
        compiler.args(["-O2", "-shared", "-fPIC", "-I"]).arg(folder.path());
        let output = compiler.arg(source).arg("-o").arg(&library).arg("-lm").output();
        let output =
            expect(output.map_err(|error| format!("cannot start the C compiler: {error}")));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        self.with_library(library)
    }

    /// Changes one key of the case, as `--set KEY=VALUE` does.
    #[track_caller]
    pub fn set(mut self, key: &str, value: &str) -> Self {
        expect(self.case.set(key, value));
        self
    }

    /// Runs with these options.
    pub fn options(self, options: RunOptions) -> Self {
        Self { options, ..self }
    }

    /// Runs the case to its end.
    #[track_caller]
    pub fn run(&self) -> Results {
        expect(self.try_run())
    }

    /// Runs the case, for a test that expects it to be refused or to fail.
    pub fn try_run(&self) -> Result<Results, Error> {
        self.engine.run(&self.case, &self.options)
    }

    /// Runs the case, and gives the [`digest`] of its results for a snapshot.
    #[track_caller]
    #[must_use]
    pub fn digest(&self) -> String {
        digest(&self.run())
    }

    /// Runs the case, and lists each way in which the type of this name breaks the contract.
    ///
    /// The type is examined in the states that the run takes it through, so a livelier case is a
    /// better check. It must:
    ///
    /// - hold its steady state while the clock, schedules and signals stand still;
    /// - give the same answers however often, and at whatever flows, it is evaluated;
    /// - give derivatives that match differences, on one side at least where it has a corner;
    /// - be finite at zero and reversed flow, and fill in every output or cell;
    /// - as a friction law, resist steady flow in either direction;
    /// - keep the promise of its `outlet` or `power_law`, if it makes one.
    #[track_caller]
    #[must_use]
    pub fn faults(&self, type_name: &str) -> Vec<String> {
        let study = expect(self.engine.study(&self.case));
        // In format 2 the program may choose the duration.
        let settings = study.settings().or_else(|_| {
            Prepared::new(study.clone(), &Control::default(), None).map(|ready| ready.grid.settings)
        });
        let settings = expect(settings);
        conformance::examine(study.system, &settings, type_name)
    }

    /// Panics if there are any [`faults`](Self::faults).
    #[track_caller]
    pub fn assert_conforms(&self, type_name: &str) {
        let faults = self.faults(type_name);
        assert!(faults.is_empty(), "`{type_name}` does not conform:\n- {}", faults.join("\n- "));
    }
}

impl From<Case> for Rig {
    fn from(case: Case) -> Self {
        // Tests already run side by side.
        Self { engine: Engine::new(), case, options: RunOptions::new().threads(1) }
    }
}

#[track_caller]
fn expect<T>(result: Result<T, impl Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
