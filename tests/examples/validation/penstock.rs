//! The paper's uniform penstock, cut in 10 s and in 5 s.

use anyhow::Result;
use kinepipe_tests::{Allievi, Misfit, Series, case_text, highest};

use crate::figure::{Line, Panel, REFERENCE};
use crate::page::{Page, percent};
use crate::{PUBLISHED, SECOND_ORDER, STREAMING, THREE_SPEED};

const PAPER: [&str; 2] = ["run.cells=1000", "run.cfl=0.8"];
const DISCHARGE: &str = "middle.discharge_m3s";
const HEAD: &str = "end.head_m";

pub fn study(page: &mut Page) -> Result<()> {
    let (mut rows, mut panels) = (Vec::new(), Vec::new());
    for seconds in [10, 5] {
        let case = case_text(&format!("penstock-{seconds}s"));
        let mut allievi = Allievi::parse(&case);
        let time_step = allievi.network.pipes_mut()[0].travel_time() / 1000.0;
        let expected = allievi.solve(time_step);
        let peak = |series: &Series| highest(&series.column(HEAD));
        rows.push(format!("{seconds} s, characteristics | 1000 | {:.2} | | |", peak(&expected)));

        let mut drawn = vec![("characteristics", REFERENCE, expected.clone())];
        for (method, grid) in [
            (PUBLISHED, &PAPER[..]),
            (SECOND_ORDER, &["run.cells=200"]),
            (THREE_SPEED, &PAPER),
            (THREE_SPEED, &[]),
            (STREAMING, &["run.cells=200"]),
        ] {
            let solved = method.solve(&case, grid);
            let misfit = |name| Misfit::of(&solved.series.column(name), &expected.column(name));
            rows.push(format!(
                "{seconds} s, {}{} | {} | {:.2} | {} | {} | {}",
                method.name,
                if grid.is_empty() { ", its own grid" } else { "" },
                solved.plan.cells,
                peak(&solved.series),
                percent(misfit(HEAD).extremes),
                percent(misfit(HEAD).rms),
                percent(misfit(DISCHARGE).rms),
            ));
            if !grid.is_empty() {
                drawn.push((method.name, method.colour, solved.series));
            }
        }
        for times in [0.0..20.01, 85.0..100.01] {
            let line = |(name, colour, series): &(&'static str, _, Series)| {
                Line::history(name, *colour, series, DISCHARGE, times.clone())
            };
            panels.push(Panel {
                title: format!("Cut in {seconds} s: discharge at the middle"),
                axes: ["time, s", "discharge, m³/s"],
                logarithmic: false,
                lines: drawn.iter().map(line).collect(),
            });
        }
    }
    let header = "cut, method | cells | highest head, m | head extremes | head rms | discharge rms";
    page.table("penstock", header, &rows)?;
    page.figure("docs/validation/penstock.svg", &panels)
}
