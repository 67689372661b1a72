//! A model through serde. It has the shape of its file, and is checked like one when it is read.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::tree::{Document, Node, Table};
use crate::model::definition::Model;

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            // A count must not come out as 8.0.
            Self::Number(whole) if whole.fract() == 0.0 && whole.abs() < 1e15 => {
                serializer.serialize_i64(*whole as i64)
            }
            Self::Number(number) => serializer.serialize_f64(*number),
            Self::Text(text) | Self::Other(text) => serializer.serialize_str(text),
            Self::Flag(truth) => serializer.serialize_bool(*truth),
            Self::List(items) => items[..].serialize(serializer),
            Self::Table(table) => table.serialize(serializer),
        }
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(self.0.iter().map(|entry| (&entry.key, Value(&entry.value, entry.holds_names()))))
    }
}

/// A value, and whether its keys are names.
struct Value<'a>(&'a Node, bool);

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self(Node::Table(table), true) => {
                serializer.collect_map(table.0.iter().map(|it| (it.name(), &it.value)))
            }
            Self(Node::List(items), true) => {
                serializer.collect_seq(items.iter().map(|item| Self(item, true)))
            }
            Self(node, _) => node.serialize(serializer),
        }
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document.root.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Node::deserialize(deserializer)? {
            Node::Table(root) => Document::without_source(root).into_model().map_err(D::Error::custom),
            other => Err(D::Error::custom(format!("found {}, but a model is a table", other.describe()))),
        }
    }
}
