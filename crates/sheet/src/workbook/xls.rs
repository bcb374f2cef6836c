//! Excel's older `.xls`. Calamine gives its values; the number formats are read from its records.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible, Xls, XlsOptions};
use kinepipe_input::limits;

use super::cells::{Cells, Content, Spent};
use super::number_format::NumberFormat;
use super::{Fault, Tab, Wants};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const SHORT_NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;

/// The version in the first record, since Excel 97.
const UNICODE_VERSION: u16 = 0x0600;

/// The built-in formats `0%` and `0.00%`.
const PERCENTAGES: [u16; 2] = [9, 10];

pub(super) fn read(bytes: &[u8], wants: Wants) -> Result<Vec<Tab>, Fault> {
    let stream = stream(bytes)?;
    let mut options = XlsOptions::default();
    options.max_cells = limits::WORKBOOK_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options)?;
    let (formats, plain) = (formats(&stream), NumberFormat::default());
    let starts = records(&stream).filter(|record| record.0 == SHEET);
    let starts = starts.map(|(_, data)| word(data, 0) as usize + ((word(data, 2) as usize) << 16));
    let (mut tabs, mut spent) = (Vec::new(), Spent::default());
    for (sheet, start) in workbook.sheets_metadata().to_vec().into_iter().zip(starts) {
        let (name, hidden) = (sheet.name, sheet.visible != SheetVisible::Visible);
        if sheet.typ != SheetType::WorkSheet || !wants(&name, hidden) {
            tabs.push(Tab { name, cells: None });
            continue;
        }
        let (styles, mut cells) = (styles(stream.get(start..).unwrap_or(&[])), Cells::default());
        workbook.merge_cells_by_sheet_name(&name)?.into_iter().for_each(|range| cells.merge(range));
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let at = (top + row as u32, left + column as u32);
            let (style, is_formula) = styles.get(&at).copied().unwrap_or((usize::MAX, false));
            let mut content = Content::of(data, formats.get(style).unwrap_or(&plain));
            content.is_formula = is_formula;
            cells.add(at, content, &mut spent)?;
        }
        tabs.push(Tab { name, cells: Some(cells) });
    }
    Ok(tabs)
}

/// The records of the workbook, which is one stream of a compound file.
fn stream(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        let is_locked = file.is_stream("EncryptedPackage");
        return Err(if is_locked { Fault::Password } else { Fault::OtherKind });
    };
    let mut stream = Vec::new();
    file.open_stream(name)?.take(bytes.len() as u64).read_to_end(&mut stream)?;
    Ok(stream)
}

/// The type and the data of each record, up to the end of the part that `bytes` start.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(bytes, 0);
        let (data, rest) = bytes.get(4..)?.split_at_checked(word(bytes, 2).into())?;
        bytes = rest;
        (kind != END).then_some((kind, data))
    })
}

/// The two bytes at `at`; zero beyond the end.
fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..at + 2).map_or(0, |pair| u16::from_le_bytes([pair[0], pair[1]]))
}

/// The number format of each style.
fn formats(stream: &[u8]) -> Vec<NumberFormat> {
    let is_unicode = word(stream, 4) == UNICODE_VERSION;
    let mut known = HashMap::from(PERCENTAGES.map(|id| (id, NumberFormat::percentage())));
    for (_, data) in records(stream).filter(|record| record.0 == FORMAT) {
        let text = data.get(if is_unicode { 5 } else { 3 }..).unwrap_or(&[]);
        let code = if is_unicode && data.get(4).is_some_and(|flags| flags & 1 == 1) {
            String::from_utf16_lossy(&text.chunks(2).map(|unit| word(unit, 0)).collect::<Vec<_>>())
        } else {
            text.iter().copied().map(char::from).collect()
        };
        known.insert(word(data, 0), NumberFormat::of_code(&code));
    }
    let styles = records(stream).filter(|record| record.0 == STYLE);
    styles.map(|(_, data)| known.get(&word(data, 2)).cloned().unwrap_or_default()).collect()
}

/// The style of each number in a sheet, and whether it comes from a formula.
fn styles(sheet: &[u8]) -> HashMap<(u32, u32), (usize, bool)> {
    let mut styles = HashMap::new();
    for (kind, data) in records(sheet) {
        let count = match kind {
            NUMBER | SHORT_NUMBER | FORMULA => 1,
            SHORT_NUMBERS => data.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for index in 0..count {
            let at = (word(data, 0).into(), u32::from(word(data, 2)) + index as u32);
            styles.insert(at, (word(data, 4 + 6 * index).into(), kind == FORMULA));
        }
    }
    styles
}
