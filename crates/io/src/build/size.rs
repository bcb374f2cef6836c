//! A pipe's size as its maker gives it: `315 mm OD`, `DN315`, `SDR 11`.

use super::section::SIZE;
use super::wall::THICKNESS;
use crate::field::{Field, Read, shown};
use crate::layer::Value;
use crate::units::{Measure, designation};
use crate::{InputError, keys};

/// The outside diameters of ISO's plastic pipes, by which those are named, mm.
#[rustfmt::skip]
const PLASTIC_SIZES: [u16; 37] = [
    16, 20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250, 280, 315, 355, 400,
    450, 500, 560, 630, 710, 800, 900, 1000, 1200, 1400, 1600, 1800, 2000, 2250, 2500, 3000,
];

const REMEDY: &str = "write it as \"315 mm OD\", \"257.8 mm ID\" or \"DN315 SDR 11\"";

/// What follows from a trade's size, m.
#[derive(Debug, Clone, Copy)]
pub(super) struct Size {
    pub bore: f64,
    /// The wall's thickness, if a dimension ratio gives it.
    pub thickness: Option<f64>,
}

/// Where a diameter is measured.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Inside,
    Outside,
    Nominal,
    Unsaid,
}

/// The size of a pipe whose `diameter` is not simply its bore, or whose wall is given as a ratio.
pub(super) fn read(pipe: &Field) -> Read<Option<Size>> {
    let (diameter, wall) = (pipe.get("diameter"), pipe.get("wall"));
    let thickness = wall.as_ref().and_then(|wall| wall.get("thickness"));
    let (text, own_ratio) = diameter.as_ref().map_or(("", None), split_ratio);
    let wall_ratio = thickness.as_ref().map(split_ratio).filter(|split| split.0.is_empty());
    let ratio = own_ratio.or(wall_ratio.and_then(|split| split.1));
    let (side, text) = split_side(text);
    let is_plastic = wall.as_ref().is_some_and(is_plastic);
    let side = match side {
        Side::Unsaid if ratio.is_none() => return Ok(None),
        Side::Nominal if ratio.is_none() && !is_plastic => return Ok(None),
        // A size that is written with its ratio is the outside one. In inches it is only a name.
        Side::Unsaid if own_ratio.is_some() && text.ends_with("mm") => Side::Outside,
        side => side,
    };
    let Some(field) = diameter.filter(|_| side != Side::Unsaid) else {
        let cause = "a dimension ratio needs a diameter that says whether it is the outside one";
        return Err(diameter.or(thickness).unwrap_or(*pipe).error(cause).with_remedy(REMEDY));
    };
    if let Some(thickness) = thickness.filter(|_| own_ratio.is_some()) {
        let cause = "the ratio in `diameter` gives the thickness already";
        return Err(thickness.error(cause).with_remedy("keep one of them"));
    }
    if ratio.is_some_and(|ratio| !(3.0..=1000.0).contains(&ratio)) {
        let remedy = "give the outside diameter over the thickness, such as SDR 11";
        return Err(thickness.unwrap_or(field).error("no pipe has this ratio").with_remedy(remedy));
    }
    let size = length(&field, text, side)?;
    if side == Side::Inside {
        return Ok(Some(Size { bore: size, thickness: ratio.map(|ratio| size / (ratio - 2.0)) }));
    }
    let from_ratio = ratio.map(|ratio| size / ratio);
    let wall = match (from_ratio, thickness) {
        (Some(wall), _) => wall,
        (None, Some(thickness)) => thickness.number(THICKNESS)?,
        (None, None) => {
            let remedy = "add its ratio, as in \"315 mm SDR 11\", or a `wall` with its `thickness`";
            return Err(field.error("this leaves the bore open").with_remedy(remedy));
        }
    };
    let bore = size - 2.0 * wall;
    if bore < SIZE.limits[0] {
        let cause = format!("a wall of {} leaves no bore", shown(wall, "m"));
        return Err(field.error(cause).with_remedy("check both, and their units"));
    }
    if side == Side::Nominal || own_ratio.is_some() && !field.text()?.contains("OD") {
        let [size, bore] = [size, bore].map(|length| shown((1e4 * length).round() / 10.0, "mm"));
        let message = format!("{size} is taken as the outside diameter, so the bore is {bore}");
        field.report("assumed", &message);
    }
    Ok(Some(Size { bore, thickness: from_ratio }))
}

/// The diameter in `text`, m.
fn length(field: &Field, text: &str, side: Side) -> Read<f64> {
    let size = match designation(text, "DN") {
        Some((size, "")) if PLASTIC_SIZES.iter().any(|&known| f64::from(known) == size) => {
            Ok(size / 1000.0)
        }
        Some((size, "")) if side == Side::Nominal => Err(InputError::new(format!(
            "DN{size} is neither the bore nor the outside diameter of a plastic pipe"
        ))),
        // A bare number would be in metres, though makers mean millimetres.
        _ if !text.ends_with(char::is_alphabetic) => {
            Err(InputError::new("this size needs its unit"))
        }
        _ => Measure::of("m").read(text, &field.context.fluid),
    };
    let size = size.map_err(|error| field.error(error.message()).with_remedy(REMEDY))?;
    field.check_range(&SIZE, [size; 2]).map(|()| size)
}

fn is_plastic(wall: &Field) -> bool {
    let names_one = |name: Field| keys::PLASTICS.iter().any(|known| name.text() == Ok(known.0));
    ["material", "creep"].into_iter().filter_map(|key| wall.get(key)).any(names_one)
}

/// Splits a ratio such as `SDR 11` or `DR18` from the end of a text.
fn split_ratio<'a>(field: &Field<'a>) -> (&'a str, Option<f64>) {
    let Value::Text(text) = field.value() else { return ("", None) };
    let split = text.char_indices().take(100).find_map(|(at, _)| {
        let (ratio, rest) = designation(&text[at..], "SDR").or(designation(&text[at..], "DR"))?;
        rest.is_empty().then(|| (text[..at].trim_end_matches([' ', ',']), Some(ratio)))
    });
    split.unwrap_or((text.trim(), None))
}

/// Splits `OD` or `ID` from either end of a text.
fn split_side(text: &str) -> (Side, &str) {
    let marked =
        [("OD", Side::Outside), ("ID", Side::Inside)].into_iter().find_map(|(mark, side)| {
            Some((side, text.strip_prefix(mark).or(text.strip_suffix(mark))?.trim()))
        });
    let is_nominal = designation(text, "DN").is_some();
    marked.unwrap_or((if is_nominal { Side::Nominal } else { Side::Unsaid }, text))
}
