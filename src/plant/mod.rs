//! Plants: independent units, combined exactly.
//!
//! `file/` reads the units and their groups, and `structure/` turns the groups into the probability of being up.
//! `sources` solves each distinct unit, `integrals` takes the plant's means over time, and `solve` puts them together.

mod bands;
mod blame;
mod builder;
mod check;
mod curve;
mod definition;
mod edges;
mod families;
mod file;
pub(crate) mod heading;
mod integrals;
mod joint_search;
mod key_search;
mod limit;
mod magnification;
mod piece;
mod policy;
mod simulation;
mod solution;
mod solve;
mod sources;
mod structure;
mod sweep;
mod table;
mod unit_searches;

pub(crate) use bands::PlantDraws;
pub use builder::PlantBuilder;
pub use check::{PlantCheck, PlantComparison};
pub use definition::Plant;
pub(crate) use definition::listed;
pub use file::ModelFile;
pub use limit::{PlantLimit, UnitLimit};
pub use policy::{JointOptimum, PlantPolicy, UnitPolicy};
pub use solution::{PlantSolution, UnitCurves};
pub(crate) use sources::{UnitFamilies, UnitTables};
pub(crate) use structure::{Group, Member};

pub use sweep::{PlantSweep, PlantSweepRow};
