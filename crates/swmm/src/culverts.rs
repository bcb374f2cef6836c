//! What a culvert's inlet lets in, by the FHWA's Hydraulic Design Series 5.

use kinepipe_io::words::Line;

use crate::shapes::Shape;
use crate::{FOOT, GRAVITY, Points, Read};

/// By SWMM's culvert code: the form of the unsubmerged equation, and K, M, c and Y, in feet.
#[rustfmt::skip]
const INLETS: [(u8, [f64; 4]); 57] = [
    (1, [0.0098, 2.0, 0.0398, 0.67]), (1, [0.0018, 2.0, 0.0292, 0.74]), (1, [0.0045, 2.0, 0.0317, 0.69]),
    (1, [0.0078, 2.0, 0.0379, 0.69]), (1, [0.021, 1.33, 0.0463, 0.75]), (1, [0.034, 1.5, 0.0553, 0.54]),
    (1, [0.0018, 2.5, 0.03, 0.74]), (1, [0.0018, 2.5, 0.0243, 0.83]), (1, [0.026, 1.0, 0.0347, 0.81]),
    (1, [0.061, 0.75, 0.04, 0.8]), (1, [0.061, 0.75, 0.0423, 0.82]), (2, [0.51, 0.667, 0.0309, 0.8]),
    (2, [0.486, 0.667, 0.0249, 0.83]), (2, [0.515, 0.667, 0.0375, 0.79]), (2, [0.495, 0.667, 0.0314, 0.82]),
    (2, [0.486, 0.667, 0.0252, 0.865]), (2, [0.545, 0.667, 0.04505, 0.73]), (2, [0.533, 0.667, 0.0425, 0.705]),
    (2, [0.522, 0.667, 0.0402, 0.68]), (2, [0.498, 0.667, 0.0327, 0.75]), (2, [0.497, 0.667, 0.0339, 0.803]),
    (2, [0.493, 0.667, 0.0361, 0.806]), (2, [0.495, 0.667, 0.0386, 0.71]), (2, [0.497, 0.667, 0.0302, 0.835]),
    (2, [0.495, 0.667, 0.0252, 0.881]), (2, [0.493, 0.667, 0.0227, 0.887]), (1, [0.0083, 2.0, 0.0379, 0.69]),
    (1, [0.0145, 1.75, 0.0419, 0.64]), (1, [0.034, 1.5, 0.0496, 0.57]), (1, [0.01, 2.0, 0.0398, 0.67]),
    (1, [0.0018, 2.5, 0.0292, 0.74]), (1, [0.0045, 2.0, 0.0317, 0.69]), (1, [0.01, 2.0, 0.0398, 0.67]),
    (1, [0.0018, 2.5, 0.0292, 0.74]), (1, [0.0095, 2.0, 0.0317, 0.69]), (1, [0.0083, 2.0, 0.0379, 0.69]),
    (1, [0.03, 1.0, 0.0463, 0.75]), (1, [0.034, 1.5, 0.0496, 0.57]), (1, [0.03, 1.5, 0.0496, 0.57]),
    (1, [0.0088, 2.0, 0.0368, 0.68]), (1, [0.003, 2.0, 0.0269, 0.77]), (1, [0.03, 1.5, 0.0496, 0.57]),
    (1, [0.0088, 2.0, 0.0368, 0.68]), (1, [0.003, 2.0, 0.0269, 0.77]), (1, [0.0083, 2.0, 0.0379, 0.69]),
    (1, [0.03, 1.0, 0.0473, 0.75]), (1, [0.034, 1.5, 0.0496, 0.57]), (2, [0.534, 0.555, 0.0196, 0.9]),
    (2, [0.519, 0.64, 0.021, 0.9]), (2, [0.536, 0.622, 0.0368, 0.83]), (2, [0.5035, 0.719, 0.0478, 0.8]),
    (2, [0.547, 0.8, 0.0598, 0.75]), (2, [0.475, 0.667, 0.0179, 0.97]), (2, [0.56, 0.667, 0.0446, 0.85]),
    (2, [0.56, 0.667, 0.0378, 0.87]), (2, [0.5, 0.667, 0.0446, 0.65]), (2, [0.5, 0.667, 0.0378, 0.71]),
];

/// The codes of inlets that are mitred to the slope.
const MITRED: [usize; 3] = [5, 37, 46];

/// The most that enters against the headwater's depth, if the conduit has a culvert code.
pub(crate) fn inlet_rating(shape: &Shape, slope: f64) -> Read<Option<Points>> {
    if shape.kind == "IRREGULAR" {
        return Ok(None);
    }
    let code = shape.line.or(0.0, Line::not_negative, 7, "the culvert code")? as usize;
    let Some(&(form, [k, m, c, y])) = INLETS.get(code.wrapping_sub(1)) else { return Ok(None) };
    let height = shape.height;
    let scale = shape.outline.areas().last().map_or(0.0, |full| full[1]) * (height * FOOT).sqrt();
    let tilt = slope * if MITRED.contains(&code) { -7.0 } else { 0.5 };
    // Headwater over height against the discharge over `scale`, up to where the inlet drowns.
    let unsubmerged = shape.outline.critical_flow().into_iter().map(|[depth, area, critical]| {
        let (discharge, speed_head) =
            (critical / scale, (critical / area).powi(2) / (2.0 * GRAVITY));
        let energy = if form == 1 { (depth + speed_head) / height - tilt } else { 0.0 };
        [energy + k * discharge.powf(m), discharge]
    });
    let submerged =
        (0..40).map(|step| 4.0 * 1.08_f64.powi(step)).map(|it| [c * it * it + y - tilt, it]);
    let mut curve = vec![[0.0; 2]];
    for [head, discharge] in unsubmerged.take_while(|point| point[0] <= 0.95).chain(submerged) {
        if head * height > curve[curve.len() - 1][0] {
            curve.push([head * height, discharge * scale * shape.barrels]);
        }
    }
    Ok(Some(curve))
}
