//! The numbers behind a page's figures, thinned to a bounded size without losing an extreme.

mod charts;
mod layer;
mod network;
mod packed;
mod scenarios;

use std::collections::BTreeMap;

use kinepipe_results::{Frame, Layout, Leg, Profile};
use serde::Serialize;

pub(crate) use charts::{
    Chart, Line, SAMPLES, Section, charts_of_run, describe, outline, side, unit_of,
};
pub(crate) use layer::Layer;
pub(crate) use network::Index;
use network::Network;
use packed::{Floats, Indices};
pub(crate) use scenarios::Scenarios;

use crate::content::Voice;

/// What `assets/data.js` reads.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Data<'a> {
    specific_weight: f64,
    vapour_head: f64,
    units: BTreeMap<String, [(String, f64, Option<usize>); 2]>,
    network: Network<'a>,
    pub routes: Vec<Route<'a>>,
    pub layers: Vec<Layer>,
    pub charts: Vec<Chart>,
    pub scenarios: Option<Scenarios<'a>>,
    #[serde(skip)]
    pub rated: bool,
}

#[derive(Serialize)]
pub(crate) struct Route<'a> {
    pub name: &'a str,
    legs: &'a [Leg],
    wave: Option<Wave>,
}

#[derive(Serialize)]
struct Wave {
    time: Floats,
    distance: Floats,
    /// Frame after frame.
    head: Floats,
    water: Option<Water>,
}

/// The pipes of a route on which some may run part full, and what is in them frame after frame.
#[derive(Serialize)]
struct Water {
    floor: Floats,
    crown: Floats,
    open: Indices,
    level: Floats,
    /// The depth over the section's height.
    filled: Floats,
    air: Floats,
}

impl Water {
    fn of(profile: &Profile) -> Option<Self> {
        let (sections, frames) = (&profile.sections, &profile.frames);
        let is_whole = |frame: &Frame| frame.depths_m.len() == sections.len();
        let all =
            |read: fn(&Frame) -> &[f32]| frames.iter().flat_map(read).map(|&it| f64::from(it));
        let filled =
            all(|frame| &frame.depths_m).zip(sections.iter().cycle()).map(|(depth, section)| {
                let share = depth / section.height_m;
                // A negative depth marks a pipe that is always full.
                if depth < 0.0 || !section.open && share > 1.0 - 1e-6 { 1.0 } else { share }
            });
        (!sections.is_empty() && frames.iter().all(is_whole)).then(|| Self {
            floor: sections.iter().map(|section| section.floor_m).collect(),
            crown: sections.iter().map(|section| section.crown_m).collect(),
            open: sections.iter().map(|section| usize::from(section.open)).collect(),
            level: all(|frame| &frame.levels_m).collect(),
            filled: filled.collect(),
            air: all(|frame| &frame.air_pressure_heads_m).collect(),
        })
    }
}

impl<'a> Data<'a> {
    /// The network and its routes, with nothing drawn on them yet.
    pub(crate) fn new(layout: &'a Layout, profiles: &'a [Profile]) -> Self {
        let route = |profile: &'a Profile| {
            let frames = &profile.frames;
            let wave = (frames.len() > 1).then(|| Wave {
                time: frames.iter().map(|frame| frame.time_s).collect(),
                distance: profile.chainages_m.iter().copied().collect(),
                head: frames.iter().flat_map(|frame| &frame.heads_m).map(|&h| h.into()).collect(),
                water: Water::of(profile),
            });
            Route { name: &profile.name, legs: &profile.legs, wave }
        };
        Self {
            specific_weight: layout.fluid.density_kg_m3 * layout.fluid.gravity_m_s2,
            vapour_head: layout.fluid.vapour_head_m,
            units: BTreeMap::new(),
            network: Network::new(layout),
            routes: profiles.iter().filter(|profile| !profile.legs.is_empty()).map(route).collect(),
            layers: Vec::new(),
            charts: Vec::new(),
            scenarios: None,
            rated: layout.pipes.iter().any(|pipe| pipe.rating_m.is_some()),
        }
    }

    /// Says how the scripts are to show each unit that they meet.
    pub(crate) fn add_units(&mut self, voice: &Voice) {
        let common = ["m", "pressure", "Pa", "diameter", "m/s", "m3/s", "m3"];
        let charted = self.charts.iter().map(|chart| chart.unit.as_str());
        self.units = voice.table(common.into_iter().chain(charted));
    }

    /// Whether any route shows the water inside its pipes.
    pub(crate) fn has_water(&self) -> bool {
        self.routes.iter().any(|route| route.wave.as_ref().is_some_and(|wave| wave.water.is_some()))
    }

    /// The charts of one section, each with its index among all.
    pub(crate) fn charts_in(&self, section: Section) -> Vec<(usize, &Chart)> {
        self.charts.iter().enumerate().filter(|(_, chart)| chart.section == section).collect()
    }
}
