//! A pipe shut at both ends, with a hump of head let go inside it.

use kinepipe_kinetic_scheme::{
    Arrangement, Cell, Face, Power, Reflection, Row, RowBuilder, Scheme, StrandSize, ThreeSpeed,
    ThreeSpeedVector,
};
use kinepipe_model::{Fluid, Station};
use proptest::prelude::*;

use crate::seeded;

const WAVE_SPEED: f64 = 1000.0;
const MARGIN: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
struct Pipe {
    cells: usize,
    taper: f64,
    slope: f64,
    /// Hazen-Williams and quadratic resistance of a cell.
    friction: f64,
    hump: f64,
    cavitation: bool,
    parts: usize,
}

const LEVEL: Pipe = Pipe {
    cells: 120,
    taper: 0.0,
    slope: 0.0,
    friction: 0.0,
    hump: 80.0,
    cavitation: false,
    parts: 1,
};
const SLOPING_CONE: Pipe = Pipe { taper: 1.5, slope: -30.0, ..LEVEL };

struct Run {
    row: Row,
    pipe: Pipe,
    ports: [usize; 2],
    time: f64,
    time_step: f64,
}

impl Run {
    fn new(pipe: Pipe, scheme: impl Scheme + 'static) -> Self {
        let time_step = 0.8 / scheme.particle_speed(WAVE_SPEED, MARGIN);
        let arrangement = Arrangement::new(&[StrandSize { cells: pipe.cells, may_bundle: false }]);
        let mut row = RowBuilder::new(
            &arrangement,
            Box::new(scheme),
            Fluid::default(),
            pipe.cavitation,
            Power::new(1.852).into(),
        );
        let face = |index: f64| {
            let share = index / pipe.cells as f64;
            Face { elevation: pipe.slope * share, area: 1.0 + pipe.taper * share }
        };
        row.open(0, 0);
        for index in (0..pipe.cells).map(|index| index as f64) {
            let middle = face(index + 0.5);
            let station = Station {
                area: middle.area,
                level: middle.elevation,
                wave_speed: WAVE_SPEED,
                gravity: 9.81,
            };
            let head =
                20.0 + pipe.hump * (-(12.0 * (index / pipe.cells as f64 - 0.4)).powi(2)).exp();
            let (power, quadratic) = (pipe.friction, pipe.friction);
            row.push(Cell {
                station,
                length: 1.0,
                face: face(index),
                power,
                quadratic,
                head,
                discharge: 0.0,
            });
        }
        row.close(1, face(pipe.cells as f64));
        Self {
            row: row.build(time_step, MARGIN, &[20.0; 2], pipe.parts).unwrap(),
            pipe,
            ports: arrangement.berth(0).ports,
            time: 0.0,
            time_step,
        }
    }

    fn advance(&mut self, steps: usize) -> &Row {
        for _ in 0..steps {
            let heads = self
                .ports
                .map(|end| self.row.ports()[end].supply / self.row.ports()[end].admittance);
            self.row.step(self.time, &heads).unwrap();
            self.time += self.time_step;
        }
        self.row.settle().unwrap();
        &self.row
    }

    fn states(&self) -> Vec<(f64, f64)> {
        (8..8 + self.pipe.cells).map(|slot| self.row.state(slot)).collect()
    }
}

/// Each scheme that keeps steady states, at both orders.
fn balanced(pipe: Pipe) -> impl Iterator<Item = Run> {
    [false, true].into_iter().flat_map(move |second_order| {
        let vector = ThreeSpeedVector::new(ThreeSpeed { second_order });
        [
            Run::new(pipe, ThreeSpeed { second_order }),
            Run::new(pipe, vector),
            Run::new(pipe, Reflection { balanced: true, second_order }),
        ]
    })
}

fn published(pipe: Pipe) -> Run {
    Run::new(pipe, Reflection { balanced: false, second_order: false })
}

#[test]
fn mass_is_conserved() {
    let pipe = Pipe { cells: 600, ..SLOPING_CONE };
    for (index, mut run) in balanced(pipe).chain([published(pipe)]).enumerate() {
        let before = run.row.excess_water();
        let error = (run.advance(1000).excess_water() - before).abs() / (1.75 * 600.0);
        assert!(error < 1e-14, "scheme {index}: {error:e}");
    }
}

fn assert_entropy_falls(mut run: Run, steps_at_a_time: usize) {
    let start = run.row.entropy();
    let mut last = start;
    for step in 0..600 / steps_at_a_time {
        let entropy = run.advance(steps_at_a_time).entropy();
        assert!(entropy <= last + 1e-13 * start.abs(), "check {step}: {:e}", entropy - last);
        last = entropy;
    }
    assert!(last < start);
}

#[test]
fn entropy_never_rises() {
    for pipe in [LEVEL, SLOPING_CONE] {
        assert_entropy_falls(Run::new(pipe, ThreeSpeed { second_order: false }), 1);
        assert_entropy_falls(Run::new(pipe, ThreeSpeed { second_order: true }), 1);
        assert_entropy_falls(Run::new(pipe, Reflection { balanced: true, second_order: false }), 1);
    }
    assert_entropy_falls(published(LEVEL), 1);
}

/// Reconstruction is outside the theorem: where two crests cross, a step can give a little back.
#[test]
fn reconstructed_reflection_loses_entropy_over_each_crossing_of_two_waves() {
    for pipe in [LEVEL, SLOPING_CONE] {
        assert_entropy_falls(Run::new(pipe, Reflection { balanced: true, second_order: true }), 50);
    }
}

#[test]
fn as_published_the_scheme_stirs_still_water_in_a_cone() {
    let still = Pipe { hump: 0.0, ..SLOPING_CONE };
    let stirred = |mut run: Run| {
        let row = run.advance(200);
        (row.head(&row.piezometer(60, 0.0)) - 20.0).abs()
    };
    assert!(stirred(published(still)) > 10.0);
    assert!(balanced(still).all(|run| stirred(run) < 1e-8));
}

proptest! {
    #![proptest_config(seeded(16))]

    /// Over several tiles, with friction and cavities, and whatever the row's parts.
    #[test]
    fn the_vector_kernel_is_the_scalar_one(
        cells in 1..6600_usize,
        (taper, slope, friction) in (0.0..2.0, -30.0..25.0, 0.0..3.0),
        (second_order, cavitation) in any::<(bool, bool)>(),
    ) {
        let pipe = Pipe { cells, taper, slope, friction, hump: 300.0, cavitation, parts: 1 };
        let scalar = ThreeSpeed { second_order };
        let vector = ThreeSpeedVector::every_width(scalar)[cells % 3];
        let mut runs = [Run::new(pipe, scalar), Run::new(pipe, vector), Run::new(Pipe { parts: 3, ..pipe }, vector)];
        for run in &mut runs {
            run.advance(500);
        }
        prop_assert_eq!(runs[1].states(), runs[2].states());
        for (scalar, vector) in runs[0].states().into_iter().zip(runs[1].states()) {
            prop_assert!((scalar.0 - vector.0).abs() < 1e-14 && (scalar.1 - vector.1).abs() < 1e-11, "{scalar:?} {vector:?}");
        }
    }
}

/// A tile that takes four steps at once must end where it would have, one step at a time.
#[test]
fn putting_steps_off_changes_nothing() {
    let pipe = Pipe { cells: 8200, hump: -200.0, cavitation: true, ..SLOPING_CONE };
    let [mut eager, mut lazy] =
        [(); 2].map(|()| Run::new(pipe, ThreeSpeedVector::new(ThreeSpeed { second_order: true })));
    let before = lazy.row.excess_water();
    lazy.advance(6000);
    for _ in 0..6000 {
        eager.advance(1);
    }
    assert!(lazy.row.onset().is_some());
    assert_eq!(eager.states(), lazy.states());
    assert!((lazy.row.excess_water() - before).abs() < 1e-11);
}
