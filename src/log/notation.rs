//! Settling the decimal mark and the date order from all of a log's cells together.

use super::notes::{Notes, quoted};
use super::options::{DateOrder, DecimalMark, ReadOptions};
use super::readings::Readings;
use super::table::{Format, Row};
use super::values::{Stamp, Value, Zones};
use crate::context::{check_cancelled, setting};
use crate::error::Result;

#[derive(Debug, Clone, Copy)]
pub(super) struct Spelling {
    pub(super) decimal: DecimalMark,
    order: DateOrder,
    zones: Zones,
}

impl Spelling {
    pub(super) fn settle<'a>(
        cells: impl Iterator<Item = (Row<'a>, &'a str)>,
        format: Format,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut numbers, mut dates) = (Numbers::default(), Dates::default());
        for (row, text) in cells {
            check_cancelled()?;
            match Value::parse(text) {
                Value::Number(number) | Value::Span(number) if number.is_ambiguous() => {
                    numbers.doubtful.get_or_insert((row, text));
                }
                Value::Number(number) => match number.proven_mark() {
                    Some(mark) => numbers.proofs[mark as usize] += 1,
                    None => numbers.whole += 1,
                },
                Value::Span(seconds) => {
                    seconds.proven_mark().into_iter().for_each(|mark| numbers.proofs[mark as usize] += 1)
                }
                Value::Stamp(stamp) => dates.add(stamp, row, text),
                _ => {}
            }
        }
        if dates.zoned > 0 && dates.zoned < dates.count {
            notes.warn("Only some timestamps give a time zone; the others were taken as UTC.");
        }
        let decimal = options.decimal.map_or_else(|| numbers.mark(format), Ok)?;
        let order = options.date_order.map_or_else(|| dates.order(notes), Ok)?;
        if let (Err(name), Some((row, _))) = (dates.zones.settle(), dates.first_zoned) {
            let problem = format!(
                "the zone {} has more than one meaning, and the log has times in other zones too",
                name.to_uppercase()
            );
            return Err(row.error(problem).help("write each zone as its offset, as in +05:30").into());
        }
        Ok(Self { decimal, order, zones: dates.zones })
    }

    /// Seconds since 1970.
    pub(super) fn instant(&self, stamp: Stamp) -> Option<f64> {
        stamp.instant(self.order, &self.zones)
    }
}

#[derive(Default)]
struct Numbers<'a> {
    /// How many numbers prove each of [`DecimalMark::ALL`].
    proofs: [usize; 2],
    whole: usize,
    doubtful: Option<(Row<'a>, &'a str)>,
}

impl Numbers<'_> {
    fn mark(&self, format: Format) -> Result<DecimalMark> {
        let Some((row, text)) = self.doubtful else { return Ok(DecimalMark::Point) };
        let [points, commas] = self.proofs;
        let point_is_usual = match format {
            Format::Text(Some(b',')) | Format::Workbook | Format::Columns => true,
            Format::Text(Some(b';')) => false,
            // Grouping would leave the small numbers whole.
            Format::Text(_) => self.whole == 0,
        };
        if commas > 10 * points {
            Ok(DecimalMark::Comma)
        } else if points > 10 * commas || commas == 0 && point_is_usual && text.contains('.') {
            Ok(DecimalMark::Point)
        } else {
            let problem =
                format!("the mark in {} may start the decimals or group the thousands", quoted(text));
            Err(Readings::new()
                .or("a decimal point", [setting("decimal", "point")])
                .or("a decimal comma", [setting("decimal", "comma")])
                .refuse(row.error(problem)))
        }
    }
}

#[derive(Default)]
struct Dates<'a> {
    count: usize,
    zoned: usize,
    zones: Zones,
    first_zoned: Option<(Row<'a>, &'a str)>,
    /// The rest concerns only dates that depend on the order; arrays follow [`DateOrder::ALL`].
    first: Option<(Row<'a>, &'a str)>,
    dependent: usize,
    dotted: usize,
    valid: [usize; 3],
    range: [Option<(i32, i32)>; 3],
    day_and_month_differ: bool,
}

impl<'a> Dates<'a> {
    fn add(&mut self, stamp: Stamp, row: Row<'a>, text: &'a str) {
        self.count += 1;
        stamp.note_zone(&mut self.zones);
        if stamp.has_zone {
            self.first_zoned.get_or_insert((row, text));
        }
        self.zoned += usize::from(stamp.has_zone);
        let days = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(|order| stamp.day(order));
        if days[0] == days[1] && days[1] == days[2] {
            return;
        }
        if self.first.is_none() || !self.day_and_month_differ && days[0] != days[1] {
            self.first = Some((row, text));
        }
        self.day_and_month_differ |= days[0] != days[1];
        self.dependent += 1;
        self.dotted += usize::from(stamp.is_dotted);
        for (order, day) in days.into_iter().enumerate() {
            let Some(day) = day else { continue };
            let (earliest, latest) = self.range[order].unwrap_or((day, day));
            self.range[order] = Some((earliest.min(day), latest.max(day)));
            self.valid[order] += 1;
        }
    }

    fn order(&self, notes: &mut Notes) -> Result<DateOrder> {
        let Some((row, text)) = self.first else { return Ok(DateOrder::Dmy) };
        let most = self.valid.into_iter().max().unwrap_or(0);
        let mut orders = DateOrder::ALL.to_vec();
        orders.retain(|&order| self.valid[order as usize] == most);
        if orders.contains(&DateOrder::Dmy) && (self.dotted == self.dependent || !self.day_and_month_differ) {
            orders.retain(|&order| order != DateOrder::Mdy);
        }
        // Days misread as two-digit years scatter a log over decades.
        let spread =
            |order: DateOrder| self.range[order as usize].map_or(0, |(earliest, latest)| latest - earliest);
        if orders.len() > 1 && spread(DateOrder::Ymd) > spread(orders[0]) {
            orders.retain(|&order| order != DateOrder::Ymd);
        }
        let is_consistent = 10 * most >= 9 * self.dependent || most + 1 == self.dependent && most > 2;
        let problem = match orders[..] {
            [order] if is_consistent => {
                notes.remark(format!(
                    "Dates such as {} were read as with {}.",
                    quoted(text),
                    setting("date_order", order.name())
                ));
                return Ok(order);
            }
            _ if is_consistent => {
                format!("the date {} can be read in more than one order, as can the others", quoted(text))
            }
            _ => format!("no one order of day, month and year fits all the dates, such as {}", quoted(text)),
        };
        let meanings = ["the day first", "the month first", "the year first"];
        let offered = if is_consistent { &orders[..] } else { DateOrder::ALL };
        let offer = |readings: Readings, &order: &DateOrder| {
            readings.or(meanings[order as usize], [setting("date_order", order.name())])
        };
        Err(offered.iter().fold(Readings::new(), offer).refuse(row.error(problem)))
    }
}
