//! A law at unit scale as polynomials, which are read several times faster than its formulas.
//!
//! Wear only stretches a law, so one table serves every cycle on every grid.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use crate::model::distribution::Distribution;
use crate::numerics::cells::Condensed;
use crate::numerics::chebyshev::{POINTS, Series, points};
use crate::numerics::quadrature::{NODES, nodes_between, topped_up, weighted};

/// A series fits if its tail is within this share of its largest value, or below its function's floor.
const ROUNDING: f64 = 3e-14;
const FLOOR: f64 = 1e-18;
/// A rare early failure decides a pair's unavailability, so the distribution function keeps smaller values.
const FLOOR_OF_ENDED: f64 = 1e-24;
const MOST_HALVINGS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Function {
    Density,
    Running,
    Ended,
}

/// A part of a panel, up to `end`. Without series, the formulas are used.
#[derive(Debug)]
struct Piece {
    end: f64,
    series: Option<[Series; 3]>,
}

#[derive(Debug)]
pub(crate) struct LawTable {
    law: Distribution,
    /// Of the law's own panels, from 0 up.
    edges: Vec<f64>,
    /// Each panel is fitted when it is first read.
    panels: Vec<OnceCell<Vec<Piece>>>,
    /// The density and the survival function from 0 to each edge, condensed to one Gauss rule.
    heads: [RefCell<Vec<[f64; NODES]>>; 2],
}

/// The tables of one request.
#[derive(Debug, Default)]
pub(crate) struct LawTables(RefCell<Vec<Rc<LawTable>>>);

impl LawTables {
    /// `None` for a fixed length.
    pub(crate) fn of(&self, law: &Distribution) -> Option<Rc<LawTable>> {
        if law.fixed_length().is_some() {
            return None;
        }
        let mut tables = self.0.borrow_mut();
        let is_same = |table: &&Rc<LawTable>| {
            table.law.scaled_age() == law.scaled_age() && table.law.shape() == law.shape()
        };
        tables.iter().find(is_same).cloned().or_else(|| {
            tables.push(Rc::new(LawTable::new(law.with_scale(1.0))));
            tables.last().cloned()
        })
    }
}

impl LawTable {
    fn new(law: Distribution) -> Self {
        let edges = law.panels().edges();
        let panels = edges.iter().skip(1).map(|_| OnceCell::new()).collect();
        Self { law, edges, panels, heads: [(); 2].map(|()| RefCell::new(vec![[0.0; NODES]])) }
    }

    /// Whether a panel from `start` is the sliver at which the grading towards 0 stops.
    fn is_rough_at(&self, start: f64) -> bool {
        start == 0.0 && self.law.scaled_age() == 0.0 && self.law.shape().depth().is_some()
    }

    fn by_formula(&self, function: Function, x: f64) -> f64 {
        match function {
            Function::Density => self.law.density(x),
            Function::Running => self.law.survival(x),
            Function::Ended => self.law.cdf(x),
        }
    }

    fn fit(&self, start: f64, end: f64, halvings: usize, pieces: &mut Vec<Piece>) {
        let mut at = points::<POINTS>(start, end);
        // The density may jump at either end.
        (at[0], at[POINTS - 1]) = (start.next_up(), end.next_down());
        let tails = at.map(|x| self.law.tails(x));
        let values = [
            at.map(|x| self.law.density(x)),
            tails.map(|(_, running)| running),
            tails.map(|(ended, _)| ended),
        ];
        let series = values.each_ref().map(|values| Series::through(start, end, values));
        let fits = |function: usize| {
            let largest = values[function].iter().copied().fold(0.0, f64::max);
            series[function].tail()
                <= (ROUNDING * largest).max([FLOOR / (end - start), FLOOR, FLOOR_OF_ENDED][function])
                && largest.is_finite()
        };
        let fits = (0..3).all(fits);
        if fits || halvings == MOST_HALVINGS || self.is_rough_at(start) {
            return pieces.push(Piece { end, series: fits.then_some(series) });
        }
        let middle =
            if start > 0.0 && end < 5.0 * start { start.sqrt() * end.sqrt() } else { 0.5 * (start + end) };
        self.fit(start, middle, halvings + 1, pieces);
        self.fit(middle, end, halvings + 1, pieces);
    }

    /// Functions of the law at this `scale`, at rising `times`.
    #[inline]
    pub(crate) fn values<const N: usize>(
        &self,
        functions: [Function; N],
        scale: f64,
        times: &[f64; NODES],
    ) -> [[f64; NODES]; N] {
        let (mut x, mut values, mut done) = (*times, [[0.0; NODES]; N], 0);
        x.iter_mut().for_each(|x| *x /= scale);
        while done < NODES {
            let index = self.edges.partition_point(|&edge| edge <= x[done]).max(1) - 1;
            let Some(panel) = self.panels.get(index) else {
                values.iter_mut().zip(functions).for_each(|(values, function)| {
                    values[done..].fill(f64::from(function == Function::Ended))
                });
                break;
            };
            let pieces = panel.get_or_init(|| {
                let mut pieces = Vec::new();
                self.fit(self.edges[index], self.edges[index + 1], 0, &mut pieces);
                pieces
            });
            let piece = pieces.iter().find(|piece| x[done] < piece.end).unwrap_or(&pieces[0]);
            let end = if x[NODES - 1] < piece.end {
                NODES
            } else {
                x.partition_point(|&x| x < piece.end).max(done + 1)
            };
            for (values, function) in values.iter_mut().zip(functions) {
                match &piece.series {
                    Some(series) if (done, end) == (0, NODES) => {
                        *values = series[function as usize].values(&x)
                    }
                    Some(series) => {
                        values[done..end].copy_from_slice(&series[function as usize].values(&x)[done..end])
                    }
                    None => (done..end).for_each(|node| values[node] = self.by_formula(function, x[node])),
                }
            }
            done = end;
        }
        for (densities, _) in
            values.iter_mut().zip(functions).filter(|(_, function)| *function == Function::Density)
        {
            let inverse = scale.recip();
            densities.iter_mut().for_each(|density| *density *= inverse);
        }
        values
    }

    /// The longest span from 0 to an edge within `longest`, and the masses of the density or the survival function on it.
    pub(crate) fn head(&self, function: Function, scale: f64, longest: f64) -> Option<(f64, [f64; NODES])> {
        let last = self
            .edges
            .partition_point(|&edge| edge * scale <= longest)
            .checked_sub(1)
            .filter(|&last| last > 0)?;
        let mut heads = self.heads[function as usize].borrow_mut();
        while heads.len() <= last {
            let (start, end) = (self.edges[heads.len() - 1], self.edges[heads.len()]);
            let mut panel =
                weighted(nodes_between(start, end).map(|x| self.by_formula(function, x)), end - start);
            let mut head = Condensed::default();
            head.add(0.0, start / end, &heads[heads.len() - 1]);
            // The density may be unbounded at either end of the panel.
            let ended = (function == Function::Density).then(|| self.law.cdf(end));
            if let Some(ended) = ended {
                panel = topped_up(
                    if self.is_rough_at(start) { [0.0; NODES] } else { panel },
                    ended - head.total(),
                );
            }
            head.add(start / end, 1.0, &panel);
            heads.push(ended.map_or(head, |ended| head.with_total(ended)).masses());
        }
        let factor = if function == Function::Density { 1.0 } else { scale };
        Some((self.edges[last] * scale, heads[last].map(|mass| mass * factor)))
    }
}
