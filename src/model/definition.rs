//! A model as a user holds it: the specification, with its labels and the keys that it came from.

use std::sync::Arc;

use super::file::tree::Document;
use super::spec::Spec;
use super::state::System;
use super::uncertainty::Uncertainty;

/// A repairable system that wears. Every value of this type is valid.
///
/// Read one from a file with [`Model::from_path`], or put one together with [`Model::builder`].
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) name: Option<String>,
    pub(crate) time_unit: Option<String>,
    pub(crate) currency: Option<String>,
    pub(crate) spec: Spec,
    pub(crate) uncertainty: Option<Arc<Uncertainty>>,
    /// The keys as the user gave them, for overriding and writing back.
    pub(crate) document: Document,
}

/// Models are equal when they have the same keys and values, from any source. The order matters only
/// among a diagram's states and among its transitions.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.document.root == other.document.root
            && self.spec.state_names().eq(other.spec.state_names())
            && self.spec.transition_names().eq(other.spec.transition_names())
    }
}

impl Model {
    /// The label for tables and plots.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The name of the unit of time, which is only a label.
    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit.as_deref()
    }

    /// The name of the unit of money, which is only a label.
    pub fn currency(&self) -> Option<&str> {
        self.currency.as_deref()
    }

    /// The arrangement of the units.
    pub fn system(&self) -> System {
        self.spec.system
    }

    /// The names of the states, in the order that every result has them.
    pub fn state_names(&self) -> Vec<&str> {
        self.spec.state_names().collect()
    }

    /// The names of a diagram's transitions. A built-in system has none.
    pub fn transition_names(&self) -> Vec<&str> {
        self.spec.transition_names().collect()
    }
}
