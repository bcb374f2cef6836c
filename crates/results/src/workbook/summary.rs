//! The workbook's first sheet.

use super::capitalised;
use super::pages::Book;
use crate::tables::Field::{Number, Text};
use crate::{Extreme, Results, ResultsError};

const HEADER: [&str; 6] = ["item", "value", "unit", "numerical error", "time (s)", "place"];

/// In the order of [`Extremes::each`](crate::Extremes::each).
const EXTREMES: [&str; 4] =
    ["Highest head", "Lowest head", "Highest pressure head", "Lowest pressure head"];

pub(super) fn write(results: &Results, book: &mut Book) -> Result<(), ResultsError> {
    let (summary, brief) = (&results.summary, &results.layout.brief);
    let mut pages = book.pages("Summary", HEADER.map(String::from).into());
    pages.widths = &[26, 22, 8, 16, 12, 40];
    let mut words = vec![("Title".to_owned(), summary.title.clone())];
    words.extend(
        brief.title_block.iter().map(|setting| (capitalised(&setting.key), setting.value.clone())),
    );
    words.push(("Outcome".into(), summary.outcome.word().into()));
    words.push(("Reason".into(), summary.reason()));
    words.extend(summary.failure.clone().map(|cause| ("Stopped early".into(), cause)));
    words.extend(summary.findings.iter().map(|finding| ("Finding".into(), finding.to_string())));
    words.extend(brief.events.iter().map(|event| ("Event".into(), event.clone())));
    words.iter().try_for_each(|(item, text)| pages.add(&[Text(item), Text(text)]))?;

    let mut add_extreme = |item: &str, extreme: &Extreme, unit: &str, error: Option<f64>| {
        let (value, time) = (Number(Some(extreme.value)), Number(Some(extreme.time_s)));
        let place = extreme.location.to_string();
        pages.add(&[Text(item), value, Text(unit), Number(error), time, Text(&place)])
    };
    for (index, extreme) in summary.extremes.each().into_iter().enumerate() {
        let error = summary.verification.as_ref().map(|found| found.extremes.each()[index].error);
        add_extreme(EXTREMES[index], extreme, "m", error)?;
    }
    if let Some(cavities) = &summary.cavities {
        add_extreme("Largest vapour cavity", &cavities.largest, "m3", None)?;
    }
    for (item, value, unit) in [
        ("Duration", summary.duration_s, "s"),
        ("Time reached", summary.time_reached_s, "s"),
        ("Time step", summary.time_step_s, "s"),
        ("Cells", summary.cells as f64, ""),
        ("Density", results.layout.fluid.density_kg_m3, "kg/m3"),
        ("Gravity", results.layout.fluid.gravity_m_s2, "m/s2"),
    ] {
        pages.add(&[Text(item), Number(Some(value)), Text(unit)])?;
    }
    pages.add(&[Text("Scheme"), Text(&summary.scheme)])?;
    pages.add(&[Text("Kinepipe"), Text(&summary.version)])?;
    for assumed in &brief.assumptions {
        pages.add(&[
            Text("Assumed"),
            Text(&format!("{}: {}", assumed.subject, assumed.statement)),
        ])?;
    }
    summary.warnings.iter().try_for_each(|warning| pages.add(&[Text("Warning"), Text(warning)]))?;
    pages.finish()
}
