//! The commented model files that are built in.

use super::definition::Model;
use crate::error::{InputError, Result};

/// A built-in, commented model file.
#[derive(Debug, Clone, Copy)]
pub struct Example {
    name: &'static str,
    summary: &'static str,
    text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $summary:literal,)+) => {
        &[$(Example { name: $name, summary: $summary, text: include_str!(concat!("../../examples/", $name, ".toml")) }),+]
    };
}

const EXAMPLES: &[Example] = examples! {
    "delayed-repair": "Delayed repair and unreliable equipment (Li, Xu and Chen 2022)",
    "extended-wear": "The same, with repairs that sometimes cause no wear",
    "pump": "Weibull, lognormal and gamma times, replaced at the 12th failure",
    "in-service": "A unit that has already failed six times; a hazard table; discounting",
    "age-replacement": "A part that is replaced at a working age",
    "restoration": "Repairs that undo part of the ageing: a virtual age (Kijima 1989)",
    "overhaul": "Minimal repair, and an overhaul by the calendar (Barlow and Hunter 1960)",
    "block-replacement": "A part that is replaced when it fails, and on a fixed round",
    "delta-shock": "Failure by shocks that come too close (Babu, Govindaraju and Rizwan 2019)",
    "cold-standby": "Two units in cold standby, with Weibull times (Venkata Ramudu)",
    "parallel-vacation": "A parallel pair whose repairman takes vacations (Li, Xu and Chen 2021)",
    "cold-standby-vacation": "The same pair in cold standby",
    "two-failure-modes": "A diagram: a gearbox that trips or wears out, and whose life rests during a trip",
    "warning-state": "A diagram: a defect that is either noticed in time or ends in a failure",
    "one-crew": "A diagram: one crew for four looms, of which three are needed",
    "standby-switch": "A diagram: a standby generator behind a switch that can stick",
    "rejuvenation": "A diagram: software that ages, and is restarted on a timer before it can crash",
    "standby-generator": "Hidden failures, and a monthly test that may miss them",
    "inspected-defect": "A diagram: a tear that a round of inspection may find before the belt breaks",
    "one-out-of-two": "A diagram: a 1oo2 trip with a common cause and staggered proof tests",
};

const PLANTS: &[Example] = examples! {
    "station": "A plant: two out of three pumps, behind a feed motor",
    "bridge": "A plant whose five units form a bridge",
    "fleet": "A plant of six compressors, each at another age",
    "pressure-protection": "A plant with voting groups, a common cause, and partial and full tests",
};

impl Example {
    /// The examples that are plants, for [`Self::plant`].
    pub fn plants() -> &'static [Self] {
        PLANTS
    }

    /// Every example of one unit, one pair or one diagram.
    pub fn all() -> &'static [Self] {
        EXAMPLES
    }

    /// The example of this name.
    pub fn named(name: &str) -> Result<Self> {
        let wanted = name.trim_end_matches(".toml");
        let all = || EXAMPLES.iter().chain(PLANTS);
        all().copied().find(|example| example.name.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            let names: Vec<_> = all().map(|example| example.name).collect();
            InputError::new(format!("there is no example {name:?}"))
                .help(format!("the examples are {}", names.join(", ")))
                .into()
        })
    }

    /// The name that [`Self::named`] takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on what it shows.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The model file, with its comments.
    pub fn text(&self) -> &'static str {
        self.text
    }

    /// The model that the file describes.
    pub fn model(&self) -> Result<Model> {
        self.text.parse()
    }
}
