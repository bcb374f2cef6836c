//! Workbooks, told apart by their bytes and not by their names, and the choice of a sheet.

mod cells;
mod fault;
mod number_format;
mod ods;
mod xls;
mod xlsx;

use std::io::{self, Cursor, Read};

use kinepipe_input::error::clipped;
use kinepipe_input::{InputError, limits, suggest};
use zip::ZipArchive;

use crate::Sheet;
use cells::Cells;
use fault::Fault;

/// The most that the styles of a workbook may unpack to: each takes far more room once it is read.
const STYLE_BYTES: u64 = 16 << 20;

/// One sheet of a workbook.
struct Tab {
    name: String,
    /// None for a sheet that is not wanted.
    cells: Option<Cells>,
}

/// Says whether to read a sheet, given its name and whether it is hidden.
type Wants<'a> = &'a dyn Fn(&str, bool) -> bool;

/// The sheet of this name, or else the only visible one that holds a table.
pub(crate) fn read(bytes: &[u8], file: &str, name: Option<&str>) -> Result<Sheet, InputError> {
    let fold = |name: &str| kinepipe_input::text::composed(name.trim().into()).to_lowercase();
    let wants = |own: &str, hidden: bool| name.map_or(!hidden, |name| fold(name) == fold(own));
    let tabs = tabs(bytes, &wants).map_err(|fault| fault.in_file(file))?;
    let known: Vec<_> = tabs.iter().map(|tab| clipped(&tab.name)).collect();
    let mut sheets = Vec::new();
    for Tab { name, cells } in tabs {
        let Some(cells) = cells else { continue };
        let place = format!("{file}[{}]", clipped(&name));
        let (source, grid) = cells.into_grid(&place).map_err(|fault| fault.in_file(&place))?;
        sheets.push((name, Sheet::new(source, grid)));
    }
    if sheets.len() > 1 {
        // A cover sheet has a row or two with numbers, such as a revision and its date.
        sheets.retain(|(_, sheet)| sheet.as_ref().is_ok_and(Sheet::has_several_rows));
    }
    let choose = |names: Vec<&str>| {
        let names: Vec<_> = names.iter().take(12).map(|name| format!("`{name}`")).collect();
        format!("choose with `sheet`: {}", names.join(", "))
    };
    let (cause, remedy) = match (sheets.len(), name) {
        (1, _) => return sheets.remove(0).1,
        (0, Some(name)) => (
            format!("there is no sheet `{}`", clipped(name)),
            suggest::remedy(name, known.iter().map(String::as_str)),
        ),
        (0, None) => (
            "no visible sheet holds a table of numbers".into(),
            choose(known.iter().map(String::as_str).collect()),
        ),
        (count, _) => (
            format!("{count} sheets hold a table"),
            choose(sheets.iter().map(|(name, _)| name.as_str()).collect()),
        ),
    };
    Err(InputError::new(cause).in_file(file).with_remedy(remedy))
}

fn tabs(bytes: &[u8], wants: Wants) -> Result<Vec<Tab>, Fault> {
    if !bytes.starts_with(b"PK") {
        return xls::read(bytes, wants);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    check_unpacked_size(&mut archive)?;
    let holds = |part| archive.index_for_name(part).is_some();
    if holds("content.xml") {
        ods::read(&mut archive, wants)
    } else if holds("[Content_Types].xml") && !holds("xl/workbook.bin") {
        xlsx::read(bytes, wants)
    } else {
        Err(Fault::OtherKind)
    }
}

/// Unpacks every part into nothing, since an archive may misstate its sizes.
fn check_unpacked_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), Fault> {
    let mut room = limits::UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let stated = part.size();
        room = room.checked_sub(stated).ok_or(Fault::Unpacks)?;
        if part.name_raw().to_ascii_lowercase().ends_with(b"styles.xml") && stated > STYLE_BYTES {
            return Err(Fault::Styles);
        }
        if io::copy(&mut part.take(stated + 1), &mut io::sink())? > stated {
            return Err(Fault::Damaged("a part is larger than it says".into()));
        }
    }
    Ok(())
}
