//! The `wearline` program.

mod arguments;
mod commands;
mod deliver;
mod options;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use terminal::{Tone, say};

/// Why a command did not end with exit status 0.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] wearline::Error),
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {0}: {1}")]
    Output(String, std::io::Error),
    #[error("the check failed")]
    Check,
}

fn main() -> ExitCode {
    let command = arguments::Arguments::parse().command;
    let context = wearline::Context::new().option_names(options::as_flag);
    let Err(failure) = context.run(|| commands::run(command)) else { return ExitCode::SUCCESS };
    say(Tone::Error, &failure);
    match failure {
        Failure::Library(wearline::Error::Write { .. }) | Failure::Output(..) | Failure::Check => {
            ExitCode::from(1)
        }
        Failure::Library(_) | Failure::Usage(_) => ExitCode::from(2),
    }
}
