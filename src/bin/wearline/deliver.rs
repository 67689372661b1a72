//! Where a command's input comes from and where its result goes.

use std::io;
use std::path::{Path, PathBuf};

use wearline::{Figure, Format, Model, Render};

use crate::Failure;
use crate::arguments::{Input, Output};
use crate::terminal::{Tone, print, say};

pub const STANDARD_INPUT: &str = "standard input";

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Input {
    pub fn load(&self) -> wearline::Result<Model> {
        let model = if is_standard_stream(&self.model) {
            Model::from_reader(io::stdin(), STANDARD_INPUT)
        } else {
            Model::from_path(&self.model)
        };
        model?.with_overrides(&self.set)
    }
}

/// Refuses to write two things to one file, or anything over the input.
pub fn check_distinct<'a>(
    input: &'a Path,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let identity = |path: &Path| {
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
    };
    let mut taken = vec![identity(input)];
    for output in
        outputs.into_iter().filter(|path| !is_standard_stream(path) && (path.is_file() || !path.exists()))
    {
        if taken.contains(&identity(output)) {
            return Err(Failure::Usage(format!(
                "{} is already the input or another output; writing it would lose that",
                output.display()
            )));
        }
        taken.push(identity(output));
    }
    Ok(())
}

/// A fit writes no costs, so a model that has them was edited by hand: it is copied before a new fit replaces it.
pub fn keep_edited_model(path: &Path) -> Result<(), Failure> {
    if path.is_file() && Model::from_path(path).is_ok_and(|model| model.to_toml().contains("\n[costs]\n")) {
        let copy = path.with_added_extension("bak");
        std::fs::copy(path, &copy).map_err(|error| Failure::Output(copy.display().to_string(), error))?;
        say(Tone::Note, format!("the earlier model, with its costs, is kept as {}", copy.display()));
    }
    Ok(())
}

/// Output flags that have been checked, so that no work is done for a name that cannot be used.
pub struct Delivery<'a> {
    format: Format,
    out: Option<&'a Path>,
    plot: Option<&'a Path>,
}

impl Output {
    pub fn checked(&self, input: &Path) -> Result<Delivery<'_>, Failure> {
        check_distinct(input, self.out.iter().chain(&self.plot))?;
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
        match self.out {
            Some(path) => result.save(path, self.format)?,
            None => print(|out| result.write_to(out, self.format))?,
        }
        warnings.iter().for_each(|warning| say(Tone::Warning, warning));
        figure.zip(self.plot).map_or(Ok(()), |(figure, path)| Ok(figure.save(path)?))
    }
}
