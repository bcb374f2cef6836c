//! The command line and the library, as their users meet them.
#![cfg(feature = "cli")]

mod commands;
mod compatibility;
#[cfg(unix)]
mod docs;
mod fit;
mod folder;
mod library;
#[cfg(unix)]
mod limits;
mod long_section;
mod outcome;
mod plugins;
mod size;
mod support;
mod sweep;
mod text;
mod verify;
mod workbooks;
