//! Classifying one cell, and a column of cells.

use super::number::Number;
use super::span;
use super::timestamp::Stamp;

/// One cell, before the rest of the log settles what is ambiguous in it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Value {
    Missing,
    Number(Number),
    /// A length of time, or a time of day, in seconds.
    Span(Number),
    Stamp(Stamp),
    Text,
}

/// Whether a cell says that it has no value.
pub(crate) fn is_blank(text: &str) -> bool {
    const BLANKS: [&str; 13] =
        ["", "-", "--", "\u{2013}", "\u{2014}", "?", ".", "na", "n/a", "<na>", "nan", "nat", "none"];
    BLANKS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

impl Value {
    pub(crate) fn parse(text: &str) -> Self {
        if let Some(stamp) = Stamp::parse_plain(text) {
            return Self::Stamp(stamp);
        }
        // Even 1e-300 written out in full is shorter.
        if text.len() > 400 {
            return Self::Text;
        }
        // Exports wrap a value as ="..." or lead with an apostrophe to keep a spreadsheet from converting it.
        let text = text.trim_start_matches(['=', '"', '\'']).trim_end_matches(['"', '\'']);
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            let is_missing = is_blank(text)
                || ["unknown", "open", "ongoing"].iter().any(|word| word.eq_ignore_ascii_case(text));
            return if is_missing { Self::Missing } else { Self::Text };
        }
        // SAP writes a date that was never entered as zeros.
        if ["00000000", "00.00.0000", "00/00/0000", "0000-00-00", "0000-00-00 00:00:00"].contains(&text) {
            return Self::Missing;
        }
        (Number::parse(text).map(Self::Number))
            .or_else(|| Stamp::parse(text).map(Self::Stamp))
            .or_else(|| span::parse(text).map(Self::Span))
            .or_else(|| Some(Self::Span(Number::exact(Stamp::since_placeholder(text)?))))
            .unwrap_or(Self::Text)
    }

    pub(crate) fn number(self) -> Option<f64> {
        if let Self::Number(number) = self { Some(number.roughly()) } else { None }
    }

    pub(crate) fn is_reading(self) -> bool {
        !matches!(self, Self::Missing | Self::Text)
    }
}

/// What most of a column's cells are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Empty,
    Text,
    Numbers,
    Spans,
    Stamps,
}
