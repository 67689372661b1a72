//! A plant as a user holds it.

use std::path::PathBuf;
use std::sync::Arc;

use super::structure::{Chance, Group, Structure};
use crate::model::Spec;
use crate::model::file::tree::{Document, plain_key};

/// Independent units in groups that need all, one or k of their members. Every value of this type is valid.
///
/// Each unit has its own crew, and runs, ages and is repaired whether or not the plant is up.
///
/// ```
/// use wearline::{Law, Model, Plant};
///
/// let pump = Model::builder(Law::exponential(0.1)).repair(Law::exponential(1.0)).build()?;
/// let plant = Plant::builder().copies("pump", &pump, 3).at_least("pumps", 2, ["pump"]).build()?;
/// assert!((plant.limit()?.availability() - 1300.0 / 1331.0).abs() < 1e-12);
/// # Ok::<(), wearline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Plant(pub(crate) Arc<Parts>);

#[derive(Debug)]
pub(crate) struct Parts {
    pub(super) name: Option<String>,
    pub(super) time_unit: Option<String>,
    pub(super) currency: Option<String>,
    pub(crate) units: Vec<Unit>,
    pub(crate) groups: Vec<Group>,
    pub(super) structure: Structure,
    pub(crate) prices: Option<PlantPrices>,
    /// The keys as the user gave them, with each unit's file taken in as one of the `models`.
    pub(super) document: Document,
    pub(super) origin: Origin,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    /// Where the names of units' files start from. Without it, no file is read.
    pub(super) folder: Option<PathBuf>,
    pub(super) files: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
pub(crate) struct Unit {
    pub(crate) name: String,
    pub(crate) count: usize,
    pub(crate) spec: Spec,
    /// Its place among the `models`, if it is built on one.
    pub(super) base: Option<usize>,
    /// Whether it has an `[uncertainty]`, or its base has.
    pub(crate) may_have_doubt: bool,
}

/// The plant's own `[costs]`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct PlantPrices {
    pub(super) downtime_per_time: f64,
    pub(crate) reward_per_time: f64,
    pub(super) per_outage: f64,
}

impl PlantPrices {
    pub(super) fn of(&self, uptime: f64, downtime: f64, outages: f64) -> f64 {
        self.downtime_per_time * downtime - self.reward_per_time * uptime + product(self.per_outage, outages)
    }
}

/// In which 0 times infinity is 0: outages that come infinitely fast count for nothing where they do not matter.
pub(super) fn product(weight: f64, rate: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight * rate }
}

/// Plants are equal when they have the same keys and values.
impl PartialEq for Plant {
    fn eq(&self, other: &Self) -> bool {
        self.0.document.root == other.0.document.root
    }
}

impl Plant {
    /// The label for tables and plots.
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The name of the unit of time, which the plant or any of its units gives.
    pub fn time_unit(&self) -> Option<&str> {
        self.0.time_unit.as_deref()
    }

    /// The same of the unit of money.
    pub fn currency(&self) -> Option<&str> {
        self.0.currency.as_deref()
    }

    /// The name of each unit, with its number of copies.
    pub fn units(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.units.iter().map(|unit| (unit.name.as_str(), unit.count))
    }

    /// The files that its units were read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.origin.files
    }

    /// Whether any unit has tests.
    pub(crate) fn is_tested(&self) -> bool {
        self.0.units.iter().any(|unit| unit.spec.is_tested())
    }

    pub(super) fn place_of(&self, name: &str) -> Option<usize> {
        let wanted = plain_key(name);
        self.0.units.iter().position(|unit| plain_key(&unit.name) == wanted)
    }

    pub(super) fn specs(&self) -> Vec<&Spec> {
        self.0.units.iter().map(|unit| &unit.spec).collect()
    }

    pub(crate) fn has_costs(&self) -> bool {
        self.0.prices.is_some() || self.0.units.iter().any(|unit| unit.spec.prices.is_some())
    }

    /// Whether it is down as soon as any one unit is.
    pub(crate) fn is_series(&self) -> bool {
        let mut evaluation = self.0.structure.evaluation();
        evaluation.chance(|_| Chance::UP);
        evaluation
            .importances()
            .iter()
            .zip(&self.0.units)
            .all(|(importance, unit)| importance + 0.5 > unit.count as f64)
    }

    /// Among many units with spares, the number that are down varies little. So the plant goes from up to down much faster than a unit wears.
    pub(super) fn turns_sharply(&self) -> bool {
        self.0.units.iter().map(|unit| unit.count).sum::<usize>() >= 100 && !self.is_series()
    }
}

/// A short list of names for a message: "a, b and 7 more".
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 4;
    match Vec::from_iter(names).as_slice() {
        [] => String::new(),
        [only] => (*only).into(),
        all if all.len() > SHOWN => {
            format!("{} and {} more", all[..SHOWN - 1].join(", "), all.len() + 1 - SHOWN)
        }
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
