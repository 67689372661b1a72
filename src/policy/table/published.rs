//! The two-unit papers' approximate cost rates. They are only ever shown beside the exact ones.
//!
//! N is the failure of unit 1 at which the pair is replaced. In cycle n, X_n is the working time and
//! Y_n the repair time; Z is the vacation.

use crate::error::{Error, Result};
use crate::model::costs::Prices;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::wear::Process;
use crate::model::{Spec, System};

/// A published formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Formula {
    /// Cold standby without vacations. It takes E[max(X, Y)] as E[X] + E[Y]. Its sums of working times
    /// are read with their own ratio a where b is printed, and its N, a count of repairs, is our N - 1.
    ColdStandby,
    /// A parallel pair with vacations.
    Parallel,
    /// Cold standby with vacations, as printed.
    ColdStandbyOnVacation,
    /// The same as the paper's table has it: the factor 2 of g1 on its first term only, and its last
    /// term summed from n = 2 as in (2.11).
    ColdStandbyOnVacationMended,
}

/// A paper's cost rates for N = 1, 2, ...; `None` where its formula overflows.
#[derive(Debug)]
pub(crate) struct Published {
    /// The paper and its equation, for a reader.
    pub(crate) formula: &'static str,
    pub(crate) as_printed: Vec<Option<f64>>,
    /// The reading that gives the paper's own table, where the printed one does not.
    pub(crate) mended: Option<Vec<Option<f64>>>,
}

/// The cost rates for N = 1 to `count` by the formula that covers `spec`.
pub(crate) fn cost_rates(spec: &Spec, count: usize) -> Result<Published> {
    let formula = Formula::covering(spec)?;
    let mended = (formula == Formula::ColdStandbyOnVacation).then_some(Formula::ColdStandbyOnVacationMended);
    Ok(Published {
        formula: formula.name(),
        as_printed: formula.cost_rates(spec, count)?,
        mended: mended.map(|mended| mended.cost_rates(spec, count)).transpose()?,
    })
}

impl Formula {
    /// The formula, as printed, that covers `spec`.
    fn covering(spec: &Spec) -> Result<Self> {
        let is_exponential = |law: &Distribution| law.erlang_phases() == Some(1);
        let is_geometric = |duration: &Duration| {
            is_exponential(&duration.law)
                && matches!(duration.wear, Process::None | Process::Geometric { .. })
        };
        let fits_2021 = matches!(&spec.working, Working::Timed(working) if is_geometric(working))
            && is_geometric(&spec.repair)
            && spec.vacation.as_ref().is_some_and(is_exponential);
        let prices = spec.prices.unwrap_or_default();
        let Prices { unit_reward_per_time, downtime_per_time, per_failure, .. } = prices;
        let is_plain = spec.delay.is_instant()
            && [unit_reward_per_time, downtime_per_time, per_failure, spec.replacement.scale()] == [0.0; 4];
        match spec.system {
            System::ColdStandby
                if is_plain && spec.vacation.is_none() && !matches!(spec.working, Working::Aged(_)) =>
            {
                Ok(Self::ColdStandby)
            }
            System::ColdStandby if is_plain && fits_2021 => Ok(Self::ColdStandbyOnVacation),
            System::Parallel if is_plain && fits_2021 => Ok(Self::Parallel),
            _ => Err(Error::not_applicable(
                "the published approximation",
                "the papers cover cold standby without vacations, and a parallel or cold-standby pair with \
                 vacations whose times are all exponential with geometric wear; they have no delay, \
                 replacement takes no time, and the only costs are reward_per_time, repair_per_time and replacement",
            )),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::ColdStandby => "Venkata Ramudu, (3.25)",
            Self::Parallel => "Li, Xu and Chen 2021, (2.8)",
            Self::ColdStandbyOnVacation | Self::ColdStandbyOnVacationMended => "Li, Xu and Chen 2021, (2.12)",
        }
    }

    /// The cost rate for N = 1 to `count`; `None` where the formula overflows.
    fn cost_rates(self, spec: &Spec, count: usize) -> Result<Vec<Option<f64>>> {
        let prices = spec.prices.unwrap_or_default();
        let vacation = spec.vacation.as_ref().map_or(0.0, Distribution::mean);
        let mut life = self.first_life(spec.working.mean(1)?, vacation);
        let (mut rates, mut before) = (Vec::with_capacity(count), None);
        for cycle in 1..=count {
            let cost =
                prices.repair_per_time * life.repair + prices.replacement - prices.reward_per_time * life.up;
            rates.push(Some(cost / life.length).filter(|rate| rate.is_finite() && life.length.is_finite()));
            if cycle < count {
                let (working, repair) = (spec.working.mean(cycle)?, spec.repair.mean(cycle)?);
                let means =
                    Means { working, repair, next_working: spec.working.mean(cycle + 1)?, vacation, before };
                let more = self.extension(&means);
                life = Sums {
                    repair: life.repair + more.repair,
                    up: life.up + more.up,
                    length: life.length + more.length,
                };
                before = Some((working, repair));
            }
        }
        Ok(rates)
    }

    /// The sums at N = 1.
    fn first_life(self, working: f64, vacation: f64) -> Sums {
        let (up, length) = match self {
            Self::ColdStandby => (working, working),
            Self::Parallel => (1.5 * working, working + 0.5 * vacation),
            Self::ColdStandbyOnVacation | Self::ColdStandbyOnVacationMended => (0.0, working),
        };
        Sums { repair: 0.0, up, length }
    }

    /// What the sums gain from N = n to N = n + 1.
    fn extension(self, means: &Means) -> Sums {
        let Means { working: x, repair: y, next_working: next, vacation: z, before } = *means;
        match self {
            Self::ColdStandby => {
                let repair = y + before.map_or(0.0, |(_, earlier)| earlier);
                Sums { repair, up: x + next, length: x + next + repair }
            }
            Self::Parallel => {
                Sums { repair: 2.0 * y, up: 1.5 * next, length: next + y + means.parallel_waits() }
            }
            Self::ColdStandbyOnVacation | Self::ColdStandbyOnVacationMended => {
                let (after_vacation, at_once) = (0.5 * excess(&[x], &[z, y, next]), excess(&[x], &[y, next]));
                let unused = match (self, before) {
                    (Self::ColdStandbyOnVacation, _) => 2.0 * (after_vacation + at_once),
                    (_, None) => after_vacation,
                    (_, Some(_)) => after_vacation + at_once,
                };
                Sums {
                    repair: 2.0 * y,
                    up: 2.0 * x - unused,
                    length: next + y + 0.5 * z + means.standby_waits(),
                }
            }
        }
    }
}

/// The times that a formula gives to one life.
#[derive(Debug, Clone, Copy)]
struct Sums {
    repair: f64,
    up: f64,
    length: f64,
}

/// The means around cycle n.
#[derive(Debug, Clone, Copy)]
struct Means {
    working: f64,
    repair: f64,
    next_working: f64,
    vacation: f64,
    /// The working and repair times of cycle n - 1.
    before: Option<(f64, f64)>,
}

impl Means {
    /// The n-th terms of the sums from n = 2 in the denominator of (2.8).
    fn parallel_waits(&self) -> f64 {
        let Self { working: x, repair: y, vacation: z, before: Some((old_x, old_y)), .. } = *self else {
            return 0.0;
        };
        // As printed, the first has the repair rate of cycle n below the line and that of n - 1 above.
        let delayed = z * ends_first(x, y) * (1.0 + 0.5 * x / old_y);
        let queued =
            excess(&[x, y, z, old_y], &[x]) + excess(&[x, y, z], &[x, old_y]) + excess(&[x, y], &[x, old_y]);
        delayed + ends_first(x, old_y) * excess(&[y], &[x]) + ends_first(old_x, old_y) * queued
    }

    /// The n-th terms of the sums from n = 2 in g2, g3 and g4 of (2.12).
    fn standby_waits(&self) -> f64 {
        let Self { working: x, repair: y, vacation: z, before: Some((old_x, old_y)), .. } = *self else {
            return 0.0;
        };
        let g2 = z * (2.0 - 0.5 * ends_first(old_y, x) * (1.0 + ends_first(z, x)));
        let g3 = ends_first(old_x, old_y) * excess(&[old_y], &[x])
            + ends_first(old_y, old_x) * excess(&[z, old_y], &[x]);
        g2 + g3 + 0.5 * excess(&[x], &[z, y]) + excess(&[x], &[y])
    }
}

/// The probability that an exponential time with mean `one` ends before one with mean `other`.
fn ends_first(one: f64, other: f64) -> f64 {
    if one == other { 0.5 } else { (1.0 + one / other).recip() }
}

/// E[(ΣA - ΣB)⁺] for exponential times with these means, by racing them one against one. The papers'
/// partial fractions give the same, but divide by zero where two rates coincide.
fn excess(ahead: &[f64], behind: &[f64]) -> f64 {
    match (ahead, behind) {
        ([one, later @ ..], [other, others @ ..]) => {
            ends_first(*one, *other) * excess(later, behind)
                + ends_first(*other, *one) * excess(ahead, others)
        }
        _ => ahead.iter().sum(),
    }
}
