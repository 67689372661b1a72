//! The limit on the length of a name, in a model, a plant or a log.

use crate::numerics::digits::grouped;

/// Names stand in tables, plots and messages, where every row is as wide as the longest.
pub(crate) const MOST_CHARACTERS: usize = 1000;

/// What is wrong with `name`, if it is too long.
pub(crate) fn too_long(name: &str) -> Option<String> {
    let length = name.chars().count();
    (length > MOST_CHARACTERS).then(|| {
        let (start, most) = (String::from_iter(name.chars().take(20)), grouped(MOST_CHARACTERS));
        format!("the name that begins {start:?} has {} characters; the limit is {most}", grouped(length))
    })
}
