//! Any outlet whose discharge is known against the head on it.

use kinepipe_plugin::{DeviceType, Error, Parameter, Parameters, Result, Table};

use super::law::{self, Law, Levels};

/// The head over which a curve that starts with a discharge is led up from none, m.
const FIRST_HEAD: f64 = 1e-3;

pub(super) fn declare() -> DeviceType {
    let drowns = "whether the head is taken above the tailwater, once that is over the sill";
    let parameters = [
        Parameter::curve("curve", "m", "m3/s", "discharge against the head above the sill")
            .at_least(0.0),
        Parameter::flag("drowns", drowns).default(true),
    ];
    let about = ["rating", "An outlet with a rating curve, such as a vortex throttle."];
    law::declare(about, ["sill", "the elevation at which it runs dry"], parameters, Rating::new)
}

struct Rating {
    curve: Table,
    drowns: bool,
}

impl Rating {
    fn new(parameters: &Parameters) -> Result<Self> {
        let curve = parameters.table("curve")?;
        if curve.points()[0][0] < 0.0 {
            return Err(Error::in_parameter(
                "curve",
                "the heads are above the sill, so start at 0",
            ));
        }
        Ok(Self { curve, drowns: parameters.flag("drowns")? })
    }
}

impl Law for Rating {
    fn discharge(&self, levels: Levels, opening: f64, _gravity: f64) -> f64 {
        let head = levels.upstream - if self.drowns { levels.downstream.max(0.0) } else { 0.0 };
        opening * self.curve.at(head.max(FIRST_HEAD)) * (head / FIRST_HEAD).min(1.0)
    }
}
