//! The values of any one or two keys of a plant with the least long-run cost rate.

use super::definition::Plant;
use crate::error::{InputError, Result};
use crate::model::calendar::periods_of;
use crate::policy::keys::{Costing, Varied};

impl Varied for Plant {
    fn accepts(&self, values: &[(&str, f64)]) -> Result<()> {
        if self.with_values(values.iter().copied())?.has_costs() {
            return Ok(());
        }
        let help = "give the plant or its units a [costs] table";
        Err(InputError::new("is missing, so there is nothing to minimise").for_key("costs").help(help).into())
    }

    fn periods(&self, values: &[(&str, f64)]) -> Vec<f64> {
        let plant = self.with_values(values.iter().copied());
        plant
            .map(|plant| periods_of(plant.0.units.iter().flat_map(|unit| unit.spec.calendars())))
            .unwrap_or_default()
    }

    fn costing(&self, values: &[(&str, f64)]) -> Result<Costing> {
        let limit = self.with_values(values.iter().copied())?.limit()?;
        Ok(Costing {
            cost_rate: limit.cost_rate().unwrap_or(f64::INFINITY),
            standard_error: None,
            availability: limit.availability(),
            unavailability: limit.unavailability(),
            remarks: limit.causes().iter().copied().zip(limit.notes().iter().cloned()).collect(),
        })
    }
}
