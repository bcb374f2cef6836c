//! A plugin library for tests, and the means to build and find others.
#![forbid(unsafe_code)]

pub mod echo;
pub mod faulty;
pub mod proportional;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

kinepipe_plugin::export!(
    echo::device(),
    echo::law(),
    faulty::device(),
    faulty::law(),
    proportional::controller()
);

/// A path from the top of the checkout.
pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// The library of a package that the running test depends on, which cargo leaves beside the test.
pub fn built(package: &str) -> PathBuf {
    let file = format!("{DLL_PREFIX}{}{DLL_SUFFIX}", package.replace('-', "_"));
    std::env::current_exe().unwrap().with_file_name(file)
}

/// The text of ABI 1's header, as it was frozen.
pub const ABI_1: &str = include_str!("../c/abi-1/kinepipe.h");

/// Compiles `c/fixture.c` against `header`, to the library `name` in `folder`.
///
/// `twist` is C that runs in the entry point, to spoil the declarations.
pub fn c_fixture(folder: &Path, name: &str, header: &str, flags: &[&str], twist: &str) -> PathBuf {
    std::fs::write(folder.join("kinepipe.h"), header).unwrap();
    let library = folder.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"));
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or_else(|| "cc".into()));
    compiler.args(["-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", "-I"]).arg(folder);
    // Identical files are one library, so each fixture is made unique.
    compiler.args(flags).arg(format!("-DTWIST={twist}")).arg(format!("-DSTAMP={library:?}"));
    compiler.arg(checkout("tests/plugins/c/fixture.c")).arg("-o").arg(&library).arg("-lm");
    let output = compiler.output().expect("these tests need a C compiler");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    library
}

/// ABI 1's header with more fields at the end of every struct, as a later one may have.
pub fn longer_header() -> String {
    ABI_1.replace("\n} Kinepipe", "\n  double later[3];\n} Kinepipe")
}

/// ABI 1's header without the last fields of the structs that a plugin makes.
pub fn shorter_header() -> String {
    let mut header = ABI_1.to_owned();
    for (name, first_dropped) in [
        ("KinepipePlugin", "const char *refusal;"),
        ("KinepipeDeviceType", "int32_t (*nominal_discharge)"),
        ("KinepipeFrictionType", "int32_t (*initialise)"),
        ("KinepipeParameter", "const double *default_points;"),
        ("KinepipeOutput", "const char *help;"),
    ] {
        let end = header.find(&format!("}} {name};")).unwrap();
        header.replace_range(header[..end].rfind(first_dropped).unwrap()..end, "");
    }
    header
}
