//! The maps of repair equipment that the units of one plant share.
//!
//! Units often have the same equipment, and those of a fleet the same repairs too. These maps are most of a solve.

use std::sync::{Arc, Mutex};

use super::pauses::{Pauses, locked};
use crate::model::distribution::Distribution;

/// About 60 MB.
const MOST_BLOCKS: usize = 120_000;
/// They are searched one by one.
const MOST_GRIDS: usize = 512;

/// The last to be used comes last.
#[derive(Debug, Default)]
pub(crate) struct SharedPauses(Mutex<Vec<Arc<Pauses>>>);

impl SharedPauses {
    /// Of equipment that is measured in the cells of a grid.
    pub(crate) fn of(&self, rate: f64, wait: &Distribution, cells: usize) -> Arc<Pauses> {
        let mut all = locked(&self.0);
        let pauses = match all.iter().rposition(|known| known.is_for(rate, wait, cells)) {
            Some(place) => all.remove(place),
            None => Arc::new(Pauses::new(rate, wait.clone(), cells, true)),
        };
        let mut blocks = pauses.blocks();
        let fits = |known: &&Arc<Pauses>| {
            blocks += known.blocks();
            blocks <= MOST_BLOCKS
        };
        let dropped = all.len() - all.iter().rev().take(MOST_GRIDS).take_while(fits).count();
        all.drain(..dropped);
        all.push(pauses.clone());
        pauses
    }
}
