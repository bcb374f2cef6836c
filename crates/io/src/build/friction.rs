//! A pipe's `friction` and `unsteady_friction`.

use kinepipe_model::{Conduit, Friction};
use kinepipe_plugin::Registry;

use crate::field::{Field, Read, shown};
use crate::layer::Value;

pub(super) fn read(pipe: &Field, registry: &Registry) -> Read<Vec<Friction>> {
    let steady = pipe.optional("friction", |field| law(field, registry))?;
    if steady.is_none() {
        pipe.warn(|| {
            "there is no `friction`, so the pipe has none; give a law, or \"none\"".into()
        });
    }
    let unsteady = pipe.optional("unsteady_friction", |field| match law(field, registry)? {
        added if added.law.name() == "none" => Ok(None),
        added if steady.as_ref().is_some_and(|steady| steady.law.name() == added.law.name()) => {
            Err(field.error("this law would count twice").with_remedy("name an unsteady law"))
        }
        added => Ok(Some(added)),
    })?;
    Ok(steady.into_iter().chain(unsteady.flatten()).collect())
}

/// Reports a roughness that no pipe of this bore has, as when millimetres are written bare.
pub(super) fn check_roughness(pipe: &Field, conduit: &Conduit) {
    let (Some(friction), Some(law)) = (pipe.get("friction"), conduit.friction.first()) else {
        return;
    };
    let Some(field) = friction.get("roughness").filter(|field| !field.is_imported()) else {
        return;
    };
    let Ok(roughness) = law.parameters.number("roughness") else { return };
    let bore = conduit.section.at(0.0).equivalent_diameter();
    let is_bare = matches!(field.value(), Value::Number(_));
    // Only a tunnel in rock is rougher than two centimetres.
    let suspect = roughness > 0.03 * bore || roughness > 0.02 && bore < 3.0;
    if roughness > 0.15 * bore || is_bare && suspect {
        let (size, bore) = (shown(roughness, "m"), shown(bore, "m"));
        let remedy =
            format!("a bare number is in metres, so write \"{roughness} mm\" if that was meant");
        field.report("implausible", &format!("{size} is too rough for a bore of {bore}; {remedy}"));
    }
}

/// `{ law = …, … }`, or the bare name of a law that needs no parameter.
fn law(field: &Field, registry: &Registry) -> Read<Friction> {
    if let Value::Number(_) = field.value() {
        return Err(field.expected("a law, such as { law = \"darcy\", factor = 0.02 }"));
    }
    let name = if field.is_table() { field.require("law", "\"darcy\"")? } else { *field };
    let known = || registry.friction_laws().map(|law| law.name());
    let law = registry.friction_law(name.text()?);
    let law =
        law.ok_or_else(|| super::devices::unknown_type(&name, "friction law", known().collect()))?;
    let mut given = Vec::new();
    if field.is_table() {
        field.allow(
            law.parameters().iter().map(|parameter| parameter.name.as_str()).chain(["law"]),
        )?;
        given = field.arguments(law.parameters(), 0.0)?;
    }
    let parameters = law.bind(given).map_err(|error| field.refusal(&error))?;
    let friction = Friction { law: law.clone(), parameters };
    friction.create().map_err(|error| field.refusal(&error))?;
    Ok(friction)
}
