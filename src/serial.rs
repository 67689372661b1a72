//! What the results share in how serde writes and reads them.

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

/// The fields of a result, which its methods index without checking.
pub(crate) trait Consistent {
    /// Whether the fields that were read fit together. It also fills in those that are not written.
    fn restore(&mut self) -> bool;
}

pub(crate) fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de> + Consistent>(
    deserializer: D,
) -> Result<T, D::Error> {
    let mut fields = T::deserialize(deserializer)?;
    if fields.restore() {
        Ok(fields)
    } else {
        Err(D::Error::custom("the parts of this result do not fit together"))
    }
}

/// Reads null, which is how JSON holds an infinite value, as infinity.
pub(crate) fn infinite_if_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let values = Vec::<Option<f64>>::deserialize(deserializer)?;
    Ok(values.into_iter().map(|value| value.unwrap_or(f64::INFINITY)).collect())
}

/// A figure as a result holds it: `None`, which is null in JSON, stands for infinite or not known.
pub(crate) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// Writes rows that all have the same keys: those that some row has a value for, and `always`.
pub(crate) fn table<S: Serializer, R: Serialize>(
    serializer: S,
    rows: impl Iterator<Item = R> + Clone,
    always: &[&str],
) -> Result<S::Ok, S::Error> {
    let fields = |row: R| match serde_json::to_value(row) {
        Ok(Value::Object(fields)) => Ok(fields),
        _ => Err(S::Error::custom("a row is not a table of keys")),
    };
    let mut used: Vec<String> = always.iter().map(|&key| key.into()).collect();
    for row in rows.clone() {
        let new = fields(row)?.into_iter().filter(|(key, value)| !value.is_null() && !used.contains(key));
        used.extend(new.map(|(key, _)| key).collect::<Vec<_>>());
    }
    let in_use = |row: Map<String, Value>| {
        row.into_iter().filter(|(key, _)| used.contains(key)).collect::<Map<_, _>>()
    };
    serializer.collect_seq(rows.filter_map(|row| fields(row).ok()).map(in_use))
}

/// Pairs of a key and a value, written as an object.
pub(crate) struct Object<I>(pub(crate) I);

impl<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)> + Clone> Serialize for Object<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

/// Pairs of a name and a value, as an object that keeps their order.
pub(crate) mod by_name {
    use std::fmt;
    use std::marker::PhantomData;

    use serde::de::{MapAccess, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer, T: Serialize>(
        pairs: &[(String, T)],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
        deserializer: D,
    ) -> Result<Vec<(String, T)>, D::Error> {
        struct Pairs<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Pairs<T> {
            type Value = Vec<(String, T)>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a table of names")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| entries.next_entry().transpose()).collect()
            }
        }
        deserializer.deserialize_map(Pairs(PhantomData))
    }
}
