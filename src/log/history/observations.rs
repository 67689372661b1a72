//! The durations that each unit was seen to work, wait and be repaired.

use serde::Serialize;

use crate::log::notes::Notes;

/// One duration of one unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Observation {
    /// Counted from 1.
    pub(crate) cycle: u32,
    pub(crate) duration: f64,
    /// Whether observation ended first, so that the true duration is longer.
    pub(crate) is_censored: bool,
    /// How much of it had passed when observation began. A unit that had failed by then would not be in the log.
    pub(crate) entry: f64,
    /// The number of items that it stands for.
    pub(crate) count: u32,
    /// Of a working time: the number of the life that it belongs to.
    pub(crate) life: u32,
}

impl Observation {
    pub(crate) fn new(cycle: u32, duration: f64, is_censored: bool) -> Self {
        Self { cycle, duration, is_censored, entry: 0.0, count: 1, life: 0 }
    }
}

/// The plain means of a log, before any law is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Observed {
    /// All the working time that was seen, censored periods included, over the failures that ended it.
    pub mtbf: f64,
    /// The mean time from a failure to its restoration, any delay included.
    pub mttr: Option<f64>,
    /// MTBF / (MTBF + MTTR).
    pub availability: Option<f64>,
}

/// Where a unit stands at the end of the log.
#[derive(Debug, Clone, Default)]
pub(crate) struct Position {
    pub(crate) name: String,
    pub(crate) site: String,
    pub(crate) count: u32,
    /// The number of its present life.
    pub(crate) life: u32,
    /// The cycle in which it works, or next will.
    pub(crate) cycle: u32,
    /// The time worked in that cycle, if the log says or implies it.
    pub(crate) age: Option<f64>,
    /// Whether that supposes that it ran on to the log's last entry.
    pub(crate) is_supposed: bool,
    /// Of an outage that is still open: whether its repair has begun, and the time since it or the outage did.
    pub(crate) outage: Option<(bool, f64)>,
}

/// All that a fit needs of a log. Every duration is positive and finite.
#[derive(Debug, Default)]
pub(crate) struct History {
    pub(crate) time_unit: Option<String>,
    pub(crate) units: usize,
    pub(crate) failures: usize,
    pub(crate) working: Vec<Observation>,
    /// The periods, not in `working`, that would be censored if every unit ran on to the end of the log.
    pub(crate) unlogged_running: Vec<Observation>,
    pub(crate) delays: Vec<Observation>,
    /// The repairs that began at once.
    pub(crate) zero_delays: usize,
    pub(crate) repairs: Vec<Observation>,
    /// Of each unit, but for items that have failed.
    pub(crate) positions: Vec<Position>,
    /// How many lives have begun. Each unit has one, and one more for each replacement.
    pub(super) lives: u32,
    /// The first and the last time on the log's clock, in ticks.
    pub(super) span: Option<(f64, f64)>,
    /// Whether some unit was taken to be new at time 0, for want of a start.
    pub(super) starts_at_zero: bool,
    /// The failures that were merged into others, and the ends of observation after which a unit goes on.
    pub(super) merged: usize,
    pub(super) early_ends: usize,
}

impl History {
    pub(super) fn rescale(&mut self, ticks_per_unit: f64) {
        let lists = [&mut self.working, &mut self.unlogged_running, &mut self.delays, &mut self.repairs];
        for observation in lists.into_iter().flatten() {
            observation.duration = (observation.duration / ticks_per_unit).clamp(f64::MIN_POSITIVE, f64::MAX);
            observation.entry /= ticks_per_unit;
        }
        for Position { age, outage, .. } in &mut self.positions {
            age.iter_mut()
                .chain(outage.iter_mut().map(|(_, spent)| spent))
                .for_each(|time| *time /= ticks_per_unit);
        }
    }

    pub(crate) fn observed(&self) -> Observed {
        let mean = |seen: &[Observation], more: usize| {
            let ended =
                seen.iter().filter(|seen| !seen.is_censored).map(|seen| f64::from(seen.count)).sum::<f64>()
                    + more as f64;
            (ended > 0.0).then(|| {
                seen.iter()
                    .map(|seen| (seen.duration - seen.entry) * (f64::from(seen.count) / ended))
                    .sum::<f64>()
                    .min(f64::MAX)
            })
        };
        let mtbf = mean(&self.working, 0).unwrap_or(f64::MAX);
        let mttr = mean(&self.repairs, 0)
            .map(|repair| (repair + mean(&self.delays, self.zero_delays).unwrap_or(0.0)).min(f64::MAX));
        Observed { mtbf, mttr, availability: mttr.map(|mttr| (1.0 + mttr / mtbf).recip()) }
    }

    pub(super) fn add_working(&mut self, working: Observation, line: u32, notes: &mut Notes) {
        if working.entry < working.duration {
            self.working.push(Observation { life: self.lives, ..working });
        } else if working.entry > working.duration || !working.is_censored {
            notes.doubt(line, "Its working time is left out, as it ends no later than its entry");
        }
    }

    pub(super) fn add_delay(&mut self, cycle: u32, duration: f64, is_censored: bool) {
        if duration > 0.0 {
            self.delays.push(Observation::new(cycle, duration, is_censored));
        } else if !is_censored {
            self.zero_delays += 1;
        }
    }

    pub(super) fn add_repair(&mut self, repair: Observation, line: u32, notes: &mut Notes) {
        if repair.duration > 0.0 {
            self.repairs.push(repair);
        } else {
            notes
                .row(line, "Counted as a failure, but a repair of no length is left out of the repair times");
        }
    }
}
