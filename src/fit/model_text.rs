//! Writing a fit as a commented model file.
//!
//! Prose comments start with a capital letter or continue a sentence. Lines that are ready to be uncommented
//! are `# [table]` and `# key = value`.

use std::path::Path;

use super::checksum::with_checksum;
use super::doubt_text::uncertainty;
use super::downtime::Downtime;
use super::estimate::{Candidate, DurationFit};
use super::log_fit::Fit;
use super::options::FitProcess;
use crate::error::Result;
use crate::log::{Position, counted, printable};
use crate::model::Model;
use crate::model::file::write::quoted;
use crate::numerics::digits::significant;
use crate::printable::one_line;

const LINE_WIDTH: usize = 100;

impl Fit {
    /// A commented model file with the estimates. What the log lacks is there too, commented out.
    /// Where every duration would shrink, the delays and repairs are fitted without wear, and a note says so.
    /// The last line is a comment with a checksum, for [`Self::save_toml`].
    pub fn model_toml(&self) -> String {
        with_checksum(model_text(self))
    }

    /// The model that [`model_toml`](Self::model_toml) describes.
    ///
    /// # Errors
    /// If an estimate is beyond what a model may hold.
    pub fn model(&self) -> Result<Model> {
        Model::from_toml(&self.model_toml())
    }
}

/// The lines of a unit's `[start]`, from its virtual age and its working age.
pub(super) fn start_keys(
    fit: &Fit,
    position: &Position,
    [virtual_age, working_age]: [f64; 2],
) -> Vec<String> {
    let line = |key: &str, value: f64| format!("{key} = {}", significant(value, 6));
    let is_modelled =
        |&(is_repair, _): &(bool, f64)| if is_repair { fit.repair() } else { fit.delay() }.is_some();
    let (outage, is_aged) = (position.outage.filter(is_modelled), fit.working.restoration().is_some());
    let mut keys = vec![format!("cycle = {}", position.cycle - u32::from(outage.is_some()))];
    keys.extend(
        outage.map(|(is_repair, _)| format!("state = \"{}\"", if is_repair { "repair" } else { "delayed" })),
    );
    keys.extend(is_aged.then(|| line("virtual_age", virtual_age)));
    keys.push(line("age", outage.map_or(position.age.unwrap_or(0.0), |(_, spent)| spent)));
    let remark = match position.age {
        None if outage.is_none() => "  # the log does not give the time worked since its last repair",
        _ if position.is_supposed => "  # if it ran on to the log's last entry",
        _ => "",
    };
    keys.last_mut().into_iter().for_each(|last| *last += remark);
    keys.push(line("working_age", working_age));
    keys
}

pub(super) fn model_text(fit: &Fit) -> String {
    let mut text = Text::default();
    let file = printable(&Path::new(&fit.name).file_name().unwrap_or_default().to_string_lossy());
    let (units, failures) = (counted(fit.units, "unit"), counted(fit.failures, "failure"));
    text.comment(&format!("Fitted by maximum likelihood to a log of {units} with {failures}."));
    text.comment(fit.verdict());
    fit.warnings().iter().for_each(|warning| text.comment(&one_line(&format!("Warning: {warning}"))));
    if let Some(explosion) = &fit.explosion {
        text.comment(&explosion.note);
    }
    text.line(&format!("name = {}", quoted(&format!("Fitted to {file}"))));
    match &fit.time_unit {
        Some(unit) => text.line(&format!("time_unit = {}", quoted(&printable(unit)))),
        None => {
            text.comment("The log names no unit of time. This is only a label.");
            text.line("# time_unit = \"hour\"");
        }
    }
    text.line("# currency = \"EUR\"");
    text.fitted("working", &fit.working, None);
    // Placeholders in proportion to the working time give a model that makes sense as soon as it is used.
    let working_mean = fit.working.mean();
    let is_averted = fit.explosion.as_ref().is_some_and(|explosion| explosion.is_averted);
    let objection = is_averted.then_some("would let infinitely many failures fit in a finite time");
    text.downtime("delay", &fit.delay, "waits for repair", working_mean / 200.0, objection);
    if (0.0..1.0).contains(&fit.delay_probability) && !matches!(fit.delay, Downtime::Absent) {
        let mark = if matches!(fit.delay, Downtime::Mean(_)) { "# " } else { "" };
        text.line(&format!(
            "{mark}probability = {}  # the other repairs began at once",
            significant(fit.delay_probability, 6)
        ));
    }
    text.downtime("repair", &fit.repair, "repair times", working_mean / 100.0, objection);
    let replacement = format!("mean = {}", significant(working_mean / 50.0, 1));
    text.template(
        "A log does not say how long it takes to replace a unit. Left out, that takes no time.",
        &["[replacement]", "law = \"exponential\"", &replacement],
    );
    text.template(
        "A replacement decision needs costs. These are placeholders: put in your own.",
        &[
            "[costs]",
            &format!("reward_per_time = {}  # earned while it works", significant(2e4 / working_mean, 1)),
            &format!("repair_per_time = {}  # paid while it is repaired", significant(1e5 / working_mean, 1)),
            "per_failure = 2000",
            "replacement = 20000",
        ],
    );
    if let ([(position, ages)], 1) = (&fit.positions[..], fit.units) {
        let keys = start_keys(fit, position, *ages);
        text.template(
            "To forecast this very unit from where the log ends, and not a new one:",
            &Vec::from_iter(["[start]"].into_iter().chain(keys.iter().map(String::as_str))),
        );
    }
    text.line("");
    text.comment(
        "What the log does not pin down. The bands of `solve`, `policy` and `report` carry it through.",
    );
    let downtimes = [("delay", fit.delay()), ("repair", fit.repair())]
        .into_iter()
        .filter_map(|(table, fit)| Some((table, fit?, objection)));
    let tables = [("working", &fit.working, None)].into_iter().chain(downtimes);
    text.0
        + &uncertainty(
            fit,
            &Vec::from_iter(tables.map(|(table, fit, objection)| (table, fit, written(fit, objection).0))),
        )
}

/// The estimate that the file holds, and what speaks against the ratio if that is one without wear.
fn written<'a>(fit: &'a DurationFit, objection: Option<&'a str>) -> (&'a Candidate, Option<&'a str>) {
    let objection =
        objection.or(fit.is_wild().then_some("is too extreme and too uncertain to forecast with"));
    let steady = fit.steady.as_ref().zip(objection).filter(|_| fit.ratio() > 1.0 || !fit.is_trend_clear());
    steady.map_or((&fit.best, None), |(steady, objection)| (steady, Some(objection)))
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn line(&mut self, line: &str) {
        self.0.extend([line, "\n"]);
    }

    fn comment(&mut self, prose: &str) {
        let mut line = String::from("#");
        for word in prose.split(' ') {
            if line.len() + word.len() >= LINE_WIDTH {
                self.line(&std::mem::replace(&mut line, "#".into()));
            }
            line.extend([" ", word]);
        }
        self.line(&line);
    }

    fn template(&mut self, purpose: &str, lines: &[&str]) {
        self.line("");
        self.comment(purpose);
        lines.iter().for_each(|line| self.line(&format!("# {line}")));
    }

    fn downtime(
        &mut self,
        table: &str,
        downtime: &Downtime,
        noun: &str,
        placeholder: f64,
        objection: Option<&str>,
    ) {
        let (purpose, mean) = match *downtime {
            Downtime::Fitted(ref fit) => return self.fitted(table, fit, objection),
            Downtime::Constant(value) => {
                self.line(&format!("\n# All {noun} in the log are the same.\n[{table}]"));
                return self.line(&format!("law = \"deterministic\"\nvalue = {}", significant(value, 6)));
            }
            Downtime::Mean(mean) => {
                (format!("The log's {noun} cannot carry a fit. This is their mean."), significant(mean, 3))
            }
            Downtime::Absent => {
                (format!("The log has no {noun}. Put in your own mean."), significant(placeholder, 1))
            }
        };
        self.template(
            &format!("{purpose} Left out, they take no time."),
            &[&format!("[{table}]"), "law = \"exponential\"", &format!("mean = {mean}")],
        );
    }

    /// `objection` says what speaks against the estimated ratio.
    fn fitted(&mut self, table: &str, fit: &DurationFit, objection: Option<&str>) {
        let (estimate, objection) = written(fit, objection);
        let candidates: Vec<_> =
            fit.candidates().iter().map(|(law, aic)| format!("{law} {aic:.1}")).collect();
        self.line("");
        self.comment(&format!("From {} complete and {} censored durations.", fit.observed(), fit.censored()));
        self.comment(&format!("AIC, lowest is best: {}.", candidates.join(", ")));
        self.line(&format!("[{table}]\nlaw = \"{}\"", fit.law()));
        let parameters = estimate.parameters();
        // `scale` only repeats the mean or the median of a law that has no shape.
        let has_shape = parameters.iter().any(|(name, _)| *name == "shape");
        for (name, value) in parameters.iter().filter(|(name, _)| has_shape || *name != "scale") {
            self.line(&format!("{name} = {}", significant(*value, 6)));
        }
        match (fit.process(), fit.intervals().last(), fit.restoration()) {
            (FitProcess::Geometric, ..) => {}
            (FitProcess::Minimal, ..) => return self.line("wear = { process = \"minimal\" }"),
            (process, Some((_, (low, high))), Some(restoration)) => {
                self.comment(&format!(
                    "The restoration's 95% interval is {low:.3} to {high:.3}. At 1 a repair makes a unit new."
                ));
                return self.line(&format!(
                    "wear = {{ process = \"{process}\", restoration = {} }}",
                    significant(restoration, 8)
                ));
            }
            _ => return,
        }
        let Some([ratio, low, high]) = fit.ratio_figures() else {
            return self.comment("No wear is given, because all complete durations are of one cycle.");
        };
        let interval = format!("The ratio's 95% interval is {low} to {high}.");
        if let Some(objection) = objection {
            return self.comment(&format!(
                "{interval} The estimate, {ratio}, {objection}, so the values above are fitted without wear."
            ));
        }
        self.comment(&match fit.is_trend_clear() {
            true => format!("{interval} Above 1 the durations shrink; below 1 they grow."),
            false => format!(
                "{interval} That includes 1, so the trend may be chance: try the model without it too."
            ),
        });
        // What counts is the distance from 1, which may start many digits in.
        let zeros = (-(fit.ratio() - 1.0).abs().log10()).clamp(0.0, 6.0) as usize;
        self.line(&format!(
            "wear = {{ process = \"geometric\", ratio = {} }}",
            significant(fit.ratio(), 6 + zeros)
        ));
    }
}
