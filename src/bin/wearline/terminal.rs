//! Standard output and standard error. Colour appears only on a terminal.

use std::io::{self, BufWriter, IsTerminal, Write};

use super::failure::{Failure, allow_closed_pipe};
use super::printable::Printable;
use super::progress;

#[derive(Debug, Clone, Copy)]
pub enum Tone {
    Error,
    Warning,
    Note,
}

/// Writes one message to standard error. If that is closed, there is nowhere left to complain.
pub fn say(tone: Tone, message: impl std::fmt::Display) {
    let (label, colour) = match tone {
        Tone::Error => ("error", "1;31"),
        Tone::Warning => ("warning", "1;33"),
        Tone::Note => ("note", "1"),
    };
    progress::clear();
    let mut stderr = io::stderr();
    let is_coloured =
        stderr.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = if is_coloured { format!("\x1b[{colour}m{label}:\x1b[0m ") } else { format!("{label}: ") };
    // Put together first, as standard error is not buffered.
    let mut line = label.into_bytes();
    let _ = writeln!(Printable(&mut line), "{message}").and_then(|()| stderr.write_all(&line));
}

/// Writes to standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    progress::clear();
    let mut stdout = BufWriter::new(io::stdout().lock());
    let written = write(&mut stdout).and_then(|()| stdout.flush());
    allow_closed_pipe(written.map_err(|error| Failure::Output("standard output".into(), error)))
}
