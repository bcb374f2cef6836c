use std::f64::consts::PI;

use kinepipe_kinetic_scheme::reflection::Equilibrium;
use kinepipe_model::Station;

use crate::integrate;

const A: f64 = 2.1;
const Q: f64 = 90.0;
const C: f64 = 300.0;

fn over_all_speeds(integrand: impl Fn(f64) -> f64) -> f64 {
    integrate(Q / A - 10.0 * C, Q / A + 10.0 * C, integrand)
}

#[test]
fn both_equilibria_have_the_moments_a_q_and_the_momentum_flux() {
    for (equilibrium, reach) in
        [(Equilibrium::Gaussian, 10.0), (Equilibrium::Uniform, 3.0_f64.sqrt())]
    {
        for (power, exact) in [(0, A), (1, Q), (2, Q * Q / A + C * C * A)] {
            let moment = integrate(Q / A - reach * C, Q / A + reach * C, |speed| {
                speed.powi(power) * equilibrium.density(A, Q, C, speed)
            });
            assert!((moment / exact - 1.0).abs() < 1e-9, "{equilibrium:?}, moment {power}");
        }
    }
    assert_eq!(Equilibrium::Uniform.shape(1.74), 0.0);
}

#[test]
fn the_gaussian_has_the_least_energy_and_that_is_the_models_entropy() {
    let station = Station::new(2.0, 40.0, C, 9.81);
    let energy = |density: &dyn Fn(f64) -> f64| {
        over_all_speeds(|speed| match density(speed) {
            0.0 => 0.0,
            f => {
                f * (speed * speed / 2.0
                    + C * C * (f * C * (2.0 * PI).sqrt()).ln()
                    + 9.81 * station.pseudo_altitude())
            }
        })
    };
    let least = energy(&|speed| Equilibrium::Gaussian.density(A, Q, C, speed));
    assert!((least / station.entropy(A / 2.0 - 1.0, Q) - 1.0).abs() < 1e-9);

    // Rivals with the same A and Q: the uniform one, colder and hotter ones, and a skewed one.
    assert!(energy(&|speed| Equilibrium::Uniform.density(A, Q, C, speed)) > least);
    for spread in [0.7, 0.98, 1.02, 1.4] {
        assert!(energy(&|speed| Equilibrium::Gaussian.density(A, Q, spread * C, speed)) > least);
    }
    let skewed = |speed| {
        let part = |share: f64, drift: f64| {
            Equilibrium::Gaussian.density(share * A, share * (Q + drift * A), C, speed)
        };
        part(0.25, 90.0) + part(0.75, -30.0)
    };
    assert!(energy(&skewed) > least);
}

/// Still water needs w χ + χ′ = 0, which is why the published scheme drifts.
#[test]
fn only_the_gaussian_solves_the_still_water_equation() {
    let residual = |chi: Equilibrium, w: f64| {
        w * chi.shape(w) + (chi.shape(w + 1e-6) - chi.shape(w - 1e-6)) / 2e-6
    };
    for w in [-1.5, 0.4, 1.0] {
        assert!(residual(Equilibrium::Gaussian, w).abs() < 1e-9);
        assert!(residual(Equilibrium::Uniform, w).abs() > 0.1);
    }
}
