//! Reading a model, changing its keys and writing it back.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::check::is_plant;
use super::keys::same_name;
use super::tree::{self, Document, Node};
use super::{overrides, schema, write};

use crate::error::{Error, InputError, Result};
use crate::files;
use crate::model::definition::Model;

/// A plant or a diagram can have very many parts. Any other model of more than `BUILT_IN_MEGABYTES` is a mistake.
pub(crate) const MAX_MEGABYTES: u64 = 20;
const BUILT_IN_MEGABYTES: u64 = 1;
pub(crate) const KIND: &str = "a plant or a diagram, and 1 MB for any other model file";

/// The tree of a model's or a plant's file, which errors call `name`.
pub(crate) fn parse(bytes: &[u8], name: Option<&Path>) -> Result<Document> {
    let text = files::decode(bytes);
    let shown = name.unwrap_or(Path::new("the model"));
    let check_size = || files::check_size(bytes.len() as u64, shown, BUILT_IN_MEGABYTES, "a model file");
    // A long file that names neither system need not be parsed to be refused.
    check_size().or_else(|error| {
        let lower = text.to_lowercase();
        if lower.contains("plant") || lower.contains("diagram") { Ok(()) } else { Err(error) }
    })?;
    let document = Document::parse(&text, name.map(|name| name.display().to_string()))?;
    let is_diagram =
        matches!(document.root.get("system"), Some(Node::Text(name)) if same_name(name, "diagram"));
    if !is_diagram && !is_plant(&document.root) {
        check_size()?;
    }
    Ok(document)
}

pub(crate) fn check_not_a_log(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|kind| {
        ["csv", "tsv", "xlsx", "xls", "ods"].iter().any(|log| kind.eq_ignore_ascii_case(log))
    }) {
        let error = InputError::new("this is a table, not a model file").in_file(path.display().to_string());
        return Err(error.help("use `fit` to make a model from a failure log").into());
    }
    Ok(())
}

/// Reads the text of a model file, TOML or JSON.
impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bytes = files::read_stream(text.as_bytes(), Path::new("the model"), MAX_MEGABYTES, KIND)?;
        parse(&bytes, None)?.into_model()
    }
}

impl Model {
    /// Reads a model from TOML text. `text.parse()` does the same, and both also take JSON.
    pub fn from_toml(text: &str) -> Result<Self> {
        text.parse()
    }

    /// Reads a model file: TOML or JSON, in UTF-8 or UTF-16, of at most 1 MB, or 20 MB for a diagram.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        check_not_a_log(path)?;
        Self::from_bytes(&files::read_file(path, MAX_MEGABYTES, KIND)?, path)
    }

    /// Reads a model file from a stream. Errors call it `name`.
    pub fn from_reader(reader: impl Read, name: &str) -> Result<Self> {
        let name = Path::new(name);
        Self::from_bytes(&files::read_stream(reader, name, MAX_MEGABYTES, KIND)?, name)
    }

    fn from_bytes(bytes: &[u8], name: &Path) -> Result<Self> {
        parse(bytes, Some(name))?.into_model()
    }

    /// A copy with keys overridden, each written as `key=value`: `repair.mean=4`, `system=parallel`,
    /// or `policy=none` to remove one.
    ///
    /// A key also replaces those that it stands in for, as `mean` does `rate`. It loses any interval in `[uncertainty]`.
    /// The result is checked
    /// once, after all the changes.
    pub fn with_overrides<S: AsRef<str>>(&self, assignments: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut document = self.document.clone();
        assignments.into_iter().try_for_each(|assignment| document.assign(assignment.as_ref()))?;
        document.into_model()
    }

    /// A copy with numeric keys set, as [`Model::with_overrides`] sets them.
    pub fn with_values<'a>(&self, values: impl IntoIterator<Item = (&'a str, f64)>) -> Result<Self> {
        let mut document = self.document.clone();
        values.into_iter().try_for_each(|(key, value)| document.set(key, Some(value.into())))?;
        document.into_model()
    }

    /// The model as a TOML file that reads back equal. Comments are not kept.
    pub fn to_toml(&self) -> String {
        write::to_toml(&self.document.root)
    }

    /// The JSON Schema of the model file, for editors.
    pub fn json_schema() -> String {
        schema::json_schema()
    }

    /// A copy under another policy. Where that needs the working age of a unit in service and the
    /// model does not give it, the expected one stands in.
    #[cfg(feature = "plot")]
    pub(crate) fn with_policy(&self, policy: crate::model::spec::Policy) -> Result<Self> {
        let (failures, working_age, interval) = (policy.failures, policy.working_age, policy.interval);
        let mut document = self.document.clone();
        document.root.remove("policy");
        let at_work = self.spec.start.at_work();
        let earlier_cycles =
            (1..at_work.cycle).map(|cycle| self.spec.working.mean(cycle)).sum::<Result<f64>>()?;
        let is_given = self.value("start.working_age").is_some();
        let worked =
            (working_age.is_some() && at_work.cycle > 1 && !is_given).then_some(earlier_cycles + at_work.age);
        let values = [
            ("policy.failures", failures.map(|count| count as f64)),
            ("policy.working_age", working_age),
            ("policy.interval", interval),
            ("start.working_age", worked),
        ];
        for (key, value) in values.into_iter().filter(|(_, value)| value.is_some()) {
            document.set(key, value.map(tree::Node::Number))?;
        }
        document.into_model()
    }

    /// The model as TOML, less the long list of what is not known of it.
    #[cfg(feature = "plot")]
    pub(crate) fn known_toml(&self) -> String {
        let mut root = self.document.root.clone();
        root.remove("uncertainty");
        write::to_toml(&root)
    }

    /// Every dotted key that holds a number, with that number, as the model was given.
    /// [`Model::with_values`] takes the same keys. Serializing the model gives the other keys too.
    pub fn values(&self) -> Vec<(String, f64)> {
        overrides::numeric_keys(&self.document.root)
    }

    /// The number that a dotted key such as `repair.wear.ratio` holds, if the model gives it.
    pub fn value(&self, key: &str) -> Option<f64> {
        let key = tree::plain_key(key);
        self.values().into_iter().find(|(known, _)| *known == key).map(|(_, value)| value)
    }
}
