//! The policy that a model's report recommends, once the horizon has been weighed against the long run.

use super::comparison::{Comparison, Horizon, LongRun, Prospect, Totals};
use super::plain::Plain;
use super::policies::{Policies, WORTHWHILE_SAVING, without_rewards};
use crate::error::{Error, Result};
use crate::model::{Model, Policy, Spec};
use crate::output::describe::when_with;
use crate::transient::{Solution, SolveOptions};

/// Enough for a saving of a thousandth to have two digits.
const TOLERANCE: f64 = 1e-6;
/// A policy that leads to more failures than this within the horizon is not followed.
const MOST_CYCLES: usize = 20_000;
/// A simulation of a policy follows about this many failures in all, in this range of histories.
const SIMULATED_FAILURES: usize = 2_000_000;
const PATHS: (usize, usize) = (200, 10_000);
/// The long run says little about a horizon that is shorter than this share of one life.
const SHARE_OF_LIFE: f64 = 0.5;

/// Solves under a policy that is only compared. `None` if that is out of reach, which need not stop the report.
pub(super) fn solve_for_comparison(model: &Model, times: Vec<f64>) -> Result<Option<Solution>> {
    let cycles = model.spec.cycle_reached_by(times.last().copied().unwrap_or(0.0));
    if cycles >= MOST_CYCLES {
        return Ok(None);
    }
    let paths = (SIMULATED_FAILURES / cycles).clamp(PATHS.0, PATHS.1);
    let options =
        SolveOptions::new().at(times).by_default_to(TOLERANCE).without_reliability().most_paths(paths);
    match model.solve(&options) {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        solution => Ok(solution.ok()),
    }
}

pub(super) fn totals_of(solution: &Solution) -> Option<Totals> {
    let curves = [
        solution.cost()?,
        solution.expected_failures(),
        solution.expected_replacements(),
        solution.mean_availability(),
    ];
    Totals::at_end(curves, solution.truncated().last().copied()?, solution.paths())
}

/// Whether a life under this policy is so long that the horizon sees only its beginning.
fn outlasts(spec: &Spec, policy: Policy, horizon: f64) -> bool {
    let by_count = policy.failures.map(|last| {
        let life = Spec { policy, ..spec.clone() };
        life.mean_cycle_ends(1).nth(last - 1).map_or(f64::INFINITY, |(_, end)| end)
    });
    let life = [by_count, policy.working_age, policy.interval].into_iter().flatten();
    spec.wears() && SHARE_OF_LIFE * life.fold(f64::INFINITY, f64::min) > horizon
}

/// Recommends the policy that is `best` in the long run. The exception is a policy that keeps a unit far beyond the
/// horizon, and loses over the horizon to a policy that replaces sooner. The totals of the recommended policy are left
/// for the forecast to fill in.
pub(super) fn compare(model: &Model, policies: &Policies, best: Policy, length: f64) -> Result<Comparison> {
    let (spec, plain) = (&model.spec, Plain::of(model, &model.spec));
    let horizon = Horizon { length, reward_rate: without_rewards(0.0, spec) };
    let unsolved = |policy: Policy| {
        let rates = policies.rates(policy);
        let ends_down = rates.is_some_and(|rates| rates.unavailability > 0.999);
        let is_distant = policy == Policy::default() && spec.wears();
        Prospect {
            policy: Some(policy),
            when: Some(when_with(policy, spec.system, |time| plain.setting(time))),
            totals: None,
            long_run: LongRun::new(rates.map(|rates| rates.cost), is_distant, ends_down),
        }
    };
    let mut solved: Vec<Prospect> = Vec::new();
    let mut prospect = |policy: Policy| -> Result<Prospect> {
        if let Some(known) = solved.iter().find(|known| known.policy == Some(policy)) {
            return Ok(known.clone());
        }
        let solution = solve_for_comparison(&model.with_policy(policy)?, vec![length])?;
        solved.push(Prospect { totals: solution.as_ref().and_then(totals_of), ..unsolved(policy) });
        Ok(solved[solved.len() - 1].clone())
    };
    let (mut recommended, mut long_run_best) = (best, None);
    let sooner = [spec.policy].into_iter().chain(policies.local_minima.iter().copied());
    let sooner = Vec::from_iter(sooner.filter(|&policy| !outlasts(spec, policy, length)));
    if outlasts(spec, best, length) && !sooner.is_empty() {
        let distant = prospect(best)?;
        // The present policy comes first, and a change from it must be worth the trouble.
        let (mut cheapest, mut margin) = (distant.clone(), 0.0);
        for policy in sooner {
            let other = prospect(policy)?;
            if horizon.share_saved(&other, &cheapest).is_some_and(|share| share > margin) {
                (cheapest, recommended, margin) = (other, policy, WORTHWHILE_SAVING);
            }
        }
        long_run_best = (recommended != best).then_some(distant);
    }
    let bare = policies.run_to_failure;
    let present =
        Some(spec.policy).filter(|&own| own != recommended && own != bare && own != Policy::default());
    Ok(Comparison {
        horizon,
        recommended: unsolved(recommended),
        present: present.map(&mut prospect).transpose()?,
        run_to_failure: (bare != recommended).then(|| prospect(bare)).transpose()?,
        long_run_best,
    })
}
