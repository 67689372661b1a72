//! The labels that a model and a plant both have.

use crate::model::Model;
use crate::plant::Plant;

pub(super) trait Labelled {
    fn name(&self) -> Option<&str>;
    fn time_unit(&self) -> Option<&str>;
    #[cfg(feature = "plot")]
    fn currency(&self) -> Option<&str>;
}

macro_rules! labelled {
    ($($kind:ty),+) => {$(
        impl Labelled for $kind {
            fn name(&self) -> Option<&str> {
                self.name()
            }

            fn time_unit(&self) -> Option<&str> {
                self.time_unit()
            }

            #[cfg(feature = "plot")]
            fn currency(&self) -> Option<&str> {
                self.currency()
            }
        }
    )+};
}

labelled!(Model, Plant);
