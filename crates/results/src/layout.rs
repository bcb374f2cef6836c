//! The network as it is reported: without internal nodes and devices, and with its steady state.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Brief, Column, Location, ResultsError, folder};

/// What was simulated. Pipes and devices refer to nodes by their index in [`Layout::nodes`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Layout {
    /// What the user gave.
    pub inputs: Inputs,
    /// The liquid.
    pub fluid: FluidProperties,
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The pipes.
    pub pipes: Vec<Pipe>,
    /// The devices.
    pub devices: Vec<Device>,
    /// The probes, in the order of their columns.
    pub probes: Vec<Probe>,
    /// The case in words, for the page.
    #[doc(hidden)]
    pub brief: Brief,
}

/// What the user gave.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Inputs {
    /// The case's name, which is usually that of its file.
    pub case: String,
    /// The case file's text; empty for a bare network, and for a very long file.
    pub text: String,
    /// The keys set on top of it, in order.
    pub overrides: Vec<Setting>,
}

/// A key and its value, as text.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// The key.
    pub key: String,
    /// The value.
    pub value: String,
}

impl Setting {
    /// One for each pair of a key and its value.
    #[doc(hidden)]
    pub fn list(pairs: &[(String, String)]) -> Vec<Self> {
        pairs.iter().cloned().map(|(key, value)| Self { key, value }).collect()
    }
}

/// The liquid and its surroundings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FluidProperties {
    /// The density.
    pub density_kg_m3: f64,
    /// The acceleration of gravity.
    pub gravity_m_s2: f64,
    /// The vapour pressure, absolute.
    pub vapour_pressure_pa: f64,
    /// The atmospheric pressure.
    pub atmospheric_pressure_pa: f64,
    /// The gauge pressure head at which the liquid boils: about −10 for cold water.
    pub vapour_head_m: f64,
}

/// A node.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Node {
    /// Its name.
    pub id: String,
    /// Its elevation.
    pub elevation_m: f64,
    /// Where it is on the map, in the map's own units.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coordinates: Option<[f64; 2]>,
    /// The steady total head.
    pub head_initial_m: f64,
    /// The lowest total head.
    pub head_min_m: f64,
    /// The highest total head.
    pub head_max_m: f64,
    /// The largest vapour cavity.
    pub cavity_volume_max_m3: f64,
}

/// A pipe.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Pipe {
    /// Its name.
    pub id: String,
    /// The node at x = 0.
    pub from: usize,
    /// The node at its other end.
    pub to: usize,
    /// Its length along the axis.
    pub length_m: f64,
    /// The diameter of the circle with its area, half way along.
    pub diameter_m: f64,
    /// Its wave speed, half way along.
    pub wave_speed_m_s: f64,
    /// Its friction laws and their parameters, in words.
    pub friction: String,
    /// Its cells; 0 for a pipe so short that it is an implicit link.
    pub cells: usize,
    /// The steady discharge.
    pub discharge_m3s: f64,
    /// Whether it may run part full.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub mixed: bool,
    /// Its pressure rating, as a gauge pressure head.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating_m: Option<f64>,
    /// The lowest pressure allowed, as a gauge pressure head.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lowest_allowed_m: Option<f64>,
    /// Its bends on the map, from `from` to `to`, without the ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub vertices: Vec<[f64; 2]>,
}

/// A device.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Device {
    /// Its name.
    pub id: String,
    /// Its type.
    #[serde(rename = "type")]
    pub kind: String,
    /// Its only node, or the one that a positive discharge leaves.
    pub from: usize,
    /// The node that a positive discharge enters, if there are two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<usize>,
    /// The steady discharge.
    pub discharge_m3s: f64,
    /// Whether it has a schedule that varies, or an event at a set time.
    pub acts: bool,
    /// Its parameters, with their SI units.
    pub parameters: Vec<Setting>,
}

/// A place whose history is recorded.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Probe {
    /// Its name.
    pub id: String,
    /// Where it is.
    pub location: Location,
    /// Its columns in the series.
    pub columns: Vec<Column>,
}

impl Layout {
    /// Reads a folder's `layout.json`.
    #[doc(hidden)]
    pub fn read(folder: &Path) -> Result<Self, ResultsError> {
        let path = folder.join("layout.json");
        let layout: Self = folder::read_json(&path)?;
        let pipes = layout.pipes.iter().map(|pipe| pipe.from.max(pipe.to));
        let devices = layout.devices.iter().map(|device| device.from.max(device.to.unwrap_or(0)));
        if pipes.chain(devices).any(|node| node >= layout.nodes.len()) {
            return Err(ResultsError::malformed(path, "it refers to a node that it does not hold"));
        }
        Ok(layout)
    }

    /// The columns of all probes, in order.
    pub fn columns(&self) -> Vec<Column> {
        self.probes.iter().flat_map(|probe| probe.columns.iter().cloned()).collect()
    }
}
