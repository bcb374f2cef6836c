//! A weir: rectangular, triangular or trapezoidal, free or drowned.

use kinepipe_plugin::{DeviceType, Error, Parameter, Parameters, Result, Table};

use super::law::{self, Law, Levels, share_of_full, villemonte};

pub(super) fn declare() -> DeviceType {
    let width = "the length of the crest; 0 for a V-notch";
    let lean = "how far each side leans out for each metre of height";
    let coefficient = "the discharge coefficient; a number, or a table against the head";
    let sides = "that of the leaning sides; `coefficient` if absent";
    let ends = "how many ends contract the nappe, each by a tenth of the head";
    let height =
        "from the crest to the top of the opening; needed for `opening`, which raises the crest";
    let roof = "whether water above that top runs as through an orifice; otherwise it adds nothing";
    let lateral = "whether it lies along the flow, and follows Engels' formula";
    let drowning =
        "the share of the free discharge against tailwater over head; Villemonte's if absent";
    let parameters = [
        Parameter::number("width", "m", width).at_least(0.0),
        Parameter::number("side_slope", "", lean).at_least(0.0).default(0.0),
        Parameter::curve("coefficient", "m", "", coefficient).at_least(0.0).default(0.62),
        Parameter::number("side_coefficient", "", sides).at_least(0.0).optional(),
        Parameter::number("contractions", "", ends).at_least(0.0).default(0.0),
        Parameter::number("height", "m", height).above(0.0).optional(),
        Parameter::flag("surcharges", roof).default(true),
        Parameter::flag("lateral", lateral).default(false),
        Parameter::curve("drowning", "", "", drowning).between(0.0, 1.0).optional(),
    ];
    let about = ["weir", "A weir, free or drowned: rectangular, triangular or trapezoidal."];
    law::declare(about, ["crest", "the elevation of the crest"], parameters, Weir::new)
}

struct Weir {
    width: f64,
    side_slope: f64,
    coefficient: Table,
    side_coefficient: Option<f64>,
    contractions: f64,
    height: Option<f64>,
    surcharges: bool,
    lateral: bool,
    drowning: Option<Table>,
}

impl Weir {
    fn new(parameters: &Parameters) -> Result<Self> {
        let weir = Self {
            width: parameters.number("width")?,
            side_slope: parameters.number("side_slope")?,
            coefficient: parameters.table("coefficient")?,
            side_coefficient: parameters.optional_number("side_coefficient")?,
            contractions: parameters.number("contractions")?,
            height: parameters.optional_number("height")?,
            surcharges: parameters.flag("surcharges")?,
            lateral: parameters.flag("lateral")?,
            drowning: parameters
                .has("drowning")
                .then(|| parameters.table("drowning"))
                .transpose()?,
        };
        if weir.width + weir.side_slope == 0.0 {
            let message = "the weir has no width; give it one, or a `side_slope`";
            return Err(Error::in_parameter("width", message));
        }
        let moves = parameters.table("opening")?.points().iter().any(|point| point[1] < 1.0);
        if moves && weir.height.is_none() {
            let message = "`opening` raises the crest by a share of `height`, so give that too";
            return Err(Error::in_parameter("opening", message));
        }
        Ok(weir)
    }

    /// The levels above the crest as `opening` has raised it, and the crest's length there.
    fn raised(&self, levels: Levels, opening: f64) -> (Levels, f64) {
        let rise = (1.0 - opening) * self.height.unwrap_or(0.0);
        let (upstream, downstream) = (levels.upstream - rise, levels.downstream - rise);
        (Levels { upstream, downstream, ..levels }, self.width + 2.0 * self.side_slope * rise)
    }
}

impl Law for Weir {
    fn discharge(&self, levels: Levels, opening: f64, gravity: f64) -> f64 {
        let (levels, width) = self.raised(levels, opening);
        if levels.upstream <= 0.0 {
            return 0.0;
        }
        let height = self.height.map_or(f64::INFINITY, |height| opening * height);
        let head = levels.upstream.min(height);
        // Francis' contraction holds for a long crest; it is stopped before the discharge would fall.
        let length = (width - 0.1 * self.contractions * head).max(0.4 * width);
        let engels = self.lateral && levels.forward;
        let (length, power) =
            if engels { (length.powf(0.83) * head.powf(0.17), 5.0 / 3.0) } else { (length, 1.5) };
        let (coefficient, layer) =
            (self.coefficient.at(head), head * (2.0 * gravity * head).sqrt());
        let middle = 2.0 / 3.0 * coefficient * length * layer;
        let sides = self.side_coefficient.unwrap_or(coefficient);
        let sides = 8.0 / 15.0 * sides * self.side_slope * head * layer;
        let drowned = || match &self.drowning {
            Some(shares) => (middle + sides) * shares.at(levels.downstream / levels.upstream),
            None => middle * villemonte(levels, power) + sides * villemonte(levels, 2.5),
        };
        if self.surcharges && middle + sides > 0.0 {
            (middle + sides) * share_of_full(levels, height, || drowned() / (middle + sides))
        } else {
            drowned()
        }
    }

    fn flap_area(&self, levels: Levels, opening: f64) -> Option<f64> {
        let (levels, width) = self.raised(levels, opening);
        let head = levels.upstream.clamp(0.0, self.height.map_or(f64::MAX, |it| opening * it));
        Some(head * (width + self.side_slope * head))
    }
}
