//! Tables as sheets. One that is too long or too wide for a sheet goes on in the next.

use std::io;
use std::path::PathBuf;

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use crate::ResultsError;
use crate::tables::Field;

/// The most rows and columns of a sheet.
pub(super) const EXCEL: [usize; 2] = [1_048_576, 16_384];

/// A workbook in the making.
pub(super) struct Book {
    workbook: Workbook,
    path: PathBuf,
    most: [usize; 2],
}

impl Book {
    pub fn new(path: PathBuf, most: [usize; 2]) -> Self {
        Self { workbook: Workbook::new(), path, most }
    }

    pub fn fault(&self, cause: impl ToString) -> ResultsError {
        ResultsError::writing(&self.path)(io::Error::other(cause.to_string()))
    }

    /// Starts a table of at least two columns.
    pub fn pages(&mut self, name: &str, header: Vec<String>) -> Pages<'_> {
        let (name, text) = (name.into(), Format::new().set_num_format("@"));
        Pages { book: self, name, header, text, widths: &[], sheets: Vec::new(), rows: 0 }
    }

    pub fn bytes(mut self) -> Result<Vec<u8>, ResultsError> {
        self.workbook.save_to_buffer().map_err(|error| self.fault(error))
    }
}

/// The sheets of one table. Each has the header and the first column.
pub(super) struct Pages<'a> {
    book: &'a mut Book,
    name: String,
    header: Vec<String>,
    /// Keeps an id such as `007` a text when its cell is edited.
    text: Format,
    /// The widths of the first columns, in characters.
    pub widths: &'static [u8],
    sheets: Vec<Worksheet>,
    /// The rows so far, without headers.
    rows: usize,
}

impl Pages<'_> {
    pub fn add(&mut self, fields: &[Field]) -> Result<(), ResultsError> {
        self.try_add(fields).map_err(|error| self.book.fault(error))
    }

    fn try_add(&mut self, fields: &[Field]) -> Result<(), XlsxError> {
        let [rows, columns] = self.book.most.map(|most| most - 1);
        if self.rows.is_multiple_of(rows) {
            self.start_sheets()?;
        }
        let (row, across) =
            ((self.rows % rows + 1) as u32, (self.header.len() - 1).div_ceil(columns));
        for (part, sheet) in self.sheets.iter_mut().rev().take(across).rev().enumerate() {
            let own = fields.iter().skip(1 + part * columns).take(columns);
            for (field, column) in fields.first().into_iter().chain(own).zip(0..) {
                match *field {
                    Field::Text("") | Field::Number(None) => continue,
                    Field::Text(text) => {
                        sheet.write_string_with_format(row, column, text, &self.text)?
                    }
                    // Adding zero turns −0 into 0.
                    Field::Number(Some(number)) => sheet.write_number(row, column, number + 0.0)?,
                };
            }
        }
        self.rows += 1;
        Ok(())
    }

    fn start_sheets(&mut self) -> Result<(), XlsxError> {
        let bold = Format::new().set_bold().set_text_wrap().set_align(FormatAlign::Top);
        for names in self.header[1..].chunks(self.book.most[1] - 1) {
            let mut sheet = Worksheet::new();
            sheet.set_name(match self.sheets.len() {
                0 => self.name.clone(),
                earlier => format!("{} ({})", self.name, earlier + 1),
            })?;
            for (name, column) in self.header[..1].iter().chain(names).zip(0..) {
                let fitted = name.chars().count().clamp(12, 40) as u8 + 2;
                let width = self.widths.get(usize::from(column)).copied().unwrap_or(fitted);
                sheet
                    .write_string_with_format(0, column, name, &bold)?
                    .set_column_width(column, width)?;
            }
            sheet.set_freeze_panes(1, 1)?;
            self.sheets.push(sheet);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), ResultsError> {
        if self.sheets.is_empty() {
            self.start_sheets().map_err(|error| self.book.fault(error))?;
        }
        self.sheets.into_iter().for_each(|sheet| self.book.workbook.push_worksheet(sheet));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use calamine::{Reader, Xlsx};

    use super::*;
    use crate::tables::row;

    #[test]
    fn a_table_beyond_a_sheets_rows_and_columns_goes_on_in_further_sheets() {
        let mut book = Book::new("results.xlsx".into(), [3, 3]);
        let mut pages = book.pages("Series", ["t", "a", "b", "c"].map(String::from).into());
        for time in [0.0, 1.0, 2.0] {
            pages.add(&row(&[], &[time, 10.0 + time, 20.0 + time, 30.0 + time])).unwrap();
        }
        pages.finish().unwrap();
        let sheets = Xlsx::new(Cursor::new(book.bytes().unwrap())).unwrap().worksheets();
        let shown = sheets.iter().map(|(name, range)| {
            let cells: Vec<_> = range.cells().map(|cell| cell.2.to_string()).collect();
            format!("{name}: {}", cells.join(" "))
        });
        let expected = [
            "Series: t a b 0 10 20 1 11 21",
            "Series (2): t c 0 30 1 31",
            "Series (3): t a b 2 12 22",
            "Series (4): t c 2 32",
        ];
        assert_eq!(shown.collect::<Vec<_>>(), expected);
    }
}
