//! The steady state: the devices' own equations with storage off, solved on the whole network.

mod anchors;
mod guard;
mod islands;
mod matrix;
mod newton;
mod splitting;
mod summits;

use kinepipe_kinetic_scheme::{GradeLine, Line};

use crate::device::Running;
use crate::{Error, Gauge, Place, SteadyState, Subject, System, Warning};

/// Finds the flow before anything happens, and has every device and friction law accept it.
pub fn steady_state(system: &System) -> Result<SteadyState, Error> {
    if system.has_mixed_flow() {
        let mut steady = crate::mixed::steady_state(system)?;
        start_devices(system, &mut steady)?;
        return Ok(steady);
    }
    let mut solver = newton::Solver::new(system)?;
    let mut steady = solver.solve()?;
    let vents = solver.devices.iter().filter(|device| device.air_pocket().is_some());
    let mut vents: Vec<_> = vents.map(|device| device.placed.from).collect();
    vents.sort_unstable();
    vents.dedup();
    steady = summits::drain(system, &steady, &vents)?.unwrap_or(steady);
    let mut unrest = guard::Unrest::default();
    for (index, pipe) in solver.pipes.iter_mut().enumerate() {
        let (loss, _) = pipe.start(steady.pipe_discharges[index])?;
        let [from, to] = steady.line(system, index).heads;
        unrest.note(Place::Pipe(index, 0.0), from - to - loss);
        steady.warnings.extend(pipe.take_warnings());
    }
    unrest.note_devices(&solver.devices, false, &steady);
    drop(solver);

    let devices = start_devices(system, &mut steady)?;
    unrest.note_devices(&devices, true, &steady);
    if let Some(found) = unrest.finding(system) {
        // A steady state is reported without findings, so this is a warning too.
        steady.warnings.push(Warning::new(found.subject.clone(), None, &found.message));
        steady.findings.push(found);
    }
    Ok(steady)
}

/// The flow that Newton's method finds with every pipe full, before anything has accepted it.
pub(crate) fn without_checks(system: &System) -> Result<SteadyState, Error> {
    newton::Solver::new(system)?.solve()
}

/// Starts the devices, and adds what there is to say of them and of the flow.
fn start_devices<'a>(
    system: &'a System,
    steady: &mut SteadyState,
) -> Result<Vec<Running<'a>>, Error> {
    let devices = Running::all_started(system, steady)?;
    let time_scales: Vec<_> = devices.iter().map(Running::time_scale).collect::<Result<_, _>>()?;
    steady.time_scale = time_scales.into_iter().flatten().min_by(f64::total_cmp);
    steady.warnings.extend(cut_off(system, steady));
    steady.warnings.extend(boiling(system, steady)?);
    steady.warnings.extend(devices.iter().flat_map(Running::take_warnings));
    steady.findings.extend(devices.iter().flat_map(Running::take_findings));
    Ok(devices)
}

impl SteadyState {
    /// What a gauge reads before the run; `output` gives a device's.
    pub(crate) fn read(
        &self,
        system: &System,
        gauge: Gauge,
        output: impl Fn(usize, usize) -> f64,
    ) -> Result<f64, Error> {
        Ok(match gauge {
            Gauge::Head(place) => self.head(system, place)?,
            Gauge::PressureHead(place) => {
                system.pressure_head(place, self.head(system, place)?, self.discharge(place))
            }
            Gauge::Discharge(place) => self.discharge(place),
            Gauge::Output(device, index) => output(device, index),
            // These are first guesses. The pipes themselves are read once they are laid out.
            Gauge::Level(pipe, x) | Gauge::Depth(pipe, x) => {
                let conduit = &system.pipes[pipe].conduit;
                let floor = conduit.floor(x);
                let level = match conduit.initial() {
                    Some(_) => conduit.initial_level(x).unwrap_or(floor),
                    None => self.head(system, Place::Pipe(pipe, x))?.max(floor),
                };
                level - if matches!(gauge, Gauge::Depth(..)) { floor } else { 0.0 }
            }
            Gauge::Thrust(bend, axis) => {
                let mut fault = Ok(());
                let thrust = system.bends[bend].thrust(system, axis, |place| {
                    let head = self.head(system, place).map_err(|error| fault = Err(error));
                    let discharge = self.discharge(place);
                    [system.pressure_head(place, head.unwrap_or(0.0), discharge), discharge]
                });
                fault.map(|()| thrust)?
            }
            Gauge::CavityVolume(_)
            | Gauge::Force(..)
            | Gauge::ForceComponent(..)
            | Gauge::AirPressureHead(..) => 0.0,
        })
    }

    fn discharge(&self, place: Place) -> f64 {
        match place {
            Place::Node(_) => 0.0,
            Place::Pipe(pipe, _) => self.pipe_discharges[pipe],
            Place::Device(device) => self.device_discharges[device],
        }
    }

    fn head(&self, system: &System, place: Place) -> Result<f64, Error> {
        match place {
            Place::Node(node) => Ok(self.heads[node]),
            Place::Device(device) => Ok(self.heads[system.devices[device].from]),
            Place::Pipe(pipe, x) if self.is_drained(system, pipe, x) => {
                Ok(-system.pressure_head(place, 0.0, self.pipe_discharges[pipe]))
            }
            Place::Pipe(pipe, x) => Ok(self.grade_line(system, pipe)?.at(x)),
        }
    }

    fn is_drained(&self, system: &System, pipe: usize, x: f64) -> bool {
        let from_ends = [x, system.pipes[pipe].conduit.length() - x];
        let mut lengths = self.drained.iter().flat_map(|leg| &leg.lengths);
        lengths.any(|&((own, end), length)| own == pipe && from_ends[end] <= length)
    }

    /// The air in the pipes that fall away from a node, m³.
    pub(crate) fn air_at(&self, system: &System, node: usize) -> f64 {
        let summit = |(pipe, end): (usize, usize)| system.pipes[pipe].nodes()[end];
        self.drained.iter().filter(|leg| summit(leg.lengths[0].0) == node).map(|leg| leg.air).sum()
    }

    /// A pipe in this state, as a scheme is given it.
    pub(crate) fn line<'a>(&self, system: &'a System, index: usize) -> Line<'a> {
        let pipe = &system.pipes[index];
        let mut heads = pipe.nodes().map(|node| self.heads[node]);
        let own = self.drained.iter().flat_map(|leg| &leg.heads).filter(|own| own.0.0 == index);
        own.for_each(|&((_, end), head)| heads[end] = head);
        let mut line = Line::new(&pipe.conduit, &system.fluid, heads, self.pipe_discharges[index]);
        (line.nodes, line.index) = (pipe.nodes(), index);
        line
    }

    pub(crate) fn grade_line(&self, system: &System, pipe: usize) -> Result<GradeLine, Error> {
        self.line(system, pipe).grade_line().map_err(|remark| system.blame(remark))
    }
}

/// "`a`, `b`, `c` and 4 more".
pub(crate) fn some_of<'a>(ids: impl IntoIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 5;
    let mut ids = ids.into_iter();
    let shown: Vec<_> = ids.by_ref().take(SHOWN).map(|id| format!("`{id}`")).collect();
    match ids.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn cut_off(system: &System, steady: &SteadyState) -> Option<Warning> {
    let mut nodes = system
        .nodes
        .iter()
        .zip(&steady.isolated)
        .filter(|node| *node.1)
        .map(|node| &node.0.id)
        .peekable();
    nodes.peek()?;
    let message = format!(
        "no open path joins node {} to a fixed head, so the head there is arbitrary: it starts from the heads beyond the shut links",
        some_of(nodes)
    );
    Some(Warning::new(Subject::Run, None, message))
}

/// Warns of the worst place where the steady pressure is already below vapour.
fn boiling(system: &System, steady: &SteadyState) -> Result<Option<Warning>, Error> {
    let nodes = steady.heads.iter().enumerate().map(|(node, &head)| (Place::Node(node), head));
    let mut places: Vec<_> = nodes.collect();
    for (index, pipe) in system.pipes.iter().enumerate().filter(|(_, pipe)| !pipe.is_mixed()) {
        let mut bends =
            pipe.conduit.axis.bends().filter(|&x| !steady.is_drained(system, index, x)).peekable();
        if bends.peek().is_some() {
            let grade_line = steady.grade_line(system, index)?;
            places.extend(bends.map(|x| (Place::Pipe(index, x), grade_line.at(x))));
        }
    }
    let pressures = places
        .into_iter()
        .map(|(place, head)| (place, system.pressure_head(place, head, steady.discharge(place))));
    let low: Vec<_> =
        pressures.filter(|&(_, pressure)| pressure < system.fluid.vapour_head()).collect();
    Ok(low.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|&(place, pressure)| {
        let along = if let Place::Pipe(_, x) = place { format!(" {x:.1} m along") } else { String::new() };
        let others = if low.len() > 1 { format!(", as at {} other places", low.len() - 1) } else { String::new() };
        let message = format!(
            "the steady pressure head{along} is {pressure:.2} m, below vapour pressure{others}. No full pipe flows like this; check \
             elevations and demands. Cavities there open only below the steady pressure"
        );
        Warning::new(system.subject(place), None, message)
    }))
}
