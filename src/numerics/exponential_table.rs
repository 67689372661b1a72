//! exp(Q x) for a small matrix Q of flow rates, as Chebyshev series on panels of x.
//!
//! exp(Q (a + y)) = exp(Q a) exp(Q y), so the matrices at the points y of one panel serve every panel of that width, and
//! squaring them doubles the width. Panels widen as the fast moves die out, so a stiff Q costs only a logarithm.
//!
//! A last column gathers what leaks out of the matrix. Each row then sums to 1, and is made to do so after every squaring.
//! Otherwise its rounding error would double each time.

use std::array::from_fn;

use super::chebyshev::{POINTS, Series, coefficients, points};
use super::scalar::Scalar;

/// The first panel is at most this wide, as a multiple of 1 / |Q|. Taylor's series then needs so many terms.
const FIRST_WIDTH: f64 = 0.5;
const TAYLOR_TERMS: usize = 15;
/// A panel is too wide if a series ends in terms above this size.
const TOLERANCE: f64 = 1e-14;
/// The table ends once all that has not leaked out is below this.
const NEGLIGIBLE: f64 = 1e-30;
/// Smaller entries are set to 0, which spares their products and keeps clear of slow subnormal numbers.
const SMALLEST_ENTRY: f64 = 1e-100;
/// In multiplications: a few seconds.
const MOST_WORK: usize = 6_000_000_000;
const MOST_PANELS: usize = 4096;

/// A square matrix by rows, with the column for the leaks.
#[derive(Debug, Clone)]
pub(crate) struct Rates<T> {
    size: usize,
    entries: Vec<T>,
}

#[derive(Debug)]
pub(crate) struct Panel<T> {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// By row of the table, and within a row by column.
    series: Vec<[T; POINTS]>,
    /// For each series, the sum of the sizes of its coefficients.
    bounds: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct ExponentialTable<T> {
    columns: usize,
    /// From x = 0 on. The matrix is 0 beyond the last.
    pub(crate) panels: Vec<Panel<T>>,
    /// The multiplications that it took.
    pub(crate) work: usize,
}

impl<T: Scalar> Rates<T> {
    pub(crate) fn new(size: usize) -> Self {
        Self { size, entries: vec![T::from(0.0); size * (size + 1)] }
    }

    /// Adds a flow from one state to another, or with `None` out of the matrix.
    pub(crate) fn add(&mut self, from: usize, to: Option<usize>, rate: T) {
        if to != Some(from) {
            let row = &mut self.entries[from * (self.size + 1)..];
            row[to.unwrap_or(self.size)] += rate;
            row[from] = row[from] - rate;
        }
    }

    /// `rows` times this matrix. With `keeps_leaks`, what has leaked stays in the last column.
    fn after(&self, rows: &[T], keeps_leaks: bool) -> Vec<T> {
        let width = self.size + 1;
        let mut product = vec![T::from(0.0); rows.len()];
        // Where the moves lead only onward, as failures do, each row begins with zeros.
        let onward_rows = Vec::from_iter(self.entries.chunks_exact(width).map(|row| {
            let zeros = row.iter().take_while(|entry| entry.size() == 0.0).count();
            (zeros, &row[zeros..])
        }));
        for (sums, row) in product.chunks_exact_mut(width).zip(rows.chunks_exact(width)) {
            for (&factor, &(zeros, onward)) in row.iter().zip(&onward_rows) {
                if factor.size() > SMALLEST_ENTRY {
                    sums[zeros..].iter_mut().zip(onward).for_each(|(sum, &entry)| *sum += factor * entry);
                }
            }
            if keeps_leaks {
                sums[self.size] += row[self.size];
            }
        }
        product
    }

    /// Puts what each row lacks of 1 into its largest entry.
    fn normalized(mut self) -> Self {
        for row in self.entries.chunks_exact_mut(self.size + 1) {
            let missing = row.iter().fold(T::from(1.0), |rest, &entry| rest - entry);
            if let Some(largest) = row.iter_mut().max_by(|a, b| a.size().total_cmp(&b.size())) {
                *largest += missing;
            }
        }
        self
    }

    fn squared(&self) -> Self {
        Self { size: self.size, entries: self.after(&self.entries, true) }.normalized()
    }

    fn unit_rows(&self, rows: impl Iterator<Item = usize>) -> Vec<T> {
        rows.flat_map(|row| (0..=self.size).map(move |column| T::from(f64::from(row == column)))).collect()
    }

    /// exp(Q y) at the Chebyshev points y of a narrow panel from 0 to `width`.
    fn first_steps(&self, width: f64) -> [Self; POINTS] {
        let step =
            Self { size: self.size, entries: self.entries.iter().map(|rate| rate.scaled(width)).collect() };
        let mut term = self.unit_rows(0..self.size);
        let mut steps: [Self; POINTS] = from_fn(|_| Self { size: self.size, entries: term.clone() });
        let (shares, mut factors) = (points::<POINTS>(0.0, 1.0), [1.0; POINTS]);
        for order in 1..=TAYLOR_TERMS {
            term = step.after(&term, false);
            for ((step, factor), share) in steps.iter_mut().zip(&mut factors).zip(shares) {
                *factor *= share / order as f64;
                step.entries.iter_mut().zip(&term).for_each(|(sum, entry)| *sum += entry.scaled(*factor));
            }
        }
        steps.map(Self::normalized)
    }

    /// These `rows` of exp(Q x), for x up to `until`. `None` if that is too much work.
    pub(crate) fn exponential(&self, rows: &[usize], until: f64) -> Option<ExponentialTable<T>> {
        let size = self.size;
        let row_sizes =
            self.entries.chunks_exact(size + 1).map(|row| row.iter().map(|rate| rate.size()).sum());
        let first_width = (FIRST_WIDTH / row_sizes.fold(0.0, f64::max)).min(until);
        // A power of 2, so that tables of similar matrices have the same panels.
        let mut width = first_width.log2().floor().exp2();
        let (squaring_work, panel_work) =
            (POINTS * size * size * size, POINTS * rows.len() * size * (size + POINTS));
        let mut table = ExponentialTable { columns: size, panels: Vec::new(), work: squaring_work };
        if !width.is_normal() || squaring_work > MOST_WORK / 8 {
            return None;
        }
        let (mut steps, mut wider) = (self.first_steps(width), None);
        let (mut start, mut at_start) = (0.0, self.unit_rows(rows.iter().copied()));
        let is_left = |rows: &[T]| {
            rows.chunks_exact(size + 1).any(|row| row[..size].iter().any(|entry| entry.size() > NEGLIGIBLE))
        };
        while start < until && is_left(&at_start) {
            let mut panel = None;
            if start > 0.0 && start % (2.0 * width) == 0.0 {
                let tried = wider.take().unwrap_or_else(|| {
                    table.work += squaring_work;
                    steps.each_ref().map(Self::squared)
                });
                table.work += panel_work;
                panel = Some(series_from(&at_start, &tried)).filter(|(series, _)| series.iter().all(fits));
                match panel {
                    Some(_) => (steps, width) = (tried, 2.0 * width),
                    None => wider = Some(tried),
                }
            }
            let (series, at_end) = panel.unwrap_or_else(|| series_from(&at_start, &steps));
            let bounds = series.iter().map(|series| series.iter().map(|term| term.size()).sum()).collect();
            table.panels.push(Panel { start, end: start + width, series, bounds });
            (start, at_start, table.work) = (start + width, at_end, table.work + panel_work);
            if table.work > MOST_WORK || table.panels.len() > MOST_PANELS {
                return None;
            }
        }
        Some(table)
    }
}

fn fits<T: Scalar>(series: &[T; POINTS]) -> bool {
    series[POINTS - 1].size() + series[POINTS - 2].size() <= TOLERANCE
}

/// The series on a panel that begins with the rows `at_start`, and the rows at its end.
fn series_from<T: Scalar>(at_start: &[T], steps: &[Rates<T>; POINTS]) -> (Vec<[T; POINTS]>, Vec<T>) {
    let (size, values) = (steps[0].size, steps.each_ref().map(|step| step.after(at_start, true)));
    let entries = (0..at_start.len()).filter(|entry| entry % (size + 1) < size);
    let series = entries.map(|entry| match values[POINTS - 1][entry].size() + values[1][entry].size() {
        0.0 => [T::from(0.0); POINTS],
        _ => coefficients(&from_fn(|point| values[point][entry])),
    });
    let series = series.collect();
    let [.., at_end] = values;
    (series, at_end)
}

impl<T> ExponentialTable<T> {
    /// The Chebyshev coefficients of one entry on one of the table's panels.
    pub(crate) fn coefficients<'p>(&self, panel: &'p Panel<T>, row: usize, column: usize) -> &'p [T; POINTS] {
        &panel.series[row * self.columns + column]
    }

    /// A bound on the size of one entry throughout one of the table's panels.
    pub(crate) fn bound(&self, panel: &Panel<T>, row: usize, column: usize) -> f64 {
        panel.bounds[row * self.columns + column]
    }

    /// The number of entries of exp(Q x) that the table holds.
    pub(crate) fn entries(&self) -> usize {
        self.panels.first().map_or(0, |panel| panel.series.len())
    }

    /// The place of the panel that holds `x`. Beyond the table, it is the number of panels.
    pub(crate) fn place_of(&self, x: f64) -> usize {
        self.panels.partition_point(|panel| panel.end < x)
    }

    pub(crate) fn end(&self) -> f64 {
        self.panels.last().map_or(0.0, |panel| panel.end)
    }
}

impl ExponentialTable<f64> {
    /// One entry on the panel that holds `x`; `None` beyond the table.
    pub(crate) fn series(&self, x: f64, row: usize, column: usize) -> Option<Series> {
        let panel = self.panels.get(self.place_of(x))?;
        Some(Series {
            start: panel.start,
            end: panel.end,
            coefficients: *self.coefficients(panel, row, column),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::Poisson;

    #[test]
    fn a_row_of_equal_phases_gives_poisson_probabilities() {
        let mut rates = Rates::new(40);
        (0..40).for_each(|phase| rates.add(phase, Some(phase + 1).filter(|&next| next < 40), 3.0));
        let table = rates.exponential(&[0, 7], 50.0).unwrap();
        for (x, count) in [(0.01, 1), (0.7, 0), (3.3, 12), (9.1, 30), (14.0, 25)] {
            let found = table.series(x, 1, 7 + count).unwrap().value(x);
            assert!((found - Poisson::new(count).probability(3.0 * x)).abs() < 2e-14, "at {x}");
        }
    }

    #[test]
    fn a_loop_far_faster_than_its_leak_keeps_its_digits() {
        let mut rates = Rates::new(3);
        (0..3).for_each(|state| rates.add(state, Some((state + 1) % 3), 1e12));
        rates.add(2, None, 3.0);
        let table = rates.exponential(&[0], 5.0).unwrap();
        let found = table.series(2.0, 0, 1).unwrap().value(2.0);
        assert!((3.0 * found - (-2.0_f64).exp()).abs() < 1e-11 && table.panels.len() < 200, "{found}");
    }
}
