//! Rough lengths of a user's diagram, for planning a solution. Every clock is taken to be exponential, with its own mean.

use super::definition::{Arrow, CycleChange, Diagram, Transition, Trigger};
use crate::model::wear::Process;
use crate::numerics::elimination::{Flows, Pattern};

/// Beyond this work of elimination, the time in each state is taken to be that of one visit.
const MOST_OPERATIONS: usize = 2_000_000;
/// A move that takes no time is taken to be this many times faster than the fastest other.
const INSTANT: f64 = 1e9;

/// The mean length of a cycle, as a part that lasts and parts that wear.
#[derive(Debug, Clone)]
pub(crate) struct MeanCycle {
    lasting: f64,
    /// In cycle 1, each with its process.
    worn: Vec<(f64, Process)>,
}

impl MeanCycle {
    pub(crate) fn length(&self, cycle: usize) -> f64 {
        self.lasting
            + self.worn.iter().map(|(time, wear)| time * wear.mean_factor(cycle).max(0.0)).sum::<f64>()
    }

    /// Whether the cycles shrink to nothing.
    pub(crate) fn vanishes(&self) -> bool {
        self.lasting == 0.0 && self.length(1 << 40) == 0.0
    }
}

impl Trigger {
    /// About how long it takes to fire in cycle 1.
    pub(crate) fn typical_wait(&self) -> f64 {
        let of_calendar = self.calendar().map_or(f64::INFINITY, |calendar| 0.5 * calendar.every);
        self.duration().map_or(of_calendar, |duration| duration.law.mean())
    }
}

impl Diagram {
    /// The mean time in each state, from the state `first` until a move for which `ends` holds. A state that absorbs has none.
    fn mean_times(&self, first: usize, ends: &dyn Fn(&Transition, &Arrow) -> bool) -> Vec<f64> {
        let (exits, briefest) = (self.exits(), self.briefest_mean(1).min(1e280));
        let (mut flows, mut leaks, mut totals) = (Flows::default(), Vec::new(), Vec::new());
        for (state, exits) in exits.iter().enumerate() {
            let (instant, mut leak, mut total) = (self.instant_among(exits), 0.0, 0.0);
            for &exit in exits.iter().filter(|&&exit| instant.is_none_or(|first| first == exit)) {
                let transition = &self.transitions[exit];
                for arrow in transition.arrows_from(state) {
                    let rate = arrow.probability / transition.trigger.typical_wait().max(briefest / INSTANT);
                    if ends(transition, arrow) {
                        leak += rate
                    } else {
                        flows.add(arrow.to, rate)
                    }
                    total += rate;
                }
            }
            flows.end_row();
            leaks.push(if total > 0.0 { leak } else { briefest.recip() });
            totals.push(if instant.is_none() { total } else { 0.0 });
        }
        let mut times = vec![0.0; self.states.len()];
        times[first] = 1.0;
        match Pattern::new(&flows, MOST_OPERATIONS) {
            Some(pattern) => pattern.solve(&pattern.factor(&flows, |state| leaks[state]), &mut times),
            None => times = totals.iter().map(|total| total.recip()).collect(),
        }
        times.iter().zip(totals).map(|(&time, total)| if total > 0.0 { time } else { 0.0 }).collect()
    }

    /// It is infinite if the diagram never begins another cycle.
    pub(crate) fn mean_cycle(&self) -> MeanCycle {
        let Some(next) = self.transitions.iter().find(|it| it.cycle == CycleChange::Next) else {
            return MeanCycle { lasting: f64::INFINITY, worn: Vec::new() };
        };
        let mut times = self.mean_times(next.arrows[0].to, &|it, _| it.cycle != CycleChange::Same);
        let mut worn = Vec::new();
        for transition in &self.transitions {
            let Some(duration) = transition.trigger.duration().filter(|it| it.wears()) else { continue };
            let states = transition.sources().chain(transition.paused_in.iter().copied());
            let time: f64 = states.map(|state| std::mem::take(&mut times[state])).sum();
            worn.extend((time > 0.0).then_some((time, duration.wear)));
        }
        MeanCycle { lasting: times.iter().sum(), worn }
    }

    /// About what share of its time the system is down, from `first` until it is back there.
    pub(crate) fn rough_unavailability(&self, first: usize) -> f64 {
        let times = self.mean_times(first, &|_, arrow| arrow.to == first && arrow.from != first);
        let down: f64 =
            self.states.iter().zip(&times).filter(|(state, _)| !state.is_up).map(|(_, time)| time).sum();
        Some(down / times.iter().sum::<f64>()).filter(|share| share.is_finite()).unwrap_or(0.5)
    }

    /// The earliest `most` times up to `horizon` that are sums of the lengths of fixed clocks that do not wear. Only at
    /// such a time can a probability jump.
    pub(crate) fn sums_of_fixed_times(&self, horizon: f64, most: usize) -> Vec<f64> {
        let fixed = self.durations().filter(|it| !it.wears()).flat_map(|it| it.law.parts());
        let fixed = fixed.filter_map(|(_, law)| law.fixed_length());
        let lengths = Vec::from_iter(fixed.filter(|&length| length > 0.0));
        // Each length has yet to be added to the sums from its own place on.
        let (mut sums, mut places) = (vec![0.0], vec![0; lengths.len()]);
        while sums.len() <= most {
            let candidate = |index: usize, places: &[usize]| sums[places[index]] + lengths[index];
            let next =
                (0..lengths.len()).map(|index| candidate(index, &places)).fold(f64::INFINITY, f64::min);
            if next > horizon {
                break;
            }
            for index in 0..lengths.len() {
                places[index] += usize::from(candidate(index, &places) <= next * (1.0 + 1e-12));
            }
            sums.push(next);
        }
        sums.split_off(1)
    }

    /// About how long the system takes from `first` to come back there, or to a state that absorbs. If it may never do
    /// either, this is the sum of the clocks' means.
    pub(crate) fn typical_round(&self, first: usize) -> f64 {
        let round: f64 =
            self.mean_times(first, &|_, arrow| arrow.to == first && arrow.from != first).iter().sum();
        let waits = self.transitions.iter().map(|transition| transition.trigger.typical_wait());
        let sum: f64 = waits.filter(|wait| wait.is_finite()).sum();
        if round > 0.0 && round < 1e6 * sum { round } else { sum }
    }
}
