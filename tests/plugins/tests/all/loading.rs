//! What the host accepts, and what it says of the rest.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::Path;

use kinepipe_plugin::{C_HEADER, Registry};
use kinepipe_plugin_host::{Cause, load};
use plugin_fixtures::{ABI_1, built, c_fixture};
use tempfile::tempdir;

fn refusal(path: &Path) -> String {
    let mut registry = Registry::default();
    let message = load(path, &mut registry).unwrap_err().to_string();
    assert!(message.contains(&path.display().to_string()), "{message}");
    assert_eq!(registry.devices().count() + registry.friction_laws().count(), 0);
    message
}

#[test]
fn the_header_has_only_grown_since_it_was_frozen() {
    let code = |header: &str| -> Vec<String> {
        let lines = header.lines().map(str::trim).filter(|line| !line.starts_with(['*', '/']));
        lines.filter(|line| !line.contains("KINEPIPE_ABI_VERSION")).map(String::from).collect()
    };
    let (frozen, current) = (code(ABI_1).join("\n"), code(C_HEADER).join("\n"));
    // Each piece is a struct's opening and fields, or whatever lies between two structs.
    for piece in frozen.split("\n\n").flat_map(|block| block.split("\n} Kinepipe")) {
        assert!(current.contains(piece.trim()), "ABI 1 is frozen, but this changed:\n{piece}");
    }
}

#[test]
fn unsound_declarations_are_refused() {
    let folder = tempdir().unwrap();
    let twists = [
        ("return NULL", "returned NULL"),
        ("plugin.abi_version = 2", "newer ABI version 2"),
        ("plugin.abi_version = 0", "`abi_version` is 0"),
        ("plugin.size = 0", "`size` of KinepipePlugin is 0"),
        ("plugin.name = NULL", "the plugin's `name` is NULL"),
        ("plugin.refusal = \"no licence\"", "no licence"),
        ("plugin.devices = NULL", "`devices` is NULL"),
        ("plugin.device_count = -1", "the count of `devices`"),
        ("plugin.device_count = plugin.friction_law_count = 0", "declares no type"),
        ("devices[1].size = 0", "`size` of devices[1] is 0"),
        ("devices[1].size += 8", "devices[1] is not that of the first"),
        ("devices[1].name = \"two words\"", "must be letters"),
        ("laws[1].name = \"c-plug\"", "duplicate type name: `c-plug`"),
        ("devices[1].connection = 0", "`c-outflow`, `connection` is 0"),
        ("devices[1].evaluate = NULL", "`evaluate` is NULL"),
        ("laws[1].evaluate = NULL", "`c-darcy`, `evaluate` is NULL"),
        ("devices[1].read_outputs = NULL", "`read_outputs` is NULL"),
        ("outputs[1].name = \"volume\"", "`volume` is declared twice"),
        ("device_parameters[1].name = \"type\"", "`type` is reserved"),
        ("factor.name = \"law\"", "`law` is reserved"),
        ("factor.kind = KINEPIPE_SCHEDULE", "only devices take"),
        ("factor.kind = 99", "unknown `kind` 99"),
        ("factor.rules = 64", "unknown `rules`"),
        ("factor.high = 1", "a high value, but not its flag"),
        ("factor.kind = KINEPIPE_CHOICE", "no words"),
        ("device_parameters[1].default_number = NAN", "the default is wrong"),
        ("device_parameters[1].kind = KINEPIPE_FLAG", "must be true or false"),
        ("void missing(void); if (!host_abi_version) missing()", "missing"),
    ];
    for (index, (twist, cause)) in twists.into_iter().enumerate() {
        let message = refusal(&c_fixture(folder.path(), &index.to_string(), ABI_1, &[], twist));
        assert!(message.contains(cause), "{twist}: {message}");
    }
}

#[test]
fn what_is_not_a_plugin_is_refused() {
    let folder = tempdir().unwrap();
    assert!(refusal(folder.path()).contains(&format!("holds no {DLL_SUFFIX} file")));
    let file = folder.path().join(format!("plugin{DLL_SUFFIX}"));
    assert!(refusal(&file).contains("check the path"));
    let whole = fs::read(c_fixture(folder.path(), "whole", ABI_1, &[], "")).unwrap();
    for bytes in [&[][..], b"[run]", &whole[..40], &whole[..whole.len() / 4]] {
        fs::write(&file, bytes).unwrap();
        assert!(refusal(&file).contains("not a library"));
    }
    // One bad file spoils its folder, and the good one beside it is not half loaded.
    assert!(refusal(folder.path()).contains("not a library"));
    let renamed = c_fixture(folder.path(), "other", ABI_1, &["-Dkinepipe_plugin=other"], "");
    assert!(refusal(&renamed).contains("no entry point `kinepipe_plugin`"));
    // Its initialisers may have started a thread, which unloading would leave without its code.
    if cfg!(target_os = "linux") {
        let mapped = fs::read_to_string("/proc/self/maps").unwrap();
        assert!(mapped.contains(renamed.canonicalize().unwrap().to_str().unwrap()));
    }
}

#[test]
fn a_library_reached_twice_is_loaded_once() {
    let (folder, mut registry) = (tempdir().unwrap(), Registry::default());
    let library = c_fixture(folder.path(), "first", ABI_1, &[], "");
    fs::copy(&library, folder.path().join(format!("the-copy{DLL_SUFFIX}"))).unwrap();
    fs::hard_link(&library, folder.path().join(format!("the-link{DLL_SUFFIX}"))).unwrap();
    let loaded = load(folder.path(), &mut registry).unwrap();
    assert_eq!((loaded.len(), &*loaded[0].name, &*loaded[0].version), (1, "c-fixture", "1.2.3"));
    assert_eq!(registry.library("c-darcy"), Some(&*library.canonicalize().unwrap()));
    assert_eq!(load(&library, &mut registry).unwrap(), []);
    assert_eq!(load(&library, &mut Registry::default()).unwrap(), loaded);

    let rival = c_fixture(folder.path(), "rival", ABI_1, &[], "");
    let message = load(&rival, &mut registry).unwrap_err().to_string();
    assert!(["rival", "first", "`c-plug`"].iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn a_rebuilt_library_is_never_mistaken_for_the_old_one() {
    let folder = tempdir().unwrap();
    let library = c_fixture(folder.path(), "plugin", ABI_1, &[], "");
    load(&library, &mut Registry::default()).unwrap();
    let rebuilt = c_fixture(folder.path(), "draft", ABI_1, &[], "plugin.version = \"2\"");
    fs::rename(rebuilt, &library).unwrap();
    assert_eq!(load(&library, &mut Registry::default()).unwrap_err().cause, Cause::Changed);
}

#[test]
fn a_rust_library_takes_its_packages_name_and_version() {
    let loaded = load(built("plugin-fixtures"), &mut Registry::default()).unwrap();
    assert_eq!(
        [&loaded[0].name, &loaded[0].version],
        ["plugin-fixtures", env!("CARGO_PKG_VERSION")]
    );
}
