//! The usual laws as residuals that Newton's method solves readily.
//!
//! All are in metres of head, rise with `head_from`, and fall with `head_to` and the discharge. So
//! [`Residual::max`] of two is the one that lets more water through, and [`Residual::min`] less.

use crate::{Flow, Residual, Step};

/// A resistance above this, s²/m⁵, passes less than rounding does.
const SHUT_RESISTANCE: f64 = 1e30;

impl Residual {
    /// `Q = discharge`, whatever the heads.
    #[inline]
    pub fn fixed_discharge(step: &Step, flow: Flow, discharge: f64) -> Self {
        let scale = step.residual_scale();
        Self::new(scale * (discharge - flow.discharge)).with_derivatives(0.0, 0.0, -scale)
    }

    /// `head_from = head`, whatever the discharge.
    #[inline]
    pub fn fixed_head(flow: Flow, head: f64) -> Self {
        Self::new(flow.head_from - head).with_derivatives(1.0, 0.0, 0.0)
    }

    /// `head_from − head_to = resistance · Q|Q|`, for a constant resistance from zero to infinite.
    ///
    /// The loss is taken at the point of the curve that has the trial flow's `drop + κQ`. A pipe's
    /// end keeps that sum fixed, so Newton's method needs one step, however nearly shut the way is.
    #[inline]
    pub fn quadratic_loss(step: &Step, flow: Flow, resistance: f64) -> Self {
        if resistance > SHUT_RESISTANCE {
            return Self::fixed_discharge(step, flow, 0.0);
        }
        let scale = step.residual_scale();
        let sum = flow.head_drop() + scale * flow.discharge;
        let root = (scale * scale + 4.0 * resistance * sum.abs()).sqrt();
        let discharge = 2.0 * sum / (scale + root);
        let slope = 2.0 * resistance * discharge.abs();
        let share = scale / (scale + slope);
        Self::new(flow.head_drop() - 0.5 * slope * discharge).with_derivatives(
            share,
            -share,
            -slope * share,
        )
    }

    /// `Q = ±effective_area · √(2g |head_from − head_to|)`; an area of zero is shut.
    ///
    /// The effective area, m², includes the discharge coefficient. At one node the orifice opens to
    /// the atmosphere, so it draws nothing in.
    ///
    /// ```
    /// use kinepipe_plugin::{Flow, Fluid, Residual, Step};
    ///
    /// let fluid = Fluid::default();
    /// let torricelli = Flow::new(20.0, 0.0, 0.01 * (2.0 * fluid.gravity * 20.0).sqrt());
    /// assert!(Residual::orifice(&Step::new(&fluid, &[]), torricelli, 0.01).value.abs() < 1e-12);
    /// ```
    #[inline]
    pub fn orifice(step: &Step, flow: Flow, effective_area: f64) -> Self {
        let area = if effective_area < 0.0 { 0.0 } else { effective_area };
        let open = Self::quadratic_loss(step, flow, 0.5 / (step.fluid.gravity * area * area));
        if step.one_node { open.one_way(step, flow) } else { open }
    }

    /// This law while it gives a forward flow, and shut otherwise. It must have the sign of the laws
    /// above: positive when the discharge is too small.
    #[inline]
    #[must_use]
    pub fn one_way(self, step: &Step, flow: Flow) -> Self {
        self.max(Self::fixed_discharge(step, flow, 0.0))
    }
}
