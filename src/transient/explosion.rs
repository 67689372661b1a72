//! Wear that shrinks every duration, so that infinitely many failures fit in a finite time.

use crate::error::Error;
use crate::model::{MAX_CYCLES, Spec};

/// The cycle from which a unit that is not replaced runs through all later ones in no time to speak of.
pub(super) fn endless_from(spec: &Spec) -> Option<usize> {
    const NO_TIME: f64 = 1e-13;
    if !spec.every_duration_vanishes() {
        return None;
    }
    let start = spec.start.at_work();
    if let Some(mean) = spec.drawn.as_ref().map(|diagram| diagram.mean_cycle()) {
        return (start.cycle + 1..=MAX_CYCLES)
            .find(|&cycle| mean.length(cycle) <= NO_TIME * mean.length(start.cycle));
    }
    let first = spec.working.mean(start.cycle).ok()?;
    (start.cycle + 1..=MAX_CYCLES).find(|&cycle| {
        let (Ok(working), Ok(outage)) = (spec.working.mean(cycle), spec.outage_usage(cycle)) else {
            return false;
        };
        // Vacations stop only when the repairman no longer empties the queue.
        let has_pauses = spec.vacation.is_some() && working >= NO_TIME * outage.down;
        working + outage.down <= NO_TIME * first && !has_pauses
    })
}

/// The refusal of a long-run figure that depends on what follows infinitely many failures.
pub(super) fn undefined_long_run() -> Error {
    let reason = "every duration shrinks to nothing, so unit 2 can fail infinitely often while unit 1 \
        works; add a repair time that does not shrink";
    Error::not_applicable("the long run of this pair", reason)
}
