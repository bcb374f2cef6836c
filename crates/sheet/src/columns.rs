//! Which columns of a sheet are meant.

use super::heading::folded;
use super::stamp::Stamp;
use super::{Request, Sheet, Wanted};
use kinepipe_input::error::clipped;
use kinepipe_input::{InputError, suggest};

const TIME_WORDS: [&str; 14] = [
    "time",
    "t",
    "timestamp",
    "datetime",
    "date",
    "elapsed",
    "seconds",
    "zeit",
    "uhrzeit",
    "temps",
    "heure",
    "tiempo",
    "tempo",
    "tijd",
];

const DISTANCE_WORDS: [&str; 6] = ["x", "distance", "chainage", "station", "abscissa", "pk"];

impl Sheet {
    /// The column of this name, or of this number from 1.
    pub(super) fn named(&self, name: &str) -> Result<usize, InputError> {
        let wanted = folded(name);
        let tests: [&dyn Fn(&super::Heading) -> bool; 3] = [
            &|heading| heading.name == name,
            &|heading| folded(&heading.name) == wanted,
            &|heading| folded(heading.label()) == wanted,
        ];
        for test in tests {
            match (0..self.headings.len()).filter(|&c| test(&self.headings[c])).collect::<Vec<_>>()
                [..]
            {
                [] => {}
                [column] => return Ok(column),
                _ => {
                    let cause = format!("more than one column is called `{}`", clipped(name));
                    return Err(self.header_fault(cause).with_remedy("give its number, from 1"));
                }
            }
        }
        let number = name.parse::<usize>().ok().filter(|n| (1..=self.headings.len()).contains(n));
        number.map(|number| number - 1).ok_or_else(|| {
            let names = self.headers().into_iter().filter(|name| !name.is_empty());
            self.header_fault(format!("there is no column `{}`", clipped(name)))
                .with_remedy(suggest::remedy(name, names))
        })
    }

    pub(super) fn stamp(&self, column: usize) -> Option<Stamp> {
        Stamp::parse(self.grid.cell(self.start, column))
    }

    pub(super) fn is_time(&self, column: usize) -> bool {
        self.stamp(column).is_some() || self.headings[column].mentions(&TIME_WORDS)
    }

    /// The columns of abscissas and of values.
    pub(super) fn choose(&self, request: &Request) -> Result<[usize; 2], InputError> {
        let given = |wanted: &Wanted| wanted.column.map(|name| self.named(name)).transpose();
        let (abscissa, value) = (given(&request.abscissas)?, given(&request.values)?);
        let fits = |column: usize, wanted: &Wanted| {
            matches!(self.headings[column].conversion(&wanted.measure, request.fluid), Ok(Some(_)))
        };
        let free: Vec<_> = self.filled.iter().copied().filter(|&c| Some(c) != value).collect();
        let first = |test: &dyn Fn(usize) -> bool| free.iter().copied().find(|&c| test(c));
        let in_time = request.abscissas.measure.is_time();
        let is_length = request.abscissas.measure.unit == "m";
        let abscissa = match abscissa {
            None if request.careful && is_length => self.distances(&free, request)?,
            given => given,
        };
        let is_distance = |c: usize| self.headings[c].mentions(&DISTANCE_WORDS);
        let abscissa = abscissa
            .or_else(|| first(&|c| in_time && self.is_time(c) && fits(c, &request.abscissas)))
            .or_else(|| first(&|c| in_time && self.stamp(c).is_some_and(|s| s.clock.is_some())))
            .or_else(|| first(&|c| in_time && self.is_time(c)))
            .or_else(|| first(&|c| !in_time && is_distance(c) && !self.holds_stations(c)))
            .or_else(|| first(&|c| is_length && self.holds_stations(c)))
            .or_else(|| first(&|c| fits(c, &request.abscissas) && !fits(c, &request.values)))
            .or(free.first().copied())
            .unwrap_or(0);
        if let Some(value) = value {
            return Ok([abscissa, value]);
        }
        let is_other =
            |&c: &usize| c != abscissa && self.stamp(c).is_none() && !self.holds_stations(c);
        let others: Vec<_> = free.iter().copied().filter(is_other).collect();
        let only = |test: &dyn Fn(usize) -> bool| {
            let mut passing = others.iter().copied().filter(|&column| test(column));
            passing.next().filter(|_| passing.next().is_none())
        };
        let clashes = |c: usize| {
            self.headings[c].conversion(&request.values.measure, request.fluid).is_err()
                || in_time && self.is_time(c)
        };
        let value = only(&|_| true).or_else(|| match request.careful && request.is_profile() {
            true => self.levels(others.iter().copied().filter(|&c| !clashes(c)), request.key),
            false => only(&|c| self.headings[c].mentions(&[request.key])),
        });
        let value = value.or_else(|| only(&|c| !clashes(c)));
        value.map(|value| [abscissa, value]).ok_or_else(|| {
            if others.is_empty() {
                return self
                    .header_fault("the table has abscissas but no values")
                    .with_remedy("add them");
            }
            self.undecided(&others, "values", "column")
        })
    }

    /// Says that any of `columns` could hold `what`, and that `key` settles it.
    pub(super) fn undecided(&self, columns: &[usize], what: &str, key: &str) -> InputError {
        let lead = super::Heading::named(self.grid.texts(self.start).next().unwrap_or_default().1);
        if lead.mentions(&DISTANCE_WORDS) || lead.mentions(&TIME_WORDS) {
            let error = InputError::new("this table runs along its rows");
            let remedy = "copy it and paste it transposed, so that it runs down its columns";
            return self.fault(self.start, error.with_remedy(remedy));
        }
        let names: Vec<_> = columns.iter().take(12).map(|&column| self.title(column)).collect();
        self.header_fault(format!("{} columns could hold the {what}", columns.len()))
            .with_remedy(format!("choose with `{key}`: {}", names.join(", ")))
    }

    /// What to call a column in a message.
    pub(super) fn title(&self, column: usize) -> String {
        match self.headings[column].name.as_str() {
            "" => format!("{}", column + 1),
            name => format!("`{}`", clipped(name)),
        }
    }

    /// An error that quotes the header, or the first row if there is none.
    pub(super) fn header_fault(&self, cause: impl AsRef<str>) -> InputError {
        let named = self.headings.iter().any(|heading| !heading.name.is_empty());
        self.fault(self.start - usize::from(named), InputError::new(cause))
    }
}
