//! A model from a checked tree.

use std::sync::Arc;

use super::check::check_model;
use super::diagram::add_diagram;
use super::keys::{SYSTEMS, same_name};
use super::laws;
use super::section::Section;
use super::start::start;
use super::tree::Document;
use super::uncertainty::uncertainty;
use crate::error::Result;
use crate::model::calendar::{Calendar, Inspection};
use crate::model::costs::Prices;
use crate::model::definition::Model;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::spec::{Equipment, Policy, Spec, Start};
use crate::model::state::System;

impl System {
    const ALL: [Self; 4] = [Self::Single, Self::ColdStandby, Self::Parallel, Self::Diagram];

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

        let working = root.section("working").map(|section| laws::working(&section)).transpose()?;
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
            interval: number("policy", "interval"),
        };
        let label = |key| root.label(key);
        let replacement = plain("replacement")?.unwrap_or_else(Distribution::instant);
        let mut spec = Spec {
            system,
            drawn: None,
            start: Start::NEW,
            working: working.unwrap_or_else(|| Working::Timed(Duration::absent("working"))),
            delay: if delay_probability > 0.0 { delay } else { Duration::absent("delay") },
            delay_probability,
            equipment: root
                .section("equipment")
                .map_or(Ok(None), |section| equipment(&section))?
                .filter(|_| !repair.is_instant()),
            repair,
            planned_replacement: plain("planned_replacement")?.unwrap_or_else(|| replacement.clone()),
            replacement,
            vacation: plain("vacation")?.filter(|law| law.scale() > 0.0),
            inspection: number("inspection", "interval").map(|interval| Inspection {
                calendar: Calendar::new(interval, number("inspection", "first")),
                hidden: number("inspection", "hidden").unwrap_or(1.0),
                detection: number("inspection", "detection").unwrap_or(1.0),
            }),
            policy,
            prices: root.section("costs").map(|section| prices(&section)),
        };
        if system == System::Diagram {
            add_diagram(&root, &mut spec)?;
        } else if let Some(section) = root.section("start") {
            spec.start = start(&section, &spec)?;
        }
        let uncertainty = root
            .section("uncertainty")
            .map(|section| uncertainty(&section, &self.root))
            .transpose()?
            .map(Arc::new);
        Ok(Model {
            name: label("name"),
            time_unit: label("time_unit"),
            currency: label("currency"),
            uncertainty,
            spec,
            document: self,
        })
    }
}

fn equipment(section: &Section<'_>) -> Result<Option<Equipment>> {
    let failure_rate = section.number("failure_rate").unwrap_or(0.0);
    let Some(law) = section.section("replacement") else { return Ok(None) };
    let replacement = laws::distribution(&law)?;
    Ok((failure_rate > 0.0 && replacement.scale() > 0.0).then_some(Equipment { failure_rate, replacement }))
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
        per_inspection: price("per_inspection"),
        per_outage: 0.0,
        states_replacement: section.has("replacement"),
        states_planned_replacement: section.has("replacement") || section.has("planned_replacement"),
        discount_rate: section.number("discount_rate").filter(|&rate| rate > 0.0),
    }
}
