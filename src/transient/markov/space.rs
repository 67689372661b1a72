//! The states of the chain and the rates between them, worked out on demand.

use smallvec::SmallVec;

use super::layout::{Activity, Layout, MAX_CHAIN_STATES, Mode, Move, RateSource, too_large};
use crate::error::Result;
use crate::model::diagram::outcome::CycleMap;
use crate::model::diagram::scope::Extent;
use crate::model::duration::{Duration, Mixture};
use crate::model::{MAX_CYCLES, Spec, System};
use crate::transient::explosion::endless_from;

/// A state that would be left faster than this is slowed, all its moves alike. It still takes no
/// time to speak of, and products of rates stay finite.
const FASTEST: f64 = 1e150;

/// A state of the chain. Sorted, most moves lead to a later one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node {
    /// The working periods that each unit has begun.
    pub(super) cycles: [usize; 2],
    pub(super) mode: usize,
    /// Which of its activity's rates each unit drew. Where there are several, 0 is a fleeting state in
    /// which it has yet to draw: moves then need not fan out to every pair of rates.
    pub(super) branches: [usize; 2],
}

/// A way out of the states that are followed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Exit {
    /// Into the replacement of a pair.
    Replacement,
    /// Back to a state from which a diagram begins a new life.
    Restart(Node),
    /// Into an outage, where that ends the history.
    Outage,
    /// Beyond the last cycle that was asked for.
    CutOff,
    /// Beyond the last cycle that any calculation follows.
    TooManyCycles,
    /// Into infinitely many failures.
    Endless,
    /// Into an activity that wear has taken to zero or below in this cycle.
    WornAway(Activity, usize),
}

/// One of the rates that an activity can have. Only extended-geometric wear gives several.
#[derive(Debug, Clone, Copy)]
struct Branch {
    probability: f64,
    rate: f64,
}

/// An activity in one cycle.
#[derive(Debug, Clone)]
struct Timing {
    /// None if the activity is worn away.
    branches: Vec<Branch>,
    phase_mean: f64,
}

/// How far each unit's cycles are followed.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Scope {
    /// The failure of unit 1 that leads to replacement.
    pub(super) failures: Option<usize>,
    /// The last cycle of unit 1.
    pub(super) cycles: Option<usize>,
    /// Whether unit 1's cycles are told apart even where they are alike.
    pub(super) counts_cycles: bool,
    pub(super) extent: Extent,
}

pub(super) struct Space<'a> {
    pub(super) spec: &'a Spec,
    pub(super) layout: Layout,
    /// Rates are per this length of time.
    pub(super) time_unit: f64,
    scope: Scope,
    /// For each unit, the cycle that stands for all later ones too.
    alike_from: [usize; 2],
    endless_from: [usize; 2],
    /// The most cycles that one move adds.
    longest_step: usize,
    /// By cycle and activity; empty for a cycle that has not been worked out.
    cycles: Vec<Vec<Timing>>,
}

/// The cycle from which nothing changes any more, because what wears has shrunk to nothing beside
/// what does not.
fn alike_from(spec: &Spec) -> Option<usize> {
    const NOTHING: f64 = 1e-15;
    if !spec.wears() {
        return Some(1);
    }
    // The race between a pair's shrinking repairs and working periods never settles.
    let service_wears = spec.delay.wears() || spec.repair.wears();
    if spec.system.is_pair() && spec.working.wears() && service_wears || spec.explodes() {
        return None;
    }
    let share = |duration: &Duration| if duration.key == "delay" { spec.delay_probability } else { 1.0 };
    let steady = spec.durations().filter(|duration| !duration.wears() && !duration.is_instant());
    let lasting =
        steady.map(|it| share(it) * it.law.mean()).chain(spec.vacation.iter().map(|law| law.mean()));
    let nothing = NOTHING * lasting.reduce(f64::min)? / (1.0 + spec.waiting_per_repair_time());
    spec.diagram().worn_out_by(1, nothing)
}

/// Each law of `mixture` and phase in it, with its probability given that the duration has lasted `age`.
/// The phases done have Poisson odds, and a slow law has become more likely.
pub(super) fn phases_at_age(mixture: &Mixture, age: f64) -> Result<Vec<(usize, usize, f64)>> {
    let mut log_odds = Vec::new();
    for (index, (weight, law)) in mixture.iter().enumerate() {
        let phases = law.erlang_phases().unwrap_or(1);
        let aged = age > 0.0 && (phases > 1 || mixture.len() > 1);
        let expected_phases = if aged { (age / law.scale()).min(f64::MAX) } else { 0.0 };
        let mut odds = weight.ln() - expected_phases;
        for phase in 0..if expected_phases > 0.0 { phases } else { 1 } {
            log_odds.push((index, phase, odds));
            odds += (expected_phases / (phase + 1) as f64).ln();
        }
        if log_odds.len() > MAX_CHAIN_STATES {
            return Err(too_large());
        }
    }
    let likeliest = log_odds.iter().fold(f64::MIN, |most, (.., odds)| most.max(*odds));
    let total: f64 = log_odds.iter().map(|(.., odds)| (odds - likeliest).exp()).sum();
    Ok(log_odds
        .into_iter()
        .map(|(law, phase, odds)| (law, phase, (odds - likeliest).exp() / total))
        .collect())
}

impl<'a> Space<'a> {
    pub(super) fn new(spec: &'a Spec, layout: Layout, time_unit: f64, scope: Scope) -> Self {
        let moves = layout.modes.iter().flat_map(|mode| &mode.moves);
        let longest_step = moves.map(|next| next.cycles[0].added).fold(1, usize::max);
        let counts = scope.counts_cycles || scope.failures.is_some() || scope.cycles.is_some();
        let [alike, endless] =
            [alike_from(spec), endless_from(spec)].map(|cycle| cycle.unwrap_or(usize::MAX));
        // In cold standby the units take turns, so unit 1's count settles everything.
        let second_runs_free = spec.system == System::Parallel;
        Self {
            longest_step,
            spec,
            layout,
            time_unit,
            scope,
            alike_from: [
                if counts { usize::MAX } else { alike },
                if counts && !second_runs_free { usize::MAX } else { alike },
            ],
            endless_from: [
                if scope.failures.is_some() { usize::MAX } else { endless },
                if second_runs_free { endless } else { usize::MAX },
            ],
            cycles: Vec::new(),
        }
    }

    /// The state in which unit 1 begins `cycle` in `mode`. Unit 2 of a cold standby has not begun any.
    fn node(&self, cycle: usize, mode: usize) -> Node {
        let cycles = [cycle.min(self.alike_from[0]), usize::from(self.spec.system == System::Parallel)];
        Node { cycles, mode, branches: [0; 2] }
    }

    /// The states from which a new life begins, in order.
    pub(super) fn restarts(&self) -> Vec<Node> {
        let mut nodes =
            Vec::from_iter(self.layout.restarts.iter().map(|&(cycle, mode)| self.node(cycle, mode)));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The states at time 0, with their probabilities.
    pub(super) fn start(&self) -> Result<Vec<(Node, f64)>> {
        let start = self.spec.start;
        let Some((duration, modes)) = &self.layout.aged else {
            let applying = self.layout.start.iter().filter(|next| self.applies(next, start.cycle));
            return Ok(applying
                .filter_map(|it| Some((self.node(it.cycles[0].of(start.cycle), it.to?), it.share)))
                .collect());
        };
        let mixture = duration.mixture(start.cycle.min(self.alike_from[0]))?;
        let node = |(law, phase, probability): (usize, usize, f64)| {
            (
                Node {
                    branches: [law + usize::from(mixture.len() > 1), 0],
                    ..self.node(start.cycle, modes[phase])
                },
                probability,
            )
        };
        Ok(phases_at_age(&mixture, start.age)?.into_iter().map(node).collect())
    }

    fn applies(&self, next: &Move, cycle: usize) -> bool {
        next.guards.iter().all(|guard| guard.holds(cycle, self.scope.failures))
    }

    /// Works out the rates of these cycles and of those that a move can lead to, which the methods below need.
    pub(super) fn prepare(&mut self, cycles: [usize; 2]) {
        for first in cycles {
            self.cycles.resize(self.cycles.len().max(first + self.longest_step + 1), Vec::new());
            for cycle in first..=first + self.longest_step {
                if self.cycles[cycle].is_empty() {
                    self.cycles[cycle] =
                        self.layout.activities.iter().map(|it| self.work_out(it, cycle.max(1))).collect();
                }
            }
        }
    }

    fn work_out(&self, activity: &Duration, cycle: usize) -> Timing {
        let laws = activity.mixture(cycle).unwrap_or_default();
        let undrawn = (laws.len() > 1).then_some(Branch { probability: 0.0, rate: FASTEST });
        let drawn = laws
            .iter()
            .map(|(probability, law)| Branch { probability: *probability, rate: self.rate(law.scale()) });
        let branches: Vec<Branch> = undrawn.into_iter().chain(drawn).collect();
        Timing { phase_mean: branches.iter().map(|branch| branch.probability / branch.rate).sum(), branches }
    }

    /// The rate of a phase with this mean.
    pub(super) fn rate(&self, mean: f64) -> f64 {
        (self.time_unit / mean).min(1e300)
    }

    /// The same for a phase that is the only way out of its state, and whether it had to be slowed.
    pub(super) fn slowed_rate(&self, mean: f64) -> (f64, bool) {
        (self.rate(mean).min(FASTEST), self.rate(mean) > FASTEST)
    }

    fn branches(&self, activity: Activity, cycle: usize) -> &[Branch] {
        self.cycles[cycle].get(activity).map_or(&[], |timing| &timing.branches)
    }

    /// The most branches that any activity has in `cycle`.
    pub(super) fn most_branches(&self, cycle: usize) -> usize {
        self.cycles[cycle].iter().map(|timing| timing.branches.len()).fold(1, usize::max)
    }

    /// The mean of a phase of `activity` in `cycle`, in the unit of time; 0 if it is worn away.
    pub(super) fn phase_mean(&self, activity: Activity, cycle: usize) -> f64 {
        self.cycles[cycle].get(activity).map_or(0.0, |timing| timing.phase_mean)
    }

    pub(super) fn mode(&self, node: Node) -> &Mode {
        &self.layout.modes[node.mode]
    }

    /// Whether the branches of `node` exist in its activities.
    pub(super) fn holds(&self, node: Node) -> bool {
        (0..2).all(|unit| {
            let count = |activity| self.branches(activity, node.cycles[unit]).len();
            node.branches[unit] < self.mode(node).activities[unit].map_or(1, count)
        })
    }

    /// Whether the chain can come back to a state of these cycles other than by replacement.
    pub(super) fn has_loops(&self, cycles: [usize; 2]) -> bool {
        self.layout.has_loops || (0..2).any(|unit| cycles[unit] >= self.alike_from[unit])
    }

    /// The rates out of `node`.
    pub(super) fn rates(&self, node: Node) -> Rates {
        let (Mode { activities, moves, .. }, mut rates) = (self.mode(node), Rates::default());
        let mut of_unit = [0.0; 2];
        for unit in 0..2 {
            let Some(activity) = activities[unit] else { continue };
            let branches = self.branches(activity, node.cycles[unit]);
            if branches.len() > 1 && node.branches[unit] == 0 {
                return Rates { total: FASTEST, drawing: Some((unit, activity)), ..rates };
            }
            of_unit[unit] = branches.get(node.branches[unit]).map_or(0.0, |branch| branch.rate);
        }
        for next in moves {
            let rate = match next.source {
                _ if !self.applies(next, node.cycles[0]) => 0.0,
                RateSource::Unit(unit) => of_unit[unit],
                RateSource::Worn(activity) => {
                    self.branches(activity, node.cycles[0]).first().map_or(0.0, |it| it.rate)
                }
                RateSource::Mean(mean) => self.rate(mean),
            };
            rates.of_move.push(next.share * rate);
            rates.total += next.share * rate;
        }
        if rates.total > FASTEST {
            rates.of_move.iter_mut().for_each(|rate| *rate *= FASTEST / rates.total);
            (rates.total, rates.is_slowed) = (FASTEST, true);
        }
        for (rate, next) in rates.of_move.iter().zip(moves) {
            if let Some(unit) = next.failing_unit {
                rates.of_failure[unit] += rate;
                if next.stops {
                    rates.of_outage += rate;
                } else if unit == 0 {
                    rates.of_covered_failure += rate;
                }
            }
        }
        rates
    }

    /// Calls `visit` with each destination of `node` and the rate to it.
    pub(super) fn moves(&self, node: Node, rates: &Rates, mut visit: impl FnMut(Destination, f64)) {
        if let Some((unit, activity)) = rates.drawing {
            for (place, branch) in self.branches(activity, node.cycles[unit]).iter().enumerate().skip(1) {
                let mut drawn = node;
                drawn.branches[unit] = place;
                visit(Ok(drawn), FASTEST * branch.probability);
            }
            return;
        }
        for (next, &rate) in self.mode(node).moves.iter().zip(&rates.of_move).filter(|(_, rate)| **rate > 0.0)
        {
            visit(self.after(node, next), rate);
        }
    }

    #[inline]
    fn after(&self, node: Node, next: &Move) -> Destination {
        let ends_life =
            next.failing_unit == Some(0) && self.scope.failures.is_some_and(|last| node.cycles[0] >= last);
        let is_outage = || next.stops || ends_life && self.spec.last_failure_is_outage(node.cycles[0]);
        let mode =
            next.to.filter(|_| self.scope.extent == Extent::Whole || !is_outage()).ok_or(Exit::Outage)?;
        if ends_life {
            return Err(Exit::Replacement);
        } else if next.cycles[0].restarts {
            return Err(Exit::Restart(self.node(next.cycles[0].of(1), mode)));
        }
        let (Mode { activities, moves, .. }, mut after) = (&self.layout.modes[mode], Node { mode, ..node });
        for (unit, cycle) in after.cycles.iter_mut().enumerate() {
            if next.cycles[unit] != CycleMap::SAME && *cycle < self.alike_from[unit] {
                *cycle = next.cycles[unit].of(*cycle).min(self.alike_from[unit]);
                if unit == 0 && self.scope.cycles.is_some_and(|last| *cycle > last) {
                    return Err(Exit::CutOff);
                } else if *cycle >= self.endless_from[unit] {
                    return Err(Exit::Endless);
                } else if *cycle > MAX_CYCLES {
                    return Err(Exit::TooManyCycles);
                }
            }
            match activities[unit] {
                Some(_) if !next.begins[unit] => {}
                Some(activity) if self.branches(activity, *cycle).is_empty() => {
                    return Err(Exit::WornAway(activity, *cycle));
                }
                _ => after.branches[unit] = 0,
            }
        }
        let worn_away = moves.iter().find_map(|onward| match onward.source {
            RateSource::Worn(activity) if self.branches(activity, after.cycles[0]).is_empty() => {
                Some(activity)
            }
            _ => None,
        });
        worn_away.map_or(Ok(after), |activity| Err(Exit::WornAway(activity, after.cycles[0])))
    }

    /// Fails with the model's own error for an activity that is worn away.
    pub(super) fn check_activity(&self, activity: Activity, cycle: usize) -> Result<()> {
        self.layout.activities[activity].mean(cycle).map(drop)
    }
}

pub(super) type Destination = std::result::Result<Node, Exit>;

/// The rates out of one state.
#[derive(Debug, Clone, Default)]
pub(super) struct Rates {
    /// Most modes of a pair have a move for each unit and for the repairman.
    pub(super) of_move: SmallVec<[f64; 3]>,
    pub(super) total: f64,
    /// The unit that has yet to draw its rate for this activity, which is then all that can happen.
    drawing: Option<(usize, Activity)>,
    /// This and the next two are for a pair.
    pub(super) of_failure: [f64; 2],
    /// Of the failures that leave no unit to work.
    pub(super) of_outage: f64,
    /// Of the failures of unit 1 that leave unit 2 to work.
    of_covered_failure: f64,
    pub(super) is_slowed: bool,
}

impl Rates {
    /// The rate of outages in `cycle`, if a failure of unit 1 ends the life.
    pub(super) fn of_outage_in_last(&self, spec: &Spec, cycle: usize) -> f64 {
        self.of_outage + if spec.last_failure_is_outage(cycle) { self.of_covered_failure } else { 0.0 }
    }
}
