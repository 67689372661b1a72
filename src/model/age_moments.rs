//! The mean working times under a virtual age to three digits, a hundred times more quickly than by the transforms.
//!
//! The law of the virtual age is kept as the Gauss rule of a few points that has its first moments. Each cycle takes
//! every point through a rule for the hazard that it meets, and the result is brought back to as few points.

use nalgebra::{DMatrix, SymmetricEigen};

use super::shape::Shape;
use super::virtual_age::VirtualAge;

const POINTS: usize = 3;
/// The hazard is e^u, with the trapezoid rule in u: its steps, and their width.
const STEPS: (std::ops::RangeInclusive<i32>, f64) = (-9..=4, 0.85);

/// A value and its probability.
type Atom = (f64, f64);

/// By Stieltjes' recurrence for the orthogonal polynomials, and the eigenvectors of their matrix (Golub and Welsch 1969).
fn gauss_rule(atoms: &[Atom]) -> Vec<Atom> {
    let mean: f64 = atoms.iter().map(|(value, weight)| value * weight).sum();
    let deviation = atoms.iter().map(|(value, weight)| (value - mean).powi(2) * weight).sum::<f64>().sqrt();
    if !(deviation > 1e-9 * mean && deviation.is_finite()) {
        return vec![(mean, 1.0)];
    }
    let scores = Vec::from_iter(atoms.iter().map(|(value, _)| (value - mean) / deviation));
    let (mut matrix, mut values, mut link) =
        (DMatrix::zeros(POINTS, POINTS), vec![(0.0, 1.0); atoms.len()], 0.0);
    for order in 0..POINTS {
        let centre: f64 = values
            .iter()
            .zip(&scores)
            .zip(atoms)
            .map(|(((_, now), score), atom)| score * now * now * atom.1)
            .sum();
        values
            .iter_mut()
            .zip(&scores)
            .for_each(|(pair, score)| *pair = (pair.1, (score - centre) * pair.1 - link * pair.0));
        link = values
            .iter()
            .zip(atoms)
            .map(|((_, next), atom)| next * next * atom.1)
            .sum::<f64>()
            .sqrt()
            .max(1e-100);
        values.iter_mut().for_each(|(_, next)| *next /= link);
        matrix[(order, order)] = centre;
        if order + 1 < POINTS {
            (matrix[(order, order + 1)], matrix[(order + 1, order)]) = (link, link);
        }
    }
    let Some(eigen) = SymmetricEigen::try_new(matrix, 1e-12, 100) else { return vec![(mean, 1.0)] };
    (0..POINTS)
        .map(|point| {
            ((mean + deviation * eigen.eigenvalues[point]).max(0.0), eigen.eigenvectors[(0, point)].powi(2))
        })
        .collect()
}

impl VirtualAge {
    /// Whether three digits are enough, and so few points can give them. They cannot follow several peaks or a heavy tail.
    pub(crate) fn takes_rough_means(&self) -> bool {
        self.is_rough
            && !matches!(
                self.law.shape(),
                Shape::Mixture(_) | Shape::Tabulated(_) | Shape::LogLogistic { .. }
            )
    }

    /// E[X_n] for n = 1, 2, ..., from new.
    pub(crate) fn rough_means(&self) -> impl Iterator<Item = f64> {
        let mut hazards = Vec::from_iter(
            STEPS
                .0
                .map(|step| (f64::from(step) * STEPS.1).exp())
                .map(|hazard| (hazard, STEPS.1 * hazard * (-hazard).exp())),
        );
        // What lies below the first step goes to it.
        hazards[0].1 += 1.0 - hazards.iter().map(|(_, weight)| weight).sum::<f64>();
        let (mut ages, mut last, mut is_settled) = (vec![(0.0, 1.0)], f64::NAN, false);
        std::iter::repeat_with(move || {
            if !is_settled {
                let (mut mean, mut next) = (0.0, Vec::with_capacity(ages.len() * hazards.len()));
                for (&(age, share), &(hazard, weight)) in
                    ages.iter().flat_map(|age| hazards.iter().map(move |hazard| (age, hazard)))
                {
                    let length = self.law.time_to_hazard(age, hazard);
                    mean += share * weight * length;
                    next.push((self.after_repair(age, length), share * weight));
                }
                (ages, is_settled, last) = (gauss_rule(&next), (mean - last).abs() <= 1e-7 * mean, mean);
            }
            last
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::model::Model;
    use crate::model::duration::Working;

    #[test]
    fn minimal_repair_has_the_means_of_the_power_law_process() {
        for shape in [0.8, 1.5, 3.0] {
            let model: Model = format!("working = {{ law = 'weibull', shape = {shape}, scale = 1, wear = {{ process = 'minimal' }} }}").parse().unwrap();
            let Working::Aged(aged) = &model.spec.working else { panic!("it has a virtual age") };
            // The n-th failure comes at a mean time of Γ(n + 1 / shape) / Γ(n).
            let exact = libm::tgamma(30.0 + 1.0 / shape) / libm::tgamma(30.0);
            assert!((aged.rough_means().take(30).sum::<f64>() / exact - 1.0).abs() < 2e-3, "shape {shape}");
        }
    }
}
