//! Finding the columns of numbers that are dates, and joining each time of day to its date.

use super::column::Column;
use crate::log::role::Role;
use crate::log::values::{Content, NumericDate, TimeOfDay};
use crate::log::vocabulary::{matches, names_codes, suggested_role};

/// `given` has the index of each column that an option names. `are_dates` is the caller's word on numbers.
pub(super) fn recognise(columns: &mut Vec<Column>, given: &[(Role, usize)], are_dates: Option<bool>) {
    let given_role =
        |column: &Column| given.iter().find(|(_, index)| *index == column.index).map(|(role, _)| *role);
    // Once one column surely holds dates, a doubtful one beside it does too.
    for _ in 0..2 {
        let has_dates = columns.iter().any(|column| column.content == Content::Stamps);
        for column in columns.iter_mut().filter(|column| column.content == Content::Numbers) {
            if are_dates != Some(false)
                && holds_dates(column, given_role(column), has_dates || are_dates.is_some())
            {
                column.content = Content::Stamps;
            }
        }
    }
    join_times(
        columns,
        |column| given_role(column).or(column.suggested_role().map(|(_, role)| role)),
        given_role,
    );
}

fn holds_dates(column: &Column, given: Option<Role>, is_likely: bool) -> bool {
    let Some(form) = column.numeric_date else { return false };
    let role_as = |content| given.or(suggested_role(&column.words, Some(content)).map(|(_, role)| role));
    let is_a_label = given.is_none() && (names_codes(&column.words) || column.is_serial)
        || role_as(Content::Numbers)
            .is_some_and(|role| !role.is_instant() && (given.is_some() || !role.is_duration()));
    let says_when = role_as(Content::Stamps).is_some_and(Role::is_instant)
        && !role_as(Content::Numbers).is_some_and(Role::is_duration);
    match form {
        _ if is_a_label => false,
        _ if column.is_named_date() => true,
        // Hardly anything else passes for valid dates in row after row.
        NumericDate::Digits(_) => role_as(Content::Numbers) != Some(Role::Uptime),
        NumericDate::Unix(_) => says_when,
        NumericDate::Spreadsheet => says_when && is_likely && column.unit.is_none(),
    }
}

/// The words that say what a column is the date or the time of.
fn subject(column: &Column) -> impl Iterator<Item = &str> {
    let words = column
        .words
        .iter()
        .filter(|word| !["date", "time", "t", "datum", "zeit", "uhrzeit", "of"].contains(&word.as_str()));
    // Labels are cut short in many ways: Malfunction, Malfunctn, Malfn.
    words.map(|word| &word[..word.floor_char_boundary(4)])
}

fn shared_words(one: &Column, other: &Column) -> usize {
    subject(one).filter(|word| subject(other).any(|own| own == *word)).count()
}

fn join_times(
    columns: &mut Vec<Column>,
    role_of: impl Fn(&Column) -> Option<Role>,
    given_role: impl Fn(&Column) -> Option<Role>,
) {
    let dates: Vec<Column> =
        columns.iter().filter(|it| it.content == Content::Stamps && it.holds_dates_only).cloned().collect();
    let is_time_of_day = |column: &Column| {
        let follows_its_date = dates.iter().any(|date| {
            date.index + 1 == column.index
                && subject(date).next().is_some()
                && subject(date).eq(subject(column))
        });
        // "Time down" says when, and "down time" for how long.
        let says_when = matches!(&column.words[..], [first, second] if first == "time" && (second == "down" || second == "up"));
        let is_written = column.holds_times_of_day || column.time_of_day == Some(TimeOfDay::Digits(6));
        let is_named_time =
            matches("time|t|tm|zeit|uhrzeit|hora|heure", &column.words) && column.unit.is_none();
        let is_no_length =
            !role_of(column).is_some_and(Role::is_duration) || says_when || follows_its_date && is_written;
        (column.holds_times_of_day || column.time_of_day.is_some() && is_named_time)
            && is_no_length
            && given_role(column).is_none_or(Role::is_instant)
    };
    let times: Vec<usize> =
        columns.iter().filter(|column| is_time_of_day(column)).map(|column| column.index).collect();
    for (place, &index) in times.iter().enumerate() {
        let column = &mut columns[index];
        let most = dates.iter().map(|date| shared_words(date, column)).max().unwrap_or(0);
        let namesakes: Vec<&Column> =
            dates.iter().filter(|date| shared_words(date, column) == most).collect();
        let date = match namesakes[..] {
            [] => continue,
            [only] => only,
            // Some exports list all the dates first, and then their times.
            _ if dates.len() == times.len() => &dates[place],
            [first, ..] => namesakes.iter().copied().rfind(|date| date.index < index).unwrap_or(first),
        };
        if matches!(suggested_role(&column.words, Some(Content::Stamps)), None | Some((_, Role::Time))) {
            column.words.clone_from(&date.words);
        }
        (column.content, column.numeric_date) = (Content::Stamps, date.numeric_date);
        (column.date, column.date_name) = (Some(date.index), Some(date.name.clone()));
    }
    let joined: Vec<usize> = columns.iter().filter_map(|column| column.date).collect();
    columns.retain(|column| !joined.contains(&column.index));
}
