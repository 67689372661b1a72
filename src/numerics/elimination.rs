//! Solves x (s - Q) = b for a sparse matrix Q of flow rates, without subtracting.
//!
//! Each pivot is summed from what leaves its row, as Grassmann, Taksar and Heyman do, so a loop
//! that is 1e20 times faster than its exit loses no digits. Rows are eliminated in their given
//! order, which costs little if most flows go from a lower index to a higher one.

use std::collections::BTreeSet;
use std::ops::Range;

use super::scalar::Scalar;

/// Amounts below this are dropped, which skips empty rows and keeps clear of slow subnormal numbers.
const NEGLIGIBLE_AMOUNT: f64 = 1e-40;
/// Rates below this are dropped, also to keep clear of subnormal numbers.
const NEGLIGIBLE_RATE: f64 = 1e-280;

/// The rates from each row to the others. The diagonal follows from them.
#[derive(Debug, Default)]
pub(crate) struct Flows {
    row_ends: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Flows {
    /// Adds to the row that is being written. A flow from a row to itself changes nothing.
    pub(crate) fn add(&mut self, to: usize, rate: f64) {
        if to != self.rows() && rate > 0.0 {
            self.entries.push((to as u32, rate));
        }
    }

    pub(crate) fn end_row(&mut self) {
        self.row_ends.push(self.entries.len());
    }

    pub(crate) fn rows(&self) -> usize {
        self.row_ends.len()
    }

    pub(crate) fn entries(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let start = row.checked_sub(1).map_or(0, |before| self.row_ends[before]);
        self.entries[start..self.row_ends[row]].iter().map(|&(to, rate)| (to as usize, rate))
    }
}

/// Where the triangular factors have entries. It serves every shift.
#[derive(Debug, Default)]
pub(crate) struct Pattern {
    /// For each row: where its entries start, where those right of the diagonal start, and their end.
    bounds: Vec<[u32; 3]>,
    columns: Vec<u32>,
    /// The rows with entries left of the diagonal, which are often few.
    returning_rows: Vec<usize>,
    operations: usize,
}

/// The triangular factors for one shift.
#[derive(Debug)]
pub(crate) struct Factors<T> {
    values: Vec<T>,
    inverse_pivots: Vec<T>,
}

impl Pattern {
    /// `None` if factoring would take more than `most_operations`.
    pub(crate) fn new(flows: &Flows, most_operations: usize) -> Option<Self> {
        let mut pattern = Self::default();
        let mut pending = BTreeSet::new();
        for row in 0..flows.rows() {
            let start = pattern.columns.len() as u32;
            let mut split = start;
            pending.extend(flows.row(row).map(|(to, _)| to as u32));
            while let Some(column) = pending.pop_first() {
                if (column as usize) < row {
                    let onward = &pattern.columns[pattern.upper(column as usize)];
                    pending.extend(onward.iter().filter(|&&to| to as usize != row));
                    pattern.operations += onward.len();
                    split += 1;
                }
                pattern.columns.push(column);
                pattern.operations += 1;
                if pattern.operations > most_operations {
                    return None;
                }
            }
            pattern.returning_rows.extend((split > start).then_some(row));
            pattern.bounds.push([start, split, pattern.columns.len() as u32]);
        }
        Some(pattern)
    }

    /// The work of one call of [`Self::factor`].
    pub(crate) fn factor_operations(&self) -> usize {
        self.operations + 2 * self.bounds.len()
    }

    /// The work of one call of [`Self::solve`].
    pub(crate) fn solve_operations(&self) -> usize {
        self.columns.len() + self.bounds.len()
    }

    fn lower(&self, row: usize) -> Range<usize> {
        self.bounds[row][0] as usize..self.bounds[row][1] as usize
    }

    fn upper(&self, row: usize) -> Range<usize> {
        self.bounds[row][1] as usize..self.bounds[row][2] as usize
    }

    /// `leak(row)` is s plus the rate at which the row flows out of the matrix altogether.
    pub(crate) fn factor<T: Scalar>(&self, flows: &Flows, leak: impl Fn(usize) -> T) -> Factors<T> {
        self.factor_rows(|row, rates| {
            flows.row(row).for_each(|(to, rate)| rates[to] += T::from(rate));
            leak(row)
        })
    }

    /// The same for other rates in the same places. `fill` adds the rates of a row to a list by column, and returns its leak.
    pub(crate) fn factor_rows<T: Scalar>(&self, fill: impl Fn(usize, &mut [T]) -> T) -> Factors<T> {
        let (rows, zero) = (self.bounds.len(), T::from(0.0));
        let (mut values, mut inverse_pivots) = (vec![zero; self.columns.len()], vec![zero; rows]);
        let (mut rates, mut leaking_share) = (vec![zero; rows], vec![zero; rows]);
        for row in 0..rows {
            let mut leaking = fill(row, &mut rates);
            for entry in self.lower(row) {
                let through = self.columns[entry] as usize;
                let rate = std::mem::replace(&mut rates[through], zero);
                if rate.size() > NEGLIGIBLE_RATE {
                    values[entry] = rate * inverse_pivots[through];
                    leaking += rate * leaking_share[through];
                    for onward in self.upper(through) {
                        rates[self.columns[onward] as usize] += rate * values[onward];
                    }
                }
            }
            let onward = self.upper(row).map(|entry| rates[self.columns[entry] as usize]);
            let inverse = onward.fold(leaking, |sum, rate| sum + rate).inverse();
            for entry in self.upper(row) {
                values[entry] = std::mem::replace(&mut rates[self.columns[entry] as usize], zero) * inverse;
            }
            (inverse_pivots[row], leaking_share[row], rates[row]) = (inverse, leaking * inverse, zero);
        }
        Factors { values, inverse_pivots }
    }

    /// Replaces b by x.
    pub(crate) fn solve<T: Scalar>(&self, factors: &Factors<T>, amounts: &mut [T]) {
        let spread = |amounts: &mut [T], amount: T, entries: Range<usize>| {
            for (&to, &value) in self.columns[entries.clone()].iter().zip(&factors.values[entries]) {
                amounts[to as usize] += amount * value;
            }
        };
        for row in 0..amounts.len() {
            let amount = std::mem::replace(&mut amounts[row], T::from(0.0));
            if amount.size() > NEGLIGIBLE_AMOUNT {
                spread(amounts, amount, self.upper(row));
                amounts[row] = amount * factors.inverse_pivots[row];
            }
        }
        for &row in self.returning_rows.iter().rev() {
            spread(amounts, amounts[row], self.lower(row));
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    fn ring(rates: &[f64]) -> Flows {
        let mut flows = Flows::default();
        for (row, &rate) in rates.iter().enumerate() {
            flows.add((row + 1) % rates.len(), rate);
            flows.end_row();
        }
        flows
    }

    #[test]
    fn a_loop_far_faster_than_its_exit_keeps_every_digit() {
        let flows = ring(&[1e30, 2e30, 4e30]);
        let pattern = Pattern::new(&flows, 100).unwrap();
        let mut amounts = [1.0, 0.0, 0.0];
        pattern.solve(&pattern.factor(&flows, |_| 1.0), &mut amounts);
        for (got, want) in amounts.into_iter().zip([4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]) {
            assert!((got - want).abs() < 1e-15, "{got} against {want}");
        }
    }

    #[test]
    fn a_complex_shift_leaves_no_residual() {
        let (rates, shift) = ([1.0, 3.0, 0.5, 2.0], Complex64::new(0.7, 2.0));
        let flows = ring(&rates);
        let pattern = Pattern::new(&flows, 100).unwrap();
        let given = [0.1, 0.2, 0.3, 0.4].map(Complex64::from);
        let mut x = given;
        pattern.solve(&pattern.factor(&flows, |_| shift), &mut x);
        for row in 0..4 {
            let before = (row + 3) % 4;
            assert!((x[row] * (shift + rates[row]) - x[before] * rates[before] - given[row]).norm() < 1e-15);
        }
    }
}
