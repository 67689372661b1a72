//! A line on standard error while work is slow. indicatif draws it only on a terminal.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that is done by then shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(120);

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}

/// To be called once the input has been read, as a user may be typing it.
pub fn start() {
    if !io::stderr().is_terminal() {
        return;
    }
    *bar() = Some(ProgressBar::hidden().with_style(style("{spinner} working, {elapsed}")));
    // Without a thread there is no line, and the work goes on.
    let _ = std::thread::Builder::new().spawn(|| {
        std::thread::sleep(PATIENCE);
        if let Some(bar) = &*bar() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(TICK);
        }
    });
}

/// Counts one of so many `rows` as done.
pub fn row_done(rows: usize) {
    if let Some(bar) = &*bar() {
        if bar.length().is_none() {
            bar.set_length(rows as u64);
            bar.set_style(style("{bar:40} {pos}/{len} rows, {eta} left"));
        }
        bar.inc(1);
    }
}

/// To be called before anything is written.
pub fn clear() {
    bar().take().inspect(ProgressBar::finish_and_clear);
}
