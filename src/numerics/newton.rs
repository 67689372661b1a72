//! Maximising a smooth function of a few variables by Newton's method, damped as by Levenberg and Marquardt.

use nalgebra::{SMatrix, SVector};

/// Far more steps than a fit that converges takes.
const MAX_STEPS: usize = 300;
/// The damping after the first step that fails.
const FIRST_DAMPING: f64 = 1e-2;
/// Damping rises by this factor after a step that fails, and falls by it after one that succeeds.
const DAMPING_FACTOR: f64 = 8.0;
/// Damping this small is dropped, to regain Newton's quadratic convergence.
const LEAST_DAMPING: f64 = 1e-4;
/// Past this damping a step is too short to matter, so the search gives up.
const MOST_DAMPING: f64 = 1e9;
/// Lets damping act on a variable that has neither slope nor curvature.
const LEAST_CURVATURE: f64 = 1e-9;

/// A function's value and first two derivatives at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Expansion<const N: usize> {
    pub(crate) value: f64,
    pub(crate) gradient: SVector<f64, N>,
    pub(crate) hessian: SMatrix<f64, N, N>,
}

impl<const N: usize> Expansion<N> {
    pub(crate) fn zero() -> Self {
        Self { value: 0.0, gradient: SVector::zeros(), hessian: SMatrix::zeros() }
    }

    fn is_finite(&self) -> bool {
        self.gradient.iter().chain(&self.hessian).chain([&self.value]).all(|entry| entry.is_finite())
    }

    /// Solves (-Hessian + damping) x = `right` in the free variables, if that matrix is positive definite.
    pub(crate) fn solve(
        &self,
        mut right: SVector<f64, N>,
        free: [bool; N],
        damping: f64,
    ) -> Option<SVector<f64, N>> {
        let mut curvature = -self.hessian;
        for (index, is_free) in free.into_iter().enumerate() {
            if is_free {
                curvature[(index, index)] += damping
                    * (curvature[(index, index)].abs() + self.gradient[index].abs() + LEAST_CURVATURE);
            } else {
                curvature.row_mut(index).fill(0.0);
                curvature.column_mut(index).fill(0.0);
                (curvature[(index, index)], right[index]) = (1.0, 0.0);
            }
        }
        Some(curvature.cholesky()?.solve(&right))
    }
}

/// The local maximum in the `free` variables, with the expansion there. It stops once a full step would gain
/// less than `tolerance`, and gives `None` if it never gets that far.
pub(crate) fn maximise<const N: usize>(
    start: SVector<f64, N>,
    free: [bool; N],
    tolerance: f64,
    expand: impl Fn(SVector<f64, N>) -> Expansion<N>,
) -> Option<(SVector<f64, N>, Expansion<N>)> {
    let (mut point, mut here) = (start, Some(expand(start)).filter(Expansion::is_finite)?);
    let mut damping = 0.0;
    for _ in 0..MAX_STEPS {
        if let Some(step) = here.solve(here.gradient, free, 0.0) {
            let gain = 0.5 * step.dot(&here.gradient);
            if gain < tolerance {
                // The gain may be below rounding, so the step is taken without evaluating the function again.
                let gradient = here.gradient + here.hessian * step;
                return Some((point + step, Expansion { value: here.value + gain, gradient, ..here }));
            }
        }
        let trial = here.solve(here.gradient, free, damping).map(|step| (point + step, expand(point + step)));
        match trial.filter(|(_, there)| there.is_finite() && there.value > here.value) {
            Some(better) => {
                (point, here) = better;
                damping = if damping > LEAST_DAMPING { damping / DAMPING_FACTOR } else { 0.0 };
            }
            None if damping > MOST_DAMPING => break,
            None => damping = (DAMPING_FACTOR * damping).max(FIRST_DAMPING),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use nalgebra::{matrix, vector};

    use super::*;

    fn upturned_rosenbrock(point: SVector<f64, 2>) -> Expansion<2> {
        let (x, y) = (point.x, point.y);
        Expansion {
            value: -(1.0 - x).powi(2) - 100.0 * (y - x * x).powi(2),
            gradient: vector![2.0 * (1.0 - x) + 400.0 * x * (y - x * x), -200.0 * (y - x * x)],
            hessian: matrix![400.0 * y - 1200.0 * x * x - 2.0, 400.0 * x; 400.0 * x, -200.0],
        }
    }

    #[test]
    fn a_curved_ridge_is_followed_to_its_top() {
        let (top, _) = maximise(vector![-1.2, 3.0], [true; 2], 1e-12, upturned_rosenbrock).unwrap();
        assert!((top - vector![1.0, 1.0]).norm() < 1e-8);
    }

    #[test]
    fn a_fixed_variable_stays_where_it_is() {
        let (top, _) = maximise(vector![3.0, 0.0], [false, true], 1e-12, upturned_rosenbrock).unwrap();
        assert!((top - vector![3.0, 9.0]).norm() < 1e-8);
    }
}
