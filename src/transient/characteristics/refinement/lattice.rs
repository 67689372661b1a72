//! Steps that put the nodes of the grid on the times at which a model's laws jump.
//!
//! A kink of A(t) on a node costs no accuracy; one inside a cell costs all the order near it.

use crate::model::Spec;
use crate::model::duration::{Duration, Working};

/// Jumps of later cycles are blurred by the durations before them.
const CYCLES_ALIGNED: usize = 3;
const MOST_JUMPS: usize = 1000;
const FINEST_DIVISION: u32 = 1000;

/// Spacings, each a whole fraction of the one before, that divide more and more of the jumps.
#[derive(Debug)]
pub(crate) struct Lattice(Vec<f64>);

impl Lattice {
    /// The `leading` times come before the laws' own jumps.
    pub(crate) fn new(spec: &Spec, leading: &[f64], horizon: f64) -> Self {
        let mut spacings: Vec<f64> = Vec::new();
        for jump in leading.iter().copied().chain(jumps(spec)).filter(|&jump| jump > 0.0 && jump <= horizon) {
            let Some(&spacing) = spacings.last() else {
                spacings.push(jump);
                continue;
            };
            let is_whole = |count: f64| (count - count.round()).abs() <= 1e-13 * count;
            if let Some(division) =
                (1..=FINEST_DIVISION).map(f64::from).find(|division| is_whole(jump / spacing * division))
            {
                spacings.extend((division > 1.0).then_some(spacing / division));
            }
        }
        Self(spacings)
    }

    /// A step between half of `target` and `target` that fits as many jumps as one can.
    pub(crate) fn step_near(&self, target: f64) -> f64 {
        let fitted = self.0.iter().rfind(|&&spacing| spacing >= 0.5 * target && spacing < 1e15 * target);
        fitted.map_or(target, |spacing| spacing / (spacing / target * (1.0 - 1e-9)).ceil())
    }
}

/// The most prominent come first.
fn jumps(spec: &Spec) -> Vec<f64> {
    if spec.drawn.is_some() {
        let in_cycle =
            |cycle| spec.durations().flat_map(move |duration| duration.mixture(cycle).unwrap_or_default());
        let laws =
            (spec.start.cycle..).take(if spec.wears() { CYCLES_ALIGNED } else { 1 }).flat_map(in_cycle);
        return laws.flat_map(|(_, law)| law.jumps().into_iter().take(32)).take(MOST_JUMPS).collect();
    }
    let (start, first_outage) =
        (spec.start.at_work(), spec.rest_of_start().ok().filter(|_| !spec.start.is_up()));
    let mut jumps: Vec<f64> = first_outage
        .iter()
        .flatten()
        .take(CYCLES_ALIGNED)
        .flat_map(|(_, law)| law.jumps().into_iter().take(32))
        .collect();
    if spec.policy.working_age.is_some() {
        jumps.extend(spec.planned_replacement.jumps());
    }
    for cycle in (start.cycle..).take(CYCLES_ALIGNED) {
        let of = |duration: &Duration, age| {
            let laws = duration.remaining(cycle, age).unwrap_or_default();
            laws.iter()
                .take(CYCLES_ALIGNED)
                .flat_map(|(_, law)| law.jumps().into_iter().take(32))
                .collect::<Vec<_>>()
        };
        match &spec.working {
            Working::Timed(working) => {
                jumps.extend(of(working, if cycle == start.cycle { start.age } else { 0.0 }))
            }
            Working::Aged(aged) => {
                jumps.extend(aged.law.remaining_after(start.virtual_age).jumps().into_iter().take(32))
            }
            Working::Shocks(shocks) => {
                jumps.extend(shocks.gap.jumps().into_iter().chain([shocks.threshold(cycle)]))
            }
        }
        jumps.extend(of(&spec.delay, 0.0).into_iter().chain(of(&spec.repair, 0.0)));
        jumps.extend(spec.equipment.iter().flat_map(|equipment| equipment.replacement.jumps()));
        if spec.policy.failures.is_some() {
            jumps.extend(spec.replacement.jumps());
        }
    }

    jumps
}
