//! The working periods of each life in order, and the virtual ages that they leave.

use crate::log::{Observation, Position};
use crate::model::virtual_age::Kijima;

/// A share q of ageing that repairs leave, and of which ageing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ageing {
    pub(crate) kind: Kijima,
    pub(crate) retained: f64,
}

impl Ageing {
    /// Under which the virtual age is the time worked.
    pub(crate) const MINIMAL: Self = Self { kind: Kijima::One, retained: 1.0 };

    /// The virtual age after so many periods of one `length`, each with its repair.
    pub(crate) fn after(self, age: f64, length: f64, periods: u32) -> f64 {
        let (q, count) = (self.retained, f64::from(periods));
        match self.kind {
            Kijima::Two if q < 1.0 && periods > 1 => {
                q.powf(count) * age + q * length * (1.0 - q.powf(count)) / (1.0 - q)
            }
            Kijima::Two if periods == 1 => q * (age + length),
            _ => age + q * length * count,
        }
    }
}

/// Working times, with those of a life together and in order.
pub(crate) struct WorkingTimes<'a> {
    pub(crate) periods: &'a [Observation],
    /// By cycle from 1: the mean of the complete periods there, or in the next cycle that has any.
    typical: Vec<f64>,
}

impl<'a> WorkingTimes<'a> {
    pub(crate) fn new(periods: &'a [Observation]) -> Self {
        const CYCLES_TOLD_APART: usize = 64;
        let mut sums = vec![(0.0, 0.0); CYCLES_TOLD_APART];
        for seen in periods.iter().filter(|seen| !seen.is_censored) {
            // A few cycles are taken together, as one unit has only one period in each.
            let place = (seen.cycle as usize - 1).min(CYCLES_TOLD_APART - 1);
            for (sum, count) in &mut sums[place.saturating_sub(3)..=place] {
                (*sum, *count) = (*sum + seen.duration, *count + 1.0);
            }
        }
        let mut later = periods.last().map_or(0.0, |last| last.duration);
        let mean = |&(sum, count): &(f64, f64)| {
            later = if count > 0.0 { sum / count } else { later };
            later
        };
        let mut typical: Vec<f64> = sums.iter().rev().map(mean).collect();
        typical.reverse();
        Self { periods, typical }
    }

    /// The periods that the log leaves out just before that of this index: how many, and a length to stand for each.
    pub(crate) fn unknown_before(&self, index: usize) -> (u32, f64) {
        let seen = self.periods[index];
        let before =
            index.checked_sub(1).map(|before| self.periods[before]).filter(|before| before.life == seen.life);
        let first = before.map_or(1, |before| before.cycle + 1);
        (seen.cycle.saturating_sub(first), self.typical[(first as usize - 1).min(self.typical.len() - 1)])
    }

    /// The virtual age at the start of each period.
    pub(crate) fn ages(&self, ageing: Ageing) -> impl Iterator<Item = f64> {
        let mut age = 0.0;
        self.periods.iter().enumerate().map(move |(index, seen)| {
            let is_new = index == 0 || self.periods[index - 1].life != seen.life;
            let (count, length) = self.unknown_before(index);
            let start = ageing.after(if is_new { 0.0 } else { age }, length, count);
            age = ageing.after(start, seen.duration, 1);
            start
        })
    }

    /// A period that starts at the virtual age v is a life that was entered at v: its likelihood is f(v + x) / S(v).
    pub(super) fn as_late_entries(&self, ageing: Ageing) -> Vec<Observation> {
        let entered = |(seen, age): (&Observation, f64)| Observation {
            cycle: 1,
            duration: age + seen.duration,
            entry: age + seen.entry,
            ..*seen
        };
        self.periods.iter().zip(self.ages(ageing)).map(entered).collect()
    }

    /// The virtual age and the working age of each unit where the log leaves it, the time worked in its present cycle included.
    pub(crate) fn ages_at(&self, positions: &[Position], ageing: Option<Ageing>) -> Vec<[f64; 2]> {
        let kinds = [ageing.unwrap_or(Ageing::MINIMAL), Ageing::MINIMAL];
        let at_starts = kinds.map(|ageing| Vec::from_iter(self.ages(ageing)));
        let of_unit = |position: &Position| {
            let before = |seen: &Observation| (seen.life, seen.cycle) < (position.life, position.cycle);
            let last = self
                .periods
                .partition_point(before)
                .checked_sub(1)
                .filter(|&last| self.periods[last].life == position.life);
            let next = last.map_or(1, |last| self.periods[last].cycle + 1);
            let typical = self.typical[(next as usize - 1).min(self.typical.len() - 1)];
            std::array::from_fn(|kind| {
                let known = last.map_or(0.0, |last| {
                    kinds[kind].after(at_starts[kind][last], self.periods[last].duration, 1)
                });
                kinds[kind].after(known, typical, position.cycle.saturating_sub(next))
                    + position.age.unwrap_or(0.0)
            })
        };
        positions.iter().map(of_unit).collect()
    }

    /// The last cycle that was seen to end, and the longest working time of any life.
    pub(crate) fn covered(&self) -> (u32, f64) {
        (
            self.periods.iter().filter(|seen| !seen.is_censored).map(|seen| seen.cycle).max().unwrap_or(1),
            self.periods
                .iter()
                .zip(self.ages(Ageing::MINIMAL))
                .fold(0.0, |longest, (seen, age)| (age + seen.duration).min(1e300).max(longest)),
        )
    }

    /// The runs of periods that were watched without a break, as ranges of indices.
    pub(crate) fn windows(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let runs = self.periods.chunk_by(|one, next| {
            one.life == next.life && one.cycle + 1 == next.cycle && !one.is_censored && next.entry == 0.0
        });
        runs.scan(0, |start, run| {
            *start += run.len();
            Some(*start - run.len()..*start)
        })
    }
}
