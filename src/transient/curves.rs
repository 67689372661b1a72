//! An array whose first axis is a system's states. In JSON it is an object with a key for each state.

use std::collections::HashMap;

use ndarray::{Array, Array2, Array3, ArrayView, Dimension, RemoveAxis};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::{State, System};

#[derive(Debug, Clone)]
pub(super) struct ByStateArray<D: Dimension> {
    pub(super) states: &'static [State],
    /// In standard layout, so that each curve is a slice.
    pub(super) values: Array<f64, D>,
}

/// An array as nested lists.
struct Nested<'a>(ArrayView<'a, f64, ndarray::IxDyn>);

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.ndim() {
            1 => serializer.collect_seq(self.0.iter()),
            _ => serializer.collect_seq(self.0.outer_iter().map(Nested)),
        }
    }
}

impl<D: RemoveAxis> Serialize for ByStateArray<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(self.states.iter().zip(self.values.outer_iter().map(|part| Nested(part.into_dyn()))))
    }
}

/// The states of the system that the keys belong to, and the value for each.
fn in_order<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<(&'static [State], Vec<T>), D::Error> {
    let mut parts = HashMap::<State, T>::deserialize(deserializer)?;
    let states = if parts.contains_key(&State::Working) { System::Single } else { System::Parallel }.states();
    let values: Option<Vec<T>> = states.iter().map(|state| parts.remove(state)).collect();
    Ok((states, values.ok_or_else(|| D::Error::custom("a state is missing"))?))
}

/// The rows as one array, if they are all as long.
fn matrix<E: serde::de::Error>(rows: &[Vec<f64>]) -> Result<Array2<f64>, E> {
    let length = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != length) {
        return Err(E::custom("the curves differ in length"));
    }
    Array2::from_shape_vec((rows.len(), length), rows.concat()).map_err(E::custom)
}

impl<'de> Deserialize<'de> for ByStateArray<ndarray::Ix2> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (states, curves) = in_order(deserializer)?;
        Ok(Self { states, values: matrix(&curves)? })
    }
}

impl<'de> Deserialize<'de> for ByStateArray<ndarray::Ix3> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (states, parts) = in_order::<_, Vec<Vec<f64>>>(deserializer)?;
        if parts.iter().any(|part| part.len() != parts[0].len()) {
            return Err(D::Error::custom("the states differ in their number of cycles"));
        }
        let curves = matrix(&parts.concat())?;
        let shape = (states.len(), parts[0].len(), curves.ncols());
        let values: Array3<f64> = curves.into_shape_with_order(shape).map_err(D::Error::custom)?;
        Ok(Self { states, values })
    }
}
