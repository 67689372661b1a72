//! What a pair risks while one unit works alone. The chance of the second failure is known, so it need not be waited for.

use super::rng::Rng;
use crate::model::distribution::Distribution;

/// A working period that has lasted `age` so far. Its law is continuous.
#[derive(Clone, Copy)]
pub(super) struct Running<'a> {
    /// At unit scale.
    pub(super) law: &'a Distribution,
    pub(super) scale: f64,
    pub(super) age: f64,
}

impl Running<'_> {
    /// The cumulative hazard and the hazard, `later` from now.
    pub(super) fn hazards(&self, later: f64) -> (f64, f64) {
        let (total, rate) = self.law.hazards((self.age + later) / self.scale);
        (total, rate / self.scale)
    }

    /// If it still works `from` now: the chance that it has failed `until` from now, and the density of that failure.
    pub(super) fn failure(&self, from: f64, until: f64) -> (f64, f64) {
        let (total, rate) = self.hazards(until);
        let failed = -(-(total - self.hazards(from).0).max(0.0)).exp_m1();
        (failed, if failed < 1.0 { rate * (1.0 - failed) } else { 0.0 })
    }
}

/// One unit works alone until the repairman's next event.
pub(super) struct Exposure<'a> {
    pub(super) unit: usize,
    pub(super) running: Running<'a>,
    pub(super) length: f64,
}

/// An outage that stands for `weight` real ones.
#[derive(Debug, Clone, Copy)]
pub(super) struct WeightedOutage {
    pub(super) begins_after: f64,
    pub(super) length: f64,
    pub(super) weight: f64,
}

impl Exposure<'_> {
    /// An outage at a random moment of the exposure, weighted by the hazard then, if the unit `lasts` that long.
    /// On average it counts as the real one does. `None` where that is likely enough to be waited for.
    pub(super) fn outage(&self, rng: &mut Rng, lasts: f64) -> Option<WeightedOutage> {
        const SHORT: f64 = 0.05;
        (self.length < SHORT * self.running.scale).then(|| {
            let begins_after = self.length * rng.uniform();
            let hazard = if begins_after < lasts { self.running.hazards(begins_after).1 } else { 0.0 };
            WeightedOutage { begins_after, length: self.length - begins_after, weight: self.length * hazard }
        })
    }
}
