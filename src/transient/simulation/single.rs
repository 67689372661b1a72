//! The history of one unit.

use super::rng::{Remainder, Rng, Sampler, Wear, WorkSampler, WornSampler};
use super::tally::{History, TIE};
use crate::error::Result;
use crate::model::calendar::Inspection;
use crate::model::diagram::outcome::Event;
use crate::model::duration::Working;
use crate::model::{Spec, Start, State};

/// The durations of one unit, ready to be drawn.
pub(super) struct Single<'a> {
    spec: &'a Spec,
    working: WorkSampler<'a>,
    remainder: Remainder,
    delay: WornSampler<'a>,
    repair: WornSampler<'a>,
    /// The mean time to a failure of the equipment, and its replacement.
    equipment: Option<(f64, Sampler)>,
    replacement: Sampler,
    planned_replacement: Sampler,
}

/// One history as it is played out. Each step returns false once the history, or its interval, has ended.
struct Path<'p, 't, 'a> {
    unit: &'p Single<'p>,
    rng: &'p mut Rng,
    history: &'p mut History<'t, 'a>,
    /// Whether the time down so far, and the time worked in earlier lives, vary continuously between histories.
    is_continuous: bool,
    /// So many tests have found a failure or come before a test that did.
    tests_done: f64,
}

impl<'a> Single<'a> {
    pub(super) fn new(spec: &'a Spec) -> Result<Self> {
        let equipment = spec.equipment.as_ref();
        Ok(Self {
            spec,
            working: WorkSampler::new(&spec.working),
            remainder: Remainder::new(spec)?,
            delay: WornSampler::new(&spec.delay),
            repair: WornSampler::new(&spec.repair),
            equipment: equipment.map(|it| (it.failure_rate.recip(), Sampler::new(&it.replacement))),
            replacement: Sampler::new(&spec.replacement),
            planned_replacement: Sampler::new(&spec.planned_replacement),
        })
    }

    pub(super) fn follow(&self, rng: &mut Rng, history: &mut History<'_, '_>) -> Result<()> {
        let (spec, mut path) =
            (self.spec, Path { unit: self, rng, history, is_continuous: false, tests_done: 0.0 });
        path.history.interval_end = spec.policy.interval.unwrap_or(f64::INFINITY);
        if spec.start.is_up() || path.first_outage()? {
            path.lives(spec.start.at_work())?;
        }
        let Some(interval) = spec.policy.interval else { return Ok(()) };
        let mut ended = 1.0;
        while path.history.reach_interval_end(ended * interval, (ended + 1.0) * interval) {
            (path.is_continuous, ended) = (false, ended + 1.0);
            if path.planned(spec.policy.failures.unwrap_or(1), path.history.is_up())? {
                path.lives(Start::NEW)?;
            }
        }
        Ok(())
    }
}

impl Path<'_, '_, '_> {
    fn lives(&mut self, mut start: Start) -> Result<()> {
        while self.life(start)? {
            start = Start::NEW;
        }
        Ok(())
    }

    /// A planned replacement, which is an outage if it takes time and the unit `is_up`.
    fn planned(&mut self, cycle: usize, is_up: bool) -> Result<bool> {
        let (spec, sampler) = (self.unit.spec, &self.unit.planned_replacement);
        self.history.count(Event::PlannedReplacement);
        if is_up && spec.planned_replacement.scale() > 0.0 {
            self.history.count_outage(self.is_continuous);
        }
        let length = sampler.draw(self.rng)?;
        self.replace(sampler, cycle, length)
    }

    fn first_outage(&mut self) -> Result<bool> {
        let (unit, Start { state, cycle, .. }) = (self.unit, self.unit.spec.start);
        let (rest, varies) = unit.remainder.draw(self.rng)?;
        let is_repaired = match state {
            State::Replacement => return self.replace(&unit.replacement, cycle, rest),
            State::Delayed => self.delay(cycle, (rest, varies))? && self.whole_repair(cycle)?,
            _ => self.repair(cycle, (rest, varies))?,
        };
        Ok(is_repaired && !self.history.is_cut_off([cycle + 1, 0]))
    }

    /// Follows one life, and its replacement.
    fn life(&mut self, start: Start) -> Result<bool> {
        let (unit, spec) = (self.unit, self.unit.spec);
        let oldest = spec.policy.working_age.unwrap_or(f64::INFINITY);
        let (mut cycle, mut worked) = (start.cycle, start.working_age);
        let mut wear = Wear { virtual_age: start.virtual_age, scale: 0.0 };
        loop {
            let allowed = (oldest - worked).max(0.0);
            let length = if start.age > 0.0 && cycle == start.cycle {
                let (rest, _) = unit.remainder.draw(self.rng)?;
                if let Working::Aged(aged) = &spec.working {
                    wear.virtual_age = aged.after_repair(start.virtual_age - start.age, start.age + rest);
                }
                rest
            } else {
                unit.working.draw(self.rng, cycle, &mut wear, self.history.time_left().min(allowed))?
            };
            // A failure at the very age does not come first.
            let is_planned = worked + length >= oldest * (1.0 - TIE);
            if !self.history.stay(State::Working, false, cycle, if is_planned { allowed } else { length })? {
                return Ok(false);
            }
            if is_planned {
                return self.planned(cycle, true);
            }
            self.history.count(Event::Failure);
            self.history.count_outage(self.is_continuous || unit.working.is_continuous());
            let hidden = spec.inspection.filter(|inspection| self.rng.happens(inspection.hidden));
            if let Some(inspection) = hidden
                && !self.wait_for_test(inspection, cycle)?
            {
                return Ok(false);
            }
            if spec.is_last_cycle(cycle) {
                self.history.count(Event::Replacement);
                self.is_continuous |= hidden.is_none() && unit.working.is_continuous();
                let length = unit.replacement.draw(self.rng)?;
                return self.replace(&unit.replacement, cycle, length);
            }
            if !self.outage(cycle)? || self.history.is_cut_off([cycle + 1, 0]) {
                return Ok(false);
            }
            (worked, cycle) = (worked + length, cycle + 1);
        }
    }

    /// Stays hidden until a test finds the failure. A test at the very time of the failure can find it.
    fn wait_for_test(
        &mut self,
        Inspection { calendar, detection, .. }: Inspection,
        cycle: usize,
    ) -> Result<bool> {
        let (now, missed) =
            (self.history.time(), (self.rng.exponential() / -(-detection).ln_1p()).floor().abs());
        let earlier = calendar.count_before(now).max(self.tests_done) + missed;
        (self.tests_done, self.is_continuous) = (earlier + 1.0, false);
        self.history.stay(State::Hidden, false, cycle, (calendar.instant(earlier) - now).max(0.0))
    }

    fn outage(&mut self, cycle: usize) -> Result<bool> {
        if self.rng.happens(self.unit.spec.delay_probability) {
            let drawn = self.unit.delay.draw_with_kind(self.rng, cycle)?;
            if !self.delay(cycle, drawn)? {
                return Ok(false);
            }
        }
        self.whole_repair(cycle)
    }

    fn delay(&mut self, cycle: usize, (length, varies): (f64, bool)) -> Result<bool> {
        self.is_continuous |= varies;
        self.history.stay(State::Delayed, false, cycle, length)
    }

    fn whole_repair(&mut self, cycle: usize) -> Result<bool> {
        let drawn = self.unit.repair.draw_with_kind(self.rng, cycle)?;
        self.repair(cycle, drawn)
    }

    /// A repair with `left` still to do, and the pauses in it.
    fn repair(&mut self, cycle: usize, (mut left, varies): (f64, bool)) -> Result<bool> {
        self.is_continuous |= varies;
        while let Some((mean_life, replacement)) = &self.unit.equipment {
            let until_failure = mean_life * self.rng.exponential();
            if until_failure >= left {
                break;
            }
            left -= until_failure;
            self.is_continuous |= replacement.is_continuous();
            if !(self.history.stay(State::Repair, true, cycle, until_failure)?
                && self.history.stay(State::Equipment, false, cycle, replacement.draw(self.rng)?)?)
            {
                return Ok(false);
            }
        }
        self.history.stay(State::Repair, true, cycle, left)
    }

    fn replace(&mut self, law: &Sampler, cycle: usize, length: f64) -> Result<bool> {
        self.is_continuous |= law.is_continuous();
        self.history.stay(State::Replacement, false, self.unit.spec.cycle_of_replacement(cycle), length)
    }
}
