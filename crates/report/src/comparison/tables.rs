//! The tables of a comparison.

use kinepipe_results::{Extreme, Results};

use super::Comparison;
use crate::content::{Table, Text, inputs, text, verdict};
use crate::data::unit_of;

impl Comparison {
    pub(super) fn extremes(&self) -> Table {
        let rows = self.runs().map(|(name, results)| {
            let summary = &results.summary;
            let [.., highest, lowest] = summary.extremes.each();
            vec![
                name.into(),
                Text::pressure(highest.value),
                verdict::whereabouts(highest),
                Text::pressure(lowest.value),
                verdict::whereabouts(lowest),
                summary.cavities.as_ref().map(|all| Text::quantity(all.largest.value, "m3")).into(),
                verdict::headlines(results).into(),
            ]
        });
        let head = [
            "Run",
            "Highest pressure",
            "Where and when",
            "Lowest pressure",
            "Where and when",
            "Largest cavity",
            "Verdict",
        ];
        let caption = "Extremes of each run, over every pipe and every time step.";
        Table::new("extremes", caption, &head, rows).without_empty_columns()
    }

    pub(super) fn changes(&self) -> Table {
        let (first_name, first) = &self.runs[0];
        let rows = self.runs().skip(1).map(|(name, results)| {
            let [theirs, own] = [first, results].map(|run| run.summary.extremes.each());
            let change = |own: &Extreme, theirs: &Extreme, unit: &str| {
                let change = own.value - theirs.value;
                text![if change >= 0.005 { "+" } else { "" }, Text::quantity(change, unit)]
            };
            let changes = [(2, "pressure"), (3, "pressure"), (0, "m"), (1, "m")]
                .map(|(index, unit)| change(own[index], theirs[index], unit));
            [name.into()].into_iter().chain(changes).collect()
        });
        let head = ["Run", "Highest pressure", "Lowest pressure", "Highest head", "Lowest head"];
        Table::new("changes", text!["Change in each extreme from ", first_name, "."], &head, rows)
    }

    pub(super) fn misfits(&self) -> Table {
        let rows = self.measurements.iter().flat_map(|(measurement, misfits)| {
            self.runs().zip(misfits).filter_map(move |((name, results), misfit)| {
                let misfit = misfit.as_ref()?;
                let column =
                    results.series.columns().iter().find(|it| it.name == measurement.column)?;
                let names = [name.into(), text![&measurement.name, " on ", &column.name]];
                let values = [
                    misfit.rms,
                    misfit.bias,
                    misfit.largest,
                    misfit.simulated[1] - misfit.measured[1],
                    misfit.simulated[0] - misfit.measured[0],
                ];
                let values = values.map(|value| Text::quantity(value, unit_of(column)));
                let samples = Text::number(misfit.samples as u64);
                Some(names.into_iter().chain([samples]).chain(values).collect())
            })
        });
        let head = [
            "Run",
            "Measurement",
            "Samples",
            "RMS error",
            "Mean error",
            "Largest error",
            "Error in the highest",
            "Error in the lowest",
        ];
        Table::new("misfits", "Each run against the measurements.", &head, rows).with_note(
            "An error is the run less the measurement, at the measured times that the run covers.",
        )
    }

    pub(super) fn grids(&self) -> Table {
        let rows = self.runs().map(|(name, Results { summary, layout, .. })| {
            let plugins = summary.plugins.iter().map(|it| text![", ", &it.name, " ", &it.version]);
            vec![
                name.into(),
                text![Text::given(&summary.title), " (", inputs::case(layout), ")"],
                inputs::settings(&layout.inputs.overrides, Text::given),
                format!("{}, order {}", summary.scheme, summary.order).into(),
                Text::number(summary.cells as u64),
                Text::seconds(summary.time_step_s),
                text!["Kinepipe ", &summary.version, plugins.collect::<Text>()],
            ]
        });
        let head = ["Run", "Case", "Keys set", "Scheme", "Cells", "Time step", "Versions"];
        Table::new("grids", "How each run was made.", &head, rows).without_empty_columns()
    }
}
