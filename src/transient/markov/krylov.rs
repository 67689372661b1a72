//! A large chain through many times at once, by the shift-and-invert Krylov method (van den Eshof and Hochbruck 2006).
//!
//! With M = s (s - Q)⁻¹, a few dozen of p, p M, p M², ... span p(t) over a whole window of time. In Arnoldi's
//! basis Q becomes the small matrix s (I - H⁻¹), whose exponential gives every time in the window. The error
//! is estimated by the difference from a smaller basis.
//!
//! The inner product is Σ u v / x, where x is the chain's mean state over the window. As x Q ≤ x / length,
//! the small matrix has no growing modes. The norm also bounds the sum of the absolute errors.

use nalgebra::DMatrix;

use super::chain::{Chain, ChainState, ChainSummary};
use crate::context::check_cancelled;
use crate::error::Result;
use crate::numerics::arnoldi::Arnoldi;
use crate::numerics::elimination::Pattern;
use crate::numerics::matrix_exponential::{MatrixExponential, ValueAndIntegral};
use crate::numerics::order::Order;
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// With fewer states, or a tighter tolerance, steps are better.
const FEWEST_STATES: usize = 300;
const TIGHTEST_TOLERANCE: f64 = 1e-10;
/// The sizes of basis that are tried. The work of keeping one orthogonal grows as its square.
const SIZES: [usize; 9] = [11, 17, 23, 31, 39, 47, 55, 63, 71];
/// s times the length of the window.
const SHIFT: f64 = 56.0;
/// A window is up to so many times as long as the one before.
const GROWTH: f64 = 4.0;
/// Each window aims at the tolerance over this.
const MOST_WINDOWS: usize = 50;
/// States times windows: a few seconds.
const MOST_WORK: usize = 2_000_000;
/// A window that cannot be covered whole may end after any of so many equal parts.
const PARTS: usize = 8;
/// States together less likely than this get no more weight for being so.
const UNLIKELY: f64 = 1e-10;
/// The norm is large where probability starts in a state far faster than the window. Rounding grows with it.
const LARGEST_NORM: f64 = 1e3;
const ROUNDING: f64 = 1e-14;

/// Gives the snapshots at the first times of the plan, all of them if it can, and leaves `state` before the rest.
pub(super) fn snapshots(
    chain: &Chain<'_>,
    pattern: &Pattern,
    plan: &Plan,
    state: &mut ChainState,
) -> Result<Vec<Snapshot>> {
    let (states, mut snapshots) = (state.probability.len(), Vec::new());
    if states < FEWEST_STATES || plan.tolerance < TIGHTEST_TOLERANCE || plan.horizon() == 0.0 {
        return Ok(snapshots);
    }
    let times: Vec<f64> = plan.times.iter().map(|time| time / plan.horizon()).collect();
    if times[0] == 0.0 {
        snapshots.push(chain.snapshot(state, plan.by_cycle));
    }
    let (aim, mut length) = (plan.tolerance / MOST_WINDOWS as f64, 1.0_f64);
    for _ in 0..MOST_WINDOWS.min(MOST_WORK / states) {
        let rest = &times[snapshots.len()..];
        // A little left over would cost a whole window.
        let end = if state.time + 1.25 * length < 1.0 { state.time + length } else { 1.0 };
        length = end - state.time;
        let wanted: Vec<f64> =
            rest.iter().take_while(|&&time| time <= end).map(|time| (time - state.time) / length).collect();
        let Some(window) = Window::new(chain, pattern, state, length, &wanted, aim)? else { break };

        if window.covered > 0.0 {
            let reached = if window.covered == 1.0 { end } else { state.time + window.covered * length };
            window.read(chain, plan.by_cycle, &wanted, state, &mut snapshots)?;
            state.time = reached;
        }
        if snapshots.len() == times.len() {
            break;
        }
        // The initial transients fade and the waves of probability widen, so windows can grow.
        length *= if window.covered > 0.0 { GROWTH * window.covered } else { 1.0 / PARTS as f64 };
    }
    Ok(snapshots)
}

/// A span of time with its basis. Times within it run from 0 to 1.
struct Window {
    length: f64,
    /// √x, by which the basis vectors are multiplied to give probabilities.
    weights: Vec<f64>,
    arnoldi: Arnoldi,
    /// The solutions in the whole basis and in the one before.
    solutions: [MatrixExponential; 2],
    /// The share of the window over which they agree.
    covered: f64,
}

/// The solutions in two bases, moved on side by side.
struct Comparison<'a> {
    solutions: &'a [MatrixExponential; 2],
    points: [ValueAndIntegral; 2],
    norm: f64,
}

impl<'a> Comparison<'a> {
    fn new(solutions: &'a [MatrixExponential; 2], norm: f64) -> Self {
        Self { solutions, points: solutions.each_ref().map(MatrixExponential::start), norm }
    }

    /// Moves on to `time`, and gives the estimate of the error there.
    fn error_at(&mut self, time: f64) -> f64 {
        self.solutions.iter().zip(&mut self.points).for_each(|(of, point)| of.advance(point, time));
        let distance = |fine: &[f64], coarse: &[f64]| {
            let differences = fine.iter().zip(coarse.iter().chain(std::iter::repeat(&0.0)));
            differences.map(|(fine, coarse)| (fine - coarse).powi(2)).sum::<f64>().sqrt()
        };
        let [fine, coarse] = &self.points;
        let of_mean = distance(fine.integral(), coarse.integral()) / time;
        self.norm * (distance(fine.value(), coarse.value()) + of_mean + ROUNDING)
    }

    /// The last of the `probes` that is within `aim`, as are all wanted ones before it.
    fn reach(mut self, probes: &[(f64, bool)], aim: f64) -> f64 {
        let mut reached = 0.0;
        for &(time, is_wanted) in probes {
            if self.error_at(time) <= aim {
                reached = time;
            } else if is_wanted {
                break;
            }
        }
        reached
    }
}

/// The times at which convergence is tested, and whether each is a wanted one. The first are the hardest.
fn probes(wanted: &[f64]) -> Vec<(f64, bool)> {
    let is_sampled = |index: &usize| {
        (index + 1).is_power_of_two() || (index + 1).is_multiple_of(wanted.len().div_ceil(PARTS))
    };
    let sampled = (0..wanted.len()).filter(is_sampled).map(|index| (wanted[index], true));
    let mut probes: Vec<_> =
        sampled.chain((1..=PARTS).map(|part| (part as f64 / PARTS as f64, false))).collect();
    probes.order_by(|a, b| a.0.total_cmp(&b.0));
    probes
}

impl Window {
    /// Grows the basis until the whole window is within `aim`, or it is at its largest. `None` if the method does not suit.
    fn new(
        chain: &Chain<'_>,
        pattern: &Pattern,
        state: &ChainState,
        length: f64,
        wanted: &[f64],
        aim: f64,
    ) -> Result<Option<Self>> {
        let floor = UNLIKELY / state.probability.len() as f64;
        let mut weights: Vec<f64> =
            state.probability.iter().map(|share| (share.abs() + floor) / length).collect();
        pattern.solve(&pattern.factor(&chain.flows, |_| length.recip()), &mut weights);
        weights.iter_mut().for_each(|weight| *weight = weight.sqrt());
        let mut arnoldi = Arnoldi::new(state.probability.iter().zip(&weights).map(|(a, b)| a / b).collect());
        if !(0.0..LARGEST_NORM).contains(&arnoldi.norm) {
            return Ok(None);
        }

        let shift = SHIFT / length;
        let factors = pattern.factor(&chain.flows, |_| shift);
        let inverse_weights: Vec<f64> = weights.iter().map(|weight| shift / weight).collect();
        let mut image = vec![0.0; weights.len()];
        let step = match wanted {
            [first, .., last] if first < last => (last - first) / (wanted.len() - 1) as f64,
            _ => 1.0,
        };
        let (probes, mut coarse) = (probes(wanted), None);
        for size in SIZES {
            while arnoldi.size() < size && !arnoldi.is_complete() {
                check_cancelled()?;
                arnoldi.extend(|vector| {
                    // M - I has the same basis as M, and Gram-Schmidt keeps it orthogonal for longer.
                    image.iter_mut().zip(vector.iter().zip(&weights)).for_each(|(to, (a, b))| *to = a * b);
                    pattern.solve(&factors, &mut image);
                    let scaled = image.iter().zip(&inverse_weights).map(|(a, b)| a * b);
                    vector.iter_mut().zip(scaled).for_each(|(value, image)| *value = image - *value);
                });
            }
            let identity = DMatrix::identity(arnoldi.size(), arnoldi.size());
            let small =
                (arnoldi.hessenberg() + &identity).try_inverse().map(|inverse| (identity - inverse) * SHIFT);

            let Some(fine) = small.and_then(|small| MatrixExponential::new(small, step)) else { break };
            let Some(before) = coarse.take() else {
                coarse = Some(fine);
                continue;
            };
            let solutions = [fine, before];
            let covered = Comparison::new(&solutions, arnoldi.norm).reach(&probes, aim);
            if covered == 1.0 || size == SIZES[SIZES.len() - 1] {
                return Ok(Some(Self { length, weights, arnoldi, solutions, covered }));
            }
            coarse = solutions.into_iter().next();
        }
        Ok(None)
    }

    /// Adds the snapshots at the `wanted` times that are covered, and moves `state` to the end of those.
    fn read(
        &self,
        chain: &Chain<'_>,
        by_cycle: bool,
        wanted: &[f64],
        state: &mut ChainState,
        snapshots: &mut Vec<Snapshot>,
    ) -> Result<()> {
        let as_probabilities = |vector: &[f64]| -> Vec<f64> {
            vector
                .iter()
                .zip(&self.weights)
                .map(|(value, weight)| self.arnoldi.norm * value * weight)
                .collect()
        };
        let reading_of = |vector: &[f64]| {
            let probability = as_probabilities(vector);
            chain.reading(&probability, &probability, by_cycle)
        };
        let readings: Vec<ChainSummary> = self.arnoldi.vectors().map(reading_of).collect();
        let before = chain.reading(&vec![0.0; self.weights.len()], &state.occupancy, by_cycle);
        let mut comparison = Comparison::new(&self.solutions, self.arnoldi.norm);
        for &time in wanted.iter().take_while(|&&time| time <= self.covered) {
            check_cancelled()?;
            let (error, mut sum) = (comparison.error_at(time), before.clone());
            let point = &comparison.points[0];
            for ((reading, &value), integral) in readings.iter().zip(point.value()).zip(point.integral()) {
                sum.add(reading, value, integral * self.length);
            }
            snapshots.push(sum.with_error(state.error + error));
        }
        state.error += comparison.error_at(self.covered);
        let end = &comparison.points[0];
        state.probability = as_probabilities(&self.arnoldi.combination(end.value()));
        let spent = as_probabilities(&self.arnoldi.combination(end.integral()));
        state.occupancy.iter_mut().zip(spent).for_each(|(sum, time)| *sum += time * self.length);
        Ok(())
    }
}
