//! Reading a plant, or a file that may hold either a plant or a model.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Deserializer};

use super::read::read;
use crate::error::{Error, Result};
use crate::files;
use crate::model::file::check::is_plant;
use crate::model::file::load::{self, KIND, MAX_MEGABYTES, check_not_a_log};
use crate::model::file::tree::{Document, Node};
use crate::model::{Example, Model};
use crate::plant::definition::{Origin, Plant};

/// What a file holds, for a program that takes either.
#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "there is only ever one at a time")]
pub enum ModelFile {
    /// One unit, one pair or one diagram.
    Model(Model),
    /// A plant.
    Plant(Plant),
}

/// A file's text as a tree, with the folder that its units' files are in.
fn parse(bytes: &[u8], name: Option<&Path>, folder: &Path) -> Result<(Document, Origin)> {
    let document = load::parse(bytes, name)?;
    Ok((document, Origin { folder: Some(folder.into()), files: Vec::new() }))
}

fn parse_file(path: &Path) -> Result<(Document, Origin)> {
    check_not_a_log(path)?;
    parse(&files::read_file(path, MAX_MEGABYTES, KIND)?, Some(path), path.parent().unwrap_or(Path::new("")))
}

fn parse_stream(reader: impl Read, name: Option<&Path>) -> Result<(Document, Origin)> {
    parse(
        &files::read_stream(reader, name.unwrap_or(Path::new("the model")), MAX_MEGABYTES, KIND)?,
        name,
        Path::new(""),
    )
}

impl ModelFile {
    /// As [`Model::from_path`] or [`Plant::from_path`], by the file's `system`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(parse_file(path.as_ref())?)
    }

    /// The same from a stream, which errors call `name`. Units' files are looked for in the current folder.
    pub fn from_reader(reader: impl Read, name: &str) -> Result<Self> {
        Self::of(parse_stream(reader, Some(Path::new(name)))?)
    }

    /// The same from keys in any form that serde reads. Unlike `Deserialize`, it keeps the key of an error.
    pub fn from_keys<'de>(keys: impl Deserializer<'de>) -> Result<Self> {
        match Node::deserialize(keys).map_err(|error| Error::input(error.to_string()))? {
            Node::Table(root) => Self::of((
                Document::without_source(root),
                Origin { folder: Some(PathBuf::new()), files: Vec::new() },
            )),
            other => Err(Error::input(format!("found {}, but a model is a table", other.describe()))),
        }
    }

    fn of((document, origin): (Document, Origin)) -> Result<Self> {
        if is_plant(&document.root) {
            read(document, origin).map(Self::Plant)
        } else {
            document.into_model().map(Self::Model)
        }
    }
}

/// Reads the text of a plant's file, TOML or JSON. Its units' files are looked for in the current folder.
impl FromStr for Plant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_stream(text.as_bytes(), None).and_then(|(document, origin)| read(document, origin))
    }
}

impl Plant {
    /// Reads a plant's file of at most 20 MB, and the files that its units name, which start from its folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        parse_file(path.as_ref()).and_then(|(document, origin)| read(document, origin))
    }
}

impl Example {
    /// The plant that the file describes, for one of [`Self::plants`].
    pub fn plant(&self) -> Result<Plant> {
        self.text().parse()
    }
}
