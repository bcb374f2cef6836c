//! Whatever may vary: a number, a list of pairs, or a file.

use std::rc::Rc;

use kinepipe_plugin::Table;

use super::{Field, Read};
use crate::keys;
use crate::layer::Value;
use crate::sheet::{Request, Sheet, Wanted};
use crate::units::{Conversion, Measure};

const PAIRS: &str = "a list of pairs, such as [[0, 1], [5, 0]]";

impl<'a> Field<'a> {
    /// Values of `measures[1]` against `measures[0]`.
    pub fn varying(&self, measures: [Measure; 2]) -> Read<Table> {
        let points = match self.value() {
            Value::Number(_) | Value::Text(_) => {
                return self.number(measures[1]).map(Table::constant);
            }
            Value::Flag(_) => return Err(self.expected(&format!("a number, or {PAIRS}"))),
            Value::Pairs(_) | Value::List(_) => self.convert_pairs(&measures, [None; 2])?,
            Value::Map(_) => {
                self.allow(keys::names(keys::TABLE))?;
                return self.table_from_source(measures);
            }
        };
        self.checked_table(points, &measures)
    }

    /// Pairs in any order.
    pub fn pairs(&self, measures: [Measure; 2]) -> Read<Vec<[f64; 2]>> {
        let pairs = self.convert_pairs(&measures, [None; 2])?;
        self.check_pairs(&pairs, &measures)?;
        Ok(pairs)
    }

    fn convert_pairs(
        &self,
        measures: &[Measure; 2],
        stated: [Option<Conversion>; 2],
    ) -> Read<Vec<[f64; 2]>> {
        match self.value() {
            Value::Pairs(pairs) => Ok(pairs.clone()),
            Value::List(items) => items
                .iter()
                .map(|item| self.element(item).convert_pair(measures, stated, PAIRS))
                .collect(),
            _ => Err(self.expected(PAIRS)),
        }
    }

    fn check_pairs(&self, pairs: &[[f64; 2]], measures: &[Measure; 2]) -> Read<()> {
        for (side, measure) in measures.iter().enumerate().filter(|_| !pairs.is_empty()) {
            let numbers = || pairs.iter().map(|pair| pair[side]);
            let extremes = [numbers().fold(f64::MAX, f64::min), numbers().fold(f64::MIN, f64::max)];
            self.check_range(measure, extremes)?;
        }
        Ok(())
    }

    fn checked_table(&self, points: Vec<[f64; 2]>, measures: &[Measure; 2]) -> Read<Table> {
        let table = Table::new(points).map_err(|error| self.error(error.to_string()))?;
        self.check_pairs(table.points(), measures)?;
        Ok(table)
    }

    /// `{ file = … }`, its older name `csv`, or `{ points = … }`.
    pub fn table_from_source(&self, measures: [Measure; 2]) -> Read<Table> {
        let source = self.one_of(&keys::SOURCES)?;
        let source = source.ok_or_else(|| self.missing("file", "\"log.csv\""))?;
        // With no other key to differ in, tables that name a file at the same place are the same.
        let alone = self.table()?.entries.len() == 1;
        if let Some(table) = self.context.tables.borrow().get(&source.item().span).filter(|_| alone)
        {
            return Ok(table.clone());
        }
        let unit = |key: &str, measure: &Measure| {
            self.optional(key, |field| {
                measure.conversion(field.text()?, &self.context.fluid).map_err(|e| field.adopt(e))
            })
        };
        let stated = [unit("x_unit", &measures[0])?, unit("unit", &measures[1])?];
        let points = if source.key != "points" {
            self.read_file(&source, measures, stated)?
        } else {
            let of_files = ["sheet", "column", "x_column", "decimal", "dates", "start"];
            self.forbid(&of_files, "without `file`")?;
            source.convert_pairs(&measures, stated)?
        };
        let table = self.checked_table(points, &measures)?;
        if alone {
            self.context.tables.borrow_mut().insert(source.item().span, table.clone());
        }
        Ok(table)
    }

    fn read_file(
        &self,
        file: &Field,
        measures: [Measure; 2],
        stated: [Option<Conversion>; 2],
    ) -> Read<Vec<[f64; 2]>> {
        let name = self.optional("sheet", Field::text)?;
        let place = (self.context.case.locate(file.text()?), name.map(String::from));
        let known = self.context.sheets.borrow().get(&place).cloned();
        let sheet = match known {
            Some(sheet) => sheet,
            None => Rc::new(Sheet::read(&place.0, name).map_err(|error| file.adopt(error))?),
        };
        self.context.sheets.borrow_mut().insert(place, sheet.clone());
        let wanted = |side: usize, key: &str| -> Read<Wanted> {
            let column = self.optional(key, Field::text)?;
            Ok(Wanted { measure: measures[side], column, conversion: stated[side] })
        };
        let request = Request {
            key: self.key,
            decimal: self.optional("decimal", |field| field.choice(keys::DECIMALS))?,
            dates: self.optional("dates", |field| field.choice(keys::DATE_ORDERS))?,
            careful: file.key == "file" || self.context.case.format() > 1,
            start: self.optional("start", Field::text)?,
            ..Request::new(wanted(0, "x_column")?, wanted(1, "column")?, &self.context.fluid)
        };
        let pairs = sheet.pairs(&request).map_err(|error| self.adopt(error))?;
        for note in pairs.notes {
            self.context.warn(|| note);
        }
        Ok(pairs.points)
    }
}
