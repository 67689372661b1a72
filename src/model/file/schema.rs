//! The JSON Schema of the model file, for editors.

use serde_json::{Map, Value, json};

use super::keys::{Key, Kind, LAWS, MODEL, PROCESSES, Range, Variant};

pub(super) fn json_schema() -> String {
    let mut schema =
        json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "wearline model" });
    merge(&mut schema, table(MODEL.iter()));
    schema["required"] = json!(["working"]);
    let processes: Vec<_> = PROCESSES.iter().map(|process| variant("process", process, &[])).collect();
    schema["definitions"] = json!({ "law": laws(&[], false), "wear": { "oneOf": processes } });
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
        Kind::Choice(names) => json!({ "enum": names }),
        Kind::Number(range) => number(range),
        Kind::Numbers(range) => json!({ "type": "array", "items": number(range), "minItems": 1 }),
        Kind::Table(keys) => table(keys.iter()),
        Kind::Law([]) => json!({ "$ref": "#/definitions/law" }),
        Kind::Law(beside) => laws(beside, key.name == "working"),
        Kind::Wear => json!({ "$ref": "#/definitions/wear" }),
    };
    schema["description"] = key.meaning.into();
    schema
}

fn laws(beside: &'static [Key], with_shocks: bool) -> Value {
    let laws = LAWS.iter().filter(|law| with_shocks || law.name != "delta-shock");
    json!({ "oneOf": laws.map(|law| variant("law", law, beside)).collect::<Vec<_>>() })
}

fn variant(tag: &str, variant: &'static Variant, beside: &'static [Key]) -> Value {
    let mut schema = table(variant.keys.iter().chain(beside));
    schema["properties"][tag] = json!({ "const": variant.name });
    schema["required"] = json!([tag]);
    schema["anyOf"] = variant.forms.iter().map(|form| json!({ "required": form })).collect();
    schema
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
