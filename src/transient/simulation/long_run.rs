//! Simulated lives and the long run of two units, with standard errors.

use super::blocks::{affordable, run};
use super::diagram_long_run;
use super::means::{DEFAULT_DRAWS, LONG_HISTORIES, LifeSums, affordable_mean, events_per_history};
use super::pair::Pair;
use super::ratio::Ratio;
use super::rng::Rng;
use super::usage::{Conditioning, discounted_length, usage_until};
use super::variance::check_variances;
use crate::error::{Error, Result};
use crate::model::costs::{Life, StandardErrors, Usage};
use crate::model::duration::Duration;
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Spec, System};
use crate::transient::explosion::{endless_from, undefined_long_run};
use crate::transient::plan::Sampling;

/// Follows a pair that is never replaced, and notes the life that would end at each failure of unit 1.
struct LifeRecorder<'a> {
    pair: Pair<'a>,
    discount: f64,
    /// Roughly the length of each life, by which it is divided so that squares stay finite.
    sizes: Vec<f64>,
    endless_from: Option<usize>,
}

impl LifeRecorder<'_> {
    fn follow(&self, rng: &mut Rng, sums: &mut [LifeSums]) -> Result<()> {
        let spec = self.pair.spec;
        let (mut state, replacing) = (self.pair.new_life(None), self.pair.replacement.draw(rng)?);
        let replacing = [replacing, discounted_length(replacing, self.discount)];
        let (mut used, mut before, mut worth) = ([Usage::default(); 2], [Usage::default(); 2], 1.0);
        // Unit 1's risks in its present cycle. They are no part of the life that its next failure ends.
        let (mut conditioning, mut pending) = (Conditioning::default(), Usage::default());
        loop {
            let (next, cycle) = (state.next(rng, f64::INFINITY)?, state.cycles[0]);
            if next.wait.is_infinite() {
                return Ok(());
            }
            let (usage, risks) = conditioning.stay(rng, &state, next);
            used[0] += usage + risks[1];
            pending += risks[0];
            if self.discount > 0.0 {
                let span = worth * discounted_length(next.wait, self.discount);
                worth *= (-self.discount * next.wait).exp();
                used[1] += usage_until(&state, next, span, worth);
            }
            if next.failing_unit() == Some(0) {
                // What ending the life here adds to the outages, plain and discounted.
                let [stops, stops_anyway] =
                    [true, false].map(|ends_life| f64::from(state.stops_at(next, ends_life)));
                let last_outages = [
                    match spec.last_failure_is_outage(cycle) {
                        true => 1.0 - usage.outages,
                        false => pending.outages,
                    },
                    (stops - stops_anyway) * worth,
                ];
                let lives = [(0, 1.0), (1, worth)].map(|(kind, replacements)| {
                    let replacing = replacements * replacing[kind];
                    // In cold standby unit 2 would not have been repaired during this working period.
                    let repair = if spec.system == System::ColdStandby {
                        before[kind].repair
                    } else {
                        used[kind].repair
                    };
                    // So it would have stayed failed, unless it has not yet worked.
                    let waiting = match spec.system {
                        System::ColdStandby if cycle > 1 => {
                            before[kind].waiting + used[kind].up - before[kind].up
                        }
                        _ => used[kind].waiting,
                    };
                    let outages = used[kind].outages + last_outages[kind];
                    Usage {
                        down: used[kind].down + replacing,
                        outages,
                        waiting,
                        repair,
                        replacing,
                        replacements,
                        ..used[kind]
                    }
                });
                sums[cycle - 1].add(lives, spec, self.sizes[cycle - 1]);
                if cycle == sums.len() {
                    return Ok(());
                }
                used[0] += std::mem::take(&mut pending);
            }
            state.pass(next);
            if state.cycles[0] > cycle {
                before = used;
            }
            if self.endless_from.is_some_and(|endless| state.cycles[1] >= endless) {
                return Err(undefined_long_run());
            }
        }
    }
}

/// The cycle at which unit 2 has run away into infinitely many failures. In cold standby it cannot.
fn runaway_cycle(spec: &Spec) -> Option<usize> {
    endless_from(spec).filter(|_| spec.system == System::Parallel)
}

/// Refuses a mean that is made by histories too rare to be seen. Unit 2 of a parallel pair gets far
/// ahead by a run of lucky short repairs, and under partial-product wear the next repair is as long
/// as that luck is rare, if short repairs are about as likely as under the exponential law.
fn check_tail(spec: &Spec) -> Result<()> {
    check_variances(spec)?;
    let has_rare_tail = |duration: &&Duration| {
        matches!(duration.trend(), Ok(Trend::Endless))
            && duration.law.cdf(1e-9 * duration.law.scale()) > 1e-12
    };
    if spec.system == System::Parallel
        && let Some(duration) = [&spec.repair, &spec.delay].into_iter().find(has_rare_tail)
    {
        let reason = format!(
            "with partial-product wear on these {}s, the mean life of a parallel pair is made by histories too rare \
            to be seen; use geometric wear, or exponential and Erlang laws",
            duration.name()
        );
        return Err(Error::not_applicable("simulation of the long run", reason));
    }
    Ok(())
}

/// The mean life of a pair that is replaced at failure 1, 2, ... `count` of unit 1, as far as it is
/// finite. Every life comes from the same histories, so their differences are sharper than each alone.
pub(crate) fn lives(
    spec: &Spec,
    count: usize,
    discount: Option<f64>,
    sampling: Sampling,
) -> Result<Vec<Life>> {
    if let Some(diagram) = &spec.drawn {
        return diagram_long_run::lives(spec, diagram, count, discount, sampling);
    } else if count > 1 {
        check_tail(spec)?;
    }
    let (mut sizes, mut size) = (Vec::new(), spec.replacement.mean());
    for cycle in 1..=count {
        size += spec.working.mean(cycle)? + if cycle > 1 { spec.outage_usage(cycle - 1)?.down } else { 0.0 };
        if !size.is_finite() {
            break;
        }
        sizes.push(size);
    }
    if sizes.is_empty() {
        return Ok(Vec::new());
    }
    let lives = LifeRecorder {
        pair: Pair::new(spec),
        discount: discount.unwrap_or(0.0),
        sizes,
        endless_from: runaway_cycle(spec),
    };
    let empty = || vec![LifeSums::default(); lives.sizes.len()];
    let history = |rng: &mut Rng, sums: &mut Vec<LifeSums>| lives.follow(rng, sums);
    let sampling = affordable(sampling, DEFAULT_DRAWS, empty(), history)?;
    let sums = run(sampling, empty, history)?;
    let ended = sums.iter().take_while(|sums| sums.count() == sampling.paths as f64);
    let lives = ended.map(|sums| sums.mean_life(discount.is_some()));
    let is_finite = |life: &Life| {
        (life.usage.elapsed()
            + life.usage.unit_up
            + life.standard_errors.map_or(0.0, |errors| errors.cost_rate))
        .is_finite()
    };
    Ok(lives.take_while(is_finite).collect())
}

/// A*(s) of a pair that is never replaced, and its standard error. At s = 0 the working times must
/// shrink. Long histories are fewer than `sampling` asks for, which the standard error shows.
pub(crate) fn discounted_uptime(spec: &Spec, s: f64, sampling: Sampling) -> Result<(f64, f64)> {
    /// What is left out at the end of a history, as a share of the result.
    const REST: f64 = 1e-9;

    let (pair, runaway, first) = (Pair::new(spec), runaway_cycle(spec), spec.working.mean(1)?);
    let is_spent = |cycle: &usize| spec.working.mean(*cycle).is_ok_and(|mean| mean < REST * first);
    let is_vanishing = matches!(spec.working.trend(), Ok(Trend::Vanishing));
    let spent_from = is_vanishing.then(|| (1..=MAX_CYCLES).find(is_spent)).flatten().unwrap_or(usize::MAX);
    let (span, size) = (-REST.ln() / s, first.min(s.recip()));

    let history = |rng: &mut Rng, total: &mut Ratio| {
        let (mut state, mut time, mut uptime) = (pair.new_life(None), 0.0, 0.0);
        while time < span && state.cycles.iter().any(|&cycle| cycle < spent_from) {
            if runaway.is_some_and(|endless| state.cycles.iter().any(|&cycle| cycle >= endless))
                && state.cycles.iter().any(|&cycle| !is_spent(&(cycle + 1)))
            {
                return Err(undefined_long_run());
            }
            let next = state.next(rng, span - time)?;
            if state.working_units() > 0 {
                uptime += (-s * time).exp() * discounted_length(next.wait, s);
            }
            time += next.wait;
            if next.wait.is_finite() {
                state.pass(next);
            }
        }
        total.add(uptime / size, 1.0);
        Ok(())
    };
    let (value, error) = affordable_mean(sampling, history)?;
    Ok((value * size, error * size))
}

/// The mean time to the first outage, and its standard error.
pub(crate) fn time_to_outage(spec: &Spec, sampling: Sampling) -> Result<(f64, f64)> {
    if let Some(diagram) = &spec.drawn {
        return diagram_long_run::time_to_outage(spec, diagram, sampling);
    }
    let (pair, runaway, size) = (Pair::new(spec), runaway_cycle(spec), spec.working.mean(1)?);
    let history = |rng: &mut Rng, total: &mut Ratio| {
        let (mut state, mut time) = (pair.new_life(spec.policy.failures), 0.0);
        loop {
            let next = state.next(rng, f64::INFINITY)?;
            let ends_life = next.failing_unit() == Some(0) && spec.is_last_cycle(state.cycles[0]);
            time += next.wait;
            if time.is_infinite() || state.stops_at(next, ends_life) {
                total.add(time / size, 1.0);
                return Ok(());
            } else if ends_life {
                state = pair.new_life(spec.policy.failures);
            } else {
                state.pass(next);
            }
            if runaway.is_some_and(|endless| state.cycles[1] >= endless) {
                return Err(undefined_long_run());
            }
        }
    };
    let (value, error) = affordable_mean(sampling, history)?;
    Ok((value * size, error * size))
}

/// What a pair without wear or replacement uses in a unit of time, and the standard errors. It comes
/// from a few long histories.
pub(crate) fn stationary(spec: &Spec, sampling: Sampling) -> Result<(Usage, StandardErrors)> {
    check_variances(spec)?;
    let working = spec.working.mean(1)?;
    if working.is_infinite() {
        return Ok((Usage::always_up(spec.system), StandardErrors::default()));
    }
    let (pair, size) = (
        Pair::new(spec),
        working + spec.outage_usage(1)?.down + spec.vacation.as_ref().map_or(0.0, |law| law.mean()),
    );
    let events = events_per_history(sampling);
    let warm_up = events / 10;
    let history = |rng: &mut Rng, total: &mut [Ratio; 6]| {
        let (mut state, mut used) = (pair.new_life(None), Usage::default());
        let mut conditioning = Conditioning::default();
        for event in 0..warm_up + events {
            let mut next = state.next(rng, f64::INFINITY)?;
            next.wait = next.wait.min(f64::MAX);
            let (usage, risks) = conditioning.stay(rng, &state, next);
            if event >= warm_up {
                let usage = usage + risks[0] + risks[1];
                used += Usage { outages: usage.outages, failures: usage.failures, ..usage * size.recip() };
            }
            state.pass(next);
        }
        let amounts = [used.down, used.outages, used.failures, used.waiting, used.repair, used.unit_up];
        total.iter_mut().zip(amounts).for_each(|(ratio, amount)| ratio.add(amount, used.elapsed()));
        Ok(())
    };
    let totals = run(Sampling { paths: LONG_HISTORIES, ..sampling }, Default::default, history)?;
    let [(down, down_error), (outages, outages_error), others @ ..] = totals.map(|ratio| ratio.estimate());
    let [failures, waiting, repair, unit_up] = others.map(|(mean, _)| mean);
    // Histories that are all alike show no scatter, but they still end within a cycle.
    let ragged_end = 8.0 / events as f64;
    let errors = StandardErrors {
        availability: down_error.hypot(ragged_end * down.min(1.0 - down)),
        outage_rate: outages_error.hypot(ragged_end * outages) / size,
        cost_rate: 0.0,
    };
    let times = Usage { up: 1.0 - down, unit_up, down, waiting, repair, ..Usage::default() };
    Ok((Usage { outages: outages / size, failures: failures / size, ..times }, errors))
}
