//! The JSON Schema of the model file, for editors. It is made from the tables that the reader checks against.

use serde_json::{Map, Value, json};

use super::keys::{CALENDAR_TRANSITION, Key, Kind, MODEL, Range, START_STATES, STATE, TRANSITION, Variant};
use super::law_keys::{LAWS, PART, PROCESSES};
use super::mixture::MOST_PARTS;
use super::rules::{Condition, DIAGRAM, Demand, RULES, Rule, only_table_for};

pub(super) fn json_schema() -> String {
    let mut schema =
        json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "wearline model" });
    merge(&mut schema, table(MODEL.iter()));
    let built_in_start =
        json!({ "properties": { "start": { "properties": { "state": { "enum": START_STATES } } } } });
    schema["allOf"] = RULES
        .iter()
        .map(rule)
        .chain([json!({ "if": condition(&DIAGRAM), "else": built_in_start })])
        .collect();
    let processes: Vec<_> = PROCESSES.iter().map(|process| variant("process", process, &[])).collect();
    let parts = LAWS.iter().filter(|law| only_table_for(law).is_none() && law.name != "mixture");
    let parts: Vec<_> = parts.map(|law| variant("law", law, PART)).collect();
    schema["definitions"] = json!({
        "law": laws(&[], None),
        "part": { "oneOf": parts, "required": ["weight"] },
        "wear": { "oneOf": processes },
    });
    format!("{schema:#}\n")
}

fn merge(into: &mut Value, from: Value) {
    if let (Some(into), Value::Object(from)) = (into.as_object_mut(), from) {
        into.extend(from);
    }
}

fn table(keys: impl Iterator<Item = &'static Key>) -> Value {
    let properties: Map<_, _> = keys.map(|key| (key.name.to_owned(), property(key))).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn property(key: &Key) -> Value {
    let mut schema = match key.kind {
        Kind::Text => json!({ "type": "string" }),
        Kind::Label => json!({ "type": "string", "maxLength": crate::model::names::MOST_CHARACTERS }),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::States => {
            json!({ "type": "object", "minProperties": 1, "additionalProperties": table(STATE.iter()) })
        }
        Kind::Transitions => {
            let mut transition = laws(TRANSITION, Some("transitions"));
            let mut by_calendar = table(CALENDAR_TRANSITION.iter());
            by_calendar["required"] = json!(["every"]);
            transition["oneOf"].as_array_mut().into_iter().for_each(|all| all.push(by_calendar.clone()));
            transition["required"] = json!(["from", "to"]);
            transition["properties"] = json!({ "from": { "minItems": 1 }, "to": { "minItems": 1 } });
            json!({ "type": "object", "minProperties": 1, "additionalProperties": transition })
        }
        Kind::StateNames => json!({ "type": ["string", "array"], "items": { "type": "string" } }),
        Kind::Targets => {
            let target =
                json!({ "type": ["string", "object"], "additionalProperties": number(Range::Probability) });
            json!({ "anyOf": [target, { "type": "array", "items": target }] })
        }
        Kind::Choice(names) => json!({ "enum": names }),
        Kind::Number(range) => number(range),
        Kind::Numbers(range) => json!({ "type": "array", "items": number(range), "minItems": 1 }),
        Kind::Table(keys) => table(keys.iter()),
        Kind::Law([]) if LAWS.iter().all(|law| only_table_for(law) != Some(key.name)) => {
            json!({ "$ref": "#/definitions/law" })
        }
        Kind::Law(beside) => laws(beside, Some(key.name)),
        Kind::Named => json!({ "type": "object", "additionalProperties": { "type": "object" } }),
        Kind::Names => json!({ "type": "array", "items": { "type": "string" } }),
        Kind::Intervals => {
            let interval =
                json!({ "type": "array", "items": { "type": "number" }, "minItems": 2, "maxItems": 2 });
            json!({ "type": "object", "additionalProperties": { "anyOf": [interval, { "type": "object" }] } })
        }
        Kind::Correlations => {
            let items =
                json!([{ "type": "string" }, { "type": "string" }, number(Range::Between(-1.0, 1.0))]);
            json!({ "type": "array", "items": { "type": "array", "items": items, "minItems": 3, "maxItems": 3 } })
        }
        Kind::Tables(keys) => json!({ "type": "array", "items": table(keys.iter()) }),
        Kind::Parts => {
            json!({ "type": "array", "items": { "$ref": "#/definitions/part" }, "minItems": 1, "maxItems": MOST_PARTS })
        }
        Kind::Wear => json!({ "$ref": "#/definitions/wear" }),
    };
    schema["description"] = key.meaning.into();
    schema
}

/// The laws that `table` takes, or those that every table takes.
fn laws(beside: &'static [Key], table: Option<&str>) -> Value {
    let laws = LAWS.iter().filter(|law| only_table_for(law).is_none_or(|only| Some(only) == table));
    json!({ "oneOf": laws.map(|law| variant("law", law, beside)).collect::<Vec<_>>() })
}

fn variant(tag: &str, variant: &'static Variant, beside: &'static [Key]) -> Value {
    let mut schema = table(variant.keys.iter().chain(beside));
    schema["properties"][tag] = json!({ "const": variant.name });
    schema["required"] = json!([tag]);
    schema["anyOf"] = variant.forms.iter().map(|form| exactly(form, variant.keys)).collect();
    schema
}

/// Of `parameters`, those in `form` and no others.
fn exactly(form: &[&str], parameters: &[Key]) -> Value {
    let others = parameters.iter().filter(|key| !form.contains(&key.name));
    let refused: Map<_, _> = others.map(|key| (key.name.to_owned(), false.into())).collect();
    if refused.is_empty() {
        json!({ "required": form })
    } else {
        json!({ "required": form, "properties": refused })
    }
}

fn rule(rule: &Rule) -> Value {
    let demand = |path: &&str| match rule.demand {
        Demand::Given => given(path, None),
        Demand::Absent => {
            path.rsplit('.').fold(false.into(), |inner: Value, key| json!({ "properties": { key: inner } }))
        }
    };
    let demands = all_of(rule.keys.iter().map(demand).collect());
    match rule.when {
        [] => demands,
        when => json!({ "if": all_of(when.iter().map(condition).collect()), "then": demands }),
    }
}

fn condition(condition: &Condition) -> Value {
    match *condition {
        Condition::Given(path) => given(path, None),
        Condition::Is(path, name) => given(path, Some(json!({ "const": name }))),
        Condition::OneOf(path, names) => given(path, Some(json!({ "enum": names }))),
        Condition::Above(path, bound) => given(path, Some(json!({ "exclusiveMinimum": bound }))),
        Condition::Not(opposite) => json!({ "not": self::condition(opposite) }),
    }
}

/// The dotted key is present, and its value meets `value`.
fn given(path: &str, value: Option<Value>) -> Value {
    let wrap = |inner: Option<Value>, key: &str| match inner {
        Some(inner) => Some(json!({ "required": [key], "properties": { key: inner } })),
        None => Some(json!({ "required": [key] })),
    };
    path.rsplit('.').fold(value, wrap).unwrap_or_default()
}

fn all_of(mut schemas: Vec<Value>) -> Value {
    if schemas.len() == 1 { schemas.remove(0) } else { json!({ "allOf": schemas }) }
}

fn number(range: Range) -> Value {
    let mut schema = json!({ "type": "number" });
    let bounds = match range {
        Range::Any => json!({}),
        Range::Positive => json!({ "exclusiveMinimum": 0 }),
        Range::NotNegative => json!({ "minimum": 0 }),
        Range::Probability => json!({ "minimum": 0, "maximum": 1 }),
        Range::Between(low, high) => json!({ "minimum": low, "maximum": high }),
        Range::Count(most) => json!({ "type": "integer", "minimum": 1, "maximum": most }),
    };
    merge(&mut schema, bounds);
    schema
}
