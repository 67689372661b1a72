//! What the wear of a diagram tends to, so that one cycle can stand for all that follow.

use super::definition::{Diagram, Trigger};
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Duration;
use crate::model::shape::Shape;
use crate::model::wear::{MAX_CYCLES, Process, Trend};
use crate::numerics::graph::components;
use crate::numerics::order::Order;

/// Of two durations that grow at different rates, the faster is in the end longer by more than this factor.
const OUTGROWN: f64 = 1e20;
/// The same for two that shrink.
const OUTSHRUNK: f64 = 1e-30;
/// Durations that are further down the order of growth than this are not told apart.
const MOST_RANKS: usize = 5;

impl Diagram {
    /// Whether all that wears shrinks to nothing, and no two such clocks race each other, which would never settle.
    fn wear_dies_out(&self) -> bool {
        let dies_out = |trigger: &Trigger| match trigger {
            Trigger::Clock(duration) => duration.wear.trend(duration.law.mean()) == Some(Trend::Vanishing),
            Trigger::Shocks(shocks) => shocks.threshold_ratio > 1.0 && shocks.deadly_probability(1) > 0.0,
            _ => false,
        };
        let worn = || self.transitions.iter().filter(|transition| transition.trigger.wears());
        let mut has_wear = vec![false; self.states.len()];
        worn().all(|transition| dies_out(&transition.trigger))
            && worn().flat_map(|it| it.sources()).all(|state| !std::mem::replace(&mut has_wear[state], true))
    }

    /// The first cycle, from `first` on, in which all that wears lasts less than `negligible` on average.
    pub(crate) fn worn_out_by(&self, first: usize, negligible: f64) -> Option<usize> {
        let left = |trigger: &Trigger, cycle: usize| match trigger {
            Trigger::Clock(duration) if duration.wears() => duration.mean(cycle).unwrap_or(f64::INFINITY),
            Trigger::Shocks(shocks) if trigger.wears() => {
                (1.0 - shocks.deadly_probability(cycle)) * shocks.gap.mean()
            }
            _ => 0.0,
        };
        let is_worn_out =
            |cycle| self.transitions.iter().map(|it| left(&it.trigger, cycle)).sum::<f64>() < negligible;
        let (mut early, mut late) = (first, MAX_CYCLES.max(first));
        if !(self.wear_dies_out() && is_worn_out(late)) {
            return None;
        }
        while early < late {
            let middle = early.midpoint(late);
            (early, late) = if is_worn_out(middle) { (early, middle) } else { (middle + 1, late) };
        }
        Some(late)
    }

    /// The least mean in `cycle` of any clock that takes time, or the least period of a calendar.
    pub(crate) fn briefest_mean(&self, cycle: usize) -> f64 {
        let mean = |trigger: &Trigger| match trigger {
            Trigger::Clock(duration) => duration.mean(cycle).ok(),
            Trigger::Shocks(shocks) => Some(shocks.gap.mean()),
            _ => trigger.calendar().map(|calendar| calendar.every),
        };
        let means = self.transitions.iter().filter_map(|transition| mean(&transition.trigger));
        means.filter(|&mean| mean > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// The diagram without wear that late cycles are like. Each duration that wears is stretched or shrunk so far that it
    /// outdoes all that change more slowly. It is an error if wear takes a duration to zero in some cycle.
    pub(crate) fn in_the_end(&self) -> Result<Self> {
        let paces = self.durations().filter(|it| it.wears()).map(pace).collect::<Result<Vec<_>>>()?;
        let is_settled = self.wear_dies_out();
        let mut limit = self.clone();
        for transition in limit.transitions.iter_mut().filter(|it| it.trigger.wears()) {
            let duration = match &transition.trigger {
                Trigger::Clock(duration) => duration,
                Trigger::Shocks(shocks) if is_settled => {
                    transition.trigger = Trigger::Clock(Duration::steady("working", &shocks.gap));
                    continue;
                }
                _ => continue,
            };
            let (shrinks, own) = pace(duration)?;
            let mut slower = Vec::from_iter(paces.iter().filter(|it| it.0 == shrinks && own.outlasts(it.1)));
            slower.order_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
            slower.dedup_by(|faster, slower| !faster.1.outlasts(slower.1));
            let rank = (1 + slower.len()).min(MOST_RANKS) as i32;
            let factor = match own {
                _ if is_settled => 0.0,
                _ if shrinks => OUTSHRUNK.powi(rank),
                Trend::Linear(slope) => OUTGROWN.powi(rank) * slope / duration.law.mean(),
                _ => OUTGROWN.powi(rank),
            };
            // Calendars cannot follow so long a clock. If it alone outgrows the rest, only its mean decides the shares.
            let is_alone = !shrinks && paces.iter().filter(|it| !it.0).count() == 1;
            let law = match is_alone && self.calendars().next().is_some() {
                true => Distribution::new(Shape::Exponential, factor * duration.law.mean()),
                false => duration.law.stretched(factor),
            };
            transition.trigger =
                Trigger::Clock(Duration { key: duration.key.clone(), law, wear: Process::None });
        }
        Ok(limit)
    }

    /// Whether the diagram has just one set of states that cannot be left, so that the long run forgets the start.
    pub(crate) fn has_one_end(&self) -> bool {
        let mut successors = vec![Vec::new(); self.states.len()];
        self.transitions
            .iter()
            .flat_map(|it| &it.arrows)
            .for_each(|arrow| successors[arrow.from].push(arrow.to));
        let (parts, mut part_of) = (components(&successors), vec![0; self.states.len()]);
        for (index, part) in parts.iter().enumerate() {
            part.nodes.iter().for_each(|&state| part_of[state] = index);
        }
        let stays = |&state: &usize| successors[state].iter().all(|&next| part_of[next] == part_of[state]);
        parts.iter().filter(|part| part.nodes.iter().all(stays)).count() == 1
    }

    /// Whether two durations grow at the same geometric rate, so that neither comes to dominate.
    pub(crate) fn has_equal_growth(&self) -> bool {
        let trends = self.durations().filter_map(|duration| duration.trend().ok());
        let growing = Vec::from_iter(trends.filter(|trend| matches!(trend, Trend::Geometric(_))));
        growing.iter().filter(|own| growing.iter().all(|other| !other.outlasts(**own))).count() > 1
    }
}

/// Whether a duration that wears shrinks, and the trend of the duration or, if it shrinks, of its inverse.
fn pace(duration: &Duration) -> Result<(bool, Trend)> {
    Ok(match (duration.trend()?, duration.wear) {
        (Trend::Vanishing, Process::PartialProduct { .. }) => (true, Trend::Endless),
        (Trend::Vanishing, wear) => (true, Trend::Geometric(-wear.mean_factor(2).ln())),
        (growing, _) => (false, growing),
    })
}
