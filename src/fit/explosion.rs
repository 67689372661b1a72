//! Estimates under which every duration shrinks, so that infinitely many failures fit in a finite time.

use super::downtime::Downtime;
use super::estimate::DurationFit;
use crate::numerics::digits::significant;

/// What the model file does about such estimates, with the note that tells the user.
#[derive(Debug, Clone)]
pub(super) struct Explosion {
    /// Whether outages that are written without wear prevent it.
    pub(super) is_averted: bool,
    pub(super) note: String,
}

impl Explosion {
    /// `None` if some duration of the model lasts anyway.
    pub(super) fn find(working: &DurationFit, delay: &Downtime, repair: &Downtime) -> Option<Self> {
        let shrinks = |fit: &DurationFit| fit.ratio() > 1.0 && !fit.is_wild();
        let lasts = |downtime: &Downtime| match downtime {
            Downtime::Fitted(fit) => !shrinks(fit),
            Downtime::Constant(_) => true,
            Downtime::Absent | Downtime::Mean(_) => false,
        };
        if !shrinks(working) || lasts(delay) || lasts(repair) {
            return None;
        }
        let steadied: Vec<_> = [(delay, "delays"), (repair, "repair times")]
            .into_iter()
            .filter(|(downtime, _)| downtime.fitted().is_some_and(|fit| fit.steady.is_some()))
            .map(|(_, noun)| noun)
            .collect();
        let is_averted = !steadied.is_empty();
        let note = if is_averted {
            format!(
                "As estimated, every duration shrinks, so infinitely many failures would fit in a finite time. \
                 The model therefore has the {} fitted without wear. To use the estimated wear instead, add a \
                 [policy] that replaces the unit after a number of failures.",
                steadied.join(" and the ")
            )
        } else {
            // The mean working times are a geometric series.
            let life = significant(working.mean() / (1.0 - 1.0 / working.ratio()), 2);
            format!(
                "The model's working times shrink and it has no repair time that lasts, so infinitely many \
                 failures fit in a finite time, {life} on average, and a forecast that comes near it is \
                 truncated. Give the model a [repair] time, or add a [policy] that replaces the unit after a \
                 number of failures."
            )
        };
        Some(Self { is_averted, note })
    }
}
