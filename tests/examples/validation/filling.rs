//! A pipe that fills behind a bore, and a siphon that breaks, measured by Vasconcelos, Wright and Roe.

use std::path::Path;

use anyhow::Result;
use kinepipe_tests::{case_text, solve};

use crate::THREE_SPEED;
use crate::figure::{Line, Panel, REFERENCE};
use crate::laboratory::read_trace;
use crate::page::Page;

const HEAD: &str = "gauge.pressure_head_m";

/// The case, its trace, and the time that the trace covers, s.
const RUNS: [(&str, &str, f64); 2] =
    [("filling", "fill-head-9p9m", 15.0), ("siphon", "siphon-head-14p1m", 40.1)];

pub fn study(page: &mut Page, folder: Option<&Path>) -> Result<()> {
    let (mut rows, mut computed, mut compared) = (Vec::new(), Vec::new(), Vec::new());
    for (name, file, end) in RUNS {
        let settings = ["run.cells=400", &format!("run.duration={}", end + 0.1)];
        let series = solve(case_text(&format!("mixed/vasconcelos-{name}")), &settings).series;
        let own = || Line::history("mixed flow", THREE_SPEED.colour, &series, HEAD, 0.0..end);
        let axes = ["time, s", "pressure head at the gauge, m"];
        let panel = |lines| Panel { title: format!("The {name}"), axes, logarithmic: false, lines };
        computed.push(panel(vec![own()]));
        let Some(folder) = folder else { continue };
        let trace = read_trace(&folder.join(format!("vasconcelos-{file}.csv")))?;
        let mean = trace.rows.iter().map(|row| row[1]).sum::<f64>() / trace.rows.len() as f64;
        let squares = |from: &dyn Fn(f64) -> f64| {
            trace.rows.iter().map(|row| (row[1] - from(row[0])).powi(2)).sum::<f64>()
        };
        let efficiency = 1.0 - squares(&|time| series.at(HEAD, time)) / squares(&|_| mean);
        rows.push(format!("{name} | {efficiency:.3}"));
        let measured = Line::history("measured", REFERENCE, &trace, "head_m", 0.0..end);
        compared.push(panel(vec![measured, own()]));
    }
    if folder.is_some() {
        page.table("filling", "run | Nash-Sutcliffe efficiency of the head", &rows)?;
        // The traces are others' data, so the figure that holds them stays out of the repository.
        page.figure("target/validation/filling-trace.svg", &compared)?;
    }
    page.figure("docs/validation/filling.svg", &computed)
}
