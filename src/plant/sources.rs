//! The distinct units of a plant, each of which is solved once.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::curve::{Curve, UnitAtTime};
use super::definition::Plant;
use super::edges::instants;
use super::families::{self, age_of, at_age};
use super::table::{Table, UnitSource};
use crate::error::Result;
use crate::model::Spec;
use crate::numerics::chebyshev::POINTS;
use crate::numerics::order::Order;
use crate::parallel::{Job, in_parallel, spread};
use crate::transient::Method;
use crate::transient::characteristics::stages::shared_pauses::SharedPauses;
use crate::transient::plan::{Plan, check_memory};

/// A table pays if the plant has this many instants more than three times the unit's own.
const FEWEST_INSTANTS: usize = 16;
/// Of one table, and of all together: about 300 MB.
const MOST_SPANS: (usize, usize) = (20_000, 200_000);
/// These many are allowed however large the plant.
const FEWEST_SPANS: usize = 40;
/// The bytes for each time in the result: of a unit's seven curves, and of the plant's own with a method's work on one unit.
const BYTES_PER_TIME: (usize, usize) = (7 * size_of::<f64>(), 1000);
const FEWER_UNITS: &str = "ask for fewer points, or for fewer units that differ";

/// A table for some units, and `None` for the others.
pub(super) type Tables = Vec<Option<Arc<Table>>>;

/// How the units are to be solved.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Request {
    pub(super) method: Method,
    pub(super) plan: Plan,
    /// For the counts of units that are interpolated by age, relative to their size.
    pub(super) count_tolerance: f64,
}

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
            // A spec's debug form has all its numbers in full, and a fingerprint of any table of hazards.
            let (age, count) = (age_of(spec), numbers.len());
            let likeness =
                if age.is_some() { format!("{:?}", at_age(spec, 1.0)) } else { format!("{spec:?}") };
            ((*numbers.entry(likeness).or_insert(count), age.map(f64::to_bits)), place, unit, spec)
        };
        let mut all = Vec::from_iter(specs.into_iter().enumerate().map(key));
        all.order_by_key(|&(key, ..)| key);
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

    fn members(&self, family: usize) -> Range<usize> {
        self.families[family]..self.families[family + 1]
    }

    fn specs_of(&self, family: usize) -> Vec<&'a Spec> {
        self.distinct[self.members(family)].iter().map(|&(_, spec)| spec).collect()
    }

    fn solve_family(&self, family: usize, request: &Request, plan: &Plan) -> Result<Vec<Curve>> {
        let plan = Plan { shared_pauses: Some(self.pauses.clone()), ..plan.clone() };
        families::solve(&self.specs_of(family), request.method, &plan, request.count_tolerance, |member| {
            self.name_of(self.families[family] + member)
        })
    }

    /// Of each of the `families`, a curve for each member.
    fn curves(&self, families: &[usize], request: &Request) -> Result<Vec<Vec<Curve>>> {
        in_parallel(0..families.len(), |place| self.solve_family(families[place], request, &request.plan))
    }

    /// The same, as tables.
    fn tables(&self, families: &[usize], request: &Request) -> Result<Vec<Vec<Table>>> {
        let most = (MOST_SPANS.1 / self.distinct.len().max(1)).clamp(FEWEST_SPANS, MOST_SPANS.0);
        in_parallel(0..families.len(), |place| {
            let solve = |plan: &Plan| self.solve_family(families[place], request, plan);
            Table::of(&self.specs_of(families[place]), &request.plan, most, solve)
        })
    }

    /// Does `work` for these `families`, by the executor if there is one.
    fn spread<J: Job>(
        &self,
        families: &[usize],
        request: &Request,
        job: fn(Share) -> J,
        work: impl Fn(&[usize]) -> Result<Vec<J::Part>>,
    ) -> Result<Vec<J::Part>> {
        // Another process can rebuild only the plant's own units.
        let are_own = self.places.len() == self.plant.0.units.len()
            && self.distinct.iter().all(|&(unit, spec)| std::ptr::eq(spec, &self.plant.0.units[unit].spec));
        if families.is_empty() || !are_own {
            return work(families);
        }
        let share =
            || job(Share { plant: self.plant.clone(), families: families.into(), request: request.clone() });
        spread(share, families.len(), |parts| work(&families[parts]))
    }

    /// Refuses a solution at so many `times` if all that it holds at once would not fit in memory.
    ///
    /// The curves of the distinct units are held throughout. Beside them there is first a copy, or the nodes that they
    /// are interpolated from, and later the result, which has the curves of every unit.
    pub(super) fn check_size(&self, times: usize) -> Result<()> {
        let (curves, result) =
            (self.distinct.len() * size_of::<UnitAtTime>(), self.places.len() * BYTES_PER_TIME.0);
        check_memory((curves + curves.max(result) + BYTES_PER_TIME.1) as f64 * times as f64, FEWER_UNITS)
    }

    /// A refusal that a unit's keys show should not wait for the units before it.
    pub(super) fn check_method(&self, method: Method, plan: &Plan) -> Result<()> {
        let refused = self
            .specs()
            .position(|spec| !method.obstacles(spec).is_empty())
            .filter(|_| method != Method::Auto);
        refused.map_or(Ok(()), |source| {
            method
                .run(self.distinct[source].1, plan)
                .map(drop)
                .map_err(|error| error.within(&self.name_of(source)))
        })
    }

    /// For each distinct unit, a table if it has one: of the families that `is_wanted` holds for.
    fn tabulate(&self, request: &Request, is_wanted: impl Fn(usize) -> bool) -> Result<Tables> {
        let wanted = Vec::from_iter((0..self.families.len() - 1).filter(|&family| is_wanted(family)));
        let members = || wanted.iter().flat_map(|&family| self.members(family));
        let points = (FEWEST_SPANS * POINTS + request.plan.times.len()) as f64;
        check_memory((members().count() * size_of::<UnitAtTime>()) as f64 * points, FEWER_UNITS)?;
        let made = self.spread(&wanted, request, UnitTables, |families| self.tables(families, request))?;
        let mut tables = vec![None; self.distinct.len()];
        members()
            .zip(made.into_iter().flatten())
            .for_each(|(source, table)| tables[source] = Some(Arc::new(table)));
        Ok(tables)
    }

    /// For each of the plant's units, its table if it is among these.
    pub(super) fn tables_by_unit(&self, request: &Request) -> Result<Tables> {
        let mut by_unit = vec![None; self.plant.0.units.len()];
        for (&(unit, _), table) in self.distinct.iter().zip(self.tabulate(request, |_| true)?) {
            by_unit[unit] = table;
        }
        Ok(by_unit)
    }

    /// For each distinct unit, a table if the plant has far more instants than it, or if one is `known` by unit.
    pub(super) fn tables_that_pay(&self, request: &Request, known: &[Option<Arc<Table>>]) -> Result<Tables> {
        let (horizon, known) =
            (request.plan.horizon(), |source: usize| known.get(self.distinct[source].0)?.clone());
        let all = instants(self.specs(), horizon).len();
        let is_known = |family: usize| self.members(family).all(|source| known(source).is_some());
        let pays = |family: usize| {
            all >= FEWEST_INSTANTS
                && all >= FEWEST_INSTANTS + 3 * instants(self.specs_of(family).into_iter(), horizon).len()
        };
        let mut tables = self.tabulate(request, |family| !is_known(family) && pays(family))?;
        for source in (0..self.families.len() - 1)
            .filter(|&family| is_known(family))
            .flat_map(|family| self.members(family))
        {
            tables[source] = known(source);
        }
        Ok(tables)
    }

    /// Each of the distinct units: its table if it has one, or else its curve.
    pub(super) fn read<'t>(
        &self,
        request: &Request,
        tables: &'t [Option<Arc<Table>>],
    ) -> Result<Vec<UnitSource<'t>>> {
        let table = |source: usize| tables.get(source)?.as_deref();
        let count = (0..self.distinct.len()).filter(|&source| table(source).is_none()).count();
        check_memory(
            (count * size_of::<UnitAtTime>()) as f64 * request.plan.times.len() as f64,
            FEWER_UNITS,
        )?;
        let wanted = Vec::from_iter(
            (0..self.families.len() - 1).filter(|&family| table(self.families[family]).is_none()),
        );
        let solved =
            self.spread(&wanted, request, UnitFamilies, |families| self.curves(families, request))?;
        let mut solved = solved.into_iter().flatten().map(UnitSource::Solved);
        Ok((0..self.distinct.len())
            .filter_map(|source| table(source).map(UnitSource::Tabled).or_else(|| solved.next()))
            .collect())
    }
}

/// Some families of a plant, for another process to solve.
#[derive(Serialize, Deserialize)]
struct Share {
    plant: Plant,
    families: Vec<usize>,
    request: Request,
}

impl Share {
    fn sources(&self) -> Sources<'_> {
        Sources::new(&self.plant, self.plant.specs().into_iter().enumerate())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct UnitFamilies(Share);

impl Job for UnitFamilies {
    const NAME: &str = "units";
    type Part = Vec<Curve>;

    fn run(&self, parts: Range<usize>) -> Result<Vec<Vec<Curve>>> {
        self.0.sources().curves(&self.0.families[parts], &self.0.request)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct UnitTables(Share);

impl Job for UnitTables {
    const NAME: &str = "tables of units";
    type Part = Vec<Table>;

    fn run(&self, parts: Range<usize>) -> Result<Vec<Vec<Table>>> {
        self.0.sources().tables(&self.0.families[parts], &self.0.request)
    }
}
