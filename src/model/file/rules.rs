//! Which keys a model needs or cannot have, given its other keys. The reader checks these rules and the
//! schema is made from them.

use super::keys::{Variant, same_name};
use super::section::Section;
use crate::error::Result;

/// A statement about a dotted key. Each but `Not` is false if the key is absent.
pub(super) enum Condition {
    Given(&'static str),
    /// The key holds this name.
    Is(&'static str, &'static str),
    OneOf(&'static str, &'static [&'static str]),
    /// The key holds a number above this.
    Above(&'static str, f64),
    Not(&'static Condition),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    Given,
    Absent,
}

/// If every condition holds, each of the dotted keys must meet the demand.
pub(super) struct Rule {
    /// For `Demand::Given`, these must imply that the keys' table is there.
    pub(super) when: &'static [Condition],
    pub(super) keys: &'static [&'static str],
    pub(super) demand: Demand,
    problem: &'static str,
    help: &'static str,
}

const COLD_STANDBY: Condition = Condition::Is("system", "cold-standby");
const PARALLEL: Condition = Condition::Is("system", "parallel");
pub(super) const DIAGRAM: Condition = Condition::Is("system", "diagram");
const SHOCKS: Condition = Condition::Is("working.law", "delta-shock");
const HAS_FAILED: Condition = Condition::OneOf("start.state", &["delayed", "repair"]);
const REPLACING: Condition = Condition::Is("start.state", "replacement");
const IS_DOWN: Condition = Condition::OneOf("start.state", &["delayed", "repair", "replacement"]);
pub(crate) const VIRTUAL_AGES: &[&str] = &["kijima-1", "kijima-2", "minimal"];
const HAS_VIRTUAL_AGE: Condition = Condition::OneOf("working.wear.process", VIRTUAL_AGES);
const BY_AGE: Condition = Condition::Given("policy.working_age");
const VIRTUAL_AGE_HELP: &str =
    "a unit that has failed before needs its virtual age: the count of failures does not give it";
const EQUIPMENT_HELP: &str = "[equipment] takes `failure_rate` and `replacement`, a law";

/// Refuses the keys that only one unit can have.
const fn two_units(when: &'static [Condition], problem: &'static str) -> Rule {
    Rule {
        when,
        keys: &[
            "equipment",
            "inspection",
            "start",
            "planned_replacement",
            "policy.interval",
            "policy.working_age",
            "costs.equipment_per_time",
            "costs.planned_replacement",
        ],
        demand: Demand::Absent,
        problem,
        help: "remove it, or set system = \"single\"",
    }
}

/// Asks for the working age of a unit that has a working period behind it.
const fn has_worked(when: &'static [Condition]) -> Rule {
    Rule {
        when,
        keys: &["start.working_age"],
        demand: Demand::Given,
        problem: "is needed with policy.working_age",
        help: "add start.working_age: the time worked since new, in all cycles together",
    }
}

const fn not_for_outages(when: &'static [Condition], keys: &'static [&'static str]) -> Rule {
    let (problem, help) =
        ("a virtual age is for [working] only", "use geometric wear, or another that stretches the duration");
    Rule { when, keys, demand: Demand::Absent, problem, help }
}

const fn required(when: &'static [Condition], keys: &'static [&'static str], help: &'static str) -> Rule {
    Rule { when, keys, demand: Demand::Given, problem: "is missing", help }
}

/// The first that is broken is reported.
pub(super) const RULES: &[Rule] = &[
    Rule {
        when: &[Condition::Not(&DIAGRAM)],
        keys: &["states", "transitions"],
        demand: Demand::Absent,
        problem: "is for a diagram",
        help: "write system = \"diagram\" at the top of the file",
    },
    Rule {
        when: &[DIAGRAM],
        keys: &[
            "working",
            "delay",
            "repair",
            "equipment",
            "vacation",
            "planned_replacement",
            "policy.working_age",
            "policy.interval",
            "costs.unit_reward_per_time",
            "costs.repair_per_time",
            "costs.equipment_per_time",
            "costs.planned_replacement",
        ],
        demand: Demand::Absent,
        problem: "cannot be used with system = \"diagram\"",
        help: "a diagram has its durations in [transitions], and their prices there or in [states]",
    },
    Rule {
        when: &[DIAGRAM],
        keys: &["inspection"],
        demand: Demand::Absent,
        problem: "cannot be used with system = \"diagram\"",
        help: "in a diagram, a test is a transition with `every` in place of a law",
    },
    Rule {
        when: &[DIAGRAM],
        keys: &["start.age", "start.virtual_age", "start.working_age"],
        demand: Demand::Absent,
        problem: "cannot be used with system = \"diagram\", whose clocks are all new at time 0",
        help: "remove it; [start] takes a state and a cycle",
    },
    required(
        &[DIAGRAM],
        &["states", "transitions"],
        "a diagram needs a [states] table and a [transitions] table",
    ),
    Rule {
        when: &[Condition::Not(&COLD_STANDBY), Condition::Not(&PARALLEL)],
        keys: &["vacation"],
        demand: Demand::Absent,
        problem: "cannot be used with system = \"single\"",
        help: "remove it, or set system = \"cold-standby\" or \"parallel\"; for one unit, use [delay]",
    },
    two_units(&[COLD_STANDBY], "cannot be used with system = \"cold-standby\""),
    two_units(&[PARALLEL], "cannot be used with system = \"parallel\""),
    required(
        &[Condition::Not(&DIAGRAM)],
        &["working"],
        "a model needs a [working] table; the built-in examples are models to start from",
    ),
    Rule {
        when: &[SHOCKS],
        keys: &["working.wear"],
        demand: Demand::Absent,
        problem: "delta-shock takes no wear table",
        help: "use threshold_ratio",
    },
    required(&[Condition::Given("inspection")], &["inspection.interval"], "give the time between tests"),
    Rule {
        when: &[Condition::Not(&DIAGRAM), Condition::Not(&Condition::Given("inspection"))],
        keys: &["costs.per_inspection"],
        demand: Demand::Absent,
        problem: "cannot be used, because the model has no tests",
        help: "give one unit an [inspection] table with an `interval`",
    },
    required(&[Condition::Given("equipment")], &["equipment.failure_rate"], EQUIPMENT_HELP),
    required(&[Condition::Above("equipment.failure_rate", 0.0)], &["equipment.replacement"], EQUIPMENT_HELP),
    Rule {
        when: &[SHOCKS, Condition::Above("start.age", 0.0), Condition::Not(&IS_DOWN)],
        keys: &["start.age"],
        demand: Demand::Absent,
        problem: "cannot be used with delta-shock, whose future depends on the last shock and not on the age",
        help: "leave it out to start just after a shock",
    },
    Rule {
        when: &[REPLACING, Condition::Not(&DIAGRAM)],
        keys: &["start.cycle", "start.working_age", "start.virtual_age"],
        demand: Demand::Absent,
        problem: "cannot be used with state = \"replacement\", after which the unit is new",
        help: "remove it",
    },
    has_worked(&[Condition::Above("start.cycle", 1.0), BY_AGE]),
    has_worked(&[HAS_FAILED, BY_AGE]),
    not_for_outages(&[Condition::OneOf("delay.wear.process", VIRTUAL_AGES)], &["delay.wear.process"]),
    not_for_outages(&[Condition::OneOf("repair.wear.process", VIRTUAL_AGES)], &["repair.wear.process"]),
    Rule {
        when: &[HAS_VIRTUAL_AGE, Condition::Is("working.law", "deterministic")],
        keys: &["working.wear"],
        demand: Demand::Absent,
        problem: "a virtual age needs a working time with a hazard, which a deterministic one has not",
        help: "use a law with some spread, or geometric wear",
    },
    Rule {
        when: &[Condition::Not(&HAS_VIRTUAL_AGE)],
        keys: &["start.virtual_age"],
        demand: Demand::Absent,
        problem: "needs a working time that wears by kijima-1, kijima-2 or minimal",
        help: "for the time worked in this cycle, use start.age",
    },
    required(
        &[HAS_VIRTUAL_AGE, Condition::Above("start.cycle", 1.0)],
        &["start.virtual_age"],
        VIRTUAL_AGE_HELP,
    ),
    required(&[HAS_VIRTUAL_AGE, HAS_FAILED], &["start.virtual_age"], VIRTUAL_AGE_HELP),
];

/// The one table that may have this law, or `None` if any may.
pub(super) fn only_table_for(law: &Variant) -> Option<&'static str> {
    (law.name == "delta-shock").then_some("working")
}

impl Condition {
    fn holds(&self, root: &Section<'_>) -> bool {
        match *self {
            Self::Given(path) => root.holder_of(path).is_some_and(|(table, key)| table.has(key)),
            Self::Is(path, name) => root
                .holder_of(path)
                .and_then(|(table, key)| table.text(key))
                .is_some_and(|typed| same_name(typed, name)),
            Self::OneOf(path, names) => names.iter().any(|name| Self::Is(path, name).holds(root)),
            Self::Above(path, bound) => root
                .holder_of(path)
                .and_then(|(table, key)| table.number(key))
                .is_some_and(|value| value > bound),
            Self::Not(opposite) => !opposite.holds(root),
        }
    }
}

pub(super) fn check_rules(root: &Section<'_>) -> Result<()> {
    for rule in RULES.iter().filter(|rule| rule.when.iter().all(|condition| condition.holds(root))) {
        for (table, key) in rule.keys.iter().filter_map(|path| root.holder_of(path)) {
            if table.has(key) != (rule.demand == Demand::Given) {
                return Err(table.error(key, rule.problem).help(rule.help).into());
            }
        }
    }
    Ok(())
}
