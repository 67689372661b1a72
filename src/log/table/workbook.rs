//! Workbooks in xlsx, xls and ods: opening one, and choosing its sheet.

use std::io::Cursor;

use calamine::{Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsx};

use super::archive::{check_limits, damaged};
use super::cells::{PREVIEW_ROWS, Table};
use super::header::Header;
use super::ods::{self, MOST_CELLS_IN_MEMORY, SheetSurvey, too_many_cells};
use super::sheet::Sheet;
use super::spelling::{spelt_cell, spelt_streamed_cell};
use crate::context::{option, setting};
use crate::error::{Error, InputError, Result};
use crate::log::notes::{Notes, counted, listed, quoted};
use crate::log::options::ReadOptions;
use crate::log::readings::Readings;
use crate::log::values::Value;

/// Each candidate is previewed, so a workbook with more sheets must name the one to read.
const MAX_SEARCHED_SHEETS: usize = 32;

struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    /// Of an xlsx file, in any sheet. Finding the merged cells takes a second pass.
    has_merges: bool,
    hidden_rows: u64,
    /// Of an ods file.
    surveys: Vec<SheetSurvey>,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    let mut workbook = Workbook::open(bytes)?;
    let sheet = choose_sheet(&mut workbook, options)?;
    if workbook.sheets.sheet_names().len() > 1 && options.sheet.is_none() {
        notes.remark(format!(
            "Only the sheet {} was read; {} names another.",
            quoted(&sheet),
            option("sheet")
        ));
    }
    match workbook.survey_of(&sheet).map_or(workbook.hidden_rows, |survey| survey.hidden_rows) {
        _ if matches!(workbook.sheets, Sheets::Xls(_)) => notes.remark("Any hidden or filtered rows were read like the others."),
        0 => {}
        hidden => notes.warn(format!(
            "The workbook has {} or filtered out. Hidden rows were read like the others; to leave them out, delete them.",
            counted(hidden as usize, "row") + " hidden"
        )),
    }
    workbook.read_sheet(&sheet, usize::MAX)
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let plain = |sheets| Self { sheets, has_merges: false, hidden_rows: 0, surveys: Vec::new() };
        if !bytes.starts_with(b"PK") {
            let mut options = XlsOptions::default();
            options.max_cells = MOST_CELLS_IN_MEMORY as usize;
            return match Xls::new_with_options(Cursor::new(bytes), options) {
                Ok(workbook) => Ok(plain(Sheets::Xls(workbook))),
                Err(XlsError::CellLimitExceeded { .. }) => Err(too_many_cells()),
                Err(_) => Err(InputError::new("this is a damaged or encrypted Excel file")
                    .help("save it as CSV, or as xlsx with no password")
                    .into()),
            };
        }
        let parts = check_limits(bytes)?;
        if parts.is_ods {
            let surveys = ods::survey(bytes)?;
            return Ok(Self {
                surveys,
                ..plain(Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(damaged)?))
            });
        }
        let sheets = Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?);
        Ok(Self { has_merges: parts.has_merges, hidden_rows: parts.hidden_rows, ..plain(sheets) })
    }

    fn survey_of(&self, name: &str) -> Option<&SheetSurvey> {
        self.surveys.get(self.sheets.sheets_metadata().iter().position(|sheet| sheet.name == name)?)
    }

    fn read_sheet(&mut self, name: &str, max_rows: usize) -> Result<Table> {
        let merges = match &mut self.sheets {
            _ if max_rows < usize::MAX => Vec::new(),
            Sheets::Xlsx(workbook) if self.has_merges => {
                workbook.merge_cells_by_sheet_name(name).map_err(damaged)?
            }
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            _ => self.survey_of(name).map(|survey| survey.merges.clone()).unwrap_or_default(),
        };
        let mut sheet = Sheet::new(&merges);
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)?.filter(|_| sheet.rows() < max_rows) {
                sheet.push(cell.get_position(), spelt_streamed_cell(cell.get_value()))?;
            }
            return sheet.finish();
        }
        let range = self.sheets.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells().take_while(|(row, ..)| *row < max_rows) {
            sheet.push((top + row as u32, left + column as u32), spelt_cell(cell))?;
        }
        sheet.finish()
    }
}

fn choose_sheet(workbook: &mut Workbook, options: &ReadOptions) -> Result<String> {
    if let Some(wanted) = &options.sheet {
        let names = workbook.sheets.sheet_names();
        let found = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.cloned().ok_or_else(|| {
            let help = format!("the sheets are {}", listed(names.iter().map(String::as_str)));
            InputError::new(format!("{}: there is no sheet {}", option("sheet"), quoted(wanted)))
                .help(help)
                .into()
        });
    }
    let sheets = workbook.sheets.sheets_metadata().iter();
    let shown =
        sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    if (2..=MAX_SEARCHED_SHEETS).contains(&names.len()) {
        let mut merits = Vec::new();
        for name in &names {
            let table = workbook.read_sheet(name, PREVIEW_ROWS)?;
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
        several => {
            let problem =
                format!("the log may be on any of the sheets {}", listed(names.iter().map(String::as_str)));
            let offer = |readings: Readings, name: &String| {
                readings.or(&format!("the sheet {}", quoted(name)), [setting("sheet", name)])
            };
            Err(several
                .iter()
                .take(MAX_SEARCHED_SHEETS)
                .fold(Readings::new(), offer)
                .refuse(InputError::new(problem)))
        }
    }
}
