//! Instants that are fixed in advance, and the tests of the built-in unit that come at them.

use crate::numerics::digits::significant;

/// The instants that one common period may hold, of all the different periods together.
pub(crate) const MOST_IN_PERIOD: usize = 2000;
/// A search keeps to periods with about so few, where it can.
const FEW_IN_PERIOD: f64 = 120.0;

/// Times this close, relative to their size, are one time that was rounded differently: 0.1 + 0.2 is 0.3.
pub(crate) const TIE: f64 = 1e-12;

/// The instants `first`, `first + every`, `first + 2 every`, ...
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Calendar {
    pub(crate) every: f64,
    pub(crate) first: f64,
}

impl Calendar {
    pub(crate) fn new(every: f64, first: Option<f64>) -> Self {
        Self { every, first: first.unwrap_or(every) }
    }

    /// The instant that so many `earlier` instants come before.
    pub(crate) fn instant(self, earlier: f64) -> f64 {
        self.first + earlier * self.every
    }

    /// The number of instants in [0, `time`].
    pub(crate) fn count_by(self, time: f64) -> f64 {
        (((time * (1.0 + TIE) - self.first) / self.every).floor() + 1.0).max(0.0)
    }

    /// The number of instants in [0, `time`), which leaves out an instant at `time` itself.
    pub(crate) fn count_before(self, time: f64) -> f64 {
        ((time * (1.0 - TIE) - self.first) / self.every).ceil().max(0.0)
    }

    /// The same calendar as if it had always run, so that its first instant lies in (0, `every`].
    pub(crate) fn in_the_long_run(self) -> Self {
        let phase = self.first % self.every;
        Self { first: if phase > TIE * self.first { phase } else { self.every }, ..self }
    }
}

/// The shortest time that is a whole number of each of the `periods`. `None` if more than `most_instants` instants, of all
/// the periods together, would fall within it.
fn common_period(periods: &[f64], most_instants: usize) -> Option<f64> {
    let longest = periods.iter().copied().fold(0.0, f64::max);
    let counts = |span: f64| periods.iter().map(move |period| span / period);
    (1..=most_instants)
        .map(|count| count as f64 * longest)
        .take_while(|&span| counts(span).sum::<f64>() <= most_instants as f64)
        .find(|&span| counts(span).all(|count| (count - count.round()).abs() < 0.1 * TIE * count))
}

/// The different periods of some calendars, in order.
pub(crate) fn periods_of(calendars: impl Iterator<Item = Calendar>) -> Vec<f64> {
    let mut periods = Vec::from_iter(calendars.map(|calendar| calendar.every));
    periods.sort_by(f64::total_cmp);
    periods.dedup();
    periods
}

/// The common period of some calendars. The error says `whose` they are, and how to give them one.
pub(crate) fn period_of(calendars: impl Iterator<Item = Calendar>, whose: &str) -> Result<f64, String> {
    let periods = periods_of(calendars);
    common_period(&periods, MOST_IN_PERIOD).ok_or_else(|| {
        let listed = Vec::from_iter(periods.iter().take(8).map(|&period| significant(period, 10))).join(", ");
        format!(
            "the intervals of {whose} come together too seldom for a mean over their common period: {listed}. Make them simple \
            multiples of one length, or solve over a long horizon"
        )
    })
}

/// The period within `range` that is nearest to `wanted` and soon comes together with all the `others`. It is p / q times
/// their common period, with whole numbers p and q.
pub(crate) fn nearest_in_step(wanted: f64, others: &[f64], range: (f64, f64)) -> Option<f64> {
    let common = common_period(others, MOST_IN_PERIOD).filter(|_| !others.is_empty())?;
    let instants = others.iter().map(|period| common / period).sum::<f64>() + common / wanted;
    let most = (FEW_IN_PERIOD / instants).max((wanted / common).ceil()) as usize;
    let ratios = (1..=most.min(MOST_IN_PERIOD)).flat_map(|p| {
        let q = p as f64 * common / wanted;
        [q.floor(), q.ceil()].map(|q| common * p as f64 / q)
    });
    let allowed = ratios.filter(|period| (range.0..=range.1).contains(period));
    allowed.min_by(|one, other| (one - wanted).abs().total_cmp(&(other - wanted).abs()))
}

/// The `[inspection]` table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Inspection {
    pub(crate) calendar: Calendar,
    /// The share of failures that nobody sees until a test finds them.
    pub(crate) hidden: f64,
    /// The probability that one test finds such a failure.
    pub(crate) detection: f64,
}

impl Inspection {
    /// About how long a failure stays hidden, for planning: half an interval, and a whole one for each test that misses it.
    pub(crate) fn typical_wait(self) -> f64 {
        if self.hidden > 0.0 {
            self.hidden * self.calendar.every * (self.detection.recip() - 0.5)
        } else {
            0.0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instant_counts_at_a_time_that_only_rounding_keeps_from_it() {
        let calendar = Calendar::new(0.1, None);
        assert_eq!([0.0, 0.29, 0.3].map(|time| calendar.count_by(time)), [0.0, 2.0, 3.0]);
        assert_eq!([0.0, 0.1 + 0.2, 0.31].map(|time| calendar.count_before(time)), [0.0, 2.0, 3.0]);
    }

    #[test]
    fn weeks_and_years_come_together_after_seven_years() {
        assert_eq!(common_period(&[168.0, 8760.0], 1000), Some(61_320.0));
        assert_eq!(common_period(&[168.0, 8760.0], 300), None);
        assert_eq!(nearest_in_step(2200.0, &[8760.0], (100.0, 8760.0)), Some(2190.0));
    }
}
