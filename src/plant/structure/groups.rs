//! Groups, as the user gives them.

/// By its index among the plant's units or groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Unit(usize),
    Group(usize),
}

/// It comes after all the groups in it, so the last group is the plant.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub(crate) name: String,
    pub(crate) members: Vec<Member>,
    /// The members, with each copy of a unit counted.
    pub(crate) size: usize,
    /// From 1 to `size`.
    pub(crate) needs: usize,
}
