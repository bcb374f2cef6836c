//! Excel's `.xlsx` and `.xlsm`, read a cell at a time: the range that a sheet claims costs nothing.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Style, Xlsx};

use super::cells::{Cells, Content, Spent};
use super::number_format::NumberFormat;
use super::{Fault, Tab, Wants};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], wants: Wants) -> Result<Vec<Tab>, Fault> {
    let (mut workbook, mut spent) = (Xlsx::new(Cursor::new(bytes))?, Spent::default());
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let tab = |sheet: calamine::Sheet| {
        let wanted = wants(&sheet.name, sheet.visible != SheetVisible::Visible);
        let cells = wanted.then(|| cells(&mut workbook, &sheet.name, &mut spent)).transpose()?;
        Ok(Tab { name: sheet.name, cells })
    };
    sheets.into_iter().map(tab).collect()
}

fn cells(workbook: &mut Workbook, name: &str, spent: &mut Spent) -> Result<Cells, Fault> {
    let (formulas, mut cells) = (formulas(workbook, name)?, Cells::default());
    workbook.merge_cells_by_sheet_name(name)?.into_iter().for_each(|range| cells.merge(range));
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let format = |style: &Style| {
        style.number_format.as_ref().map(|format| NumberFormat::of_code(&format.format_code))
    };
    let formats: Vec<_> = reader.styles().iter().map(format).collect();
    let plain = NumberFormat::default();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let (at, data) = (cell.get_position(), Data::from(cell.get_value().clone()));
        let is_formula = formulas.contains(&at);
        let mut content = match data {
            Data::Empty if is_formula => Content::unsaved(),
            _ => Content::of(&data, formats.get(style).and_then(Option::as_ref).unwrap_or(&plain)),
        };
        content.is_formula = is_formula;
        cells.add(at, content, spent)?;
    }
    Ok(cells)
}

/// Where the formulas are.
fn formulas(workbook: &mut Workbook, name: &str) -> Result<HashSet<(u32, u32)>, Fault> {
    let (mut reader, mut places) = (workbook.worksheet_cells_reader(name)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        places.extend(cell.formula.map(|_| cell.pos));
    }
    Ok(places)
}
