//! The fit of the working times under the process that was asked for, and what the user should know of the others.

use super::estimate::{Candidate, DurationFit, Obstacle, WorkingTimes, can_show_wear};
use super::options::{FitLaw, FitOptions, FitProcess};
use super::processes::{CLEARLY, Comparison, laws_for};
use crate::context::setting;
use crate::error::{InputError, Result};
use crate::log::{Notes, Observation};
use crate::numerics::digits::{grouped, significant};

/// With fewer failures, three parameters fit them too easily for a lead in AIC to mean much.
const FEWEST_TO_COMPARE: usize = 10;

pub(super) struct Working {
    pub(super) chosen: DurationFit,
    pub(super) geometric: DurationFit,
    pub(super) comparison: Comparison,
}

impl Working {
    pub(super) fn estimate(
        periods: &[Observation],
        options: &FitOptions,
        notes: &mut Notes,
    ) -> Result<std::result::Result<Self, Obstacle>> {
        let geometric = match DurationFit::estimate(periods, FitLaw::ALL, options.law)? {
            Ok(fit) => fit,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let comparison = if can_show_wear(periods) {
            Comparison::of(periods, options.law)?
        } else {
            Comparison::default()
        };
        let process = match options.process {
            Some(FitProcess::Auto) => comparison.best().map_or(FitProcess::None, |best| best.process),
            process => process.unwrap_or(FitProcess::Geometric),
        };
        let lives = WorkingTimes::new(periods);
        let chosen = match process {
            FitProcess::Geometric => Ok(geometric.clone()),
            FitProcess::Kijima1 | FitProcess::Kijima2 if comparison.processes.is_empty() => {
                let problem = "all complete working times are of one cycle, so no restoration can be fitted";
                return Err(InputError::new(problem)
                    .help(format!("give {}", setting("process", "none")))
                    .into());
            }
            _ if process != FitProcess::None && options.law == Some(FitLaw::Exponential) => {
                let problem =
                    format!("the exponential law has no age, so {process} makes no difference to it");
                return Err(InputError::new(problem)
                    .help(format!("give {}", setting("law", "weibull")))
                    .into());
            }
            _ => {
                let known = comparison
                    .get(process)
                    .filter(|_| comparison.part.is_none())
                    .map(|fit| fit.candidates.clone());
                let candidates = known.map_or_else(
                    || Candidate::all(&lives, process, &laws_for(process, periods.len(), options.law)),
                    Ok,
                )?;
                DurationFit::of(&lives, &candidates, options.law)?
            }
        };
        Ok(chosen.map(|chosen| {
            let working = Self { chosen, geometric, comparison };
            working.add_notes(&lives, options.process == Some(FitProcess::Auto), notes);
            working
        }))
    }

    fn add_notes(&self, lives: &WorkingTimes<'_>, is_auto: bool, notes: &mut Notes) {
        let (comparison, process) = (&self.comparison, self.chosen.process());
        if let Some(part) = comparison.part {
            notes.remark(format!("The processes were compared on {} of the working periods.", grouped(part)));
        }
        if self.chosen.restoration().is_some()
            && (0..lives.periods.len()).any(|index| lives.unknown_before(index).0 > 0)
        {
            notes.remark("A working period that the log leaves out adds to the virtual age as one of typical length would.");
        }
        let (Some(own), Some(best)) = (comparison.get(process), comparison.best()) else { return };
        let auto = if is_auto || best.process == process {
            String::new()
        } else {
            format!(" {} chooses {}.", setting("process", "auto"), best.process)
        };
        if let Some(leader) = comparison.failing_leader().filter(|_| is_auto) {
            notes.warn(format!(
                "The {} process has an AIC that is lower by {}, but fails its own log. The data may suit none of the processes, so the model's uncertainty gives it half the weight.",
                leader.process,
                significant(best.aic - leader.aic, 2)
            ));
        }
        if !own.passes {
            let (expected, observed) = (significant(own.expected_failures, 3), own.observed_failures);
            notes.warn(format!("The {process} process fails its own log: it expects {expected} failures in the time in which {observed} came.{auto}"));
        } else if best.aic < own.aic - CLEARLY && own.observed_failures >= FEWEST_TO_COMPARE {
            let lead = significant(own.aic - best.aic, 2);
            notes.warn(format!(
                "Another process fits clearly better than {process}: its AIC is lower by {lead}.{auto}"
            ));
        }
    }
}
