//! Paths through the network, and pictures of the wave along them.

use std::path::Path;

use kinepipe_network::{Snapshot, Spot};
use serde::{Deserialize, Serialize};

use super::{Layout, ResultsError, folder};

const FRAMES: f64 = 360.0;
const STATIONS: usize = 160;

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
    /// The wave, in order of time; none for a path chosen after the run.
    pub frames: Vec<Frame>,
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
            && self.frames.iter().all(|frame| frame.heads_m.len() == self.chainages_m.len())
    }
}

/// Takes a bounded number of frames of a bounded size, evenly over a run.
#[derive(Debug)]
pub struct Camera {
    views: Vec<View>,
    interval: f64,
    next: f64,
}

#[derive(Debug)]
struct View {
    profile: Profile,
    /// The pipe and the distance of each chainage, until the first frame turns them into `spots`.
    places: Vec<(usize, f64)>,
    spots: Vec<Spot>,
}

impl Camera {
    /// Watches `profiles` for `duration` seconds.
    pub fn new(layout: &Layout, profiles: Vec<Profile>, duration: f64) -> Self {
        let view = |mut profile: Profile| {
            let places;
            (profile.chainages_m, places) = stations(layout, &profile.legs).into_iter().unzip();
            View { profile, places, spots: Vec::new() }
        };
        let views = profiles.into_iter().map(view).collect();
        Self { views, interval: duration / FRAMES, next: 0.0 }
    }

    /// Takes a frame if one is due.
    pub fn observe(&mut self, snapshot: &dyn Snapshot) {
        let time_s = snapshot.time();
        if time_s < self.next {
            return;
        }
        self.next = ((time_s / self.interval).floor() + 1.0) * self.interval;
        for View { profile, places, spots } in &mut self.views {
            spots.extend(places.drain(..).map(|(pipe, x)| snapshot.find(pipe, x)));
            let heads_m: Vec<_> = spots.iter().map(|spot| snapshot.head(spot) as f32).collect();
            if heads_m.iter().all(|head| head.is_finite()) {
                profile.frames.push(Frame { time_s, heads_m });
            }
        }
    }

    /// The profiles, with their frames.
    pub fn finish(self) -> Vec<Profile> {
        self.views.into_iter().map(|view| view.profile).collect()
    }
}

/// Even steps along the path, and both sides of each device, where the head may jump.
fn stations(layout: &Layout, legs: &[Leg]) -> Vec<(f64, (usize, f64))> {
    let pipes = || legs.iter().map(|leg| &layout.pipes[leg.pipe]);
    let ends = |leg: &Leg| {
        let pipe = &layout.pipes[leg.pipe];
        if leg.reversed { [pipe.to, pipe.from] } else { [pipe.from, pipe.to] }
    };
    let cells: usize = pipes().map(|pipe| pipe.cells.max(1)).sum();
    let spacing = pipes().map(|pipe| pipe.length_m).sum::<f64>() / cells.min(STATIONS) as f64;
    let jumps = |pair: &[Leg]| ends(&pair[0])[1] != ends(&pair[1])[0];
    let few_jumps = legs.windows(2).filter(|pair| jumps(pair)).count() <= STATIONS / 4;
    let (mut stations, mut start) = (Vec::new(), 0.0);
    for (index, (leg, pipe)) in legs.iter().zip(pipes()).enumerate() {
        let length = pipe.length_m;
        let mut add = |along: f64| {
            let x = if leg.reversed { length - along } else { along };
            stations.push((start + along, (leg.pipe, x)));
        };
        let opens = index == 0 || few_jumps && jumps(&legs[index - 1..]);
        let closes = index + 1 == legs.len() || few_jumps && jumps(&legs[index..]);
        opens.then(|| add(0.0));
        let marks =
            ((start / spacing).floor() as usize + 1..).map(|mark| mark as f64 * spacing - start);
        let end = if closes { length - 0.01 * spacing } else { length };
        marks.take_while(|&along| along <= end).for_each(|along| add(along.max(0.0)));
        closes.then(|| add(length));
        start += length;
    }
    stations
}
