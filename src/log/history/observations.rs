//! The durations that each unit was seen to work, wait and be repaired.

use crate::log::notes::Notes;

/// One duration of one unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Observation {
    /// Counted from 1.
    pub(crate) cycle: u32,
    pub(crate) duration: f64,
    /// Whether observation ended first, so that the true duration is longer.
    pub(crate) is_censored: bool,
}

/// Where a unit stands at the end of the log.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Position {
    pub(crate) cycle: u32,
    /// The time worked in that cycle, if the log says.
    pub(crate) age: Option<f64>,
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
    /// That of the last unit read.
    pub(crate) position: Option<Position>,
}

impl History {
    pub(super) fn rescale(&mut self, ticks_per_unit: f64) {
        let lists = [&mut self.working, &mut self.unlogged_running, &mut self.delays, &mut self.repairs];
        for observation in lists.into_iter().flatten() {
            observation.duration = (observation.duration / ticks_per_unit).clamp(f64::MIN_POSITIVE, f64::MAX);
        }
        if let Some(Position { age: Some(age), .. }) = &mut self.position {
            *age /= ticks_per_unit;
        }
    }

    pub(super) fn add_working(&mut self, cycle: u32, duration: f64, is_censored: bool) {
        self.working.push(Observation { cycle, duration, is_censored });
    }

    pub(super) fn add_delay(&mut self, cycle: u32, duration: f64, is_censored: bool) {
        if duration > 0.0 {
            self.delays.push(Observation { cycle, duration, is_censored });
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
