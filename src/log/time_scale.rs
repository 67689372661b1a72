//! Putting every time and duration of a log on one scale.

use super::columns::{Column, Columns};
use super::notation::Spelling;
use super::notes::{Notes, quoted};
use super::options::ReadOptions;
use super::table::{Format, Row};
use super::values::{Content, Number, NumericDate, TimeUnit, Value, spelt_instant};
use crate::context::option;
use crate::error::{InputError, Result};
use crate::numerics::digits::significant;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum TimeValue {
    Missing,
    Unreadable,
    Ticks(f64),
}

impl TimeValue {
    pub(super) fn ticks(self) -> Option<f64> {
        if let Self::Ticks(ticks) = self { Some(ticks) } else { None }
    }
}

/// Reads cells as *ticks*: seconds where the log has timestamps or h:mm, and otherwise its own numbers.
/// Differences are taken in ticks, so that equal instants stay equal.
pub(super) struct Clock {
    spelling: Spelling,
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
        let is_calendar = main.content == Content::Stamps;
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
        let mut clock = Self { spelling, is_calendar, seconds_per_tick, ticks_per_unit, unit };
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
                    let text = format!(
                        "{name} names no unit and was taken in the unit of the fit, {}.",
                        quoted(unit)
                    );
                    // Beside timestamps, nothing in the log suggests that unit.
                    if self.is_calendar { notes.warn(text) } else { notes.remark(text) }
                }
                _ => {}
            }
        }
    }

    /// A point in time.
    pub(super) fn instant(&self, row: Row, column: &Column) -> TimeValue {
        let value = Value::parse(row.cell(column.index));
        let time = match (value, column.date.map(|date| Value::parse(row.cell(date)))) {
            (Value::Missing, _) | (_, Some(Value::Missing)) => return TimeValue::Missing,
            (_, None) if !self.is_calendar && column.content != Content::Stamps => {
                return self.duration(row, column);
            }
            (_, None) => self.date(value, column.numeric_date).filter(|_| self.is_calendar),
            (_, Some(date)) => self
                .date(date, column.numeric_date)
                .zip(self.time_of_day(value, column))
                .map(|(day, time)| day + time),
        };
        time.map_or(TimeValue::Unreadable, TimeValue::Ticks)
    }

    fn time_of_day(&self, value: Value, column: &Column) -> Option<f64> {
        match value {
            Value::Span(seconds) => Some(seconds.roughly() - column.placeholder_seconds),
            Value::Number(number) => column
                .time_of_day?
                .seconds(number.proven_mark().map_or(number.roughly(), |mark| number.value(mark))),
            _ => None,
        }
    }

    /// A length of time.
    pub(super) fn duration(&self, row: Row, column: &Column) -> TimeValue {
        let unit = column.unit.or((column.content == Content::Spans).then_some(TimeUnit::HOUR));
        match Value::parse(row.cell(column.index)) {
            Value::Missing => TimeValue::Missing,
            Value::Span(seconds) if column.placeholder_seconds > 0.0 => self
                .length(Value::Span(Number::exact(seconds.roughly() - column.placeholder_seconds)), unit)
                .map_or(TimeValue::Unreadable, TimeValue::Ticks),
            value => self.length(value, unit).map_or(TimeValue::Unreadable, TimeValue::Ticks),
        }
    }

    /// A point in time that was typed as an option.
    pub(super) fn typed_instant(&self, text: &str) -> Option<f64> {
        let value = Value::parse(text.trim());
        if self.is_calendar {
            self.date(value, NumericDate::of_most(value.number().as_slice()))
        } else {
            self.length(value, None)
        }
    }

    /// A value that serves only to put rows in order.
    pub(super) fn rank(&self, row: Row, column: &Column) -> Option<f64> {
        match Value::parse(row.cell(column.index)) {
            value if column.date.is_some() => Some(
                self.date(Value::parse(row.cell(column.date?)), column.numeric_date)?
                    + self.time_of_day(value, column)?,
            ),
            Value::Number(number) | Value::Span(number) if column.content != Content::Stamps => {
                Some(number.value(self.spelling.decimal))
            }
            value => self.date(value, column.numeric_date),
        }
    }

    fn length(&self, value: Value, unit: Option<TimeUnit>) -> Option<f64> {
        let ticks = match (value, unit.zip(self.seconds_per_tick)) {
            (Value::Number(number), Some((unit, tick))) => {
                number.value(self.spelling.decimal) * (unit.seconds / tick)
            }
            (Value::Number(number), None) => number.value(self.spelling.decimal) * self.ticks_per_unit,
            (Value::Span(seconds), _) => seconds.value(self.spelling.decimal) / self.seconds_per_tick?,
            _ => return None,
        };
        // The bound keeps sums and differences finite.
        (ticks.abs() <= 1e300).then_some(ticks)
    }

    fn date(&self, value: Value, form: Option<NumericDate>) -> Option<f64> {
        match value {
            Value::Stamp(stamp) => self.spelling.instant(stamp),
            Value::Number(number) => form?.instant(number.value(self.spelling.decimal)),
            _ => None,
        }
    }

    /// A point in time as the summary shows it.
    pub(super) fn show(&self, ticks: f64) -> String {
        let date = spelt_instant(ticks)
            .filter(|_| self.is_calendar)
            .and_then(|text| Some(text.split_once('T')?.0.into()));
        date.unwrap_or_else(|| significant(ticks / self.ticks_per_unit, 6))
    }
}
