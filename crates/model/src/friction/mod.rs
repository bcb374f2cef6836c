//! The built-in friction laws.

mod brunone;
mod convolution;
pub(crate) mod darcy_weisbach;
mod power_laws;
mod weighting;

pub use darcy_weisbach::poiseuille_number;
use kinepipe_plugin::FrictionType;

/// Every built-in law.
pub fn built_in() -> Vec<FrictionType> {
    vec![
        power_laws::none(),
        power_laws::manning_strickler(),
        power_laws::darcy(),
        power_laws::hazen_williams(),
        darcy_weisbach::declare(),
        brunone::declare(),
        convolution::zielke(),
        convolution::vardy_brown(),
    ]
}
