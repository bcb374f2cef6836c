//! What the case is: its event, its title block and what it assumes.

use kinepipe_results::{Finding, Layout};

use super::{Table, Text, count, inputs, text};

/// More would bury the outcome.
const EVENTS: usize = 12;

/// A sentence for each thing that the case makes happen.
pub(crate) fn events(Layout { brief, devices, .. }: &Layout) -> Vec<Text> {
    // Results that were stored without a brief know only which devices act.
    let acting = devices.iter().filter(|device| device.acts && brief.format == 0);
    let acting = acting.map(|it| format!("{} `{}` acts, as its parameters say", it.kind, it.id));
    let all: Vec<_> = brief.events.iter().cloned().chain(acting).collect();
    let more = all.len().checked_sub(EVENTS).filter(|&more| more > 0);
    let more = more
        .map(|more| text!["There is more, in ", count(more, "further line"), " of layout.json."]);
    let none = all.is_empty().then(|| "The case schedules no event.".into());
    all.iter().take(EVENTS).map(|event| Text::sentence(event)).chain(more).chain(none).collect()
}

/// The keys of `[report]` and the case's file; nothing if the case has none of those keys.
pub(crate) fn title_block(layout: &Layout) -> Vec<(Text, Text)> {
    let given = &layout.brief.title_block;
    let case = (!given.is_empty()).then(|| ("Case".into(), inputs::case(layout).into()));
    given.iter().map(|it| (Text::capitalised(&it.key), Text::from(&it.value))).chain(case).collect()
}

/// What heads each printed page.
pub(crate) fn running_head(layout: &Layout) -> String {
    let given = layout.brief.title_block.iter();
    let parts = given.filter_map(|setting| match setting.key.as_str() {
        "project" | "date" => Some(setting.value.clone()),
        "revision" => Some(format!("revision {}", setting.value)),
        _ => None,
    });
    parts.collect::<Vec<_>>().join(" · ")
}

/// The guesses that decide the result, and then the defaults.
pub(crate) fn assumptions(layout: &Layout, findings: &[Finding]) -> Table {
    let stored = &layout.brief.assumptions;
    // A run's brief holds its guesses; those of a sweep, or of older results, are only findings.
    let has_guesses = stored.iter().any(|it| it.subject.is_empty());
    let guesses = findings.iter().filter(|it| it.code == "assumed" && !has_guesses);
    let all = guesses
        .map(|it| ("", &it.message))
        .chain(stored.iter().map(|it| (&*it.subject, &it.statement)));
    let mut last = None;
    let rows = all.map(|(subject, statement)| {
        let subject = match subject {
            _ if last.replace(subject) == Some(subject) => Text::default(),
            "" => "Guesses that matter".into(),
            _ => Text::capitalised(subject),
        };
        vec![subject, Text::sentence(statement)]
    });
    let caption = "What the case does not state, and what is taken in its place.";
    Table::new("assumptions", caption, &["Of", "Assumed"], rows)
}
