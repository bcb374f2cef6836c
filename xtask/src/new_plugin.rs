//! `cargo xtask new-plugin NAME [--friction] [--dir DIR]`: a plugin crate whose tests pass.
//!
//! The templates are packages of this workspace, so its tests build them and keep their snapshots.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::shell::{self, Usage};

const FILES: [&str; 4] =
    ["src/lib.rs", "case.toml", "tests/snapshot.rs", "tests/snapshots/snapshot__case.snap"];

/// Rust's keywords and own crates, and the names that cargo or the template's tests use.
const UNUSABLE: &str = "abstract alloc as async await become box break build const continue core \
    crate deps do dyn else enum examples extern false final fn for gen if impl in incremental let \
    loop macro match mod move mut override priv proc_macro pub ref return self snapshot static std \
    struct super test trait true try type typeof unsafe unsized use virtual where while yield";

pub fn main(arguments: &[String]) -> Result<()> {
    let (name, template, folder) = parse(arguments)?;
    let root = shell::root().canonicalize()?;
    let folder = match folder {
        Some(folder) => place(std::path::absolute(folder)?, name),
        None => root.join("plugins").join(name),
    };
    ensure!(
        is_vacant(&folder),
        Usage(format!("{} is in use; pick another name or --dir", folder.display()))
    );
    let parent = folder.parent().and_then(|parent| parent.canonicalize().ok());
    let is_member = parent == Some(root.join("plugins"));
    check_name(name, &root, is_member)?;

    let mut files = vec![("Cargo.toml", manifest(name, &root, is_member))];
    for file in FILES {
        let text = read(&root.join("xtask/templates").join(template).join(file))?
            .replace(&format!("xtask/templates/{template}/"), "")
            .replace(&format!("template-{template}"), name)
            .replace(&format!("template_{template}"), &name.replace('-', "_"));
        files.push((file, text));
    }
    if !is_member {
        // The lock file starts the crate on the versions that the checkout is tested with.
        files.push(("Cargo.lock", read(&root.join("Cargo.lock"))?));
        files.push((".gitignore", "target/\n*.snap.new\n*-results/\n".into()));
    }
    for (file, text) in files {
        let path = folder.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&folder))
            .and_then(|()| fs::write(&path, text))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }

    let run = match is_member {
        true => "    cargo xtask run case.toml".into(),
        false => format!(
            "    cargo build --release\n    kinepipe run case.toml --plugin target/release\n\n\
             If you have no `kinepipe` yet:\n\n    cargo install --locked --path {}",
            quoted(&root.join("crates/kinepipe"))
        ),
    };
    // The crate is written, whether or not anyone still reads this.
    _ = writeln!(
        std::io::stdout(),
        "Wrote {}. The law is in src/lib.rs. Next:\n\n    cd {}\n    cargo test\n{run}\n\n\
         The tutorial is {}.",
        folder.display(),
        quoted(&folder),
        root.join(format!("docs/plugin-{template}.md")).display()
    );
    Ok(())
}

fn parse(arguments: &[String]) -> Result<(&str, &'static str, Option<&str>)> {
    let usage = || Usage("usage: cargo xtask new-plugin NAME [--friction] [--dir DIR]".into());
    let (mut name, mut template, mut folder) = (None, "device", None);
    let mut words = arguments.iter().map(String::as_str);
    while let Some(word) = words.next() {
        match word {
            "--friction" => template = "friction",
            "--dir" => folder = Some(words.next().ok_or_else(usage)?),
            _ if word.starts_with("--dir=") => folder = word.strip_prefix("--dir="),
            _ if name.is_none() && !word.starts_with('-') => name = Some(word),
            _ => bail!(usage()),
        }
    }
    ensure!(folder != Some(""), usage());
    Ok((name.ok_or_else(usage)?, template, folder))
}

/// The folder itself, unless it holds other things than a crate: then a new one inside it.
fn place(folder: PathBuf, name: &str) -> PathBuf {
    let is_taken = folder.is_dir() && !is_vacant(&folder) && !folder.join("Cargo.toml").exists();
    if is_taken { folder.join(name) } else { folder }
}

fn is_vacant(folder: &Path) -> bool {
    !folder.exists() || folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

fn check_name(name: &str, root: &Path, is_member: bool) -> Result<()> {
    let refuse = |reason: &str| Usage(format!("the name {name:?} {reason}"));
    let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    ensure!(
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(allowed),
        refuse("must be a lower-case letter, then letters, digits and `-`, as in my-valve")
    );
    let built_in = read(&root.join("xtask/templates/built-in.snap"))?;
    ensure!(
        !built_in.lines().any(|line| line == name),
        refuse(&format!("is a built-in type's; try my-{name}"))
    );
    let library = name.replace('-', "_");
    let lock = read(&root.join("Cargo.lock"))?.replace('-', "_");
    let clashes = lock.split("[[package]]").any(|package| {
        let is_linked = is_member || package.contains("source = ") || name.starts_with("kinepipe");
        is_linked && package.contains(&format!("name = \"{library}\""))
    });
    ensure!(
        !clashes && !UNUSABLE.split(' ').any(|word| word == library),
        refuse(&format!("is taken by Rust or by another package; try my-{name}"))
    );
    Ok(())
}

fn manifest(name: &str, root: &Path, is_member: bool) -> String {
    let dependency = |folder: &str, features: &str| match is_member {
        true => format!("kinepipe-{folder} = {{ path = \"../../crates/{folder}\"{features} }}"),
        false => {
            // A JSON string is a TOML string too.
            let path = Value::from(root.join("crates").join(folder).to_string_lossy());
            format!("kinepipe-{folder} = {{ path = {path}{features} }}")
        }
    };
    let (kit, testkit) =
        (dependency("plugin", ""), dependency("testkit", ", default-features = false"));
    let own_workspace = r#"
# This crate stands alone, even inside another workspace's folder.
[workspace]

# Tests run whole simulations, which crawl unless the solver is optimised.
[profile.dev.package]
"*".debug = false
kinepipe-kinetic-scheme = { opt-level = 2, debug = false, debug-assertions = false, overflow-checks = false }
"#;
    format!(
        r#"[package]
name = "{name}"
version = "0.1.0"
edition = "2024"
publish = false

[lib]
# `cdylib` is the library that Kinepipe loads; `rlib` is for the tests.
crate-type = ["cdylib", "rlib"]
doctest = false

[dependencies]
{kit}

[dev-dependencies]
# The feature "full" adds report.html and files that are not UTF-8, and takes longer to build.
{testkit}
{}"#,
        if is_member { "" } else { own_workspace }
    )
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    if text.contains(' ') { format!("\"{text}\"") } else { text }
}
