//! The Legendre moments of a kernel on each cell.

use std::array::from_fn;

use super::basis::{MOMENTS, NORMS, RECURRENCE, TERMS, add_scaled, basis, dot};
use super::signal::Signal;
use super::vectorised;
use crate::numerics::quadrature::NODES;

/// Moments on a window of cells; they are zero outside it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Moments {
    pub(super) first: usize,
    pub(super) cells: Vec<[f64; MOMENTS]>,
}

impl Moments {
    /// Those of `height` × e^(-`rate` x) on the first `cells` cells, or as many as matter.
    pub(crate) fn of_exponential(rate: f64, height: f64, cells: usize) -> Self {
        let (norms, bessel) = (&*NORMS, scaled_bessel(0.5 * rate, height));
        let first: [f64; MOMENTS] =
            from_fn(|k| if k % 2 == 0 { norms[k] * bessel[k] } else { -norms[k] * bessel[k] });
        let count = ((42.0 / rate).ceil() as usize).clamp(1, cells);
        let later =
            (1..count).map(|lag| (-rate * lag as f64).exp()).map(|decay| first.map(|moment| moment * decay));
        Self { first: 0, cells: std::iter::once(first).chain(later).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn mass(&self) -> f64 {
        self.cells.iter().map(|cell| cell[0]).sum()
    }

    /// The moments of the cell at `index`, for which the window is widened.
    fn cell_mut(&mut self, index: usize) -> &mut [f64; MOMENTS] {
        if self.cells.is_empty() {
            self.first = index;
        } else if index < self.first {
            self.cells.splice(..0, std::iter::repeat_n([0.0; MOMENTS], self.first - index));
            self.first = index;
        }
        if index >= self.first + self.cells.len() {
            self.cells.resize(index + 1 - self.first, [0.0; MOMENTS]);
        }
        &mut self.cells[index - self.first]
    }

    /// Adds a mass at one time.
    pub(crate) fn add_point(&mut self, time: f64, mass: f64) {
        add_scaled(self.cell_mut(time as usize), &basis::<MOMENTS>(time.fract()), mass);
    }

    /// Adds the masses of one quadrature panel, at `positions` within `cell`.
    pub(crate) fn add_panel(&mut self, cell: usize, positions: &[f64; NODES], masses: &[f64; NODES]) {
        let (moments, norms) = (self.cell_mut(cell), &*NORMS);
        vectorised(
            #[inline(always)]
            || {
                let x = positions.map(|position| 2.0 * position - 1.0);
                let (mut before, mut current) = ([0.0; NODES], *masses);
                for k in 0..MOMENTS {
                    let quarters: [f64; 4] =
                        from_fn(|i| (current[i] + current[i + 4]) + (current[i + 8] + current[i + 12]));
                    moments[k] += norms[k] * ((quarters[0] + quarters[2]) + (quarters[1] + quarters[3]));
                    let (a, b) = RECURRENCE[(k + 1) % MOMENTS];
                    (before, current) = (current, from_fn(|i| a * x[i] * current[i] - b * before[i]));
                }
            },
        );
    }

    pub(crate) fn add(&mut self, other: &Self, factor: f64) {
        if other.cells.is_empty() {
            return;
        }
        self.cell_mut(other.first);
        self.cell_mut(other.first + other.len() - 1);
        let sum = self.cells[other.first - self.first..].as_flattened_mut();
        vectorised(
            #[inline(always)]
            || add_scaled(sum, other.cells.as_flattened(), factor),
        );
    }

    /// The kernel itself, projected onto the polynomials of each cell.
    pub(crate) fn projection(&self) -> Signal {
        Signal {
            first: self.first,
            cells: self.cells.iter().map(|moments| from_fn(|k| moments[k])).collect(),
        }
        .trimmed()
    }

    /// The convolution with `signal` at the time `node`, with no projection.
    pub(crate) fn convolved_at(&self, signal: &Signal, node: usize) -> f64 {
        let term = |(lag, moments): (usize, &[f64; MOMENTS])| {
            let reflected: [f64; TERMS] = from_fn(|k| if k % 2 == 0 { moments[k] } else { -moments[k] });
            Some(dot(&reflected, signal.cell(node.checked_sub(lag + 1)?)?))
        };
        (self.first..).zip(&self.cells).filter_map(term).sum()
    }
}

/// `height` × e^-z i_k(z), with i_k the modified spherical Bessel functions.
fn scaled_bessel(z: f64, height: f64) -> [f64; MOMENTS] {
    let mut values = [0.0; MOMENTS];
    values[0] = -(-2.0 * z).exp_m1() * (height / (2.0 * z));
    if z > 100.0 {
        // Upwards is stable while k² is not far above z.
        let inverse = z.recip();
        values[1] = values[0] * (1.0 - inverse);
        for k in 2..MOMENTS {
            values[k] = values[k - 2] - (2 * k - 1) as f64 * inverse * values[k - 1];
        }
        return values;
    }
    // Miller's downward recurrence, on i_k / z^k so that nothing overflows.
    let mut reduced = [0.0; MOMENTS];
    let (mut above, mut current) = (0.0, 1.0);
    for k in (1..=(400.0 + 40.0 * z).sqrt() as usize + 2).rev() {
        (above, current) = (current, z * z * above + (2 * k + 1) as f64 * current);
        if let Some(slot) = reduced.get_mut(k - 1) {
            *slot = current;
        }
    }
    let (lowest, inverse, mut power) = (values[0], reduced[0].recip(), 1.0);
    for k in 1..MOMENTS {
        // Flushing to zero spares the processor its slow subnormal numbers.
        power = if power > 1e-60 { power * z } else { 0.0 };
        values[k] = lowest * (reduced[k] * inverse * power);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::gauss_points;

    #[test]
    fn exponential_moments_match_quadrature() {
        for rate in [1e-9, 0.3, 7.0, 60.0, 199.0, 201.0, 900.0] {
            let mut summed = Moments::default();
            for (x, weight) in (0..400)
                .flat_map(|panel| gauss_points(f64::from(panel) / 400.0, f64::from(panel + 1) / 400.0))
            {
                summed.add_point(x, weight * rate * (-rate * x).exp());
            }
            let closed = Moments::of_exponential(rate, rate, 1);
            for (a, b) in closed.cells[0].iter().zip(&summed.cells[0]) {
                assert!((a - b).abs() < 3e-14 * rate.min(1.0), "rate {rate}: {a} against {b}");
            }
        }
    }
}
