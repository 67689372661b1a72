//! Help for an unknown key or name. People follow a suggestion, and a wrong one gives a valid but wrong model,
//! so only a typing slip or a true synonym gets one.

use super::keys::{Kind, MODEL, same_name};
use super::tree::{Node, Table};

/// One of our words, and what textbooks and other programs call the same thing.
type Synonyms = (&'static str, &'static [&'static str]);

/// These hold wherever our word is a choice.
const SYNONYMS: &[Synonyms] = &[
    ("mean", &["mtbf", "mttf", "mttr", "average"]),
    ("sd", &["std", "stdev", "stddev", "standard_deviation"]),
    ("law", &["distribution", "dist", "type"]),
    ("exponential", &["exp"]),
    ("gamma", &["erlang"]),
    ("normal", &["gaussian"]),
    ("deterministic", &["constant", "fixed"]),
];

/// These hold for one law. Symbols on which sources disagree are left out:
/// - the exponential's μ is a repair rate or a mean;
/// - Weibull's α is the scale or the shape, its λ the scale or a rate, and its σ is 1 / shape;
/// - gamma's α is the shape or the scale, and its β a rate, the scale or the shape.
const SYNONYMS_BY_LAW: &[(&str, &[Synonyms])] = &[
    ("exponential", &[("rate", &["lambda"]), ("mean", &["scale"])]),
    (
        "weibull",
        &[
            ("shape", &["beta", "k"]),
            ("scale", &["eta", "theta"]),
            ("location", &["loc", "threshold", "gamma"]),
        ],
    ),
    ("gamma", &[("shape", &["k"]), ("scale", &["theta"])]),
    ("lognormal", &[("sigma", &["sdlog"]), ("mu", &["meanlog"])]),
    ("normal", &[("mean", &["mu"]), ("sd", &["sigma"])]),
    ("uniform", &[("min", &["minimum", "low", "lower"]), ("max", &["maximum", "high", "upper"])]),
    ("deterministic", &[("value", &["mean"])]),
];

/// For the key `typed` in `table`, which takes the keys `known`.
pub(super) fn key_advice(typed: &str, known: &[&str], table: &Table) -> String {
    // TOML puts a key that follows a table header into that table.
    if MODEL
        .iter()
        .any(|key| key.name == typed && matches!(key.kind, Kind::Text | Kind::Label | Kind::Choice(_)))
    {
        return format!("`{typed}` belongs at the top of the file, above the first [table]");
    }
    let has_law = |name: &str| matches!(table.get("law"), Some(Node::Text(law)) if same_name(law, name));
    if matches!(typed, "ratio" | "process") && known.contains(&"wear") && !has_law("delta-shock") {
        return "write wear = { process = \"geometric\", ratio = 1.1 }, with your own ratio".into();
    }
    let mut choices = Vec::new();
    for &name in known {
        if !name.starts_with('$') && !choices.contains(&name) {
            choices.push(name);
        }
    }
    let of_law =
        SYNONYMS_BY_LAW.iter().find(|(law, _)| has_law(law)).map_or(&[][..], |(_, synonyms)| synonyms);
    // If the table has that key too, the unknown one was meant as something else.
    advice(meant(typed, &choices, of_law).filter(|name| table.get(name).is_none()), &choices)
}

/// For the name of a law, a process or the like.
pub(crate) fn name_advice(typed: &str, choices: &[&str]) -> String {
    advice(meant(typed, choices, &[]), choices)
}

fn advice(meant: Option<&str>, choices: &[&str]) -> String {
    let all = choices.join(", ");
    match meant {
        Some(name) => format!("did you mean `{name}`? The choices are {all}"),
        None => format!("the choices are {all}"),
    }
}

fn meant<'a>(typed: &str, choices: &[&'a str], of_law: &[Synonyms]) -> Option<&'a str> {
    let is_synonym = |(name, others): &&Synonyms| {
        choices.contains(name) && others.iter().any(|other| same_name(typed, other))
    };
    if let Some((name, _)) = SYNONYMS.iter().chain(of_law).find(is_synonym) {
        return Some(name);
    }
    // A slip that could be of either of two choices suggests neither.
    let mut near = choices.iter().copied().filter(|name| is_slip(typed, name));
    near.next().filter(|_| near.next().is_none())
}

/// Whether `typed` is `name` but for a letter or two that are added, dropped, changed or swapped.
fn is_slip(typed: &str, name: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
    let (typed, name) = (letters(typed), letters(name));
    // More edits than these turn one real word into another: `sd` into `id`, `mean` into `median`.
    let most_edits = match name.len() {
        0..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    typed.chars().count().abs_diff(name.len()) <= most_edits
        && strsim::osa_distance(&typed, &name) <= most_edits
}
