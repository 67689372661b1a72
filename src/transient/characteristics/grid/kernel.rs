//! The functions of elapsed time that a stage convolves its inflow with.

use std::ops::Range;

use super::clock_kernel::ClockKernel;
use super::flow::Atom;
use super::race_kernel::RaceKernel;
use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, mixed_below, mixed_density, mixed_end, mixed_tails, race_near_zero};
use crate::model::knots::joint_panels;
use crate::model::shape::Shape;
use crate::numerics::quadrature::{NODES, Panels};

pub(crate) const ALWAYS: Range<f64> = 0.0..f64::INFINITY;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Running,
    Ended,
}

/// Laws are in cells. A kernel is either a measure, for a flow, or a probability, for a state.
#[derive(Debug, Clone)]
pub(crate) enum Kernel {
    /// The measure of a duration's end, within a range.
    End(Distribution, Range<f64>),
    /// The probability that a duration is still running, within a range.
    Running(Distribution, Range<f64>),
    /// The measure of the later of two ends.
    LaterEnd(Mixture, Mixture),
    /// The measure of the first duration's end while the second has a status. At a tie the second is running.
    EndWhile(Mixture, Mixture, Status),
    /// The probability that each of two durations has a status; not both have ended.
    Pair([(Mixture, Status); 2]),
    Race(RaceKernel),
    Clock(ClockKernel),
}

fn laws(mixture: &Mixture) -> impl Iterator<Item = &Distribution> + Clone {
    mixture.iter().map(|(_, law)| law)
}

/// Panels for two durations, as far as those that must be running can last.
fn panels_while_running(pair: [(&Mixture, Status); 2]) -> Panels {
    let running = pair.iter().filter(|(_, status)| *status == Status::Running);
    let ends = running.map(|(mixture, _)| mixed_end(mixture));
    joint_panels(laws(pair[0].0).chain(laws(pair[1].0))).up_to(ends.fold(f64::INFINITY, f64::min))
}

impl Kernel {
    /// (rate, weight) if the kernel is that weight times the exponential density of that rate.
    pub(crate) fn as_exponential(&self) -> Option<(f64, f64)> {
        let (Self::End(law, range) | Self::Running(law, range)) = self else { return None };
        let rate = law.scale().recip();
        let is_exponential =
            *law.shape() == Shape::Exponential && law.fixed_length().is_none() && *range == ALWAYS;
        is_exponential.then_some((rate, if matches!(self, Self::End(..)) { 1.0 } else { law.scale() }))
    }

    /// The density or the probability at `x`, atoms aside.
    pub(crate) fn value(&self, x: f64) -> f64 {
        let share = |mixture: &Mixture, status: &Status| {
            let (ended, running) = mixed_tails(mixture, x);
            if *status == Status::Running { running } else { ended }
        };
        match self {
            Self::End(_, range) | Self::Running(_, range) if !range.contains(&x) => 0.0,
            Self::End(law, _) => law.density(x),
            Self::Running(law, _) => law.survival(x),
            Self::LaterEnd(a, b) => {
                mixed_density(a, x) * mixed_tails(b, x).0 + mixed_density(b, x) * mixed_tails(a, x).0
            }
            Self::EndWhile(a, b, status) => mixed_density(a, x) * share(b, status),
            Self::Pair([a, b]) => share(&a.0, &a.1) * share(&b.0, &b.1),
            Self::Race(kernel) => kernel.value(x),
            Self::Clock(kernel) => kernel.value(x),
        }
    }

    /// At the nodes of one of its panels.
    pub(crate) fn values(&self, elapsed: &[f64; NODES]) -> [f64; NODES] {
        match self {
            Self::Race(kernel) => kernel.values(elapsed),
            Self::Clock(kernel) => kernel.values(elapsed),
            _ => elapsed.map(|x| self.value(x)),
        }
    }

    /// The mass of a panel beside an unbounded density after time 0, where the nodes are rounded.
    pub(crate) fn exact_mass(&self, start: f64, end: f64) -> Option<f64> {
        match self {
            Self::Race(kernel) => kernel.exact_mass(start, end),
            Self::Clock(kernel) => kernel.exact_mass(start, end),
            Self::End(law, _)
                if end - start < 1e-3 * end && law.rough_at().is_some_and(|origin| origin > 0.0) =>
            {
                Some(law.cdf(end) - law.cdf(start))
            }
            _ => None,
        }
    }

    /// The fixed lengths among the kernel's laws: the times of a measure's atoms, or of a probability's jumps.
    pub(crate) fn fixed_lengths(&self) -> Vec<f64> {
        let mut lengths: Vec<f64> = match self {
            Self::End(law, _) | Self::Running(law, _) => law.fixed_length().into_iter().collect(),
            Self::LaterEnd(a, b) | Self::EndWhile(a, b, _) | Self::Pair([(a, _), (b, _)]) => {
                laws(a).chain(laws(b)).filter_map(Distribution::fixed_length).collect()
            }
            Self::Race(kernel) => kernel.laws().filter_map(Distribution::fixed_length).collect(),
            Self::Clock(kernel) => kernel.jumps(),
        };
        lengths.retain(|length| length.is_finite());
        lengths.sort_by(f64::total_cmp);
        lengths.dedup();
        lengths
    }

    pub(crate) fn atoms(&self) -> Vec<Atom> {
        match self {
            Self::Race(kernel) => return kernel.atoms(),
            Self::Clock(kernel) => return kernel.atoms(),
            _ => {}
        }
        let mass = |time: f64| match self {
            Self::End(_, range) => f64::from(range.contains(&time)),
            Self::LaterEnd(a, b) => {
                mixed_tails(a, time).0 * mixed_tails(b, time).0 - mixed_below(a, time) * mixed_below(b, time)
            }
            Self::EndWhile(a, b, status) => {
                let ended = mixed_below(b, time);
                (mixed_tails(a, time).0 - mixed_below(a, time))
                    * if *status == Status::Ended { ended } else { 1.0 - ended }
            }
            Self::Running(..) | Self::Pair(_) | Self::Race(_) | Self::Clock(_) => 0.0,
        };
        self.fixed_lengths()
            .into_iter()
            .map(|time| Atom { time, mass: mass(time) })
            .filter(|atom| atom.mass > 0.0)
            .collect()
    }

    pub(crate) fn panels(&self) -> Panels {
        match self {
            Self::End(law, _) if law.fixed_length().is_some() => Panels::default(),
            Self::End(law, range) | Self::Running(law, range) => {
                let panels = law.panels().up_to(range.end);
                if range.start > 0.0 && range.start < panels.end() {
                    panels.split_at([range.start])
                } else {
                    panels
                }
            }
            Self::LaterEnd(a, b) => joint_panels(laws(a).chain(laws(b))),
            Self::EndWhile(a, b, status) => panels_while_running([(a, Status::Running), (b, *status)]),
            Self::Pair([a, b]) => panels_while_running([(&a.0, a.1), (&b.0, b.1)]),
            Self::Race(kernel) => kernel.panels(),
            Self::Clock(kernel) => kernel.panels(),
        }
    }

    /// A measure's mass in (0, x], where its density may be unbounded; `None` for a probability.
    pub(crate) fn mass_near_zero(&self, x: f64) -> Option<f64> {
        match self {
            Self::End(law, _) => Some(law.cdf(x)),
            Self::LaterEnd(a, b) => {
                let both_ended = |x| mixed_tails(a, x).0 * mixed_tails(b, x).0;
                Some(both_ended(x) - both_ended(0.0))
            }
            Self::EndWhile(a, b, Status::Ended) => Some(race_near_zero(a, b, x).0),
            Self::EndWhile(a, b, Status::Running) => Some(race_near_zero(a, b, x).1),
            Self::Race(kernel) => kernel.mass_near_zero(x),
            Self::Running(..) | Self::Pair(_) | Self::Clock(_) => None,
        }
    }

    /// How many laws a value takes.
    pub(crate) fn law_count(&self) -> usize {
        match self {
            Self::End(..) | Self::Running(..) | Self::Clock(_) => 1,
            Self::Race(kernel) => kernel.laws().count(),
            Self::LaterEnd(a, b) | Self::EndWhile(a, b, _) | Self::Pair([(a, _), (b, _)]) => {
                a.len() + b.len()
            }
        }
    }

    /// The time before which it is 0.
    pub(crate) fn earliest(&self) -> f64 {
        match self {
            Self::End(_, range) | Self::Running(_, range) => range.start,
            Self::Clock(kernel) => kernel.earliest(),
            Self::LaterEnd(..) | Self::EndWhile(..) | Self::Pair(_) | Self::Race(_) => 0.0,
        }
    }
}
