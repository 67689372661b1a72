//! The flags that say how to read a failure log. Every one is a promise: add to them, never rename.

use clap::Args;
use wearline::{DateOrder, DecimalMark, EventKind};

#[derive(Debug, Args)]
#[command(next_help_heading = "Columns, where their names are not recognised")]
pub struct Columns {
    /// Tells the units apart
    #[arg(long, value_name = "COLUMN")]
    pub unit: Option<String>,
    /// Working times between failures
    #[arg(long, value_name = "COLUMN")]
    pub uptime: Option<String>,
    /// Lengths of outages
    #[arg(long, value_name = "COLUMN")]
    pub downtime: Option<String>,
    /// When each failure came
    #[arg(long, value_name = "COLUMN")]
    pub failed: Option<String>,
    /// When each repair began
    #[arg(long, value_name = "COLUMN")]
    pub started: Option<String>,
    /// When the unit worked again
    #[arg(long, value_name = "COLUMN")]
    pub restored: Option<String>,
    /// When each event came, with a row per event
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// What happened, with a row per event
    #[arg(long, value_name = "COLUMN")]
    pub event: Option<String>,
    /// 1 or yes where a period was censored
    #[arg(long, value_name = "COLUMN")]
    pub censored: Option<String>,
    /// Ages at which observation began (late entry)
    #[arg(long, value_name = "COLUMN")]
    pub entry: Option<String>,
    /// The number of like items in each row
    #[arg(long, value_name = "COLUMN")]
    pub count: Option<String>,
    /// When each unit was new
    #[arg(long, value_name = "COLUMN")]
    pub in_service: Option<String>,
    /// Tells apart units of the same name
    #[arg(long, value_name = "COLUMN")]
    pub site: Option<String>,
    /// Has no bearing on the fit; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub ignore: Vec<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "What the log leaves open")]
pub struct LogHints {
    /// Each row is an item with one life
    #[arg(long)]
    pub items: bool,
    /// The rows are not items, but working periods in order
    #[arg(long, conflicts_with = "items")]
    pub sequence: bool,
    /// What a word means: failed, started, restored, renewed, replaced, start, end or ignore; * is every unknown word; may be repeated
    #[arg(long, value_name = "WORD=KIND", allow_hyphen_values = true, value_parser = event_word)]
    pub event_word: Vec<(String, EventKind)>,
    /// The order in dates such as 03/04/2021: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// The decimal mark in numbers such as 1,234: point or comma
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// Whether numbers such as 44197.5 or 20210101 are dates: true or false
    #[arg(long, value_name = "TRUE|FALSE", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub numeric_dates: Option<bool>,
    /// The sheet of a workbook that holds the log
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The unit for timestamps [default: hours]; for plain numbers, only a label
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<String>,
    /// When observation ended for units with no end row: a time, or `last` for the latest in the log
    #[arg(long, value_name = "TIME")]
    pub observed_until: Option<String>,
}

fn event_word(text: &str) -> Result<(String, EventKind), String> {
    let (word, kind) = text.rsplit_once('=').ok_or("write WORD=KIND, such as trip=failed")?;
    Ok((word.into(), kind.parse().map_err(|error: wearline::Error| error.to_string())?))
}
