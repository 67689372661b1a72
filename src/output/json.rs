//! JSON that borrows its long arrays, with one key or one row to a line.

use std::io::{self, Write};

use serde_json::Value;

pub(super) enum Json<'a> {
    Value(Value),
    Numbers(&'a [f64]),
    Object(Vec<(&'a str, Json<'a>)>),
    /// So many items, each made when it is written.
    Rows(usize, Box<dyn Fn(usize) -> Json<'a> + 'a>),
}

impl<T: Into<Value>> From<T> for Json<'_> {
    fn from(value: T) -> Self {
        Self::Value(value.into())
    }
}

impl<'a> Json<'a> {
    pub(super) fn rows(count: usize, row: impl Fn(usize) -> Self + 'a) -> Self {
        Self::Rows(count, Box::new(row))
    }

    /// An object of the `fields` that are there.
    pub(super) fn object(fields: impl IntoIterator<Item = (&'a str, Option<Self>)>) -> Self {
        Self::Object(fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_at(out, 0)?;
        writeln!(out)
    }

    fn write_at(&self, out: &mut dyn Write, depth: usize) -> io::Result<()> {
        let start_item = |out: &mut dyn Write, index: usize| {
            write!(out, "{}\n{:2$}", if index > 0 { "," } else { "" }, "", 2 * depth + 2)
        };
        let close = match self {
            Self::Value(value) => return Ok(serde_json::to_writer(out, value)?),
            Self::Numbers(numbers) => return Ok(serde_json::to_writer(out, numbers)?),
            Self::Object(fields) => {
                write!(out, "{{")?;
                for (index, (key, value)) in fields.iter().enumerate() {
                    start_item(out, index)?;
                    write!(out, "{}: ", Value::from(*key))?;
                    value.write_at(out, depth + 1)?;
                }
                '}'
            }
            Self::Rows(count, row) => {
                write!(out, "[")?;
                for index in 0..*count {
                    start_item(out, index)?;
                    row(index).write_at(out, depth + 1)?;
                }
                ']'
            }
        };
        write!(out, "\n{:1$}{close}", "", 2 * depth)
    }
}
