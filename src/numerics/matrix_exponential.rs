//! y' = A y for a small dense matrix, at many times: y(t) = e^(tA) y(0), and its integral.
//!
//! Scaling and squaring keeps every power e^(2^k δ A) on its way, so any later step is a few products with a vector.

use nalgebra::{DMatrix, DVector};
use pulp::Simd;

use super::cells::simd::{LANES, add_scaled};

/// The norm of δ A, at which Taylor's series needs about ten terms.
const SMALL_NORM: f64 = 0.125;
/// A matrix that needs more squarings is too stiff to keep its digits.
const MOST_SQUARINGS: i32 = 48;

pub(crate) struct MatrixExponential {
    size: usize,
    /// [[A, y(0)], [0, 0]], whose exponential has the integral of y in its last column. Zeros pad it for [`product`].
    generator: DMatrix<f64>,
    shortest_step: f64,
    /// e^(2^k δ A) - I for k = 0, 1, ... Leaving I out keeps the digits of the slow modes.
    powers: Vec<DMatrix<f64>>,
}

/// y and its integral from 0, at one time.
#[derive(Clone)]
pub(crate) struct ValueAndIntegral {
    size: usize,
    time: f64,
    /// (y, 0) and (∫y, 1).
    columns: [DVector<f64>; 2],
}

impl ValueAndIntegral {
    pub(crate) fn value(&self) -> &[f64] {
        &self.columns[0].as_slice()[..self.size]
    }

    pub(crate) fn integral(&self) -> &[f64] {
        &self.columns[1].as_slice()[..self.size]
    }
}

#[pulp::with_simd(product = pulp::Arch::new())]
#[inline(always)]
fn product_with<S: Simd>(simd: S, matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    let mut sum = DVector::zeros(vector.len());
    for (column, &factor) in matrix.as_slice().chunks_exact(vector.len()).zip(vector) {
        add_scaled(simd, sum.as_mut_slice(), column, factor);
    }
    sum
}

impl MatrixExponential {
    /// For times up to 1, from y(0) = (1, 0, 0, ...). A step of `usual_step` takes one product.
    pub(crate) fn new(matrix: DMatrix<f64>, usual_step: f64) -> Option<Self> {
        let size = matrix.nrows();
        let padded = (size + 1).next_multiple_of(LANES);
        let mut generator = matrix.resize(padded, padded, 0.0);
        generator[(0, size)] = 1.0;
        let norm = generator.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
        let shortest_step = usual_step * (SMALL_NORM / (norm * usual_step)).log2().floor().exp2();
        let squarings = -shortest_step.log2();
        if !(generator.sum().is_finite() && squarings < f64::from(MOST_SQUARINGS)) {
            return None;
        }
        let step = &generator * shortest_step;
        let mut power = step.clone();
        for order in (2..=10).rev() {
            power = &step + &step * power / f64::from(order);
        }
        let doubled = |power: &DMatrix<f64>| Some(power * power + power * 2.0);
        let powers = std::iter::successors(Some(power), doubled).take(squarings as usize + 2).collect();
        Some(Self { size, generator, shortest_step, powers })
    }

    pub(crate) fn start(&self) -> ValueAndIntegral {
        let unit = |place: usize| DVector::from_fn(self.generator.nrows(), |row, _| f64::from(row == place));
        ValueAndIntegral { size: self.size, time: 0.0, columns: [unit(0), unit(self.size)] }
    }

    /// Moves `point` on to `time`, which is no earlier and at most 1.
    pub(crate) fn advance(&self, point: &mut ValueAndIntegral, time: f64) {
        let steps = ((time - point.time) / self.shortest_step).round();
        let rest = time - point.time - steps * self.shortest_step;
        for column in &mut point.columns {
            for (_, power) in self.powers.iter().enumerate().filter(|(bit, _)| steps as u64 >> bit & 1 == 1) {
                *column += product(power, column);
            }
            // Times that are evenly spaced leave only their rounding.
            let mut term = column.clone();
            for order in (1..=10).take_while(|_| rest.abs() > 2.0 * f64::EPSILON * time) {
                term = product(&self.generator, &term) * (rest / f64::from(order));
                *column += &term;
                if term.amax() < 1e-17 {
                    break;
                }
            }
        }
        point.time = time;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stiff_decay_chain_follows_its_closed_form() {
        let (slow, fast) = (3.0, 1e7);
        let matrix = DMatrix::from_row_slice(2, 2, &[-slow, 0.0, slow, -fast]);
        let exponential = MatrixExponential::new(matrix, 0.1).unwrap();
        let mut point = exponential.start();
        for time in [1e-9, 0.1, 0.2, 0.777, 1.0] {
            exponential.advance(&mut point, time);
            let [first, second] = [slow, fast].map(|rate: f64| (-rate * time).exp());
            assert!((point.value()[0] - first).abs() < 1e-14);
            assert!((point.value()[1] - slow / (fast - slow) * (first - second)).abs() < 1e-20);
            assert!((point.integral()[0] - (1.0 - first) / slow).abs() < 1e-14);
        }
    }
}
