//! The exponential moves under the clocks of one level, in one cycle: the matrix Q of the exact methods.

use super::definition::Diagram;
use super::flowchart::Flowchart;
use super::modes::MoveKind;
use crate::error::Result;
use crate::model::race::Race;
use crate::numerics::exponential_table::Rates;
use crate::numerics::scalar::Scalar;

/// No move is faster than this many times the clocks, or than the quickest clock of cycle 1. It still takes no time to speak of, and exp(Q x) stays within reach.
const FASTEST: f64 = 1e40;

/// The rates out of one mode. A move from the mode to itself is left out.
#[derive(Debug, Default)]
pub(crate) struct RatesOut {
    /// To other modes in which the clocks run, by their places.
    pub(crate) moves: Vec<(usize, f64)>,
    /// To the entries in which the clocks are paused, by their modes.
    pub(crate) pauses: Vec<(usize, f64)>,
    /// Of the moves that drop the clocks.
    pub(crate) drops: f64,
    /// Of each exponential move of the mode, wherever it leads.
    pub(crate) by_move: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct RunningModes {
    pub(crate) level: usize,
    pub(crate) race: Race,
    /// The modes in which the clocks run, in order. The other lists go by a mode's place in this list.
    pub(crate) modes: Vec<usize>,
    /// The places at which the clocks can begin, in order.
    pub(crate) entries: Vec<usize>,
    pub(crate) out_of: Vec<RatesOut>,
    /// Whether the clocks can be dropped during a pause.
    pub(crate) pauses_may_drop: bool,
    /// The level, and the cycle if anything here depends on it. Two with the same identity are equal.
    pub(crate) identity: (usize, usize),
}

impl RunningModes {
    /// In `cycle`, under a policy that replaces in cycle `last`. The laws are those of `diagram`.
    pub(crate) fn of(
        chart: &Flowchart,
        diagram: &Diagram,
        level: usize,
        cycle: usize,
        last: Option<usize>,
    ) -> Result<Self> {
        let (graph, clocks) = (&chart.graph, &chart.graph.levels[level].clocks);
        let durations = || clocks.iter().filter_map(|&clock| diagram.trigger(clock).duration());
        let modes = chart.running[level].clone();
        let entries = Vec::from_iter((0..modes.len()).filter(|&place| chart.stages[modes[place]].is_some()));
        let varies = entries.iter().any(|&place| chart.stage(modes[place]).varies);
        let slowest = durations()
            .map(|duration| duration.mean(cycle))
            .try_fold(0.0, |most, mean| mean.map(|it| it.max(most)))?;
        let fastest = FASTEST / slowest.min(chart.diagram.briefest_mean(1));
        let mut running = Self {
            level,
            race: Race(durations().map(|duration| duration.mixture(cycle)).collect::<Result<_>>()?),
            out_of: Vec::with_capacity(modes.len()),
            pauses_may_drop: chart.pauses_may_drop[level],
            identity: (level, if varies { cycle } else { 0 }),
            modes,
            entries,
        };
        for &mode in &running.modes {
            let mut rates = RatesOut::default();
            for next in graph.modes[mode].moves_of_kind(MoveKind::Exponential) {
                let rate = diagram.trigger(next.transition).phase_rate(cycle)?.min(fastest);
                rates.by_move.push(rate);
                for outcome in next.outcomes.iter().filter(|outcome| outcome.applies(cycle, last)) {
                    let rate = rate * outcome.probability;
                    match (outcome.continuation_of(level), outcome.entry_of(level)) {
                        (Some(to), _) if to == mode => {}
                        (Some(to), _) => rates.moves.push((running.place_of(to), rate)),
                        (_, Some(pause)) => rates.pauses.push((pause, rate)),
                        _ => rates.drops += rate,
                    }
                }
            }
            running.out_of.push(rates);
        }
        Ok(running)
    }

    pub(crate) fn place_of(&self, mode: usize) -> usize {
        self.modes.partition_point(|&other| other < mode)
    }

    pub(crate) fn has_pauses(&self) -> bool {
        self.out_of.iter().any(|rates| !rates.pauses.is_empty())
    }

    pub(crate) fn total_rate(&self, place: usize) -> f64 {
        let RatesOut { moves, pauses, drops, .. } = &self.out_of[place];
        drops + moves.iter().chain(pauses).map(|(_, rate)| rate).sum::<f64>()
    }

    /// Whether an exponential move from this place can end the clocks, at once or during a pause.
    pub(crate) fn may_end_clocks(&self, place: usize) -> bool {
        self.out_of[place].drops > 0.0 || self.pauses_may_drop && !self.out_of[place].pauses.is_empty()
    }

    /// Q, without the moves into pauses.
    pub(crate) fn rates<T: Scalar>(&self) -> Rates<T> {
        let mut matrix = Rates::new(self.modes.len());
        for (from, rates) in self.out_of.iter().enumerate() {
            rates.moves.iter().for_each(|&(to, rate)| matrix.add(from, Some(to), rate.into()));
            matrix.add(from, None, rates.drops.into());
        }
        matrix
    }
}
