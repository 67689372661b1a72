//! The expected life at any working age T, for each failure count N.
//!
//! Failure n comes before T with probability P_n(T), and only then do its outage and the next cycle follow.
//! With S_n = 1 - P_n and I_n = ∫ e^(-r u) S_n(u) du up to T, cycle n works for I_n - I_(n-1), and its failure is
//! worth 1 - e^(-r T) S_n(T) - r I_n. The outages before it discount both by their own transforms.

use std::rc::Rc;

use crate::error::{Error, Result};
use crate::laplace::long_run::{discounted_length, outages};
use crate::model::costs::{Life, Usage};
use crate::model::distribution::Distribution;
use crate::model::{Spec, Start};
use crate::numerics::quadrature::GAUSS;
use crate::transient::clock::{FailureTime, WorkingClock};
use crate::transient::periods::in_order;

pub(crate) const TOLERANCE: f64 = 1e-9;
const MOST_FAILURES: usize = 16_384;
/// A Gauss rule follows a discount over a span in which it falls by e to this power. After five, nothing is left.
const STEEPEST: f64 = 8.0;

/// ∫ e^(-r u) S(u) du from 0, for the survival function S of one failure time.
pub(crate) struct TimeBefore {
    failure: Rc<FailureTime>,
    rate: f64,
    edges: Vec<f64>,
    /// Up to each edge.
    sums: Vec<f64>,
}

impl TimeBefore {
    pub(crate) fn new(failure: Rc<FailureTime>, rate: f64) -> Self {
        let fading = (1..=5).map(|count| f64::from(count) * STEEPEST / rate).filter(|edge| edge.is_finite());
        let edges = in_order(&Vec::from_iter(failure.edges().into_iter().chain(fading).chain([0.0]))).0;
        let mut time = Self { failure, rate, edges, sums: vec![0.0] };
        for index in 1..time.edges.len() {
            time.sums.push(time.up_to_within(index - 1, time.edges[index]));
        }
        time
    }

    pub(crate) fn up_to(&self, age: f64) -> f64 {
        self.up_to_within(self.edges.partition_point(|&edge| edge <= age) - 1, age)
    }

    fn up_to_within(&self, panel: usize, age: f64) -> f64 {
        let start = self.edges[panel];
        // Beyond the last edge, what is left of a failure that is certain is only rounding.
        if panel + 1 == self.edges.len() && self.failure.cdf(age) > 1.0 - 1e-13 {
            return self.sums[panel];
        }
        let nodes = GAUSS.map(|(node, _)| start + (age - start) * node);
        let worth = |time: f64| if self.rate > 0.0 { (-self.rate * time).exp() } else { 1.0 };
        let terms = self.failure.cdfs(&nodes).into_iter().zip(nodes).zip(*GAUSS);
        self.sums[panel]
            + (age - start)
                * terms.map(|((ended, time), (_, weight))| weight * worth(time) * (1.0 - ended)).sum::<f64>()
    }
}

/// Something that takes time: what it uses, and the discount over its length.
#[derive(Debug, Clone, Copy)]
struct Stage {
    usage: Usage,
    worth: f64,
}

/// All the cycles at one rate of discount, which may be 0.
struct AtRate {
    rate: f64,
    /// For each cycle, the outage before it and the time before its failure.
    cycles: Vec<(Stage, TimeBefore)>,
    replacing: Usage,
    planned: Usage,
}

pub(crate) struct AgeTable {
    /// Plain, and discounted if there is a rate.
    rates: Vec<AtRate>,
    /// The largest error of a probability.
    pub(crate) error: f64,
}

impl AgeTable {
    /// For ages up to `oldest`, and for `count` failures, or as many as come by then.
    pub(crate) fn new(spec: &Spec, oldest: f64, count: Option<usize>, discount: Option<f64>) -> Result<Self> {
        let mut clock = WorkingClock::new(&spec.working, Start::NEW, oldest, TOLERANCE);
        clock.most_cycles = usize::MAX;
        let mut failures: Vec<Rc<FailureTime>> = Vec::new();
        // Cycles that are never reached need not exist: wear may have used them up.
        let is_reached = |before: &Rc<FailureTime>| {
            before.probability_below(oldest) > if count.is_some() { 0.0 } else { 0.01 * TOLERANCE }
        };
        while failures.len() < count.unwrap_or(usize::MAX) && failures.last().is_none_or(is_reached) {
            if count.is_none() && failures.len() == 64 {
                check_reach(spec, oldest)?;
            }
            if count.is_none() && failures.len() == MOST_FAILURES {
                return Err(never_reached());
            }
            failures.push(clock.failure(failures.len() + 1)?);
        }
        let rates = [0.0].into_iter().chain(discount).map(|rate| AtRate::new(spec, &failures, rate));
        Ok(Self { rates: rates.collect::<Result<_>>()?, error: clock.error() })
    }

    /// The lives for N = 1 to `count`.
    pub(crate) fn lives(&self, age: f64, count: usize) -> Vec<Life> {
        let mut usages = self.rates.iter().map(|at_rate| at_rate.usages(age, count));
        let (plain, discounted) = (usages.next().unwrap_or_default(), usages.next());
        let life = |(index, usage)| Life {
            usage,
            discounted: discounted.as_ref().map(|all| all[index]),
            standard_errors: None,
        };
        plain.into_iter().enumerate().map(life).collect()
    }

    /// The life with all the failures of the table.
    pub(crate) fn longest_life(&self, age: f64) -> Life {
        self.lives(age, self.rates[0].cycles.len()).pop().unwrap_or_default()
    }
}

fn never_reached() -> Error {
    let reason = "the working times may shrink to nothing, or pass 16,000 failures, before the unit reaches its working age; add policy.failures";
    Error::not_applicable("a working age on its own", reason)
}

/// Refuses at once an age that the means do not reach.
fn check_reach(spec: &Spec, age: f64) -> Result<()> {
    let worked: f64 =
        (1..=MOST_FAILURES).map(|cycle| spec.working.mean(cycle).unwrap_or(f64::INFINITY)).sum();
    if worked < age { Err(never_reached()) } else { Ok(()) }
}

impl AtRate {
    fn new(spec: &Spec, failures: &[Rc<FailureTime>], rate: f64) -> Result<Self> {
        let discounted = outages(spec, if rate > 0.0 { failures.len().saturating_sub(1) } else { 0 }, rate)?;
        let mut cycles = Vec::with_capacity(failures.len());
        for (repairs, failure) in failures.iter().enumerate() {
            let outage = match repairs {
                0 => Stage { usage: Usage::default(), worth: 1.0 },
                _ if rate > 0.0 => {
                    Stage { usage: discounted[repairs - 1].0, worth: discounted[repairs - 1].1 }
                }
                _ => Stage {
                    usage: spec
                        .outage_usage(repairs)
                        .map(|usage| usage.zip(usage, |amount, _| amount.min(1e290)))?,
                    worth: 1.0,
                },
            };
            cycles.push((outage, TimeBefore::new(failure.clone(), rate)));
        }
        let lasting = |law: &Distribution, usage: Usage| -> Result<Usage> {
            let down = if rate > 0.0 { discounted_length(law, rate)? } else { usage.down };
            Ok(Usage { down, replacing: down, ..usage })
        };
        let replacing = lasting(&spec.replacement, Usage { replacements: 1.0, ..spec.replacing_usage() })?;
        Ok(Self {
            rate,
            cycles,
            replacing,
            planned: lasting(&spec.planned_replacement, spec.planned_usage())?,
        })
    }

    fn usages(&self, age: f64, count: usize) -> Vec<Usage> {
        let (mut usages, mut total, at_age) =
            (Vec::with_capacity(count), Usage::default(), (-self.rate * age).exp());
        // The discount over the outages so far; and of the failure before, its worth, I and S.
        let (mut worth, mut failed, mut worked, mut survived) = (1.0, 0.0, 0.0, 0.0);
        for (outage, time) in self.cycles.iter().take(count) {
            total += outage.usage * failed;
            worth *= outage.worth;
            let (all_work, ended) = (time.up_to(age), time.failure.probability_below(age).clamp(0.0, 1.0));
            let up = worth * (all_work - worked).max(0.0);
            failed = worth
                * if self.rate > 0.0 && ended > 0.0 {
                    (1.0 - at_age * (1.0 - ended) - self.rate * all_work).max(0.0)
                } else {
                    ended
                };
            total += Usage { up, unit_up: up, failures: failed, outages: failed, ..Usage::default() };
            total += self.planned * (worth * at_age * (1.0 - ended - survived));
            (worked, survived) = (all_work, 1.0 - ended);
            usages.push(total + self.replacing * failed);
        }
        usages.resize(count, total);
        usages
    }
}
