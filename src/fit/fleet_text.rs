//! Writing a fit as a plant that has each unit as it stands at the log's end.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::checksum::with_checksum;
use super::log_fit::Fit;
use super::model_text::{model_text, start_keys};
use crate::error::{Error, InputError, Result};
use crate::log::{Position, printable};
use crate::model::file::tree::plain_key;
use crate::model::file::write::{quoted, quoted_if_need_be};
use crate::plant::Plant;

const MODEL: &str = "models.fitted";
const HEADING: &str = "# Each unit as it stands at the end of the log. With no groups they are in series, so the plant is up only while
# all of them are. To say how many it needs, add a group:
#   [groups.fleet]
#   of = [\"first unit\", \"second unit\"]
#   needs = 1
system = \"plant\"
";

/// A line of the model's file, with any table's header, also one that is commented out, moved under `MODEL`.
fn nested(line: &str) -> String {
    let brackets = ["[[", "[", "# ["].into_iter().find(|brackets| line.starts_with(brackets));
    brackets.map_or(line.into(), |brackets| format!("{brackets}{MODEL}.{}", &line[brackets.len()..]))
}

impl Fit {
    /// A name for each unit that no other has, whatever the letter case and the hyphens.
    fn unit_names(&self) -> Vec<String> {
        let (mut uses, mut taken) = (HashMap::new(), HashSet::new());
        self.positions
            .iter()
            .for_each(|(position, _)| *uses.entry(plain_key(&position.name)).or_insert(0) += 1);
        let name = |(index, (position, _)): (usize, &(Position, _))| {
            let has_site = uses[&plain_key(&position.name)] > 1 && !position.site.is_empty();
            let mut name = printable(&if has_site {
                format!("{} at {}", position.name, position.site)
            } else {
                position.name.clone()
            });
            while name.trim().is_empty() || !taken.insert(plain_key(&name)) {
                name = format!("{name} ({})", index + 1).trim().into();
            }
            name
        };
        self.positions.iter().enumerate().map(name).collect()
    }

    /// A plant's file with each unit as it stands at the log's end. Items that have failed are left out.
    ///
    /// The units are built on `model_file`, in which [`Self::model_toml`] is to be saved. Without one, the model is within the file.
    ///
    /// # Errors
    /// If no unit is left, or they are more than a plant may have.
    pub fn fleet_toml(&self, model_file: Option<&str>) -> Result<String> {
        if self.positions.is_empty() {
            return Err(InputError::new("every item in the log has failed, so there is no fleet left")
                .in_file(&self.name)
                .into());
        }
        let units = |source: &str| {
            let unit = |(name, (position, ages)): (String, &(Position, [f64; 2]))| {
                let count =
                    if position.count > 1 { format!("count = {}\n", position.count) } else { String::new() };
                let start: String =
                    start_keys(self, position, *ages).iter().map(|key| format!("start.{key}\n")).collect();
                format!("\n[units.{}]\n{source}\n{count}{start}", quoted_if_need_be(&name))
            };
            self.unit_names().into_iter().zip(&self.positions).map(unit).collect::<String>()
        };
        let file = Path::new(&self.name).file_name().unwrap_or_default().to_string_lossy();
        let heading = format!("{HEADING}name = {}\n", quoted(&printable(&format!("The fleet of {file}"))));
        let model: String = model_text(self).lines().map(|line| nested(line) + "\n").collect();
        let whole = format!("{heading}\n[{MODEL}]\n{model}{}", units("model = \"fitted\""));
        whole
            .parse::<Plant>()
            .map_err(|error| Error::input(format!("the fleet cannot be written: {error}")))?;
        Ok(with_checksum(
            model_file.map_or(whole, |file| heading + &units(&format!("file = {}", quoted(file)))),
        ))
    }

    /// The plant that [`Self::fleet_toml`] describes.
    ///
    /// # Errors
    /// As for that.
    pub fn fleet(&self) -> Result<Plant> {
        self.fleet_toml(None)?.parse()
    }
}
