//! Error against cost. Each method is measured against the converged solution of its own equations.

use anyhow::Result;
use kinepipe_tests::{Allievi, Misfit, Series, case_text};

use crate::figure::{Line, Panel, REFERENCE};
use crate::page::Page;
use crate::{BALANCED, Method, SECOND_ORDER, STREAMING, THREE_SPEED};

const CELLS: [u32; 6] = [8, 16, 32, 64, 128, 256];
const CONVERGED: u32 = 2048;
const HEAD: &str = "end.head_m";

/// The rms error, in per cent of the range.
fn error(found: &Series, converged: &Series) -> f64 {
    100.0 * Misfit::of(&found.column(HEAD), &converged.column(HEAD)).rms
}

fn curves(name: &str) -> Vec<Line> {
    let case = case_text(name);
    let mut allievi = Allievi::parse(&case);
    let travel_time = allievi.network.pipes_mut()[0].travel_time();
    let converged = allievi.solve(travel_time / f64::from(CONVERGED));
    let crossings = converged.times().last().copied().unwrap_or_default() / travel_time;
    let points = CELLS.map(f64::from).map(|reaches| {
        (reaches * reaches * crossings, error(&allievi.solve(travel_time / reaches), &converged))
    });
    let mut lines =
        vec![Line { name: "characteristics", colour: REFERENCE, points: points.into() }];

    let finest = |method: Method| method.solve(&case, &[&format!("run.cells={CONVERGED}")]).series;
    let (full, acoustic) = (finest(THREE_SPEED), finest(STREAMING));
    let methods =
        [(BALANCED, &full), (SECOND_ORDER, &full), (THREE_SPEED, &full), (STREAMING, &acoustic)];
    lines.extend(methods.map(|(method, converged)| {
        let points = CELLS.map(|cells| {
            let solved = method.solve(&case, &[&format!("run.cells={cells}")]);
            let updates = solved.plan.cells as f64 * solved.outcome.steps as f64;
            (updates, error(&solved.series, converged))
        });
        Line { name: method.name, colour: method.colour, points: points.into() }
    }));
    lines
}

/// The cell updates at which a curve falls to `goal` per cent, between two grids on log scales.
fn updates_for(line: &Line, goal: f64) -> String {
    let (last, error) = line.points[CELLS.len() - 1];
    match line.points.iter().position(|point| point.1 <= goal) {
        Some(0) => format!("under {:.0e}", line.points[0].0),
        Some(next) => {
            let ((n0, e0), (n1, e1)) = (line.points[next - 1], line.points[next]);
            format!("{:.1e}", n0 * (n1 / n0).powf((goal / e0).ln() / (e1 / e0).ln()))
        }
        None => format!("over {last:.0e} ({error:.2} % there)"),
    }
}

pub fn study(page: &mut Page) -> Result<()> {
    let panels = [("end-valve", "A valve on a uniform main"), ("cone-4", "The steepest cone")].map(
        |(name, title)| Panel {
            title: title.into(),
            axes: ["cell updates", "rms error, % of the range"],
            logarithmic: true,
            lines: curves(name),
        },
    );
    let row = |(main, cone): (&Line, &Line)| {
        format!("{} | {} | {}", main.name, updates_for(main, 0.1), updates_for(cone, 0.1))
    };
    let rows: Vec<_> = panels[0].lines.iter().zip(&panels[1].lines).map(row).collect();
    page.table("cost", "cell updates for 0.1 % | uniform main | cone", &rows)?;
    page.figure("docs/validation/cost.svg", &panels)
}
