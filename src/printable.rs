//! Text that is safe to show: a character that a terminal would obey is written as an escape, such as `\u{1b}`.
//!
//! The program compiles this file too, as the library does not export it.

use std::io::{self, Write};

/// C0, DEL and C1, Unicode's line and paragraph separators, and the controls of bidirectional text.
fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with every control escaped, line breaks included. For a name that the user chose.
pub(crate) fn one_line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_control(character) { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown
}

/// `text` with every control escaped except line breaks. For text that we laid out.
pub(crate) fn lines(text: &str) -> String {
    text.split('\n').map(one_line).collect::<Vec<_>>().join("\n")
}

/// A stream that passes text through [`lines`]. Each write must hold whole characters, as those of `write!` do.
pub(crate) struct Printable<W>(pub(crate) W);

impl<W: Write> Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A table may have a million rows, and they need no copy.
        if bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n')) {
            return self.0.write(bytes);
        }
        self.0.write_all(lines(&String::from_utf8_lossy(bytes)).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
