//! The words that logs use for their columns and events. Nothing here looks at a whole table.

mod column_names;
mod event_words;
mod filter_names;
mod pattern;
mod words;

pub(super) use column_names::{known_names, names_codes, suggested_role};
pub(super) use event_words::{Word, is_same_word, meaning};
pub(super) use filter_names::{
    names_cancellation, names_count, names_covariate, names_description, names_place, names_plan,
    names_status, names_tally, names_work_type, role_of_flag,
};
pub(super) use pattern::matches;
pub(super) use words::words;
