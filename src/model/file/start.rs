//! The `[start]` table: what a unit in service is doing at time 0.

use super::check::check_value;
use super::keys::{Kind, START_STATES, key, same_name};
use super::section::Section;
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::spec::{Spec, Start};
use crate::model::state::State;

/// A cumulative hazard: at a virtual age beyond it, differences of the hazard lose their digits.
const OLDEST: f64 = 1e6;

pub(super) fn start(section: &Section<'_>, spec: &Spec) -> Result<Start> {
    if let Some(typed) = section.table.get("state") {
        check_value(section, &const { key("state", Kind::Choice(START_STATES), "") }, typed)?;
    }
    let typed = section.text("state").unwrap_or_default();
    let named = spec.system.states().iter().copied().find(|state| same_name(typed, state.name()));
    let mut start = Start {
        state: named.unwrap_or(State::Working),
        cycle: section.number("cycle").map_or(1, |cycle| cycle as usize),
        age: section.number("age").unwrap_or(0.0),
        virtual_age: section.number("virtual_age").unwrap_or(0.0),
        ..Start::NEW
    };
    let has_aged = if start.cycle == 1 { start.virtual_age } else { 0.0 };
    if start.is_up() && section.has("virtual_age") && start.age > start.virtual_age {
        let problem = format!("found {}, but it includes age = {}", start.virtual_age, start.age);
        let help = "the virtual age is the age that the last repair left, plus the time worked since";
        return Err(section.error("virtual_age", problem).help(help).into());
    }
    // Where the virtual age changes nothing, it is the time worked in this cycle.
    if let Working::Timed(_) = spec.working {
        let virtual_age = std::mem::take(&mut start.virtual_age);
        start.age = start.age.max(if start.is_up() { virtual_age } else { 0.0 });
    }
    if start.state == State::Replacement {
        start.cycle = spec.policy.failures.unwrap_or(1);
    }
    start.working_age = working_age(section, start, has_aged)?;
    if let (Working::Aged(aged), true) = (&spec.working, start.is_up()) {
        // A unit that has never failed has worked for all of its virtual age, so either key gives the other.
        start.age = section.number("age").unwrap_or(has_aged);
        start.virtual_age = start.virtual_age.max(start.age);
        start.is_age_assumed = aged.remembers_last_repair() && start.cycle > 1 && !section.has("age");
    }
    check_state(section, &Spec { start, ..spec.clone() })?;
    Ok(start)
}

/// The state must take time, and must be able to last as long as it has.
fn check_state(section: &Section<'_>, spec: &Spec) -> Result<()> {
    let Start { state, cycle, age, .. } = spec.start;
    let (table, law) = match (state, &spec.working) {
        (State::Delayed, _) => ("delay", &spec.delay.law),
        (State::Repair, _) => ("repair", &spec.repair.law),
        (State::Replacement, _) => ("replacement", &spec.replacement),
        (_, Working::Timed(working)) => ("working", &working.law),
        (_, Working::Aged(aged)) => ("working", &aged.law),
        (_, Working::Shocks(_)) => return Ok(()),
    };
    let error = if law.scale() == 0.0 {
        section
            .error("state", format!("the unit cannot start in a {table} that takes no time"))
            .help(format!("give the model a [{table}] table with a law that does"))
    } else if matches!(&spec.working, Working::Aged(aged) if aged.law.hazards(spec.start.virtual_age).0 > OLDEST)
    {
        let key = if section.has("virtual_age") { "virtual_age" } else { "age" };
        section.error(key, "is beyond any age that this law can reach")
    } else if spec.rest_of_start()?.is_empty() {
        section.error(
            "age",
            match state {
                State::Working => format!("a unit in cycle {cycle} cannot work for {age} without failing"),
                _ => format!("the {table} in cycle {cycle} cannot last {age} and still go on"),
            },
        )
    } else if spec.working.mean(spec.start.at_work().cycle)? == 0.0 {
        section.error("cycle", "the working time in this cycle is too short to represent")
    } else {
        return Ok(());
    };
    Err(error.into())
}

fn working_age(section: &Section<'_>, start: Start, has_aged: f64) -> Result<f64> {
    let in_this_state = if start.is_up() { start.age } else { 0.0 };
    match section.number("working_age") {
        Some(total) if total < in_this_state => Err(section
            .error("working_age", format!("found {total}, but it includes age = {}", start.age))
            .into()),
        Some(total) => Ok(total),
        None => Ok(in_this_state.max(has_aged)),
    }
}
