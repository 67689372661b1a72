//! The `[start]` table: what a unit in service is doing at time 0.

use super::section::Section;
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Spec, Start};

pub(super) fn start(section: &Section<'_>, spec: &Spec) -> Result<Start> {
    let (working, policy) = (&spec.working, spec.policy);
    let cycle = section.number("cycle").map_or(1, |cycle| cycle as usize);
    let age = section.number("age").unwrap_or(0.0);
    match working {
        Working::Shocks(_) if age > 0.0 => {
            let problem =
                "cannot be used with delta-shock, whose future depends on the last shock and not on the age";
            return Err(section
                .error("age", problem)
                .help("leave it out to start just after a shock")
                .into());
        }
        Working::Timed(duration) if duration.remaining(cycle, age)?.is_empty() => {
            return Err(section
                .error("age", format!("a unit in cycle {cycle} cannot work for {age} without failing"))
                .into());
        }
        _ if working.mean(cycle)? == 0.0 => {
            return Err(section
                .error("cycle", "the working time in this cycle is too short to represent")
                .into());
        }
        _ => {}
    }
    let working_age = match section.number("working_age") {
        Some(total) if total < age => {
            return Err(section
                .error("working_age", format!("found {total}, but it includes age = {age}"))
                .into());
        }
        Some(total) => total,
        None if cycle > 1 && policy.working_age.is_some() => {
            let help = "add start.working_age: the time worked since new, in all cycles together";
            return Err(section.error("working_age", "is needed with policy.working_age").help(help).into());
        }
        None => age,
    };
    Ok(Start { cycle, age, working_age })
}
