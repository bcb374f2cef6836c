//! `[XSECTIONS]`: each of SWMM's shapes as widths and wetted perimeters against depth.

mod standard;
mod transects;

use std::f64::consts::PI;

use kinepipe_io::import::Layer;
use kinepipe_io::words::Line;
pub(crate) use transects::{Transect, transects};

use crate::tables::{Named, Tables};
use crate::{FOOT, GRAVITY, Points, Read};

/// How many straight pieces stand for a curved wall.
const PIECES: u32 = 48;

#[rustfmt::skip]
const KINDS: [&str; 26] = [
    "DUMMY", "CIRCULAR", "FILLED_CIRCULAR", "RECT_CLOSED", "RECT_OPEN", "TRAPEZOIDAL", "TRIANGULAR",
    "PARABOLIC", "POWER", "RECT_TRIANGULAR", "RECT_ROUND", "MODBASKETHANDLE", "HORIZ_ELLIPSE",
    "VERT_ELLIPSE", "ARCH", "EGG", "HORSESHOE", "GOTHIC", "CATENARY", "SEMIELLIPTICAL", "BASKETHANDLE",
    "SEMICIRCULAR", "IRREGULAR", "CUSTOM", "FORCE_MAIN", "STREET",
];

pub(crate) struct Shape<'a> {
    pub line: Line<'a>,
    /// As SWMM spells it.
    pub kind: &'static str,
    pub height: f64,
    /// The second, third and fourth sizes, as the file gives them.
    pub sizes: [f64; 3],
    /// How far the floor lies above the link's invert.
    pub sediment: f64,
    pub barrels: f64,
    /// Of one barrel.
    pub outline: Outline,
    /// A transect's Manning's n, and the factor by which its channel is longer than its valley.
    pub channel: Option<[f64; 2]>,
}

/// Depth, width and wetted perimeter, from the floor up. The last perimeter takes in any roof.
#[derive(Clone, Default)]
pub(crate) struct Outline {
    pub rows: Vec<[f64; 3]>,
    pub open: bool,
}

impl Outline {
    fn symmetric(widths: impl IntoIterator<Item = [f64; 2]>, open: bool) -> Self {
        let mut rows: Vec<[f64; 3]> = Vec::new();
        for [depth, width] in widths {
            let wall =
                |last: &[f64; 3]| last[2] + 2.0 * (depth - last[0]).hypot((width - last[1]) / 2.0);
            rows.push([depth, width, rows.last().map_or(width, wall)]);
        }
        if let Some(&[depth, width, perimeter]) = rows.last().filter(|top| !open && top[1] > 0.0) {
            // The roof is wetted within the last hair of the height.
            let hair = 1e-6 * depth;
            rows.push([depth + hair, width, perimeter + width]);
        }
        Self { rows, open }
    }

    /// With the widths that `width` gives from the floor to `height`, closer together at both.
    fn curved(height: f64, open: bool, width: impl Fn(f64) -> f64) -> Self {
        Self::symmetric(depths(0.0, height).map(|depth| [depth, width(depth)]), open)
    }

    /// Stretched to have this area and hydraulic radius when full, which are what SWMM routes with.
    fn fitted(
        shares: impl IntoIterator<Item = [f64; 2]> + Clone,
        height: f64,
        [area, radius]: [f64; 2],
    ) -> Self {
        let stretched = |width: f64| {
            Self::symmetric(shares.clone().into_iter().map(|[y, w]| [y * height, w * width]), false)
        };
        let full = |outline: &Self| outline.areas().last().unwrap_or([1.0; 3]);
        let mut outline = stretched(area / full(&stretched(1.0))[1]);
        let factor = area / radius / full(&outline)[2];
        outline.rows.iter_mut().for_each(|row| row[2] *= factor);
        outline
    }

    /// The depth, the area below it and its wetted perimeter, at each row above the floor.
    pub fn areas(&self) -> impl Iterator<Item = [f64; 3]> {
        self.rows.windows(2).scan(0.0, |area, pair| {
            *area += (pair[1][0] - pair[0][0]) * (pair[0][1] + pair[1][1]) / 2.0;
            Some([pair[1][0], *area, pair[1][2]])
        })
    }

    /// The depth, the area and the critical discharge, between the rows of [`Self::finely`].
    pub fn critical_flow(&self) -> Vec<[f64; 3]> {
        let rows = self.finely();
        let layers = rows.windows(2).filter(|pair| pair[1][1] > pair[0][1]);
        let critical = |pair: &[[f64; 3]]| {
            let [depth, area] = [0, 1].map(|column| (pair[0][column] + pair[1][column]) / 2.0);
            let width = (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
            [depth, area, area * (GRAVITY * area / width).sqrt()]
        };
        layers.map(critical).collect()
    }

    /// As [`Self::areas`], at many depths, however few corners it has.
    pub fn finely(&self) -> Vec<[f64; 3]> {
        let parts = if self.rows.len() < 10 { PIECES } else { 1 };
        let rows = self.rows.windows(2).flat_map(|pair| {
            let shares = (1..=parts).map(move |part| (f64::from(part) / f64::from(parts)).powi(2));
            shares.map(|share| {
                [0, 1, 2]
                    .map(|column| pair[0][column] + share * (pair[1][column] - pair[0][column]))
            })
        });
        let rows = self.rows.first().copied().into_iter().chain(rows).collect();
        Self { rows, open: self.open }.areas().filter(|row| row[1] > 0.0).collect()
    }
}

fn depths(low: f64, high: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=PIECES).map(move |piece| {
        low + (high - low) * (1.0 - (PI * f64::from(piece) / f64::from(PIECES)).cos()) / 2.0
    })
}

/// The width of a circle at a depth.
fn chord(diameter: f64, depth: f64) -> f64 {
    2.0 * (depth * (diameter - depth)).max(0.0).sqrt()
}

pub(crate) fn read<'a>(
    line: &Line<'a>,
    is_conduit: bool,
    unit: f64,
    tables: &Tables,
    transects: &Named<Transect>,
) -> Read<Shape<'a>> {
    let kind = line.keyword(1, "a shape", &KINDS.map(|kind| (kind, kind)))?;
    let mut shape = Shape {
        line: line.clone(),
        kind,
        height: 0.0,
        sizes: [0.0; 3],
        sediment: 0.0,
        barrels: 1.0,
        outline: Outline::default(),
        channel: None,
    };
    match kind {
        "STREET" => {
            let remedy = "give its cross-section as a transect, or take the street out";
            return Err(line.error(1, "a street's section is not modelled").with_remedy(remedy));
        }
        "DUMMY" => return Ok(shape),
        "IRREGULAR" => {
            let transect = transects.find(line, 2)?;
            (shape.outline, shape.channel) = (transect.outline.clone(), Some(transect.channel));
        }
        "CUSTOM" => {
            let height = line.positive(2, "the height")? * unit;
            shape.outline = custom(tables.curve(line, 3, [height; 2])?, height, line)?;
        }
        _ => {
            shape.height = line.positive(2, "the height")? * unit;
            for (index, size) in (3..).zip(&mut shape.sizes) {
                *size = line.or(0.0, Line::not_negative, index, "the size")?;
            }
            shape.outline = shape.drawn(unit)?;
            shape.sediment = if kind == "FILLED_CIRCULAR" { shape.sizes[0] * unit } else { 0.0 };
        }
    }
    if !shape.outline.areas().last().is_some_and(|full| full[1].is_normal() && full[1] > 0.0) {
        return Err(line.error(1, "this section has no area").with_remedy("check its sizes"));
    }
    if !matches!(kind, "CIRCULAR" | "FORCE_MAIN" | "RECT_CLOSED" | "EGG" | "HORSESHOE") {
        shape.height = shape.outline.rows.last().map_or(0.0, |top| top[0]);
    }
    if is_conduit && kind != "IRREGULAR" {
        shape.barrels = line.or(1.0, Line::positive, 6, "the number of barrels")?.floor().max(1.0);
    }
    Ok(shape)
}

fn custom(mut widths: Points, height: f64, line: &Line) -> Read<Outline> {
    if widths[0][0] < 0.0 || widths[0][0] >= height || widths.iter().any(|point| point[1] < 0.0) {
        let remedy = "give depths from 0 to 1 and widths of 0 or more, both over the height";
        return Err(line.error(3, "this curve is no shape").with_remedy(remedy));
    }
    if widths[0][0] > 0.0 {
        widths.insert(0, [0.0; 2]);
    }
    widths.truncate(widths.partition_point(|point| point[0] < height) + 1);
    let last = widths.len() - 1;
    if widths[last][0] < height {
        widths.push([height, 0.0]);
    }
    widths[last][0] = widths[last][0].min(height);
    Ok(Outline::symmetric(widths, false))
}

impl Shape<'_> {
    fn drawn(&self, unit: f64) -> Read<Outline> {
        let (height, [width, third, fourth]) = (self.height, self.sizes);
        let width = width * unit;
        let wrong = |index, what: &str| {
            Err(self
                .line
                .error(index, format!("{what} does not fit this shape"))
                .with_remedy("check its sizes"))
        };
        let tabulated = |shares: &[f64], height: f64, full: [f64; 2]| {
            let step = 1.0 / (shares.len() - 1) as f64;
            Outline::fitted(
                shares.iter().enumerate().map(|(row, &share)| [row as f64 * step, share]),
                height,
                full,
            )
        };
        let similar = |shares: &[f64], area: f64, radius: f64| {
            tabulated(shares, height, [area * height * height, radius * height])
        };
        let straight = |floor: f64, top: f64, walls: f64| Outline {
            rows: vec![[0.0, floor, floor], [height, top, floor + walls * height]],
            open: true,
        };
        Ok(match self.kind {
            "CIRCULAR" | "FORCE_MAIN" => {
                Outline::curved(height, false, |depth| chord(height, depth))
            }
            "FILLED_CIRCULAR" if width >= height => return wrong(3, "the sediment's depth"),
            "FILLED_CIRCULAR" => {
                Outline::curved(height - width, false, |depth| chord(height, depth + width))
            }
            "RECT_CLOSED" => Outline::symmetric([[0.0, width], [height, width]], false),
            "RECT_OPEN" => straight(width, width, 2.0 - third.min(2.0)),
            "TRAPEZOIDAL" => straight(
                width,
                width + (third + fourth) * height,
                third.hypot(1.0) + fourth.hypot(1.0),
            ),
            "TRIANGULAR" => Outline::symmetric([[0.0, 0.0], [height, width]], true),
            "PARABOLIC" => Outline::curved(height, true, |depth| width * (depth / height).sqrt()),
            "POWER" if third <= 0.0 => return wrong(4, "the exponent"),
            "POWER" => {
                Outline::curved(height, true, |depth| width * (depth / height).powf(1.0 / third))
            }
            "RECT_TRIANGULAR" if third * unit > height => return wrong(4, "the triangle's height"),
            "RECT_TRIANGULAR" => {
                Outline::symmetric([[0.0, 0.0], [third * unit, width], [height, width]], false)
            }
            "RECT_ROUND" | "MODBASKETHANDLE" => {
                let diameter = (2.0 * third * unit).max(width);
                let rise = (diameter - (diameter * diameter - width * width).sqrt()) / 2.0;
                if rise > height {
                    return wrong(4, "the radius");
                }
                let arc = depths(0.0, rise).map(|depth| [depth, chord(diameter, depth)]);
                let mut widths: Points = arc.chain([[height, width]]).collect();
                if self.kind == "MODBASKETHANDLE" {
                    widths =
                        widths.iter().rev().map(|point| [height - point[0], point[1]]).collect();
                }
                Outline::symmetric(widths, false)
            }
            "EGG" => Outline::curved(height, false, |depth| height * egg(depth / height)),
            "HORSESHOE" => {
                Outline::curved(height, false, |depth| height * horseshoe(depth / height))
            }
            "GOTHIC" => similar(standard::GOTHIC, 0.6554, 0.2269),
            "CATENARY" => similar(standard::CATENARY, 0.70277, 0.23172),
            "SEMIELLIPTICAL" => similar(standard::SEMI_ELLIPSE, 0.785, 0.242),
            "BASKETHANDLE" => similar(standard::BASKET_HANDLE, 0.7862, 0.2464),
            "SEMICIRCULAR" => similar(standard::SEMICIRCLE, 1.2697, 0.2946),
            kind => {
                let code = if width == 0.0 { self.line.number(2, "the size code")? } else { third };
                let sizes = if kind == "ARCH" { standard::ARCHES } else { standard::ELLIPSES };
                let minor = if kind == "VERT_ELLIPSE" { width } else { height };
                let (height, full) = match sizes.get((code as usize).wrapping_sub(1)) {
                    Some(size) => (
                        size[usize::from(kind == "VERT_ELLIPSE")] * FOOT / 12.0,
                        [size[2] * FOOT * FOOT, size[3] * FOOT],
                    ),
                    None if code > 0.0 => {
                        return wrong(if width == 0.0 { 2 } else { 4 }, "the size code");
                    }
                    None if kind == "ARCH" => (height, [0.7879 * height * width, 0.2991 * height]),
                    None => (height, [1.2692 * minor * minor, 0.3061 * minor]),
                };
                match kind {
                    "ARCH" => tabulated(standard::ARCH, height, full),
                    _ => Outline::fitted(
                        depths(0.0, 1.0).map(|depth| [depth, chord(1.0, depth)]),
                        height,
                        full,
                    ),
                }
            }
        })
    }

    /// Gives a pipe this section. Its barrels become one, with their joint width and perimeter.
    pub fn write(&self, unit: f64, mut section: Layer, pipe: &mut Layer) {
        match self.kind {
            "CIRCULAR" | "FORCE_MAIN" if self.barrels == 1.0 => {
                pipe.set("diameter", self.height);
                return;
            }
            "RECT_CLOSED" if self.barrels == 1.0 => section
                .set("shape", "rectangle")
                .set("width", self.sizes[0] * unit)
                .set("height", self.height),
            "EGG" if self.barrels == 1.0 => section.set("shape", "egg").set("height", self.height),
            "HORSESHOE" if self.barrels == 1.0 => {
                section.set("shape", "horseshoe").set("height", self.height)
            }
            _ => {
                let column = |column: usize| -> Points {
                    self.outline
                        .rows
                        .iter()
                        .map(|row| [row[0], row[column] * self.barrels])
                        .collect()
                };
                section
                    .set("shape", "tabulated")
                    .set("widths", column(1))
                    .set("perimeters", column(2));
                section.set_if(self.outline.open, "open", true)
            }
        };
        pipe.set("section", section);
    }
}

/// The width of the standard egg of unit height.
fn egg(depth: f64) -> f64 {
    match depth {
        ..0.066_667 => chord(1.0 / 3.0, depth),
        ..0.666_667 => chord(2.0, depth + 1.0 / 3.0) - 4.0 / 3.0,
        _ => chord(2.0 / 3.0, 1.0 - depth),
    }
}

/// The width of the standard horseshoe of unit height.
fn horseshoe(depth: f64) -> f64 {
    match depth {
        ..0.088_562 => chord(2.0, depth),
        ..0.5 => chord(2.0, depth + 0.5) - 1.0,
        _ => chord(1.0, depth),
    }
}
