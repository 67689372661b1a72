//! Writing what a fit does not know as the `[uncertainty]` table of its model file.

use super::estimate::{Candidate, DurationFit, Spread, thinned};
use super::log_fit::Fit;
use super::options::{FitLaw, FitProcess};
use super::processes::akaike_weights;
use crate::model::file::write::quoted;
use crate::numerics::digits::{exact, significant};

/// A law and process with less weight than this is left out.
const LEAST_WEIGHT: f64 = 0.025;
const PICTURED_POINTS: usize = 21;

/// A normal law of the parameters of one table of the model.
struct Doubt<'a> {
    table: &'static str,
    weight: f64,
    candidate: &'a Candidate,
    spread: Spread,
    /// The three numbers of the spread, as that table has them.
    values: [f64; 3],
}

impl Doubt<'_> {
    fn names(&self) -> [&'static str; 3] {
        let wear = if self.candidate.ageing.is_some() { "wear.restoration" } else { "wear.ratio" };
        match self.spread.law {
            FitLaw::Exponential => ["mean", "", wear],
            FitLaw::Weibull | FitLaw::Gamma => ["scale", "shape", wear],
            FitLaw::Lognormal => ["median", "sigma", wear],
        }
    }

    /// From the scale of the spread to that of the file, and within what a model may hold.
    fn plain(&self, index: usize, number: f64) -> f64 {
        let (least, most) = if index == 1 { self.spread.law.shapes() } else { (1e-300, 1e300) };
        if index == 2 && self.candidate.ageing.is_some() {
            number.clamp(0.0, 1.0)
        } else {
            number.exp().clamp(least, most)
        }
    }

    fn keys(&self) -> impl Iterator<Item = (usize, String, [f64; 2])> {
        let key = |index: usize| {
            Some((index, format!("\"{}.{}\"", self.table, self.names()[index]), self.spread.interval(index)?))
        };
        (0..3).filter_map(key)
    }

    fn intervals(&self) -> Vec<String> {
        let interval = |(index, key, [low, high]): (usize, String, [f64; 2])| {
            // The file has its values to six digits, and they must stay within.
            let value = self.values[index];
            let [low, high] =
                [low.min(value - 1e-5), high.max(value + 1e-5)].map(|end| exact(self.plain(index, end)));
            format!("{key} = [{low}, {high}]")
        };
        self.keys().map(interval).collect()
    }

    fn correlations(&self) -> Vec<String> {
        let pairs = self.keys().flat_map(|one| {
            self.keys().filter(move |other| other.0 > one.0).map(move |other| (one.clone(), other))
        });
        pairs
            .map(|(one, other)| {
                format!(
                    "[{}, {}, {}]",
                    one.1,
                    other.1,
                    exact(self.spread.correlation(one.0, other.0).clamp(-1.0, 1.0))
                )
            })
            .collect()
    }

    fn as_rival(&self) -> String {
        let value = |index: usize| {
            format!(
                "{} = {}",
                self.names()[index].trim_start_matches("wear."),
                exact(self.plain(index, self.values[index]))
            )
        };
        let wear = match self.candidate.process {
            FitProcess::None => String::new(),
            FitProcess::Minimal => ", wear = { process = \"minimal\" }".into(),
            process => format!(", wear = {{ process = \"{process}\", {} }}", value(2)),
        };
        let shape =
            if self.spread.law == FitLaw::Exponential { String::new() } else { format!("{}, ", value(1)) };
        format!(
            "\n[[uncertainty.rivals]]\nweight = {}\n{} = {{ law = \"{}\", {shape}{}{wear} }}\nintervals = {{ {} }}\ncorrelations = [{}]\n",
            exact(self.weight),
            self.table,
            self.spread.law,
            value(0),
            self.intervals().join(", "),
            self.correlations().join(", "),
        )
    }
}

/// The doubt about the table as it is written, and its rivals.
fn doubts<'a>(
    table: &'static str,
    written: &'a Candidate,
    mut weighted: Vec<(f64, &'a Candidate)>,
) -> (Doubt<'a>, Vec<Doubt<'a>>) {
    weighted.retain(|(weight, _)| *weight >= LEAST_WEIGHT);
    let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
    let distance = |spread: &Spread| (spread.centre.z - written.estimates()[2]).abs();
    let nearest = (0..written.spreads.len())
        .min_by(|&a, &b| distance(&written.spreads[a]).total_cmp(&distance(&written.spreads[b])))
        .unwrap_or(0);
    let mut rivals = Vec::new();
    for (weight, candidate) in weighted {
        let is_written = (candidate.process, candidate.law()) == (written.process, written.law());
        let candidate = if is_written { written } else { candidate };
        let parts =
            candidate.spreads.iter().enumerate().filter(|(part, _)| !(is_written && *part == nearest));
        // Rounding must not take the sum above 1.
        let weight = (1.0 - 1e-12) * weight / total / candidate.spreads.len() as f64;
        rivals.extend(parts.map(|(_, &spread)| Doubt {
            table,
            weight,
            candidate,
            spread,
            values: spread.centre.into(),
        }));
    }
    (
        Doubt {
            table,
            weight: 0.0,
            candidate: written,
            spread: written.spreads[nearest],
            values: written.estimates(),
        },
        rivals,
    )
}

/// `written` has each table that was fitted, with the estimate that the file holds.
pub(super) fn uncertainty(fit: &Fit, written: &[(&'static str, &DurationFit, &Candidate)]) -> String {
    let (mut intervals, mut correlations, mut rivals) = (Vec::new(), Vec::new(), String::new());
    for &(table, duration, candidate) in written {
        let weighted = match table {
            "working" if !fit.comparison.processes.is_empty() => fit.comparison.weighted(fit.named_process),
            // An outage may or may not wear, unless the wear that was estimated is ruled out.
            _ if candidate.process == FitProcess::Geometric => {
                akaike_weights([candidate].into_iter().chain(&duration.steady))
            }
            _ => Vec::new(),
        };
        let (own, others) = doubts(table, candidate, weighted);
        intervals.extend(own.intervals());
        correlations.extend(own.correlations());
        rivals.extend(others.iter().map(Doubt::as_rival));
    }
    let mut text = format!("[uncertainty]\nverdict = {}\n", quoted(fit.verdict()));
    if let Some((cycles, working_time)) = fit.covered {
        text += &format!("cycles = {cycles}\nworking_time = {}\n", significant(working_time, 6));
    }
    text += &format!(
        "correlations = [\n{}]\n",
        correlations.iter().map(|pair| format!("  {pair},\n")).collect::<String>()
    );
    text += &format!(
        "\n# 95% intervals. Add your own, as in \"costs.per_failure\" = [1500, 4000].\n[uncertainty.intervals]\n{}\n",
        intervals.join("\n")
    );
    if let Some(own) = fit.comparison.get(fit.working.process()) {
        text += "\n# The mean cumulative failures of a unit against its working time, for the report's picture.\n[uncertainty.log]\n";
        for (key, values) in [
            ("time", &fit.comparison.times),
            ("observed", &fit.comparison.observed),
            ("fitted", &own.cumulative),
        ] {
            let values = thinned(values, PICTURED_POINTS)
                .into_iter()
                .map(|value| exact(significant(value, 4).parse().unwrap_or(value)));
            text += &format!("{key} = [{}]\n", values.collect::<Vec<_>>().join(", "));
        }
    }
    if !rivals.is_empty() {
        text +=
            "\n# Others that fit about as well, each with its probability. The tables above have the rest.";
    }
    text + &rivals
}
