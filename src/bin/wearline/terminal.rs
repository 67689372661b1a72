//! Standard output and standard error. Colour and progress appear only on a terminal.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, allow_closed_pipe};
use crate::printable::Printable;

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
    let mut stdout = BufWriter::new(io::stdout().lock());
    let written = write(&mut stdout).and_then(|()| stdout.flush());
    allow_closed_pipe(written.map_err(|error| Failure::Output("standard output".into(), error)))
}

/// A bar that appears once the work has shown itself to be slow.
pub struct Progress {
    started: Instant,
    done: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(500);

    pub fn start() -> Self {
        Self { started: Instant::now(), done: AtomicU64::new(0), bar: OnceLock::new() }
    }

    pub fn step(&self, total: usize) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        if self.started.elapsed() > Self::PATIENCE {
            // indicatif draws on standard error, and only if that is a terminal.
            let style = || {
                ProgressStyle::with_template("{bar:40} {pos}/{len} rows, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
            };
            self.bar
                .get_or_init(|| ProgressBar::new(total as u64).with_style(style()).with_position(done))
                .set_position(done);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }
}
