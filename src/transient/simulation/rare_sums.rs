//! The sums of [`super::rare_outages`], and their use in place of plain counts where they are sharper.
//!
//! The standard errors come from the scatter between batches of histories, one for each accumulator.

use super::margin::{SCORE, margin};
use crate::model::{State, System};
use crate::transient::trajectory::Snapshot;

pub(super) const ONE_FAILED: usize = 0;
pub(super) const BOTH_FAILED: usize = 1;
pub(super) const REPLACING: usize = 2;
pub(super) const OUTAGE_RATE: usize = 3;
const CHANNELS: usize = 4;
/// A state that is more likely than this is counted well enough.
const RARE: f64 = 0.1;

#[derive(Debug, Clone, Copy, Default)]
struct AtTime {
    sums: [f64; CHANNELS],
    /// Over the batches that were merged: (their sum)² / (their histories), of the three [`AtTime::judged`].
    squares: [f64; 3],
    /// What the totals have gained since the time before.
    outages: f64,
    down: f64,
}

impl AtTime {
    /// One failed, down, and the outage rate.
    fn judged(&self) -> [f64; 3] {
        [self.sums[ONE_FAILED], self.sums[BOTH_FAILED] + self.sums[REPLACING], self.sums[OUTAGE_RATE]]
    }
}

#[derive(Debug, Clone)]
pub(super) struct RareSums {
    at: Vec<AtTime>,
    histories: f64,
    /// 0 while this is one batch that is still growing.
    batches: f64,
}

impl RareSums {
    pub(super) fn new(times: usize) -> Self {
        Self { at: vec![AtTime::default(); times], histories: 0.0, batches: 0.0 }
    }

    pub(super) fn count_history(&mut self) {
        self.histories += 1.0;
    }

    pub(super) fn add(&mut self, point: usize, channel: usize, amount: f64) {
        self.at[point].sums[channel] += amount;
    }

    /// Adds to the totals from the time of this index on, if there is one.
    pub(super) fn accrue(&mut self, point: usize, outages: f64, down: f64) {
        if let Some(at) = self.at.get_mut(point) {
            at.outages += outages;
            at.down += down;
        }
    }

    fn close_batch(&mut self) {
        if self.batches == 0.0 && self.histories > 0.0 {
            self.at.iter_mut().for_each(|at| at.squares = at.judged().map(|sum| sum * sum / self.histories));
            self.batches = 1.0;
        }
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        self.close_batch();
        other.close_batch();
        for (point, more) in other.at.into_iter().enumerate() {
            self.accrue(point, more.outages, more.down);
            let at = &mut self.at[point];
            let terms = more.sums.into_iter().chain(more.squares);
            at.sums.iter_mut().chain(&mut at.squares).zip(terms).for_each(|(sum, term)| *sum += term);
        }
        self.histories += other.histories;
        self.batches += other.batches;
    }

    /// The mean and the standard error of each that is judged.
    fn estimates(&self, at: &AtTime) -> [(f64, f64); 3] {
        std::array::from_fn(|place| {
            let mean = at.judged()[place] / self.histories;
            let scatter = (at.squares[place] / self.histories - mean * mean).max(0.0);
            (mean, (scatter / (self.batches - 1.0)).sqrt())
        })
    }

    /// Puts these estimates in place of the counted ones. `mean_life` is that of a new unit.
    pub(super) fn sharpen(&self, snapshots: &mut [Snapshot], standard_errors: &mut [f64], mean_life: f64) {
        let [none, one, both, replacing] =
            [State::NoneFailed, State::OneFailed, State::BothFailed, State::Replacement]
                .map(|state| System::Parallel.place_of(state).unwrap_or(0));
        let is_sharper = |(mean, error): (f64, f64), counted: f64| {
            counted < RARE && error * error * self.histories <= mean.max(counted)
        };
        let (mut outages, mut both_failed) = (0.0, 0.0);
        for ((at, snapshot), standard_error) in self.at.iter().zip(snapshots).zip(standard_errors) {
            outages += at.outages / self.histories;
            both_failed += at.down / self.histories;
            let (usage, states) = (&mut snapshot.usage, &mut snapshot.states);
            let down = both_failed + usage.replacing;
            (usage.up, usage.down, usage.outages) = (usage.up + usage.down - down, down, outages);

            let [one_failed, down, rate] = self.estimates(at);
            let (counted_up, counted_down) = System::Parallel.up_and_down(states);
            if !(is_sharper(down, counted_down) && counted_up > RARE && rate.1.is_finite()) {
                continue;
            }
            // What no history has shown may still be as likely as this.
            let unseen = margin(snapshot.truncated, self.histories);
            (states[both], states[replacing]) =
                (at.sums[BOTH_FAILED] / self.histories, at.sums[REPLACING] / self.histories);
            let up = counted_up + counted_down - down.0;
            if is_sharper(one_failed, states[one]) {
                (states[one], snapshot.error) = (one_failed.0, SCORE * one_failed.1 + unseen);
            } else {
                states[one] *= up / counted_up;
            }
            states[none] = up - states[one];
            snapshot.error += SCORE * down.1;
            (snapshot.outage_rate, snapshot.outage_rate_error) =
                (rate.0, SCORE * rate.1 + unseen / mean_life);
            *standard_error = down.1.hypot((snapshot.truncated / self.histories).sqrt());
        }
    }
}
