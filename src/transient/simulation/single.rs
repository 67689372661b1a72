//! The history of one unit.

use super::rng::{Remainder, Rng, Sampler, WorkSampler, WornSampler};
use super::tally::{Event, History, TIE};
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Spec, Start, State};

/// The durations of one unit, ready to be drawn.
pub(super) struct Single<'a> {
    spec: &'a Spec,
    working: WorkSampler<'a>,
    /// The rest of the first working period, for a unit that starts with an age.
    remainder: Option<Remainder>,
    delay: WornSampler<'a>,
    repair: WornSampler<'a>,
    /// The mean time to a failure of the equipment, and its replacement.
    equipment: Option<(f64, Sampler)>,
    replacement: Sampler,
}

impl<'a> Single<'a> {
    pub(super) fn new(spec: &'a Spec) -> Result<Self> {
        let remainder = match &spec.working {
            Working::Timed(duration) if spec.start.age > 0.0 => {
                Some(Remainder::new(duration, spec.start.cycle, spec.start.age)?)
            }
            _ => None,
        };
        let equipment = spec.equipment.as_ref();
        Ok(Self {
            spec,
            working: WorkSampler::new(&spec.working),
            remainder,
            delay: WornSampler::new(&spec.delay),
            repair: WornSampler::new(&spec.repair),
            equipment: equipment.map(|it| (it.failure_rate.recip(), Sampler::new(&it.replacement))),
            replacement: Sampler::new(&spec.replacement),
        })
    }

    pub(super) fn follow(&self, rng: &mut Rng, history: &mut History<'_, '_>) -> Result<()> {
        let mut start = self.spec.start;
        while let Some(cycle) = self.live(rng, history, start)? {
            let cycle = self.spec.cycle_of_replacement(cycle);
            if !history.stay(State::Replacement, false, cycle, self.replacement.draw(rng)?)? {
                break;
            }
            start = Start::NEW;
        }
        Ok(())
    }

    /// Follows one life. Gives the cycle in which replacement begins, unless the history ends first.
    fn live(&self, rng: &mut Rng, history: &mut History<'_, '_>, start: Start) -> Result<Option<usize>> {
        let oldest = self.spec.policy.working_age.unwrap_or(f64::INFINITY);
        let (mut cycle, mut worked) = (start.cycle, start.working_age);
        loop {
            let allowed = (oldest - worked).max(0.0);
            let length = match &self.remainder {
                Some(remainder) if start.age > 0.0 && cycle == start.cycle => remainder.draw(rng)?,
                _ => self.working.draw(rng, cycle, history.time_left().min(allowed))?,
            };
            // A failure at the very age does not come first.
            let is_planned = worked + length >= oldest * (1.0 - TIE);
            if !history.stay(State::Working, false, cycle, if is_planned { allowed } else { length })? {
                return Ok(None);
            }
            if is_planned {
                history.count(Event::PlannedReplacement);
                return Ok(Some(cycle));
            }
            history.count(Event::Failure);
            if self.spec.is_last_cycle(cycle) {
                history.count(Event::Replacement);
                return Ok(Some(cycle));
            }
            (worked, cycle) = (worked + length, cycle + 1);
            if !self.outage(rng, history, cycle - 1)? || history.is_cut_off([cycle, 0]) {
                return Ok(None);
            }
        }
    }

    /// Follows the outage of `cycle`. False if it outlasts the horizon.
    fn outage(&self, rng: &mut Rng, history: &mut History<'_, '_>, cycle: usize) -> Result<bool> {
        if rng.happens(self.spec.delay_probability)
            && !history.stay(State::Delayed, false, cycle, self.delay.draw(rng, cycle)?)?
        {
            return Ok(false);
        }
        let mut left = self.repair.draw(rng, cycle)?;
        while let Some((mean_life, replacement)) = &self.equipment {
            let until_failure = mean_life * rng.exponential();
            if until_failure >= left {
                break;
            }
            left -= until_failure;
            if !(history.stay(State::Repair, true, cycle, until_failure)?
                && history.stay(State::Equipment, false, cycle, replacement.draw(rng)?)?)
            {
                return Ok(false);
            }
        }
        history.stay(State::Repair, true, cycle, left)
    }
}
