//! Typed cells as text that reads back without doubt.

use calamine::{Data, DataRef, ExcelDateTime};

use crate::log::values::DAY;

pub(super) fn spelt_number(number: f64) -> String {
    // With exactly three decimals the point could be taken to group thousands.
    let text = number.to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

/// As h:mm:ss.
pub(super) fn spelt_duration(seconds: f64) -> String {
    let seconds = (seconds * 1000.0).round() / 1000.0;
    format!("{}:{:02}:{:06.3}", (seconds / 3600.0).floor(), (seconds / 60.0).floor() % 60.0, seconds % 60.0)
}

fn spelt_time(time: &ExcelDateTime) -> String {
    /// A time of day, or a duration with the format of a date, is stored as a date just after 1900. This is 1920.
    const FIRST_TRUE_DATE: f64 = 7306.0;
    if time.is_duration() || time.as_f64() < FIRST_TRUE_DATE {
        return spelt_duration(time.as_f64() * DAY);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}

pub(super) fn spelt_cell(cell: &Data) -> String {
    match cell {
        Data::Float(number) => spelt_number(*number),
        Data::DateTime(time) => spelt_time(time),
        other => other.to_string(),
    }
}

pub(super) fn spelt_streamed_cell(cell: &DataRef) -> String {
    match cell {
        DataRef::SharedString(text) => (*text).into(),
        other => spelt_cell(&other.clone().into()),
    }
}
