//! What a run comes to: its envelopes, its mass balance and its warnings.

use kinepipe_control::Reacting;
use kinepipe_kinetic_scheme::{CAVITY_PRESSURE, Pipes};

use super::envelopes::Tally;
use super::{Transient, ringing};
use crate::{Cavitation, Error, Extreme, Outcome, Pipe, Place, Subject, System, Warning};

/// A pressure that velocity head takes this far below vapour is worth a warning, m.
const NOTICEABLE: f64 = 1.0;

/// A cavity is taken to stay at one place, which is doubtful past this share of its pipes' volume.
const LARGE_CAVITY: f64 = 0.1;

/// A scheme that smears needs this many steps in a pipe to keep a peak that rings in it.
const STEPS_TO_RESOLVE: f64 = 6.0;

impl Transient<'_> {
    pub(super) fn conclude(self, failure: Option<Error>, solve_seconds: f64) -> Outcome {
        let (state, properties) = (&self.state, self.plan.properties);
        let (system, nodes, groups) = (state.system, &state.nodes, &state.groups);
        let (left, exchanged) = nodes.water_balance();
        let volume: f64 = system.pipes.iter().map(|pipe| volume(system, pipe)).sum();
        let unaccounted =
            (groups.all().map(Pipes::water).sum::<f64>() - self.initial_water + left).abs();
        // The `min` turns what a failure has spoilt into "all of it".
        let mass_balance_error = (unaccounted / (volume + exchanged)).min(1.0);

        let mut warnings = nodes.take_warnings();
        warnings.extend(groups.all().flat_map(Pipes::take_warnings).map(|remark| {
            Warning::new(
                system.subject(Place::Pipe(remark.pipe, 0.0)),
                Some(remark.time),
                remark.message,
            )
        }));
        let highest_mach = self.highest_mach();
        if failure.is_none() && highest_mach > properties.highest_mach {
            let message = format!(
                "the flow reaches {:.1} % of the wave speed, and the {} scheme leaves out terms of that \
                 share of the surge; set `scheme = \"three-speed\"` to keep them",
                100.0 * highest_mach,
                self.plan.scheme.0
            );
            warnings.push(Warning::new(Subject::Run, None, message));
        }

        let mut tally = Tally::new(state, &self.throats, self.settings.format);
        let envelopes = (0..system.pipes.len()).map(|pipe| tally.pipe(pipe)).collect();
        let node_envelopes: Vec<_> = (0..system.nodes.len()).map(|node| tally.node(node)).collect();
        if let Some((mixed, _)) = &groups.mixed {
            warnings.extend(mixed.warnings(self.settings, &node_envelopes));
        }
        let Tally { mut extremes, largest_cavity, undercut, onset, .. } = tally;
        let cavitation = onset
            .filter(|_| state.cavitation)
            .map(|first| Cavitation { first, largest: largest_cavity });
        // Every cavity is at the same pressure, so the first is the one to name.
        let vapour_head = system.fluid.vapour_head();
        if let Some(Cavitation { first, .. }) = cavitation.filter(|_| {
            (-1e-4..CAVITY_PRESSURE).contains(&(extremes.pressure_head_min.value - vapour_head))
        }) {
            extremes.pressure_head_min =
                Extreme { value: extremes.pressure_head_min.value, ..first };
        }

        let warn = |at: Extreme, message: &str| {
            let along = if let Place::Pipe(_, x) = at.place {
                format!("{x:.1} m along, ")
            } else {
                String::new()
            };
            Warning::new(system.subject(at.place), Some(at.time), format!("{along}{message}"))
        };
        warnings.extend(onset.map(|onset| match (state.cavitation, self.settings.cavitation) {
            (true, _) => warn(onset, "the pressure falls to vapour and the column parts; the peaks when it rejoins are less certain than the first"),
            (false, true) => warn(onset, "the pressure falls below vapour, and this scheme has no cavities: the result is unphysical from then on. Use a built-in scheme"),
            (false, false) => warn(onset, "the pressure falls below vapour, and cavitation is off: the result is unphysical from then on. Set `cavitation = true`"),
        }));
        if largest_cavity.value > LARGE_CAVITY * volume_around(system, largest_cavity.place) {
            let message = format!(
                "a cavity grows to {:.3e} m3, over a tenth of the pipes around it. It would spread along them with a \
                 free surface, which this model lacks: take the surge when it closes as a rough guide",
                largest_cavity.value
            );
            warnings.push(warn(largest_cavity, &message));
        }
        let unreported =
            if state.cavitation { undercut.value > NOTICEABLE } else { onset.is_none() };
        if unreported && undercut.value > 0.0 {
            let message = format!(
                "the velocity head takes the pressure {:.2} m below vapour, which opens no cavity in this model: expect the flow to cavitate there",
                undercut.value
            );
            warnings.push(warn(undercut, &message));
        }
        if failure.is_none() && mass_balance_error > 1e-6 {
            warnings.push(Warning::new(
                Subject::Run,
                None,
                "mass is not conserved to one part in a million, so do not trust this run",
            ));
        }
        warnings.sort_by(|a, b| a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)));

        Outcome {
            time: state.time.min(self.settings.duration),
            outgrown: Some(highest_mach)
                .filter(|&mach| self.settings.scheme.is_none() && mach > properties.highest_mach),
            resolving_step: ringing::shortest_travel(state)
                / if properties.is_exact_on_whole_steps { 1.0 } else { STEPS_TO_RESOLVE },
            failure,
            steps: self.steps,
            mixed_steps: self.stepper.map_or(0, |stepper| stepper.attempts),
            time_step: self.time_step,
            solve_seconds,
            mass_balance_error,
            envelopes,
            nodes: node_envelopes,
            extremes,
            cavitation,
            warnings,
            findings: nodes.take_findings().into_iter().chain(state.air.findings()).collect(),
            reactions: self.controls.map(Reacting::finish).unwrap_or_default(),
        }
    }
}

fn volume(system: &System, pipe: &Pipe) -> f64 {
    pipe.conduit.stretches(&system.fluid).iter().map(|each| each.area * each.length).sum()
}

/// The volume of the pipe at a place and of the pipes that touch it, m³; infinite if there are none.
fn volume_around(system: &System, place: Place) -> f64 {
    let nodes = match place {
        Place::Pipe(pipe, _) => [system.pipes[pipe].from, system.pipes[pipe].to],
        Place::Node(node) => [node; 2],
        Place::Device(device) => [system.devices[device].from; 2],
    };
    let touching =
        system.pipes.iter().filter(|pipe| nodes.contains(&pipe.from) || nodes.contains(&pipe.to));
    touching.map(|pipe| volume(system, pipe)).reduce(|a, b| a + b).unwrap_or(f64::INFINITY)
}
