//! The words that logs use for their columns and events. Nothing here looks at a whole table.

mod column_names;
mod event_words;
mod pattern;
mod words;

pub(super) use column_names::{known_names, suggested_role};
pub(super) use event_words::{Word, is_event_word, meaning};
pub(super) use pattern::matches;
pub(super) use words::words;
