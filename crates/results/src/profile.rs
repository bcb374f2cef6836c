//! Paths through the network, and pictures of the wave along them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Layout, ResultsError, folder};

/// A path through the network, to be drawn as a long section.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Profile {
    /// Where it runs, in words.
    pub name: String,
    /// Its pipes, in order. Devices between them have no length.
    pub legs: Vec<Leg>,
    /// The distances along the path at which frames hold heads, never falling.
    pub chainages_m: Vec<f64>,
    /// If a pipe of the path may run part full, the section at each of those; else none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Outline>,
    /// The wave, in order of time; none for a path chosen after the run.
    pub frames: Vec<Frame>,
}

/// The bottom and the top of a pipe at one place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// The elevation of its floor.
    pub floor_m: f64,
    /// That of its crown, or of its banks.
    pub crown_m: f64,
    /// Its height, across the pipe.
    pub height_m: f64,
    /// Whether it has no roof.
    pub open: bool,
}

/// One pipe of a path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leg {
    /// Its index in [`Layout::pipes`].
    pub pipe: usize,
    /// Whether the path runs from the pipe's `to` to its `from`.
    pub reversed: bool,
}

/// The total head along a path at one moment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The moment.
    pub time_s: f64,
    /// One head for each of [`Profile::chainages_m`]. They are for drawing, so in single precision.
    pub heads_m: Vec<f32>,
    /// If a pipe of the path may run part full, as many piezometric levels; else none. In a pipe
    /// that is always full they are its heads.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels_m: Vec<f32>,
    /// As many depths across the pipe: its height where it is full, and −1 where it always is.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub depths_m: Vec<f32>,
    /// As many gauge pressure heads of the air above the water.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub air_pressure_heads_m: Vec<f32>,
}

impl Profile {
    pub(super) fn read_all(folder: &Path, layout: &Layout) -> Result<Vec<Self>, ResultsError> {
        let path = folder.join("profiles.json");
        let profiles: Vec<Self> = folder::read_json(&path)?;
        let fit = profiles.iter().all(|profile| profile.fits(layout));
        fit.then_some(profiles)
            .ok_or(ResultsError::malformed(path, "it does not match layout.json"))
    }

    fn fits(&self, layout: &Layout) -> bool {
        self.legs.iter().all(|leg| leg.pipe < layout.pipes.len())
            && [0, self.chainages_m.len()].contains(&self.sections.len())
            && self.frames.iter().all(|frame| {
                let surfaces = [&frame.levels_m, &frame.depths_m, &frame.air_pressure_heads_m];
                let count = self.chainages_m.len();
                frame.heads_m.len() == count
                    && [0, count]
                        .into_iter()
                        .any(|count| surfaces.iter().all(|it| it.len() == count))
            })
    }
}
