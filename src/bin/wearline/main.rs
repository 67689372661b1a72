//! The `wearline` program. The Python package compiles these files too, and calls [`run`].

mod arguments;
mod commands;
mod deliver;
#[path = "../../destination.rs"]
#[allow(dead_code, reason = "the program only asks where a name leads; the Python binding writes there too")]
pub mod destination;
#[path = "../../draft.rs"]
mod draft;
mod failure;
mod log_arguments;
mod options;
mod overwrite;
#[path = "../../printable.rs"]
mod printable;
mod progress;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use terminal::{Tone, say};

fn main() -> ExitCode {
    ExitCode::from(run(&Vec::from_iter(std::env::args_os())))
}

/// `line` starts with the program's name. The result is the exit status.
pub fn run(line: &[OsString]) -> u8 {
    let command = arguments::Arguments::parse_or_exit(line).command;
    let context =
        wearline::Context::new().option_names(options::as_flag).command(&options::command_line(line));
    let outcome = context.run(|| commands::run(command));
    progress::clear();
    let Err(failure) = outcome else { return 0 };
    say(Tone::Error, &failure);
    failure.exit_code()
}
