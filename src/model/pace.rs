//! The time scales of a model, from its means alone.

use super::distribution::Distribution;
use super::duration::{Duration, Working};
use super::wear::Trend;
use super::{MAX_CYCLES, Model, Start, System};

/// A(t) may swing with this period until this time.
#[derive(Debug, Clone, Copy)]
struct Ripple {
    period: f64,
    until: f64,
}

/// The swings that nearly regular cycles leave in A(t). A method that does not resolve them averages
/// them away and sees no error in doing so, so it must be told.
#[derive(Debug)]
pub(crate) struct Ripples(Vec<Ripple>);

/// A swing of period p decays as exp(-2π² variance / p²): below 1e-13 from this variance over p².
const FADED: f64 = 1.5;

impl Ripples {
    /// The shortest period still alive at `time`; infinite if there is none.
    pub(crate) fn shortest_period(&self, time: f64) -> f64 {
        self.0
            .iter()
            .filter(|ripple| ripple.until >= time)
            .map(|ripple| ripple.period)
            .fold(f64::INFINITY, f64::min)
    }

    /// The last time at which a period shorter than `period` is alive; 0 if none ever is.
    pub(crate) fn last_time_faster_than(&self, period: f64) -> f64 {
        self.0.iter().filter(|ripple| ripple.period < period).map(|ripple| ripple.until).fold(0.0, f64::max)
    }
}

fn centre_and_variance(law: &Distribution, factor: f64) -> (f64, f64) {
    let (centre, spread) = law.shape().centre_and_spread();
    let scale = law.stretched(factor).scale();
    (centre * scale, if spread > 0.0 { (spread * scale).powi(2) } else { 0.0 })
}

impl Model {
    /// What a user is told where probability is lost to an explosion.
    pub(crate) const EXPLOSION: &str = "every duration shrinks to nothing, so infinitely many failures fit in \
        finite time. The probability of that is reported as truncated, and the failures are counted only up to \
        the last cycle followed. Give the repair a duration that lasts, or add a policy";

    /// The model without wear that this one's cycles tend to, if they tend to any.
    pub(crate) fn settled(&self) -> Option<Self> {
        let settle = |duration: &Duration| match duration.wear.trend(duration.law.mean())? {
            Trend::Vanishing => Some(Duration::absent(duration.key)),
            Trend::Constant(_) => Some(duration.clone()),
            _ => None,
        };
        let working = match &self.working {
            Working::Timed(duration) => Working::Timed(settle(duration)?),
            Working::Shocks(shocks)
                if shocks.threshold_ratio < 1.0 || shocks.deadly_probability(1) == 0.0 =>
            {
                return None;
            }
            Working::Shocks(shocks) if shocks.threshold_ratio > 1.0 => {
                Working::Timed(Duration { law: shocks.gap.clone(), ..Duration::absent("working") })
            }
            steady @ Working::Shocks(_) => steady.clone(),
        };
        let (delay, repair) = (settle(&self.delay)?, settle(&self.repair)?);
        let equipment = self.equipment.clone().filter(|_| !repair.is_instant());
        Some(Self { working, delay, repair, equipment, start: Start::NEW, ..self.clone() })
    }

    /// Whether the working time, the delay and the repair all shrink to nothing.
    pub(crate) fn every_duration_vanishes(&self) -> bool {
        let vanishes =
            |duration: &Duration| duration.wear.trend(duration.law.mean()) == Some(Trend::Vanishing);
        matches!(self.working, Working::Timed(_)) && self.durations().all(vanishes)
    }

    /// Whether infinitely many cycles fit in finite time, with no policy or vacation to stop them.
    pub(crate) fn explodes(&self) -> bool {
        self.policy.failures.is_none() && self.vacation.is_none() && self.every_duration_vanishes()
    }

    /// For a model that explodes: about the mean time from the start of `cycle` until it does.
    pub(crate) fn time_left_before_explosion(&self, cycle: usize) -> f64 {
        let [this, next] = [cycle, cycle + 1].map(|cycle| self.cycle_length(cycle).unwrap_or(0.0));
        if this == 0.0 {
            0.0
        } else if next < this {
            this / (1.0 - next / this)
        } else {
            f64::INFINITY
        }
    }

    /// The mean length of `cycle` with its outage, for one unit on its own. `None` if it has no law.
    pub(crate) fn cycle_length(&self, cycle: usize) -> Option<f64> {
        let outage =
            if self.is_last_cycle(cycle) { self.replacing_usage() } else { self.outage_usage(cycle).ok()? };
        Some(self.working.mean(cycle).ok()? + outage.down)
    }

    /// The highest cycle that a unit reaches by `time` if each takes its mean length.
    pub(crate) fn cycle_reached_by(&self, time: f64) -> usize {
        let mut elapsed = 0.0;
        let is_last = |&cycle: &usize| {
            let length = self.cycle_length(cycle).unwrap_or(f64::INFINITY);
            elapsed += length;
            elapsed > time || length < f64::EPSILON * elapsed || self.is_last_cycle(cycle)
        };
        (self.start.cycle..MAX_CYCLES).find(is_last).unwrap_or(MAX_CYCLES)
    }

    /// The period and variance, in units of `horizon`, of the parts of `cycle` that always happen.
    fn beat(&self, cycle: usize, horizon: f64) -> (f64, f64) {
        let of_law = |law: &Distribution| centre_and_variance(law, horizon.recip());
        let of = |duration: &Duration| {
            centre_and_variance(&duration.law, duration.wear.mean_factor(cycle).max(0.0) / horizon)
        };
        let working = match &self.working {
            Working::Timed(duration) => of(duration),
            Working::Shocks(shocks) => of_law(&shocks.gap),
        };
        let outage = if self.is_last_cycle(cycle) {
            of_law(&self.replacement)
        } else if self.delay_probability < 1.0 {
            of(&self.repair)
        } else {
            let (delay, repair) = (of(&self.delay), of(&self.repair));
            (delay.0 + repair.0, delay.1 + repair.1)
        };
        match self.system {
            System::Single => (working.0 + outage.0, working.1 + outage.1),
            _ if working.0 > outage.0 => working,
            _ => outage,
        }
    }

    /// The swings of A(t) up to `horizon`.
    pub(crate) fn ripples(&self, horizon: f64) -> Ripples {
        let repeats = self.policy.failures.or((!self.wears()).then_some(1));
        let first = if repeats.is_some() { 1 } else { self.start.cycle };
        let (mut ripples, mut elapsed, mut length, mut variance) = (Vec::<Ripple>::new(), 0.0, 0.0, 0.0);
        let mut shortest = f64::INFINITY;
        let grows = |duration: &Duration| {
            !matches!(duration.wear.trend(duration.law.mean()), Some(Trend::Vanishing | Trend::Constant(_)))
        };
        let may_return = repeats.is_some() || self.durations().any(grows);
        for cycle in first..=repeats.unwrap_or(MAX_CYCLES) {
            let (period, spread) = self.beat(cycle, horizon);
            elapsed += self.cycle_length(cycle).unwrap_or(f64::INFINITY);
            if variance < FADED * period * period {
                ripples.push(Ripple { period: period * horizon, until: elapsed });
            } else if !may_return {
                break;
            }
            (length, variance) = (length + period, variance + spread);
            shortest = shortest.min(period);
            if elapsed > 2.0 * horizon {
                return Ripples(ripples);
            }
        }
        if repeats.is_some() {
            for period in [shortest, length] {
                ripples.push(Ripple {
                    period: period * horizon,
                    until: elapsed * FADED * period * period / variance,
                });
            }
        }
        Ripples(ripples)
    }
}
