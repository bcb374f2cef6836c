//! The text of control rules.

use kinepipe_input::InputError;
use kinepipe_io::words::{Line, look_up, parse_number};

use super::{Action, Operand, Premise, Rule, Setting, Variable};
use crate::model::{LinkKind, Model};
use crate::sections::Section;
use crate::tables::{Named, table};
use crate::{Read, calendar};

const STATES: [(&str, f64); 4] = [("OFF", 0.0), ("ON", 1.0), ("CLOSED", 0.0), ("OPEN", 1.0)];

const RELATIONS: [(&str, [bool; 3]); 6] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("<>", [true, false, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("=", [false, true, false]),
];

const LINKS: [&str; 6] = ["LINK", "CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET"];

/// The refusal of something that SWMM's rules have, and ours do not.
pub(super) fn unsupported(line: &Line, index: usize, what: &str) -> InputError {
    line.error(index, format!("{what} in a control rule is not modelled"))
        .with_remedy("take the rule out, and write it in the case as a [trigger] or a [controller]")
}

pub(super) fn rules<'a>(model: &'a Model) -> Read<Vec<Rule<'a>>> {
    let (mut rules, mut names, mut ids) =
        (Vec::<Rule>::new(), Named::new("variable"), Named::new("rule"));
    let mut clause = "";
    for line in model.sections.of(Section::Controls) {
        let words =
            ["RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "VARIABLE", "EXPRESSION"];
        let word =
            line.keyword(0, "the start of a rule's line", &words.map(|word| (word, word)))?;
        line.require(2, "a keyword, and what it takes")?;
        match (word, clause, rules.last_mut()) {
            ("EXPRESSION", ..) => return Err(unsupported(line, 0, "an expression")),
            ("VARIABLE", ..) => {
                let named = variable(model, &names, line, 3)?.0;
                names.add(line, 1, named)?;
                continue;
            }
            ("RULE", ..) => {
                ids.add(line, 1, ())?;
                rules.push(Rule {
                    line,
                    conditions: Vec::new(),
                    actions: Vec::new(),
                    priority: 0.0,
                });
            }
            ("IF", "RULE", Some(rule)) | ("AND", "IF", Some(rule)) => {
                rule.conditions.push(vec![premise(model, &names, line)?])
            }
            ("OR", "IF", Some(rule)) => {
                let premise = premise(model, &names, line)?;
                rule.conditions
                    .last_mut()
                    .into_iter()
                    .zip([premise])
                    .for_each(|(last, premise)| last.push(premise));
            }
            ("THEN", "IF", Some(rule))
            | ("ELSE", "THEN", Some(rule))
            | ("AND", "THEN" | "ELSE", Some(rule)) => {
                rule.actions.push(action(model, line, word != "ELSE" && clause != "ELSE")?);
            }
            ("PRIORITY", "THEN" | "ELSE", Some(rule)) => {
                rule.priority = line.number(1, "the priority")?
            }
            _ => {
                let remedy = "write RULE, IF, any AND and OR, THEN, any ELSE, and any PRIORITY, in that order";
                return Err(line.error(0, "this clause is out of place").with_remedy(remedy));
            }
        }
        if !matches!(word, "AND" | "OR") {
            clause = word;
        }
    }
    Ok(rules)
}

/// The variable that starts at word `index`, and the index of the word after it.
fn variable(
    model: &Model,
    names: &Named<Variable>,
    line: &Line,
    index: usize,
) -> Read<(Variable, usize)> {
    if let Some(&named) = line.words.get(index).and_then(|word| names.get(word)) {
        return Ok((named, index + 1));
    }
    if line.is(index, "SIMULATION") {
        let clocks = [
            ("TIME", Variable::Time),
            ("CLOCKTIME", Variable::Clock),
            ("DATE", Variable::Date),
            ("DAYOFYEAR", Variable::DayOfYear),
            ("DAY", Variable::Weekday),
            ("MONTH", Variable::Month),
        ];
        return Ok((line.keyword(index + 1, "a time", &clocks)?, index + 2));
    }
    let known = if line.is(index, "NODE") {
        let node = *model.node_ids.find(line, index + 1)?;
        vec![
            ("DEPTH", Variable::Depth(node)),
            ("HEAD", Variable::Head(node)),
            ("VOLUME", Variable::Volume(node)),
        ]
    } else if LINKS.iter().any(|kind| line.is(index, kind)) {
        let link = *model.link_ids.find(line, index + 1)?;
        vec![
            ("FLOW", Variable::Flow(link)),
            ("DEPTH", Variable::LinkDepth(link)),
            ("STATUS", Variable::Status(link)),
            ("SETTING", Variable::Setting(link)),
            ("TIMEOPEN", Variable::Since(link, true)),
            ("TIMECLOSED", Variable::Since(link, false)),
        ]
    } else {
        return Err(unsupported(line, index, &format!("`{}`", line.shown(index))));
    };
    let found = line.words.get(index + 2).and_then(|word| look_up(word, &known));
    Ok((
        found
            .ok_or_else(|| unsupported(line, index + 2, &format!("`{}`", line.shown(index + 2))))?,
        index + 3,
    ))
}

fn premise<'a>(model: &Model, names: &Named<Variable>, line: &'a Line<'a>) -> Read<Premise<'a>> {
    let (watched, next) = variable(model, names, line, 1)?;
    let (holds, index) = (line.keyword(next, "a relation", &RELATIONS)?, next + 1);
    let word = line.words.get(index).copied().unwrap_or("");
    let is_variable = names.get(word).is_some()
        || ["NODE", "SIMULATION", "GAGE"].iter().chain(&LINKS).any(|kind| line.is(index, kind));
    if is_variable {
        let other = Operand::Variable(variable(model, names, line, index)?.0);
        return Ok(Premise { line, variable: watched, holds, other });
    }
    let (length, number) = (model.options.length, || line.number(index, "the value"));
    let value = match watched {
        Variable::Time | Variable::Clock | Variable::Since(..) => calendar::time(line, index)?,
        Variable::Date => calendar::date(line, index)?,
        Variable::DayOfYear => match calendar::parse_date(&format!("{word}/1947")) {
            Some(date) => calendar::Day::of(date).of_year as f64 + 1.0,
            None => number()?,
        },
        Variable::Status(_) => line.keyword(index, "a status", &STATES)?,
        Variable::Depth(_) | Variable::Head(_) | Variable::LinkDepth(_) => number()? * length,
        Variable::Volume(_) => number()? * length.powi(3),
        Variable::Flow(_) => number()? * model.options.flow,
        Variable::Weekday | Variable::Month | Variable::Setting(_) => number()?,
    };
    Ok(Premise { line, variable: watched, holds, other: Operand::Value(value) })
}

fn action<'a>(model: &Model, line: &'a Line<'a>, then: bool) -> Read<Action<'a>> {
    line.require(6, "THEN, the kind of link, its id, STATUS or SETTING, =, the value")?;
    let link = *model.link_ids.find(line, 2)?;
    let setting = match parse_number(line.words[5]) {
        _ if line.keyword(3, "an action", &[("STATUS", true), ("SETTING", false)])? => {
            Setting::Value(line.keyword(5, "a status", &STATES)?)
        }
        None if line.is(5, "CURVE") => {
            Setting::Curve(table(model.tables.curve(line, 6, [1.0; 2])?, line, 6)?)
        }
        None if line.is(5, "TIMESERIES") => Setting::Series(model.tables.series(line, 6, 1.0)?),
        None if line.is(5, "PID") => return Err(unsupported(line, 5, "a PID controller")),
        Some(value) if value > 1.0 && model.links[link].kind != LinkKind::Pump => {
            return Err(line.error(5, "an opening is at most 1").with_remedy("give it as a share"));
        }
        _ => Setting::Value(line.not_negative(5, "the setting")?),
    };
    Ok(Action { line, link, then, setting })
}
