//! The keys with which every result of a plant begins. A result flattens its plant through this module.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::definition::Plant;

pub(crate) fn serialize<S: Serializer>(plant: &Plant, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Heading<'a> {
        name: Option<&'a str>,
        time_unit: Option<&'a str>,
        model: &'a Plant,
    }
    Heading { name: plant.name(), time_unit: plant.time_unit(), model: plant }.serialize(serializer)
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Plant, D::Error> {
    #[derive(Deserialize)]
    struct Heading {
        model: Plant,
    }
    Ok(Heading::deserialize(deserializer)?.model)
}
