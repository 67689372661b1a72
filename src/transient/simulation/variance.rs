//! A simulated mean needs durations of finite variance.

use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::duration::Working;

/// Refuses a long-run mean that would have no standard error.
pub(super) fn check_variances(spec: &Spec) -> Result<()> {
    let aged = if let Working::Aged(aged) = &spec.working { Some(("working", &aged.law)) } else { None };
    let others = [("replacement", &spec.replacement)].into_iter().chain(aged);
    let others = others.chain(spec.vacation.iter().map(|law| ("vacation", law)));
    let mut laws = spec.durations().map(|it| (it.name(), &it.law)).chain(others);
    let Some((name, _)) = laws.find(|(_, law)| !law.shape().has_variance()) else { return Ok(()) };
    let reason = format!(
        "the {name} time is log-logistic with a shape of 2 or less, so it has no variance, and a simulated mean has no \
        standard error"
    );
    Err(Error::not_applicable("simulation of the long run", reason))
}
