//! Every key of the model file, once, except those of laws and wear. The reader checks against these lists and the schema is made from them.

/// The values that a number may take.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Range {
    Any,
    Positive,
    NotNegative,
    Probability,
    Between(f64, f64),
    /// A whole number from 1 to this.
    Count(usize),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Kind {
    Text,
    /// A text that is shown as a name, and so has a limit on its length.
    Label,
    Flag,
    Choice(&'static [&'static str]),
    Number(Range),
    Numbers(Range),
    Table(&'static [Key]),
    /// A law, with these keys beside its own.
    Law(&'static [Key]),
    Wear,
    /// The laws of a mixture, each with its weight.
    Parts,
    /// A diagram's states, and its transitions, each under a name of the user's own.
    States,
    Transitions,
    /// The name of a state, or a list of such names. The names are checked where they are read.
    StateNames,
    /// A state or a table of probabilities by state, or a list of those.
    Targets,
    /// Tables under names of the user's own. This and the next four are checked where they are read.
    Named,
    Names,
    /// Dotted keys of the model, each with its interval.
    Intervals,
    /// Two dotted keys and a number, any number of times.
    Correlations,
    Tables(&'static [Key]),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) meaning: &'static str,
}

/// A law or a wear process, and the keys that it takes.
#[derive(Debug)]
pub(crate) struct Variant {
    pub(crate) name: &'static str,
    pub(crate) keys: &'static [Key],
    /// The sets of keys that define it.
    pub(crate) forms: &'static [&'static [&'static str]],
}

pub(crate) const fn key(name: &'static str, kind: Kind, meaning: &'static str) -> Key {
    Key { name, kind, meaning }
}

pub(crate) const fn number(name: &'static str, range: Range, meaning: &'static str) -> Key {
    key(name, Kind::Number(range), meaning)
}

pub(crate) const fn price(name: &'static str, meaning: &'static str) -> Key {
    number(name, Range::Between(0.0, 1e100), meaning)
}

/// The newest version of the file format.
pub(crate) const FORMAT_VERSION: usize = 1;
pub(crate) const SYSTEMS: &[&str] = &["single", "cold-standby", "parallel", "diagram"];
pub(crate) const START_STATES: &[&str] = &["working", "delayed", "repair", "replacement"];
pub(crate) const WEIBULL_SHAPES: (f64, f64) = (0.05, 1e4);
pub(crate) const GAMMA_SHAPES: (f64, f64) = (0.01, 1e6);
pub(crate) const SIGMAS: (f64, f64) = (1e-4, 10.0);
/// At 1 there is no mean, and below 1.1 much of the mean lies at times too large to represent.
pub(crate) const LOG_LOGISTIC_SHAPES: (f64, f64) = (1.1, 1e4);
const CYCLE: Range = Range::Count(crate::model::wear::MAX_CYCLES);

const WEAR: Key = key("wear", Kind::Wear, "How the duration changes from cycle to cycle");

const EQUIPMENT: &[Key] = &[
    number("failure_rate", Range::NotNegative, "Equipment failures per unit of repair time"),
    key("replacement", Kind::Law(&[]), "The time to replace the equipment"),
];

const INSPECTION: &[Key] = &[
    number("interval", Range::Positive, "The time between tests"),
    number("first", Range::NotNegative, "The time of the first test (default: the interval)"),
    number("hidden", Range::Probability, "The share of failures that stay hidden until a test (default 1)"),
    number("detection", Range::Probability, "The probability that a test finds a hidden failure (default 1)"),
];

const POLICY: &[Key] = &[
    number("failures", CYCLE, "Replace at this failure"),
    number("working_age", Range::Positive, "Replace when the working time of one life reaches this"),
    number("interval", Range::Positive, "Replace at each multiple of this calendar time"),
];

const START: &[Key] = &[
    key(
        "state",
        Kind::Text,
        "The state at time 0: working (the default), delayed, repair or replacement; in a diagram, any state (default: the first)",
    ),
    number("cycle", CYCLE, "The cycle at time 0: repairs finished so far, plus 1"),
    number(
        "age",
        Range::NotNegative,
        "Time already spent in that state: for a working unit, since its last repair",
    ),
    number(
        "virtual_age",
        Range::NotNegative,
        "The virtual age at time 0, under kijima-1, kijima-2 or minimal. It includes a working unit's age",
    ),
    number("working_age", Range::NotNegative, "Time already worked in all cycles, for a working-age policy"),
];

const COSTS: &[Key] = &[
    price("reward_per_time", "Earned while the system is available"),
    price("unit_reward_per_time", "Earned by each working unit"),
    price("repair_per_time", "Paid while a repair is in progress"),
    price("equipment_per_time", "Paid while repair equipment is being replaced"),
    price("downtime_per_time", "Paid while the system is unavailable"),
    price("per_failure", "Paid at every failure"),
    price("replacement", "Paid for a replacement at a failure"),
    price(
        "planned_replacement",
        "Paid for a replacement at the working age or the interval (default: replacement)",
    ),
    price("replacement_per_time", "Paid while the system is being replaced"),
    price(
        "per_inspection",
        "Paid at every test, or at every instant of a diagram's calendars, whatever the state",
    ),
    price("discount_rate", "The continuous discount rate per unit of time"),
];

pub(crate) const STATE: &[Key] = &[
    key("up", Kind::Flag, "Whether the system is available in this state (default false)"),
    price("cost_per_time", "Paid while the system is in this state"),
    price("reward_per_time", "Earned while the system is in this state"),
    key(
        "replace_instead",
        Kind::Flag,
        "In the policy's last cycle, a move into this state leads to a replacement instead",
    ),
];

const FROM: Key = key("from", Kind::StateNames, "The state, or the states, from which it can fire");
const TO: Key = key(
    "to",
    Kind::Targets,
    "A state, or a table of probabilities by state; or a list with one of those for each of `from`",
);
const CYCLE_CHANGE: Key =
    key("cycle", Kind::Choice(&["next", "first"]), "Whether it begins the next cycle, or cycle 1");
const FAILURE: Key = key("failure", Kind::Flag, "Whether it counts as a failure (default false)");
const COST: Key = price("cost", "Paid at each firing");

/// These stand beside the keys of the transition's law.
pub(crate) const TRANSITION: &[Key] = &[
    FROM,
    TO,
    key("paused_in", Kind::StateNames, "The states in which its clock rests, to go on where it stopped"),
    CYCLE_CHANGE,
    FAILURE,
    COST,
    WEAR,
];

/// The keys of a transition that has a calendar in place of a law.
pub(crate) const CALENDAR_TRANSITION: &[Key] = &[
    FROM,
    TO,
    number("every", Range::Positive, "The time between the instants of its calendar"),
    number("first", Range::NotNegative, "The first instant of its calendar (default: `every`)"),
    CYCLE_CHANGE,
    FAILURE,
    COST,
];

const WORKING: Key = key("working", Kind::Law(&[WEAR]), "The working time");
const REPAIR: Key = key("repair", Kind::Law(&[WEAR]), "The repair time");
const INTERVALS: Key =
    key("intervals", Kind::Intervals, "The 95% interval of any numeric key, as in \"repair.mean\" = [6, 9]");
const CORRELATIONS: Key =
    key("correlations", Kind::Correlations, "Two keys that have intervals, and their correlation");

const RIVAL: &[Key] = &[
    number("weight", Range::Probability, "The probability that this table is the true one"),
    WORKING,
    key("delay", Kind::Law(&[WEAR]), "The wait between a failure and its repair"),
    REPAIR,
    INTERVALS,
    CORRELATIONS,
];

const LOG: &[Key] = &[
    key("time", Kind::Numbers(Range::NotNegative), "Working times"),
    key("observed", Kind::Numbers(Range::NotNegative), "The mean failures of a unit up to each, in the log"),
    key("fitted", Kind::Numbers(Range::NotNegative), "The same as the fit expects them"),
];

const UNCERTAINTY: &[Key] = &[
    INTERVALS,
    CORRELATIONS,
    key("rivals", Kind::Tables(RIVAL), "Other laws and processes that may be true"),
    key("verdict", Kind::Text, "What the fit says of wear"),
    number("cycles", Range::Positive, "The last cycle that the data cover"),
    number("working_time", Range::Positive, "The longest working time of one life that the data cover"),
    key("log", Kind::Table(LOG), "The fit against its log, for the report"),
];

pub(crate) const MODEL: &[Key] = &[
    key("name", Kind::Label, "A label for tables and plots"),
    key("time_unit", Kind::Label, "The name of the unit of time, for labels"),
    key("currency", Kind::Label, "The name of the unit of money, for labels"),
    key("system", Kind::Choice(SYSTEMS), "One unit (the default), two units, or a diagram of states"),
    key("states", Kind::States, "The states of a diagram. A new system is in the first"),
    key(
        "transitions",
        Kind::Transitions,
        "The transitions of a diagram. A tie goes to the one that is listed first",
    ),
    WORKING,
    key(
        "delay",
        Kind::Law(&[
            WEAR,
            number("probability", Range::Probability, "The share of repairs that are delayed (default 1)"),
        ]),
        "The wait between a failure and its repair",
    ),
    REPAIR,
    key("equipment", Kind::Table(EQUIPMENT), "Repair equipment that fails during a repair"),
    key("replacement", Kind::Law(&[]), "The time to replace the system"),
    key(
        "planned_replacement",
        Kind::Law(&[]),
        "The same at a working age or an interval (default: replacement)",
    ),
    key("vacation", Kind::Law(&[]), "The repairman's vacation, for two units"),
    key("inspection", Kind::Table(INSPECTION), "Periodic tests that find the hidden failures of one unit"),
    key("policy", Kind::Table(POLICY), "When the system is replaced"),
    key("start", Kind::Table(START), "A unit already in service"),
    key("costs", Kind::Table(COSTS), "Costs and rewards; each defaults to 0"),
    key("uncertainty", Kind::Table(UNCERTAINTY), "What is not known of the other numbers"),
    number("format_version", Range::Count(FORMAT_VERSION), "The version of the file format (default 1)"),
    key("$schema", Kind::Text, "Where an editor finds the schema"),
];

/// Names of laws and the like match in any letter case, and whatever joins their words.
pub(crate) fn same_name(typed: &str, name: &str) -> bool {
    let letters =
        |text| str::chars(text).filter(|c| !matches!(c, '-' | '_' | ' ')).map(|c| c.to_ascii_lowercase());
    letters(typed).eq(letters(name))
}

pub(crate) fn variant_named(variants: &'static [Variant], typed: &str) -> Option<&'static Variant> {
    variants.iter().find(|variant| same_name(typed, variant.name))
}
