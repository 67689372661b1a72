//! Arnoldi's process: an orthonormal basis V of v, v M, v M², ..., and the Hessenberg matrix H that M is in it.

use nalgebra::DMatrix;
use pulp::Simd;

use super::cells::simd::{LANES, add_scaled, dot};

/// A new direction this much shorter than its image is rounding: the basis holds all later vectors.
const EXHAUSTED: f64 = 1e-14;

pub(crate) struct Arnoldi {
    length: usize,
    /// One more than the columns, unless the basis is complete.
    basis: Vec<Vec<f64>>,
    /// Those of H, each down to its subdiagonal entry.
    columns: Vec<Vec<f64>>,
    /// Of the first vector as it was given.
    pub(crate) norm: f64,
}

/// Takes the `basis` out of `vector` by modified Gram-Schmidt. Gives the coefficients, then the norm of the rest.
#[pulp::with_simd(orthogonalise = pulp::Arch::new())]
#[inline(always)]
fn orthogonalise_with<S: Simd>(simd: S, basis: &[Vec<f64>], vector: &mut [f64]) -> Vec<f64> {
    let mut coefficients = Vec::with_capacity(basis.len() + 1);
    for earlier in basis {
        let coefficient = dot(simd, earlier, vector);
        add_scaled(simd, vector, earlier, -coefficient);
        coefficients.push(coefficient);
    }
    coefficients.push(dot(simd, vector, vector).sqrt());
    coefficients
}

#[pulp::with_simd(combine = pulp::Arch::new())]
#[inline(always)]
fn combine_with<S: Simd>(simd: S, basis: &[Vec<f64>], coefficients: &[f64], sum: &mut [f64]) {
    for (vector, &coefficient) in basis.iter().zip(coefficients) {
        add_scaled(simd, sum, vector, coefficient);
    }
}

impl Arnoldi {
    pub(crate) fn new(mut first: Vec<f64>) -> Self {
        let length = first.len();
        first.resize(length.next_multiple_of(LANES), 0.0);
        let norm = orthogonalise(&[], &mut first)[0];
        first.iter_mut().for_each(|value| *value /= norm);
        Self { length, basis: vec![first], columns: Vec::new(), norm }
    }

    /// The order of H.
    pub(crate) fn size(&self) -> usize {
        self.columns.len()
    }

    /// Whether M leads out of the basis no more.
    pub(crate) fn is_complete(&self) -> bool {
        self.basis.len() == self.columns.len()
    }

    /// Adds a column to H, unless the basis is complete. `multiply` replaces v by v M.
    pub(crate) fn extend(&mut self, multiply: impl FnOnce(&mut [f64])) {
        let Some(mut next) = self.basis.get(self.size()).cloned() else { return };
        multiply(&mut next[..self.length]);
        let column = orthogonalise(&self.basis, &mut next);
        let rest = column[self.basis.len()];
        if rest > EXHAUSTED * column.iter().fold(0.0, |most, entry| entry.abs().max(most)) {
            let shrink = rest.recip();
            next.iter_mut().for_each(|value| *value *= shrink);
            self.basis.push(next);
        }
        self.columns.push(column);
    }

    pub(crate) fn hessenberg(&self) -> DMatrix<f64> {
        let entry = |row: usize, column: usize| self.columns[column].get(row).copied().unwrap_or(0.0);
        DMatrix::from_fn(self.size(), self.size(), entry)
    }

    pub(crate) fn vectors(&self) -> impl Iterator<Item = &[f64]> {
        self.basis[..self.size()].iter().map(|vector| &vector[..self.length])
    }

    /// The vector that has these coefficients in the basis.
    pub(crate) fn combination(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.basis[0].len()];
        combine(&self.basis, coefficients, &mut sum);
        sum.truncate(self.length);
        sum
    }
}
