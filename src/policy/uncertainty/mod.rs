//! How the best policy and its cost depend on numbers of the model that are not known exactly.

pub(super) mod result;
pub(super) mod robust;
#[cfg(feature = "plot")]
pub(crate) mod sensitivity;
