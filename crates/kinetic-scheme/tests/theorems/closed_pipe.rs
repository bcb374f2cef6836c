//! A pipe that is given a pulse of head at one end, and is then shut at both.

use std::sync::Arc;

use kinepipe_geometry::{Axis, Circle};
use kinepipe_kinetic_scheme::{
    Line, Options, Pipes, Port, Reflection, Scheme, Step, Streaming, ThreeSpeed,
};
use kinepipe_model::{Conduit, Fluid, Friction, WaveSpeed, friction};
use kinepipe_plugin::{Table, Value};
use proptest::prelude::*;

use crate::seeded;

const STILL: f64 = 20.0;
/// The steps that the pulse lasts.
const PULSE: usize = 40;

/// A pipe whose cells are about a metre long.
#[derive(Debug, Clone, Copy)]
struct Pipe {
    cells: usize,
    /// How much its area, its wave speed and its elevation grow from end to end.
    taper: f64,
    stiffening: f64,
    rise: f64,
    /// Hazen and Williams's C, if it has friction.
    roughness: Option<f64>,
    pulse: f64,
}

const LEVEL: Pipe =
    Pipe { cells: 120, taper: 0.0, stiffening: 0.0, rise: 0.0, roughness: None, pulse: 80.0 };
const SLOPING_CONE: Pipe = Pipe { taper: 1.5, rise: -30.0, ..LEVEL };

fn options(order: u8, balanced: bool) -> Options {
    let mut options = Options::default();
    (options.order, options.balanced, options.cavitation, options.velocity) =
        (Some(order), balanced, false, 3.0);
    options
}

/// Each scheme that keeps steady states, at each of its orders.
fn balanced() -> Vec<(&'static dyn Scheme, Options)> {
    let finite_volumes = [1, 2]
        .map(|order| options(order, true))
        .map(|options| [(&ThreeSpeed as &dyn Scheme, options), (&Reflection, options)]);
    [finite_volumes.as_flattened(), &[(&Streaming, options(2, true))]].concat()
}

struct Run<'a> {
    pipes: Box<dyn Pipes + 'a>,
    pulse: f64,
    time_step: f64,
    steps: usize,
}

/// Calls `test` with the run, just after the pulse.
fn with_run<T>(
    pipe: Pipe,
    scheme: &dyn Scheme,
    mut options: Options,
    test: impl FnOnce(Run) -> T,
) -> T {
    let (length, fluid) = (pipe.cells as f64, Fluid::default());
    let along =
        |start: f64, growth: f64| Table::new([[0.0, start], [length, start + growth]]).unwrap();
    let mut conduit = Conduit::new(
        Axis::new(length, along(0.0, pipe.rise)),
        Arc::new(Circle::Area(along(1.0, pipe.taper))),
    );
    conduit.wave_speed = WaveSpeed::Given(along(1000.0, pipe.stiffening));
    conduit.friction.extend(pipe.roughness.map(|c| {
        let law =
            friction::built_in().into_iter().find(|law| law.name() == "hazen-williams").unwrap();
        Friction { parameters: law.bind([("c", Value::Number(c))]).unwrap(), law: Arc::new(law) }
    }));
    let mut line = Line::new(&conduit, &fluid, [STILL; 2], 0.0);
    // The remainder keeps streaming from being exact.
    (line.cells, options.time_step) =
        (pipe.cells, scheme.crossing_time(&line, &options) / (length + 0.3));
    let pipes = scheme.lay_out(&[line], &options).unwrap();
    let mut run = Run { pipes, pulse: pipe.pulse, time_step: options.time_step, steps: 0 };
    run.advance(PULSE);
    test(run)
}

impl Run<'_> {
    fn advance(&mut self, steps: usize) -> &dyn Pipes {
        for _ in 0..steps {
            let mut ports = [[Port::default(); 2]];
            self.pipes.offer(self.time_step, &mut ports);
            let mut heads = ports[0].map(|port| port.supply / port.admittance);
            if self.steps < PULSE {
                let phase = std::f64::consts::PI * self.steps as f64 / PULSE as f64;
                heads[0] = STILL + self.pulse * phase.sin().powi(2);
            }
            let time = (self.steps as f64 + 0.5) * self.time_step;
            self.pipes.advance(&Step::new(time, self.time_step, &heads, &[[0, 1]])).unwrap();
            self.steps += 1;
        }
        &*self.pipes
    }
}

#[test]
fn mass_is_conserved() {
    for cavitation in [false, true] {
        let pipe = Pipe { cells: 600, stiffening: 200.0, pulse: -60.0, ..SLOPING_CONE };
        for (scheme, mut options) in [balanced(), vec![(&Reflection, options(1, false))]].concat() {
            options.cavitation = cavitation;
            let error = with_run(pipe, scheme, options, |mut run| {
                let before = run.pipes.water();
                (run.advance(1000).water() - before).abs() / (1.75 * 600.0)
            });
            assert!(error < 1e-14, "{scheme:?}, {options:?}: {error:e}");
        }
    }
}

fn assert_entropy_falls(pipe: Pipe, scheme: &dyn Scheme, options: Options, steps_at_a_time: usize) {
    with_run(pipe, scheme, options, |mut run| {
        let start = run.pipes.entropy().unwrap();
        let mut last = start;
        for step in 0..600 / steps_at_a_time {
            let entropy = run.advance(steps_at_a_time).entropy().unwrap();
            assert!(
                entropy <= last + 1e-13 * start.abs(),
                "{scheme:?}, check {step}: {:e}",
                entropy - last
            );
            last = entropy;
        }
        assert!(last < start);
    });
}

#[test]
fn entropy_never_rises() {
    for pipe in [LEVEL, SLOPING_CONE] {
        assert_entropy_falls(pipe, &ThreeSpeed, options(1, true), 1);
        assert_entropy_falls(pipe, &ThreeSpeed, options(2, true), 1);
        assert_entropy_falls(pipe, &Reflection, options(1, true), 1);
    }
    assert_entropy_falls(LEVEL, &Reflection, options(1, false), 1);
}

/// Reconstruction is outside the theorem: where two crests cross, a step can give a little back.
#[test]
fn reconstructed_reflection_loses_entropy_over_each_crossing_of_two_waves() {
    for pipe in [LEVEL, SLOPING_CONE] {
        assert_entropy_falls(pipe, &Reflection, options(2, true), 50);
    }
}

#[test]
fn as_published_the_scheme_stirs_still_water_in_a_cone() {
    let stirred = |pipe: Pipe, scheme: &dyn Scheme, options: Options| {
        with_run(Pipe { pulse: 0.0, ..pipe }, scheme, options, |mut run| {
            (run.advance(160).head(0, 60.0) - STILL).abs()
        })
    };
    assert!(stirred(SLOPING_CONE, &Reflection, options(1, false)) > 10.0);
    for (scheme, options) in balanced() {
        for pipe in [SLOPING_CONE, Pipe { stiffening: -400.0, ..SLOPING_CONE }] {
            assert!(stirred(pipe, scheme, options) < 1e-8, "{scheme:?}, {options:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    /// With friction and cavities, and whether or not threads share the sweeps.
    #[test]
    fn every_kernel_gives_the_same_at_either_width(
        (cells, long) in (1..70_usize, 0..6),
        (tapers, rise, roughness) in (any::<bool>(), -0.5..0.5, proptest::option::of(20.0..150.0)),
        (which, cavitation) in (0..5_usize, any::<bool>()),
    ) {
        let cells = cells + if long == 0 { 9000 } else { 0 };
        let [taper, stiffening] = if tapers { [1.0, 150.0] } else { [0.0; 2] };
        let pipe = Pipe { cells, taper, stiffening, rise, roughness, pulse: -35.0 };
        let (scheme, mut options) = balanced()[which];
        options.cavitation = cavitation;
        let [scalar, vector, shared] = [(false, false), (true, false), (true, true)].map(|choice| {
            (options.vector, options.parallel) = choice;
            with_run(pipe, scheme, options, |mut run| run.advance(20).envelope(0).collect::<Vec<_>>())
        });
        prop_assert_eq!(&vector, &shared);
        for (scalar, vector) in scalar.iter().zip(vector) {
            let apart = (scalar.head.low - vector.head.low).abs() + (scalar.piezometric.high - vector.piezometric.high).abs();
            prop_assert!(apart < 1e-7, "{scalar:?} {vector:?}");
        }
    }
}
