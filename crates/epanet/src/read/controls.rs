//! `[STATUS]` and `[CONTROLS]`.

use super::Reader;
use super::line::{Line, Timed, look_up};
use crate::InputError;
use crate::network::{Action, Control, LinkKind, NodeKind, Status, Trigger};
use crate::units::DAY;

const STATUSES: [(&str, Action); 2] = [("OPEN", Action::Open), ("CLOSED", Action::Close)];

impl<'a> Reader<'a> {
    pub(super) fn status(&mut self, line: &Line) -> Result<(), InputError> {
        line.require(2, "LINK OPEN, LINK CLOSED or LINK SETTING")?;
        if line.words.len() == 2 {
            return self.set_status(line, self.switchable(line, 0)?);
        }
        // EPANET 1's form: every link from one id to another, as numbers if both are.
        let (first, last) = (line.words[0], line.words[1]);
        let numbers = leading_number(first).zip(leading_number(last));
        for index in 0..self.network.links.len() {
            let link = &self.network.links[index];
            let within = match numbers {
                Some((low, high)) => leading_number(link.id).is_some_and(|n| low <= n && n <= high),
                None => first <= link.id && link.id <= last,
            };
            if within && !has_check_valve(&link.kind) {
                self.set_status(line, index)?;
            }
        }
        Ok(())
    }

    fn set_status(&mut self, line: &Line, link: usize) -> Result<(), InputError> {
        let last = line.words.len() - 1;
        // Some programs write out that a valve works to its setting.
        if line.is(last, "ACTIVE") {
            return Ok(());
        }
        let action = self.action(line, last, link)?;
        let link = &mut self.network.links[link];
        match (&link.kind, action) {
            (LinkKind::Pipe(_), Action::Set(_)) => {}
            // Until 2.3 a closed pump kept its speed, which bears on controls by pressure.
            (LinkKind::Pump(_), Action::Close) if !self.network.options.since_2_3 => {
                link.state.status = Status::Closed;
            }
            _ => link.state = link.state.after(action, &link.kind),
        }
        Ok(())
    }

    pub(super) fn control(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        let form = "LINK ID STATUS IF NODE ID ABOVE|BELOW VALUE, or LINK ID STATUS AT TIME VALUE";
        line.require(6, form)?;
        if line.is(line.words.len() - 1, "DISABLED") {
            return Ok(());
        }
        let link = self.switchable(line, 1)?;
        let action = self.action(line, 2, link)?;
        let trigger = if line.is(4, "TIME") {
            Trigger::Time(line.time(5)?)
        } else if line.is(4, "CLOCKTIME") {
            Trigger::Clock(line.time(5)? % DAY)
        } else {
            line.require(8, form)?;
            let node = self.nodes.find(line, 5)?;
            let unit = match self.network.nodes[node].kind {
                NodeKind::Junction(_) => self.units.pressure,
                _ => self.units.length,
            };
            let above = line.keyword(6, "a comparison", &[("ABOVE", true), ("BELOW", false)])?;
            let height = line.number(7, "the level or pressure")? * unit;
            if above { Trigger::Above(node, height) } else { Trigger::Below(node, height) }
        };
        self.network.controls.push(Control { line: line.text, link, action, trigger });
        Ok(())
    }

    /// The link that word `index` names, which must be one that can be switched.
    pub(super) fn switchable(&self, line: &Line, index: usize) -> Result<usize, InputError> {
        let link = self.links.find(line, index)?;
        if has_check_valve(&self.network.links[link].kind) {
            let message =
                format!("pipe `{}` has a check valve, and so no status", line.shown(index));
            return Err(line
                .error(index, message)
                .with_remedy("delete this line, or the pipe's CV"));
        }
        Ok(link)
    }

    pub(super) fn action(
        &self,
        line: &Line,
        index: usize,
        link: usize,
    ) -> Result<Action, InputError> {
        let word = line.words[index];
        match look_up(word, &STATUSES) {
            Some(action) => Ok(action),
            None if word.starts_with(char::is_alphabetic) => Err(line
                .error(index, format!("`{}` is not a status", line.shown(index)))
                .with_remedy("write OPEN, CLOSED or a number")),
            None => Ok(Action::Set(self.setting(line, index, &self.network.links[link].kind)?)),
        }
    }
}

fn has_check_valve(kind: &LinkKind) -> bool {
    matches!(kind, LinkKind::Pipe(pipe) if pipe.check_valve)
}

/// The whole number above zero that `id` starts with.
fn leading_number(id: &str) -> Option<u64> {
    let digits = id.split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse().ok().filter(|&number| number > 0)
}
