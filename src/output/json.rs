//! The layout of JSON: a line for each key near the top and for each row, and a list of numbers on one line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

pub(super) fn write(out: &mut dyn Write, result: &(impl Serialize + ?Sized)) -> io::Result<()> {
    result.serialize(&mut Serializer::with_formatter(&mut *out, Layout::default()))?;
    writeln!(out)
}

/// An object or a list that has not been closed yet.
struct Open {
    is_list: bool,
    /// Whether its keys, or the lists and objects in it, get lines of their own.
    has_lines: bool,
    has_broken: bool,
}

#[derive(Default)]
struct Layout(Vec<Open>);

impl Layout {
    fn new_line<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.0.last_mut().into_iter().for_each(|open| open.has_broken = true);
        write!(out, "\n{:1$}", "", 2 * self.0.len())
    }

    fn open<W: Write + ?Sized>(&mut self, out: &mut W, is_list: bool) -> io::Result<()> {
        let (in_list, outer_has_lines) =
            self.0.last().map_or((false, true), |outer| (outer.is_list, outer.has_lines));
        if in_list && outer_has_lines {
            self.new_line(out)?;
        }
        let has_lines = outer_has_lines && !in_list && (is_list || self.0.len() < 2);
        self.0.push(Open { is_list, has_lines, has_broken: false });
        out.write_all(if is_list { b"[" } else { b"{" })
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.0.pop().is_some_and(|closed| closed.has_broken) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }

    fn has_lines(&self) -> bool {
        self.0.last().is_some_and(|open| open.has_lines)
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, true)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, false)
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b"," })?;
        if self.has_lines() { self.new_line(out) } else { Ok(()) }
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.has_lines() { b": " } else { b":" })
    }

    /// serde escapes only the controls below a space. A terminal also obeys DEL and those from U+0080 on.
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        text.chars().try_for_each(|c| match c.is_control() {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => out.write_all(c.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }
}
