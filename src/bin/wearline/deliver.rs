//! Where a command's input comes from and where its result goes.

use std::io;
use std::path::{Path, PathBuf};

use wearline::{Figure, Format, Model, ModelFile, Render};

use super::arguments::{Input, Output, is_standard_stream};
use super::failure::{Failure, allow_closed_pipe};
use super::overwrite::check_distinct;
use super::progress;
use super::terminal::{Tone, print, say};

pub const STANDARD_INPUT: &str = "standard input";

impl Input {
    /// For a command that takes only one unit or one pair.
    pub fn load_model(&self) -> wearline::Result<Model> {
        let model = if is_standard_stream(&self.model) {
            Model::from_reader(io::stdin(), STANDARD_INPUT)
        } else {
            Model::from_path(&self.model)
        };
        progress::start();
        model?.with_overrides(&self.set)
    }

    /// None of the `outputs` may be a file that a unit is read from.
    pub fn load<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a PathBuf> + Clone,
    ) -> Result<ModelFile, Failure> {
        let file = if is_standard_stream(&self.model) {
            ModelFile::from_reader(io::stdin(), STANDARD_INPUT)
        } else {
            ModelFile::from_path(&self.model)
        };
        progress::start();
        Ok(match file? {
            ModelFile::Model(model) => ModelFile::Model(model.with_overrides(&self.set)?),
            ModelFile::Plant(plant) => {
                let plant = plant.with_overrides(&self.set)?;
                plant.files().iter().try_for_each(|file| check_distinct(file, outputs.clone()))?;
                ModelFile::Plant(plant)
            }
        })
    }
}

/// Output flags that have been checked, so that no work is done for a name that cannot be used.
pub struct Delivery<'a> {
    format: Format,
    out: Option<&'a Path>,
    plot: Option<&'a Path>,
}

impl Output {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.out.iter().chain(&self.plot)
    }

    pub fn checked(&self, input: &Path) -> Result<Delivery<'_>, Failure> {
        check_distinct(input, self.files())?;
        self.plot.iter().try_for_each(Figure::check_path)?;
        let out = self.out.as_deref().filter(|path| !is_standard_stream(path));
        let format = self.format.map_or_else(|| out.map_or(Ok(Format::Summary), Format::of_path), Ok)?;
        Ok(Delivery { format, out, plot: self.plot.as_deref() })
    }
}

impl Delivery<'_> {
    /// Notes are part of the text forms; beside any other they go to standard error.
    pub fn pass_on(&self, notes: &[String]) -> &Self {
        if self.out.is_some() || !matches!(self.format, Format::Summary | Format::Table) {
            notes.iter().for_each(|note| say(Tone::Note, note));
        }
        self
    }

    pub fn send(
        &self,
        result: &impl Render,
        warnings: &[String],
        figure: impl FnOnce() -> wearline::Result<Figure>,
    ) -> Result<(), Failure> {
        let figure = self.plot.map(|_| figure()).transpose()?;
        progress::clear();
        match self.out {
            Some(path) => allow_closed_pipe(result.save(path, self.format))?,
            None => print(|out| result.write_to(out, self.format))?,
        }
        warnings.iter().for_each(|warning| say(Tone::Warning, warning));
        figure.zip(self.plot).map_or(Ok(()), |(figure, path)| allow_closed_pipe(figure.save(path)))
    }
}
