//! The wave along each profile, sampled for the page's animation.

use kinepipe_network::{Pipe, Snapshot, System};
use kinepipe_results::{Frame, Layout, Leg, Outline, Profile, with_fields};

const FRAMES: f64 = 360.0;
const STATIONS: usize = 160;

/// Takes a bounded number of frames of a bounded size, evenly over a run.
#[derive(Debug)]
pub(crate) struct FrameSampler {
    paths: Vec<Path>,
    interval: f64,
    next: f64,
}

#[derive(Debug)]
struct Path {
    profile: Profile,
    /// The pipe and the distance of each chainage.
    places: Vec<(usize, f64)>,
}

impl FrameSampler {
    /// Watches `profiles` for `duration` seconds.
    pub fn new(system: &System, layout: &Layout, profiles: Vec<Profile>, duration: f64) -> Self {
        let path = |mut profile: Profile| {
            let places: Vec<_>;
            (profile.chainages_m, places) = stations(layout, &profile.legs).into_iter().unzip();
            if places.iter().any(|&(pipe, _)| system.pipes[pipe].is_mixed()) {
                profile.sections =
                    places.iter().map(|&(pipe, x)| outline(&system.pipes[pipe], x)).collect();
            }
            Path { profile, places }
        };
        let paths = profiles.into_iter().map(path).collect();
        Self { paths, interval: duration / FRAMES, next: 0.0 }
    }

    /// Takes a frame if one is due.
    pub fn observe(&mut self, snapshot: &dyn Snapshot) {
        let time_s = snapshot.time();
        if time_s < self.next {
            return;
        }
        self.next = ((time_s / self.interval).floor() + 1.0) * self.interval;
        for Path { profile, places } in &mut self.paths {
            let heads_m: Vec<_> =
                places.iter().map(|&(pipe, x)| snapshot.head(pipe, x) as f32).collect();
            if heads_m.iter().all(|head| head.is_finite()) {
                let mut frame = with_fields!(Frame { time_s, heads_m });
                let surfaces = places.iter().map(|&(pipe, x)| snapshot.surface(pipe, x));
                if surfaces.clone().any(|surface| surface.is_some()) {
                    for (surface, &head) in surfaces.zip(&frame.heads_m) {
                        frame.levels_m.push(surface.map_or(head, |it| it.level as f32));
                        frame.depths_m.push(surface.map_or(-1.0, |it| it.depth as f32));
                        frame.air_pressure_heads_m.push(surface.map_or(0.0, |it| it.air as f32));
                    }
                }
                profile.frames.push(frame);
            }
        }
    }

    /// The profiles, with their frames.
    pub fn finish(self) -> Vec<Profile> {
        self.paths.into_iter().map(|path| path.profile).collect()
    }
}

/// A section that is known only when full is drawn as the circle of its area.
fn outline(pipe: &Pipe, x: f64) -> Outline {
    let (conduit, extent) = (&pipe.conduit, pipe.conduit.section.extent(x));
    let height_m =
        extent.map_or_else(|| conduit.section.at(x).equivalent_diameter(), |it| it.height);
    let (rise, open) = (height_m * conduit.cosine(x), extent.is_some_and(|it| it.open));
    let floor_m = conduit.floor(x) - if extent.is_none() { 0.5 * rise } else { 0.0 };
    with_fields!(Outline { floor_m, crown_m: floor_m + rise, height_m, open })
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
