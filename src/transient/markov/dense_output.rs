//! The chain at each time of a plan. Where the times are many, it is found at the Chebyshev points
//! of a run of them and interpolated.

use super::chain::{Chain, ChainState};
use super::integrator::Integrator;
use crate::error::Result;
use crate::numerics::chebyshev::{POINTS, interpolation_weights, points, tail_weights};
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// With fewer times than this, stepping to each is as cheap.
const MANY_TIMES: usize = 500;
const FEWEST_INTERPOLATED: usize = 128;

pub(super) struct DenseOutput<'a> {
    pub(super) chain: &'a Chain<'a>,
    pub(super) integrator: Integrator<'a>,
    pub(super) plan: &'a Plan,
}

/// The snapshots at the Chebyshev points of one run, its ends included.
struct Interpolant {
    times: [f64; POINTS],
    snapshots: Vec<Snapshot>,
}

impl Interpolant {
    fn blend(&self, weights: &[f64]) -> Snapshot {
        let mut sum = Snapshot::default();
        self.snapshots.iter().zip(weights).for_each(|(snapshot, &weight)| sum.add(snapshot, weight));
        sum
    }

    /// The size of the last two Chebyshev coefficients, which stands for the error of interpolation.
    fn roughness(&self) -> f64 {
        let failures = self.snapshots[POINTS - 1].usage.failures.max(1.0);
        let rate = self.snapshots.iter().fold(f64::MIN_POSITIVE, |most, at| at.outage_rate.max(most));
        let size = |weights: &[f64]| {
            let term = self.blend(weights);
            let values = term.states.iter().chain(&term.by_cycle);
            values
                .chain(&[term.truncated, term.usage.failures / failures, term.outage_rate / rate])
                .fold(0.0, |most, value| value.abs().max(most))
        };
        let [last, before_last] = tail_weights(POINTS - 1);
        2.0 * size(&last) + size(&before_last)
    }

    fn at(&self, time: f64) -> Snapshot {
        if let Some(point) = self.times.iter().position(|&known| known == time) {
            return self.snapshots[point].clone();
        }
        self.blend(&interpolation_weights(&self.times, time))
    }
}

impl DenseOutput<'_> {
    /// Takes `state` on to the horizon, and adds the `snapshots` that are still missing.
    pub(super) fn complete(
        &mut self,
        state: &mut ChainState,
        mut snapshots: Vec<Snapshot>,
    ) -> Result<Vec<Snapshot>> {
        let stops = (self.plan.times.len() - snapshots.len()).min(MANY_TIMES);
        self.integrator.check_work(stops, self.chain.cycles_followed())?;
        let horizon = self.plan.horizon().max(f64::MIN_POSITIVE);
        let times: Vec<f64> = self.plan.times.iter().map(|time| time / horizon).collect();

        let mut count = FEWEST_INTERPOLATED;
        while snapshots.len() < times.len() {
            let rest = &times[snapshots.len()..];
            let next = &rest[..count.min(rest.len())];
            let is_dense = times.len() > MANY_TIMES && next.len() >= FEWEST_INTERPOLATED;
            if is_dense && self.interpolate(state, next, &mut snapshots)? {
                count *= 2;
            } else if is_dense && count > FEWEST_INTERPOLATED {
                count /= 2;
            } else {
                for &time in next {
                    snapshots.push(self.snapshot_at(state, time)?);
                }
            }
        }
        Ok(snapshots)
    }

    fn snapshot_at(&mut self, state: &mut ChainState, time: f64) -> Result<Snapshot> {
        self.integrator.advance(state, time)?;
        Ok(self.chain.snapshot(state, self.plan.by_cycle))
    }

    /// Adds the snapshots at `times` if one polynomial fits them all. Otherwise it stays at the first time.
    fn interpolate(
        &mut self,
        state: &mut ChainState,
        times: &[f64],
        snapshots: &mut Vec<Snapshot>,
    ) -> Result<bool> {
        let (first, last) = (times[0], times[times.len() - 1]);
        self.integrator.advance(state, first)?;
        let mut trial = state.clone();
        let nodes = points::<POINTS>(first, last);
        let found = nodes.iter().map(|&time| self.snapshot_at(&mut trial, time)).collect::<Result<_>>()?;
        let interpolant = Interpolant { times: nodes, snapshots: found };
        let roughness = interpolant.roughness();
        let is_spread = interpolant.times.windows(2).all(|pair| pair[1] - pair[0] > 1e-9 * last);
        if !(is_spread && roughness <= (1e-3 * self.plan.tolerance).max(2e-14)) {
            self.integrator.rewind();
            return Ok(false);
        }
        // Interpolation enlarges what the steps of this run got wrong by up to 3. Earlier errors are smooth.
        let error = trial.error + 2.0 * (trial.error - state.error) + 4.0 * roughness;
        let of_rate = |at: &Snapshot| at.outage_rate_error + 4.0 * roughness * at.outage_rate;
        let outage_rate_error = interpolant.snapshots.iter().map(of_rate).fold(0.0, f64::max);
        snapshots.extend(times.iter().map(|&time| Snapshot {
            error,
            outage_rate_error,
            ..interpolant.at(time)
        }));
        *state = trial;
        Ok(true)
    }
}
