//! The transforms of one cycle that starts at time 0: equations (3.2) of the 2022 paper, for any laws.

use std::collections::HashMap;

use num_complex::Complex64;

use super::laws::{fails_first, shock_survival, side_by_side, survival};
use super::points::Points;
use super::virtual_age::AgeChain;
use crate::error::Result;
use crate::model::costs::Usage;
use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, Working};
use crate::model::state::{ByState, MAX_STATES, place};
use crate::model::{Spec, Start, State, System};

/// The transforms, at one s, of a segment of a system's history.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Segment {
    /// Of the probability of each state.
    pub(crate) states: ByState<Complex64>,
    /// Of the probability that a repair is in progress.
    pub(super) repairing: Complex64,
    /// Of the rates of these events.
    pub(crate) failures: Complex64,
    pub(crate) outages: Complex64,
    pub(super) replacements: Complex64,
    /// Of the density of the segment's end.
    pub(crate) end: Complex64,
}

impl Segment {
    /// One that takes no time.
    pub(crate) const EMPTY: Self = Self {
        states: [Complex64::ZERO; MAX_STATES],
        repairing: Complex64::ZERO,
        failures: Complex64::ZERO,
        outages: Complex64::ZERO,
        replacements: Complex64::ZERO,
        end: Complex64::ONE,
    };

    /// This segment and then `next`, which is delayed by it: each of its transforms is multiplied by `end`.
    pub(crate) fn then(mut self, next: &Self) -> Self {
        self.states.iter_mut().zip(next.states).for_each(|(sum, more)| *sum += self.end * more);
        self.repairing += self.end * next.repairing;
        self.failures += self.end * next.failures;
        self.outages += self.end * next.outages;
        self.replacements += self.end * next.replacements;
        self.end *= next.end;
        self
    }

    /// The transform of the probability that the segment is still going on.
    pub(super) fn stay(&self) -> Complex64 {
        self.states.iter().sum()
    }

    /// 1 - `end`, without its cancellation at small s.
    pub(super) fn not_ended(&self, s: Complex64, spec: &Spec) -> Complex64 {
        s * self.stay() + if spec.ends_at_outage { self.outages } else { Complex64::ZERO }
    }

    /// Adds a stay in one state, of survival transform `stay`.
    fn wait(&mut self, state: usize, stay: Complex64, s: Complex64) {
        self.states[state] += self.end * stay;
        self.end *= 1.0 - s * stay;
    }

    /// The usage, with `read` turning each transform into a number. Real parts give the usage
    /// discounted at the rate s.
    pub(crate) fn usage(
        segments: &[Self],
        system: System,
        read: impl Fn(&dyn Fn(usize) -> Complex64) -> f64,
    ) -> Usage {
        let of = |part: &dyn Fn(&Self) -> Complex64| read(&|index| part(&segments[index]));
        Usage {
            repair: of(&|segment| segment.repairing),
            failures: of(&|segment| segment.failures),
            outages: of(&|segment| segment.outages),
            replacements: of(&|segment| segment.replacements),
            ..system.usage_of(&std::array::from_fn(|state| of(&|segment| segment.states[state])))
        }
    }

    pub(crate) fn discounted_usage(self, system: System) -> Usage {
        Self::usage(&[self], system, |transform| transform(0).re)
    }
}

/// The transforms of the laws last used for one duration, by scale: the next cycle mostly needs the same.
#[derive(Debug, Default)]
struct Memo(HashMap<u64, Vec<Complex64>>);

impl Memo {
    fn survival(&mut self, mixture: &Mixture, points: &Points<'_>) -> Result<Vec<Complex64>> {
        let mut sum = vec![Complex64::ZERO; points.values.len()];
        let mut earlier = std::mem::take(&mut self.0);
        points.spend((mixture.len() * (200 + 3 * sum.len())) as f64);
        for (weight, law) in mixture {
            let key = law.scale().to_bits();
            let part = earlier.remove(&key).map_or_else(|| survival(law, points), Ok)?;
            sum.iter_mut().zip(&part).for_each(|(sum, part)| *sum += weight * part);
            // What remains of an aged law has the scale of the whole law, but not its transform.
            if law.scaled_age() == 0.0 {
                self.0.insert(key, part);
            }
        }
        Ok(sum)
    }
}

/// Works out the cycles of a model that is a chain of stages, at fixed points.
pub(crate) struct CycleTransforms<'a> {
    spec: &'a Spec,
    points: &'a Points<'a>,
    /// s + α s V̄*(s): a unit of repair time, with the pauses in it, is discounted at this rate.
    repair_points: Option<Points<'a>>,
    /// α V̄*(s).
    waiting: Vec<Complex64>,
    replacement: Vec<Complex64>,
    working: Memo,
    delay: Memo,
    repair: Memo,
    /// The unit when the present life first works, and its virtual age from then on.
    life: Start,
    ages: Option<AgeChain<'a>>,
    pub(super) coarseness: f64,
}

impl<'a> CycleTransforms<'a> {
    pub(crate) fn new(spec: &'a Spec, points: &'a Points<'a>) -> Result<Self> {
        let (rate, swap) = spec
            .equipment
            .as_ref()
            .map_or((0.0, Distribution::instant()), |tools| (tools.failure_rate, tools.replacement.clone()));
        let waiting: Vec<_> = survival(&swap, points)?.into_iter().map(|stay| rate * stay).collect();
        let slowed = || {
            points.moved_to(
                points.values.iter().zip(&waiting).map(|(s, waiting)| s * (1.0 + waiting)).collect(),
            )
        };
        Ok(Self {
            spec,
            points,
            repair_points: spec.equipment.is_some().then(slowed),
            waiting,
            replacement: survival(&spec.replacement, points)?,
            working: Memo::default(),
            delay: Memo::default(),
            repair: Memo::default(),
            life: Start::NEW,
            ages: None,
            coarseness: 1.0,
        })
    }

    /// To be called before the cycles of a life that does not start new, and again before those of the next.
    pub(super) fn begin_life(&mut self, start: Start) {
        (self.life, self.ages) = (start, None);
    }

    /// The delay and the repair of one unit in `cycle`.
    pub(crate) fn outage(&mut self, cycle: usize) -> Result<Vec<Segment>> {
        let mut segments = vec![Segment::EMPTY; self.points.values.len()];
        self.add_outage(&mut segments, cycle)?;
        Ok(segments)
    }

    /// A replacement of this law, without its count.
    pub(crate) fn replacing(&self, law: &Mixture) -> Result<Vec<Segment>> {
        let mut segments = vec![Segment::EMPTY; self.points.values.len()];
        for ((segment, stay), &s) in
            segments.iter_mut().zip(Memo::default().survival(law, self.points)?).zip(&self.points.values)
        {
            segment.wait(self.spec.system.place_of_replacement(), stay, s);
        }
        Ok(segments)
    }

    fn add_outage(&mut self, segments: &mut [Segment], cycle: usize) -> Result<()> {
        self.add_delay(segments, &self.spec.delay.mixture(cycle)?, self.spec.delay_probability)?;
        self.add_repair(segments, &self.spec.repair.mixture(cycle)?)
    }

    /// What remains of the outage that the unit starts in, if it starts in one.
    pub(crate) fn first_outage(&mut self) -> Result<Vec<Segment>> {
        let (spec, mut segments) = (self.spec, vec![Segment::EMPTY; self.points.values.len()]);
        match spec.start.state {
            State::Delayed => {
                self.add_delay(&mut segments, &spec.rest_of_start()?, 1.0)?;
                self.add_repair(&mut segments, &spec.repair.mixture(spec.start.cycle)?)?;
            }
            State::Repair => self.add_repair(&mut segments, &spec.rest_of_start()?)?,
            State::Replacement => return self.replacing(&spec.rest_of_start()?),
            _ => {}
        }
        Ok(segments)
    }

    /// `cycle`, of whose working period `age` has passed, up to the start of the next or of a new life.
    pub(crate) fn cycle(&mut self, cycle: usize, age: f64, is_last: bool) -> Result<Vec<Segment>> {
        let (spec, s) = (self.spec, &self.points.values);
        let mut segments = vec![Segment::EMPTY; s.len()];
        self.points.spend(200.0 + 40.0 * s.len() as f64);
        let is_single = spec.system == System::Single;
        if is_single || cycle == 1 || is_last {
            let stays = match &spec.working {
                Working::Timed(working) => {
                    self.working.survival(&working.remaining(cycle, age)?, self.points)?
                }
                Working::Aged(aged) => {
                    let new = || AgeChain::new(aged, self.life, self.points, self.coarseness);
                    self.ages.get_or_insert_with(new).stay(cycle - self.life.cycle)?.to_vec()
                }
                Working::Shocks(shocks) => shock_survival(shocks, cycle, self.points)?,
            };
            // In the last cycle of cold standby, unit 2 is left failed.
            let state = if is_single || cycle == 1 { place::WORKING } else { place::ONE_FAILED };
            for ((segment, stay), &s) in segments.iter_mut().zip(stays).zip(s) {
                segment.wait(state, stay, s);
                segment.failures = segment.end;
                if is_single || is_last && spec.last_failure_is_outage(cycle) {
                    segment.outages = segment.end;
                    segment.end *= f64::from(!spec.ends_at_outage);
                }
            }
            if is_single && spec.ends_at_outage {
                return Ok(segments);
            }
        } else {
            self.add_turn(&mut segments, cycle, cycle - 1)?;
        }
        if is_last {
            for ((segment, &stay), &s) in segments.iter_mut().zip(&self.replacement).zip(s) {
                segment.replacements = segment.end;
                segment.wait(spec.system.place_of_replacement(), stay, s);
            }
        } else if is_single {
            self.add_outage(&mut segments, cycle)?;
        } else {
            self.add_turn(&mut segments, cycle, cycle)?;
        }
        Ok(segments)
    }

    fn add_delay(&mut self, segments: &mut [Segment], law: &Mixture, probability: f64) -> Result<()> {
        let stays = self.delay.survival(law, self.points)?;
        for ((segment, stay), &s) in segments.iter_mut().zip(stays).zip(&self.points.values) {
            segment.wait(place::DELAYED, probability * stay, s);
        }
        Ok(())
    }

    fn add_repair(&mut self, segments: &mut [Segment], law: &Mixture) -> Result<()> {
        let repair_points = self.repair_points.as_ref().unwrap_or(self.points);
        let repairs = self.repair.survival(law, repair_points)?;
        for (index, segment) in segments.iter_mut().enumerate() {
            segment.wait(place::REPAIR, repairs[index], repair_points.values[index]);
            segment.repairing = segment.states[place::REPAIR];
            segment.states[place::EQUIPMENT] = segment.states[place::REPAIR] * self.waiting[index];
        }
        Ok(())
    }

    /// Cold standby: one unit works beside the other's repair, until both have finished.
    fn add_turn(&self, segments: &mut [Segment], working_cycle: usize, repair_cycle: usize) -> Result<()> {
        let Working::Timed(working) = &self.spec.working else { return Ok(()) };
        let (working, repair) = (working.mixture(working_cycle)?, self.spec.repair.mixture(repair_cycle)?);
        let parts = side_by_side(&working, &repair, self.points)?.into_iter().zip(fails_first(
            &working,
            &repair,
            self.points,
        )?);
        for ((segment, ([none, one, both], outages)), s) in
            segments.iter_mut().zip(parts).zip(&self.points.values)
        {
            let failures = 1.0 - s * (none + one);
            let (both, end) = match self.spec.ends_at_outage {
                true => (Complex64::ZERO, failures - outages),
                false => (both, 1.0 - s * (none + one + both)),
            };
            *segment = segment.then(&Segment {
                states: [none, one, both, Complex64::ZERO, Complex64::ZERO],
                repairing: one + both,
                failures,
                outages,
                replacements: Complex64::ZERO,
                end,
            });
        }
        Ok(())
    }
}
