//! What the two finite-volume schemes share: cells, faces, cavities and envelopes.
//!
//! A step solves the faces, and then each scheme updates the cells in its own way.

pub(crate) mod cells;
pub(crate) mod faces;
mod layout;
mod row;
pub(crate) mod update;

use kinepipe_model::Stretch;

use self::update::{Update, first_margin};
use crate::line::{Line, Remark};
use crate::seam::{Options, Pipes, Properties, Scheme};

impl<U: Update> Scheme for U {
    fn lay_out<'a>(
        &self,
        lines: &[Line<'a>],
        options: &Options,
    ) -> Result<Box<dyn Pipes + 'a>, Remark> {
        Ok(Box::new(row::Row::<U>::new(lines, options)?))
    }

    fn crossing_time(&self, line: &Line, options: &Options) -> f64 {
        let (conduit, fluid) = (line.conduit, line.fluid);
        let inner = conduit.stretches(fluid).into_iter().map(|each| each.wave_speed);
        let at_knots =
            conduit.stations(fluid, &conduit.knots()).into_iter().map(|each| each.wave_speed);
        let fastest = inner.chain(at_knots).fold(0.0, f64::max);
        options.cfl * line.length() / U::particle_speed(fastest, first_margin(options))
    }

    fn properties(&self, options: &Options) -> Properties {
        let (order, courant_number) = (U::order(options), options.cfl);
        Properties { order, courant_number, has_cavities: true, ..Properties::default() }
    }

    fn caution(&self, line: &Line, options: &Options) -> Option<(f64, String)> {
        let own = U::caution(line, options).map(|message| (f64::INFINITY, message));
        own.or_else(|| {
            let cells = line.has_detail().then(|| layout::divide(line, options).1)?;
            line.missed_detail(Stretch::inertia_and_capacity(&cells, line.fluid.gravity))
        })
    }
}
