//! The plugin boundary with real libraries, the testkit, and the examples under snapshots.

mod boundary;
mod conformance;
mod controls;
mod examples;
mod extend;
mod loading;
mod tutorials;
mod twins;
