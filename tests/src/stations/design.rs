//! A pumping station drawn at random, as a case and as a network of the reference.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use fastrand::Rng;
use kinepipe_reference::exact::circle_area;
use kinepipe_reference::{Curve, Element, Friction, GRAVITY, Network, Pipe, Trip};

/// The reference's step, s. Every pipe and bend is a whole number of them long, so the reference
/// rounds nothing, while to Kinepipe the lengths are arbitrary.
pub const STEP: f64 = 0.000_987;
const TRIP_AT: f64 = 0.5;
const SUMP: f64 = 3.0;
const ROTATION: f64 = 150.0;
const EFFICIENCY: f64 = 0.8;

/// Pipe `i` runs from node `i` to node `i + 1`. The pump delivers to node 0, and the last is a tank.
#[derive(Debug, Clone)]
pub struct Design {
    pipes: Vec<Stretch>,
    discharge: f64,
    tank: f64,
    stopping_time: f64,
    /// How late the check valve shuts, s.
    pub delay: Option<f64>,
    /// Its node, gas volume and area.
    pub vessel: Option<(usize, f64, f64)>,
    /// Each one's node, and the bores of its inlet and outlet.
    pub air_valves: Vec<(usize, [f64; 2])>,
}

#[derive(Debug, Clone)]
struct Stretch {
    diameter: f64,
    wave_speed: f64,
    darcy: f64,
    profile: Vec<[f64; 2]>,
}

impl Stretch {
    fn end(&self) -> [f64; 2] {
        self.profile[self.profile.len() - 1]
    }
}

/// Suter's curve of a quadratic law in the speed and the discharge, every 5°.
fn suter(law: fn(f64, f64) -> f64) -> Vec<[f64; 2]> {
    let angles = (0..=72).map(|step| f64::from(step) * TAU / 72.0);
    angles.map(|angle| [angle, law((angle - PI).cos(), (angle - PI).sin())]).collect()
}

fn head_law(speed: f64, flow: f64) -> f64 {
    1.35 * speed * speed - 0.35 * flow * flow.abs()
}

fn torque_law(speed: f64, flow: f64) -> f64 {
    0.5 * speed * speed.abs() + 0.8 * speed * flow - 0.3 * flow * flow.abs()
}

impl Design {
    pub(super) fn draw(rng: &mut Rng) -> Self {
        let mut within = |low: f64, high: f64| low * (high / low).powf(rng.f64());
        let (bore, lift, velocity) = (within(0.15, 0.8), within(15.0, 90.0), within(0.6, 2.0));
        let (wave_speed, darcy) = (within(400.0, 1250.0), within(0.014, 0.028));
        let length = wave_speed * within(0.15, 0.6);
        let mut chance = |share: f64| within(1.0, 2.0).log2() < share;
        let [has_vessel, is_late, has_summit, has_second] = [0.6, 0.6, 0.5, 0.4].map(&mut chance);

        let mut pipes: Vec<Stretch> = Vec::new();
        let mut lay = |diameter: f64, wave_speed: f64, legs: &[[f64; 2]]| {
            let mut profile = vec![[0.0, pipes.last().map_or(0.0, |pipe| pipe.end()[1])]];
            for &[length, elevation] in legs {
                let reach = wave_speed * STEP;
                let x = profile[profile.len() - 1][0] + (length / reach).round() * reach;
                profile.push([x, elevation]);
            }
            pipes.push(Stretch { diameter, wave_speed, darcy, profile });
            pipes.len()
        };
        let tee = lay(bore * within(0.7, 1.0), 1200.0, &[[within(2.4, 25.0), 0.0]]);
        if within(1.0, 2.0) < 1.3 {
            lay(bore * within(0.8, 1.2), 1100.0, &[[within(5.0, 40.0), within(0.5, 2.0)]]);
        }
        let (mut air_valves, mut left) = (Vec::new(), length);
        for height in [(has_summit && has_second).then_some(0.6), has_summit.then_some(0.9)] {
            let Some(height) = height else { continue };
            let (span, top) = (left * within(0.3, 0.6), lift * height * within(0.7, 1.0));
            let dip = [span * within(0.3, 0.7), top * within(0.2, 0.55)];
            let node = lay(bore, wave_speed, &[dip, [span - dip[0], top]]);
            let inlet = bore * within(0.12, 0.3);
            air_valves.push((node, [inlet, inlet * within(0.08, 0.5)]));
            left -= span;
        }
        let dip = [left * within(0.2, 0.4), lift * within(0.1, 0.35)];
        let knee = [left * within(0.2, 0.4), lift * within(0.3, 0.6)];
        let outlet = [left - dip[0] - knee[0], lift - within(2.0, 6.0)];
        lay(bore, wave_speed, &[dip, knee, outlet]);

        // The gas is sized on the column's energy, and the rotor on the main's wave period.
        let energy = circle_area(bore) * length * velocity * velocity / (2.0 * GRAVITY);
        let gas = energy / (lift + 10.0) * within(2.0, 10.0);
        let coasting =
            if has_vessel { within(0.15, 1.5) } else { length / wave_speed * within(0.5, 4.0) };
        Self {
            pipes,
            discharge: velocity * circle_area(bore),
            tank: lift,
            stopping_time: coasting,
            delay: is_late.then(|| within(0.015, 0.12)),
            vessel: has_vessel.then(|| (tee, gas, gas / within(0.5, 1.5))),
            air_valves,
        }
    }

    /// Whether a pipe climbs or falls at more than 30°.
    pub(super) fn is_steep(&self) -> bool {
        let mut legs = self.pipes.iter().flat_map(|pipe| pipe.profile.windows(2));
        legs.any(|ends| (ends[1][1] - ends[0][1]).abs() > 0.5 * (ends[1][0] - ends[0][0]))
    }

    pub(super) fn pipes(&self) -> usize {
        self.pipes.len()
    }

    /// Time for the rotor to slow, for two periods of a wave, and for one swing of the column on
    /// the vessel or a third period, s.
    pub(super) fn least_duration(&self) -> f64 {
        let along = |per_metre: fn(&Stretch) -> f64| {
            self.pipes.iter().map(|pipe| pipe.end()[0] * per_metre(pipe)).sum::<f64>()
        };
        let wave = along(|pipe| 4.0 / pipe.wave_speed);
        let inertance = along(|pipe| (GRAVITY * circle_area(pipe.diameter)).recip());
        let swing = self
            .vessel
            .map_or(wave, |(_, gas, _)| TAU * (inertance * gas / (1.2 * (self.tank + 6.0))).sqrt());
        TRIP_AT + 2.0 * self.stopping_time + 2.0 * wave + swing
    }

    fn pump_head(&self) -> f64 {
        let losses = self.pipes.iter().map(|pipe| {
            let velocity = self.discharge / circle_area(pipe.diameter);
            pipe.darcy * pipe.end()[0] / pipe.diameter * velocity * velocity / (2.0 * GRAVITY)
        });
        self.tank - SUMP + losses.sum::<f64>()
    }

    fn elevations(&self) -> impl Iterator<Item = f64> {
        [0.0].into_iter().chain(self.pipes.iter().map(|pipe| pipe.end()[1]))
    }

    pub(super) fn network(&self) -> Network {
        let mut network = Network::default();
        for elevation in self.elevations().chain([0.0]) {
            network.add_node(elevation);
        }
        for (i, own) in self.pipes.iter().enumerate() {
            let mut pipe = Pipe::new(i, i + 1, own.end()[0], own.diameter, own.wave_speed);
            pipe.friction = Friction::Darcy(own.darcy);
            pipe.elevation = Some(Curve::new(own.profile.clone()));
            network.add_pipe(pipe);
        }
        let (tank, sump) = (self.pipes(), self.pipes() + 1);
        network.add_reservoir(tank, self.tank);
        network.add_reservoir(sump, SUMP);
        let mut pump = Element::tripped_pump(Trip {
            rated: [self.discharge, self.pump_head()],
            time: TRIP_AT,
            stopping_time: self.stopping_time,
            head: Curve::new(suter(head_law)),
            torque: Curve::new(suter(torque_law)),
        });
        if let Some(delay) = self.delay {
            pump = pump.shutting_late(delay, self.pipes[0].diameter);
        }
        network.add_element(sump, Some(0), pump);
        if let Some((node, gas, area)) = self.vessel {
            network.add_element(node, None, Element::air_vessel(gas, 1.2, area, 4.0));
        }
        for &(node, [inlet, outlet]) in &self.air_valves {
            network.add_air_valve(node, 0.6 * circle_area(inlet), 0.6 * circle_area(outlet));
        }
        network
    }

    /// The case, with each pipe's lowest and highest allowed pressure head. It sets no grid.
    pub(super) fn case(&self, duration: f64, limits: &[[f64; 2]]) -> String {
        let mut text = format!("format = 2\nrun.duration = {duration}\nnode.sump.elevation = 0\n");
        let mut line = |line: String| writeln!(text, "{line}").expect("a string takes any text");
        for (i, elevation) in self.elevations().enumerate() {
            line(format!("node.n{i}.elevation = {elevation}"));
        }
        for (i, (pipe, [low, high])) in self.pipes.iter().zip(limits).enumerate() {
            let Stretch { diameter, wave_speed, darcy, profile } = pipe;
            line(format!(
                "pipe.p{i} = {{ from = 'n{i}', to = 'n{}', length = {}, diameter = {diameter}, \
                 wave_speed = {wave_speed}, friction = {{ law = 'darcy', factor = {darcy} }}, \
                 elevation = {profile:?}, lowest_pressure = '{low} m', pressure_rating = '{high} m' }}",
                i + 1,
                pipe.end()[0],
            ));
        }
        let mut device = |id: &str, kind: &str, keys: String| {
            line(format!("device.{id} = {{ type = '{kind}', {keys} }}"));
        };
        device("sump", "reservoir", format!("node = 'sump', head = {SUMP}"));
        device("tank", "reservoir", format!("node = 'n{}', head = {}", self.pipes(), self.tank));
        let (discharge, head) = (self.discharge, self.pump_head());
        let power = 1000.0 * GRAVITY * discharge * head / EFFICIENCY;
        let table = |law| {
            let pairs = suter(law).into_iter().map(|[x, value]| format!("['{x} rad', {value}]"));
            pairs.collect::<Vec<_>>().join(", ")
        };
        let outlet = if self.delay.is_some() { "'out'" } else { "'n0', check_valve = true" };
        let keys = format!(
            "from = 'sump', to = {outlet}, curve = [[{discharge}, {head}]], trip_at = {TRIP_AT}, \
             inertia = {}, rated_speed = '{ROTATION} rad/s', efficiency = {EFFICIENCY}, \
             suter_head = [{}], suter_torque = [{}]",
            self.stopping_time * power / (ROTATION * ROTATION),
            table(head_law),
            table(torque_law),
        );
        device("pump", "pump", keys);
        if let Some((node, gas, area)) = self.vessel {
            let keys =
                format!("node = 'n{node}', gas_volume = {gas}, area = {area}, water_level = 4");
            device("vessel", "air-vessel", keys);
        }
        for (node, [inlet, outlet]) in &self.air_valves {
            let keys =
                format!("node = 'n{node}', inflow_diameter = {inlet}, outflow_diameter = {outlet}");
            device(&format!("air{node}"), "air-valve", keys);
        }
        if let Some(delay) = self.delay {
            let bore = self.pipes[0].diameter;
            let keys =
                format!("from = 'out', to = 'n0', diameter = {bore}, closing_delay = {delay}");
            device("flap", "check-valve", keys);
            line("node.out.elevation = 0".into());
        }
        text
    }
}
