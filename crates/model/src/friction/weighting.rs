//! Weighting functions of unsteady friction, as sums of exponentials W(τ) = Σ m exp(−n τ).
//!
//! τ = 4νt / D². Each function is a Laplace integral over rates. The trapezoidal rule in the
//! logarithm of the rate turns that into a sum, with a relative error near 3 exp(−π² / spacing)
//! at every τ, so the same terms serve any time step.

use std::f64::consts::PI;

/// The step in the logarithm of the rate: an error of 0.4 %.
const SPACING: f64 = 1.5;
/// The modes of laminar flow that are kept one by one.
const MODES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Weighting {
    /// Zielke's, for laminar flow: Σ exp(−j² τ) over the zeros j of the Bessel function J₂.
    Laminar,
    /// Vardy and Brown's, for a smooth pipe: exp(−B τ) / 2√(πτ), with this B.
    Turbulent(f64),
    /// Theirs for a fully rough pipe: A exp(−B τ) / √τ, with this A and B.
    Rough(f64, f64),
}

impl Weighting {
    /// Vardy and Brown's at a Reynolds number and a roughness over the bore, or Zielke's if laminar.
    pub(super) fn at(reynolds: f64, relative_roughness: f64) -> Self {
        if reynolds < 2000.0 {
            return Self::Laminar;
        }
        let reynolds = reynolds.min(1e8);
        let smooth = reynolds.powf((15.29 / reynolds.powf(0.0567)).log10()) / 12.86;
        let rough = 0.352 * reynolds * relative_roughness.powf(0.41);
        // B grows with the eddy viscosity, so the larger tells which of the two walls governs.
        if rough > smooth && relative_roughness >= 1e-6 {
            Self::Rough(0.0103 * reynolds.sqrt() * relative_roughness.powf(0.39), rough)
        } else {
            Self::Turbulent(smooth)
        }
    }

    /// Each term's weight m and rate n, slowest first, until the rest is lost in rounding.
    pub(super) fn terms(self) -> impl Iterator<Item = [f64; 2]> {
        // The continuum is ∫ exp(−(shift + u) τ) du / 2π√(offset + u) over u > 0. For Zielke's it
        // stands for the higher zeros, which lie π apart: j² ≈ ((k + ¾) π)² − 15/4.
        let (modes, offset, shift) = match self {
            Self::Laminar => {
                let edge = ((MODES as f64 + 1.25) * PI).powi(2);
                (MODES, edge, edge - 3.75)
            }
            Self::Turbulent(decay) | Self::Rough(_, decay) => (0, 0.0, decay),
        };
        let scale = if let Self::Rough(factor, _) = self { 2.0 * PI.sqrt() * factor } else { 1.0 };
        let node = move |index: i32| {
            let excess = 0.5 * shift * (SPACING * f64::from(index)).exp();
            [scale * SPACING * excess / (2.0 * PI * (offset + excess).sqrt()), shift + excess]
        };
        // The nodes below the first decay alike, so one term at their mean rate stands for all.
        let [weight, moment] = (-20..0)
            .map(node)
            .fold([0.0; 2], |[weight, moment], [m, n]| [weight + m, moment + m * n]);
        let modes = (1..=modes).map(|index| [1.0, bessel_zero(index).powi(2)]);
        modes.chain([[weight, moment / weight]]).chain((0..44).map(node))
    }
}

/// A zero of J₂, by McMahon's expansion.
fn bessel_zero(index: usize) -> f64 {
    let phase = (index as f64 + 0.75) * PI;
    let small = 1.0 / (8.0 * phase);
    phase - 15.0 * small - 1620.0 * small.powi(3) - 298_080.0 * small.powi(5)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(weighting: Weighting, time: f64) -> f64 {
        weighting.terms().map(|[weight, rate]| weight * (-rate * time).exp()).sum()
    }

    fn times(last: f64) -> impl Iterator<Item = f64> {
        (0..150).map(move |index| last * 0.85_f64.powi(index))
    }

    #[test]
    fn the_laminar_sum_is_zielkes_series() {
        let series = [0.282095, -1.25, 1.057855, 0.9375, 0.396696, -0.351563];
        for time in times(0.02) {
            let exact =
                series.iter().rfold(0.0, |sum, term| sum * time.sqrt() + term) / time.sqrt();
            assert!((sum(Weighting::Laminar, time) / exact - 1.0).abs() < 0.006, "{time}");
        }
        assert!((sum(Weighting::Laminar, 0.2) / (-26.3746_f64 * 0.2).exp() - 1.0).abs() < 0.002);
    }

    #[test]
    fn slow_laminar_flow_has_a_third_more_inertia() {
        let integral: f64 = Weighting::Laminar.terms().map(|[weight, rate]| weight / rate).sum();
        assert!((4.0 * integral - 1.0 / 3.0).abs() < 1e-3);
    }

    #[test]
    fn a_rough_wall_has_its_own_function_once_it_governs() {
        // At Re = 1e6 and a relative roughness of 0.001, A = 0.6964 and B = 20727.
        for time in times(1e-4) {
            let exact = 0.6964 * (-20727.0 * time).exp() / time.sqrt();
            assert!((sum(Weighting::at(1e6, 1e-3), time) / exact - 1.0).abs() < 0.008);
        }
        assert_eq!(Weighting::at(1e4, 1e-4), Weighting::at(1e4, 0.0));
    }

    #[test]
    fn the_turbulent_sum_is_vardy_and_browns_function() {
        for decay in [200.0, 1e3, 3e4] {
            for time in times(3.0 / decay) {
                let exact = (-decay * time).exp() / (2.0 * (PI * time).sqrt());
                assert!((sum(Weighting::Turbulent(decay), time) / exact - 1.0).abs() < 0.008);
            }
        }
    }
}
