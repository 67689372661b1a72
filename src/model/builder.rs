//! Models put together in code. They pass through the same checks as a model file.

use super::definition::Model;
use super::file::tree::{Document, Node, Table};
use super::state::{State, System};
use crate::error::Result;

/// The probability law of a duration. Its parameters are checked by [`ModelBuilder::build`].
#[derive(Debug, Clone)]
#[must_use]
pub struct Law(pub(super) Table);

fn list(values: &[f64]) -> Node {
    Node::List(values.iter().copied().map(Node::Number).collect())
}

impl Law {
    fn named<const N: usize>(name: &str, parameters: [(&str, f64); N]) -> Self {
        Self(Table::of_kind("law", name, parameters))
    }

    /// A constant hazard: the mean is 1 / `rate`.
    pub fn exponential(rate: f64) -> Self {
        Self::named("exponential", [("rate", rate)])
    }

    /// Survival exp(-(x / `scale`)^`shape`).
    pub fn weibull(shape: f64, scale: f64) -> Self {
        Self::named("weibull", [("shape", shape), ("scale", scale)])
    }

    /// Mean `shape` × `scale`. A whole shape gives an Erlang law.
    pub fn gamma(shape: f64, scale: f64) -> Self {
        Self::named("gamma", [("shape", shape), ("scale", scale)])
    }

    /// The logarithm is normal, with standard deviation `sigma` and mean ln `median`.
    pub fn lognormal(sigma: f64, median: f64) -> Self {
        Self::named("lognormal", [("sigma", sigma), ("median", median)])
    }

    /// The normal law of this `mean` and standard deviation `sd`, cut at 0 and rescaled.
    pub fn normal(mean: f64, sd: f64) -> Self {
        Self::named("normal", [("mean", mean), ("sd", sd)])
    }

    /// Cumulative hazard `shape` (exp(x / `scale`) - 1).
    pub fn gompertz(shape: f64, scale: f64) -> Self {
        Self::named("gompertz", [("shape", shape), ("scale", scale)])
    }

    /// For a Weibull or a tabulated law: a time before which it never ends.
    pub fn with_location(self, location: f64) -> Self {
        Self(self.0.with("location", location))
    }

    /// Equally likely anywhere between `min` and `max`.
    pub fn uniform(min: f64, max: f64) -> Self {
        Self::named("uniform", [("min", min), ("max", max)])
    }

    /// Always `value`.
    pub fn deterministic(value: f64) -> Self {
        Self::named("deterministic", [("value", value)])
    }

    /// The hazard is `rates[i]` from `times[i]` on. The first time is 0.
    pub fn piecewise_hazard(times: &[f64], rates: &[f64]) -> Self {
        Self(Self::named("piecewise-hazard", []).0.with("times", list(times)).with("rates", list(rates)))
    }

    /// Survival 1 / (1 + (x / `scale`)^`shape`). The scale is the median.
    pub fn log_logistic(shape: f64, scale: f64) -> Self {
        Self::named("log-logistic", [("shape", shape), ("scale", scale)])
    }

    /// One of these laws, each with its probability. The probabilities sum to 1.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Law)>) -> Self {
        let parts = parts.into_iter().map(|(weight, law)| law.0.with("weight", weight).into());
        Self(Self::named("mixture", []).0.with("parts", Node::List(parts.collect())))
    }

    /// A smooth law whose cumulative hazard, -ln P(X > x), is `cumulative_hazard[i]` at `times[i]`.
    pub fn tabulated(times: &[f64], cumulative_hazard: &[f64]) -> Self {
        let law = Self::named("tabulated", []).0.with("times", list(times));
        Self(law.with("cumulative_hazard", list(cumulative_hazard)))
    }

    /// For working times only. Shocks come at independent `gap`s, and in cycle n the first gap
    /// shorter than `threshold` × `threshold_ratio`^(n-1) is a failure.
    pub fn delta_shock(gap: Law, threshold: f64, threshold_ratio: f64) -> Self {
        let law =
            Self::named("delta-shock", [("threshold", threshold), ("threshold_ratio", threshold_ratio)]);
        Self(law.0.with("gap", gap.0))
    }

    /// Makes a working, delay or repair time change from cycle to cycle.
    pub fn with_wear(self, wear: Wear) -> Self {
        Self(self.0.with("wear", wear.0))
    }
}

/// How a duration changes with each repair: a factor on the first cycle's duration, or a virtual age.
///
/// A `ratio` (a in the papers) above 1 shrinks the durations, and one below 1 lengthens them.
#[derive(Debug, Clone)]
#[must_use]
pub struct Wear(Table);

impl Wear {
    /// `ratio`^-(n-1).
    pub fn geometric(ratio: f64) -> Self {
        Self(Table::of_kind("process", "geometric", [("ratio", ratio)]))
    }

    /// `ratio`^-K, where K ~ Binomial(n-1, 1 - `no_wear_probability`) is drawn afresh in each cycle.
    pub fn extended_geometric(ratio: f64, no_wear_probability: f64) -> Self {
        let parameters = [("ratio", ratio), ("no_wear_probability", no_wear_probability)];
        Self(Table::of_kind("process", "extended-geometric", parameters))
    }

    /// `ratio`^-(n-1) - (n-1) × `difference` / scale, with the scale of the law.
    pub fn arithmetic_geometric(ratio: f64, difference: f64) -> Self {
        Self(Table::of_kind(
            "process",
            "arithmetic-geometric",
            [("ratio", ratio), ("difference", difference)],
        ))
    }

    /// 1 in the first cycle, then `ratio`^-(2^(n-2)).
    pub fn partial_product(ratio: f64) -> Self {
        Self(Table::of_kind("process", "partial-product", [("ratio", ratio)]))
    }

    /// For working times only. Each repair undoes the share `restoration` of the last period's ageing.
    pub fn kijima_1(restoration: f64) -> Self {
        Self(Table::of_kind("process", "kijima-1", [("restoration", restoration)]))
    }

    /// For working times only. Each repair undoes the share `restoration` of all ageing.
    pub fn kijima_2(restoration: f64) -> Self {
        Self(Table::of_kind("process", "kijima-2", [("restoration", restoration)]))
    }

    /// For working times only. A repair leaves the unit as old as it was.
    pub fn minimal() -> Self {
        Self(Table::of_kind("process", "minimal", []))
    }
}

/// What things cost and earn. Whatever is not set is 0.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Costs(pub(crate) Table);

macro_rules! cost_setters {
    ($($(#[$doc:meta])+ $key:ident,)+) => {$(
        $(#[$doc])+
        pub fn $key(self, value: f64) -> Self {
            Self(self.0.with(stringify!($key), value))
        }
    )+};
}

impl Costs {
    /// No costs and no rewards.
    pub fn new() -> Self {
        Self::default()
    }

    cost_setters! {
        /// Earned per unit of time while the system is available (c_w).
        reward_per_time,
        /// Earned per unit of time by each working unit.
        unit_reward_per_time,
        /// Paid per unit of time while a repair is in progress (c_r).
        repair_per_time,
        /// Paid per unit of time while repair equipment is being replaced (c_f).
        equipment_per_time,
        /// Paid per unit of time while the system is unavailable, for any reason.
        downtime_per_time,
        /// Paid at every failure of a unit.
        per_failure,
        /// Paid for a replacement at a failure (r).
        replacement,
        /// Paid for a replacement at the working age or the interval. It defaults to `replacement`.
        planned_replacement,
        /// Paid per unit of time while the system is being replaced.
        replacement_per_time,
        /// Paid at every test, or at every instant of a diagram's calendars, whatever state the system is in.
        per_inspection,
        /// The continuous discount rate per unit of time.
        discount_rate,
    }
}

/// Periodic tests that find a unit's hidden failures, for [`ModelBuilder::inspection`].
#[derive(Debug, Clone)]
#[must_use]
pub struct Inspection(Table);

impl Inspection {
    /// A test at each multiple of `interval`. By default every failure is hidden, and the next test finds it.
    pub fn every(interval: f64) -> Self {
        Self(Table::default().with("interval", interval))
    }

    /// The time of the first test, if that is not the interval.
    pub fn first(self, time: f64) -> Self {
        Self(self.0.with("first", time))
    }

    /// The share of failures that stay hidden. The others are seen at once.
    pub fn hidden(self, share: f64) -> Self {
        Self(self.0.with("hidden", share))
    }

    /// The probability that one test finds a hidden failure.
    pub fn detection(self, probability: f64) -> Self {
        Self(self.0.with("detection", probability))
    }
}

/// A model in the making, from [`Model::builder`]. A duration that is left out takes no time.
#[derive(Debug, Clone)]
#[must_use]
pub struct ModelBuilder(Table);

impl Model {
    /// Starts a model from the law of its first working period.
    pub fn builder(working: Law) -> ModelBuilder {
        ModelBuilder(Table::default().with("working", working.0))
    }
}

impl ModelBuilder {
    fn with(self, key: &str, value: impl Into<Node>) -> Self {
        Self(self.0.with(key, value))
    }

    /// A label for tables and plots.
    pub fn name(self, name: &str) -> Self {
        self.with("name", name)
    }

    /// The name of the unit of time, for labels.
    pub fn time_unit(self, unit: &str) -> Self {
        self.with("time_unit", unit)
    }

    /// One unit, the default, or two.
    pub fn system(self, system: System) -> Self {
        self.with("system", system.name())
    }

    /// The wait between a failure and its repair, which happens with `probability`.
    pub fn delay(self, law: Law, probability: f64) -> Self {
        self.with("delay", law.0.with("probability", probability))
    }

    /// The repair time.
    pub fn repair(self, law: Law) -> Self {
        self.with("repair", law.0)
    }

    /// Repair equipment that fails at `failure_rate` (α) during a repair, which then waits for its `replacement`.
    pub fn equipment(self, failure_rate: f64, replacement: Law) -> Self {
        self.with(
            "equipment",
            Table::default().with("failure_rate", failure_rate).with("replacement", replacement.0),
        )
    }

    /// Hides the unit's failures until tests find them.
    pub fn inspection(self, inspection: Inspection) -> Self {
        self.with("inspection", inspection.0)
    }

    /// The time that replacing the system takes.
    pub fn replacement(self, law: Law) -> Self {
        self.with("replacement", law.0)
    }

    /// The time that a replacement at a working age or an interval takes, if that differs.
    pub fn planned_replacement(self, law: Law) -> Self {
        self.with("planned_replacement", law.0)
    }

    /// The length of the repairman's vacations, for two units.
    pub fn vacation(self, law: Law) -> Self {
        self.with("vacation", law.0)
    }

    /// Replaces the system at this failure (N), counted on unit 1.
    pub fn replace_at_failure(self, failures: usize) -> Self {
        self.with("policy.failures", failures as f64)
    }

    /// Replaces the unit once it has worked this long (T) in one life.
    pub fn replace_at_working_age(self, working_age: f64) -> Self {
        self.with("policy.working_age", working_age)
    }

    /// Replaces the unit at each multiple of this calendar time, whatever it is doing.
    pub fn replace_at_interval(self, interval: f64) -> Self {
        self.with("policy.interval", interval)
    }

    /// The virtual age of a unit in service. For a working unit it includes the age of [`Self::start`].
    pub fn start_virtual_age(self, virtual_age: f64) -> Self {
        self.with("start.virtual_age", virtual_age)
    }

    /// Starts from a unit in service that is in `cycle` and has worked for `age` in it.
    pub fn start(self, cycle: usize, age: f64) -> Self {
        self.with("start.cycle", cycle as f64).with("start.age", age)
    }

    /// Starts in a delay, a repair or a replacement. The age of [`Self::start`] is then the time spent in it.
    pub fn start_state(self, state: State) -> Self {
        self.with("start.state", state.name())
    }

    /// The time that a unit in service has worked in all its cycles, which a working-age policy needs.
    pub fn start_working_age(self, working_age: f64) -> Self {
        self.with("start.working_age", working_age)
    }

    /// What things cost and earn.
    pub fn costs(self, costs: Costs) -> Self {
        self.with("costs", costs.0)
    }

    /// Checks the model. An error names the key as a model file would have it.
    pub fn build(self) -> Result<Model> {
        Document::without_source(self.0).into_model()
    }
}
