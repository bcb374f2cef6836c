//! A pipe's `diameter` or `section`.

use std::f64::consts::PI;
use std::sync::Arc;

use kinepipe_geometry::{Circle, Measured, Rectangle, Scaled, Section};
use kinepipe_model::guarded;
use kinepipe_plugin::Parameters;

use super::pipes::along;
use crate::SectionType;
use crate::field::{Field, Read, shown};
use crate::keys::{self, Shape};
use crate::units::Measure;

const SIZE: Measure = Measure::of("m").within(1e-6, 1e5).usually(2e-3, 20.0);
const AREA: Measure = Measure::of("m2").within(1e-12, 1e10).usually(3e-6, 400.0);

pub(super) fn read(pipe: &Field, length: f64, added: &[SectionType]) -> Read<Arc<dyn Section>> {
    let field = pipe.one_of(&["diameter", "section"])?;
    let field = field.ok_or_else(|| pipe.missing("diameter", "\"300 mm\", or a `section`"))?;
    if field.key == "diameter" {
        return Ok(Arc::new(Circle::Diameter(along(&field, length, SIZE)?)));
    }
    if let Some(kind) = added
        .iter()
        .rfind(|kind| field.get("shape").is_some_and(|shape| shape.text() == Ok(&kind.name)))
    {
        return of_type(&field, kind, length);
    }
    field.allow(keys::names(keys::SECTION))?;
    let takes = |keys: &[&str]| field.allow(keys.iter().copied().chain(["shape"]));
    let size = |key: &str| along(&field.require(key, "1.5")?, length, SIZE);
    Ok(match field.require("shape", "\"circle\"")?.choice(keys::SHAPES)? {
        Shape::Circle => {
            takes(&["diameter", "area"])?;
            Arc::new(match field.one_of(&["diameter", "area"])? {
                Some(area) if area.key == "area" => Circle::Area(along(&area, length, AREA)?),
                _ => Circle::Diameter(size("diameter")?),
            })
        }
        Shape::Rectangle => {
            takes(&["width", "height"])?;
            Arc::new(Rectangle { width: size("width")?, height: size("height")? })
        }
        Shape::Egg => {
            takes(&["height"]).and_then(|()| Ok(Arc::new(Scaled::egg(size("height")?))))?
        }
        Shape::Horseshoe => {
            takes(&["height"])?;
            Arc::new(Scaled::horseshoe(size("height")?))
        }
        Shape::Tabulated => {
            takes(&["widths", "scale", "area", "perimeter", "centroid"])?;
            match field.get("widths") {
                Some(widths) => Arc::new(outline(&field, &widths, length)?),
                None => Arc::new(measured(&field, length)?),
            }
        }
    })
}

/// A section of a type that a program has added. Nothing vouches for it, so it is sampled.
fn of_type(field: &Field, kind: &SectionType, length: f64) -> Read<Arc<dyn Section>> {
    field
        .allow(kind.parameters.iter().map(|parameter| parameter.name.as_str()).chain(["shape"]))?;
    let parameters = Parameters::bind(&kind.parameters, field.arguments(&kind.parameters, 0.0)?);
    let section = parameters.and_then(|parameters| guarded(|| (kind.constructor)(&parameters)));
    let section = section.map_err(|error| field.refusal(&error))?;
    let (knots, first) = (section.knots(), section.at(0.0));
    for x in (0..=16).map(|part| length * f64::from(part) / 16.0).chain(knots.iter().copied()) {
        let at = section.at(x);
        let fault = if !(at.area > 0.0
            && at.perimeter > 0.0
            && (at.area + at.perimeter + at.centroid).is_finite())
        {
            "has no positive area and perimeter"
        } else if knots.is_empty() && at != first {
            "differs from that at 0 m, but it gives no knots"
        } else {
            continue;
        };
        let cause = format!("at {} this section {fault}", shown(x, "m"));
        return Err(field.error(cause).with_remedy("check its parameters, or mend its code"));
    }
    Ok(section)
}

fn outline(section: &Field, field: &Field, length: f64) -> Read<Scaled> {
    section.forbid(&["area", "perimeter", "centroid"], "beside `widths`")?;
    let widths = field
        .varying([Measure::of("m").within(-1e5, 1e5), SIZE.within(0.0, 1e5).usually(0.0, 50.0)])?;
    let scale = Measure::of("").within(1e-4, 1e4);
    let scale = section.optional("scale", |field| along(field, length, scale))?;
    let outline = Scaled::tabulated(&widths, scale.unwrap_or(1.0.into()));
    outline.filter(|outline| outline.at(0.0).area >= AREA.limits[0]).ok_or_else(|| {
        field
            .error("this outline encloses no area")
            .with_remedy("give [height, width] pairs, from the floor up")
    })
}

fn measured(section: &Field, length: f64) -> Read<Measured> {
    section.forbid(&["scale"], "without `widths`")?;
    let area = along(&section.require("area", "2.0, or `widths`")?, length, AREA)?;
    let field = section.require("perimeter", "5.5")?;
    let perimeter = along(&field, length, SIZE.usually(0.0, 200.0))?;
    let centroid = Measure::of("m").within(-1e5, 1e5).usually(-20.0, 20.0);
    let centroid = section.optional("centroid", |field| along(field, length, centroid))?;
    // No outline is shorter than the circle's; the margin lets rounded figures pass.
    let short = |&x: &f64| perimeter.at(x) < 0.97 * (4.0 * PI * area.at(x)).sqrt();
    if let Some(x) =
        area.points().iter().chain(perimeter.points()).map(|point| point[0]).find(short)
    {
        let cause = format!("at {} the perimeter is too short to enclose the area", shown(x, "m"));
        return Err(field.error(cause).with_remedy("check both, and their units"));
    }
    Ok(Measured { area, perimeter, centroid: centroid.unwrap_or(0.0.into()) })
}
