//! Where an answer says more about what the model leaves out than about the equipment.

use crate::context::option;
use crate::model::costs::Prices;
use crate::model::duration::Duration;
use crate::model::{Spec, System};
use crate::transient::cause::{Cause, Remark};

impl Spec {
    /// Whether this is a part that is replaced at its first failure, and of whose repairs the model says
    /// nothing. A search would find later failures to be repaired perfectly and at once, so no command
    /// makes one unless it is given a `range`.
    pub(super) fn is_never_repaired(&self, range: Option<usize>) -> bool {
        range.or(self.policy.failures) == Some(1)
            && self.repair.is_instant()
            && self.delay.is_instant()
            && !self.wears()
    }

    /// Whether the system, never replaced, ends up always down.
    pub(crate) fn ends_down(&self) -> bool {
        let outlasts_work = |outage: &Duration| {
            outage.trend().ok().zip(self.working.trend().ok()).is_some_and(|(down, up)| down.outlasts(up))
        };
        [&self.delay, &self.repair].into_iter().any(outlasts_work)
    }
}

impl Prices {
    pub(crate) fn is_downtime_free(&self) -> bool {
        self.reward_per_time + self.unit_reward_per_time + self.downtime_per_time == 0.0
    }
}

/// The notes for a search that found an optimum or did not, and that searched the working age or did not.
pub(super) fn doubts(
    spec: &Spec,
    prices: &Prices,
    is_never_repaired: bool,
    has_optimum: bool,
    searches_age: bool,
) -> Vec<Remark> {
    let mut doubts = Vec::new();
    if is_never_repaired {
        let note = "the part is taken to be never repaired, as it is replaced at its first failure and has neither wear \
            nor a repair time; a [repair] table would make later failures count";
        doubts.push((Cause::NeverRepaired, note.into()));
    } else if spec.repair.is_instant()
        && spec.delay.is_instant()
        && spec.vacation.is_none()
        && prices.per_failure == 0.0
    {
        let note = "repairs are free and take no time, only because the model does not say otherwise; add a [repair] \
            table or costs.per_failure, or set policy.failures = 1 if the part is never repaired";
        doubts.push((Cause::FreeRepairs, note.into()));
    }
    if !has_optimum && spec.ends_down() && (searches_age || spec.policy.working_age.is_none()) {
        let remedy = match prices.is_downtime_free() {
            true => "which costs nothing here; give downtime_per_time or reward_per_time",
            false => {
                "and these costs make that cheaper than replacing; check downtime_per_time and reward_per_time"
            }
        };
        let note = format!(
            "never replacing wins only because the availability tends to 0: the system ends up always down, {remedy}"
        );
        doubts.push((Cause::EndsDown, note));
    }
    if !searches_age && spec.policy.working_age.is_some() {
        doubts.push((
            Cause::AgeMayPay,
            format!("the working age is the model's own; {} searches for the best one", option("age")),
        ));
    } else if !searches_age
        && (!has_optimum || is_never_repaired)
        && spec.system == System::Single
        && prices.is_planning_cheaper()
    {
        doubts.push((
            Cause::AgeMayPay,
            format!("replacing at a working age, before a failure, may still pay: see {}", option("age")),
        ));
    }
    doubts
}
