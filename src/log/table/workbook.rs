//! xlsx workbooks: choosing the sheet, and spelling its cells as text that reads back without doubt.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{check_limits, damaged};
use super::cells::{Format, MAX_TEXT_BYTES, PREVIEW_ROWS, Table, too_large};
use super::header::Header;
use crate::context::{check_cancelled, option, setting};
use crate::error::{Error, InputError, Result};
use crate::log::notes::{Notes, listed, printable, quoted};
use crate::log::options::ReadOptions;
use crate::log::values::Value;

/// Each candidate is previewed, so a workbook with more sheets must name the one to read.
const MAX_SEARCHED_SHEETS: usize = 32;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    check_limits(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheet = choose_sheet(&mut workbook, options)?;
    if workbook.sheet_names().len() > 1 && options.sheet.is_none() {
        notes.remark(format!(
            "Only the sheet {} was read; {} names another.",
            quoted(&sheet),
            option("sheet")
        ));
    }
    read_sheet(&mut workbook, &sheet, usize::MAX)
}

fn choose_sheet(workbook: &mut Workbook, options: &ReadOptions) -> Result<String> {
    if let Some(wanted) = &options.sheet {
        let names = workbook.sheet_names();
        let found = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.cloned().ok_or_else(|| {
            let help = format!("the sheets are {}", listed(names.iter().map(String::as_str)));
            InputError::new(format!("{}: there is no sheet {}", option("sheet"), quoted(wanted)))
                .help(help)
                .into()
        });
    }
    let sheets = workbook.sheets_metadata().iter();
    let shown =
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    if (2..=MAX_SEARCHED_SHEETS).contains(&names.len()) {
        let mut merits = Vec::new();
        for name in &names {
            let table = read_sheet(workbook, name, PREVIEW_ROWS)?;
            let data =
                table.rows(0..table.len()).filter(|row| row.filled().any(|c| Value::parse(c).is_reading()));
            let has_data = data.count() >= 3;
            merits.push((has_data, Header::find(&table, options).known_names.min(2)));
        }
        let best = merits.iter().max();
        names = names
            .into_iter()
            .zip(&merits)
            .filter(|(_, merit)| Some(*merit) == best)
            .map(|pair| pair.0)
            .collect();
    }
    match names.as_slice() {
        [] => Err(Error::input("the workbook shows no worksheet")),
        [only] => Ok(only.clone()),
        [first, ..] => {
            let problem =
                format!("the log may be on any of the sheets {}", listed(names.iter().map(String::as_str)));
            Err(InputError::new(problem)
                .help(format!("name one, as in {}", setting("sheet", &printable(first))))
                .into())
        }
    }
}

fn read_sheet(workbook: &mut Workbook, name: &str, max_rows: usize) -> Result<Table> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::new(Format::Workbook);
    let mut line = 1;
    // Any number of cells can repeat one shared string. Blank ones count too, as they take time to trim.
    let mut text_bytes: u64 = 0;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        check_cancelled()?;
        let (row, column) = cell.get_position();
        let text = spell(cell.get_value());
        text_bytes += text.len() as u64;
        if text_bytes > MAX_TEXT_BYTES as u64 {
            return Err(too_large());
        }
        if text.trim().is_empty() {
            continue;
        }
        if row.saturating_add(1) != line {
            table.end_row(line)?;
            line = row.saturating_add(1);
            if table.len() >= max_rows {
                break;
            }
        }
        if table.open_cells() > column as usize {
            return Err(damaged(format!("the cells of row {line} are out of order")));
        }
        while table.open_cells() < column as usize {
            table.push_cell("")?;
        }
        table.push_cell(&text)?;
    }
    table.end_row(line)?;
    Ok(table)
}

fn spell(cell: &DataRef) -> String {
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            // With exactly three decimals the point could be taken to group thousands.
            let text = number.to_string();
            if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
                text + "0"
            } else {
                text
            }
        }
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Error(error) => error.to_string(),
        // A time of day, or a duration formatted as one, is stored as a date in January 1900.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 32.0 => {
            let seconds = (time.as_f64() * 86_400_000.0).round() / 1000.0;
            format!(
                "{}:{:02}:{:06.3}",
                (seconds / 3600.0).floor(),
                (seconds / 60.0).floor() % 60.0,
                seconds % 60.0
            )
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
    }
}
