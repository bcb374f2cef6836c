//! `[fluid]`.

use kinepipe_plugin::Fluid;

use crate::field::{Context, Field, Read};
use crate::keys;
use crate::layer::Map;
use crate::units::{Measure, Pressure};

const ABSOLUTE: Measure = Measure::of("Pa").bare().pressure(Pressure::Absolute).within(0.0, 1e9);

type Property = (&'static str, Measure<'static>, fn(&mut Fluid, f64));

/// In this order, since a pressure given as a head or as a gauge pressure needs those before it.
const PROPERTIES: [Property; 8] = [
    ("specific_gravity", Measure::of("").within(1e-5, 100.0).usually(0.4, 3.0), |f, v| {
        f.density = 1000.0 * v
    }),
    ("density", Measure::of("kg/m3").within(0.01, 1e5).usually(400.0, 3000.0), |f, v| {
        f.density = v
    }),
    ("gravity", Measure::of("m/s2").within(0.01, 1e3).usually(9.0, 11.0), |f, v| f.gravity = v),
    ("compressibility", Measure::of("1/Pa").within(1e-14, 1e-3).usually(1e-11, 1e-7), |f, v| {
        f.compressibility = v
    }),
    ("bulk_modulus", Measure::of("Pa").bare().within(1e3, 1e14).usually(1e7, 1e11), |f, v| {
        f.compressibility = 1.0 / v
    }),
    ("kinematic_viscosity", Measure::of("m2/s").within(1e-12, 1e3).usually(1e-8, 1e-2), |f, v| {
        f.kinematic_viscosity = v
    }),
    ("atmospheric_pressure", ABSOLUTE.usually(4e4, 2e5), |f, v| f.atmospheric_pressure = v),
    ("vapour_pressure", ABSOLUTE, |f, v| f.vapour_pressure = v),
];

/// Sets the context's fluid.
pub(super) fn read(context: &mut Context, tree: &Map) -> Read<()> {
    for (key, measure, set) in PROPERTIES {
        let top = Field::top(context, tree);
        let Some(table) = top.get("fluid") else { return Ok(()) };
        table.allow(keys::names(keys::FLUID))?;
        table.one_of(&["compressibility", "bulk_modulus"])?;
        table.one_of(&["density", "specific_gravity"])?;
        let Some(field) = table.get(key) else { continue };
        let value = field.number(measure)?;
        if key == "vapour_pressure" && value > context.fluid.atmospheric_pressure {
            field.warn(|| "this is above the atmosphere's, so the liquid boils in the open".into());
        }
        set(&mut context.fluid, value);
    }
    Ok(())
}
