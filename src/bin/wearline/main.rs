//! The `wearline` program.

mod arguments;
mod commands;
mod deliver;
#[path = "../../destination.rs"]
mod destination;
mod failure;
mod log_arguments;
mod options;
mod overwrite;
#[path = "../../printable.rs"]
mod printable;
mod progress;
mod terminal;

use std::process::ExitCode;

use terminal::{Tone, say};

fn main() -> ExitCode {
    let command = arguments::Arguments::parse_or_exit().command;
    let context = wearline::Context::new().option_names(options::as_flag).command(&options::command_line());
    let outcome = context.run(|| commands::run(command));
    progress::clear();
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    say(Tone::Error, &failure);
    failure.exit_code()
}
