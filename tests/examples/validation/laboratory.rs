//! Column separation on the Adelaide rig at 1.40 m/s, measured by Bergant and Simpson.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use kinepipe_tests::{Series, case_text, characteristics, highest};
use plotters::style::{BLACK, RGBColor};

use crate::figure::{Line, Panel, REFERENCE};
use crate::page::Page;
use crate::{PUBLISHED, SECOND_ORDER, STREAMING, THREE_SPEED};

const HEAD: &str = "end.head_m";

/// Each measured peak, m, and the times between which it is looked for, s.
const PEAKS: [(f64, [f64; 2]); 3] =
    [(206.0, [0.0, 0.1]), (200.0, [0.3, 0.55]), (183.0, [0.6, 0.85])];

const FRICTION: [(&str, &[&str], RGBColor); 3] = [
    ("steady friction", &[], PUBLISHED.colour),
    ("Brunone", &["pipe.rig.unsteady_friction.law=brunone"], SECOND_ORDER.colour),
    ("Vardy-Brown", &["pipe.rig.unsteady_friction.law=vardy-brown"], THREE_SPEED.colour),
];

pub fn read_trace(file: &Path) -> Result<Series> {
    let trace = Series::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    let whole = trace.names == ["time_s", "head_m"] && !trace.rows.is_empty();
    ensure!(whole, "{} should have the columns time_s and head_m", file.display());
    Ok(trace)
}

fn row(name: &str, cells: u32, series: &Series) -> String {
    let peaks = PEAKS.map(|(measured, [from, to])| {
        let peak = highest(&series.between(HEAD, from, to));
        format!("{peak:.1} ({:+.1} %)", 100.0 * (peak / measured - 1.0))
    });
    format!("{name} | {cells} | {}", peaks.join(" | "))
}

pub fn study(page: &mut Page, trace: Option<&Series>) -> Result<()> {
    let case = case_text("adelaide-fast");
    let mut rows = vec![format!("measured | | {}", PEAKS.map(|p| p.0.to_string()).join(" | "))];
    let mut finest = Vec::new();
    for (method, laws) in
        [(STREAMING, &FRICTION[..]), (THREE_SPEED, &FRICTION), (SECOND_ORDER, &FRICTION[..1])]
    {
        for &(name, friction, colour) in laws {
            let [.., series] = [64, 256, 1024].map(|cells| {
                let grid = format!("run.cells={cells}");
                let series = method.solve(&case, &[friction, &[&grid]].concat()).series;
                rows.push(row(&format!("{}, {name}", method.name), cells, &series));
                series
            });
            finest.extend((method.name == STREAMING.name).then_some((name, colour, series)));
        }
    }
    for reaches in [64, 256, 1024] {
        let series = characteristics(&case, 37.23 / 1319.0 / f64::from(reaches));
        rows.push(row("characteristics, steady friction", reaches, &series));
    }
    page.table("laboratory", "method | cells | first peak, m | second | third", &rows)?;

    let panels = |trace: Option<&Series>| {
        [("The whole run", 0.0..0.85), ("The two collapses", 0.33..0.85)].map(|(title, times)| {
            let measured =
                trace.map(|t| Line::history("measured", REFERENCE, t, "head_m", times.clone()));
            let computed =
                finest.iter().map(|f| Line::history(f.0, f.1, &f.2, HEAD, times.clone()));
            let levels = PEAKS.iter().filter(|peak| times.contains(&peak.1[1].min(0.8)));
            let levels = levels.map(|&(head, [from, to])| Line {
                name: "measured peak",
                colour: BLACK,
                points: vec![(from.max(times.start), head), (to, head)],
            });
            let lines = measured.into_iter().chain(computed).chain(levels).collect();
            let axes = ["time, s", "head at the valve, m"];
            Panel { title: title.into(), axes, logarithmic: false, lines }
        })
    };
    if trace.is_some() {
        // The trace is others' data, so the figure that holds it stays out of the repository.
        page.figure("target/validation/laboratory-trace.svg", &panels(trace))?;
    }
    page.figure("docs/validation/laboratory.svg", &panels(None))
}
