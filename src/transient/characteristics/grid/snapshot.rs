//! What one grid finds at one time.

use std::borrow::Cow;

use crate::numerics::cells::Readout;

#[derive(Debug, Clone, Default)]
pub(crate) struct GridSnapshot<'a> {
    /// Every channel. Vectors that are left off the end are zero.
    pub(crate) vectors: Cow<'a, [Readout]>,
    /// The states in each cycle, and the largest roughness of any, if the plan keeps the cycles apart.
    pub(crate) by_cycle: Vec<f64>,
    pub(crate) roughness_in_cycles: f64,
    /// Only atoms flowed, so the grid played no part.
    pub(crate) is_exact: bool,
}

impl GridSnapshot<'_> {
    pub(crate) fn into_owned(self) -> GridSnapshot<'static> {
        GridSnapshot { vectors: self.vectors.into_owned().into(), ..self }
    }

    /// Takes away a part that was read on the same cell, and its roughness with it.
    pub(crate) fn subtract(&mut self, part: &GridSnapshot<'_>) {
        let subtract =
            |own: &mut [f64], terms: &[f64]| own.iter_mut().zip(terms).for_each(|(own, term)| *own -= term);
        let vectors = self.vectors.to_mut();
        vectors.resize(vectors.len().max(part.vectors.len()), Readout::default());
        for (own, terms) in vectors.iter_mut().zip(part.vectors.iter()) {
            subtract(&mut own.values, &terms.values);
            subtract(&mut own.integrals, &terms.integrals);
            subtract(own.highest.as_flattened_mut(), terms.highest.as_flattened());
        }
        self.by_cycle.resize(self.by_cycle.len().max(part.by_cycle.len()), 0.0);
        subtract(&mut self.by_cycle, &part.by_cycle);
        (self.roughness_in_cycles, self.is_exact) = (0.0, self.is_exact && part.is_exact);
    }
}
