//! Each command: arguments in, one library call, output out.

use std::io;
use std::path::Path;

use clap::CommandFactory;
use wearline::{Example, Fit, Model, ModelFile, Render, ReportOptions, SweepOptions};

use super::arguments::{self, Arguments, Command, is_standard_stream};
use super::deliver::STANDARD_INPUT;
use super::destination::{Destination, folder_of};
use super::failure::{Failure, allow_closed_pipe, shown};
use super::overwrite::check_distinct;
use super::progress;
use super::terminal::{Tone, print, say};

const CHECK_POINTS: usize = 41;

/// A model and a plant have methods of the same names, whose results do too.
macro_rules! on_either {
    ($file:expr => |$model:ident| $body:block) => {
        match $file {
            ModelFile::Model($model) => $body,
            ModelFile::Plant($model) => $body,
        }
    };
    ($arguments:ident, |$model:ident| $body:block) => {
        on_either!($arguments.input.load($arguments.output.files())? => |$model| $body)
    };
}

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Solve(arguments) => solve(&arguments),
        Command::Density(arguments) => {
            let delivery = arguments.output.checked(&arguments.input.model)?;
            let density = arguments.input.load_model()?.density(&arguments.options())?;
            delivery.send(&density, density.warnings(), || Ok(density.plot()))
        }
        Command::Check(arguments) => check(&arguments),
        Command::Limit(arguments) => limit(&arguments),
        Command::Policy(arguments) => policy(&arguments),
        Command::Sweep(arguments) => sweep(arguments),
        Command::Fit(arguments) => fit(&arguments),
        Command::Report(arguments) => report(&arguments),
        Command::Expand(input) => {
            let diagram = input.load_model()?.expand()?;
            progress::clear();
            print(|out| out.write_all(diagram.to_toml().as_bytes()))
        }
        Command::Example { name: Some(name) } => {
            let example = Example::named(&name)?;
            print(|out| out.write_all(example.text().as_bytes()))
        }
        Command::Example { name: None } => print(|out| {
            Example::all()
                .iter()
                .chain(Example::plants())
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

    let options = arguments
        .times
        .added_to(arguments.accuracy.options())
        .method(arguments.method)
        .by_cycle(arguments.by_cycle)
        .bands(arguments.bands);
    let view = arguments.view.unwrap_or_default();
    on_either!(arguments, |model| {
        let solution = model.solve(&options)?;
        delivery.send(&solution, solution.warnings(), || model.plot(&options, view))
    })
}

fn check(arguments: &arguments::Check) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    let options = arguments.times.added_to(arguments.accuracy.options().points(CHECK_POINTS));
    let passed =
        match arguments.input.load(arguments.output.files())? {
            ModelFile::Model(model) => {
                let check = model.check(&options)?;
                delivery
                    .pass_on(check.faults())
                    .send(&check, check.reference().warnings(), || Ok(check.plot()))?;
                check.passed()
            }
            ModelFile::Plant(plant) => {
                let check = plant.check(&options)?;
                delivery
                    .pass_on(check.faults())
                    .send(&check, check.solution().warnings(), || Ok(check.plot()))?;
                check.passed()
            }
        };
    if passed { Ok(()) } else { Err(Failure::Check) }
}

fn limit(arguments: &arguments::Limit) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    match arguments.input.load(arguments.output.files())? {
        ModelFile::Model(model) => {
            let limit = model.limit(&arguments.s)?;
            delivery.pass_on(limit.notes()).send(&limit, &[], || Ok(limit.plot()))
        }
        ModelFile::Plant(_) if !arguments.s.is_empty() => {
            Err(Failure::Usage("--s does not apply: a plant has no transform"))
        }
        ModelFile::Plant(plant) => {
            let limit = plant.limit()?;
            delivery.pass_on(limit.notes()).send(&limit, &[], || Ok(limit.plot()))
        }
    }
}

fn policy(arguments: &arguments::Policy) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    let options = arguments.search.options(&arguments.sampling).published(arguments.published);
    let options =
        arguments.vary.iter().fold(options, |options, (key, low, high)| options.vary(key, *low, *high));
    on_either!(arguments, |model| {
        let table = model.policy(&options)?;
        delivery.pass_on(table.notes()).send(&table, &[], || Ok(table.plot()))
    })
}

fn sweep(arguments: arguments::Sweep) -> Result<(), Failure> {
    let delivery = arguments.output.checked(&arguments.input.model)?;
    let options = SweepOptions::new()
        .policy(arguments.search.options(&arguments.accuracy.sampling))
        .solve(arguments.accuracy.options());
    let options = arguments.until.into_iter().fold(options, SweepOptions::until);
    let options = arguments.vary.into_iter().fold(options, SweepOptions::vary);

    on_either!(arguments, |model| {
        let sweep = model.sweep_with_progress(&options, progress::row_done)?;
        delivery.send(&sweep, sweep.warnings(), || Ok(sweep.plot()))
    })
}

/// The name by which a fleet's file can refer to the model's, if the two are ordinary files in one folder.
fn beside(fleet: &Path, model: Option<&Path>) -> Option<String> {
    let folder = |path: &Path| match Destination::of(path) {
        Ok(Destination::File { .. }) if !is_standard_stream(path) => folder_of(path).canonicalize().ok(),
        _ => None,
    };
    (folder(fleet)? == folder(model?)?).then_some(model?.file_name()?.to_str()?.into())
}

fn save_fitted(path: &Path, text: &str) -> Result<(), Failure> {
    allow_closed_pipe(Fit::save_toml(path, text).map(|backup| {
        if let Some(backup) = backup {
            say(Tone::Note, format!("the earlier {} is kept as {}", shown(path), shown(&backup)));
        }
    }))
}

/// Refuses, before any work is done, a model or a fleet that would replace a log, and an output that would replace a backup.
fn check_fit_outputs(arguments: &arguments::Fit) -> Result<(), Failure> {
    let fitted = || arguments.model.iter().chain(&arguments.fleet);
    let outputs = || fitted().chain(arguments.output.files());
    check_distinct(&arguments.log, outputs())?;
    let mut backups = Vec::new();
    for path in fitted().filter(|path| !is_standard_stream(path)) {
        backups.extend(Fit::backup_path(path)?);
    }
    check_distinct(&arguments.log, outputs().chain(&backups))
}

fn fit(arguments: &arguments::Fit) -> Result<(), Failure> {
    let (log, output) = (&arguments.log, &arguments.output);
    check_fit_outputs(arguments)?;
    let delivery = output.checked(log)?;
    let fit = if is_standard_stream(log) {
        Fit::from_reader(io::stdin(), STANDARD_INPUT, &arguments.options())
    } else {
        progress::start();
        Fit::from_path(log, &arguments.options())
    }?;
    progress::clear();
    // The fleet is made first, so that nothing is written if it cannot be.
    let fleet = arguments
        .fleet
        .as_deref()
        .map(|path| fit.fleet_toml(beside(path, arguments.model.as_deref()).as_deref()))
        .transpose()?;
    let mut printed = None;
    for (path, text) in [(&arguments.model, Some(fit.model_toml())), (&arguments.fleet, fleet)] {
        match path.as_deref().zip(text) {
            Some((path, text)) if is_standard_stream(path) => printed = Some(text),
            Some((path, text)) => save_fitted(path, &text)?,
            None => {}
        }
    }
    if let Some(text) = printed {
        fit.warnings().iter().for_each(|warning| say(Tone::Warning, warning));
        return print(|out| out.write_all(text.as_bytes()));
    }
    delivery.pass_on(fit.notes()).send(&fit, fit.warnings(), || Ok(fit.plot()))
}

fn report(arguments: &arguments::Report) -> Result<(), Failure> {
    check_distinct(&arguments.input.model, [&arguments.out])?;
    let options = arguments.until.into_iter().fold(ReportOptions::new(), ReportOptions::until);
    on_either!(arguments.input.load([&arguments.out])? => |model| {
    let report = model.report(&options)?;
    progress::clear();
    if is_standard_stream(&arguments.out) {
        return print(|out| out.write_all(report.html().as_bytes()));
    }
    allow_closed_pipe(report.save_html(&arguments.out))?;
    print(|out| report.write_to(out, arguments.format.unwrap_or_default()))
    })
}
