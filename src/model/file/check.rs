//! Holds a tree against the lists of keys: nothing unknown, missing, repeated or out of range.

use super::advice::{key_advice, name_advice};
use super::keys::{
    CALENDAR_TRANSITION, FORMAT_VERSION, Key, Kind, LOG_LOGISTIC_SHAPES, MODEL, Range, STATE, TRANSITION,
    Variant, same_name, variant_named,
};
use super::law_keys::{LAWS, PART, PROCESSES};
use super::mixture::MOST_PARTS;
use super::rules::{check_rules, only_table_for};
use super::section::Section;
use super::tree::{Node, Table};
use crate::error::{InputError, Result};
use crate::model::names::too_long;
use crate::numerics::digits::{exact, grouped, significant};

pub(crate) fn check_version(root: &Section<'_>) -> Result<()> {
    if root.number("format_version").is_some_and(|version| version > FORMAT_VERSION as f64) {
        let problem = format!("this release reads model files up to format {FORMAT_VERSION}");
        return Err(root.error("format_version", problem).help("upgrade wearline").into());
    }
    Ok(())
}

pub(crate) fn is_plant(root: &Table) -> bool {
    matches!(root.get("system"), Some(Node::Text(system)) if same_name(system, "plant"))
}

pub(super) fn check_model(root: &Section<'_>) -> Result<()> {
    check_version(root)?;
    if is_plant(root.table) {
        return Err(root.error("system", "this is a plant, but one unit or one pair is needed here").into());
    } else if root.has("units") && !root.has("system") {
        return Err(root
            .error("units", "only a plant has units")
            .help("write system = \"plant\" at the top of the file")
            .into());
    }
    check_keys(root, MODEL.iter(), None)?;
    check_rules(root)
}

pub(crate) fn check_keys(
    section: &Section<'_>,
    known: impl Iterator<Item = &'static Key> + Clone,
    tag: Option<&str>,
) -> Result<()> {
    for (index, entry) in section.table.0.iter().enumerate() {
        if section.table.0[..index].iter().any(|earlier| earlier.key == entry.key) {
            return Err(section.error_at(entry, "is given twice").help("keep one").into());
        }
        match known.clone().find(|key| key.name == entry.key) {
            Some(key) => check_value(section, key, &entry.value)?,
            None if tag == Some(&entry.key) => {}
            None => {
                let names: Vec<&str> = known.map(|key| key.name).chain(tag).collect();
                return Err(section
                    .error_at(entry, "unknown key")
                    .help(key_advice(&entry.key, &names, section.table))
                    .into());
            }
        }
    }
    Ok(())
}

pub(crate) fn check_value(section: &Section<'_>, key: &'static Key, value: &Node) -> Result<()> {
    let wrong = |wanted: &str| {
        section.error(key.name, format!("found {}, but it must be {wanted}", value.describe()))
    };
    match (key.kind, value) {
        (Kind::Text, Node::Text(_)) => Ok(()),
        (Kind::Label, Node::Text(name)) => {
            too_long(name).map_or(Ok(()), |problem| Err(section.error(key.name, problem).into()))
        }
        (Kind::Text | Kind::Label, _) => Err(wrong("text in quotes").into()),
        (Kind::Flag, Node::Flag(_)) => Ok(()),
        (Kind::Flag, _) => Err(wrong("true or false, without quotes").into()),
        (Kind::States | Kind::Transitions, Node::Table(table)) => {
            let all = section.child(key.name, table);
            table.0.iter().try_for_each(|entry| match (all.named(entry)?, key.kind) {
                (state, Kind::States) => check_keys(&state, STATE.iter(), None),
                (transition, _) => check_transition(&transition),
            })
        }
        (Kind::StateNames | Kind::Targets, Node::Text(_) | Node::List(_))
        | (Kind::Targets, Node::Table(_)) => Ok(()),
        (Kind::StateNames, _) => Err(wrong("the name of a state in quotes, or a list of such names").into()),
        (Kind::Targets, _) => {
            Err(wrong("the name of a state in quotes, a table such as { a = 0.9, b = 0.1 }, or a list")
                .into())
        }
        (Kind::Choice(names), Node::Text(text)) if names.iter().any(|name| same_name(text, name)) => Ok(()),
        (Kind::Choice(names), Node::Text(text)) => {
            // A plant has a reader of its own, which a misspelt name does not reach.
            let names =
                Vec::from_iter(names.iter().copied().chain((key.name == "system").then_some("plant")));
            Err(wrong("a known name").help(name_advice(text, &names)).into())
        }
        (Kind::Choice(names), _) => Err(wrong(&format!("one of {}", names.join(", "))).into()),
        (Kind::Number(range), _) => check_number(section, key.name, range, value),
        (Kind::Numbers(range), Node::List(items)) => {
            items.iter().try_for_each(|item| check_number(section, key.name, range, item))
        }
        (Kind::Numbers(_), _) => Err(wrong("a list of numbers, such as [0, 2.5]").into()),
        (Kind::Table(keys), Node::Table(table)) => {
            check_keys(&section.child(key.name, table), keys.iter(), None)
        }
        (Kind::Law(beside), Node::Table(table)) => {
            let law = section.child(key.name, table);
            check_place(&law, key.name)?;
            check_variant(&law, "law", LAWS, beside)
        }
        (Kind::Parts, Node::List(items)) if items.iter().all(|item| matches!(item, Node::Table(_))) => {
            check_parts(section)
        }
        (Kind::Parts, _) => {
            Err(wrong("a list of laws, such as [{ weight = 1, law = \"exponential\", mean = 5 }]").into())
        }
        (Kind::Wear, Node::Table(table)) => {
            check_variant(&section.child(key.name, table), "process", PROCESSES, &[])
        }
        (Kind::Intervals | Kind::Named, Node::Table(_))
        | (Kind::Correlations | Kind::Names, Node::List(_)) => Ok(()),
        (Kind::Tables(keys), Node::List(items)) => items.iter().try_for_each(|item| match item {
            Node::Table(table) => check_keys(&section.child(key.name, table), keys.iter(), None),
            _ => Err(wrong("a list of tables").into()),
        }),
        (Kind::Correlations | Kind::Names | Kind::Tables(_), _) => Err(wrong("a list").into()),
        (Kind::Table(_) | Kind::Intervals | Kind::Named | Kind::States | Kind::Transitions, _) => {
            Err(wrong("a table").into())
        }
        (Kind::Law(_), _) => Err(wrong("a table, such as { law = \"exponential\", mean = 5 }").into()),
        (Kind::Wear, _) => Err(wrong("a table, such as { process = \"geometric\", ratio = 1.1 }").into()),
    }
}

fn check_parts(mixture: &Section<'_>) -> Result<()> {
    let parts = mixture.parts();
    if parts.len() > MOST_PARTS {
        return Err(mixture
            .error("parts", format!("has {} parts; the limit is {MOST_PARTS}", parts.len()))
            .into());
    }
    parts.iter().try_for_each(|part| {
        if part.text("law").is_some_and(|law| same_name(law, "mixture")) {
            let help = "list its parts beside the others, with their weights multiplied by its own";
            return Err(part.error("law", "a part of a mixture cannot be a mixture").help(help).into());
        }
        check_place(part, "parts")?;
        check_variant(part, "law", LAWS, PART)
    })
}

fn check_transition(transition: &Section<'_>) -> Result<()> {
    if transition.has("every") {
        if let Some(key) = ["law", "wear", "paused_in"].into_iter().find(|key| transition.has(key)) {
            let help = "a transition has either a law or a calendar, and a calendar neither wears nor pauses";
            return Err(transition.error(key, "cannot be used beside `every`").help(help).into());
        }
        return check_keys(transition, CALENDAR_TRANSITION.iter(), None);
    } else if !transition.has("law") {
        // A misspelt key is better reported as that than as a missing one.
        let keys = LAWS.iter().flat_map(|law| law.keys).chain(TRANSITION).chain(CALENDAR_TRANSITION);
        check_keys(transition, keys, Some("law"))?;
        let help = "give the transition a `law` with its parameters, or a calendar with `every`";
        let missing = if transition.has("first") { "every" } else { "law" };
        return Err(transition.error(missing, "is missing").help(help).into());
    }
    check_place(transition, "transitions")?;
    check_variant(transition, "law", LAWS, TRANSITION)
}

/// Refuses a law that belongs to a table other than `table`.
fn check_place(section: &Section<'_>, table: &str) -> Result<()> {
    let Some(law) = section.text("law").and_then(|typed| variant_named(LAWS, typed)) else { return Ok(()) };
    match only_table_for(law) {
        Some(only) if only != table => {
            Err(section.error("law", format!("{} is a law for [{only}] only", law.name)).into())
        }
        _ => Ok(()),
    }
}

fn check_variant(
    section: &Section<'_>,
    tag: &str,
    variants: &'static [Variant],
    beside: &'static [Key],
) -> Result<()> {
    let names = || variants.iter().map(|variant| variant.name).collect::<Vec<_>>();
    let variant = match section.table.get(tag) {
        Some(Node::Text(typed)) => variant_named(variants, typed).ok_or_else(|| {
            section.error(tag, format!("unknown {tag} {typed:?}")).help(name_advice(typed, &names()))
        })?,
        Some(other) => {
            return Err(section
                .error(tag, format!("found {}, but it must be a name in quotes", other.describe()))
                .into());
        }
        None => {
            // A misspelt tag is better reported as that than as a missing one.
            check_keys(section, variants.iter().flat_map(|variant| variant.keys).chain(beside), Some(tag))?;
            return Err(section
                .error(tag, "is missing")
                .help(format!("add {tag} = one of {}", names().join(", ")))
                .into());
        }
    };
    check_keys(section, variant.keys.iter().chain(beside), Some(tag))?;
    check_form(section, variant)
}

fn check_form(section: &Section<'_>, variant: &Variant) -> Result<()> {
    let is_parameter = |name: &&str| variant.keys.iter().any(|key| key.name == *name);
    let given: Vec<&str> =
        section.table.0.iter().map(|entry| entry.key.as_str()).filter(is_parameter).collect();
    let holds_given = |form: &&&[&str]| given.iter().all(|name| form.contains(name));
    let fitting = variant.forms.iter().filter(holds_given).min_by_key(|form| form.len());
    if fitting.is_some_and(|form| form.len() == given.len()) {
        return Ok(());
    }
    let forms: Vec<String> = variant.forms.iter().map(|form| format!("`{}`", form.join("` and `"))).collect();
    let takes = format!("{} takes {}", variant.name, forms.join(", or "));
    let error = match fitting.and_then(|form| form.iter().find(|name| !given.contains(name))) {
        Some(missing) => section.error(missing, "is missing").help(takes),
        None => {
            let problem = format!("`{}` cannot be given together", given.join("` and `"));
            section.error(given.last().unwrap_or(&""), problem).help(format!("remove one: {takes}"))
        }
    };
    Err(error.into())
}

fn check_number(section: &Section<'_>, name: &str, range: Range, value: &Node) -> Result<()> {
    if matches!(value, Node::Number(number) if range.holds(*number)) {
        return Ok(());
    }
    let error =
        section.error(name, format!("found {}, but it must be {}", value.describe(), range.describe()));
    Err(with_likely_help(error, name, range, value).into())
}

/// What a text reads as with commas between thousands, and with a decimal comma.
fn as_numbers(text: &str) -> [Option<f64>; 2] {
    let read = |mark: &str| text.replace(',', mark).parse::<f64>().ok().filter(|number| number.is_finite());
    let whole = text.split('.').next().unwrap_or(text);
    let is_grouped = whole.contains(',')
        && !whole.starts_with('0')
        && whole.split(',').skip(1).all(|group| group.len() == 3);
    [read("").filter(|_| is_grouped), read(".")]
}

fn with_likely_help(error: InputError, name: &str, range: Range, value: &Node) -> InputError {
    match (range, value) {
        (Range::Probability, &Node::Number(percent)) if percent > 1.0 && percent <= 100.0 => {
            error.help(format!("for {percent}%, write {name} = {}", significant(percent / 100.0, 12)))
        }
        (Range::Between(low, high), &Node::Number(shape))
            if (low, high) == LOG_LOGISTIC_SHAPES && shape < low =>
        {
            error.help(
                "a log-logistic law has no mean at a shape of 1 or less, and too long a tail just above it",
            )
        }
        (_, Node::Number(0.0)) if matches!(name, "mean" | "scale" | "median" | "max") => {
            error.help("for a duration that takes no time, leave its table out")
        }
        (_, Node::Text(text)) => match as_numbers(text.trim()) {
            [Some(number), None] | [None, Some(number)] => {
                error.help(format!("write it as a plain number: {name} = {number}"))
            }
            [Some(whole), Some(part)] => error.help(format!(
                "write it as a plain number: {name} = {whole}, or {part} if the comma is a decimal mark"
            )),
            [None, None] => error,
        },
        _ => error,
    }
}

impl Range {
    fn holds(self, value: f64) -> bool {
        value.is_finite()
            && match self {
                Self::Any => true,
                Self::Positive => value >= f64::MIN_POSITIVE,
                Self::NotNegative => value >= 0.0,
                Self::Probability => (0.0..=1.0).contains(&value),
                Self::Between(low, high) => (low..=high).contains(&value),
                Self::Count(most) => value.fract() == 0.0 && (1.0..=most as f64).contains(&value),
            }
    }

    fn describe(self) -> String {
        match self {
            Self::Any => "a finite number".into(),
            Self::Positive => "a positive, finite number".into(),
            Self::NotNegative => "a finite number, zero or more".into(),
            Self::Probability => "a probability between 0 and 1".into(),
            Self::Between(low, high) => {
                format!("a number from {} to {}", exact(low), exact(high))
            }
            Self::Count(most) => {
                format!("a whole number from 1 to {}", grouped(most))
            }
        }
    }
}
