//! An array whose first axis goes by name: a system's states, or a diagram's transitions. In JSON it is an object.

use std::fmt;
use std::marker::PhantomData;

use ndarray::{Array, Array2, Array3, ArrayView, Dimension, RemoveAxis};
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Debug, Clone)]
pub(super) struct NamedCurves<D: Dimension> {
    pub(super) names: Vec<String>,
    /// In standard layout, so that each curve is a slice.
    pub(super) values: Array<f64, D>,
}

impl<D: RemoveAxis> NamedCurves<D> {
    /// Puts the curves in the order of `names`, as JSON need not keep it. False unless they have exactly those names.
    pub(super) fn put_in_order<'n>(&mut self, names: impl ExactSizeIterator<Item = &'n str> + Clone) -> bool {
        if self.names.iter().map(String::as_str).eq(names.clone()) {
            return true;
        }
        let places: Option<Vec<usize>> =
            names.map(|name| self.names.iter().position(|own| own == name)).collect();
        let Some(places) = places.filter(|places| places.len() == self.names.len()) else { return false };
        let size = self.values.len() / places.len();
        let values =
            places.iter().flat_map(|&place| self.values.iter().skip(place * size).take(size).copied());
        let Ok(values) = Array::from_shape_vec(self.values.raw_dim(), values.collect()) else { return false };
        *self = Self { names: places.iter().map(|&place| self.names[place].clone()).collect(), values };
        true
    }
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

impl<D: RemoveAxis> Serialize for NamedCurves<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(self.names.iter().zip(self.values.outer_iter().map(|part| Nested(part.into_dyn()))))
    }
}

/// The keys of an object, of which there must be some, and the value of each.
pub(crate) fn entries<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<(Vec<String>, Vec<T>), D::Error> {
    struct Entries<T>(PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
        type Value = (Vec<String>, Vec<T>);

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object with a key for each state")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let all: Self::Value =
                std::iter::from_fn(|| map.next_entry::<String, T>().transpose()).collect::<Result<_, _>>()?;
            if all.0.is_empty() { Err(A::Error::custom("a state is missing")) } else { Ok(all) }
        }
    }
    deserializer.deserialize_map(Entries(PhantomData))
}

/// The rows as one array, if they are all as long.
fn matrix<E: serde::de::Error>(rows: &[Vec<f64>]) -> Result<Array2<f64>, E> {
    let length = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != length) {
        return Err(E::custom("the curves differ in length"));
    }
    Array2::from_shape_vec((rows.len(), length), rows.concat()).map_err(E::custom)
}

impl<'de> Deserialize<'de> for NamedCurves<ndarray::Ix2> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (names, curves) = entries(deserializer)?;
        Ok(Self { names, values: matrix(&curves)? })
    }
}

impl<'de> Deserialize<'de> for NamedCurves<ndarray::Ix3> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (names, parts) = entries::<_, Vec<Vec<f64>>>(deserializer)?;
        if parts.iter().any(|part| part.len() != parts[0].len()) {
            return Err(D::Error::custom("the states differ in their number of cycles"));
        }
        let curves = matrix(&parts.concat())?;
        let shape = (names.len(), parts[0].len(), curves.ncols());
        let values: Array3<f64> = curves.into_shape_with_order(shape).map_err(D::Error::custom)?;
        Ok(Self { names, values })
    }
}
