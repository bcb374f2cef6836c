//! `[fluid]`.

use kinepipe_plugin::Fluid;

use crate::field::{Context, Field, Read};
use crate::keys;
use crate::layer::{Map, Value};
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
    let top = Field::top(context, tree);
    let table = top.get("fluid");
    let temperature = table.as_ref().and_then(|table| table.get("temperature"));
    let temperature = temperature.as_ref().map(celsius).transpose()?;
    if let Some(temperature) = temperature {
        set_water(&mut context.fluid, temperature);
    }
    for (key, measure, set) in PROPERTIES {
        let top = Field::top(context, tree);
        let Some(table) = top.get("fluid") else { return Ok(()) };
        table.allow(keys::names(keys::FLUID))?;
        table.one_of(&["compressibility", "bulk_modulus"])?;
        table.one_of(&["density", "specific_gravity"])?;
        let Some(field) = table.get(key) else { continue };
        // A case's `temperature` overrides the water of its imported network.
        if temperature.is_some() && field.is_imported() && key != "gravity" {
            continue;
        }
        let value = field.number(measure)?;
        if key == "vapour_pressure" && value > context.fluid.atmospheric_pressure {
            field.warn(|| "this is above the atmosphere's, so the liquid boils in the open".into());
        }
        set(&mut context.fluid, value);
    }
    Ok(())
}

/// Temperatures have offsets, which other quantities lack, so they are read here.
fn celsius(field: &Field) -> Read<f64> {
    let celsius = match field.value() {
        Value::Number(number) => Some(*number),
        Value::Text(text) => {
            let text = text.trim();
            let number = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
            let unit = text[number.len()..].trim_start().trim_start_matches("deg");
            number.parse().ok().and_then(|number: f64| {
                match unit.trim_start_matches(['°', 'º', ' ']) {
                    "" | "C" => Some(number),
                    "F" => Some((number - 32.0) / 1.8),
                    "K" => Some(number - 273.15),
                    _ => None,
                }
            })
        }
        _ => None,
    };
    celsius.filter(|celsius| (0.0..=100.0).contains(celsius)).ok_or_else(|| {
        let remedy =
            "write 20, \"20 °C\", \"68 °F\" or \"293.15 K\"; or give the liquid's properties";
        field.error("this must be a temperature of water from 0 to 100 °C").with_remedy(remedy)
    })
}

/// Water at `t` °C, by the fits of Kell (density), Kestin (viscosity) and Buck (vapour pressure).
fn set_water(fluid: &mut Fluid, t: f64) {
    let polynomial =
        |x: f64, terms: &[f64]| terms.iter().rev().fold(0.0, |sum, term| sum * x + term);
    let kell =
        [999.839_52, 16.945_176, -7.987_040_1e-3, -46.170_461e-6, 105.563_02e-9, -280.542_53e-12];
    fluid.density = polynomial(t, &kell) / (1.0 + 16.879_85e-3 * t);
    let decades = polynomial(20.0 - t, &[0.0, 1.2378, -1.303e-3, 3.06e-6, 2.55e-8]) / (t + 96.0);
    fluid.kinematic_viscosity = 1.002e-3 * 10.0_f64.powf(decades) / fluid.density;
    fluid.vapour_pressure = 611.21 * ((18.678 - t / 234.5) * t / (257.14 + t)).exp();
}
