//! Notes on an answer that follows from what the model leaves out, such as a price, and not from the equipment.

use super::curve::Over;
use crate::context::option;
use crate::error::{InputError, Result};
use crate::laplace::long_run::long_run;
use crate::model::costs::Prices;
use crate::model::distribution::Distribution;
use crate::model::duration::Duration;
use crate::model::wear::Trend;
use crate::model::{Model, Policy, Spec, System};
use crate::numerics::digits::significant;
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::Sampling;

impl Spec {
    pub(super) fn required_prices(&self) -> Result<Prices> {
        let help = "add a [costs] table, with at least `replacement` and one of reward_per_time, downtime_per_time, repair_per_time or per_failure";
        self.prices.ok_or_else(|| {
            InputError::new("is missing, so there is nothing to minimise").for_key("costs").help(help).into()
        })
    }

    /// Whether this is a part that is replaced at its first failure, and of whose repairs the model says
    /// nothing. A search would find later failures to be repaired perfectly and at once, so no command
    /// makes one unless it is given a `range`.
    pub(crate) fn is_never_repaired(&self, range: Option<usize>) -> bool {
        range.or(self.policy.failures) == Some(1)
            && self.drawn.is_none()
            && self.repair.is_instant()
            && self.delay.is_instant()
            && !self.wears()
    }

    /// Whether a planned replacement costs less than one at a failure, with the time that each takes.
    pub(crate) fn is_planning_cheaper(&self, prices: &Prices) -> bool {
        self.saved_by_planning(prices) > 0.0
    }

    /// What a planned replacement saves over a replacement at a failure.
    pub(crate) fn saved_by_planning(&self, prices: &Prices) -> f64 {
        let longer = self.replacement.mean() - self.planned_replacement.mean();
        prices.replacement + prices.per_failure + prices.per_time_replacing() * longer
            - prices.planned_replacement
    }

    /// The note for a search that would weigh a replacement which is free only because the model leaves out its
    /// price. `searched` is what the search varies beside the failure count, or in its place.
    pub(crate) fn missing_price(&self, prices: &Prices, searched: Option<Over>) -> Option<Remark> {
        if !self.can_be_replaced() {
            return None;
        }
        let is_free = |is_stated: bool, law: &Distribution| {
            !is_stated && law.mean() * prices.per_time_replacing() == 0.0
        };
        // For a part that is never repaired, the price of a failure can stand for that of the new part.
        let weighs_failures = !(self.is_never_repaired(None) && prices.per_failure > 0.0)
            && (searched != Some(Over::Interval) || self.policy.failures.is_some());
        let (key, what) = if weighs_failures && is_free(prices.states_replacement, &self.replacement) {
            ("costs.replacement", "a replacement after a failure")
        } else if searched.is_some() && is_free(prices.states_planned_replacement, &self.planned_replacement)
        {
            ("costs.planned_replacement", "a planned replacement")
        } else {
            return None;
        };
        let note = format!("no policy is advised, because the model leaves out what {what} costs; add {key}");
        Some((Cause::FreeReplacement, note))
    }

    /// Whether the system, never replaced, ends up always down.
    pub(crate) fn ends_down(&self) -> bool {
        let never_replaced = Self { policy: Policy::default(), ..self.clone() };
        if self.is_tested() {
            return never_replaced.rates(Sampling::default()).is_ok_and(|(rates, _)| rates.up < 1e-15);
        } else if self.drawn.is_some() {
            return long_run(&never_replaced).is_ok_and(|(_, usage)| usage.up < 1e-15);
        }
        let outlasts_work = |outage: &Duration| {
            outage.trend().ok().zip(self.working.trend().ok()).is_some_and(|(down, up)| down.outlasts(up))
        };
        [&self.delay, &self.repair].into_iter().any(outlasts_work)
    }
}

impl Prices {
    /// What a unit of time under replacement costs, beside the same time at work.
    fn per_time_replacing(&self) -> f64 {
        self.replacement_per_time + self.downtime_per_time + self.reward_per_time + self.unit_reward_per_time
    }

    pub(crate) fn is_downtime_free(&self) -> bool {
        self.reward_per_time + self.unit_reward_per_time + self.downtime_per_time == 0.0
    }
}

/// The notes for a search that found an optimum or did not, and for what it `searched` beside the failure count.
pub(crate) fn caveats(
    spec: &Spec,
    prices: &Prices,
    is_never_repaired: bool,
    has_optimum: bool,
    searched: Option<Over>,
) -> Vec<Remark> {
    let (mut caveats, searches_age) = (Vec::new(), searched == Some(Over::WorkingAge));
    if is_never_repaired {
        let note = "the part is taken to be never repaired, as it is replaced at its first failure and has neither wear \
            nor a repair time; a [repair] table would make later failures count";
        caveats.push((Cause::NeverRepaired, note.into()));
    } else if spec.drawn.is_none()
        && spec.repair.is_instant()
        && spec.delay.is_instant()
        && spec.vacation.is_none()
        && !(searched == Some(Over::Interval) && spec.policy.failures == Some(1))
        && prices.per_failure == 0.0
    {
        let note = "repairs are free and take no time, only because the model does not say otherwise; add a [repair] \
            table or costs.per_failure, or set policy.failures = 1 if the part is never repaired";
        caveats.push((Cause::FreeRepairs, note.into()));
    }
    if !has_optimum
        && spec.ends_down()
        && match searched {
            Some(Over::WorkingAge) => true,
            Some(Over::Interval) => spec.in_first_interval().policy == Policy::default(),
            None => !spec.policy.is_planned(),
        }
    {
        let remedy = match prices.is_downtime_free() && !spec.has_priced_states() {
            true => "which costs nothing here; give downtime_per_time or reward_per_time",
            false => {
                "and these costs make that cheaper than replacing; check downtime_per_time and reward_per_time"
            }
        };
        let note = format!(
            "never replacing wins only because the availability tends to 0: the system ends up always down, {remedy}"
        );
        caveats.push((Cause::EndsDown, note));
    }
    if !has_optimum && matches!(spec.working.trend(), Ok(Trend::Geometric(growth)) if growth > 0.0) {
        let note = "the unit gets better with each repair, as its working times have a ratio below 1; \
            times that shrink by a tenth have the ratio 1 / 0.9";
        caveats.push((Cause::Improves, note.into()));
    }
    let weighs_failures = searched != Some(Over::Interval) || spec.policy.failures.is_some();
    if weighs_failures && prices.replacement == 0.0 && prices.planned_replacement > 0.0 {
        let note =
            "a replacement after a failure is free, though a planned one is not; give costs.replacement";
        caveats.push((Cause::FreeReplacement, note.into()));
    }
    if searched == Some(Over::Interval) {
        return caveats;
    }
    if spec.is_tested() {
        let note =
            format!("the tests are the model's own; {} searches for their best interval", option("vary"));
        caveats.push((Cause::AgeMayPay, note));
        let unused =
            prices.discount_rate.map(|_| "the discount rate plays no part in a model with tests".into());
        caveats.extend(unused.map(|note| (Cause::FigureMissing, note)));
    } else if spec.policy.interval.is_some() {
        caveats.push((
            Cause::AgeMayPay,
            format!("the interval is the model's own; {} searches for the best one", option("interval")),
        ));
    } else if !searches_age && spec.policy.working_age.is_some() {
        caveats.push((
            Cause::AgeMayPay,
            format!("the working age is the model's own; {} searches for the best one", option("age")),
        ));
    } else if !searches_age
        && (!has_optimum || is_never_repaired)
        && spec.system == System::Single
        && spec.is_planning_cheaper(prices)
    {
        caveats.push((
            Cause::AgeMayPay,
            format!("replacing at a working age, before a failure, may still pay: see {}", option("age")),
        ));
    }
    caveats
}

/// The note for a `policy` that keeps a unit longer than any in the model's data was kept.
pub(crate) fn extrapolation(model: &Model, policy: Policy) -> Option<Remark> {
    let uncertainty = model.uncertainty.as_ref()?;
    let by_count =
        uncertainty.cycles.filter(|&covered| policy.failures.is_none_or(|last| last as f64 > covered));
    let length = policy.working_age.into_iter().chain(policy.interval).reduce(f64::min);
    let end = match (length, uncertainty.working_time) {
        (Some(length), Some(covered)) => (length > covered && by_count.is_some())
            .then(|| format!("a working time of {}", significant(covered, 3)))?,
        _ => format!("failure {}", by_count?),
    };
    Some((
        Cause::Extrapolates,
        format!("the advice extrapolates: the data end at {end}, and the wear beyond that is assumed"),
    ))
}
