//! Putting every time and duration of a log on one scale.

use super::columns::{Column, Columns};
use super::notation::Spelling;
use super::notes::{Notes, quoted};
use super::options::ReadOptions;
use super::table::{Format, Row};
use super::values::{Content, DAY, Stamp, TimeUnit, Value};
use crate::context::{check_cancelled, option, setting};
use crate::error::{InputError, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Missing,
    Unreadable,
    Ticks(f64),
}

impl Reading {
    pub(super) fn ticks(self) -> Option<f64> {
        if let Self::Ticks(ticks) = self { Some(ticks) } else { None }
    }
}

/// How a date can be written as one number.
#[derive(Debug, Clone, Copy, PartialEq)]
enum NumericDate {
    Spreadsheet,
    Digits,
    UnixSeconds,
    UnixMilliseconds,
}

impl NumericDate {
    /// The kind under which `number` falls in the decades of real logs.
    fn of(number: f64) -> Option<Self> {
        match number {
            25_569.0..55_000.0 => Some(Self::Spreadsheet),
            19_500_101.0..20_991_232.0 => Some(Self::Digits),
            3e8..4e9 => Some(Self::UnixSeconds),
            3e11..4e12 => Some(Self::UnixMilliseconds),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Spreadsheet => "a spreadsheet's day numbers",
            Self::Digits => "year, month and day run together",
            Self::UnixSeconds | Self::UnixMilliseconds => "Unix time",
        }
    }
}

/// Reads cells as *ticks*: seconds where the log has timestamps or h:mm, and otherwise its own numbers.
/// Differences are taken in ticks, so that equal instants stay equal.
pub(super) struct Clock {
    spelling: Spelling,
    numeric_date: Option<NumericDate>,
    /// Whether times are dates, which have no natural zero.
    pub(super) is_calendar: bool,
    seconds_per_tick: Option<f64>,
    pub(super) ticks_per_unit: f64,
    /// The name of the unit in which results are given.
    pub(super) unit: Option<String>,
}

impl Clock {
    pub(super) fn new(
        rows: &[Row],
        columns: &Columns,
        format: Format,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let indices: Vec<usize> = columns.timed().flat_map(|column| column.cells()).collect();
        let cells = rows.iter().flat_map(|&row| indices.iter().map(move |&index| (row, row.cell(index))));
        let spelling = Spelling::settle(cells, format, options, notes)?;
        let main = columns.main();
        let numeric_date = match main.content {
            Content::Numbers if !columns.has_durations() => {
                numeric_date(rows, main, spelling, options, notes)?
            }
            _ => None,
        };
        let is_calendar = main.content == Content::Stamps || numeric_date.is_some();
        let chosen = options.time_unit.as_deref().map(|name| (name, TimeUnit::named(name)));
        let (seconds_per_tick, ticks_per_unit, unit) = if is_calendar || main.content == Content::Spans {
            let unit = match chosen {
                None => TimeUnit::HOUR,
                Some((_, Some(unit))) => unit,
                Some((name, None)) => {
                    let problem =
                        format!("{}: timestamps cannot be measured in {}", option("time_unit"), quoted(name));
                    let help = "use seconds, minutes, hours, days, weeks, months or years";
                    return Err(InputError::new(problem).help(help).into());
                }
            };
            (Some(1.0), unit.seconds, Some(unit.name))
        } else {
            let label = chosen.map(|(name, unit)| unit.map_or(name, |unit| unit.name));
            if label.zip(main.unit).is_some_and(|(label, own)| label != own.name) {
                let name = quoted(&main.name);
                notes.remark(format!(
                    "{} only labels the numbers of {name}; they were not converted.",
                    option("time_unit")
                ));
            }
            let own = main.unit.or(chosen.and_then(|(_, unit)| unit));
            (own.map(|unit| unit.seconds), 1.0, label.or(own.map(|unit| unit.name)))
        };
        let unit = unit.map(String::from);
        let mut clock = Self { spelling, numeric_date, is_calendar, seconds_per_tick, ticks_per_unit, unit };
        clock.note_assumed_units(columns, notes);
        Ok(clock)
    }

    fn note_assumed_units(&mut self, columns: &Columns, notes: &mut Notes) {
        let main = quoted(&columns.main().name);
        for column in columns.durations() {
            let name = quoted(&column.name);
            match (self.seconds_per_tick, column.content, column.unit) {
                (None, Content::Spans, _) => {
                    notes.remark(format!(
                        "{main} names no unit and was taken as hours; {} gives another.",
                        option("time_unit")
                    ));
                    self.seconds_per_tick = Some(TimeUnit::HOUR.seconds);
                    self.unit.get_or_insert(TimeUnit::HOUR.name.into());
                }
                (None, _, Some(unit)) => notes.remark(format!(
                    "{main} names no unit and was taken as {}s, like {name}; {} gives another.",
                    unit.name,
                    option("time_unit")
                )),
                (Some(_), Content::Numbers, None) if column.index != columns.main().index => {
                    let unit = self.unit.as_deref().unwrap_or_default();
                    notes.remark(format!(
                        "{name} names no unit and was taken in the unit of the fit, {}.",
                        quoted(unit)
                    ));
                }
                _ => {}
            }
        }
    }

    /// A point in time.
    pub(super) fn instant(&self, row: Row, column: &Column) -> Reading {
        let value = Value::parse(row.cell(column.index));
        match (value, column.date) {
            (Value::Missing, None) => Reading::Missing,
            (_, None) if !self.is_calendar => self.duration(row, column),
            (_, None) => self.date(value).map_or(Reading::Unreadable, Reading::Ticks),
            (_, Some(date)) => match (self.date(Value::parse(row.cell(date))), value) {
                (Some(midnight), Value::Span(time)) => Reading::Ticks(midnight + time),
                (_, Value::Missing) => Reading::Missing,
                _ => Reading::Unreadable,
            },
        }
    }

    /// A length of time.
    pub(super) fn duration(&self, row: Row, column: &Column) -> Reading {
        let unit = column.unit.or((column.content == Content::Spans).then_some(TimeUnit::HOUR));
        match Value::parse(row.cell(column.index)) {
            Value::Missing => Reading::Missing,
            value => self.length(value, unit).map_or(Reading::Unreadable, Reading::Ticks),
        }
    }

    /// A point in time that was typed as an option.
    pub(super) fn typed_instant(&self, text: &str) -> Option<f64> {
        let value = Value::parse(text.trim());
        if self.is_calendar { self.date(value) } else { self.length(value, None) }
    }

    /// A value that serves only to put rows in order.
    pub(super) fn rank(&self, row: Row, column: &Column) -> Option<f64> {
        let part = |index| match Value::parse(row.cell(index)) {
            Value::Number(number) => Some(number.value(self.spelling.decimal)),
            Value::Span(seconds) => Some(seconds),
            value => self.date(value),
        };
        column.cells().map(part).sum()
    }

    fn length(&self, value: Value, unit: Option<TimeUnit>) -> Option<f64> {
        let ticks = match (value, unit.zip(self.seconds_per_tick)) {
            (Value::Number(number), Some((unit, tick))) => {
                number.value(self.spelling.decimal) * (unit.seconds / tick)
            }
            (Value::Number(number), None) => number.value(self.spelling.decimal) * self.ticks_per_unit,
            (Value::Span(seconds), _) => seconds / self.seconds_per_tick?,
            _ => return None,
        };
        // The bound keeps sums and differences finite.
        (ticks.abs() <= 1e300).then_some(ticks)
    }

    fn date(&self, value: Value) -> Option<f64> {
        const SPREADSHEET_1970: f64 = 25_569.0;
        match value {
            Value::Stamp(stamp) => stamp.instant(self.spelling.order),
            Value::Number(number) => {
                let number = number.value(self.spelling.decimal);
                match self.numeric_date.filter(|&kind| NumericDate::of(number) == Some(kind))? {
                    NumericDate::Spreadsheet => Some(((number - SPREADSHEET_1970) * DAY).round()),
                    NumericDate::Digits => Stamp::parse(&number.to_string())?.instant(self.spelling.order),
                    NumericDate::UnixSeconds => Some(number),
                    NumericDate::UnixMilliseconds => Some(number / 1000.0),
                }
            }
            _ => None,
        }
    }
}

/// Dates stored as numbers would otherwise pass for a clock whose first working period is decades long.
fn numeric_date(
    rows: &[Row],
    column: &Column,
    spelling: Spelling,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<NumericDate>> {
    let mut numbers = Vec::new();
    for row in rows {
        check_cancelled()?;
        if let Value::Number(number) = Value::parse(row.cell(column.index)) {
            numbers.push(number.value(spelling.decimal));
        }
    }
    numbers.sort_unstable_by(f64::total_cmp);
    let kind = numbers.first().and_then(|&least| NumericDate::of(least));
    let kind = kind.filter(|&kind| NumericDate::of(numbers[numbers.len() * 9 / 10]) == Some(kind));
    let name = quoted(&column.name);
    match (kind, options.numeric_dates) {
        (_, Some(false)) | (None, None) => Ok(None),
        (None, Some(true)) => {
            let problem = format!("the numbers of {name} are not dates in any known form");
            Err(InputError::new(problem).help(format!("leave out {}", option("numeric_dates"))).into())
        }
        (Some(NumericDate::Spreadsheet), None) if column.unit.is_some() => Ok(None),
        (Some(kind @ NumericDate::Spreadsheet), None) if !column.is_named_date() => {
            let problem =
                format!("{name} may hold dates, as {}, or readings of a clock that starts at 0", kind.name());
            Err(InputError::new(problem)
                .help(format!(
                    "give {} or {}",
                    setting("numeric_dates", "true"),
                    setting("numeric_dates", "false")
                ))
                .into())
        }
        (Some(kind), _) => {
            let kind_name = kind.name();
            notes.remark(format!(
                "{name} was read as dates: {kind_name}. {} reads plain numbers.",
                setting("numeric_dates", "false")
            ));
            Ok(Some(kind))
        }
    }
}
