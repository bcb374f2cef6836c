//! Unsteady friction as a convolution of past accelerations with a weighting function:
//!
//! ```text
//! Sf = 16ν / gD² · ∫ W(t − u) ∂V/∂t(u) du
//! ```
//!
//! W is a sum of exponentials, so a few numbers a cell carry the whole past.

use std::ops::Range;

use kinepipe_plugin::{Cells, FrictionLaw, FrictionType, Parameter, Result};

use super::weighting::Weighting;

/// The terms that may have a memory: enough for steps down to 1e-13 of the viscous time.
const TERMS: usize = 24;

pub(super) fn zielke() -> FrictionType {
    let help = "The exact unsteady friction of laminar flow; adds to a steady law.";
    FrictionType::new("zielke", help, |_| Ok(Convolution::new(Some(0.0), 0.0)))
}

pub(super) fn vardy_brown() -> FrictionType {
    let help = "Unsteady friction of turbulent flow in a smooth or rough pipe, or Zielke's where \
                the flow is laminar; adds to a steady law.";
    let reynolds = "the Reynolds number that shapes the weighting; the steady flow's if absent";
    FrictionType::new("vardy-brown", help, |parameters| {
        Ok(Convolution::new(
            parameters.optional_number("reynolds")?,
            parameters.number("roughness")?,
        ))
    })
    .parameter(Parameter::number("reynolds", "", reynolds).above(0.0).optional())
    .parameter(
        Parameter::number("roughness", "m", "the wall's sand roughness").at_least(0.0).default(0.0),
    )
}

struct Convolution {
    reynolds: Option<f64>,
    roughness: f64,
    reaches: Vec<Reach>,
    velocity: Vec<f64>,
    /// Each term's part of the slope: term by term, then cell by cell.
    memory: Vec<f64>,
}

/// Neighbouring cells that share a weighting function; a uniform pipe has one.
struct Reach {
    cells: Range<usize>,
    weighting: Weighting,
    /// τ for each second, 4ν/D².
    pace: f64,
    recursion: Recursion,
}

/// `memory ← decay · memory + gain · ΔV`, exact for a velocity that is linear over the step.
#[derive(Clone, Copy, Default)]
struct Recursion {
    time_step: f64,
    decay: [f64; TERMS],
    gain: [f64; TERMS],
    /// How many terms outlast a step.
    lasting: usize,
    /// The gain of all terms, those that do not last included.
    total_gain: f64,
}

impl Reach {
    fn recursion(&self, cells: &Cells) -> Recursion {
        if cells.time_step == self.recursion.time_step {
            return self.recursion;
        }
        let mut recursion = Recursion { time_step: cells.time_step, ..Recursion::default() };
        let scale = 4.0 * self.pace / cells.fluid.gravity;
        for (term, [weight, rate]) in self.weighting.terms().enumerate() {
            let exponent = rate * self.pace * cells.time_step;
            let gain = -scale * weight * (-exponent).exp_m1() / exponent;
            recursion.total_gain += gain;
            if term < TERMS && exponent < 10.0 {
                (recursion.decay[term], recursion.gain[term]) = ((-exponent).exp(), gain);
                recursion.lasting = term + 1;
            }
        }
        recursion
    }
}

impl Convolution {
    fn new(reynolds: Option<f64>, roughness: f64) -> Self {
        Self { reynolds, roughness, reaches: Vec::new(), velocity: Vec::new(), memory: Vec::new() }
    }
}

impl FrictionLaw for Convolution {
    fn evaluate(&self, cells: &Cells, slope: &mut [f64], derivative: &mut [f64]) -> Result<()> {
        // The law adds at most a third to the water's inertia, so the slope is stable as it is.
        // With a derivative the host would count the newest acceleration twice.
        derivative.fill(0.0);
        slope.fill(0.0);
        if cells.steady {
            return Ok(());
        }
        for reach in &self.reaches {
            let recursion = reach.recursion(cells);
            for cell in reach.cells.clone() {
                slope[cell] = recursion.total_gain * (cells.velocity[cell] - self.velocity[cell]);
            }
            let terms = self.memory.chunks(cells.len()).zip(&recursion.decay[..recursion.lasting]);
            for (memory, decay) in terms {
                let memory = &memory[reach.cells.clone()];
                for (slope, memory) in slope[reach.cells.clone()].iter_mut().zip(memory) {
                    *slope += decay * memory;
                }
            }
        }
        Ok(())
    }

    fn initialise(&mut self, cells: &Cells) -> Result<()> {
        let viscosity = cells.fluid.kinematic_viscosity;
        let diameter = cells.hydraulic_diameter;
        let reynolds = |cell: usize| cells.velocity[cell].abs() * diameter[cell] / viscosity;
        if self.reynolds == Some(0.0) && (0..cells.len()).any(|cell| reynolds(cell) > 4000.0) {
            cells.warn("`zielke` is for laminar flow, and this is turbulent; use `vardy-brown`");
        }
        if diameter.iter().any(|bore| self.roughness > 0.01 * bore) {
            cells
                .warn("`vardy-brown` was fitted to a `roughness` of up to a hundredth of the bore");
        }
        self.reaches.clear();
        for cell in 0..cells.len() {
            match self.reaches.last_mut() {
                Some(reach)
                    if (diameter[cell] / diameter[reach.cells.start] - 1.0).abs() < 1e-3 =>
                {
                    reach.cells.end += 1;
                }
                _ => self.reaches.push(Reach {
                    cells: cell..cell + 1,
                    weighting: Weighting::at(
                        self.reynolds.unwrap_or(reynolds(cell)),
                        self.roughness / diameter[cell],
                    ),
                    pace: 4.0 * viscosity / diameter[cell].powi(2),
                    recursion: Recursion::default(),
                }),
            }
        }
        self.velocity = cells.velocity.to_vec();
        self.memory = vec![0.0; TERMS * cells.len()];
        Ok(())
    }

    fn commit(&mut self, cells: &Cells) -> Result<()> {
        for reach in &mut self.reaches {
            reach.recursion = reach.recursion(cells);
            let Recursion { decay, gain, lasting, .. } = &reach.recursion;
            let (new, old) =
                (&cells.velocity[reach.cells.clone()], &self.velocity[reach.cells.clone()]);
            for (term, memory) in self.memory.chunks_mut(cells.len()).take(*lasting).enumerate() {
                let (decay, gain) = (decay[term], gain[term]);
                for ((memory, new), old) in memory[reach.cells.clone()].iter_mut().zip(new).zip(old)
                {
                    // A memory left to fade would reach the subnormal numbers, which are slow.
                    let kept = if memory.abs() < 1e-100 { 0.0 } else { decay * *memory };
                    *memory = kept + gain * (new - old);
                }
            }
        }
        self.velocity.copy_from_slice(cells.velocity);
        Ok(())
    }
}
