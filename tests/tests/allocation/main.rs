//! The time loop allocates nothing. The count is the whole process's, so this is the only test here.

use std::alloc::System;

use kinepipe_network::{Error, Plan, Recorder, Transient, steady_state};
use kinepipe_tests::{Sketch, case_text, study};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The count of allocations at the first sample of the loop, and at the last.
#[derive(Default)]
struct Counts(Option<usize>, usize);

impl Recorder for Counts {
    fn sample(&mut self, time: f64, _: &[f64]) -> Result<(), Error> {
        let stats = ALLOCATOR.stats();
        self.1 = stats.allocations + stats.reallocations;
        if time > 0.0 {
            self.0.get_or_insert(self.1);
        }
        Ok(())
    }
}

fn allocations(case: &str, settings: &[&str], threads: usize) -> usize {
    let study = study(case, settings).unwrap();
    let mut settings = study.settings().unwrap();
    settings.threads = threads;
    let steady = steady_state(&study.system).unwrap();
    let plan = Plan::new(&study.system, &steady, &settings).unwrap();
    let transient = Transient::new(&study.system, &steady, &settings, &plan, &study.gauges());
    let mut counts = Counts::default();
    assert_eq!(transient.unwrap().run(&mut counts).failure, None);
    counts.1 - counts.0.expect("a sample in the loop")
}

#[test]
fn the_time_loop_allocates_nothing() {
    // A ring of pipes too short for a cell makes one large cluster.
    let ring = (0..40).fold(Sketch::new(2.0, 0.01), |case, i| {
        case.pipe(&format!("n{i}"), &format!("n{}", (i + 1) % 40), 1.0, 0.3)
    });
    let ring = ring.pipe("lake", "n0", 900.0, 0.3).reservoir("lake", 90.0);
    let ring = ring.valve(&["n17"], 0.1, 50.0, "[[0.2, 1], [1, 0]]").to_string();
    let names = ["end-valve", "branch", "cone-4", "pump-ramp", "air-vessel", "column-separation"];
    for case in names.map(case_text).iter().chain([&ring]) {
        for scheme in ["run.scheme=streaming", "run.scheme=three-speed", "run.scheme=reflection"] {
            assert_eq!(
                allocations(case, &[scheme, "run.time_step=0.01"], 1),
                0,
                "{scheme}\n{case}"
            );
        }
    }
    for name in ["flood", "trapped-air", "main-into-sewer"] {
        let case = case_text(&format!("mixed/{name}"));
        assert_eq!(
            allocations(&case, &["run.cells=20", "run.duration=10", "run.output_interval=1"], 1),
            0,
            "{name}"
        );
    }
    for name in ["governor", "relief-by-trigger", "tank-cycle", "trip-on-low-suction"] {
        assert_eq!(
            allocations(&case_text(&format!("plant/{name}")), &["run.cells=10"], 1),
            0,
            "{name}"
        );
    }
    let line = case_text("end-valve");
    for format in ["format=1", "format=2"] {
        let unsteady = [format, "pipe.main.unsteady_friction.law=vardy-brown", "run.cells=20"];
        assert_eq!(allocations(&line, &unsteady, 1), 0, "with unsteady friction");
        let large =
            [format, "run.cells=200000", "run.duration=0.001", "run.output_interval=0.0001"];
        assert_eq!(allocations(&line, &large, 2), 0, "on two threads");
    }
}
