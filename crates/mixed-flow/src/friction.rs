//! A pipe's steady friction law at the depths that it runs at.

use kinepipe_kinetic_scheme::Line;
use kinepipe_model::guarded;
use kinepipe_plugin::{Cells, Error, FrictionLaw, Result};

/// A law is asked at this speed at least, m/s, and this hydraulic diameter, m.
const SLOWEST: f64 = 1e-3;
const THINNEST: f64 = 1e-4;

pub(crate) struct Friction {
    law: Option<Box<dyn FrictionLaw>>,
    /// The minor loss, as k in the slope k u |u|.
    minor: f64,
    /// No law holds for a film that is thinner than the wall is rough.
    least_diameter: f64,
}

/// The columns that a law is shown. All pipes use the same ones in turn.
pub(crate) struct Batch([Vec<f64>; 7]);

/// The flow at one place, for its friction.
pub(crate) struct Site {
    pub velocity: f64,
    pub area: f64,
    pub perimeter: f64,
    pub wave_speed: f64,
}

impl Batch {
    pub fn new(most: usize) -> Self {
        Self(std::array::from_fn(|_| vec![0.0; most]))
    }
}

impl Friction {
    pub fn new(line: &Line) -> Result<Self> {
        let steady = line.conduit.friction.first();
        let roughness = steady.and_then(|law| law.parameters.number("roughness").ok());
        Ok(Self {
            law: steady.map(|law| guarded(|| law.create())).transpose()?,
            minor: line.conduit.minor_loss / (2.0 * line.fluid.gravity * line.length()),
            least_diameter: THINNEST.max(2.0 * roughness.unwrap_or(0.0)),
        })
    }

    /// k in the slope k u |u|, at each site.
    pub fn resistances<'b>(
        &self,
        line: &Line,
        sites: impl Iterator<Item = Site>,
        Batch([velocity, gradient, area, diameter, wave_speed, slope, derivative]): &'b mut Batch,
    ) -> Result<&'b [f64]> {
        let mut count = 0;
        for site in sites {
            velocity[count] = site.velocity.abs().max(SLOWEST);
            diameter[count] = (4.0 * site.area / site.perimeter).max(self.least_diameter);
            area[count] = site.area.max(THINNEST * THINNEST);
            (wave_speed[count], slope[count]) = (site.wave_speed, 0.0);
            count += 1;
        }
        let (velocity, slope) = (&velocity[..count], &mut slope[..count]);
        if let Some(law) = &self.law {
            let [gradient, area, diameter, wave_speed] =
                [gradient, area, diameter, wave_speed].map(|column| &column[..count]);
            let cells = Cells::new(line.fluid, velocity, gradient, area, diameter, wave_speed);
            guarded(|| law.evaluate(&cells, slope, &mut derivative[..count]))?;
        }
        for (index, (slope, velocity)) in slope.iter_mut().zip(velocity).enumerate() {
            if !(0.0..f64::INFINITY).contains(slope) {
                return Err(Error::new(format!(
                    "it gave a slope of {slope} at {velocity:.6} m/s and a hydraulic diameter of {:.6} m",
                    diameter[index]
                )));
            }
            *slope = *slope / (velocity * velocity) + self.minor;
        }
        Ok(slope)
    }
}
