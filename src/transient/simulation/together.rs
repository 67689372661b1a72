//! The histories of several independent systems, side by side.

use super::blocks::{self, Total};
use super::player::Played;
use super::rng::Rng;
use crate::error::Result;
use crate::model::Spec;
use crate::transient::periods::TIE;
use crate::transient::plan::{Plan, Sampling};

/// Of a run whose paths were not asked for: a few seconds of work.
const DEFAULT_DRAWS: u64 = 10_000_000;

/// One system stops, or goes on. An outage of no length is one of each, at one time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Switch {
    pub(crate) time: f64,
    /// The index of its kind.
    pub(crate) kind: usize,
    pub(crate) is_up: bool,
    /// How often this system has already gone on and stopped again within this instant, as working times that have
    /// shrunk to nothing make it do.
    pub(crate) round: u32,
}

/// Plays out so many copies of each kind of system, and hands over all the switches of each history in order of time.
/// It returns the number of histories too.
pub(crate) fn together<T: Total>(
    kinds: &[(&Spec, usize)],
    horizon: f64,
    sampling: Sampling,
    empty: impl Fn() -> T + Sync,
    visit: impl Fn(&mut T, &mut [Switch]) + Sync,
) -> Result<(T, usize)> {
    let plan = Plan::totals(vec![horizon], 1.0);
    let players = kinds.iter().map(|&(spec, _)| Played::new(spec)).collect::<Result<Vec<_>>>()?;
    let history = |rng: &mut Rng, total: &mut T| {
        let mut switches = Vec::new();
        for (kind, (&(spec, copies), player)) in kinds.iter().zip(&players).enumerate() {
            let mut tally = player.empty_tally(&plan);
            for _ in 0..copies {
                tally.switches = Some(vec![(0.0, spec.starts_up())]);
                player.follow(rng, &mut tally)?;
                let (mut round, own) = (0, tally.switches.as_deref().unwrap_or_default());
                for (index, &(time, is_up)) in own.iter().enumerate().skip(1) {
                    let is_at_once = index > 1 && time * (1.0 - TIE) <= own[index - 1].0;
                    round = if is_at_once { round + u32::from(!is_up) } else { 0 };
                    switches.push(Switch { time, kind, is_up, round });
                }
            }
        }
        switches.sort_by(|one, other| one.time.total_cmp(&other.time));
        visit(total, &mut switches);
        Ok(())
    };
    let sampling = blocks::affordable(sampling, DEFAULT_DRAWS, empty(), history)?;
    Ok((blocks::run(sampling, empty, history)?, sampling.paths))
}
