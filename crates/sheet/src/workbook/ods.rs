//! OpenDocument's `.ods`, read from its XML.
//!
//! Calamine drops the text that a number is shown as, which tells a station or a percentage, and
//! it lays out repeated cells before they can be counted.

use std::collections::{HashMap, HashSet};
use std::io::{BufReader, Cursor, Read};

use calamine::Dimensions;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::cells::{Cells, Content, Spent};
use super::number_format::NumberFormat;
use super::{Fault, Tab, Wants};
use crate::grid::Kind;

pub(super) fn read(
    archive: &mut ZipArchive<Cursor<&[u8]>>,
    wants: Wants,
) -> Result<Vec<Tab>, Fault> {
    let mut manifest = String::new();
    if let Ok(mut part) = archive.by_name("META-INF/manifest.xml") {
        part.read_to_string(&mut manifest)?;
    }
    if manifest.contains("encryption-data") {
        return Err(Fault::Password);
    }
    let mut reader = Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut buffer) = (Document::default(), Vec::new());
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) => document.open(&element, wants)?,
            Event::End(element) => document.close(element.name().as_ref())?,
            Event::Text(text) => document.write(&text.xml10_content()),
            Event::GeneralRef(name) => match name.resolve_char_ref()? {
                Some(sign) => document.write(&sign.to_string()),
                None => document.write(resolve_xml_entity(name.as_ref()).unwrap_or("?")),
            },
            Event::Eof if document.depth == 0 => return Ok(document.tabs),
            Event::Eof => return Err(Fault::Damaged("it ends too soon".into())),
            _ => {}
        }
        buffer.clear();
    }
}

#[derive(Default)]
struct Attributes(HashMap<String, String>);

impl Attributes {
    fn of(element: &BytesStart) -> Result<Self, Fault> {
        let mut all = HashMap::new();
        for attribute in element.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            all.insert(attribute.key.as_ref().to_owned(), value.into_owned());
        }
        Ok(Self(all))
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// A count of rows or columns.
    fn count(&self, name: &str) -> u32 {
        self.get(name).map_or(1, |count| count.parse().unwrap_or(u32::MAX).max(1))
    }
}

/// The sheets so far, and the place that has been reached in the last.
#[derive(Default)]
struct Document {
    tabs: Vec<Tab>,
    spent: Spent,
    style: String,
    hidden_styles: HashSet<String>,
    depth: usize,
    /// The depth of a comment or a drawing, whose text is not its cell's.
    aside: Option<usize>,
    row: u32,
    rows_repeated: u32,
    column: u32,
    /// The open cell, and its text so far.
    cell: Option<(Attributes, String)>,
}

impl Document {
    fn open(&mut self, element: &BytesStart, wants: Wants) -> Result<(), Fault> {
        self.depth += 1;
        let attributes = || Attributes::of(element);
        match element.name().as_ref() {
            _ if self.aside.is_some() => {}
            name if name == "office:annotation" || name.starts_with("draw:") => {
                self.aside = Some(self.depth);
            }
            "style:style" => self.style = attributes()?.get("style:name").unwrap_or("").into(),
            "style:table-properties" if attributes()?.get("table:display") == Some("false") => {
                self.hidden_styles.insert(self.style.clone());
            }
            "table:table" => {
                let table = attributes()?;
                let name = table.get("table:name").unwrap_or("").to_owned();
                let style = table.get("table:style-name").unwrap_or("");
                let cells = wants(&name, self.hidden_styles.contains(style)).then(Cells::default);
                self.tabs.push(Tab { name, cells });
                self.row = 0;
            }
            "table:table-row" => {
                self.rows_repeated = attributes()?.count("table:number-rows-repeated");
                self.column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.cell = Some((attributes()?, String::new()));
            }
            "text:p" | "text:line-break" => self.write("\n"),
            "text:s" | "text:tab" => self.write(" "),
            _ => {}
        }
        Ok(())
    }

    fn write(&mut self, text: &str) {
        if let Some((_, shown)) = self.cell.as_mut().filter(|_| self.aside.is_none()) {
            *shown += text;
        }
    }

    fn close(&mut self, name: &str) -> Result<(), Fault> {
        match name {
            _ if self.aside.is_some() => self.aside = self.aside.filter(|&at| at < self.depth),
            "table:table-row" => self.row = self.row.saturating_add(self.rows_repeated),
            "table:table-cell" | "table:covered-table-cell" => self.keep_cell()?,
            _ => {}
        }
        self.depth = self.depth.saturating_sub(1);
        Ok(())
    }

    fn keep_cell(&mut self) -> Result<(), Fault> {
        let (attributes, shown) = self.cell.take().unwrap_or_default();
        let start = (self.row, self.column);
        self.column = self.column.saturating_add(attributes.count("table:number-columns-repeated"));
        let Some(Tab { cells: Some(cells), .. }) = self.tabs.last_mut() else { return Ok(()) };
        let mut content = content(&attributes, shown.trim());
        content.is_formula = attributes.get("table:formula").is_some();
        if content.is_empty() {
            return Ok(());
        }
        let end = (
            start.0.saturating_add(attributes.count("table:number-rows-spanned") - 1),
            start.1.saturating_add(attributes.count("table:number-columns-spanned") - 1),
        );
        if end != start {
            cells.merge(Dimensions { start, end });
        }
        for row in self.row..=self.row.saturating_add(self.rows_repeated.max(1) - 1) {
            for column in start.1..self.column.max(start.1.saturating_add(1)) {
                cells.add((row, column), content.clone(), &mut self.spent)?;
            }
        }
        Ok(())
    }
}

fn content(cell: &Attributes, shown: &str) -> Content {
    let kind = cell.get("office:value-type");
    if cell.get("calcext:value-type") == Some("error") {
        Content::new(shown, Kind::Error)
    } else if let Some(value) = cell.get("office:value").and_then(|value| value.parse().ok()) {
        let format = match kind {
            Some("percentage") => NumberFormat::percentage(),
            _ => NumberFormat::of_shown(value, shown),
        };
        Content::number(value, &format)
    } else if let Some(seconds) = cell.get("office:time-value").and_then(seconds) {
        Content::span(seconds)
    } else if cell.get("table:formula").is_some() && shown.is_empty() && kind == Some("float") {
        Content::unsaved()
    } else {
        let text = cell.get("office:date-value").or(cell.get("office:string-value"));
        Content::new(text.unwrap_or(shown), Kind::Text)
    }
}

/// A span of time as ISO 8601 writes it, such as `PT14H05M30.5S`.
fn seconds(span: &str) -> Option<f64> {
    let parts = span.strip_prefix('P')?.split_inclusive(char::is_alphabetic);
    let part = |part: &str| {
        let (number, sign) = part.split_at_checked(part.len() - 1)?;
        let signs = [("D", 86_400.0), ("H", 3600.0), ("M", 60.0), ("S", 1.0)];
        Some(number.parse::<f64>().ok()? * signs.iter().find(|known| known.0 == sign)?.1)
    };
    parts.filter(|&part| part != "T").map(part).sum()
}
