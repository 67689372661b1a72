//! Replacing at a working age T, or at the N-th failure if that comes first.
//!
//! On the clock of working time, outages vanish and failure n falls at X_1 + ... + X_n. The repair
//! after it happens only if that is before T, so each mean outage counts with that probability.

use std::collections::HashSet;

use super::search::least;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::costs::{Life, Prices, Usage};
use crate::transient::characteristics::{WorkingClock, on_working_clock};

pub(super) const TOLERANCE: f64 = 1e-9;
/// A failure exactly at the working age is too late, so the clock is read just before it.
pub(super) const JUST_BEFORE: f64 = 1.0 - 1e-11;
/// Cost rates this close, relative to their size, cannot be told apart at that tolerance.
pub(super) const TIE: f64 = 1e-8;
pub(super) const MOST_FAILURES: usize = 512;
const AGES_PER_DECADE: f64 = 96.0;
/// Each round of the search divides its bracket into this many parts on either side.
const ZOOM: i64 = 8;
/// In a long table, only this many of the cheapest ages are narrowed down. The others stay within 1.2%.
const MOST_BRACKETS: usize = 24;
const ROUNDS: usize = 6;

/// The lives for N = 1, 2, ... at one working age, and the largest error of a probability in them.
#[derive(Debug)]
pub(super) struct AtAge {
    pub(super) lives: Vec<Life>,
    pub(super) error: f64,
}

/// The best working age for one N, where there is one that beats having none.
#[derive(Debug, Clone, Copy)]
pub(super) struct BestAge {
    pub(super) age: Option<f64>,
    pub(super) life: Life,
    pub(super) error: f64,
}

fn at_clock(spec: &Spec, clock: &WorkingClock) -> Result<AtAge> {
    let mut total = spec.replacing_usage();
    let mut lives = Vec::with_capacity(clock.failed.len());
    for (index, (&failed, &worked)) in clock.failed.iter().zip(&clock.worked).enumerate() {
        if index > 0 && clock.failed[index - 1] > 0.0 {
            let outage = spec.outage_usage(index)?;
            total += outage.zip(outage, |amount, _| amount.min(1e290)) * clock.failed[index - 1];
        }
        total += Usage { up: worked, unit_up: worked, failures: failed, outages: failed, ..Usage::default() };
        let outages = total.outages + if spec.replacement.scale() > 0.0 { 1.0 - failed } else { 0.0 };
        let usage = Usage { outages, replacements: failed, planned_replacements: 1.0 - failed, ..total };
        lives.push(Life { usage, ..Life::default() });
    }
    Ok(AtAge { lives, error: clock.error })
}

/// At each of the rising `ages`.
fn at_ages(spec: &Spec, ages: &[f64], count: usize) -> Result<Vec<AtAge>> {
    let clocks =
        on_working_clock(spec, 1, ages.iter().map(|age| age * JUST_BEFORE).collect(), count, TOLERANCE)?;
    clocks.iter().map(|clock| at_clock(spec, clock)).collect()
}

pub(super) fn at_age(spec: &Spec, age: f64, count: usize) -> Result<AtAge> {
    // An age that is never reached is as good as any other, and a grid that long would lose the working times.
    let unreached = 1e15 * (1..=count).map_while(|cycle| spec.working.mean(cycle).ok()).sum::<f64>();
    at_ages(spec, &[age.min(unreached).clamp(1e-280, 1e280)], count)?
        .pop()
        .ok_or_else(|| Error::input("no working age was given"))
}

/// The life under (T, N), or under T alone.
pub(super) fn life(spec: &Spec, age: f64, failures: Option<usize>) -> Result<Life> {
    let counts = failures.map_or_else(|| vec![32, 256, 2048, 16_384], |failures| vec![failures]);
    for count in counts {
        let life = at_age(spec, age, count)?.lives.pop().unwrap_or_default();
        if failures.is_some() || life.usage.replacements < TOLERANCE {
            return Ok(life);
        }
    }
    let reason = "the working times may shrink to nothing, or pass 16,000 failures, before the unit reaches its working age; add policy.failures";
    Err(Error::not_applicable("a working age on its own", reason))
}

/// The search for a working age starts here.
pub(super) fn youngest(spec: &Spec) -> f64 {
    1e-5 * spec.working.mean(1).unwrap_or(1.0).clamp(1e-270, 1e270)
}

/// For each of `plain`, the lives under N alone, the best working age to go with it.
pub(super) fn best_ages(spec: &Spec, prices: &Prices, plain: &[Life]) -> Result<Vec<BestAge>> {
    let count = plain.len();
    let first_mean = spec.working.mean(1)?.clamp(1e-270, 1e270);
    let longest = plain.last().map_or(first_mean, |life| life.usage.up).clamp(first_mean, 1e9 * first_mean);
    let (lowest, mut step) = (youngest(spec).ln(), 10_f64.ln() / AGES_PER_DECADE);
    let steps = (((8.0 * longest).ln() - lowest) / step).ceil() as i32;
    // Logarithms of ages, as whole numbers of steps, so that brackets that overlap share their ages.
    let mut marks: Vec<i64> = (0..=i64::from(steps)).collect();
    let mut best: Vec<BestAge> = plain.iter().map(|&life| BestAge { age: None, life, error: 0.0 }).collect();
    for _ in 0..ROUNDS {
        let ages: Vec<f64> = marks.iter().map(|&mark| (lowest + step * mark as f64).exp()).collect();
        let tables = at_ages(spec, &ages, count)?;
        let mut brackets = Vec::new();
        for (index, best) in best.iter_mut().enumerate() {
            let costs: Vec<f64> = tables.iter().map(|table| table.lives[index].cost_rate(prices)).collect();
            let (place, without) = (least(&costs, 0.0), plain[index].cost_rate(prices));
            if costs[place] < without - TIE * without.abs() {
                brackets.push((costs[place], marks[place]));
                if costs[place] < best.life.cost_rate(prices) {
                    *best = BestAge {
                        age: Some(ages[place]),
                        life: tables[place].lives[index],
                        error: tables[place].error,
                    };
                }
            }
        }
        brackets.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seen = HashSet::new();
        let cheapest =
            brackets.into_iter().map(|(_, mark)| mark).filter(|&mark| seen.insert(mark)).take(MOST_BRACKETS);
        let mut finer: Vec<i64> =
            cheapest.flat_map(|mark| (-ZOOM..=ZOOM).map(move |offset| mark * ZOOM + offset)).collect();
        finer.sort_unstable();
        finer.dedup();
        (marks, step) = (finer, step / ZOOM as f64);
        if marks.is_empty() {
            break;
        }
    }
    Ok(best)
}
