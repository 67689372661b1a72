//! What the errors of tabulated laws add to the error of a probability.
//!
//! If a law's distribution function is off by at most ε, then so is the probability of any event that asks whether one draw
//! from it has ended. A state asks whether it has begun and not ended, so n draws move it by about 2 n ε at most.

use super::Spec;
use super::costs::Usage;
use super::distribution::Distribution;
use super::duration::Working;
use super::shape::Shape;

/// The ε of a law, for ages up to `oldest` and a cumulative hazard of up to `spent` at the start of a draw.
fn error_of(law: &Distribution, spent: f64, oldest: f64) -> f64 {
    let of_part = |(weight, part): (f64, Distribution)| match part.shape() {
        // Among the old, a part that is rare at first may be all that is left.
        Shape::Tabulated(table) => table.error(spent + weight.ln(), oldest / part.scale()),
        _ => 0.0,
    };
    law.parts().map(of_part).sum()
}

impl Spec {
    /// At `time`, by which the system has had this `usage`, and a diagram's transitions these `firings`.
    pub(crate) fn table_error(&self, time: f64, usage: &Usage, firings: &[f64]) -> f64 {
        let new = |law: &Distribution| error_of(law, 0.0, f64::INFINITY);
        let ended = usage.failures + usage.planned_replacements + firings.iter().sum::<f64>();
        let draws = ended.max(0.0) + 2.0;
        let replacements = [&self.replacement, &self.planned_replacement].into_iter();
        let laws = self.durations().map(|it| &it.law).chain(replacements).chain(&self.vacation);
        let mut error = draws * laws.map(new).sum::<f64>();
        if let Some(equipment) = &self.equipment {
            error += new(&equipment.replacement) * equipment.failure_rate * usage.repair;
        }
        let aged =
            |law: &Distribution, age: f64, more: f64| error_of(law, law.hazards(age).0 + more, age + time);
        error += match &self.working {
            Working::Shocks(shocks) => new(&shocks.gap) * (draws + usage.unit_up / shocks.gap.mean()),
            // Each working period adds at most an exponential variable of mean 1 to the cumulative hazard.
            Working::Aged(unit) => {
                draws * aged(&unit.law, self.start.virtual_age, draws + 6.0 * draws.sqrt())
            }
            Working::Timed(_) => 0.0,
        };
        if self.start.age > 0.0 && !(self.start.is_up() && matches!(self.working, Working::Aged(_))) {
            let rest = self.rest_of_start().unwrap_or_default();
            let of_part = |(weight, law): &(f64, Distribution)| match law.fixed_length() {
                Some(_) => 0.0,
                None => weight * aged(law, law.scaled_age() * law.scale(), 0.0),
            };
            error += rest.iter().map(of_part).sum::<f64>();
        }
        // An error of 0 times a count that has overflowed is none.
        if error > 0.0 { (2.0 * error).min(1.0) } else { 0.0 }
    }

    /// Whether any law is a table that states its own error.
    pub(crate) fn has_table_error(&self) -> bool {
        let some = Usage { repair: 1.0, ..Usage::default() };
        self.table_error(f64::MAX, &some, &[]) > 0.0
    }
}
