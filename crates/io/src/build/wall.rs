//! A pipe's `wall` and `free_gas`.

use std::sync::Arc;

use kinepipe_model::{Anchoring, Conduit, Creep, FreeGas, Wall, WaveSpeed};

use super::pipes::{GAUGE, along};
use crate::field::{Field, Read};
use crate::keys;
use crate::layer::Value;
use crate::units::Measure;

const MODULUS: Measure = Measure::of("Pa").bare().within(1e4, 1e30).usually(1e7, 1e12);
const POISSON: Measure = Measure::of("").within(0.0, 0.5);
pub(super) const THICKNESS: Measure = Measure::of("m").within(1e-6, 1e4);
const ELEMENT: [Measure; 2] =
    [Measure::of("s").within(1e-9, 1e12), Measure::of("1/Pa").within(0.0, 1e-4).usually(0.0, 1e-7)];

/// More Kelvin-Voigt elements than any fit has; each costs memory in every cell.
const MOST_ELEMENTS: usize = 20;

/// Gives `conduit` its wave speed, and its creep. The pipe's size may have given its `thickness`.
pub(super) fn read(field: &Field, thickness: Option<f64>, conduit: &mut Conduit) -> Read<()> {
    field.allow(keys::names(keys::WALL))?;
    let rock = field.optional("rock", rock_shear_modulus)?;
    let mut wall = if rock.is_some() && thickness.is_none() && field.get("thickness").is_none() {
        let lining: Vec<_> = keys::names(keys::WALL).filter(|&key| key != "rock").collect();
        field.forbid(&lining, "in an unlined tunnel, which has no `thickness`")?;
        Wall::thin(0.0.into(), 1.0.into())
    } else {
        lining(field, thickness, conduit)?
    };
    wall.rock_shear_modulus = rock.unwrap_or(0.0);
    let elements = field.optional("creep", |creep| elements(creep, field))?.unwrap_or_default();
    let is_plastic =
        |name: &Field| keys::PLASTICS.iter().any(|(known, _)| name.text() == Ok(known));
    if let Some(name) = field.get("material").filter(is_plastic)
        && field.get("creep").is_none()
    {
        let remedy = "add creep = true to damp its waves, or creep = false to keep it so";
        name.warn(|| format!("this plastic is taken as elastic; {remedy}"));
    }
    if !elements.is_empty() {
        field.forbid(&["rock"], "on creep, so the two cannot be combined")?;
        conduit.storage = Some(Arc::new(Creep { wall: wall.clone(), elements }));
    }
    conduit.wave_speed = WaveSpeed::Wall(Box::new(wall));
    Ok(())
}

fn lining(field: &Field, thickness: Option<f64>, conduit: &Conduit) -> Read<Wall> {
    let (length, bore) = (conduit.length(), conduit.section.at(0.0).equivalent_diameter());
    let measure = THICKNESS.usually(bore / 1000.0, bore);
    let thickness = match thickness {
        Some(thickness) => thickness.into(),
        None => along(&field.require("thickness", "\"8 mm\"")?, length, measure)?,
    };
    let plastic = field.get("creep").and_then(|creep| creep.choice(keys::PLASTICS).ok());
    let material = field.optional("material", |material| material.choice(keys::MATERIALS))?;
    let material = material.or(plastic.map(|(material, _)| material));
    let modulus = field.optional("young_modulus", |modulus| along(modulus, length, MODULUS))?;
    let modulus = modulus.or(material.map(|[modulus, _]| modulus.into()));
    let modulus =
        modulus.ok_or_else(|| field.missing("young_modulus", "\"207 GPa\", or a `material`"))?;
    let mut wall = Wall::thin(thickness, modulus);
    let poisson_ratio = field.number_at("poisson_ratio", POISSON)?;
    wall.poisson_ratio =
        poisson_ratio.or(material.map(|[_, ratio]| ratio)).unwrap_or(wall.poisson_ratio);
    let anchoring = field.optional("anchoring", |anchoring| anchoring.choice(keys::ANCHORINGS))?;
    wall.anchoring = anchoring.unwrap_or(Anchoring::Joints);
    wall.thick = field.optional("thick", Field::flag)?.unwrap_or(false);
    if let Some(ratio) = field.get("poisson_ratio").filter(|_| anchoring.is_none() && !wall.thick) {
        ratio.warn(|| {
            "this has no effect on a thin wall with joints; set `anchoring` or `thick`".into()
        });
    }
    Ok(wall)
}

fn rock_shear_modulus(rock: &Field) -> Read<f64> {
    rock.allow(keys::names(keys::ROCK))?;
    let modulus = rock.require("young_modulus", "\"20 GPa\"")?.number(MODULUS)?;
    Ok(modulus / (2.0 * (1.0 + rock.number_at("poisson_ratio", POISSON)?.unwrap_or(0.25))))
}

fn elements(creep: &Field, wall: &Field) -> Read<Vec<[f64; 2]>> {
    let preset = |name: &Field| Ok(name.choice(keys::PLASTICS)?.1.to_vec());
    match creep.value() {
        Value::Flag(false) => Ok(Vec::new()),
        Value::Flag(true) => {
            wall.get("material").and_then(|name| preset(&name).ok()).ok_or_else(|| {
                creep
                    .error("the creep of this material is not known")
                    .with_remedy("write \"hdpe\", \"pvc\" or pairs")
            })
        }
        Value::Text(_) => preset(creep),
        _ => match creep.pairs(ELEMENT)? {
            elements if elements.len() <= MOST_ELEMENTS => Ok(elements),
            _ => Err(creep
                .error(format!("there are more than {MOST_ELEMENTS} elements"))
                .with_remedy(
                    "give a fit of [retardation time, compliance] pairs, not the creep curve",
                )),
        },
    }
}

pub(super) fn free_gas(gas: &Field) -> Read<FreeGas> {
    gas.allow(keys::names(keys::FREE_GAS))?;
    let share = Measure::of("").within(0.0, 0.5).usually(0.0, 0.05);
    let void_fraction = gas.require("void_fraction", "\"0.1 %\"")?.number(share)?;
    let atmosphere = gas.context.fluid.atmospheric_pressure;
    let gauge =
        gas.require("pressure", "\"3 bar\"")?.number(GAUGE.within(1.0 - atmosphere, 1e10))?;
    Ok(FreeGas { void_fraction, pressure: gauge + atmosphere })
}
