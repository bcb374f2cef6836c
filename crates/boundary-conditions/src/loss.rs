//! A loss given as makers give it: by a flow coefficient, in place of K.

use kinepipe_plugin::{Error, Parameter, Parameters, Result, Table};

/// The Kv of a valve whose Cv is 1: a US gallon a minute at 1 psi, in m³/h at 1 bar.
const KV_PER_CV: f64 = 0.864_977_655;

const KV: &str = "m3/h of water at a drop of 1 bar, in place of `loss_coefficient`";
const CV: &str = "US gal/min of water at a drop of 1 psi, in place of `loss_coefficient`";

/// `kv` and `cv` as numbers.
pub(crate) fn numbers() -> [Parameter; 2] {
    [("kv", KV), ("cv", CV)]
        .map(|(name, help)| Parameter::number(name, "", help).above(0.0).optional())
}

/// `kv` and `cv` as numbers, or as tables against opening.
pub(crate) fn curves() -> [Parameter; 2] {
    [("kv", KV), ("cv", CV)].map(|(name, help)| {
        let help = format!("{help}; a number, or a table against opening");
        Parameter::curve(name, "", "", &help).at_least(0.0).optional()
    })
}

/// The key of the flow coefficient and its values, if one is given.
pub(crate) fn flow_coefficient(parameters: &Parameters) -> Result<Option<(&'static str, Table)>> {
    let Some(key) = ["kv", "cv"].into_iter().find(|key| parameters.has(key)) else {
        return Ok(None);
    };
    let has_loss = parameters
        .table("loss_coefficient")
        .is_ok_and(|loss| loss.points().iter().any(|it| it[1] > 0.0));
    if has_loss || key == "kv" && parameters.has("cv") {
        let message = "`loss_coefficient`, `kv` and `cv` each give the same loss; keep one";
        return Err(Error::in_parameter(key, message));
    }
    Ok(Some((key, parameters.table(key)?)))
}

/// The area of the bore, m², and K on the velocity in it when fully open at the start.
///
/// A flow coefficient needs no bore: without a `diameter`, the area is 1.
pub(crate) fn area_and_coefficient(parameters: &Parameters) -> Result<(f64, f64)> {
    let area = || parameters.number("diameter").map(crate::branch::bore_area);
    let Some((key, table)) = flow_coefficient(parameters)? else {
        return Ok((area()?, parameters.table("loss_coefficient")?.before(0.0)));
    };
    let (area, kv) =
        (area().unwrap_or(1.0), table.at(1.0) * if key == "cv" { KV_PER_CV } else { 1.0 });
    // K = 2 Δp / ρV², with 1 bar and water of 1000 kg/m³.
    let coefficient = 200.0 * (3600.0 * area / kv).powi(2);
    if !coefficient.is_normal() {
        let message =
            format!("`{key}` must be above 0 when the valve is fully open, and of a valve's size");
        return Err(Error::in_parameter(key, message));
    }
    Ok((area, coefficient))
}
