//! One way to write each law, so that "the mean is 10% more" means the same however a model gives it.

use super::laws;
use super::section::Section;
use super::tree::{Document, Node, Table};
use crate::error::Result;
use crate::model::definition::Model;
use crate::model::shape::Shape;

/// The keys that can stand in for a mean and a shape.
const REPLACED: [&str; 8] = ["rate", "scale", "median", "mu", "sd", "mean", "shape", "sigma"];

impl Model {
    /// The same model without its uncertainty, and with each law given by its mean and its shape.
    pub(crate) fn by_means_and_shapes(&self) -> Result<Self> {
        let mut known = self.document.root.clone();
        known.remove("uncertainty");
        Document::without_source(rewritten(&Section::root(&Document::without_source(known)))).into_model()
    }
}

fn rewritten(section: &Section<'_>) -> Table {
    let mut table = section.table.clone();
    for entry in &mut table.0 {
        if let Some(inner) = section.section(&entry.key) {
            entry.value = rewritten(&inner).into();
        }
    }
    let Some(Ok(law)) = section.text("law").map(|_| laws::distribution(section)) else { return table };
    let shape = match law.shape() {
        Shape::Exponential => None,
        Shape::Weibull { shape }
        | Shape::ShiftedWeibull { shape, .. }
        | Shape::Gompertz { shape, .. }
        | Shape::LogLogistic { shape } => Some(("shape", *shape)),
        Shape::Gamma(gamma) => Some(("shape", gamma.shape())),
        Shape::Lognormal { sigma } => Some(("sigma", *sigma)),
        // Each of these can be written in only one way.
        Shape::Normal { .. }
        | Shape::Uniform { .. }
        | Shape::Deterministic
        | Shape::Hazard(_)
        | Shape::Tabulated(_)
        | Shape::Sum(_)
        | Shape::Shifted { .. }
        | Shape::Mixture(_) => {
            return table;
        }
    };
    REPLACED.into_iter().for_each(|key| table.remove(key));
    table.insert("mean", law.mean().into());
    match shape {
        Some((key, value)) => table.insert(key, Node::Number(value)),
        None => {
            table.insert("law", "exponential".into());
            table.remove("location");
        }
    }
    table
}
