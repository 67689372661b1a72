//! R(t), the probability of no outage in [0, t]: that of being up in a history that ends at its first outage.

use super::method::Method;
use super::plan::Plan;
use super::trajectory::Trajectory;
use crate::error::Result;
use crate::model::duration::{Working, mixed_tails};
use crate::model::{Spec, System};

/// Adds R(t), by the same method, and takes its error into that of each snapshot.
pub(super) fn add(trajectory: &mut Trajectory, method: Method, spec: &Spec, plan: &Plan) -> Result<()> {
    trajectory.reliability = Some(match (spec.system, &spec.working, method) {
        _ if !spec.start.is_up() => vec![0.0; plan.times.len()],
        // Along the first characteristic, R(t) is the survival function itself.
        (System::Single, Working::Timed(_), Method::Characteristics) => {
            let rest = spec.rest_of_start()?;
            plan.times.iter().map(|&time| mixed_tails(&rest, time).1).collect()
        }
        _ => {
            let intact = method.run(&spec.until_outage(), &Plan { by_cycle: false, ..plan.clone() })?;
            for (whole, intact) in trajectory.snapshots.iter_mut().zip(&intact.snapshots) {
                whole.error = whole.error.max(intact.error);
            }
            trajectory.shortfall = trajectory.shortfall.take().or(intact.shortfall);
            intact.snapshots.iter().map(|at| spec.system.up_and_down(&at.states).0).collect()
        }
    });
    Ok(())
}
