//! Each command: arguments in, one library call, output out.

use std::io;

use clap::CommandFactory;
use wearline::{Example, Fit, Model, Render, ReportOptions, SweepOptions};

use crate::arguments::{self, Arguments, Command, is_standard_stream};
use crate::deliver::STANDARD_INPUT;
use crate::failure::{Failure, allow_closed_pipe};
use crate::overwrite::{back_up, backup_path, check_distinct};
use crate::progress;
use crate::terminal::{Tone, print, say};

const CHECK_POINTS: usize = 41;

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Solve(arguments) => solve(&arguments),
        Command::Density(arguments) => {
            let delivery = arguments.output.checked(&arguments.input.model)?;
            let density = arguments.input.load()?.density(&arguments.options())?;
            delivery.send(&density, density.warnings(), || Ok(density.plot()))
        }
        Command::Check(arguments) => {
            let delivery = arguments.output.checked(&arguments.input.model)?;
            let check = arguments
                .input
                .load()?
                .check(&arguments.times.added_to(arguments.accuracy.options().points(CHECK_POINTS)))?;
            delivery
                .pass_on(check.faults())
                .send(&check, check.reference().warnings(), || Ok(check.plot()))?;
            if check.passed() { Ok(()) } else { Err(Failure::Check) }
        }
        Command::Limit(arguments) => {
            let delivery = arguments.output.checked(&arguments.input.model)?;
            let limit = arguments.input.load()?.limit(&arguments.s)?;
            delivery.pass_on(limit.notes()).send(&limit, &[], || Ok(limit.plot()))
        }
        Command::Policy(arguments) => {
            let delivery = arguments.output.checked(&arguments.input.model)?;
            let table = arguments
                .input
                .load()?
                .policy(&arguments.search.options(&arguments.sampling).published(arguments.published))?;
            delivery.pass_on(table.notes()).send(&table, &[], || Ok(table.plot()))
        }
        Command::Sweep(arguments) => sweep(arguments),
        Command::Fit(arguments) => fit(&arguments),
        Command::Report(arguments) => report(&arguments),
        Command::Example { name: Some(name) } => {
            let example = Example::named(&name)?;
            print(|out| out.write_all(example.text().as_bytes()))
        }
        Command::Example { name: None } => print(|out| {
            Example::all()
                .iter()
                .try_for_each(|example| writeln!(out, "{:<23}{}", example.name(), example.summary()))
        }),
        Command::Schema => print(|out| out.write_all(Model::json_schema().as_bytes())),
        Command::Completions { shell } => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "wearline", &mut script);
            print(|out| out.write_all(&script))
        }
    }
}

fn solve(arguments: &arguments::Solve) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    let model = arguments.input.load()?;
    let options = arguments
        .times
        .added_to(arguments.accuracy.options())
        .method(arguments.method)
        .by_cycle(arguments.by_cycle)
        .bands(arguments.bands);
    let solution = model.solve(&options)?;
    delivery.send(&solution, solution.warnings(), || model.plot(&options, arguments.view.unwrap_or_default()))
}

fn sweep(arguments: arguments::Sweep) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    let options = SweepOptions::new()
        .policy(arguments.search.options(&arguments.accuracy.sampling))
        .solve(arguments.accuracy.options());
    let options = arguments.until.into_iter().fold(options, SweepOptions::until);
    let options = arguments.vary.into_iter().fold(options, SweepOptions::vary);

    let sweep = arguments.input.load()?.sweep_with_progress(&options, progress::row_done)?;

    delivery.send(&sweep, sweep.warnings(), || Ok(sweep.plot()))
}

fn fit(arguments: &arguments::Fit) -> Result<(), Failure> {
    let (log, output) = (&arguments.log, &arguments.output);
    let backup = arguments.model.as_deref().and_then(backup_path);
    check_distinct(log, [&arguments.model, &backup, &output.out, &output.plot].into_iter().flatten())?;
    let delivery = output.checked(log)?;
    let fit = if is_standard_stream(log) {
        Fit::from_reader(io::stdin(), STANDARD_INPUT, &arguments.options())
    } else {
        progress::start();
        Fit::from_path(log, &arguments.options())
    }?;
    progress::clear();
    match &arguments.model {
        Some(path) if is_standard_stream(path) => {
            fit.warnings().iter().for_each(|warning| say(Tone::Warning, warning));
            return print(|out| out.write_all(fit.model_toml().as_bytes()));
        }
        Some(path) => {
            backup.iter().try_for_each(|backup| back_up(path, backup))?;
            allow_closed_pipe(fit.save_model(path))?;
        }
        None => {}
    }
    delivery.pass_on(fit.notes()).send(&fit, fit.warnings(), || Ok(fit.plot()))
}

fn report(arguments: &arguments::Report) -> Result<(), Failure> {
    check_distinct(&arguments.input.model, [&arguments.out])?;
    let options = arguments.until.into_iter().fold(ReportOptions::new(), ReportOptions::until);
    let report = arguments.input.load()?.report(&options)?;
    progress::clear();
    if is_standard_stream(&arguments.out) {
        return print(|out| out.write_all(report.html().as_bytes()));
    }
    allow_closed_pipe(report.save_html(&arguments.out))?;
    print(|out| report.write_to(out, arguments.format.unwrap_or_default()))
}
