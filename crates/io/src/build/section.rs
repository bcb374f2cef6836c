//! A pipe's `diameter` or `section`.

use std::f64::consts::PI;
use std::sync::Arc;

use kinepipe_geometry::{Channel, Circle, Measured, Rectangle, Scaled, Section};
use kinepipe_model::guarded;
use kinepipe_plugin::Parameters;

use super::pipes::along;
use crate::SectionType;
use crate::field::{Field, Read, shown};
use crate::keys::{self, Shape};
use crate::units::Measure;

pub(super) const SIZE: Measure = Measure::of("m").within(1e-6, 1e5).usually(2e-3, 20.0);
const AREA: Measure = Measure::of("m2").within(1e-12, 1e10).usually(3e-6, 400.0);

pub(super) fn read(pipe: &Field, length: f64, added: &[SectionType]) -> Read<Arc<dyn Section>> {
    let section = shape(pipe, length, added)?;
    let Some(field) = pipe.get("section") else { return Ok(section) };
    let mixed = pipe.get("flow").is_some_and(|flow| flow.text() == Ok("mixed"));
    match section.extent(0.0).filter(|_| section.wetted(0.0, 0.0).is_some()) {
        Some(extent) if extent.open && !mixed => Err(field
            .error("an open channel cannot run full")
            .with_remedy("set `flow = \"mixed\"` on the pipe, or give a closed section")),
        None if mixed => Err(field
            .error("this section is known only when full, so it cannot run part full")
            .with_remedy("give its outline, such as `shape = \"tabulated\"` with `widths`")),
        _ => Ok(section),
    }
}

fn shape(pipe: &Field, length: f64, added: &[SectionType]) -> Read<Arc<dyn Section>> {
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
        Shape::Channel => {
            takes(&["width", "height", "side_slope"])?;
            Arc::new(channel(&field, length)?)
        }
        Shape::Tabulated => {
            takes(&["widths", "perimeters", "open", "scale", "area", "perimeter", "centroid"])?;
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
        } else if !fills_to_full(&*section, x) {
            "does not fill from nothing at its floor to its whole area at its height"
        } else {
            continue;
        };
        let cause = format!("at {} this section {fault}", shown(x, "m"));
        return Err(field.error(cause).with_remedy("check its parameters, or mend its code"));
    }
    Ok(section)
}

/// Whether a section that may run part full gains area all the way up.
fn fills_to_full(section: &dyn Section, x: f64) -> bool {
    let Some(extent) = section.extent(x) else { return section.extent(0.0).is_none() };
    let depths = (0..=16).map(|part| extent.height * f64::from(part) / 16.0);
    let parts: Vec<_> = depths.filter_map(|depth| section.wetted(x, depth)).collect();
    let full = section.at(x).area;
    parts.len() == 17
        && extent.floor.is_finite()
        && parts[0].area.abs() <= 1e-6 * full
        && (parts[16].area - full).abs() <= 1e-6 * full
        && parts.windows(2).all(|pair| pair[1].area > pair[0].area && pair[1].perimeter > 0.0)
        && parts.iter().all(|part| (part.width + part.perimeter + part.moment).is_finite())
}

fn channel(section: &Field, length: f64) -> Read<Channel> {
    let breadth = SIZE.within(0.0, 1e5).usually(0.0, 500.0);
    let field = section.require("width", "1.5, or 0 for a triangle")?;
    let width = along(&field, length, breadth)?;
    let height = along(&section.require("height", "1.5")?, length, SIZE)?;
    let lean = Measure::of("").within(0.0, 1e4);
    let side_slope = section.optional("side_slope", |field| along(field, length, lean))?;
    let side_slope = side_slope.unwrap_or(0.0.into());
    let mut places = width.points().iter().chain(side_slope.points()).map(|point| point[0]);
    if let Some(x) = places.find(|&x| width.at(x) + side_slope.at(x) < SIZE.limits[0]) {
        let cause = format!("at {} this channel has no width", shown(x, "m"));
        return Err(field.error(cause).with_remedy("give it a floor, or a `side_slope`"));
    }
    Ok(Channel { width, height, side_slope })
}

fn outline(section: &Field, field: &Field, length: f64) -> Read<Scaled> {
    section.forbid(&["area", "perimeter", "centroid"], "beside `widths`")?;
    let open = section.optional("open", Field::flag)?.unwrap_or(false);
    let height = Measure::of("m").within(-1e5, 1e5);
    let width = SIZE.within(0.0, 1e5).usually(0.0, if open { 5e3 } else { 50.0 });
    let widths = field.varying([height, width])?;
    let perimeters = section.optional("perimeters", |field| {
        let perimeters = field.varying([height, width.usually(0.0, 1e4)])?;
        if widths.points()[1..].iter().any(|point| perimeters.at(point[0]) <= 0.0) {
            let remedy = "give the wetted perimeter at each height of `widths`";
            return Err(field.error("there is no perimeter above the floor").with_remedy(remedy));
        }
        Ok(perimeters)
    })?;
    if open && widths.points().last().is_some_and(|top| top[1] <= 0.0) {
        let remedy = "end with the width between the banks, or leave `open` out";
        return Err(field.error("this open outline is closed at the top").with_remedy(remedy));
    }
    let scale = Measure::of("").within(1e-4, 1e4);
    let scale = section.optional("scale", |field| along(field, length, scale))?;
    let outline =
        Scaled::tabulated(&widths, perimeters.as_ref(), open, scale.unwrap_or(1.0.into()));
    outline.filter(|outline| outline.at(0.0).area >= AREA.limits[0]).ok_or_else(|| {
        field
            .error("this outline encloses no area")
            .with_remedy("give [height, width] pairs, from the floor up")
    })
}

fn measured(section: &Field, length: f64) -> Read<Measured> {
    section.forbid(&["scale", "perimeters", "open"], "without `widths`")?;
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
