//! Expected lives and the long run of two units, each from one pass through the chain.

use super::layout::Layout;
use super::pair::{DELAY, REPAIR, WORKING};
use super::space::{Exit, Node, Rates, Scope, Space};
use super::substitution::{Visitor, substitute};
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::laplace::long_run::discounted_length;
use crate::model::costs::{Life, Usage};
use crate::model::diagram::scope::Extent;
use crate::model::state::place::{BOTH_FAILED, ONE_FAILED};
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Spec, System};
use crate::numerics::digits::grouped;
use crate::transient::explosion::undefined_long_run;

/// A state that adds less than this share to the result is left out.
const NEGLIGIBLE: f64 = 1e-16;
/// A way out that loses more than this share of the result is an error.
const NOTICEABLE: f64 = 1e-11;

/// The chain with the first mean working time as its unit of time.
fn space_of(spec: &Spec, scope: Scope) -> Result<Space<'_>> {
    Ok(Space::new(spec, Layout::pair(spec)?, spec.working.mean(1)?, scope))
}

/// The error, if any, of going on by `exit`.
fn check_exit(space: &Space<'_>, exit: Exit) -> Result<()> {
    match exit {
        Exit::Replacement | Exit::Restart(_) | Exit::Outage | Exit::CutOff => Ok(()),
        Exit::WornAway(activity, cycle) => space.check_activity(activity, cycle),
        Exit::Endless => Err(undefined_long_run()),
        Exit::TooManyCycles => Err(Error::limit(
            Quantity::Cycles,
            MAX_CYCLES as f64,
            "a unit of this pair goes through too many cycles",
            format!("{} cycles", grouped(MAX_CYCLES)),
        )),
    }
}

/// What is used in `occupancy` of the chain's time in one state.
fn usage_in(space: &Space<'_>, node: Node, rates: &Rates, occupancy: f64) -> Usage {
    let (mode, time) = (space.mode(node), occupancy * space.time_unit);
    let if_so = |holds: bool| if holds { time } else { 0.0 };
    Usage {
        up: if_so(mode.place != BOTH_FAILED),
        unit_up: if_so(mode.place != BOTH_FAILED) * mode.working_units() as f64,
        down: if_so(mode.place == BOTH_FAILED),
        waiting: if_so(mode.place == ONE_FAILED),
        repair: if_so(mode.is_repairing()),
        failures: occupancy * (rates.of_failure[0] + rates.of_failure[1]),
        outages: occupancy * rates.of_outage,
        ..Usage::default()
    }
}

/// What is used in one cycle of unit 1, plain and discounted.
#[derive(Debug, Clone, Copy, Default)]
struct CycleUsage {
    /// Up to and including the failure of unit 1, whose probability stands in `replacements`.
    working: [Usage; 2],
    /// From that failure to the start of its next working period.
    failed: [Usage; 2],
    /// The outages in `working` if its failure ends the life.
    outages_if_last: [f64; 2],
}

struct UsageByCycle {
    cycles: Vec<CycleUsage>,
    /// Lives with more failures than this have no finite mean.
    finite: usize,
}

impl Visitor<2> for UsageByCycle {
    fn matters(&self, space: &Space<'_>, node: Node, arriving: &[f64; 2]) -> bool {
        // A unit 2 that is seldom so far ahead can hold up unit 1 for all the longer.
        let [own, other] =
            node.cycles.map(|cycle| space.phase_mean(DELAY, cycle) + space.phase_mean(REPAIR, cycle));
        node.cycles[0] <= self.finite
            && (arriving[0] > NEGLIGIBLE || arriving[0] * other > NEGLIGIBLE * own.max(1.0))
    }

    fn visit(&mut self, space: &Space<'_>, node: Node, rates: &Rates, times: &[f64; 2]) -> Result<()> {
        let (mode, cycle) = (space.mode(node), node.cycles[0]);
        let is_working = mode.activities[0] == Some(WORKING);
        if !(times[0] * space.time_unit).is_finite() {
            self.finite = self.finite.min(cycle - usize::from(is_working));
            return Ok(());
        }
        let entry = &mut self.cycles[cycle - 1];
        for (kind, &occupancy) in times.iter().enumerate() {
            let usage = usage_in(space, node, rates, occupancy);
            if is_working {
                entry.working[kind] += Usage { replacements: occupancy * rates.of_failure[0], ..usage };
                entry.outages_if_last[kind] += occupancy * rates.of_outage_in_last(space.spec, cycle);
            } else {
                entry.failed[kind] += usage;
            }
        }
        Ok(())
    }

    fn leave(&mut self, space: &Space<'_>, _: Node, exit: Exit, leaving: &[f64; 2]) -> Result<()> {
        if leaving[0] > NOTICEABLE { check_exit(space, exit) } else { Ok(()) }
    }
}

/// The expected life of a pair that is replaced at failure 1, 2, ... `count` of unit 1, as far as
/// it is finite. The replacement time may have any law.
pub(crate) fn lives(spec: &Spec, count: usize, discount: Option<f64>) -> Result<Vec<Life>> {
    let mut space = space_of(spec, Scope { failures: Some(count), ..Scope::default() })?;
    let mut lives = UsageByCycle { cycles: vec![CycleUsage::default(); count], finite: count };
    let (discounts, seed) = ([0.0, discount.unwrap_or(0.0) * space.time_unit], space.restarts()[0]);
    substitute(&mut space, discounts, [(seed, [1.0; 2])], &mut lives)?;

    let replacing = [
        spec.replacement.mean(),
        discount.map_or(Ok(0.0), |rate| discounted_length(&spec.replacement, rate))?,
    ];
    let mut before = [Usage::default(); 2];
    let lives = lives.cycles[..lives.finite].iter().map(|cycle| {
        let [usage, discounted] = [0, 1].map(|kind| {
            let mut last = Usage { outages: cycle.outages_if_last[kind], ..cycle.working[kind] };
            if spec.system == System::ColdStandby {
                // Unit 2 would never run again, so it is not repaired.
                last.repair = 0.0;
                last.waiting = if before[kind].failures > 0.0 { last.up } else { last.waiting };
            }
            last.replacing = last.replacements * replacing[kind];
            last.down += last.replacing;
            let life = before[kind] + last;
            before[kind] += Usage { replacements: 0.0, ..cycle.working[kind] } + cycle.failed[kind];
            life
        });
        Life { usage, discounted: discount.map(|_| discounted), standard_errors: None }
    });
    Ok(lives.take_while(|life| (life.usage.elapsed() + life.usage.unit_up).is_finite()).collect())
}

/// Sums the discounted usage, for as long as the time up can still change.
struct Uptime {
    discount: f64,
    is_vanishing: bool,
    total: Usage,
}

impl Uptime {
    /// Roughly what is still to come after `node`, as a share of the first working period's part.
    fn prospect(&self, space: &Space<'_>, node: Node) -> f64 {
        let shrunk = node.cycles.iter().map(|&cycle| space.phase_mean(WORKING, cycle));
        let remaining =
            if self.is_vanishing { shrunk.sum::<f64>() / space.phase_mean(WORKING, 1) } else { f64::MAX };
        remaining.min(self.discount.recip()) * (1.0 + self.discount)
    }
}

impl Visitor<1> for Uptime {
    fn matters(&self, space: &Space<'_>, node: Node, arriving: &[f64; 1]) -> bool {
        arriving[0] * self.prospect(space, node) > NEGLIGIBLE
    }

    fn visit(&mut self, space: &Space<'_>, node: Node, rates: &Rates, time: &[f64; 1]) -> Result<()> {
        self.total += usage_in(space, node, rates, time[0]);
        Ok(())
    }

    fn leave(&mut self, space: &Space<'_>, node: Node, exit: Exit, leaving: &[f64; 1]) -> Result<()> {
        if leaving[0] * self.prospect(space, node) > NOTICEABLE { check_exit(space, exit) } else { Ok(()) }
    }
}

/// The usage of a pair that is never replaced, discounted at the rate s. Its time up is A*(s). At s = 0
/// the working times must shrink.
pub(crate) fn discounted_usage(spec: &Spec, s: f64) -> Result<Usage> {
    let is_vanishing = matches!(spec.working.trend(), Ok(Trend::Vanishing));
    // However short it is, a working period that stood for all later ones would add up without end.
    let mut space = space_of(spec, Scope { counts_cycles: is_vanishing, ..Scope::default() })?;
    let mut uptime = Uptime { discount: s * space.time_unit, is_vanishing, total: Usage::default() };
    if uptime.discount > 1e17 {
        // No failure comes soon enough to count.
        return Ok(Usage::always_up(spec.system) * s.recip());
    }
    let seed = space.restarts()[0];
    substitute(&mut space, [uptime.discount], [(seed, [1.0])], &mut uptime)?;
    Ok(uptime.total)
}

/// Sums one life, up to its first outage.
#[derive(Default)]
struct UntilOutage {
    up: f64,
    /// The probability that the life ends with no outage, and that it has one.
    renewed: f64,
    stopped: f64,
}

impl Visitor<1> for UntilOutage {
    fn matters(&self, _: &Space<'_>, _: Node, arriving: &[f64; 1]) -> bool {
        // An outage may be so rare that it takes a great many lives.
        arriving[0] > NEGLIGIBLE * (self.stopped + 1e-12)
    }

    fn visit(&mut self, space: &Space<'_>, _: Node, _: &Rates, time: &[f64; 1]) -> Result<()> {
        self.up += time[0] * space.time_unit;
        Ok(())
    }

    fn leave(&mut self, space: &Space<'_>, _: Node, exit: Exit, leaving: &[f64; 1]) -> Result<()> {
        match exit {
            Exit::Outage => self.stopped += leaving[0],
            Exit::Replacement => self.renewed += leaving[0],
            _ if leaving[0] > NOTICEABLE => check_exit(space, exit)?,
            _ => {}
        }
        Ok(())
    }
}

/// The mean time to a pair's first outage: the time up in one life, over the probability that it has one.
pub(crate) fn time_to_outage(spec: &Spec) -> Result<f64> {
    let mut space = space_of(
        spec,
        Scope { failures: spec.policy.failures, extent: Extent::UntilOutage, ..Scope::default() },
    )?;
    let (mut life, seed) = (UntilOutage::default(), space.restarts()[0]);
    substitute(&mut space, [0.0], [(seed, [1.0])], &mut life)?;
    Ok(if life.renewed > 0.0 { life.up / life.stopped } else { life.up })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(system: &str, tables: &str) -> Spec {
        crate::model::Model::from_toml(&format!("system = '{system}'\n{tables}")).unwrap().spec
    }

    #[track_caller]
    fn assert_near(got: f64, want: f64, share: f64) {
        assert!((got - want).abs() <= share * want.abs(), "{got} against {want}");
    }

    /// The cost rate and availability of policies 1 to 20, and the case's confirmed values.
    fn policies_of_case(name: &str) -> (Vec<[f64; 2]>, serde_json::Value) {
        let path = format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"));
        let spec = crate::model::Model::from_path(format!("{path}.toml")).unwrap().spec;
        let rates =
            |Life { usage, .. }| [spec.prices.unwrap().of(&usage), usage.up].map(|sum| sum / usage.elapsed());
        let confirmed = serde_json::from_slice(&std::fs::read(format!("{path}.json")).unwrap()).unwrap();
        (lives(&spec, 20, None).unwrap().into_iter().map(rates).collect(), confirmed)
    }

    #[test]
    fn lives_give_the_confirmed_cost_rates() {
        for name in ["parallel-vacation", "cold-standby-vacation"] {
            let (policies, want) = policies_of_case(name);
            for (row, got) in policies.iter().enumerate() {
                assert_near(got[0], want["policy"]["cost_rate"][row].as_f64().unwrap(), 1e-9);
                assert_near(got[1], want["policy"]["availability"][row].as_f64().unwrap(), 1e-9);
            }
        }
    }

    #[test]
    fn a_stiff_life_lasts_as_long_as_unit_1_works() {
        let working =
            "working = { law = 'exponential', mean = 1e6, wear = { process = 'geometric', ratio = 2 } }";
        let spec = pair("parallel", &format!("{working}\nrepair = {{ law = 'exponential', mean = 1e-9 }}"));
        let lives = lives(&spec, 200, Some(1e-6)).unwrap();
        assert_near(lives[199].usage.elapsed(), 2e6, 1e-11);
        assert_near(lives[0].discounted.unwrap().replacements, 0.5, 1e-11);
    }

    #[test]
    fn lives_stop_where_a_repair_never_ends() {
        let repair =
            "repair = { law = 'exponential', mean = 1, wear = { process = 'partial-product', ratio = 0.9 } }";
        let spec = pair("cold-standby", &format!("working = {{ law = 'exponential', mean = 9 }}\n{repair}"));
        assert!(spec.repair.mean(14).unwrap().is_infinite() != spec.repair.mean(15).unwrap().is_infinite());
        assert_eq!(lives(&spec, 32, None).unwrap().len(), 15);
    }

    #[test]
    fn the_long_run_follows_closed_forms() {
        let discounted_uptime = |spec: &Spec, s| discounted_usage(spec, s).map(|usage| usage.up);
        let stationary_availability = |spec: &Spec| discounted_uptime(spec, 1e-25).map(|up| up * 1e-25);
        let working = "working = { law = 'exponential', rate = 1 }";
        let repaired = format!("{working}\nrepair = {{ law = 'exponential', rate = 4 }}");
        assert_near(stationary_availability(&pair("cold-standby", &repaired)).unwrap(), 20.0 / 21.0, 1e-14);
        assert_near(stationary_availability(&pair("parallel", &repaired)).unwrap(), 12.0 / 13.0, 1e-14);
        assert_near(stationary_availability(&pair("parallel", working)).unwrap(), 1.0, 1e-14);
        assert_near(discounted_uptime(&pair("parallel", working), 0.25).unwrap(), 4.0, 1e-14);

        // In cold standby the system is up for every working period of both units.
        let worn = pair(
            "cold-standby",
            &repaired.replacen(" }", ", wear = { process = 'geometric', ratio = 1.25 } }", 1),
        );
        assert_near(discounted_uptime(&worn, 0.0).unwrap(), 10.0, 1e-12);
    }
}
