//! How fine a method must be to see all of A(t).
//!
//! Where cycle lengths vary little, A(t) oscillates and has narrow pulses. A method that is too coarse
//! averages them away and sees no error in doing so, so it must be told.

use super::diagram::definition::Diagram;
use super::distribution::Distribution;
use super::duration::{Duration, Working};
use super::spec::{Spec, Start};
use super::state::{State, System};
use super::virtual_age::VirtualAge;
use super::wear::MAX_CYCLES;
use super::wear::Trend;
use crate::numerics::order::Order;

/// An oscillation of period p decays as exp(-2π² variance / p²): below 1e-13 from this variance over p².
const FADED: f64 = 1.5;

/// How fine the detail of A(t) may be. Both are infinite where there is none to miss.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Resolution {
    /// The shortest period at which it still oscillates.
    pub(crate) period: f64,
    /// The width of the narrowest pulse.
    pub(crate) width: f64,
}

/// Pairs of a time and the resolution that is needed until then, in order of time.
#[derive(Debug)]
pub(crate) struct ResolutionLimits(Vec<(f64, Resolution)>);

impl ResolutionLimits {
    fn new(mut resolutions: Vec<(f64, Resolution)>) -> Self {
        resolutions.retain(|(until, _)| !until.is_nan());
        resolutions.order_by(|a, b| a.0.total_cmp(&b.0));
        // What lasts until later is there earlier too.
        for index in (1..resolutions.len()).rev() {
            let (later, earlier) = (resolutions[index].1, &mut resolutions[index - 1].1);
            *earlier = Resolution {
                period: earlier.period.min(later.period),
                width: earlier.width.min(later.width),
            };
        }
        Self(resolutions)
    }

    pub(crate) fn throughout(resolution: Resolution) -> Self {
        Self(vec![(f64::INFINITY, resolution)])
    }

    #[inline]
    pub(crate) fn at(&self, time: f64) -> Resolution {
        let alive = self.0.get(self.0.partition_point(|&(until, _)| until < time));
        alive.map_or(Resolution { period: f64::INFINITY, width: f64::INFINITY }, |&(_, detail)| detail)
    }
}

/// The typical length of some durations in a row, and its variance, in units of the horizon.
#[derive(Debug, Clone, Copy, Default)]
struct MeanAndVariance {
    length: f64,
    variance: f64,
}

impl MeanAndVariance {
    fn of(law: &Distribution, factor: f64) -> Self {
        let ((centre, spread), scale) = (law.shape().centre_and_spread(), law.stretched(factor).scale());
        Self { length: centre * scale, variance: if spread > 0.0 { (spread * scale).powi(2) } else { 0.0 } }
    }

    fn then(self, next: Self) -> Self {
        Self { length: self.length + next.length, variance: self.variance + next.variance }
    }
}

impl VirtualAge {
    /// A working period in `cycle` varies no less, for its length, than a new unit's or an exponential one.
    fn typical_moments(&self, cycle: usize, horizon: f64) -> MeanAndVariance {
        let moments =
            MeanAndVariance::of(&self.law, self.typical_time(cycle) / self.typical_time(1) / horizon);
        MeanAndVariance { variance: moments.variance.min(moments.length.powi(2)), ..moments }
    }
}

impl Spec {
    /// The least mean, or standard deviation, of any state in which the unit is down. A working age makes pulses that narrow.
    pub(crate) fn briefest_outage(&self) -> f64 {
        let laws = [&self.delay.law, &self.repair.law, &self.replacement, &self.planned_replacement];
        let laws = laws.into_iter().chain(self.equipment.iter().map(|equipment| &equipment.replacement));
        // In a diagram with tests, whichever clock a test starts may be the brief one.
        let tested = self.drawn.iter().filter(|_| self.is_tested());
        let laws = laws.chain(tested.flat_map(|diagram| diagram.durations()).map(|duration| &duration.law));
        laws.flat_map(|law| [law.mean(), law.shape().centre_and_spread().1 * law.scale()])
            .filter(|&width| width > 0.0)
            .fold(f64::INFINITY, f64::min)
    }

    /// Of the working period of `cycle`, and of the whole cycle less a delay that may be skipped.
    fn cycle_moments(&self, cycle: usize, horizon: f64) -> (MeanAndVariance, MeanAndVariance) {
        let of = |duration: &Duration| {
            MeanAndVariance::of(&duration.law, duration.wear.mean_factor(cycle).max(0.0) / horizon)
        };
        let working = match &self.working {
            Working::Timed(duration) => of(duration),
            Working::Aged(aged) => aged.typical_moments(cycle, horizon),
            Working::Shocks(shocks) => MeanAndVariance::of(&shocks.gap, horizon.recip()),
        };
        let outage = match self.is_last_cycle(cycle) {
            true => MeanAndVariance::of(&self.replacement, horizon.recip()),
            false if self.delay_probability < 1.0 => of(&self.repair),
            false => of(&self.delay).then(of(&self.repair)),
        };
        let whole = match self.system {
            System::Single => working.then(outage),
            _ if working.length > outage.length => working,
            _ => outage,
        };
        (working, whole)
    }

    /// The resolution that each time up to `horizon` needs.
    pub(crate) fn resolution_limits(&self, horizon: f64) -> ResolutionLimits {
        if let Some(diagram) = &self.drawn {
            return self.resolution_of_diagram(diagram);
        }
        let Some(age) = self.policy.working_age else { return self.resolution_without_age(horizon) };
        let Resolution { period, width } = self.resolution_in_any_life(horizon);
        ResolutionLimits::throughout(Resolution {
            period: period.min(age + self.planned_replacement.mean()),
            width: width.min(self.briefest_outage()),
        })
    }

    fn resolution_of_diagram(&self, diagram: &Diagram) -> ResolutionLimits {
        let details = diagram.details();
        let mut resolutions = Vec::from_iter(
            details.iter().map(|it| (it.until, Resolution { period: it.period, width: it.width })),
        );
        if let Some(last) = self.policy.failures.filter(|_| diagram.has_cycles()) {
            // A life of many cycles varies little for its length, even if each cycle varies much.
            let in_a_row = (diagram.transitions.len() as f64).recip();
            let (variation, cycle) =
                (details.iter().fold(in_a_row, |least, it| it.variation.min(least)), diagram.mean_cycle());
            let life: f64 = (1..=last).map(|index| cycle.length(index)).sum();
            let share: f64 = (1..=last).map(|index| variation * (cycle.length(index) / life).powi(2)).sum();
            let width = if share > 0.0 { life * share.sqrt() } else { diagram.least_spread() };
            resolutions.push((life * FADED / share, Resolution { period: life, width }));
        }
        ResolutionLimits::new(resolutions)
    }

    /// Under a working age, lives begin in step, so the finest detail of any can return. Its pulses are left aside.
    pub(crate) fn resolution_in_any_life(&self, horizon: f64) -> Resolution {
        let [own, new] = [self.start, Start::NEW]
            .map(|start| Self { start, ..self.clone() }.resolution_without_age(horizon).at(0.0));
        Resolution { period: own.period.min(new.period), width: own.width.min(new.width) }
    }

    fn resolution_without_age(&self, horizon: f64) -> ResolutionLimits {
        let repeats = self.policy.failures.or((!self.wears()).then_some(1));
        let grows = |duration: &Duration| {
            !matches!(duration.wear.trend(duration.law.mean()), Some(Trend::Vanishing | Trend::Constant(_)))
        };
        let may_return = repeats.is_some() || self.durations().any(grows);
        // After fixed times, a pulse is as narrow as the first duration that has any spread.
        let outages = [&self.delay.law, &self.repair.law, &self.replacement]
            .into_iter()
            .chain(self.equipment.iter().map(|tools| &tools.replacement));
        let least = outages
            .map(|law| MeanAndVariance::of(law, horizon.recip()).variance)
            .filter(|&variance| variance > 0.0)
            .fold(f64::INFINITY, f64::min);
        let detail = |period: f64, variance: f64| Resolution {
            period: period * horizon,
            width: if variance > 0.0 { variance } else { least }.sqrt() * horizon,
        };

        // An outage at time 0 puts off all that follows.
        let first_outage = match self.start.state {
            State::Working => 0.0,
            State::Replacement => self.first_replacement().mean(),
            _ => self.outage_usage(self.start.cycle).map_or(0.0, |outage| outage.down),
        };
        let (mut resolutions, mut elapsed, mut so_far, mut shortest) =
            (Vec::new(), first_outage, MeanAndVariance::default(), f64::INFINITY);
        for cycle in
            if repeats.is_some() { 1 } else { self.start.at_work().cycle }..=repeats.unwrap_or(MAX_CYCLES)
        {
            let (working, whole) = self.cycle_moments(cycle, horizon);
            elapsed += self.cycle_length(cycle).unwrap_or(f64::INFINITY);
            if so_far.variance < FADED * whole.length.powi(2) {
                resolutions.push((elapsed, detail(whole.length, so_far.variance + working.variance)));
            } else if !may_return {
                break;
            }
            (so_far, shortest) = (so_far.then(whole), shortest.min(whole.length));
            if elapsed > 2.0 * horizon {
                return ResolutionLimits::new(resolutions);
            }
        }
        // Life after life, the variance grows in step with the time.
        let lasting = |period: f64| {
            (elapsed * FADED * period * period / so_far.variance, detail(period, so_far.variance))
        };
        // What fades within its first period never oscillates.
        let swings = |(until, detail): &(f64, Resolution)| repeats.is_some() && *until > detail.period;
        resolutions.extend(
            Some(lasting(shortest)).filter(swings).into_iter().chain(repeats.map(|_| lasting(so_far.length))),
        );
        ResolutionLimits::new(resolutions)
    }
}
