//! u_a = f_a + Σ_b K_ab u_b, for the moments u of several functions on one span that feed one another.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::moments::{Map, Moments};
use crate::numerics::quadrature::NODES;

/// An inverse with an entry this large has at most two correct digits, so the matrix counts as singular.
const LARGEST_INVERSE: f64 = 1e14;

/// One unknown's equation after Gaussian elimination by blocks:
/// y_a = f_a + Σ_(b<a) L_ab y_b, and then u_a = D_a (y_a + Σ_(b>a) U_ab u_b).
#[derive(Debug)]
struct Eliminated {
    lower: Vec<(usize, Map)>,
    /// `None` stands for the identity.
    inverse: Option<Box<Map>>,
    upper: Vec<(usize, Map)>,
}

/// The equations, ready to be solved for any f.
#[derive(Debug)]
pub(crate) struct Loops {
    equations: Vec<Eliminated>,
    /// The products of two maps that the elimination took.
    pub(crate) products: usize,
}

impl Loops {
    /// `rows[a][b]` is K_ab. `None` if I - K is singular to rounding, as when a loop takes no time.
    pub(crate) fn new(rows: Vec<BTreeMap<usize, Map>>) -> Option<Self> {
        let (mut equations, mut products) = (Vec::<Eliminated>::with_capacity(rows.len()), 0);
        for (unknown, mut row) in rows.into_iter().enumerate() {
            let mut lower = Vec::new();
            while let Some((earlier, map)) =
                row.first_entry().filter(|it| *it.key() < unknown).map(|it| it.remove_entry())
            {
                let Eliminated { inverse, upper, .. } = &equations[earlier];
                let factor = inverse.as_ref().map(|inverse| map.after(inverse)).unwrap_or(map);
                for (later, onward) in upper {
                    factor.add_images(&onward.0, &mut row.entry(*later).or_default().0);
                }
                products += 1 + upper.len();
                lower.push((earlier, factor));
            }
            let inverse = match row.remove(&unknown) {
                Some(own) => Some(Box::new(inverse_of_rest(&own)?)),
                None => None,
            };
            equations.push(Eliminated { lower, inverse, upper: row.into_iter().collect() });
        }
        Some(Self { equations, products })
    }

    /// The number of maps that it holds, each of which a solve applies once.
    pub(crate) fn maps(&self) -> usize {
        self.equations.iter().map(|it| 1 + it.lower.len() + it.upper.len()).sum()
    }

    /// Replaces each f by its u.
    pub(crate) fn solve(&self, unknowns: &mut [Moments]) {
        let with = |terms: &[(usize, Map)], unknown: usize, unknowns: &[Moments]| {
            let mut sum = [unknowns[unknown]];
            terms.iter().for_each(|(other, map)| map.add_images(&unknowns[*other..=*other], &mut sum));
            sum[0]
        };
        for (unknown, equation) in self.equations.iter().enumerate() {
            unknowns[unknown] = with(&equation.lower, unknown, unknowns);
        }
        for (unknown, equation) in self.equations.iter().enumerate().rev() {
            let sum = with(&equation.upper, unknown, unknowns);
            unknowns[unknown] = equation.inverse.as_ref().map_or(sum, |inverse| inverse.of(&sum));
        }
    }
}

/// (I - `map`)^-1.
fn inverse_of_rest(map: &Map) -> Option<Map> {
    let rest = DMatrix::from_fn(NODES, NODES, |row, column| f64::from(row == column) - map.0[column][row]);
    let inverse = rest.try_inverse().filter(|inverse| inverse.amax() < LARGEST_INVERSE)?;
    let mut map = Map::default();
    map.0.as_flattened_mut().copy_from_slice(inverse.as_slice());
    Some(map)
}
