//! A model from a checked tree, with the rules that tie one table to another.

use super::check::check_model;
use super::keys::{SYSTEMS, same_name};
use super::laws;
use super::section::Section;
use super::tree::Document;
use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::{Equipment, Model, Policy, Start, System};

impl System {
    const ALL: [Self; 3] = [Self::Single, Self::ColdStandby, Self::Parallel];

    /// The name in a model file.
    pub(crate) fn name(self) -> &'static str {
        SYSTEMS[self as usize]
    }
}

impl Document {
    pub(crate) fn into_model(self) -> Result<Model> {
        let root = Section::root(&self);
        check_model(&root)?;
        let typed_system = root.text("system").unwrap_or_default();
        let system = System::ALL
            .into_iter()
            .find(|system| same_name(typed_system, system.name()))
            .unwrap_or(System::Single);
        reject_unusable_keys(&root, system)?;

        let working = root.section("working").ok_or_else(|| {
            root.error("working", "is missing")
                .mend("a model needs a [working] table; `wearline example` lists some to start from")
        })?;
        let working = laws::working(&working)?;
        let worn = |key| {
            root.section(key).map_or(Ok(Duration::absent(key)), |section| laws::duration(key, &section))
        };
        let plain = |key| root.section(key).map(|section| laws::distribution(&section)).transpose();
        let number = |table, key| root.section(table).and_then(|section| section.number(key));
        let (delay, repair) = (worn("delay")?, worn("repair")?);
        let delay_probability = number("delay", "probability").unwrap_or(1.0);
        let policy = Policy {
            failures: number("policy", "failures").map(|count| count as usize),
            working_age: number("policy", "working_age"),
        };
        let label = |key| {
            root.text(key)
                .map(|text| text.replace(char::is_control, " ").trim().to_owned())
                .filter(|text| !text.is_empty())
        };
        Ok(Model {
            name: label("name"),
            time_unit: label("time_unit"),
            system,
            start: root
                .section("start")
                .map_or(Ok(Start::NEW), |section| start(&section, &working, policy))?,
            working,
            delay: if delay_probability > 0.0 { delay } else { Duration::absent("delay") },
            delay_probability,
            equipment: root
                .section("equipment")
                .map_or(Ok(None), |section| equipment(&section))?
                .filter(|_| !repair.is_instant()),
            repair,
            replacement: plain("replacement")?.unwrap_or_else(Distribution::instant),
            vacation: plain("vacation")?.filter(|law| law.scale() > 0.0),
            policy,
            prices: root.section("costs").map(|section| prices(&section)),
            document: self,
        })
    }
}

fn reject_unusable_keys(root: &Section<'_>, system: System) -> Result<()> {
    let (unusable, mend): (&[&str], _) = match system {
        System::Single => (
            &["vacation"],
            "remove it, or set system = \"cold-standby\" or \"parallel\"; for one unit, use [delay]",
        ),
        _ => (
            &[
                "delay",
                "equipment",
                "start",
                "policy.working_age",
                "costs.equipment_per_time",
                "costs.planned_replacement",
            ],
            "remove it, or set system = \"single\"",
        ),
    };
    for path in unusable {
        let (table, key) =
            path.split_once('.').map_or((None, *path), |(table, key)| (Some(root.section(table)), key));
        let holder = table.as_ref().map_or(Some(root), Option::as_ref);
        if let Some(section) = holder.filter(|section| section.has(key)) {
            return Err(section
                .error(key, format!("cannot be used with system = \"{}\"", system.name()))
                .mend(mend)
                .into());
        }
    }
    Ok(())
}

fn equipment(section: &Section<'_>) -> Result<Option<Equipment>> {
    let missing = |key| {
        section.error(key, "is missing").mend("[equipment] takes `failure_rate` and `replacement`, a law")
    };
    let failure_rate = section.number("failure_rate").ok_or_else(|| missing("failure_rate"))?;
    let replacement = match section.section("replacement") {
        Some(law) => laws::distribution(&law)?,
        None if failure_rate == 0.0 => Distribution::instant(),
        None => return Err(missing("replacement").into()),
    };
    Ok((failure_rate > 0.0 && replacement.scale() > 0.0).then_some(Equipment { failure_rate, replacement }))
}

fn start(section: &Section<'_>, working: &Working, policy: Policy) -> Result<Start> {
    let cycle = section.number("cycle").map_or(1, |cycle| cycle as usize);
    let age = section.number("age").unwrap_or(0.0);
    match working {
        Working::Shocks(_) if age > 0.0 => {
            let problem =
                "cannot be used with delta-shock, whose future depends on the last shock and not on the age";
            return Err(section
                .error("age", problem)
                .mend("leave it out to start just after a shock")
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
            let mend = "add start.working_age: the time worked since new, in all cycles together";
            return Err(section.error("working_age", "is needed with policy.working_age").mend(mend).into());
        }
        None => age,
    };
    Ok(Start { cycle, age, working_age })
}

fn prices(section: &Section<'_>) -> Prices {
    let price = |key| section.number(key).unwrap_or(0.0);
    Prices {
        reward_per_time: price("reward_per_time"),
        unit_reward_per_time: price("unit_reward_per_time"),
        repair_per_time: price("repair_per_time"),
        equipment_per_time: price("equipment_per_time"),
        downtime_per_time: price("downtime_per_time"),
        per_failure: price("per_failure"),
        replacement: price("replacement"),
        planned_replacement: section.number("planned_replacement").unwrap_or(price("replacement")),
        replacement_per_time: price("replacement_per_time"),
        discount_rate: section.number("discount_rate").filter(|&rate| rate > 0.0),
    }
}
