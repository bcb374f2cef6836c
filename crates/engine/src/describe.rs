//! The device types, friction laws and controller types, in words.

use kinepipe_io::text::printable;
use kinepipe_plugin::{Connection, ControllerType, Kind, Parameter, Value};

use crate::{Engine, Error};

impl Engine {
    /// Lists every type, or with a name, gives that type's parameters, units and outputs.
    pub fn describe(&self, name: Option<&str>) -> Result<String, Error> {
        let lines = match name {
            None => self.catalogue(),
            Some(name) => self
                .device(name)
                .or_else(|| self.law(name))
                .or_else(|| self.controller(name))
                .ok_or_else(|| self.unknown(name))?,
        };
        Ok(lines.iter().map(|line| format!("{}\n", printable(line.trim_end()))).collect())
    }

    fn catalogue(&self) -> Vec<String> {
        let entry = |name: &str, help: &str, parameters: &[Parameter]| {
            let keys = parameters.iter().map(|parameter| match parameter.unit.as_str() {
                "" => parameter.name.clone(),
                unit => format!("{} ({unit})", parameter.name),
            });
            let keys = wrap(&keys.collect::<Vec<_>>().join(", "), "        ");
            [vec![format!("  {name}{}", self.origin(name))], wrap(help, "      "), keys].concat()
        };
        let mut lines = vec!["Devices: `type` in [device.ID]".to_owned()];
        let devices = self.registry.devices();
        lines.extend(devices.flat_map(|kind| entry(kind.name(), kind.help(), kind.parameters())));
        lines.extend([String::new(), "Friction laws: `law` in a pipe's `friction`".into()]);
        let laws = self.registry.friction_laws();
        lines.extend(laws.flat_map(|law| entry(law.name(), law.help(), law.parameters())));
        lines.extend([String::new(), "Controllers: `type` in [controller.ID]".into()]);
        let controllers = self.registry.controllers();
        lines.extend(
            controllers.flat_map(|kind| entry(kind.name(), kind.help(), kind.parameters())),
        );
        lines.extend([String::new(), "`kinepipe describe TYPE` explains each parameter.".into()]);
        lines
    }

    fn device(&self, name: &str) -> Option<Vec<String>> {
        let kind = self.registry.device(name)?;
        let place = match kind.connection() {
            Connection::OneNode => "at a `node`",
            Connection::TwoNodes => "between `from` and `to`",
            _ => "at a `node`, or between `from` and `to`",
        };
        let mut lines = sheet(
            format!("{name}: a device {place}{}", self.origin(name)),
            kind.help(),
            kind.parameters(),
        );
        if !kind.outputs().is_empty() {
            lines.extend([String::new(), "Outputs, for a probe on the device".into()]);
        }
        for output in kind.outputs() {
            lines.push(format!("  {}{}", output.name, in_unit(&output.unit)));
            lines.extend(wrap(&output.help, "      "));
        }
        Some(lines)
    }

    fn law(&self, name: &str) -> Option<Vec<String>> {
        let law = self.registry.friction_law(name)?;
        Some(sheet(
            format!("{name}: a friction law{}", self.origin(name)),
            law.help(),
            law.parameters(),
        ))
    }

    fn controller(&self, name: &str) -> Option<Vec<String>> {
        let kind = self.registry.controller(name)?;
        Some(sheet(
            format!("{name}: a controller{}", self.origin(name)),
            kind.help(),
            kind.parameters(),
        ))
    }

    fn origin(&self, name: &str) -> String {
        let plugin = self.plugin_of(name);
        plugin
            .map(|plugin| format!(" (from the plugin {} {})", plugin.name, plugin.version))
            .unwrap_or_default()
    }

    fn unknown(&self, name: &str) -> Error {
        let devices = self.registry.devices().map(|kind| kind.name());
        let devices = devices.chain(self.registry.controllers().map(|kind| kind.name()));
        let known: Vec<_> =
            devices.chain(self.registry.friction_laws().map(|law| law.name())).collect();
        let distance = |other: &&&str| strsim::damerau_levenshtein(name, other);
        let nearest = known.iter().min_by_key(distance).filter(|other| distance(other) <= 2);
        let guess = nearest.map(|other| format!("did you mean `{other}`? ")).unwrap_or_default();
        Error::refusal(
            format!("there is no type `{name}`; those known are {}", known.join(", ")),
            format!("{guess}load a plugin's types with --plugin PATH or KINEPIPE_PLUGIN_PATH"),
        )
    }
}

fn sheet(heading: String, help: &str, parameters: &[Parameter]) -> Vec<String> {
    let title = if parameters.is_empty() { "No parameters" } else { "Parameters" };
    let mut lines = [vec![heading], wrap(help, "  "), vec![String::new(), title.into()]].concat();
    for parameter in parameters {
        lines.push(format!("  {}: {}", parameter.name, terms(parameter).join("; ")));
        lines.extend(wrap(&parameter.help, "      "));
    }
    lines
}

/// What a parameter holds, its range, and what happens when it is absent.
fn terms(parameter: &Parameter) -> Vec<String> {
    let unit = in_unit(&parameter.unit);
    let mut terms = vec![match &parameter.kind {
        Kind::Flag => "true or false".into(),
        Kind::Choice(words) => format!("one of {}", words.join(", ")),
        Kind::Schedule => format!("a number or a table against time{unit}"),
        Kind::Curve(abscissa) if abscissa.is_empty() => format!("a number or a table{unit}"),
        Kind::Curve(abscissa) => format!("a number or a table against {abscissa}{unit}"),
        Kind::Signal => format!("a place to read{unit}"),
        Kind::EventTime => format!("a time{unit}, or that of a trigger"),
        Kind::List => format!("a list of numbers, or several{unit}"),
        _ => format!("a number{unit}"),
    }];
    if ["Pa", "rad", "rad/s"].contains(&parameter.unit.as_str()) && parameter.kind != Kind::Signal {
        terms.push("written with its unit".into());
    }
    if parameter.range.low.is_finite() || parameter.range.high.is_finite() {
        terms.push(parameter.range.to_string());
    }
    let default = |value: &Value| match value {
        Value::Number(number) => format!("default {number}"),
        Value::Flag(flag) => format!("default {flag}"),
        Value::Word(word) => format!("default {word}"),
        Value::Table(table) => format!("default {:?}", table.points()),
        _ => "optional".into(),
    };
    let absent = if parameter.required { "required" } else { "optional" };
    terms.push(parameter.default.as_ref().map_or(absent.into(), default));
    let later = parameter.later_default.iter();
    terms.extend(later.map(|(format, value)| format!("from format {format}, {}", default(value))));
    terms
}

fn in_unit(unit: &str) -> String {
    match unit {
        "" => String::new(),
        ControllerType::WATCHED => ", in the unit of what is watched".into(),
        ControllerType::OUTPUT => ", in the unit of what is driven".into(),
        ControllerType::OUTPUT_RATE => ", in the unit of what is driven, each second".into(),
        unit => format!(", in {unit}"),
    }
}

fn wrap(text: &str, indent: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < 96) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{indent}{word}")),
        }
    }
    lines
}
