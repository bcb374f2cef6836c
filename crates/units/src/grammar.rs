//! Products, quotients and powers of named units, such as `s2/m5` or `m^(1/3)/s`.

use super::{Datum, Unit, names, trade};
use kinepipe_input::error::clipped;
use kinepipe_input::{InputError, suggest};

/// No real unit is longer, which also bounds the depth of brackets.
const LONGEST: usize = 60;

/// Reads a unit. Everything after a slash is in the denominator.
pub(super) fn parse(text: &str) -> Result<Unit, InputError> {
    let malformed = || {
        InputError::new(format!("`{}` is not a unit", clipped(text)))
            .with_remedy("write units like m, L/s, kg/m3 or m^(1/3)/s")
    };
    if text.len() > LONGEST {
        return Err(malformed());
    }
    let plain = plain(text);
    let level = trade::above_datum(&plain).map(|unit| (unit, Some(Datum::Survey)));
    let (plain, datum) = level.unwrap_or_else(|| split_datum(plain.trim()));
    let mut parser = Parser { rest: plain, unknown: None };
    let unit = parser.quotient().filter(|unit| parser.rest.is_empty() && unit.factor.is_normal());
    match (unit, parser.unknown) {
        (Some(unit), _) => Ok(Unit { datum: datum.or(unit.datum), ..unit }),
        (None, Some(name)) => {
            let error = InputError::new(format!("there is no unit `{name}`"));
            Err(match suggest::nearest(name, names::all().map(|(known, _)| known)) {
                Some(known) => error.with_remedy(format!("did you mean `{known}`?")),
                None => error.with_remedy("use a unit such as m, ft, s, L/s, gpm, bar or psi"),
            })
        }
        (None, None) => Err(malformed()),
    }
}

/// Spells superscripts and typographic signs in ASCII.
fn plain(text: &str) -> String {
    let spell = |c: char| match c {
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        '⁴'..='⁹' => char::from(b'4' + (c as u32 - '⁴' as u32) as u8),
        '⁻' | '−' => '-',
        '·' | '⋅' | '×' => '*',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.chars().map(spell).collect::<String>().replace(" per ", "/").replace("**", "^")
}

fn split_datum(text: &str) -> (&str, Option<Datum>) {
    let gauge = ["(g)", " gauge"].map(|mark| (mark, Datum::Gauge));
    let absolute = ["(a)", "(abs)", " abs", " absolute"].map(|mark| (mark, Datum::Absolute));
    let mut marks = gauge.into_iter().chain(absolute);
    let marked = marks.find_map(|(mark, datum)| Some((text.strip_suffix(mark)?, Some(datum))));
    marked.unwrap_or((text, None))
}

struct Parser<'a> {
    rest: &'a str,
    unknown: Option<&'a str>,
}

impl<'a> Parser<'a> {
    fn quotient(&mut self) -> Option<Unit> {
        let (mut unit, mut sign) = (Unit::ONE, 1.0);
        if self.rest.strip_prefix('1').is_some_and(|rest| rest.trim_start().starts_with('/')) {
            self.eat('1');
        }
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with(')') {
                return Some(unit);
            }
            if self.eat('/') {
                sign = -1.0;
            } else if unit != Unit::ONE {
                let _ = self.eat('*') || self.eat('.') || self.eat('-');
            }
            self.rest = self.rest.trim_start();
            let factor = self.factor()?;
            unit = unit.times(factor, sign * self.exponent()?);
        }
    }

    fn factor(&mut self) -> Option<Unit> {
        if self.eat('(') {
            return self.quotient().filter(|_| self.eat(')'));
        }
        let letters = self.span(|c| c.is_alphabetic() || c == '%' || c == '°');
        let water = self.rest.get(letters..letters + 2).is_some_and(|tail| tail == "2O");
        let name = self.take(if water { letters + 2 } else { letters });
        let unit = names::find(name);
        self.unknown = (unit.is_none() && !name.is_empty()).then_some(name);
        unit
    }

    fn exponent(&mut self) -> Option<f64> {
        if !self.eat('^') {
            let digits = self.rest.strip_prefix('-').unwrap_or(self.rest);
            return if starts_with_digit(digits) { self.number() } else { Some(1.0) };
        }
        if !self.eat('(') {
            return self.number();
        }
        let numerator = self.number()?;
        let denominator = if self.eat('/') { self.number()? } else { 1.0 };
        (self.eat(')') && denominator != 0.0).then_some(numerator / denominator)
    }

    fn number(&mut self) -> Option<f64> {
        let sign = if self.eat('-') { -1.0 } else { 1.0 };
        let mut length = self.span(|c| c.is_ascii_digit());
        if let Some(fraction) =
            self.rest[length..].strip_prefix('.').filter(|f| starts_with_digit(f))
        {
            length += 1 + fraction.bytes().take_while(u8::is_ascii_digit).count();
        }
        Some(sign * self.take(length).parse::<f64>().ok()?)
    }

    fn span(&self, accept: impl Fn(char) -> bool) -> usize {
        self.rest.find(|c| !accept(c)).unwrap_or(self.rest.len())
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn eat(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}
