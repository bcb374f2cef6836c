//! Takes the folders out of the paths in a message. They are no business of whoever is sent the page.

use kinepipe_results::{Layout, Setting};

const SEPARATORS: [char; 2] = ['/', '\\'];

/// How the names of the files end that a message may mention.
const ENDINGS: [&str; 18] = [
    "toml", "inp", "csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", "out", "hsf", "json",
    "so", "dll", "dylib", "rs", "py",
];

/// The folders that the inputs name, each with its last separator, the longest first.
///
/// Only by these can a folder with a space in its name be told from the words before it.
pub(super) struct Folders(Vec<String>);

impl Folders {
    pub(super) fn new<'a>(
        layouts: &[&'a Layout],
        settings: impl IntoIterator<Item = &'a Setting>,
    ) -> Self {
        let inputs = layouts.iter().map(|layout| &layout.inputs);
        let settings = inputs.clone().flat_map(|inputs| &inputs.overrides).chain(settings);
        let texts = inputs.clone().map(|inputs| &inputs.text).chain(settings.map(|it| &it.value));
        let strings = texts.flat_map(|text| {
            let bare = Some(text.as_str()).filter(|text| !text.contains(['"', '\n', '{', '[']));
            ['"', '\''].into_iter().flat_map(|quote| text.split(quote).skip(1)).chain(bare)
        });
        let paths = strings.filter(|it| !it.contains('\n') && name_end(it) == Some(it.len()));
        let paths = paths.chain(inputs.map(|inputs| inputs.case.as_str()));
        let folders = paths.filter_map(|path| Some(&path[..=path.rfind(SEPARATORS)?]));
        // A backslash is doubled in a TOML string.
        let mut folders: Vec<_> =
            folders.flat_map(|it| [it.into(), it.replace("\\\\", "\\")]).collect();
        folders.sort_unstable_by(|a: &String, b| (b.len(), a).cmp(&(a.len(), b)));
        folders.dedup();
        Self(folders)
    }

    /// `text`, with each path cut down to its file's name.
    pub(super) fn removed(&self, mut text: &str) -> String {
        let mut kept = String::new();
        while let Some(end) = name_end(text) {
            let (lead, rest) = text.split_at(end);
            match self.path_start(lead).zip(lead.rfind(SEPARATORS)) {
                Some((start, last)) => kept += &[&lead[..start], &lead[last + 1..]].concat(),
                None => kept += lead,
            }
            text = rest;
        }
        kept + text
    }

    /// Where the path starts with which `lead` ends, if it has a folder.
    fn path_start(&self, lead: &str) -> Option<usize> {
        let last = lead.rfind(SEPARATORS)?;
        if lead[last..].contains(['`', '"']) || lead[last..].contains(": ") {
            return None;
        }
        let clause = [": ", "; ", "`", "\""].into_iter();
        let clause = clause.filter_map(|mark| Some(lead.rfind(mark)? + mark.len())).max();
        let breaks = lead[..=last].match_indices([' ', '"', '\'', '`', '(', '=']);
        let mut starts = [0].into_iter().chain(breaks.map(|(at, _)| at + 1));
        starts.find(|&start| {
            let path = &lead[start..];
            let is_rooted =
                ["/", "\\", "~/", "./", "../"].iter().any(|root| path.starts_with(root))
                    || matches!(path.get(1..3), Some(":\\" | ":/"));
            self.0.iter().any(|folder| path.starts_with(folder) && !path.contains('`'))
                || start >= clause.unwrap_or(0)
                    && (!path.contains([' ', '=', '(']) || is_rooted && !path.starts_with("/ "))
                    && !path.starts_with('\'')
        })
    }
}

/// Where the first name of a file in `text` ends.
fn name_end(text: &str) -> Option<usize> {
    text.match_indices('.').find_map(|(dot, _)| {
        let rest = &text[dot + 1..];
        let length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let is_known = ENDINGS.iter().any(|ending| ending.eq_ignore_ascii_case(&rest[..length]));
        (is_known && !rest[length..].starts_with(SEPARATORS)).then_some(dot + 1 + length)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_folders_go() {
        let mut layout = Layout::default();
        layout.inputs.case = "Jobs 2026/Ann's main/case.toml".into();
        layout.inputs.text =
            "# Ann's\nelevation = { csv = \"from site/long section.log.csv\" }".into();
        let folders = Folders::new(&[&layout], []);
        for (text, kept) in [
            ("Jobs 2026/Ann's main/case.toml:3: pipe.a: 2 m3/s", "case.toml:3: pipe.a: 2 m3/s"),
            ("see from site/long section.log.csv: empty", "see long section.log.csv: empty"),
            ("no /home/ann/old jobs/a b.CSV or data/b.inp", "no a b.CSV or b.inp"),
            ("{ csv = 'C:\\Users\\Ann Lee\\b.csv' }", "{ csv = 'b.csv' }"),
            ("`P/1` has 3 m3/s in log.csv", "`P/1` has 3 m3/s in log.csv"),
            ("3 m3/s; see verdicts.csv", "3 m3/s; see verdicts.csv"),
        ] {
            assert_eq!(folders.removed(text), kept);
        }
    }
}
