use crate::{ControllerType, DeviceType, Error, FrictionType, Kind, Limit, Parameter, Result};

/// Keys that the case file itself reads in a device's table.
const DEVICE_KEYS: &[&str] = &["type", "node", "from", "to", "enabled"];
/// Keys that the case file itself reads in a pipe's `friction`.
const FRICTION_KEYS: &[&str] = &["law"];
/// Keys that the case file itself reads in a controller's table.
const CONTROLLER_KEYS: &[&str] = &["type", "enabled"];
/// Columns that every probe on a device has already.
const PROBE_COLUMNS: &[&str] = &["head", "pressure_head", "discharge"];

/// A type of any kind.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Declaration {
    /// A device type.
    Device(DeviceType),
    /// A friction law.
    FrictionLaw(FrictionType),
    /// A controller type.
    Controller(ControllerType),
}

impl From<ControllerType> for Declaration {
    fn from(controller: ControllerType) -> Self {
        Self::Controller(controller)
    }
}

impl From<DeviceType> for Declaration {
    fn from(device: DeviceType) -> Self {
        Self::Device(device)
    }
}

impl From<FrictionType> for Declaration {
    fn from(law: FrictionType) -> Self {
        Self::FrictionLaw(law)
    }
}

impl Declaration {
    /// The type's name in case files.
    pub fn name(&self) -> &str {
        match self {
            Self::Device(device) => device.name(),
            Self::FrictionLaw(law) => law.name(),
            Self::Controller(controller) => controller.name(),
        }
    }

    /// Refuses what a case file could not spell, or a result could not hold.
    pub(crate) fn validate(&self) -> Result<()> {
        self.fault().map_err(|fault| Error::new(format!("in the type `{}`, {fault}", self.name())))
    }

    fn fault(&self) -> Result<(), String> {
        check_names("type", [self.name()], &[])?;
        let (parameters, reserved) = match self {
            Self::Device(device) => {
                let outputs = device.outputs().iter().map(|output| output.name.as_str());
                check_names("output", outputs, PROBE_COLUMNS)?;
                device.limits().iter().try_for_each(|limit| check_limit(device, limit))?;
                (device.parameters(), DEVICE_KEYS)
            }
            Self::Controller(controller) => (controller.parameters(), CONTROLLER_KEYS),
            Self::FrictionLaw(law) => {
                let varies = |p: &&Parameter| {
                    matches!(p.kind, Kind::Schedule | Kind::Signal | Kind::EventTime)
                };
                if let Some(Parameter { name, .. }) = law.parameters().iter().find(varies) {
                    return Err(format!(
                        "`{name}` is a schedule or signal, which only devices take; make it a curve"
                    ));
                }
                (law.parameters(), FRICTION_KEYS)
            }
        };
        check_names("parameter", parameters.iter().map(|p| p.name.as_str()), reserved)?;
        parameters.iter().try_for_each(check_parameter)
    }
}

fn check_names<'a>(
    role: &str,
    names: impl IntoIterator<Item = &'a str>,
    reserved: &[&str],
) -> Result<(), String> {
    let mut seen = Vec::new();
    for name in names {
        let allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        if name.is_empty() || !name.chars().all(allowed) {
            return Err(format!("the {role} name {name:?} must be letters, digits, `-` and `_`"));
        }
        if reserved.contains(&name) {
            return Err(format!("the {role} name `{name}` is reserved; rename it"));
        }
        if seen.contains(&name) {
            return Err(format!("the {role} `{name}` is declared twice; rename one"));
        }
        seen.push(name);
    }
    Ok(())
}

fn check_limit(device: &DeviceType, Limit { output, parameter, .. }: &Limit) -> Result<(), String> {
    let unit = device.outputs().iter().find(|known| known.name == *output).map(|known| &known.unit);
    let mut numbers = device.parameters().iter().filter(|known| known.kind == Kind::Number);
    if numbers.any(|known| known.name == *parameter && Some(&known.unit) == unit) {
        return Ok(());
    }
    Err(format!("a limit needs an output `{output}` and a number `{parameter}` of one unit"))
}

fn check_parameter(parameter: &Parameter) -> Result<(), String> {
    let Parameter { name, kind, range, default, .. } = parameter;
    if !(range.low < range.high || range.low == range.high && range.contains(range.low)) {
        return Err(format!("no value of `{name}` lies between {} and {}", range.low, range.high));
    }
    let defaults = || default.iter().chain(parameter.default_in(u32::MAX));
    match (kind, defaults().next()) {
        (Kind::Choice(words), _) if words.is_empty() => {
            Err(format!("the choice `{name}` has no words; list them"))
        }
        (Kind::Choice(words), _) if (1..words.len()).any(|i| words[..i].contains(&words[i])) => {
            Err(format!("the choice `{name}` lists a word twice"))
        }
        (Kind::Signal, Some(_)) => {
            Err(format!("the signal `{name}` cannot have a default; make it optional"))
        }
        _ => defaults()
            .try_for_each(|value| parameter.check(value))
            .map_err(|error| format!("the default is wrong: {error}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Connection, Device, Flow, Residual, Step};

    struct Plug;

    impl Device for Plug {
        fn evaluate(&self, _step: &Step, flow: Flow) -> Result<Residual> {
            Ok(Residual::new(flow.discharge))
        }
    }

    #[test]
    fn a_later_format_has_its_own_default() {
        let flag = Parameter::flag("on", "").default(false).default_from_format(2, true);
        let kind = DeviceType::new("plug", "", Connection::Either, |_| Ok(Plug)).parameter(flag);
        let on = |format| kind.bind_in_format(format, []).unwrap().flag("on").unwrap();
        assert_eq!([1, 2, 3].map(on), [false, true, true]);
    }

    #[test]
    fn only_a_replaceable_type_gives_up_its_name() {
        let plug = |help| DeviceType::new("plug", help, Connection::Either, |_| Ok(Plug));
        let mut registry = crate::Registry::default();
        registry.add(plug("built in").replaceable()).unwrap();
        registry.add(plug("a plugin's")).unwrap();
        assert!(registry.add(plug("another's")).is_err());
        assert_eq!(registry.device("plug").unwrap().help(), "a plugin's");
    }

    #[test]
    fn unsound_declarations_are_refused_by_name() {
        let named = |name| DeviceType::new(name, "", Connection::Either, |_| Ok(Plug));
        let with = |parameter| named("plug").parameter(parameter);
        let number = |name| Parameter::number(name, "m", "");
        for (device, fault) in [
            (named("my plug"), "\"my plug\" must be letters"),
            (named("plug").output("head", "m", ""), "`head` is reserved"),
            (with(number("a")).upper_limit("speed", "a"), "a limit needs an output `speed`"),
            (with(number("node")), "`node` is reserved"),
            (with(number("a.b")), "\"a.b\" must be letters"),
            (with(number("a")).parameter(number("a")), "`a` is declared twice"),
            (with(number("a").between(2.0, 1.0)), "no value of `a`"),
            (with(number("a").at_least(f64::NAN)), "no value of `a`"),
            (with(number("a").above(0.0).default(0.0)), "default is wrong: `a` must be above 0"),
            (with(number("a").default(true)), "`a` must be a number"),
            (with(Parameter::choice("a", &[], "")), "no words"),
            (with(Parameter::choice("a", &["x", "x"], "")), "twice"),
            (with(Parameter::signal("a", "m", "").default(1.0)), "cannot have a default"),
        ] {
            let error = Declaration::from(device).validate().unwrap_err().to_string();
            assert!(error.contains(fault), "{error}");
        }
        assert!(Declaration::from(with(number("a").between(1.0, 1.0))).validate().is_ok());
    }
}
