//! The best working age T to go with each failure count N.

use std::collections::HashSet;

use super::minimum::least;
use super::ties::SOLVER_TIE;
use crate::error::Result;
use crate::model::Spec;
use crate::model::costs::Life;
use crate::numerics::order::Order;
use crate::policy::life::age_table::AgeTable;

pub(crate) const MOST_FAILURES: usize = 512;
const AGES_PER_DECADE: f64 = 96.0;
/// Each round of the search divides its bracket into this many parts on either side.
const ZOOM: i64 = 8;
/// In a long table, only this many of the cheapest ages are narrowed down. The others stay within 1.2%.
const MOST_BRACKETS: usize = 24;
const ROUNDS: usize = 6;

/// The best working age for one N, where there is one that beats having none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BestAge {
    pub(crate) age: Option<f64>,
    pub(crate) life: Life,
}

/// The search for a working age starts here.
pub(crate) fn youngest(spec: &Spec) -> f64 {
    1e-5 * spec.working.mean(1).unwrap_or(1.0).clamp(1e-270, 1e270)
}

/// The search for a working age ends here: some standard deviations beyond the longest of the `plain` lives.
pub(crate) fn oldest(spec: &Spec, plain: &[Life]) -> Result<f64> {
    let first_mean = spec.working.mean(1)?.clamp(1e-270, 1e270);
    let longest = plain.last().map_or(first_mean, |life| life.usage.up).clamp(first_mean, 1e9 * first_mean);
    Ok(longest + 7.0 * (longest / (plain.len() as f64).sqrt()).max(first_mean))
}

/// For each failure count N, the working age that gives the least `cost`. `plain` has the life under each N with no age.
///
/// One age gives the lives for all N at once, so all N share one scan and are narrowed down together.
pub(crate) fn best_ages(
    spec: &Spec,
    table: &AgeTable,
    plain: &[Life],
    cost: impl Fn(&Life) -> f64,
) -> Result<Vec<BestAge>> {
    let (lowest, mut step, oldest) =
        (youngest(spec).ln(), 10_f64.ln() / AGES_PER_DECADE, oldest(spec, plain)?);
    let steps = ((oldest.ln() - lowest) / step) as i32;
    // Logarithms of ages, as whole numbers of steps, so that brackets that overlap share their ages.
    let mut marks: Vec<i64> = (0..=i64::from(steps)).collect();
    let mut best: Vec<BestAge> = plain.iter().map(|&life| BestAge { age: None, life }).collect();
    for _ in 0..ROUNDS {
        let ages: Vec<f64> =
            marks.iter().map(|&mark| (lowest + step * mark as f64).exp().min(oldest)).collect();
        let tables: Vec<Vec<Life>> = ages.iter().map(|&age| table.lives(age, plain.len())).collect();
        let mut brackets = Vec::new();
        for (index, best) in best.iter_mut().enumerate() {
            let costs: Vec<f64> = tables.iter().map(|table| cost(&table[index])).collect();
            let (place, without) = (least(&costs, 0.0), cost(&plain[index]));
            if costs[place] < without - SOLVER_TIE * without.abs() {
                brackets.push((costs[place], marks[place]));
                if costs[place] < cost(&best.life) {
                    *best = BestAge { age: Some(ages[place]), life: tables[place][index] };
                }
            }
        }
        brackets.order_by(|a, b| a.0.total_cmp(&b.0));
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
