//! The states of the chain and the rates between them, worked out on demand.

use super::layout::{Activity, Layout, MAX_CHAIN_STATES, Mode, Move, RateSource, too_large};
use crate::error::Result;
use crate::model::duration::Mixture;
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Spec, State, System};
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
    Replacement,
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
    cycles: Vec<Option<[Timing; 3]>>,
}

/// The cycle from which nothing changes any more, because what wears has shrunk to nothing beside
/// what does not.
fn alike_from(spec: &Spec) -> Option<usize> {
    const NOTHING: f64 = 1e-15;
    if !spec.wears() {
        return Some(1);
    }
    // The race between a pair's shrinking repairs and working periods never settles.
    if spec.system != System::Single && spec.working.wears() && spec.repair.wears() {
        return None;
    }
    let (mut shrinking, mut lasting) =
        (Vec::new(), Vec::from_iter(spec.vacation.iter().map(|law| law.mean())));
    for activity in Activity::ALL {
        let duration = activity.duration(spec).ok()?;
        let share = if activity == Activity::Delay { spec.delay_probability } else { 1.0 };
        match duration.trend().ok()? {
            _ if duration.is_instant() => {}
            Trend::Constant(mean) => lasting.push(share * mean),
            Trend::Vanishing => shrinking.push(duration),
            _ => return None,
        }
    }
    let nothing = NOTHING * lasting.into_iter().reduce(f64::min)? / (1.0 + spec.waiting_per_repair_time());
    (1..=MAX_CYCLES)
        .find(|&cycle| shrinking.iter().all(|duration| duration.mean(cycle).is_ok_and(|mean| mean < nothing)))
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
    pub(super) fn new(spec: &'a Spec, time_unit: f64, scope: Scope) -> Result<Self> {
        let layout = if spec.system == System::Single { Layout::single(spec)? } else { Layout::pair(spec)? };
        let counts = scope.counts_cycles || scope.failures.is_some() || scope.cycles.is_some();
        let [alike, endless] =
            [alike_from(spec), endless_from(spec)].map(|cycle| cycle.unwrap_or(usize::MAX));
        // In cold standby the units take turns, so unit 1's count settles everything.
        let second_runs_free = spec.system == System::Parallel;
        Ok(Self {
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
        })
    }

    pub(super) fn new_system(&self) -> Node {
        let cycles = [1, usize::from(self.spec.system == System::Parallel)];
        Node { cycles, mode: self.layout.new, branches: [0; 2] }
    }

    /// The states at time 0 with their probabilities; none if the unit is being replaced.
    pub(super) fn start(&self) -> Result<Vec<(Node, f64)>> {
        let (new, start) = (self.new_system(), self.spec.start);
        let activity = match start.state {
            State::Replacement => return Ok(Vec::new()),
            State::Delayed => Activity::Delay,
            State::Repair => Activity::Repair,
            _ => Activity::Working,
        };
        let cycles = [start.cycle.min(self.alike_from[0]), new.cycles[1]];
        let mixture = activity.duration(self.spec)?.mixture(cycles[0])?;
        let modes: Vec<usize> = match self.spec.system {
            System::Single => (0..self.layout.modes.len())
                .filter(|&mode| self.layout.modes[mode].state == start.state)
                .collect(),
            System::ColdStandby | System::Parallel => vec![new.mode],
        };
        let node = |(law, phase, probability): (usize, usize, f64)| {
            (
                Node { cycles, mode: modes[phase], branches: [law + usize::from(mixture.len() > 1), 0] },
                probability,
            )
        };
        Ok(phases_at_age(&mixture, start.age)?.into_iter().map(node).collect())
    }

    /// Works out the rates of these cycles and the next, which the methods below need.
    pub(super) fn prepare(&mut self, cycles: [usize; 2]) {
        for cycle in cycles.into_iter().flat_map(|cycle| [cycle, cycle + 1]) {
            if self.cycles.len() <= cycle {
                self.cycles.resize(cycle + 1, None);
            }
            if self.cycles[cycle].is_none() {
                self.cycles[cycle] =
                    Some(Activity::ALL.map(|activity| self.work_out(activity, cycle.max(1))));
            }
        }
    }

    fn work_out(&self, activity: Activity, cycle: usize) -> Timing {
        let laws =
            activity.duration(self.spec).and_then(|duration| duration.mixture(cycle)).unwrap_or_default();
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
        self.cycles[cycle].as_ref().map_or(&[], |activities| &activities[activity as usize].branches)
    }

    /// The most branches that any activity has in `cycle`.
    pub(super) fn most_branches(&self, cycle: usize) -> usize {
        Activity::ALL.into_iter().map(|activity| self.branches(activity, cycle).len()).fold(1, usize::max)
    }

    /// The mean of a phase of `activity` in `cycle`, in the unit of time; 0 if it is worn away.
    pub(super) fn phase_mean(&self, activity: Activity, cycle: usize) -> f64 {
        self.cycles[cycle].as_ref().map_or(0.0, |activities| activities[activity as usize].phase_mean)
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
        self.spec.equipment.is_some() || (0..2).any(|unit| cycles[unit] >= self.alike_from[unit])
    }

    /// The rates out of `node`.
    pub(super) fn rates(&self, node: Node) -> Rates {
        let (Mode { activities, moves, .. }, mut rates) = (self.mode(node), Rates::default());
        let mut of_unit = [0.0; 2];
        for unit in 0..2 {
            let Some(activity) = activities[unit] else { continue };
            let branches = self.branches(activity, node.cycles[unit]);
            if branches.len() > 1 && node.branches[unit] == 0 {
                return Rates { of_move: [FASTEST, 0.0, 0.0], drawing: Some((unit, activity)), ..rates };
            }
            of_unit[unit] = branches[node.branches[unit]].rate;
        }
        for (rate, next) in rates.of_move.iter_mut().zip(moves) {
            *rate = match next.source {
                RateSource::Unit(unit) => next.share * of_unit[unit],
                RateSource::Mean(mean) => self.rate(mean),
            };
        }
        let total: f64 = rates.of_move.iter().sum();
        if total > FASTEST {
            rates.of_move = rates.of_move.map(|rate| rate * (FASTEST / total));
            rates.is_slowed = true;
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
            let goes_on = |unit: usize| {
                next.begins[unit].is_none() && self.layout.modes[next.to].activities[unit].is_some()
            };
            let branches = [0, 1].map(|unit| if goes_on(unit) { node.branches[unit] } else { 0 });
            visit(self.cycles_after(node, next).map(|cycles| Node { cycles, mode: next.to, branches }), rate);
        }
    }

    fn cycles_after(&self, node: Node, next: &Move) -> std::result::Result<[usize; 2], Exit> {
        let mut cycles = node.cycles;
        let ends_life =
            next.failing_unit == Some(0) && self.scope.failures.is_some_and(|last| cycles[0] >= last);
        if self.spec.ends_at_outage
            && (next.stops || ends_life && self.spec.last_failure_is_outage(cycles[0]))
        {
            return Err(Exit::Outage);
        }
        if ends_life {
            return Err(Exit::Replacement);
        }
        for (unit, cycle) in cycles.iter_mut().enumerate() {
            let Some(activity) = next.begins[unit] else { continue };
            if activity == Activity::Working && *cycle < self.alike_from[unit] {
                *cycle += 1;
                if unit == 0 && self.scope.cycles.is_some_and(|last| *cycle > last) {
                    return Err(Exit::CutOff);
                } else if *cycle >= self.endless_from[unit] {
                    return Err(Exit::Endless);
                } else if *cycle > MAX_CYCLES {
                    return Err(Exit::TooManyCycles);
                }
            }
            if self.branches(activity, *cycle).is_empty() {
                return Err(Exit::WornAway(activity, *cycle));
            }
        }
        Ok(cycles)
    }

    /// Fails with the model's own error for an activity that is worn away.
    pub(super) fn check_activity(&self, activity: Activity, cycle: usize) -> Result<()> {
        activity.duration(self.spec)?.mean(cycle).map(drop)
    }
}

pub(super) type Destination = std::result::Result<Node, Exit>;

/// The rates out of one state.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rates {
    /// No mode has more moves than two units and a repairman make.
    of_move: [f64; 3],
    /// The unit that has yet to draw its rate for this activity, which is then all that can happen.
    drawing: Option<(usize, Activity)>,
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

    pub(super) fn total(&self) -> f64 {
        self.of_move.iter().sum()
    }
}
