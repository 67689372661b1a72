//! The stage of a working period that shocks end.

use super::stage::Stage;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::transient::characteristics::grid::cells::{Grid, snapped};
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::renewal_equation::{Iteration, RenewalEquation};
use crate::transient::characteristics::grid::tally::Tally;

/// A working period that ends at the first gap between shocks that is shorter than the threshold.
///
/// Gaps begin at the rate u = w + u ∗ dF[δ, ∞). The outflow is u ∗ dF[0, δ), and the probability of working u ∗ S.
pub(crate) struct ShockRun {
    deadly: Convolution,
    harmless: Convolution,
    waiting: Convolution,
    channel: Channel,
    renewal_equation: RenewalEquation,
}

impl ShockRun {
    pub(crate) fn new(law: &Distribution, threshold: f64, channel: Channel, grid: &Grid) -> Self {
        let gap = grid.law(law);
        // Rounding to cells must not move a fixed gap across the threshold.
        let threshold = match gap.fixed_length() {
            Some(_) if law.probability_below(threshold) > 0.0 => f64::INFINITY,
            Some(_) => 0.0,
            None => snapped(threshold / grid.step),
        };
        Self {
            channel,
            deadly: Convolution::new(Kernel::End(gap.clone(), 0.0..threshold)),
            harmless: Convolution::new(Kernel::End(gap.clone(), threshold..f64::INFINITY)),
            waiting: Convolution::new(Kernel::Running(gap, ALWAYS)),
            renewal_equation: RenewalEquation::default(),
        }
    }
}

impl Stage for ShockRun {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = Flow::default();
        self.renewal_equation.with_kernel(&self.harmless, grid).run_one(
            inflow,
            grid,
            &mut |gaps, iteration| {
                if iteration != Iteration::Probe {
                    outflow.add(&self.deadly.carry(&gaps, grid), 1.0);
                    tally.iter_mut().for_each(|tally| tally.occupy(self.channel, &self.waiting, &gaps));
                }
                Ok(if iteration == Iteration::Solved {
                    Flow::default()
                } else {
                    self.harmless.carry(&gaps, grid)
                })
            },
        )?;
        Ok(outflow.tidied(grid))
    }

    fn is_composite(&self) -> bool {
        true
    }
}
