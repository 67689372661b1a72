//! Durations that wear: a law and a wear process, or a run of shocks.

use std::borrow::Cow;

use super::distribution::Distribution;
use super::virtual_age::VirtualAge;
use super::wear::{MAX_CYCLES, Process, Trend};
use crate::error::{Error, InputError, Result};

/// Laws with their probabilities, which sum to 1.
pub(crate) type Mixture = Vec<(f64, Distribution)>;

/// (P(X ≤ x), P(X > x)) of a mixture.
pub(crate) fn mixed_tails(mixture: &Mixture, x: f64) -> (f64, f64) {
    mixture.iter().fold((0.0, 0.0), |(ended, running), (weight, law)| {
        let tails = law.tails(x);
        (ended + weight * tails.0, running + weight * tails.1)
    })
}

/// The density of a mixture, atoms aside.
pub(crate) fn mixed_density(mixture: &Mixture, x: f64) -> f64 {
    mixture.iter().map(|(weight, law)| weight * law.density(x)).sum()
}

/// P(X < x) of a mixture.
pub(crate) fn mixed_below(mixture: &Mixture, x: f64) -> f64 {
    mixture.iter().map(|(weight, law)| weight * law.probability_below(x)).sum()
}

/// The time by which every law of a mixture has as good as ended.
pub(crate) fn mixed_end(mixture: &Mixture) -> f64 {
    mixture.iter().map(|(_, law)| law.panels().end()).fold(0.0, f64::max)
}

/// For X and Y side by side: P(0 < X ≤ x, Y < X) and P(0 < X ≤ x, Y ≥ X), for an x so small that
/// both distribution functions are powers below it. With exponents a and b, ∫ F_Y dF_X = F_X F_Y a / (a + b).
pub(crate) fn race_near_zero(first: &Mixture, second: &Mixture, x: f64) -> (f64, f64) {
    let [(own, a), (other, b)] = [first, second].map(|mixture| {
        let mass = mixed_tails(mixture, x).0 - mixed_tails(mixture, 0.0).0;
        (mass, if mass > 0.0 { x * mixed_density(mixture, x) / mass } else { 0.0 })
    });
    let beaten = mixed_tails(second, 0.0).0 + if a > 0.0 { other * a / (a + b) } else { 0.0 };
    (own * beaten, own * (1.0 - beaten))
}

/// A law in the first cycle and the way it wears.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Duration {
    /// The table of the model file, for messages.
    pub(crate) key: Cow<'static, str>,
    pub(crate) law: Distribution,
    pub(crate) wear: Process,
}

/// Shocks at independent gaps. The first gap shorter than the threshold ends the working period.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Shocks {
    pub(crate) gap: Distribution,
    pub(crate) threshold: f64,
    pub(crate) threshold_ratio: f64,
}

/// What ends a working period.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Working {
    Timed(Duration),
    Aged(VirtualAge),
    Shocks(Shocks),
}

impl Duration {
    /// A duration that the model leaves out.
    pub(crate) fn absent(key: &'static str) -> Self {
        Self::steady(key, &Distribution::instant())
    }

    /// A duration that does not wear.
    pub(crate) fn steady(key: &'static str, law: &Distribution) -> Self {
        Self { key: key.into(), law: law.clone(), wear: Process::None }
    }

    /// What it is called in a sentence: the table, or the name of the transition.
    pub(crate) fn name(&self) -> &str {
        self.key.strip_prefix("transitions.").unwrap_or(&self.key)
    }

    /// Whether it takes no time in any cycle.
    pub(crate) fn is_instant(&self) -> bool {
        self.law.scale() == 0.0
    }

    pub(crate) fn wears(&self) -> bool {
        self.wear != Process::None && !self.is_instant()
    }

    /// Whether its wear is drawn at random, so that within one cycle it has one of several laws.
    pub(crate) fn has_random_wear(&self) -> bool {
        self.wears() && matches!(self.wear, Process::ExtendedGeometric { .. })
    }

    /// The mean in `cycle`, counted from 1. It may be 0 or infinite.
    pub(crate) fn mean(&self, cycle: usize) -> Result<f64> {
        Ok(if self.is_instant() { 0.0 } else { self.law.mean() * self.checked_factor(cycle)? })
    }

    /// The law in `cycle`, counted from 1. None of its parts is itself a mixture.
    pub(crate) fn mixture(&self, cycle: usize) -> Result<Mixture> {
        self.checked_factor(cycle)?;
        let factors = self.wear.factors(cycle).into_iter();
        let mut mixture = Mixture::with_capacity(factors.len());
        for (weight, factor) in factors {
            mixture.extend(self.law.parts().map(|(share, part)| (weight * share, part.stretched(factor))));
        }
        Ok(mixture)
    }

    /// The law of what remains in `cycle` after `age`; empty if that age cannot be reached.
    pub(crate) fn remaining(&self, cycle: usize, age: f64) -> Result<Mixture> {
        if age == 0.0 {
            return self.mixture(cycle);
        }
        let reached = self.mixture(cycle)?.into_iter().map(|(weight, law)| (weight * law.survival(age), law));
        let reached: Mixture = reached.filter(|(weight, _)| *weight > 1e-250).collect();
        let total: f64 = reached.iter().map(|(weight, _)| weight).sum();
        Ok(reached.into_iter().map(|(weight, law)| (weight / total, law.remaining_after(age))).collect())
    }

    /// Where the duration is heading. It is an error if any cycle has no length.
    pub(crate) fn trend(&self) -> Result<Trend> {
        if matches!(self.wear, Process::ArithmeticGeometric { step, .. } if step > 0.0) {
            (1..=MAX_CYCLES).try_for_each(|cycle| self.checked_factor(cycle).map(drop))?;
        }
        self.wear
            .trend(self.law.mean())
            .ok_or_else(|| self.worn_away(&format!("a cycle beyond {}", MAX_CYCLES)))
    }

    fn checked_factor(&self, cycle: usize) -> Result<f64> {
        let factor = self.wear.mean_factor(cycle);
        // The two terms can cancel to a rounding error where they should cancel to 0.
        let used_up = matches!(self.wear, Process::ArithmeticGeometric { step, .. }
            if factor <= 1e-14 * step.max(0.0) * cycle as f64 && cycle > 1);
        if used_up { Err(self.worn_away(&format!("cycle {cycle}"))) } else { Ok(factor) }
    }

    fn worn_away(&self, when: &str) -> Error {
        InputError::new(format!(
            "arithmetic-geometric wear takes the {} time to zero or below in {when}",
            self.name()
        ))
        .for_key(format!("{}.wear.difference", self.key))
        .help("use a smaller difference, or replace the unit before that cycle with policy.failures")
        .into()
    }
}

impl Shocks {
    pub(crate) fn threshold(&self, cycle: usize) -> f64 {
        self.threshold * self.threshold_ratio.powf((cycle - 1) as f64)
    }

    /// The probability that a shock in `cycle` is deadly.
    pub(crate) fn deadly_probability(&self, cycle: usize) -> f64 {
        self.gap.probability_below(self.threshold(cycle))
    }

    fn trend(&self) -> Trend {
        if self.threshold_ratio >= 1.0 && self.deadly_probability(1) > 0.0 {
            let deadly = if self.threshold_ratio > 1.0 { 1.0 } else { self.deadly_probability(1) };
            return Trend::Constant(self.gap.mean() / deadly);
        }
        // The mean grows geometrically if, near zero, the gap's distribution function is a power.
        let power = self.gap.shape().power_near_zero().filter(|_| self.deadly_probability(1) > 0.0);
        power.map_or(Trend::Endless, |power| Trend::Geometric(-power * self.threshold_ratio.ln()))
    }
}

impl Working {
    pub(crate) fn wears(&self) -> bool {
        match self {
            Self::Timed(duration) => duration.wears(),
            Self::Aged(_) => true,
            Self::Shocks(shocks) => shocks.threshold_ratio != 1.0,
        }
    }

    /// The mean working time in `cycle`, counted from 1. It may be 0 or infinite.
    ///
    /// Under a virtual age it is only typical after cycle 1, which serves for planning. The transforms give the exact one.
    pub(crate) fn mean(&self, cycle: usize) -> Result<f64> {
        match self {
            Self::Timed(duration) => duration.mean(cycle),
            Self::Aged(aged) => Ok(aged.typical_time(cycle)),
            Self::Shocks(shocks) => Ok(shocks.gap.mean() / shocks.deadly_probability(cycle)),
        }
    }

    pub(crate) fn trend(&self) -> Result<Trend> {
        match self {
            Self::Timed(duration) => duration.trend(),
            Self::Aged(aged) => Ok(aged.trend()),
            Self::Shocks(shocks) => Ok(shocks.trend()),
        }
    }
}
