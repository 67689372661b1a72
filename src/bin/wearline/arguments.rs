//! The command line. Every flag here is a promise: add to it, never rename.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use wearline::{Axis, FitLaw, FitProcess, Format, Method, View};

use super::log_arguments::{Columns, LogHints};
use super::printable::one_line;

/// How likely is equipment that wears with every repair to be working at time t, and when should it be replaced?
#[derive(Debug, Parser)]
#[command(
    name = "wearline",
    version,
    after_help = "\
Examples:
  wearline example pump > pump.toml                  start from a commented model
  wearline solve pump.toml --plot availability.png   availability over time
  wearline policy pump.toml                          the best time to replace
  wearline fit log.csv --model mine.toml             a model from a failure log
  wearline report mine.toml --out report.html        one page for a colleague

Exit status: 0 done; 1 a check failed or the output could not be written; 2 bad input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

impl Arguments {
    /// clap quotes arguments raw amid its own colour codes, where no filter could tell the two apart.
    /// So the message that is shown comes from parsing again, with the arguments' controls escaped.
    pub fn parse_or_exit(line: &[OsString]) -> Self {
        let escaped = |argument: OsString| {
            let text = argument.to_string_lossy().into_owned();
            let shown = one_line(&text);
            if shown == text { argument } else { shown.into() }
        };
        Self::try_parse_from(line).unwrap_or_else(|error| {
            let shown = Self::try_parse_from(line.iter().cloned().map(escaped)).err();
            shown.unwrap_or_else(|| clap::Error::new(error.kind())).exit()
        })
    }
}

/// Whether a file's name is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// The availability A(t) and the state probabilities over time
    #[command(after_help = "\
Examples:
  wearline solve pump.toml --until 87600 --plot availability.png
  wearline solve pump.toml --at 100,8760 --set repair.mean=4 --format json
  wearline example delayed-repair | wearline solve - --plot all.svg --view overview")]
    Solve(Solve),
    /// The densities p_2j(t,y) and p_3j(t,y,z) of the elapsed repair and waiting times
    #[command(after_help = "Examples:\n  wearline density pump.toml --at 20000 --plot density.png")]
    Density(Density),
    /// Normalization, and every method that applies against the others
    #[command(after_help = "Examples:\n  wearline check pump.toml --until 87600 --plot check.png")]
    Check(Check),
    /// The long run: limiting availability, total uptime and A*(s)
    #[command(
        after_help = "Examples:\n  wearline limit pump.toml\n  wearline limit pump.toml --set policy=none --s 1e-3,1e-6"
    )]
    Limit(Limit),
    /// The cost rate of replacing at each failure, and the best policy
    #[command(after_help = "\
Examples:
  wearline policy pump.toml --plot cost.png
  wearline policy pump.toml --age --set costs.planned_replacement=30000
  wearline policy overhaul.toml --interval
  wearline policy overhaul.toml --vary policy.interval=100:2000")]
    Policy(Policy),
    /// The best policy, and the availability, over a grid of parameter values
    #[command(after_help = "\
Examples:
  wearline sweep pump.toml --vary working.wear.ratio=1.02:1.2:10 --plot sweep.png
  wearline sweep pump.toml --vary repair.mean=4,8,16 --vary costs.replacement=2e4:1e5:9 --until 8760")]
    Sweep(Sweep),
    /// Estimate a model from a failure log in CSV, TSV, xlsx, xls or ods
    #[command(after_help = "\
Examples:
  wearline fit outages.csv --model pump.toml --plot fit.png
  wearline fit gaps.csv --uptime time --law weibull
  wearline fit orders.xlsx --unit Asset --failed 'Start date' --date-order dmy")]
    Fit(Box<Fit>),
    /// One self-contained HTML page: recommendation, curves, costs and checks
    #[command(after_help = "Examples:\n  wearline report pump.toml --out report.html")]
    Report(Report),
    /// Print one built-in unit as a diagram of states and transitions, to edit
    #[command(after_help = "\
Examples:
  wearline expand pump.toml > diagram.toml
  wearline example delayed-repair | wearline expand - --set policy.failures=8")]
    Expand(Input),
    /// List the built-in model files, or print one
    #[command(after_help = "Examples:\n  wearline example\n  wearline example pump > pump.toml")]
    Example {
        /// The example to print
        name: Option<String>,
    },
    /// Print the JSON Schema of the model file, for editors
    #[command(after_help = "Examples:\n  wearline schema > wearline.schema.json")]
    Schema,
    /// Print a shell's completion script
    #[command(
        after_help = "Examples:\n  wearline completions bash > ~/.local/share/bash-completion/completions/wearline"
    )]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Debug, Args)]
pub struct Input {
    /// The file of a model or a plant, TOML or JSON; - for standard input
    pub model: PathBuf,
    /// Override a key, as in repair.mean=4, or remove one, as in policy=none; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// summary (the default), table, csv or json
    #[arg(long)]
    pub format: Option<Format>,
    /// Write the result to this file; .csv, .json or .txt implies the format
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Draw the result in this .png or .svg file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Sampling {
    /// The number of simulated histories [default: 100000, or fewer where they are long]
    #[arg(long)]
    pub paths: Option<usize>,
    /// The seed of a simulation [default: 1]
    #[arg(long)]
    pub seed: Option<u64>,
}

#[derive(Debug, Args)]
pub struct Accuracy {
    /// The absolute error allowed in every probability, from 1e-12 to 1e-2 [default: 1e-8]
    #[arg(long, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// Follow cycles only up to this one, and report what is cut off [default: as many as needed]
    #[arg(long)]
    pub cycles: Option<usize>,
    #[command(flatten)]
    pub sampling: Sampling,
}

#[derive(Debug, Args)]
pub struct Times {
    /// The last time [default: one that shows the curve]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time)]
    pub until: Option<f64>,
    /// The number of evenly spaced times from 0 to T [default: 201; 41 for check]
    #[arg(long)]
    pub points: Option<usize>,
    /// Exactly these times instead
    #[arg(long, value_name = "T1,T2,...", value_delimiter = ',', allow_hyphen_values = true, conflicts_with_all = ["until", "points"])]
    pub at: Vec<f64>,
}

#[derive(Debug, Args)]
pub struct Solve {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub times: Times,
    #[command(flatten)]
    pub accuracy: Accuracy,
    /// Also give each state's probability in each cycle
    #[arg(long)]
    pub by_cycle: bool,
    /// Also give and draw 90% bands, from the model's [uncertainty]
    #[arg(long)]
    pub bands: bool,
    /// auto, characteristics, laplace, markov or simulation
    #[arg(long, default_value = "auto")]
    pub method: Method,
    #[command(flatten)]
    pub output: Output,
    /// What to plot: availability (the default), states, cycles, normalization, overview (those four), totals or diagram; of a plant also units
    #[arg(long, requires = "plot")]
    pub view: Option<View>,
}

#[derive(Debug, Args)]
pub struct Density {
    #[command(flatten)]
    pub input: Input,
    /// The time t
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub at: f64,
    /// Only this cycle [default: all that hold probability]
    #[arg(long)]
    pub cycle: Option<usize>,
    /// The number of evenly spaced bins of repair time [default: 60]
    #[arg(long)]
    pub bins: Option<usize>,
    /// The absolute error allowed in the probability of each bin [default: 1e-6]
    #[arg(long, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub times: Times,
    #[command(flatten)]
    pub accuracy: Accuracy,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Limit {
    #[command(flatten)]
    pub input: Input,
    /// Give A*(s) at these positive values [default: falling powers of ten]
    #[arg(long, value_name = "S1,S2,...", value_delimiter = ',', allow_hyphen_values = true)]
    pub s: Vec<f64>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Search {
    /// Take the best of the first N failures [default: search as far as a better one can lie]
    #[arg(long, value_name = "N")]
    pub max_failures: Option<usize>,
    /// Also search the working age at which to replace
    #[arg(long)]
    pub age: bool,
    /// Search the calendar interval between planned replacements, and keep the rest of the policy
    #[arg(long)]
    pub interval: bool,
}

#[derive(Debug, Args)]
pub struct Policy {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub search: Search,
    /// Search this key from LOW to HIGH instead, under the model's own policy; may be given twice
    #[arg(long, value_name = "KEY=LOW:HIGH", value_parser = key_range)]
    pub vary: Vec<(String, f64, f64)>,
    /// Add the approximation of the two-unit paper that covers the model
    #[arg(long)]
    pub published: bool,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Sweep {
    #[command(flatten)]
    pub input: Input,
    /// A key and its values, as key=1,2,3 or key=from:to:count; may be repeated
    #[arg(long, value_name = "KEY=VALUES", required = true)]
    pub vary: Vec<Axis>,
    /// Also give the availability at this time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time)]
    pub until: Option<f64>,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub accuracy: Accuracy,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Report {
    #[command(flatten)]
    pub input: Input,
    /// The HTML file to write
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// The end of the curves [default: about three lives]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time)]
    pub until: Option<f64>,
    /// The form of the recommendation on standard output: summary (the default), csv or json
    #[arg(long)]
    pub format: Option<Format>,
}

#[derive(Debug, Args)]
pub struct Fit {
    /// The failure log; - for standard input
    pub log: PathBuf,
    /// exponential, weibull, gamma or lognormal [default: the best by AIC]
    #[arg(long)]
    pub law: Option<FitLaw>,
    /// geometric, none, minimal, kijima-1, kijima-2, or auto for the best that suits the log [default: geometric]
    #[arg(long)]
    pub process: Option<FitProcess>,
    /// Write the fitted model to this TOML file. An earlier file that was edited is first copied to FILE.bak
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Write a plant with each unit as it stands at the log's end. It refers to the --model file if that is beside it
    #[arg(long, value_name = "FILE")]
    pub fleet: Option<PathBuf>,
    #[command(flatten)]
    pub columns: Columns,
    #[command(flatten)]
    pub reading: LogHints,
    #[command(flatten)]
    pub output: Output,
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "give a plain number, in the model's own unit of time")
}

fn key_range(text: &str) -> Result<(String, f64, f64), &'static str> {
    let parsed = text.split_once('=').and_then(|(key, range)| {
        let (low, high) = range.split_once(':')?;
        Some((key.into(), low.trim().parse().ok()?, high.trim().parse().ok()?))
    });
    parsed.ok_or("give a key and the two ends of its range, as in policy.interval=100:2000")
}
