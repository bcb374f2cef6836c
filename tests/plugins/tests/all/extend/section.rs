//! A section of our own: the ring between a casing and the pipe inside it.

use std::f64::consts::PI;

use kinepipe::geometry::{CrossSection, Section, SectionType};
use kinepipe::plugin::{self, Parameter};
use kinepipe::{Engine, Error, RunOptions};
use kinepipe_testkit::{assert_snapshot, digest};

use super::{line, rise};

#[derive(Debug)]
struct Annulus {
    outer: f64,
    inner: f64,
}

impl Section for Annulus {
    fn at(&self, _x: f64) -> CrossSection {
        let area = PI / 4.0 * (self.outer.powi(2) - self.inner.powi(2));
        CrossSection::new(area, PI * (self.outer + self.inner), 0.0)
    }

    fn knots(&self) -> Vec<f64> {
        Vec::new()
    }
}

fn annulus() -> SectionType {
    SectionType::new("annulus", |given| {
        let (outer, inner) = (given.number("outer")?, given.number("inner")?);
        if inner >= outer {
            return Err(plugin::Error::in_parameter("inner", "make it smaller than `outer`"));
        }
        Ok(Annulus { outer, inner })
    })
    .parameter(Parameter::number("outer", "m", "the casing's bore").above(0.0))
    .parameter(Parameter::number("inner", "m", "the inner pipe's diameter").above(0.0))
}

#[test]
fn its_area_sets_the_surge_and_its_gap_the_friction() -> Result<(), Error> {
    let (mut engine, mut case) = (Engine::new(), line());
    engine.add_section(annulus())?;
    case.set("pipe.main.section", "{ shape = 'annulus', outer = '500 mm', inner = '300 mm' }")?;
    let results = engine.run(&case, &RunOptions::new())?;
    let velocity = 0.1 / (PI * 0.04);
    assert!((rise(&results, 1.0) - 1000.0 * velocity / 9.81).abs() < 1e-6);
    assert_snapshot!(digest(&results));

    case.set("pipe.main.friction", "{ law = 'darcy', factor = 0.02 }")?;
    let loss = 0.02 * 1000.0 / 0.2 * velocity * velocity / (2.0 * 9.81);
    assert!((rise(&engine.run(&case, &RunOptions::new())?, 0.0) + loss).abs() < 1e-6);

    case.set("pipe.main.section.inner", "0.6")?;
    assert!(engine.run(&case, &RunOptions::new()).unwrap_err().to_string().contains("smaller"));
    Ok(())
}
