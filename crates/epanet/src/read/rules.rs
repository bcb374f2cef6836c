//! `[RULES]`.

use super::Reader;
use super::line::{Line, Timed, look_up};
use crate::InputError;
use crate::network::{LinkKind, NodeKind, Status};
use crate::rule::{Premise, Relation, Rule, Variable};

/// How near a value must be to count as equal, in the file's unit, as in EPANET.
const TOLERANCE: f64 = 1e-3;

const RELATIONS: [(&str, Relation); 10] = [
    ("=", Relation::Equal),
    ("<>", Relation::Unequal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<", Relation::Below),
    (">", Relation::Above),
    ("IS", Relation::Equal),
    ("NOT", Relation::Unequal),
    ("BELOW", Relation::Below),
    ("ABOVE", Relation::Above),
];
const STATUSES: [(&str, Status); 3] =
    [("OPEN", Status::Open), ("CLOSED", Status::Closed), ("ACTIVE", Status::Active)];

impl<'a> Reader<'a> {
    /// A fault in a clause is kept for later, since it matters only where rules act.
    pub(super) fn rule(&mut self, line: &Line<'a>) -> Result<(), InputError> {
        if line.is(0, "RULE") {
            let id = line.words.get(1).unwrap_or(&line.text);
            self.network.rules.push(Rule { id, line: line.text, ..Rule::default() });
            return Ok(());
        }
        let Some(mut rule) = self.network.rules.pop() else {
            return Err(line.error(0, "this is in no rule").with_remedy("start one with RULE ID"));
        };
        if !line.is(0, "DISABLED") {
            let fault = self.clause(line, &mut rule).err();
            rule.fault = rule.fault.or(fault);
            self.network.rules.push(rule);
        }
        Ok(())
    }

    fn clause(&self, line: &Line, rule: &mut Rule) -> Result<(), InputError> {
        let is = |keyword| line.is(0, keyword);
        if is("PRIO") {
            rule.priority = line.number(1, "the priority")?;
        } else if rule.branches.is_empty() && (is("IF") || is("AND") || is("OR")) {
            let premise = self.premise(line)?;
            match rule.premises.last_mut().filter(|_| is("OR")) {
                Some(alternatives) => alternatives.push(premise),
                None => rule.premises.push(vec![premise]),
            }
        } else {
            let opens_branch = !rule.premises.is_empty()
                && ["THEN", "ELSE"].get(rule.branches.len()).is_some_and(|word| is(word));
            rule.branches.extend(opens_branch.then(Vec::new));
            let Some(branch) = rule.branches.last_mut().filter(|_| opens_branch || is("AND"))
            else {
                let message = format!("`{}` is out of place", line.shown(0));
                return Err(line
                    .error(0, message)
                    .with_remedy("a rule reads IF, AND or OR, THEN, AND, ELSE, AND, PRIORITY"));
            };
            line.require(6, "THEN LINK ID STATUS IS VALUE, or THEN LINK ID SETTING IS VALUE")?;
            let link = self.switchable(line, 2)?;
            // EPANET does nothing to make a valve active.
            if !line.is(5, "ACTIVE") {
                branch.push((link, self.action(line, 5, link)?));
            }
        }
        Ok(())
    }

    fn premise(&self, line: &Line) -> Result<Premise, InputError> {
        let is_system = line.is(1, "SYSTEM");
        let relation = if is_system { 3 } else { 4 };
        line.require(relation + 2, "IF OBJECT ID ATTRIBUTE RELATION VALUE")?;
        let (last, units) = (line.words.len() - 1, &self.units);
        let (variable, unit) = if is_system {
            let known = [
                ("DEMAND", (Variable::AllDemands, units.flow)),
                ("TIME", (Variable::Time, 1.0)),
                ("CLOCKTIME", (Variable::Clock, 1.0)),
            ];
            line.keyword(2, "an attribute of the system", &known)?
        } else if ["NODE", "JUNC", "RESER", "TANK"].iter().any(|word| line.is(1, word)) {
            let node = self.nodes.find(line, 2)?;
            let known = [
                ("DEMAND", (Variable::Demand(node), units.flow)),
                ("HEAD", (Variable::Head(node), units.length)),
                ("GRADE", (Variable::Head(node), units.length)),
                ("LEVEL", (Variable::Height(node), units.length)),
                ("PRESSURE", (Variable::Height(node), units.pressure)),
                ("FILLTIME", (Variable::TimeTo(node, true), 3600.0)),
                ("DRAINTIME", (Variable::TimeTo(node, false), 3600.0)),
            ];
            let is_tank = matches!(self.network.nodes[node].kind, NodeKind::Tank(_));
            line.keyword(3, "an attribute of this node", &known[..if is_tank { 7 } else { 5 }])?
        } else {
            line.keyword(
                1,
                "an object",
                &["LINK", "PIPE", "PUMP", "VALVE"].map(|word| (word, ())),
            )?;
            let link = self.links.find(line, 2)?;
            let known = [
                ("FLOW", Variable::Flow(link)),
                ("STATUS", Variable::Setting(link)),
                ("SETTING", Variable::Setting(link)),
            ];
            let variable = line.keyword(3, "an attribute of a link", &known)?;
            match look_up(line.words[last], &STATUSES) {
                Some(status) => (Variable::Is(link, status), 0.0),
                None => (variable, units.flow),
            }
        };
        let number = || line.number(last, "the value");
        let (value, tolerance) = match variable {
            Variable::Time | Variable::Clock => (line.time(4)?, 0.0),
            Variable::Is(..) => (0.0, 0.0),
            Variable::Setting(link) => {
                let kind = &self.network.links[link].kind;
                if matches!(kind, LinkKind::Pipe(_)) {
                    return Err(line
                        .error(3, "a pipe has no setting")
                        .with_remedy("ask for its STATUS or FLOW"));
                }
                let value = self.setting(line, last, kind)?;
                (
                    value,
                    TOLERANCE
                        * Some(value / number()?).filter(|unit| unit.is_normal()).unwrap_or(1e-3),
                )
            }
            _ => (number()? * unit, TOLERANCE * unit),
        };
        Ok(Premise {
            variable,
            relation: line.keyword(relation, "a relation", &RELATIONS)?,
            value,
            tolerance,
        })
    }
}
