//! Ordinary pumping stations from a seed, judged by Kinepipe's default run and by the reference.

mod design;

use fastrand::Rng;
use kinepipe::Results;
use kinepipe_reference::characteristics::Run;

pub use design::Design;
use design::STEP;

/// A design that comes nearer to vapour than this pressure head is drawn again, m.
const LOWEST: f64 = -8.0;
/// A `pass` is wrong if the reference breaks a limit by this share of the swing.
const CLEARLY: f64 = 0.02;
/// So is one that has not settled after this long, s.
const LONGEST: f64 = 20.0;
/// Half of the last digit that is printed of a head, m.
const PRINTED: f64 = 0.005;

/// One station, and what both programs make of it.
pub struct Trial {
    /// The station.
    pub design: Design,
    /// Its case.
    pub case: String,
    /// Kinepipe's results.
    pub results: Results,
    /// Each pipe's lowest and highest allowed pressure head, m.
    pub limits: Vec<[f64; 2]>,
    /// Each pipe's lowest and highest pressure head by the reference, m.
    pub expected: Vec<[f64; 2]>,
    /// Whether an air valve opened in the reference.
    pub admits_air: bool,
}

/// Runs the reference until no air is left in the pipes, and for half as long again as it took to
/// set its last record. Returns the duration, each pipe's extremes and whether air came in; or
/// nothing if the design is unsound.
fn settle(design: &Design) -> Option<(f64, Vec<[f64; 2]>, bool)> {
    let network = design.network();
    let mut run = Run::new(&network, STEP).expect("the reference takes any design");
    let mut ranges: Vec<_> = (0..design.pipes()).map(|pipe| run.pressure_range(pipe)).collect();
    let (mut records, mut end, mut admits_air) = (ranges.clone(), design.least_duration(), false);
    while run.time() < end {
        run.step();
        for (pipe, (range, record)) in ranges.iter_mut().zip(&mut records).enumerate() {
            let [low, high] = run.pressure_range(pipe);
            *range = [range[0].min(low), range[1].max(high)];
            if (record[0] - low).max(high - record[1]) > 0.005 * swing(*range) {
                (*record, end) = (*range, end.max(1.5 * run.time()));
            }
            if low < LOWEST || end > LONGEST {
                return None;
            }
        }
        if run.air() > 0.0 && (!admits_air || end < run.time() + 1.0) {
            (admits_air, end) = (true, end.max(run.time() + 2.0));
        }
    }
    Some((run.time(), ranges, admits_air))
}

fn whole(ranges: &[[f64; 2]]) -> [f64; 2] {
    ranges.iter().fold(ranges[0], |all, own| [all[0].min(own[0]), all[1].max(own[1])])
}

fn swing([low, high]: [f64; 2]) -> f64 {
    (high - low).max(5.0)
}

/// Lengthens the check valve's delay by under a step, so that the disc seats just after one of the
/// reference's. That then sees the whole of the reverse flow.
fn align_slam(design: &mut Design) {
    let (Some(delay), network) = (design.delay, design.network()) else { return };
    let mut run = Run::new(&network, STEP).expect("the reference takes any design");
    let mut flows = [run.discharge(0, 0.0); 2];
    while flows[1] >= 0.0 && run.time() < LONGEST {
        run.step();
        flows = [flows[1], run.discharge(0, 0.0)];
    }
    let since_turning = (flows[1] / (flows[1] - flows[0])).clamp(0.0, 1.0);
    design.delay = Some(((delay / STEP).ceil() + since_turning + 0.01) * STEP);
}

/// Both limits of every pipe lie 2 to 5 % of its swing beyond its extremes. With an odd seed, one
/// of them is broken by 2 to 2.5 % instead.
fn limits(rng: &mut Rng, seed: u64, ranges: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let broken = (seed % 2 == 1).then(|| (rng.usize(..ranges.len()), rng.usize(..2)));
    let limits = ranges.iter().enumerate().map(|(pipe, &range)| {
        [0, 1].map(|end| {
            let room = match broken == Some((pipe, end)) {
                true => -CLEARLY - 0.005 * rng.f64(),
                false => CLEARLY + 0.03 * rng.f64(),
            };
            (range[end] + [-room, room][end] * swing(range)).max(-9.9)
        })
    });
    limits.collect()
}

impl Trial {
    /// Draws designs from `seed` until one is sound, and runs both programs on it.
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        loop {
            let mut design = Design::draw(&mut rng);
            if design.is_steep() {
                continue;
            }
            align_slam(&mut design);
            let Some((duration, expected, admits_air)) = settle(&design) else { continue };
            let limits = limits(&mut rng, seed, &expected);
            let case = design.case(duration, &limits);
            let results = crate::run(&case, &[]);
            return Self { design, case, results, limits, expected, admits_air };
        }
    }

    /// Whether the reference breaks a limit by 2 % of its pipe's swing.
    pub fn is_unsafe(&self) -> bool {
        self.limits.iter().zip(&self.expected).any(|(limits, &range)| {
            (limits[0] - range[0]).max(range[1] - limits[1]) >= CLEARLY * swing(range)
        })
    }

    /// Whether the reference keeps every limit.
    pub fn is_safe(&self) -> bool {
        let kept =
            |(limits, range): (&[f64; 2], &[f64; 2])| limits[0] < range[0] && range[1] < limits[1];
        self.limits.iter().zip(&self.expected).all(kept)
    }

    /// The true and the stated error of the station's lowest and of its highest pressure head, as
    /// shares of the range between them.
    pub fn errors(&self) -> [[f64; 2]; 2] {
        let stated = self.results.summary.verification.as_ref().expect("the grid checks itself");
        let (stated, expected) = (&stated.extremes, whole(&self.expected));
        [(&stated.pressure_head_min, expected[0]), (&stated.pressure_head_max, expected[1])]
            .map(|(own, value)| [(own.value - value).abs(), own.error].map(|e| e / swing(expected)))
    }

    /// Whether the stated errors of both cover the true ones.
    pub fn is_covered(&self) -> bool {
        self.errors()
            .iter()
            .all(|[found, stated]| found - stated <= PRINTED / swing(whole(&self.expected)))
    }
}
