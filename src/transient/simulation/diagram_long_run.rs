//! Simulated lives and the long run of a user's diagram, with standard errors.

use super::blocks::{affordable, run};
use super::diagram::Drawn;
use super::means::{DEFAULT_DRAWS, LONG_HISTORIES, LifeSums, affordable_mean, events_per_history};
use super::ratio::Ratio;
use super::rng::Rng;
use super::usage::discounted_length;
use super::variance::check_variances;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::costs::{Life, StandardErrors, Usage};
use crate::model::diagram::definition::Diagram;
use crate::model::diagram::outcome::Event;
use crate::model::state::ByState;
use crate::transient::plan::Sampling;

/// What a unit of time in `state` uses.
fn usage_in(diagram: &Diagram, state: usize) -> Usage {
    let (up, own_cost) = (f64::from(diagram.states[state].is_up), diagram.states[state].cost_per_time);
    let replacing = f64::from(diagram.replacement == Some(state));
    Usage { up, unit_up: up, down: 1.0 - up, replacing, own_cost, ..Usage::default() }
}

fn usage_of(diagram: &Diagram, event: Event) -> Usage {
    match event {
        Event::Failure => Usage { failures: 1.0, ..Usage::default() },
        Event::Outage => Usage { outages: 1.0, ..Usage::default() },
        Event::Replacement | Event::PlannedReplacement => Usage { replacements: 1.0, ..Usage::default() },
        Event::Firing(transition) => {
            Usage { own_cost: diagram.transitions[transition].cost, ..Usage::default() }
        }
    }
}

/// The mean life if it is replaced in cycle 1, 2, ... `count`. Every life comes from the same histories.
pub(super) fn lives(
    spec: &Spec,
    diagram: &Diagram,
    count: usize,
    discount: Option<f64>,
    sampling: Sampling,
) -> Result<Vec<Life>> {
    check_variances(spec)?;
    let (drawn, rate, size) = (Drawn::new(spec, diagram), discount.unwrap_or(0.0), diagram.typical_round(0));
    let replacement = diagram.replacement.unwrap_or(0);
    let history = |rng: &mut Rng, sums: &mut Vec<LifeSums>| {
        let (mut player, replacing) = (drawn.player(0, 1, None), drawn.replacement_time(rng)?);
        let (mut used, mut worth, mut ended) = ([Usage::default(); 2], 1.0, 0);
        while ended < count {
            let next = player.next(rng)?;
            if next.wait.is_infinite() {
                let reason = format!(
                    "the system can stay in the state `{}` for ever",
                    diagram.states[player.state].name
                );
                return Err(Error::not_applicable("simulation of a life", reason));
            }
            let usage = usage_in(diagram, player.state);
            used =
                [used[0] + usage * next.wait, used[1] + usage * (worth * discounted_length(next.wait, rate))];
            worth *= (-rate * next.wait).exp();
            let mut events = Usage::default();
            let replaceable = player.pass(next, rng, &mut |event| events += usage_of(diagram, event));
            if let Some(replaceable) = replaceable.filter(|_| player.cycle > ended) {
                let last = Usage { replacements: 1.0, outages: f64::from(replaceable.was_up), ..events };
                let ending = |kind: usize, worth: f64, length: f64| {
                    used[kind] + (last + usage_in(diagram, replacement) * length) * worth
                };
                let life = [ending(0, 1.0, replacing), ending(1, worth, discounted_length(replacing, rate))];
                sums[ended..player.cycle.min(count)].iter_mut().for_each(|sums| sums.add(life, spec, size));
                ended = player.cycle;
            }
            used = [used[0] + events, used[1] + events * worth];
        }
        Ok(())
    };
    let empty = || vec![LifeSums::default(); count];
    let sampling = affordable(sampling, DEFAULT_DRAWS, empty(), history)?;
    Ok(run(sampling, empty, history)?.iter().map(|sums| sums.mean_life(discount.is_some())).collect())
}

/// The share of time in each state, the usage in a unit of time, and its standard errors. They come from a few long histories.
pub(crate) fn long_run_of_diagram(
    spec: &Spec,
    diagram: &Diagram,
    sampling: Sampling,
) -> Result<(ByState, Usage, StandardErrors)> {
    check_variances(spec)?;
    let has_overhaul = diagram.overhauls().next().is_some();
    let late = (spec.wears() && spec.policy.failures.is_none() && !has_overhaul)
        .then(|| diagram.in_the_end())
        .transpose()?;
    let (drawn, size) = (Drawn::new(spec, late.as_ref().unwrap_or(diagram)), diagram.typical_round(0));
    let events = events_per_history(sampling);
    let history = |rng: &mut Rng, sums: &mut Vec<LifeSums>| {
        let mut player = drawn.player(spec.start.drawn_state, spec.start.cycle, spec.policy.failures);
        let (mut used, mut times) = (Usage::default(), vec![0.0; diagram.states.len()]);
        for event in 0..events + events / 10 {
            let next = player.next(rng)?;
            // The first tenth only lets the start be forgotten, and a state that absorbs is all that counts.
            if event == events / 10 || next.wait.is_infinite() {
                (used, times) = (Usage::default(), vec![0.0; times.len()]);
            }
            let wait = if next.wait.is_finite() { next.wait } else { size };
            used += usage_in(diagram, player.state) * wait;
            times[player.state] += wait;
            if next.wait.is_infinite() {
                break;
            }
            player.pass(next, rng, &mut |event| used += usage_of(diagram, event));
        }
        // Histories may end up in different parts of the diagram, so each has the same weight.
        sums[0].add([used * used.elapsed().recip(), Usage::default()], spec, 1.0);
        sums[0].times.iter_mut().zip(times).for_each(|(sum, time)| *sum += time / used.elapsed());
        Ok(())
    };
    let empty = || vec![LifeSums::with_times(diagram.states.len())];
    let sums = run(Sampling { paths: LONG_HISTORIES, ..sampling }, empty, history)?.remove(0);
    let (usage, errors) = (sums.mean_life(false).usage, sums.standard_errors());
    // Histories that are all alike show no scatter, but they still end within a cycle.
    let ragged_end = 8.0 * spec.policy.failures.unwrap_or(1) as f64 / events as f64;
    let errors = StandardErrors {
        availability: errors.availability.hypot(ragged_end * usage.up.min(usage.down)),
        outage_rate: errors.outage_rate.hypot(ragged_end * usage.outages),
        ..errors
    };
    Ok((sums.times.iter().map(|time| time / sums.count()).collect(), usage, errors))
}

/// The mean time to the first outage, and its standard error.
pub(super) fn time_to_outage(spec: &Spec, diagram: &Diagram, sampling: Sampling) -> Result<(f64, f64)> {
    let (drawn, size) = (Drawn::new(spec, diagram), diagram.typical_round(0));
    let history = |rng: &mut Rng, total: &mut Ratio| {
        let (mut player, mut time) =
            (drawn.player(spec.start.drawn_state, spec.start.cycle, spec.policy.failures), 0.0);
        while player.is_up() && time < f64::INFINITY {
            let next = player.next(rng)?;
            time += next.wait;
            player.pass(next, rng, &mut drop);
        }
        total.add(time / size, 1.0);
        Ok(())
    };
    let (mean, error) = affordable_mean(sampling, history)?;
    Ok((mean * size, error * size))
}
