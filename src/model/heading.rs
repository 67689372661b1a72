//! The keys with which every result of a model begins. A result flattens its model through this module.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::definition::Model;
use crate::serial::Object;

pub(crate) fn serialize<S: Serializer>(model: &Model, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Heading<'a> {
        name: Option<&'a str>,
        time_unit: Option<&'a str>,
        means: Object<Vec<(&'a str, f64)>>,
        model: &'a Model,
    }
    Heading { name: model.name(), time_unit: model.time_unit(), means: Object(model.spec.means()), model }
        .serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Model, D::Error> {
    #[derive(Deserialize)]
    struct Heading {
        model: Model,
    }
    Ok(Heading::deserialize(deserializer)?.model)
}
