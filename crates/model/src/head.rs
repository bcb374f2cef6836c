use crate::real::{Real, polynomial};

/// A place in a pipe, with what turns its (A, Q) into head and entropy.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// S, the section's area, m².
    pub area: f64,
    /// Z + Φθ, m.
    pub level: f64,
    /// c, m/s.
    pub wave_speed: f64,
    /// g, m/s².
    pub gravity: f64,
}

impl Station {
    /// A place with this S, Z + Φθ, c and g.
    pub fn new(area: f64, level: f64, wave_speed: f64, gravity: f64) -> Self {
        Self { area, level, wave_speed, gravity }
    }

    /// Z̃ = Z + Φθ − (c²/g) ln S, m.
    #[inline]
    pub fn pseudo_altitude(&self) -> f64 {
        self.level - self.head_law().elastic_head * self.area.ln()
    }

    /// E = Q²/2A + c²A ln(A/S) + gA (Z + Φθ), the model's entropy: energy per metre over ρ₀.
    #[doc(hidden)]
    pub fn entropy(&self, compression: f64, discharge: f64) -> f64 {
        let wet_area = self.area * (1.0 + compression);
        self.gravity * wet_area * self.head_law().total_head(compression, discharge / wet_area)
    }

    /// The same terms, as kernels keep them.
    #[doc(hidden)]
    pub fn head_law(&self) -> HeadLaw<f64> {
        HeadLaw {
            inverse_area: self.area.recip(),
            elastic_head: self.wave_speed * self.wave_speed / self.gravity,
            level: self.level,
            inverse_gravity: self.gravity.recip(),
        }
    }
}

/// H = U²/2g + (c²/g) ln(A/S) + Z + Φθ, at one place or at several.
#[derive(Debug, Clone, Copy)]
pub struct HeadLaw<R> {
    /// 1/S.
    pub inverse_area: R,
    /// c²/g, m.
    pub elastic_head: R,
    /// Z + Φθ, m.
    pub level: R,
    /// 1/g.
    pub inverse_gravity: f64,
}

impl<R: Real> HeadLaw<R> {
    /// H, from `compression` = A/S − 1 and `velocity` = Q/A.
    #[inline(always)]
    pub fn total_head(&self, compression: R, velocity: R) -> R {
        let rest = (velocity * (0.5 * self.inverse_gravity)).mul_add(velocity, self.level);
        self.elastic_head.mul_add(compression.ln_1p(), rest)
    }

    /// The A/S − 1 at which `discharge` has this total head, on the subsonic branch.
    #[inline(always)]
    pub fn compression(&self, total_head: R, discharge: R) -> R {
        // With the water at rest, A/S would be 1 + still. The flow scales that by a factor r,
        // where ln r = −k/2r² and k is the square of the Mach number in that still section.
        let (one, softness) = (discharge.splat(1.0), discharge.splat(1.0) / self.elastic_head);
        let still = ((total_head - self.level) * softness).exp_m1();
        let velocity = discharge * self.inverse_area / (still + 1.0);
        let k = velocity * velocity * softness * self.inverse_gravity;
        // Lambert's series gives r − 1 to rounding below Mach 0.02; Newton's method does the rest.
        let mut shrink = k * polynomial(k, [-0.5, -0.375, -25.0 / 48.0, -343.0 / 384.0]);
        let slow = k.splat(4e-4);
        if slow.any_below(k) {
            for _ in 0..6 {
                let kinetic = k / ((shrink + 1.0) * (shrink + 1.0));
                let change = (shrink.ln_1p() + kinetic * 0.5) / (one - kinetic).max(k.splat(0.1));
                shrink = slow.if_below(k, shrink - (shrink + 1.0) * change, shrink);
            }
        }
        shrink.mul_add(still + 1.0, still)
    }
}

#[cfg(test)]
mod tests {
    use super::Station;

    const STATION: Station = Station { area: 2.0, level: 75.0, wave_speed: 300.0, gravity: 9.81 };

    #[test]
    fn compression_undoes_total_head() {
        for discharge in [0.0, -10.0, 120.0, 300.0] {
            let compression = STATION.head_law().compression(400.0, discharge);
            let velocity = discharge / (2.0 * (1.0 + compression));
            let head = velocity * velocity / 19.62 + 9e4 / 9.81 * compression.ln_1p() + 75.0;
            assert!((head - 400.0).abs() < 1e-10, "{head}");
            assert!((STATION.head_law().total_head(compression, velocity) - 400.0).abs() < 1e-10);
        }
    }

    #[test]
    fn the_papers_two_forms_of_the_entropy_agree() {
        let (wet_area, discharge): (f64, f64) = (2.02, 7.0);
        let compact = discharge * discharge / (2.0 * wet_area)
            + 9e4 * wet_area * wet_area.ln()
            + 9.81 * wet_area * STATION.pseudo_altitude();
        assert!((STATION.entropy(0.01, discharge) / compact - 1.0).abs() < 1e-12);
    }
}
