//! Random durations, drawn against a budget so that no history runs for ever.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp1, Gamma, StandardNormal};

use crate::context::{check_cancelled, option};
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Mixture, Shocks, Working};
use crate::model::shape::Shape;
use crate::model::virtual_age::VirtualAge;
use crate::model::wear::Process;
use crate::numerics::digits::grouped;
use crate::numerics::search::bisect;

/// About a millisecond's worth: how often a simulation looks whether it is cancelled.
const DRAWS_BETWEEN_CHECKS: u64 = 1 << 16;

/// The random numbers of one block of histories.
pub(super) struct Rng {
    random: Xoshiro256PlusPlus,
    /// Gives each history its seed.
    seeds: Xoshiro256PlusPlus,
    draws: u64,
    budget: u64,
    /// The draws that a history may take on average, for the message.
    allowance: u64,
}

impl Rng {
    /// Each `stream` of a seed is independent of the others.
    pub(super) fn new(seed: u64, stream: u64, budget: u64, allowance: u64) -> Self {
        let scrambled: u64 = Xoshiro256PlusPlus::seed_from_u64(seed).random();
        let random = Xoshiro256PlusPlus::seed_from_u64(scrambled ^ stream);
        Self { seeds: random.clone(), random, draws: 0, budget, allowance }
    }

    /// However many draws the last history took, the next one gets the same. Runs of two like models then stay in step.
    pub(super) fn begin_history(&mut self) {
        self.random = Xoshiro256PlusPlus::seed_from_u64(self.seeds.random());
    }

    pub(super) fn draws(&self) -> u64 {
        self.draws
    }

    /// Counts one event against the budget.
    pub(super) fn spend(&mut self) -> Result<()> {
        self.draws += 1;
        if self.draws.is_multiple_of(DRAWS_BETWEEN_CHECKS) {
            check_cancelled()?;
        }
        if self.draws > self.budget { Err(self.exhausted()) } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&self) -> Error {
        Error::limit(
            Quantity::Events,
            self.allowance as f64,
            "a simulated history of this model has too many events",
            format!(
                "{} events in each on average: use fewer {} or a shorter span of time",
                grouped(self.allowance as usize),
                option("paths")
            ),
        )
    }

    pub(super) fn happens(&mut self, probability: f64) -> bool {
        probability >= 1.0 || self.random.random::<f64>() < probability
    }

    /// In [0, 1).
    pub(super) fn uniform(&mut self) -> f64 {
        self.random.random()
    }

    pub(super) fn exponential(&mut self) -> f64 {
        self.random.sample(Exp1)
    }
}

/// A law that is ready to be drawn from.
pub(super) struct Sampler {
    law: Distribution,
    gamma: Option<Gamma<f64>>,
    /// Of a mixture at unit scale: for each part, the probability of that part or an earlier one, and its sampler.
    parts: Vec<(f64, Sampler)>,
}

/// For each law: the probability of this law or an earlier one, and its sampler.
fn samplers(laws: &Mixture) -> Vec<(f64, Sampler)> {
    let summed = laws.iter().scan(0.0, |so_far, (probability, law)| {
        *so_far += probability;
        Some((*so_far, Sampler::new(law)))
    });
    summed.collect()
}

fn one_of<'a>(samplers: &'a [(f64, Sampler)], rng: &mut Rng) -> &'a Sampler {
    let pick = rng.uniform();
    &samplers[samplers.partition_point(|(so_far, _)| *so_far <= pick).min(samplers.len() - 1)].1
}

impl Sampler {
    pub(super) fn new(law: &Distribution) -> Self {
        let gamma = match law.shape() {
            Shape::Gamma(gamma) => Gamma::new(gamma.shape(), 1.0).ok(),
            _ => None,
        };
        let parts = if let Shape::Mixture(_) = law.shape() {
            samplers(&law.with_scale(1.0).parts().collect())
        } else {
            Vec::new()
        };
        Self { law: law.clone(), gamma, parts }
    }

    /// Whether its draws vary continuously. An event that only fixed lengths lead to falls on one instant.
    pub(super) fn is_continuous(&self) -> bool {
        self.law.fixed_length().is_none()
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> Result<f64> {
        self.draw_at_scale(rng, self.law.scale())
    }

    fn draw_at_scale(&self, rng: &mut Rng, scale: f64) -> Result<f64> {
        rng.spend()?;
        if scale == 0.0 || scale.is_infinite() {
            return Ok(scale);
        }
        let at_unit_scale = match self.law.shape() {
            Shape::Exponential => rng.exponential(),
            Shape::Weibull { shape } => rng.exponential().powf(shape.recip()),
            Shape::Gamma(shape) => self.gamma.map_or(shape.shape(), |gamma| rng.random.sample(gamma)),
            Shape::Lognormal { sigma } => (sigma * rng.random.sample::<f64, _>(StandardNormal)).exp(),
            Shape::Uniform { half_width } => 1.0 + half_width * (2.0 * rng.random.random::<f64>() - 1.0),
            Shape::Deterministic => 1.0,
            Shape::Normal { mu, sigma, .. } if *mu > 0.0 => loop {
                if let length @ 0.0.. = mu + sigma * rng.random.sample::<f64, _>(StandardNormal) {
                    break length;
                }
            },
            Shape::Mixture(_) => one_of(&self.parts, rng).draw(rng)?,
            shape @ (Shape::Hazard(_)
            | Shape::LogLogistic { .. }
            | Shape::Tabulated(_)
            | Shape::Sum(_)
            | Shape::Shifted { .. }
            | Shape::ShiftedWeibull { .. }
            | Shape::Normal { .. }
            | Shape::Gompertz { .. }) => shape.time_of_total(rng.exponential(), 0.0),
        };
        Ok(scale * at_unit_scale)
    }
}

/// A duration that wears.
pub(super) struct WornSampler<'a> {
    duration: &'a Duration,
    sampler: Sampler,
    /// The scales of the first cycles, as far as they are valid. Powers are slow.
    scales: Vec<f64>,
}

impl<'a> WornSampler<'a> {
    pub(super) fn new(duration: &'a Duration) -> Self {
        const TABULATED_CYCLES: usize = 2048;

        let mut worn = Self { duration, sampler: Sampler::new(&duration.law), scales: Vec::new() };
        if duration.wears() {
            worn.scales = (1..=TABULATED_CYCLES).map_while(|cycle| worn.scale(cycle).ok()).collect();
        }
        worn
    }

    pub(super) fn is_continuous(&self) -> bool {
        self.sampler.is_continuous()
    }

    fn scale(&self, cycle: usize) -> Result<f64> {
        self.duration.mean(cycle)?;
        Ok(self.duration.law.scale() * self.duration.wear.mean_factor(cycle))
    }

    /// The mean scale in `cycle`, unless that does not exist, or is 0 or infinite.
    pub(super) fn ordinary_scale(&self, cycle: usize) -> Option<f64> {
        self.mean_scale(cycle).ok().filter(|scale| (1e-100..1e100).contains(scale))
    }

    fn mean_scale(&self, cycle: usize) -> Result<f64> {
        match self.scales.get(cycle - 1) {
            Some(&scale) => Ok(scale),
            None if self.duration.wears() => self.scale(cycle),
            None => Ok(self.duration.law.scale()),
        }
    }

    pub(super) fn draw_scale(&self, rng: &mut Rng, cycle: usize) -> Result<f64> {
        match self.duration.wear {
            Process::ExtendedGeometric { ratio, wear_probability } => {
                let repairs = Binomial::new(cycle as u64 - 1, wear_probability);
                let worn = repairs.map_or(0, |repairs| rng.random.sample(repairs));
                Ok(self.duration.law.scale() * ratio.powf(-(worn as f64)))
            }

            _ => self.mean_scale(cycle),
        }
    }

    pub(super) fn draw(&self, rng: &mut Rng, cycle: usize) -> Result<f64> {
        let scale = self.draw_scale(rng, cycle)?;
        self.sampler.draw_at_scale(rng, scale)
    }

    /// A draw, and whether it varies continuously. In a mixture that depends on the part.
    pub(super) fn draw_with_kind(&self, rng: &mut Rng, cycle: usize) -> Result<(f64, bool)> {
        if self.sampler.parts.is_empty() {
            return Ok((self.draw(rng, cycle)?, self.is_continuous()));
        }
        let (scale, part) = (self.draw_scale(rng, cycle)?, one_of(&self.sampler.parts, rng));
        Ok((part.draw_at_scale(rng, scale * part.law.scale())?, part.is_continuous()))
    }
}

/// What a unit has from its last working period.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Wear {
    /// After the repair that follows it.
    pub(super) virtual_age: f64,
    /// Of the law that it was drawn from.
    pub(super) scale: f64,
}

/// A working period.
pub(super) enum WorkSampler<'a> {
    Timed(WornSampler<'a>),
    Aged(&'a VirtualAge),
    Shocks(&'a Shocks, Sampler),
}

impl<'a> WorkSampler<'a> {
    pub(super) fn new(working: &'a Working) -> Self {
        match working {
            Working::Timed(duration) => Self::Timed(WornSampler::new(duration)),
            Working::Aged(aged) => Self::Aged(aged),
            Working::Shocks(shocks) => Self::Shocks(shocks, Sampler::new(&shocks.gap)),
        }
    }

    pub(super) fn is_continuous(&self) -> bool {
        match self {
            Self::Timed(sampler) => sampler.is_continuous(),
            Self::Aged(_) => true,
            Self::Shocks(_, gaps) => gaps.is_continuous(),
        }
    }

    /// A period longer than `time_left` may be given as infinite. It is never exactly 0, so that
    /// whatever takes no time at all comes first.
    pub(super) fn draw(&self, rng: &mut Rng, cycle: usize, wear: &mut Wear, time_left: f64) -> Result<f64> {
        let length = match self {
            Self::Aged(aged) => {
                rng.spend()?;
                let length = aged.law.time_to_hazard(wear.virtual_age, rng.exponential());
                wear.virtual_age = aged.after_repair(wear.virtual_age, length);
                length
            }
            Self::Timed(worn) => {
                wear.scale = worn.draw_scale(rng, cycle)?;
                worn.sampler.draw_at_scale(rng, wear.scale)?
            }
            Self::Shocks(shocks, _) if shocks.deadly_probability(cycle) == 0.0 => f64::INFINITY,
            Self::Shocks(shocks, gaps) => {
                let (threshold, mut total) = (shocks.threshold(cycle), 0.0);
                loop {
                    let gap = gaps.draw(rng)?;
                    total += gap;
                    if gap < threshold {
                        break total;
                    } else if total > time_left {
                        break f64::INFINITY;
                    }
                }
            }
        };
        Ok(length.max(f64::MIN_POSITIVE))
    }
}

/// What is left of the state at time 0.
pub(super) struct Remainder {
    /// For each law that it can have: the probability of this law or an earlier one, and its sampler.
    laws: Vec<(f64, Sampler)>,
}

impl Remainder {
    pub(super) fn new(spec: &Spec) -> Result<Self> {
        Ok(Self { laws: samplers(&spec.rest_of_start()?) })
    }

    /// A draw, and whether it varies continuously.
    pub(super) fn draw(&self, rng: &mut Rng) -> Result<(f64, bool)> {
        let sampler = one_of(&self.laws, rng);
        Ok((Self::rest(sampler, rng)?, sampler.is_continuous()))
    }

    fn rest(sampler: &Sampler, rng: &mut Rng) -> Result<f64> {
        const TRIES: usize = 16;
        let law = &sampler.law;
        if law.scaled_age() == 0.0 {
            return sampler.draw(rng);
        }
        let age = law.scaled_age() * law.scale();
        for _ in 0..TRIES {
            let whole = sampler.draw(rng)?;
            if whole > age {
                return Ok(whole - age);
            }
        }
        // Deep in the tail hardly any draw gets that far, so the survival function is inverted.
        let level = (-rng.exponential()).exp();
        let is_past = |length| law.survival(length) <= level;
        let mut long_enough = age;
        while long_enough < f64::MAX && !is_past(long_enough) {
            long_enough *= 2.0;
        }
        Ok(bisect(0.0, long_enough, is_past))
    }
}
