//! The probabilities of being up and down.

/// Both are kept, and neither is found from the other, so that a small one keeps its digits.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Chance {
    pub(crate) up: f64,
    pub(crate) down: f64,
}

impl Chance {
    pub(crate) const UP: Self = Self { up: 1.0, down: 0.0 };
    pub(crate) const DOWN: Self = Self { up: 0.0, down: 1.0 };

    /// The larger is made to complement the smaller, as an error in their sum would add up over many units.
    pub(crate) fn new(up: f64, down: f64) -> Self {
        let smaller = up.min(down).clamp(0.0, 1.0) + 0.0;
        if down <= up {
            Self { up: 1.0 - smaller, down: smaller }
        } else {
            Self { up: smaller, down: 1.0 - smaller }
        }
    }

    /// With this much more probability of being down.
    pub(crate) fn worse_by(self, amount: f64) -> Self {
        Self::new(self.up - amount, self.down + amount)
    }

    /// How much likelier this is to be up than `other`, from the side that has the digits.
    pub(crate) fn lead_over(self, other: Self) -> f64 {
        if other.down <= self.up { other.down - self.down } else { self.up - other.up }
    }
}
