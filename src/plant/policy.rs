//! The best policy for every unit of a plant, chosen together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::definition::{Plant, Unit};
use super::joint_search::Search;
use super::unit_searches::Chosen;
use crate::context::option;
use crate::error::{Error, InputError, Quantity, Result};
use crate::model::{MAX_CYCLES, Policy, Spec, Start};
use crate::numerics::digits::significant;
use crate::policy::choices::{Rates, ShadowPrices};
use crate::policy::key_curve::KeyCurve;
use crate::policy::key_range::KeyValues;
use crate::policy::keys::{self, Found};
use crate::policy::{PolicyOptions, PolicyOutcome, PolicyUncertainty};
use crate::serial::{Consistent, by_name, checked};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::{Sampling, check_count};

/// The cost against the failure count is given for this many units.
const MOST_CURVES: usize = 6;
/// The uncertainty of the best policy is worked out for this many kinds of unit.
const MOST_UNCERTAIN_KINDS: usize = 8;

/// The best policies of a plant's units, from [`Plant::policy`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlantPolicy(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "super::heading")]
    plant: Plant,
    outcome: PolicyOutcome,
    optimum: JointOptimum,
    notes: Vec<String>,
    causes: Vec<Cause>,
    #[serde(with = "by_name")]
    curves: Vec<(String, Vec<(usize, f64)>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curve: Option<KeyCurve>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        self.optimum.units.len() == self.plant.0.units.len()
            && self.curve.as_ref().is_none_or(|curve| curve.is_consistent(self.optimum.at()))
    }
}

/// One policy for each unit, with the least cost rate together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointOptimum {
    /// The long-run cost less reward of the plant and its units, per unit of time.
    pub cost_rate: f64,
    /// The plant's long-run availability.
    pub availability: f64,
    /// The same, as the share of time down.
    pub unavailability: f64,
    /// Whether no other combination of the policies that were tried is cheaper, and no unit's search ended too soon.
    /// If not, no change of one unit alone to another policy that was tried is cheaper. A search over keys proves nothing.
    pub proven: bool,
    /// Each unit with its name, in the order of the plant.
    #[serde(with = "by_name")]
    pub units: Vec<(String, UnitPolicy)>,
    #[serde(default, skip_serializing_if = "KeyValues::is_empty")]
    at: KeyValues,
}

impl JointOptimum {
    /// The best value of each key of [`PolicyOptions::vary`], in order. Empty in any other search.
    pub fn at(&self) -> &[f64] {
        self.at.as_slice()
    }
}

/// When to replace a unit, and each of its copies. With nothing set, that is never.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnitPolicy {
    /// At this failure.
    pub failures: Option<usize>,
    /// Or at this working age.
    pub working_age: Option<f64>,
    /// And at each multiple of this time.
    pub interval: Option<f64>,
    /// The own cost rate of one copy.
    pub cost_rate: f64,
    /// Its long-run availability.
    pub availability: f64,
    /// What its `[uncertainty]` leaves open, with its downtime at what that costs the plant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<PolicyUncertainty>,
}

impl UnitPolicy {
    fn of(own: &Rates, uncertainty: Option<PolicyUncertainty>) -> Self {
        let Policy { failures, working_age, interval } = own.policy;
        Self { failures, working_age, interval, cost_rate: own.cost, availability: own.up, uncertainty }
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy { failures: self.failures, working_age: self.working_age, interval: self.interval }
    }

    /// Whether its uncertainty is only about what a failure count adds to a working age that was kept.
    pub(crate) fn doubts_only_the_count(&self) -> bool {
        self.working_age.is_some()
            && self.uncertainty.as_ref().is_some_and(|doubt| doubt.working_age.is_none())
    }
}

impl Plant {
    /// Chooses every unit's failure count together, as a spare can be kept longer than a lone unit.
    ///
    /// A unit keeps its `policy.working_age` unless [`PolicyOptions::age`] searches that too. A unit with no costs, no price
    /// for a replacement, or an interval keeps its whole policy.
    ///
    /// With [`PolicyOptions::vary`] every unit keeps its policy, and it finds the best values of any one or two keys.
    pub fn policy(&self, options: &PolicyOptions) -> Result<PlantPolicy> {
        if options.ranges.is_empty() { self.policy_with(options, true) } else { self.policy_by_keys(options) }
    }

    fn policy_by_keys(&self, options: &PolicyOptions) -> Result<PlantPolicy> {
        options.check_ranges()?;
        if options.sampling.is_asked || options.sampling.seed != Sampling::default().seed {
            let reason =
                format!("a plant's long run takes neither {} nor {}", option("paths"), option("seed"));
            return Err(Error::not_applicable(option("vary"), reason));
        }
        let Found { lines, outcome, notes } = keys::search(self, &options.ranges)?;
        let best = &lines[0].best;
        let at_best = self.with_values(best.at.keyed(&options.ranges))?;
        let (kinds, places) = at_best.for_each_kind(|spec| spec.rates(Sampling::default()))?;
        let unit = |(unit, place): (&Unit, usize)| (unit.name.clone(), UnitPolicy::of(&kinds[place].0, None));
        let optimum = JointOptimum {
            cost_rate: best.costing.cost_rate,
            availability: best.costing.availability,
            unavailability: best.costing.unavailability,
            proven: false,
            units: at_best.0.units.iter().zip(places).map(unit).collect(),
            at: best.at,
        };
        let (causes, notes) = notes.into_iter().unzip();
        let curve = Some(KeyCurve::of(&lines, &options.ranges, 0));
        Ok(PlantPolicy(Fields {
            plant: self.clone(),
            outcome,
            optimum,
            notes,
            causes,
            curves: Vec::new(),
            curve,
        }))
    }

    /// The units that rule out a joint policy, as the plant's costs then depend on when they stop together.
    pub(super) fn sharing_a_costed_calendar(&self) -> Option<String> {
        self.0.prices.and(self.several(|unit| self.0.units[unit].spec.has_calendar()))
    }

    fn check_policy(&self, options: &PolicyOptions) -> Result<()> {
        options.max_failures.map_or(Ok(()), |count| {
            check_count(count, 1..=if options.age { 512 } else { MAX_CYCLES }, Quantity::Cycles, "failures")
        })?;
        if self.0.units.iter().all(|unit| unit.spec.prices.is_none()) {
            let help = "give the units a [costs] table, with at least the price of a `replacement`";
            return Err(InputError::new("no unit has any, so there is nothing to minimise")
                .for_key("costs")
                .help(help)
                .into());
        }
        match self.sharing_a_costed_calendar() {
            _ if options.published => {
                Err(Error::not_applicable(option("published"), "the papers have no plants"))
            }
            _ if options.interval => Err(Error::not_applicable(
                "the search for an interval",
                format!(
                    "this is a plant; search a unit's policy.interval with {}, or sweep over it",
                    option("vary")
                ),
            )),
            Some(names) => Err(Error::not_applicable(
                "the joint policy",
                format!(
                    "{names} share a calendar, so what one's downtime costs the plant depends on the others; search one or two keys, such as an interval, with {}",
                    option("vary")
                ),
            )),
            _ => Ok(()),
        }
    }

    /// The joint policy. Without `is_table`, the curves and the uncertainty are left out, which is quicker.
    pub(crate) fn policy_with(&self, options: &PolicyOptions, is_table: bool) -> Result<PlantPolicy> {
        self.check_policy(options)?;
        let (units, mut search) = (&self.0.units, Search::new(self));
        let mut found = self.choose_policies(options, &mut search)?;
        let (mut remarks, chosen) = (std::mem::take(&mut found.remarks), &found.rates);
        let cost = search.cost(chosen);
        if !cost.rate.is_finite() {
            let mut unpriced = self.by_unit(|unit| &remarks[unit]).into_iter();
            if let Some((_, reason)) = unpriced.find(|(cause, _)| *cause == Cause::FreeReplacement) {
                return Err(Error::not_applicable("the joint policy", reason));
            }
            return Err(Error::not_applicable(
                "the joint policy",
                "a unit whose policy is kept fails ever faster, or costs ever more; give it a policy",
            ));
        } else if self.0.prices.is_some() {
            self.check_out_of_step(
                |unit| Spec { policy: chosen[unit].policy, ..units[unit].spec.clone() },
                |_| false,
            )?;
        }
        let uncertainties = if is_table {
            self.uncertainties(&found.shadow_prices, options, &mut remarks)?
        } else {
            vec![None; units.len()]
        };
        let mut notes = self.by_unit(|unit| &remarks[unit]);
        if self.several(|unit| units[unit].spec.has_calendar()).is_some() {
            notes.push((
                Cause::FigureMissing,
                "the availability here leaves out that units share a calendar; `limit` gives it".into(),
            ));
        }
        let is_unpriced = (0..units.len()).any(|unit| {
            found.choices(unit).len() == 1
                && remarks[unit].iter().any(|(cause, _)| *cause == Cause::FreeReplacement)
        });
        let outcome = match () {
            _ if is_unpriced => PolicyOutcome::CostMissing,
            _ if found.is_limited => PolicyOutcome::SearchLimit,
            _ if chosen.iter().all(|own| own.policy == Policy::default()) => PolicyOutcome::NeverPays,
            _ => PolicyOutcome::Optimum,
        };
        let curves = (0..units.len())
            .filter(|&unit| is_table && found.choices(unit).len() > 1)
            .take(MOST_CURVES)
            .map(|unit| (units[unit].name.clone(), cost_by_count(&found, unit, &mut search)))
            .collect();
        let unit = |((unit, own), uncertainty): ((&Unit, &Rates), _)| {
            (unit.name.clone(), UnitPolicy::of(own, uncertainty))
        };
        let units = units.iter().zip(chosen).zip(uncertainties).map(unit).collect();
        let (causes, notes) = notes.into_iter().unzip();
        let optimum = JointOptimum {
            cost_rate: cost.rate,
            availability: cost.availability,
            unavailability: cost.unavailability,
            proven: found.is_proven,
            units,
            at: KeyValues::default(),
        };
        Ok(PlantPolicy(Fields { plant: self.clone(), outcome, optimum, notes, causes, curves, curve: None }))
    }

    /// How uncertain each unit's best policy is, from the unit's own search with its shadow price of downtime added.
    fn uncertainties(
        &self,
        prices: &[ShadowPrices],
        options: &PolicyOptions,
        remarks: &mut [Vec<Remark>],
    ) -> Result<Vec<Option<PolicyUncertainty>>> {
        let (mut known, mut uncertainties) =
            (Vec::<(String, Option<PolicyUncertainty>, Vec<Remark>)>::new(), vec![None; prices.len()]);
        for (index, unit) in self
            .0
            .units
            .iter()
            .enumerate()
            .filter(|(_, unit)| unit.may_have_doubt && unit.spec.policy.interval.is_none())
        {
            let model = self.model_of(index)?;
            let Some(own) = unit.spec.prices.filter(|_| model.has_doubt()) else { continue };
            let new = Spec { start: Start::NEW, ..unit.spec.clone() };
            let price = prices[index].downtime_per_time;
            let likeness = format!("{:?} {} {new:?}", unit.base.ok_or(index), significant(price, 2));
            if known.len() < MOST_UNCERTAIN_KINDS && known.iter().all(|(other, ..)| *other != likeness) {
                let dearer =
                    (price > 0.0).then_some(("costs.downtime_per_time", own.downtime_per_time + price));
                let table = model
                    .with_values(dearer)?
                    .policy(&options.clone().age(options.age && unit.spec.is_plain_unit()))?;
                let said = table.causes().iter().copied().zip(table.notes().iter().cloned());
                known.push((
                    likeness.clone(),
                    table.uncertainty().cloned(),
                    said.filter(|(cause, _)| matches!(cause, Cause::Extrapolates | Cause::DrawsMissing))
                        .collect(),
                ));
            }
            match known.iter().find(|(other, ..)| *other == likeness) {
                Some((_, uncertainty, said)) => {
                    uncertainties[index].clone_from(uncertainty);
                    remarks[index].extend_from_slice(said);
                }
                None => remarks[index].push((Cause::FigureMissing, format!("the doubt was not carried through, as that is done for only {MOST_UNCERTAIN_KINDS} kinds of unit"))),
            }
        }
        Ok(uncertainties)
    }
}

/// The plant's cost rate at each failure count of one unit, at the best age that was tried with it.
fn cost_by_count(chosen: &Chosen, unit: usize, search: &mut Search<'_>) -> Vec<(usize, f64)> {
    let (mut rates, mut curve) = (chosen.rates.clone(), BTreeMap::new());
    let shown = rates[unit].policy.failures.map_or(30, |best| (2 * best).max(best + 8));
    for &choice in chosen.choices(unit) {
        if let Some(count) = choice.policy.failures.filter(|&count| count <= shown) {
            rates[unit] = choice;
            let least = curve.entry(count).or_insert(f64::INFINITY);
            *least = search.cost(&rates).rate.min(*least);
        }
    }
    curve.into_iter().collect()
}

impl PlantPolicy {
    /// The plant that was costed.
    pub fn plant(&self) -> &Plant {
        &self.0.plant
    }

    /// `NeverPays` if that holds for every unit, and `CostMissing` or `SearchLimit` if it holds for any.
    pub fn outcome(&self) -> PolicyOutcome {
        self.0.outcome
    }

    /// The best policies.
    pub fn optimum(&self) -> &JointOptimum {
        &self.0.optimum
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What each of the notes is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }

    /// If keys were varied: their curves, their cheapest values, and how the search ended.
    pub(crate) fn key_search(&self) -> Option<(&KeyCurve, &[f64], PolicyOutcome)> {
        Some((self.0.curve.as_ref()?, self.optimum().at(), self.outcome()))
    }

    /// For the first few units, the plant's cost rate at each failure count with the others at their best.
    #[cfg(feature = "plot")]
    pub(crate) fn curves(&self) -> &[(String, Vec<(usize, f64)>)] {
        &self.0.curves
    }
}
