//! The JSON Schema and the reader accept the same models.

use std::collections::{BTreeMap, BTreeSet};

use boon::{Compiler, Schemas};
use serde_json::{Value, json};
use wearline::{Example, Model};

use crate::random_models::{Generator, Laws};

/// Refusals that come from calculating with the numbers, which a schema cannot do.
const NUMERICAL_REFUSALS: [&str; 6] = [
    "it implies a",
    "it includes age",
    "without failing",
    "must be above min",
    "must be above location",
    "and still go on",
];

/// Refusals that come from holding one part of a diagram against another, which a schema cannot do either.
const DIAGRAM_REFUSALS: [&str; 8] = [
    "no transition has a calendar",
    "unknown state",
    "no state is up",
    "no state has replace_instead",
    "the lists differ in length",
    "the probabilities sum to",
    "is in both `from` and `paused_in`",
    "is taken by the policy's replacement",
];

/// The examples and the first generated models. Each costs some hundreds of validations.
const MUTATED_MODELS: usize = 44;

fn schema() -> Value {
    serde_json::from_str(&Model::json_schema()).unwrap()
}

/// A function that holds the schema's verdict on a model against the reader's, and gives it.
fn judge() -> impl Fn(&Value) -> bool {
    let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
    compiler.add_resource("urn:wearline:model", schema()).unwrap();
    let index = compiler.compile("urn:wearline:model", &mut schemas).unwrap();
    move |model| {
        let verdict = schemas.validate(model, index);
        match (&verdict, model.to_string().parse::<Model>()) {
            (Ok(()), Err(error)) => assert!(
                NUMERICAL_REFUSALS
                    .iter()
                    .chain(DIAGRAM_REFUSALS.iter().filter(|_| model["system"] == "diagram"))
                    .any(|reason| error.to_string().contains(reason)),
                "only the reader refuses {model}: {error}"
            ),
            (Err(error), Ok(_)) => panic!("only the schema refuses {model}: {error:#}"),
            _ => {}
        }
        verdict.is_ok()
    }
}

fn from_toml(text: &str) -> Value {
    serde_json::to_value(text.parse::<toml::Table>().unwrap()).unwrap()
}

fn valid_models() -> Vec<Value> {
    let generated = (0..90).map(|seed| from_toml(&Generator::new(seed, Laws::Any).any_system(seed)));
    let own = (0..9).map(|seed| from_toml(&Generator::new(seed, Laws::Any).with_own_laws().any_system(seed)));
    Example::all().iter().map(|example| from_toml(example.text())).chain(generated).chain(own).collect()
}

/// Every value in `value`, itself included, after its JSON pointer. Lists are not entered.
fn parts(value: &Value) -> Vec<(String, &Value)> {
    let inner = value.as_object().into_iter().flatten().flat_map(|(key, inner)| {
        parts(inner).into_iter().map(move |(pointer, part)| (format!("/{key}{pointer}"), part))
    });
    [(String::new(), value)].into_iter().chain(inner).collect()
}

/// The keys that a schema names, at any depth.
fn keys_in(schema: &Value) -> Vec<String> {
    match schema {
        Value::Array(items) => items.iter().flat_map(keys_in).collect(),
        Value::Object(fields) => {
            let own = schema["properties"].as_object().into_iter().flat_map(|keys| keys.keys().cloned());
            own.chain(fields.values().flat_map(keys_in)).collect()
        }
        _ => Vec::new(),
    }
}

/// Keys with values to try in every table: each name that the models give a key, one of their values of
/// each other type, and a number for every key of the schema.
fn entries_to_try(models: &[Value]) -> Vec<(String, Value)> {
    let mut entries = BTreeMap::new();
    for (pointer, value) in models.iter().flat_map(parts) {
        let Some((_, key)) = pointer.rsplit_once('/') else { continue };
        let kind = match value {
            Value::String(name) if !matches!(key, "name" | "time_unit") => name,
            Value::Number(_) => "a number",
            _ => "other",
        };
        entries.entry((key.to_owned(), kind)).or_insert(value.clone());
    }
    for key in keys_in(&schema()).into_iter().chain(["unknown".into()]) {
        entries.entry((key, "a number")).or_insert(json!(1));
    }
    entries.into_iter().map(|((key, _), value)| (key, value)).collect()
}

#[test]
fn the_schema_accepts_the_examples_and_generated_models() {
    let is_valid = judge();
    valid_models().iter().for_each(|model| assert!(is_valid(model), "{model}"));
}

#[test]
fn the_schema_refuses_keys_that_do_not_go_together() {
    let is_valid = judge();
    let shocks = "working = { law = 'delta-shock', threshold = 1, gap = LAW";
    let cases = [
        ("working = { law = 'exponential', rate = 1, mean = 1 }", false),
        ("working = LAW\nequipment = {}", false),
        ("working = LAW\nequipment = { failure_rate = 1 }", false),
        ("working = LAW\nequipment = { failure_rate = 0 }", true),
        ("working = LAW\nvacation = LAW", false),
        ("working = LAW\nvacation = LAW\nsystem = 'single'", false),
        ("working = LAW\nvacation = LAW\nsystem = 'parallel'", true),
        ("working = LAW\nstart = { cycle = 2 }\npolicy = { working_age = 9 }", false),
        ("working = LAW\nstart = { cycle = 1 }\npolicy = { working_age = 9 }", true),
        ("SHOCKS, wear = { process = 'geometric', ratio = 2 } }", false),
        ("SHOCKS }\nstart = { age = 1 }", false),
        ("SHOCKS }\nstart = { age = 0 }", true),
        ("working = LAW\nrepair = { law = 'delta-shock', threshold = 1, gap = LAW }", false),
    ];
    for (text, expected) in cases {
        let text = text.replace("SHOCKS", shocks).replace("LAW", "{ law = 'exponential', mean = 1 }");
        assert_eq!(is_valid(&from_toml(&text)), expected, "{text}");
    }
}

#[test]
fn the_schema_and_the_reader_agree_after_any_one_key_is_added_changed_or_removed() {
    let (is_valid, models) = (judge(), valid_models());
    let entries = entries_to_try(&models);
    let (mut seen, mut verdicts) = (BTreeSet::new(), [0, 0]);
    for model in models.iter().take(MUTATED_MODELS) {
        for (pointer, table) in parts(model) {
            let Some(table) = table.as_object() else { continue };
            // Tables of the same form in the same place would only repeat the work. No law depends on the system.
            let is_law = table.contains_key("law") || table.contains_key("process");
            let system = if is_law { &Value::Null } else { &model["system"] };
            if !seen.insert(format!("{pointer} {:?} {system}", Vec::from_iter(table.keys()))) {
                continue;
            }
            let mut try_with = |key: &str, value: Option<&Value>| {
                let mut changed = model.clone();
                let table = changed.pointer_mut(&pointer).unwrap().as_object_mut().unwrap();
                match value {
                    Some(value) => table.insert(key.into(), value.clone()),
                    None => table.remove(key),
                };
                verdicts[usize::from(is_valid(&changed))] += 1;
            };
            entries.iter().for_each(|(key, value)| try_with(key, Some(value)));
            for key in table.keys() {
                try_with(key, None);
                [json!({}), json!([]), json!(true), json!("text")]
                    .iter()
                    .for_each(|value| try_with(key, Some(value)));
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "refused and accepted: {verdicts:?}");
}
