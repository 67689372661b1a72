//! The fit of a whole log: its working times, delays and repair times.

use std::io::Read;
use std::path::Path;

use super::cumulative::TrendTest;
use super::downtime::Downtime;
use super::estimate::{DurationFit, Obstacle, WorkingTimes};
use super::explosion::Explosion;
use super::options::{FitOptions, FitProcess};
use super::processes::{Comparison, ProcessFit};
use super::verdict;
use super::working::Working;
use crate::context::option;
use crate::error::{Error, InputError, Result};
use crate::files::{read_file, read_stream};
use crate::log::{self, History, LogColumn, MAX_MEGABYTES, Notes, Observed, Overview, Position};
use crate::numerics::digits::significant;

/// A model estimated from a failure log in CSV, TSV, xlsx, xls or ods, or in memory.
///
/// ```
/// use wearline::{Fit, FitOptions};
///
/// let log = "uptime (hours)\n910\n640\n720\n380\n455\n210\n260\n120\n";
/// let fit = Fit::from_reader(log.as_bytes(), "press.csv", &FitOptions::default())?;
/// assert_eq!(fit.failures(), 8);
/// assert!(fit.working().ratio() > 1.0);
/// println!("{}\n{}", fit.verdict(), fit.model_toml());
/// # Ok::<(), wearline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fit {
    pub(super) name: String,
    pub(super) time_unit: Option<String>,
    pub(super) units: usize,
    pub(super) failures: usize,
    pub(super) working: DurationFit,
    pub(super) delay: Downtime,
    pub(super) delay_probability: f64,
    pub(super) repair: Downtime,
    pub(super) explosion: Option<Explosion>,
    /// Where each unit stands at the end, with its virtual age and its working age.
    pub(super) positions: Vec<(Position, [f64; 2])>,
    pub(crate) comparison: Comparison,
    /// The process that the caller vouches for.
    pub(super) named_process: Option<FitProcess>,
    /// The last cycle that was seen to end and the longest that a unit was seen to work, if the log can show wear.
    pub(super) covered: Option<(u32, f64)>,
    verdict: String,
    pub(crate) overview: Overview,
    observed: Observed,
    warnings: Vec<String>,
    notes: Vec<String>,
    noted_lines: Vec<(String, Vec<u32>)>,
}

impl Fit {
    /// Reads and fits a log of at most 200 MB.
    ///
    /// # Errors
    /// If the file cannot be read, is ambiguous, or cannot carry a fit of the working times.
    pub fn from_path(path: impl AsRef<Path>, options: &FitOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(read_file(path, MAX_MEGABYTES, "a log")?, &path.display().to_string(), options)
    }

    /// As [`from_path`](Self::from_path), from a stream. `name` stands for it in messages and in the model.
    ///
    /// # Errors
    /// As for [`from_path`](Self::from_path).
    pub fn from_reader(reader: impl Read, name: &str, options: &FitOptions) -> Result<Self> {
        Self::from_bytes(read_stream(reader, Path::new(name), MAX_MEGABYTES, "a log")?, name, options)
    }

    /// As [`from_path`](Self::from_path), from columns in memory. In messages, their names are line 1.
    ///
    /// ```
    /// use wearline::{Fit, FitOptions, LogColumn};
    ///
    /// let hours = LogColumn::numbers("hours", [410.0, 620.0, 730.0, 800.0, 955.0, 1000.0, 1000.0]);
    /// let status = LogColumn::text("status", ["F", "F", "F", "F", "F", "S", "S"]);
    /// let fit = Fit::from_columns(&[hours, status], "bench test", &FitOptions::new().items())?;
    /// assert_eq!((fit.failures(), fit.censored(), fit.observed().mtbf), (5, 2, 1103.0));
    /// # Ok::<(), wearline::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_path`](Self::from_path), and if the columns differ in length.
    pub fn from_columns(columns: &[LogColumn], name: &str, options: &FitOptions) -> Result<Self> {
        Self::of_log(name, options, |notes| log::read_columns(columns, &options.reading, notes))
    }

    fn from_bytes(bytes: Vec<u8>, name: &str, options: &FitOptions) -> Result<Self> {
        if is_model_file(&bytes) {
            let help = "fit reads a log of failures, such as a CSV file or a workbook; solve, policy and report read a model";
            return Err(InputError::new("this is a model file, not a failure log")
                .help(help)
                .in_file(name)
                .into());
        }
        Self::of_log(name, options, |notes| log::read(bytes, &options.reading, notes))
    }

    fn of_log(
        name: &str,
        options: &FitOptions,
        read: impl FnOnce(&mut Notes) -> Result<(History, Overview)>,
    ) -> Result<Self> {
        let fit = || {
            let mut notes = Notes::default();
            let (history, overview) = read(&mut notes)?;
            Self::from_history(history, overview, name, options, notes)
        };
        fit().map_err(|error| match error {
            Error::Input(input) => input.in_file(name).into(),
            other => other,
        })
    }

    fn from_history(
        history: History,
        overview: Overview,
        name: &str,
        options: &FitOptions,
        mut notes: Notes,
    ) -> Result<Self> {
        let law = options.law;
        let working = match Working::estimate(&history.working, options, &mut notes)? {
            Ok(working) => working,
            Err(obstacle) => return Err(refusal(obstacle, notes)),
        };
        let verdict = verdict::judge(&working, &history, &mut notes)?;
        let Working { chosen: working, comparison, .. } = working;
        working.add_notes("working times", &mut notes);
        let delayed = history.delays.len();
        let delay_probability = delayed as f64 / (delayed + history.zero_delays).max(1) as f64;
        if history.zero_delays > 0 {
            let (at_once, all) = (history.zero_delays, history.zero_delays + delayed);
            let probability = significant(delay_probability, 3);
            notes.remark(format!(
                "{at_once} of {all} repairs began at once, so the probability of a delay is {probability}."
            ));
        }
        let delay = Downtime::estimate(&history.delays, law, "delays", &mut notes)?;
        let repair = Downtime::estimate(&history.repairs, law, "repair times", &mut notes)?;
        let explosion = Explosion::find(&working, &delay, &repair);
        if let Some(explosion) = &explosion {
            notes.remark(&explosion.note);
        }
        let noted_lines = notes.finish();
        let lives = WorkingTimes::new(&history.working);
        let (ages, observed) = (lives.ages_at(&history.positions, working.best.ageing), history.observed());
        Ok(Self {
            name: name.into(),
            observed,
            overview,
            positions: history.positions.into_iter().zip(ages).collect(),
            covered: (!comparison.processes.is_empty()).then(|| lives.covered()),
            named_process: options.process.filter(|&process| process != FitProcess::Auto),
            comparison,
            time_unit: history.time_unit,
            units: history.units,
            failures: history.failures,
            working,
            delay,
            delay_probability,
            repair,
            explosion,
            verdict,
            warnings: notes.warnings,
            notes: notes.remarks,
            noted_lines,
        })
    }

    /// The number of units in the log.
    pub fn units(&self) -> usize {
        self.units
    }

    /// The number of failures, counting those that were merged once. It exceeds the number of complete
    /// working times where a period's start is unknown.
    pub fn failures(&self) -> usize {
        self.failures
    }

    /// The number of working periods that were still running when observation ended.
    pub fn censored(&self) -> usize {
        self.working.censored()
    }

    /// The fit of the working times.
    pub fn working(&self) -> &DurationFit {
        &self.working
    }

    /// Every process that could be fitted to the working times, lowest AIC first. There are none if the log cannot show wear.
    pub fn processes(&self) -> &[ProcessFit] {
        &self.comparison.processes
    }

    /// The trend test of the working times, if the log can show wear.
    pub fn trend(&self) -> Option<TrendTest> {
        self.comparison.trend
    }

    /// The fit of the waits for repair that are longer than 0, if the log has enough of them.
    pub fn delay(&self) -> Option<&DurationFit> {
        self.delay.fitted()
    }

    /// The share of repairs that had to wait. It is 0 if the log has no delays.
    pub fn delay_probability(&self) -> f64 {
        self.delay_probability
    }

    /// The fit of the repair times, if the log has enough of them. Where it does not say when repairs began,
    /// these are whole outages.
    pub fn repair(&self) -> Option<&DurationFit> {
        self.repair.fitted()
    }

    /// The unit of every duration, such as `hour`, if the log or the options name one.
    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit.as_deref()
    }

    /// The MTBF, MTTR and availability that the log itself shows.
    pub fn observed(&self) -> Observed {
        self.observed
    }

    /// Reasons why the reading or the fit may be wrong.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The routine of how the log was read, and what was merged or skipped. A note on many rows
    /// counts them all and names the first; [`noted_lines`](Self::noted_lines) has the rest.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Each way in which rows were merged, skipped or found malformed, with every line that it applied to.
    pub fn noted_lines(&self) -> impl Iterator<Item = (&str, &[u32])> {
        self.noted_lines.iter().map(|(treatment, lines)| (treatment.as_str(), lines.as_slice()))
    }

    /// One sentence on whether the working times show wear.
    pub fn verdict(&self) -> &str {
        &self.verdict
    }
}

/// The notes go into the message, since skipped rows are the likeliest reason for too few durations.
fn refusal(obstacle: Obstacle, mut notes: Notes) -> Error {
    let help = match obstacle {
        Obstacle::TooFew { .. } => {
            "add the failures of like units to the log, with a column that names the unit".into()
        }
        Obstacle::AllEqual(_) | Obstacle::NoScatter => {
            "if these are the right columns, write a model with law = \"deterministic\"".into()
        }
        Obstacle::NoMaximum => format!("look for mistyped times, or try another {}", option("law")),
    };
    InputError::new(obstacle.describe("working times") + &notes.appendix()).help(help).into()
}

/// Read as a log, it would be refused for some column that means nothing to its author.
fn is_model_file(bytes: &[u8]) -> bool {
    // A longer file is not parsed twice.
    const MOST_BYTES: usize = 1_000_000;
    bytes.len() <= MOST_BYTES
        && toml::from_slice::<toml::Table>(bytes)
            .is_ok_and(|keys| keys.contains_key("working") || keys.contains_key("units"))
}
