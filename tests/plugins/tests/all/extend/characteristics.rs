//! The method of characteristics, with linear interpolation between the points.

use kinepipe::scheme::{Line, Options, PipeFriction, Pipes, Point, Port};
use kinepipe::scheme::{Reading, Remark, Scheme, Step};

#[derive(Debug)]
pub struct Characteristics;

impl Scheme for Characteristics {
    fn lay_out<'a>(&self, lines: &[Line<'a>], _: &Options) -> Result<Box<dyn Pipes + 'a>, Remark> {
        Ok(Box::new(Group(lines.iter().map(Pipe::new).collect::<Result<_, _>>()?)))
    }
}

struct Group<'a>(Vec<Pipe<'a>>);

struct Pipe<'a> {
    line: Line<'a>,
    area: f64,
    impedance: f64,
    reach_time: f64,
    friction: PipeFriction,
    /// At each point: H and Q, and the envelope.
    flow: Vec<Reading>,
    points: Vec<Point>,
    /// In each reach: Q, the head loss and its derivative; and the waves that leave it.
    reaches: [Vec<f64>; 3],
    waves: Vec<[f64; 2]>,
}

impl<'a> Pipe<'a> {
    fn new(&line: &Line<'a>) -> Result<Self, Remark> {
        if !line.is_plain() {
            return Err(line.remark(0.0, "this scheme has no tapers, creep or gas; use another"));
        }
        let (cells, dx, g) = (line.cells, line.length() / line.cells as f64, line.fluid.gravity);
        let spans: Vec<_> = (0..cells).map(|i| [(i as f64 + 0.5) * dx, dx]).collect();
        let stretches = line.conduit.stretches_at(line.fluid, &spans);
        let (area, speed) = (stretches[0].area, stretches[0].wave_speed);
        let (steady, kinetic) = (line.grade_line()?, (line.discharge / area).powi(2) / (2.0 * g));
        let places = (0..=cells).map(|i| i as f64 * dx);
        let mut pipe = Self {
            line,
            area,
            impedance: speed / (g * area),
            reach_time: dx / speed,
            friction: line.friction(&stretches)?,
            flow: places.clone().map(|x| Reading::new(steady.at(x), line.discharge)).collect(),
            points: places.map(|x| Point::new(x, steady.at(x), kinetic)).collect(),
            reaches: std::array::from_fn(|_| vec![line.discharge; cells]),
            waves: vec![[0.0; 2]; cells],
        };
        pipe.launch_waves(0.0, 0.0).map(|()| pipe)
    }

    fn launch_waves(&mut self, time: f64, time_step: f64) -> Result<(), Remark> {
        let [discharge, loss, derivative] = &mut self.reaches;
        for (mean, ends) in discharge.iter_mut().zip(self.flow.windows(2)) {
            *mean = 0.5 * (ends[0].discharge + ends[1].discharge);
        }
        let done = self.friction.advance([time, time_step], discharge, [loss, derivative]);
        // H − BQ reaches the start of a reach, and H + BQ its end, each from one step away.
        let (b, courant) = (self.impedance, time_step / self.reach_time);
        for (i, ends) in self.flow.windows(2).enumerate() {
            let [back, on] = [courant, 1.0 - courant].map(|at| ends[0].towards(ends[1], at));
            let lost = courant * loss[i];
            self.waves[i] =
                [back.head - b * back.discharge + lost, on.head + b * on.discharge - lost];
        }
        done.map_err(|error| self.line.remark(time, error))
    }
}

impl Pipes for Group<'_> {
    fn offer(&mut self, _time_step: f64, ports: &mut [[Port; 2]]) {
        for (Pipe { waves, impedance, .. }, ports) in self.0.iter().zip(ports) {
            let arriving = [waves[0][0], waves[waves.len() - 1][1]];
            *ports = arriving.map(|wave| Port::new(wave / impedance, 1.0 / impedance));
        }
    }

    fn advance(&mut self, step: &Step) -> Result<(), Remark> {
        self.0.iter_mut().enumerate().try_for_each(|(index, pipe)| {
            let (waves, last, g) = (&pipe.waves, pipe.line.cells, pipe.line.fluid.gravity);
            for i in 0..=last {
                let [on, back] = match i {
                    0 => [2.0 * step.head(index, 0) - waves[0][0], waves[0][0]],
                    _ if i < last => [waves[i - 1][1], waves[i][0]],
                    _ => [waves[i - 1][1], 2.0 * step.head(index, 1) - waves[i - 1][1]],
                };
                let (head, discharge) = (0.5 * (on + back), 0.5 * (on - back) / pipe.impedance);
                pipe.flow[i] = Reading::new(head, discharge);
                pipe.points[i].note(head, (discharge / pipe.area).powi(2) / (2.0 * g), step.time);
            }
            pipe.launch_waves(step.time, step.time_step)
        })
    }

    fn read(&self, pipe: usize, x: f64) -> Reading {
        let Pipe { line, flow, .. } = &self.0[pipe];
        let place = line.cells as f64 * x / line.length();
        let i = (place as usize).min(line.cells - 1);
        flow[i].towards(flow[i + 1], place - i as f64)
    }

    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_> {
        Box::new(self.0[pipe].points.iter().copied())
    }

    fn water(&self) -> f64 {
        let heads = |pipe: &Pipe| pipe.waves.as_flattened().iter().sum::<f64>();
        self.0.iter().map(|pipe| 0.5 * heads(pipe) * pipe.reach_time / pipe.impedance).sum()
    }

    fn take_warnings(&self) -> Vec<Remark> {
        self.0.iter().flat_map(|pipe| pipe.line.warnings(&pipe.friction)).collect()
    }
}
