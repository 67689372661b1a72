//! A plant from its tree.

use std::collections::HashMap;
use std::sync::Arc;

use super::groups::read_groups;
use super::keys::{MOST_UNITS, PLANT, UNIT, named_tables};
use super::unit_files::take_in;
use super::units::model_in;
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::file::advice::name_advice;
use crate::model::file::check::{check_keys, check_version, is_plant};
use crate::model::file::keys::MODEL;
use crate::model::file::section::Section;
use crate::model::file::tree::{Document, Entry, Node, Table, plain_key};
use crate::numerics::digits::grouped;
use crate::plant::definition::{Origin, Parts, Plant, PlantPrices, Unit};

/// A label that all who give it must agree on, with who gave it first.
struct Agreed {
    key: &'static str,
    first: Option<(String, String)>,
}

impl Agreed {
    fn hear(&mut self, label: Option<&str>, who: &str, section: &Section<'_>) -> Result<()> {
        let singular = |label: &str| {
            let label = label.to_lowercase();
            label.strip_suffix('s').filter(|rest| rest.len() > 2).map_or(label.clone(), String::from)
        };
        match (label, &self.first) {
            (Some(label), Some((first, giver))) if singular(label) != singular(first) => {
                let problem = format!("is {label:?}, but that of {giver} is {first:?}");
                return Err(section
                    .error(self.key, problem)
                    .help("nothing is converted: give every number of the plant in one unit")
                    .into());
            }
            (Some(label), None) => self.first = Some((label.into(), who.into())),
            _ => {}
        }
        Ok(())
    }
}

/// Each of the `models`, with its uncertainty and without. That can be long, and most uses have no need of it.
fn bases(root: &Section<'_>, document: &Document) -> Result<Vec<[Table; 2]>> {
    let base = |(_, section): &(_, Section<'_>)| {
        if let Some(key) = UNIT.iter().find(|key| section.has(key.name)) {
            return Err(section.error(key.name, "belongs to a unit, not to one of the `models`").into());
        }
        let whole = model_in(section, None, document)?.document.root.without_lines();
        let mut known = whole.clone();
        known.remove("uncertainty");
        Ok([whole, known])
    };
    named_tables(root, "models")?.iter().map(base).collect()
}

pub(in crate::plant) fn read(mut document: Document, mut origin: Origin) -> Result<Plant> {
    let root = Section::root(&document);
    check_version(&root)?;
    if !is_plant(root.table) {
        return Err(root
            .error("system", "this is no plant")
            .help("a plant's file has system = \"plant\" at its top")
            .into());
    }
    if let Some(costs) = root.section("costs")
        && let Some(entry) =
            costs.table.0.iter().find(|entry| ["per_failure", "replacement"].contains(&entry.key.as_str()))
    {
        let help = "give it under units.NAME.costs, or for a fitted fleet under models.fitted.costs";
        return Err(costs.error_at(entry, "this is a cost of a unit, not of the plant").help(help).into());
    }
    let is_of_unit = |entry: &&Entry| {
        MODEL.iter().any(|key| key.name == entry.key) && PLANT.iter().all(|key| key.name != entry.key)
    };
    if let Some(entry) = root.table.0.iter().find(is_of_unit) {
        let help = format!(
            "give it under units.NAME.{0}, or under models.NAME.{0} for all that are built on one model",
            entry.key
        );
        return Err(root.error_at(entry, "this is a key of a unit, not of the plant").help(help).into());
    }
    check_keys(&root, PLANT.iter(), None)?;
    take_in(&mut document, &mut origin)?;

    let root = Section::root(&document);
    let (sections, models, bases) =
        (named_tables(&root, "units")?, named_tables(&root, "models")?, bases(&root, &document)?);
    let count = |section: &Section<'_>| section.number("count").map_or(1, |count| count as usize);
    match sections.iter().map(|(_, section)| count(section)).sum() {
        0 => {
            return Err(root
                .error("units", "a plant needs at least one")
                .help("add [units.pump], with file = \"pump.toml\" or a model's tables")
                .into());
        }
        all if all > MOST_UNITS => {
            return Err(root
                .error(
                    "units",
                    format!(
                        "there are {} units; the limit is {} in a plant",
                        grouped(all),
                        grouped(MOST_UNITS)
                    ),
                )
                .into());
        }
        _ => {}
    }
    let places: HashMap<&str, usize> =
        models.iter().enumerate().map(|(place, (entry, _))| (entry.key.as_str(), place)).collect();
    let mut labels = ["time_unit", "currency"]
        .map(|key| Agreed { key, first: root.label(key).map(|label| (label, "the plant".into())) });
    let mut units = Vec::with_capacity(sections.len());
    for (entry, section) in &sections {
        check_cancelled()?;
        let place_of = |name: &str| {
            let error = || section.error("model", format!("the plant has no [models] table {name:?}"));
            let names = || Vec::from_iter(models.iter().take(30).map(|(entry, _)| entry.name()));
            places.get(plain_key(name).as_str()).copied().ok_or_else(|| {
                if models.is_empty() { error() } else { error().help(name_advice(name, &names())) }
            })
        };
        let (base, has_own_doubt) =
            (section.text("model").map(place_of).transpose()?, section.has("uncertainty"));
        let model = model_in(section, base.map(|base| &bases[base][usize::from(!has_own_doubt)]), &document)?;
        labels
            .iter_mut()
            .zip([model.time_unit(), model.currency()])
            .try_for_each(|(agreed, label)| agreed.hear(label, entry.name(), section))?;
        let may_have_doubt =
            has_own_doubt || base.is_some_and(|base| bases[base][0].get("uncertainty").is_some());
        units.push(Unit {
            name: entry.name().into(),
            count: count(section),
            spec: model.spec,
            base,
            may_have_doubt,
        });
    }
    let (groups, structure) = read_groups(&root, &units, &sections)?;
    let prices = root.section("costs").map(|costs| {
        let [downtime_per_time, reward_per_time, per_outage] =
            ["downtime_per_time", "reward_per_time", "per_outage"]
                .map(|key| costs.number(key).unwrap_or(0.0));
        PlantPrices { downtime_per_time, reward_per_time, per_outage }
    });
    let (name, [time_unit, currency]) =
        (root.label("name"), labels.map(|agreed| agreed.first.map(|(label, _)| label)));
    Ok(Plant(Arc::new(Parts {
        name,
        time_unit,
        currency,
        units,
        groups,
        structure,
        prices,
        document,
        origin,
    })))
}

impl Plant {
    /// The model of one unit, with all that it takes from its file.
    pub fn unit(&self, name: &str) -> Option<Model> {
        self.model_of(self.place_of(name)?).ok()
    }

    pub(crate) fn model_of(&self, unit: usize) -> Result<Model> {
        let (document, root) = (&self.0.document, Section::root(&self.0.document));
        let units = root.section("units").ok_or_else(|| Error::input("a plant has units"))?;
        let base =
            self.0.units[unit].base.and_then(|base| match &root.section("models")?.table.0[base].value {
                Node::Table(table) => Some(table),
                _ => None,
            });
        model_in(&units.named(&units.table.0[unit])?, base, document)
    }
}
