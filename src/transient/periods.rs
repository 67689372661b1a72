//! Time cut into periods: a first one, and then equal ones for ever.

pub(crate) use crate::model::calendar::TIE;

/// A period's last instant is read this much before its end, which is too soon to count as a tie.
pub(crate) const JUST_BEFORE: f64 = 1.0 - 1e-11;

#[derive(Debug, Clone, Copy)]
pub(super) struct Periods {
    pub(super) first: f64,
    pub(super) later: f64,
}

impl Periods {
    pub(super) fn every(length: f64) -> Self {
        Self { first: length, later: length }
    }

    /// How many periods have ended by `time`, and the time since the last did. An end belongs to the next period.
    pub(super) fn locate(self, time: f64) -> (f64, f64) {
        let beyond = time * (1.0 + TIE) - self.first;
        if beyond < 0.0 {
            return (0.0, time);
        }
        let whole = (beyond / self.later).floor();
        let since = time - self.first - whole * self.later;
        (whole + 1.0, if since <= TIE * time { 0.0 } else { since })
    }
}

/// `times` as a plan needs them, and the place of each among those.
pub(crate) fn in_order(times: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut rising = times.to_vec();
    rising.sort_by(f64::total_cmp);
    rising.dedup();
    let places = times.iter().map(|time| rising.partition_point(|earlier| earlier < time)).collect();
    (rising, places)
}
