//! CSV tables that a spreadsheet opens safely, and that read back exactly.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::ResultsError;

const BUFFER: usize = 1 << 16;

/// A CSV file being written, a field at a time.
#[derive(Debug)]
pub struct Sheet {
    file: File,
    path: PathBuf,
    pending: Vec<u8>,
}

impl Sheet {
    pub(super) fn new<'a>(
        file: File,
        path: PathBuf,
        header: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self, ResultsError> {
        let mut sheet = Self { file, path, pending: Vec::with_capacity(2 * BUFFER) };
        for name in header {
            sheet.text(name);
        }
        sheet.end_row()?;
        Ok(sheet)
    }

    /// Adds text, behind an apostrophe if a spreadsheet would take it for a formula.
    pub fn text(&mut self, text: &str) -> &mut Self {
        let formula = text.trim_start().starts_with(['=', '+', '-', '@']);
        let guard = if formula || text.starts_with(['\'', '\t', '\r', '\n']) { "'" } else { "" };
        if text.contains([',', ';', '"', '\t', '\r', '\n']) {
            self.pending.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).bytes());
        } else {
            self.pending.extend_from_slice(guard.as_bytes());
            self.pending.extend_from_slice(text.as_bytes());
        }
        self.pending.push(b',');
        self
    }

    /// Adds a TOML value: a number as it is, a string without its quotes, anything else as text.
    pub(super) fn value(&mut self, toml: &str) -> &mut Self {
        if parse(toml).is_ok() {
            self.pending.extend(toml.bytes().chain([b',']));
            return self;
        }
        match toml.parse() {
            Ok(toml::Value::String(text)) => self.text(&text),
            _ => self.text(toml),
        }
    }

    /// Adds a number, with as many digits as it takes to read it back exactly; or an empty field.
    pub fn number(&mut self, number: impl Into<Option<f64>>) -> &mut Self {
        if let Some(number) = number.into() {
            // Adding zero turns −0 into 0.
            self.pending.extend_from_slice(ryu::Buffer::new().format(number + 0.0).as_bytes());
        }
        self.pending.push(b',');
        self
    }

    /// Adds numbers.
    pub fn numbers(&mut self, numbers: &[f64]) -> &mut Self {
        for &number in numbers {
            self.number(number);
        }
        self
    }

    /// Ends a row of at least one field.
    pub fn end_row(&mut self) -> Result<(), ResultsError> {
        self.pending.pop();
        self.pending.push(b'\n');
        if self.pending.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    /// Writes what is pending, and returns the file.
    pub fn finish(mut self) -> Result<File, ResultsError> {
        self.flush()?;
        Ok(self.file)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    fn flush(&mut self) -> Result<(), ResultsError> {
        self.file.write_all(&self.pending).map_err(ResultsError::writing(&self.path))?;
        self.pending.clear();
        Ok(())
    }
}

/// The text that [`Sheet::text`] was given.
fn unescape(field: &str) -> &str {
    field.strip_prefix('\'').unwrap_or(field)
}

/// Hands `visit` the fields of each row under the columns `names`. Other columns are passed over.
pub(super) fn read_sheet(
    source: impl Read,
    path: &Path,
    names: &[&str],
    mut visit: impl FnMut(&[&str]) -> Result<(), String>,
) -> Result<(), ResultsError> {
    let malformed = |cause: String| ResultsError::malformed(path, cause);
    let mut reader = csv::Reader::from_reader(source);
    let header = reader.headers().map_err(|cause| malformed(cause.to_string()))?;
    let header: std::collections::HashMap<_, _> = header.iter().map(unescape).zip(0..).collect();
    let find = |name| header.get(name).copied().ok_or(format!("it has no column `{name}`"));
    let columns: Vec<usize> =
        names.iter().map(find).collect::<Result<_, _>>().map_err(malformed)?;
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|cause| malformed(cause.to_string()))? {
        let fields: Vec<&str> = columns.iter().map(|&column| unescape(&record[column])).collect();
        let line = record.position().map_or(0, csv::Position::line);
        visit(&fields).map_err(|cause| malformed(format!("line {line}: {cause}")))?;
    }
    Ok(())
}

pub(super) fn parse(field: &str) -> Result<f64, String> {
    let number = field.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{field}` is not a number"))
}
