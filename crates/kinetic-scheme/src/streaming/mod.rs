//! A kinetic scheme with two particle speeds, ±c, whose sites lie one step's travel apart.
//!
//! Let h and q be the total head and the discharge less their steady values, and B = c/gS. A site
//! carries a = (h + Bq)/2 towards the pipe's `to`, and b = (h − Bq)/2 back. Particles move exactly,
//! so nothing smears. Where the pipe changes or rubs, they collide.
//!
//! ```text
//! point       0           1       2      …      m         m + 1
//!           from ─────── site ── site ── … ── site ─────── to
//! steps         (1 + e)/2      1              1   (1 + e)/2
//! ```
//!
//! A wave goes from its node straight into the first site, and is held back e steps after the last.
//! So no length or wave speed is adjusted, and the sites are (1 + e)/2 steps ahead of the nodes.

mod detailed;
mod ends;
mod lattice;
mod row;
mod uniform;
mod waves;

use kinepipe_model::real::LANES;

use self::lattice::Lattice;
use self::row::{Member, Row};
use self::uniform::Family;
use crate::envelope::Point;
use crate::line::{GradeLine, Line, Remark};
use crate::seam::{Options, Pipes, Port, Properties, Reading, Scheme, Step, at_rest};
use crate::sharing::share;

/// A row takes pipes until it has this many blocks, which fit in the second-level cache.
const BLOCKS_IN_A_ROW: usize = 512;

/// Below this many sites a run is brief, and takes its friction at every step.
const SITES_OF_A_LARGE_RUN: usize = 2500;

/// The streaming scheme.
#[derive(Debug, Clone, Copy)]
pub struct Streaming;

impl Scheme for Streaming {
    fn lay_out<'a>(
        &self,
        lines: &[Line<'a>],
        options: &Options,
    ) -> Result<Box<dyn Pipes + 'a>, Remark> {
        Ok(Box::new(Rows::new(lines, options)?))
    }

    fn crossing_time(&self, line: &Line, _options: &Options) -> f64 {
        lattice::travel_time(line)
    }

    fn properties(&self, _options: &Options) -> Properties {
        // The Allievi equations drop terms of the order of the Mach number.
        let (has_cavities, is_exact_on_whole_steps, highest_mach) = (true, true, 0.02);
        Properties {
            order: 2,
            courant_number: 1.0,
            has_cavities,
            is_exact_on_whole_steps,
            highest_mach,
        }
    }

    fn caution(&self, line: &Line, options: &Options) -> Option<(f64, String)> {
        let lattice = (line.has_detail() && line.conduit.free_gas.is_none())
            .then(|| Lattice::new(line, options.time_step))?;
        let mut seen = [0.0; 2];
        for (reach, impedance) in
            lattice.impedances(line, options.time_step).into_iter().enumerate()
        {
            let time =
                options.time_step * (lattice.travel_to(reach + 1) - lattice.travel_to(reach));
            seen = [seen[0] + time * impedance, seen[1] + time / impedance];
        }
        line.missed_detail(seen)
    }
}

struct Rows<'a> {
    rows: Vec<Row<'a>>,
    /// For each pipe, its row and its place there.
    places: Vec<(usize, usize)>,
    grade_lines: Vec<GradeLine>,
    options: Options,
    mach: f64,
    backwards: bool,
}

impl<'a> Rows<'a> {
    fn new(lines: &[Line<'a>], options: &Options) -> Result<Self, Remark> {
        let member = |(pipe, &line): (usize, &Line<'a>)| {
            let whole = || line.friction(&line.conduit.stretches(line.fluid));
            let friction = line.is_plain().then(whole).transpose()?;
            let uniform = friction.and_then(|friction| Some((Family::of(&friction)?, friction)));
            Ok(Member { pipe, line, lattice: Lattice::new(&line, options.time_step), uniform })
        };
        let mut members =
            lines.iter().enumerate().map(member).collect::<Result<Vec<_>, Remark>>()?;
        let family = |member: &Member| member.uniform.as_ref().map(|uniform| uniform.0);
        members.sort_by_key(family);
        let sites: usize = members.iter().map(|member| member.lattice.sites).sum();

        let (mut rows, mut places) = (Vec::new(), vec![(0, 0); lines.len()]);
        let mut members = members.into_iter().peekable();
        while let Some(kind) = members.peek().map(family) {
            let (mut own, mut blocks) = (Vec::new(), 0);
            // Ends come eight at a time, so a row takes whole eights unless its pipes are long.
            while let Some(member) = members.next_if(|member| {
                family(member) == kind
                    && blocks < BLOCKS_IN_A_ROW * if own.len() % LANES == 0 { 1 } else { 2 }
            }) {
                places[member.pipe] = (rows.len(), own.len());
                blocks += member.lattice.sites.div_ceil(LANES);
                own.push(member);
            }
            rows.push(Row::new(own, options)?);
        }
        let grade_lines = lines.iter().map(Line::grade_line).collect::<Result<_, _>>()?;
        let mut rows =
            Self { rows, places, grade_lines, options: *options, mach: 0.0, backwards: false };
        at_rest(lines, |step| rows.advance(step))?;
        if sites >= SITES_OF_A_LARGE_RUN {
            rows.rows.iter_mut().for_each(Row::relax);
        }
        Ok(rows)
    }
}

impl Pipes for Rows<'_> {
    fn offer(&mut self, _time_step: f64, ports: &mut [[Port; 2]]) {
        self.rows.iter().for_each(|row| row.offer(ports));
    }

    fn advance(&mut self, step: &Step) -> Result<(), Remark> {
        // Rows go in alternate directions, so that a step starts on those that are still cached.
        self.backwards = !self.backwards;
        let (options, backwards) = (&self.options, self.backwards);
        let mach = share(&mut self.rows[..], 0, options.parallel.then_some(1), &|_, rows| {
            let advance = |row: &mut Row| row.advance(step, options);
            if backwards {
                rows.iter_mut().rev().map(advance).fold(0.0, f64::max)
            } else {
                rows.iter_mut().map(advance).fold(0.0, f64::max)
            }
        });
        self.mach = self.mach.max(mach);
        self.rows.iter_mut().find_map(|row| row.failure.take()).map_or(Ok(()), Err)
    }

    fn read(&self, pipe: usize, x: f64) -> Reading {
        let (row, member) = (&self.rows[self.places[pipe].0], self.places[pipe].1);
        let (point, share) = row.line(member).1.locate(x);
        let reading = row.read(member, point).towards(row.read(member, point + 1), share);
        Reading { head: reading.head + self.grade_lines[pipe].at(x), ..reading }
    }

    fn envelope(&self, pipe: usize) -> Box<dyn Iterator<Item = Point> + '_> {
        let (row, member) = (&self.rows[self.places[pipe].0], self.places[pipe].1);
        let lattice = row.line(member).1;
        Box::new((0..lattice.sites + 2).map(move |point| {
            let x = lattice.distance(lattice.travel_to(point));
            row.point(member, point, [x, self.grade_lines[pipe].at(x)], self.options.time_step)
        }))
    }

    fn water(&self) -> f64 {
        self.rows.iter().map(|row| row.water(self.options.time_step)).sum()
    }

    fn collapse_time(&self, pipe: usize) -> f64 {
        row::collapse_time(
            self.rows[self.places[pipe].0].line(self.places[pipe].1).1,
            self.options.time_step,
        )
    }

    fn head(&self, pipe: usize, x: f64) -> f64 {
        let (row, member) = (&self.rows[self.places[pipe].0], self.places[pipe].1);
        let (point, share) = row.line(member).1.locate(x);
        let [left, right] = [row.head(member, point), row.head(member, point + 1)];
        left + share * (right - left) + self.grade_lines[pipe].at(x)
    }

    fn momentum(&self, pipe: usize, start: f64, end: f64) -> f64 {
        let (row, member) = (&self.rows[self.places[pipe].0], self.places[pipe].1);
        row.line(member).0.discharge * (end - start) + row.momentum(member, [start, end])
    }

    fn drain(&mut self, pipe: usize, wet: [f64; 2]) {
        let (row, member) = (&mut self.rows[self.places[pipe].0], self.places[pipe].1);
        for point in 0..row.line(member).1.sites + 2 {
            let lattice = row.line(member).1;
            let x = lattice.distance(lattice.travel_to(point));
            row.set_dry(member, point, !(wet[0]..=wet[1]).contains(&x));
        }
    }

    fn highest_mach(&self) -> f64 {
        self.mach
    }

    fn take_warnings(&self) -> Vec<Remark> {
        self.rows.iter().flat_map(Row::take_warnings).collect()
    }
}
