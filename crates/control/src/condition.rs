//! What is watched, and what is asked of it.

use kinepipe_plugin::Table;

const DAY: f64 = 86_400.0;

/// Where a watched value comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    /// One of the host's readings.
    Reading(usize),
    /// The time of the run, s.
    Time,
    /// The time of day, which is this at the start, s.
    Clock(f64),
    /// A controller's output.
    Controller(usize),
    /// The value of a drive.
    Drive(usize),
    /// A value that is known beforehand, against time.
    Schedule(Table),
}

/// A value and a factor on it.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal(pub Source, pub f64);

/// Something that holds or does not.
#[derive(Debug, Clone, PartialEq)]
pub enum Condition {
    /// The sum of these signals is above the threshold.
    Above(Vec<Signal>, f64),
    /// It is below.
    Below(Vec<Signal>, f64),
    /// The time, or the time of day, has reached this value since the last test.
    At(Source, f64),
    /// A trigger has fired, and has not been armed again.
    After(usize),
    /// Each of these holds.
    All(Vec<Condition>),
    /// At least one of these holds.
    Any(Vec<Condition>),
    /// This does not hold.
    Not(Box<Condition>),
}

/// Everything that can be watched, at one time.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub time: f64,
    pub readings: &'a [f64],
    pub outputs: &'a [f64],
    pub driven: &'a [f64],
    pub spent: &'a [bool],
}

impl View<'_> {
    pub fn read(&self, Signal(source, factor): &Signal) -> f64 {
        factor
            * match *source {
                Source::Reading(index) => self.readings[index],
                Source::Time => self.time,
                Source::Clock(start) => (start + self.time).rem_euclid(DAY),
                Source::Controller(index) => self.outputs[index],
                Source::Drive(index) => self.driven[index],
                Source::Schedule(ref table) => table.before(self.time),
            }
    }

    pub fn sum(&self, signals: &[Signal]) -> f64 {
        signals.iter().map(|signal| self.read(signal)).sum()
    }
}

impl Condition {
    /// Positive if it holds. Between two tests a straight line through this finds when it began to.
    pub(crate) fn margin(&self, view: &View, last_test: f64) -> f64 {
        let each = |part: &Self| part.margin(view, last_test);
        // A value on its threshold is neither above nor below it, so `not` of either holds.
        let strict = |margin: f64| if margin == 0.0 { -f64::MIN_POSITIVE } else { margin };
        match self {
            Self::Above(signals, threshold) => strict(view.sum(signals) - threshold),
            Self::Below(signals, threshold) => strict(threshold - view.sum(signals)),
            Self::At(source, moment) => {
                let since = match source {
                    Source::Clock(start) => (start + view.time - moment).rem_euclid(DAY),
                    _ => view.time - moment,
                };
                let has_come = (0.0..view.time - last_test).contains(&since);
                if has_come { f64::INFINITY } else { f64::NEG_INFINITY }
            }
            Self::After(trigger) if view.spent[*trigger] => f64::INFINITY,
            Self::After(_) => f64::NEG_INFINITY,
            Self::All(parts) => parts.iter().map(each).fold(f64::INFINITY, f64::min),
            Self::Any(parts) => parts.iter().map(each).fold(f64::NEG_INFINITY, f64::max),
            Self::Not(part) => -each(part),
        }
    }

    /// The signals and the threshold, if it is one comparison.
    pub fn comparison(&self) -> Option<(&[Signal], f64)> {
        match self {
            Self::Above(signals, at) | Self::Below(signals, at) => Some((signals, *at)),
            _ => None,
        }
    }

    /// The latest time of the run that it names, s.
    pub fn last_moment(&self) -> Option<f64> {
        match self {
            Self::At(Source::Time, time) => Some(*time),
            Self::Above(signals, time) if matches!(signals[..], [Signal(Source::Time, _)]) => {
                Some(*time)
            }
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().filter_map(Self::last_moment).reduce(f64::max)
            }
            _ => None,
        }
    }
}
