//! A plant as TOML and through serde. Its units' files are within it, so it reads back anywhere.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::read::read;
use crate::model::file::tree::{Document, Entry, Node, Table};
use crate::model::file::write::{quoted_if_need_be, to_toml, under_header};
use crate::plant::definition::{Origin, Plant};

const NAMED: [&str; 3] = ["models", "units", "groups"];

impl Plant {
    /// The tree, with the names of its models, units and groups as they were typed.
    fn as_typed(&self) -> Table {
        let mut root = self.0.document.root.clone();
        for kind in NAMED {
            if let Some(Node::Table(all)) = root.get_mut(kind) {
                all.0.iter_mut().for_each(|entry| entry.key = entry.name().into());
            }
        }
        root
    }

    /// The plant as one TOML file that reads back equal. Comments are not kept.
    pub fn to_toml(&self) -> String {
        self.toml_without("")
    }

    /// The same, less one table of each model and unit.
    pub(crate) fn toml_without(&self, left_out: &str) -> String {
        let (named, own): (Vec<Entry>, Vec<Entry>) =
            self.as_typed().0.into_iter().partition(|entry| NAMED.contains(&entry.key.as_str()));
        let mut text = to_toml(&Table(own));
        for Entry { key: kind, value, .. } in named {
            for entry in if let Node::Table(all) = value { all.0 } else { Vec::new() } {
                let (header, Node::Table(mut table)) =
                    (format!("{kind}.{}", quoted_if_need_be(&entry.key)), entry.value)
                else {
                    continue;
                };
                table.remove(left_out);
                text += &format!("\n[{header}]\n{}", under_header(&table, &format!("{header}.")));
            }
        }
        text
    }
}

impl Serialize for Plant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_typed().serialize(serializer)
    }
}

/// It reads no files.
impl<'de> Deserialize<'de> for Plant {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Node::deserialize(deserializer)? {
            Node::Table(root) => {
                read(Document::without_source(root), Origin::default()).map_err(D::Error::custom)
            }
            other => Err(D::Error::custom(format!("found {}, but a plant is a table", other.describe()))),
        }
    }
}
