//! The distinct units of a plant, each of which is solved once.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::curve::{Curve, Point};
use super::definition::Plant;
use super::families::{self, age_of, at_age};
use crate::error::Result;
use crate::model::Spec;
use crate::parallel::{Job, in_parallel, spread};
use crate::transient::Method;
use crate::transient::characteristics::shared_pauses::SharedPauses;
use crate::transient::plan::{Plan, check_memory};

pub(super) struct Sources<'a> {
    plant: &'a Plant,
    /// With the first unit that has each. Those of a family stand together.
    pub(super) distinct: Vec<(usize, &'a Spec)>,
    /// For each spec that was given, its place among those.
    pub(super) places: Vec<usize>,
    /// Where each family begins, and the last one ends.
    families: Vec<usize>,
    pauses: Arc<SharedPauses>,
}

impl<'a> Sources<'a> {
    /// Of some of the plant's units, each with the spec to solve for it.
    pub(super) fn new(plant: &'a Plant, specs: impl IntoIterator<Item = (usize, &'a Spec)>) -> Self {
        let mut numbers = HashMap::new();
        let key = |(place, (unit, spec)): (usize, (usize, &'a Spec))| {
            // A spec's debug form has all its numbers in full.
            let (age, count) = (age_of(spec), numbers.len());
            let likeness =
                if age.is_some() { format!("{:?}", at_age(spec, 0.0)) } else { format!("{spec:?}") };
            ((*numbers.entry(likeness).or_insert(count), age.map(f64::to_bits)), place, unit, spec)
        };
        let mut all = Vec::from_iter(specs.into_iter().enumerate().map(key));
        all.sort_by_key(|&(key, ..)| key);
        let mut sources = Self {
            plant,
            distinct: Vec::new(),
            places: vec![0; all.len()],
            families: vec![0],
            pauses: Arc::default(),
        };
        for family in all.chunk_by(|one, other| one.0.0 == other.0.0) {
            for alike in family.chunk_by(|one, other| one.0 == other.0) {
                alike.iter().for_each(|&(_, place, ..)| sources.places[place] = sources.distinct.len());
                sources.distinct.push((alike[0].2, alike[0].3));
            }
            sources.families.push(sources.distinct.len());
        }
        sources
    }

    pub(super) fn specs(&self) -> impl Iterator<Item = &'a Spec> + Clone {
        self.distinct.iter().map(|&(_, spec)| spec)
    }

    pub(super) fn name_of(&self, source: usize) -> String {
        format!("unit {}", self.plant.0.units[self.distinct[source].0].name)
    }

    fn solve_family(
        &self,
        family: usize,
        method: Method,
        plan: &Plan,
        count_tolerance: f64,
    ) -> Result<Vec<Curve>> {
        let first = self.families[family];
        let specs =
            Vec::from_iter(self.distinct[first..self.families[family + 1]].iter().map(|&(_, spec)| spec));
        let plan = Plan { shared_pauses: Some(self.pauses.clone()), ..plan.clone() };
        families::solve(&specs, method, &plan, count_tolerance, |member| self.name_of(first + member))
    }

    /// A curve for each of the distinct units.
    pub(super) fn solve(&self, method: Method, plan: &Plan, count_tolerance: f64) -> Result<Vec<Curve>> {
        check_memory(
            (self.distinct.len() * size_of::<Point>()) as f64 * plan.times.len() as f64,
            "ask for fewer points, or for fewer units that differ",
        )?;
        let (count, local) = (self.families.len() - 1, |families| {
            in_parallel(families, |family| self.solve_family(family, method, plan, count_tolerance))
        });
        // Another process can rebuild only the plant's own units.
        let are_own = self.places.len() == self.plant.0.units.len()
            && self.distinct.iter().all(|&(unit, spec)| std::ptr::eq(spec, &self.plant.0.units[unit].spec));
        let job = || UnitFamilies { plant: self.plant.clone(), method, plan: plan.clone(), count_tolerance };
        let curves = if are_own { spread(job, count, local) } else { local(0..count) }?;
        Ok(curves.into_iter().flatten().collect())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct UnitFamilies {
    plant: Plant,
    method: Method,
    plan: Plan,
    count_tolerance: f64,
}

impl Job for UnitFamilies {
    const NAME: &str = "units";
    type Part = Vec<Curve>;

    fn run(&self, families: Range<usize>) -> Result<Vec<Vec<Curve>>> {
        let sources = Sources::new(&self.plant, self.plant.specs().into_iter().enumerate());
        in_parallel(families, |family| {
            sources.solve_family(family, self.method, &self.plan, self.count_tolerance)
        })
    }
}
