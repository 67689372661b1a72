//! Saying in one sentence whether the working times show wear.

use super::estimate::DurationFit;
use super::options::FitProcess;
use super::processes::{CLEARLY, Comparison};
use super::working::Working;
use crate::context::setting;
use crate::error::Result;
use crate::log::{History, Notes};
use crate::numerics::digits::significant;

/// It weighs all the processes, whichever was asked for.
pub(super) fn judge(
    Working { geometric: working, comparison, .. }: &Working,
    history: &History,
    notes: &mut Notes,
) -> Result<String> {
    let Some(figures) = figures(working) else {
        return Ok("The data cannot show wear: all complete working times are of one cycle.".into());
    };
    let change = significant(100.0 * (1.0 / working.ratio() - 1.0).abs(), 2);
    let trend = |comparison| {
        format!("each working period is about {change}% {comparison} than the one before ({figures})")
    };
    // A ratio that describes the log badly should not speak for it.
    let is_outdone = comparison
        .get(FitProcess::Geometric)
        .zip(comparison.best())
        .is_some_and(|(own, best)| own.passes != best.passes || best.aic < own.aic - CLEARLY);
    let of_ageing = by_virtual_age(comparison, history);
    Ok(if !working.is_trend_clear() {
        of_ageing.unwrap_or_else(|| {
            format!("The data do not show wear: any trend in the working times may be chance ({figures}).")
        })
    } else if working.ratio() < 1.0 {
        format!("The data show improvement, not wear: {}.", trend("longer"))
    } else if survives_running_on(working, history, notes)? {
        of_ageing
            .filter(|_| is_outdone)
            .unwrap_or_else(|| format!("The data show wear: {}.", trend("shorter")))
    } else {
        format!(
            "The data show wear only if each unit's record ends with its last failure: then {}, but not if the \
             units ran on to the end of the log.",
            trend("shorter")
        )
    })
}

/// What a virtual age shows that the geometric process misses.
fn by_virtual_age(comparison: &Comparison, history: &History) -> Option<String> {
    let without = comparison.get(FitProcess::None)?;
    // The best of several processes and laws can lead by chance, so a lead needs the trend test behind it, or must be great.
    let lead =
        if comparison.trend.is_some_and(|trend| trend.p_value < 0.1) { CLEARLY } else { 2.5 * CLEARLY };
    let best = comparison
        .processes
        .iter()
        .find(|fit| fit.passes && fit.candidates[0].ageing.is_some() && fit.aic < without.aic - lead)?;
    let gained = |curve: &[f64], quarter: usize| {
        curve[(quarter + 1) * curve.len() / 4] - curve[quarter * curve.len() / 4]
    };
    let is_wear = gained(&best.cumulative, 2) - gained(&without.cumulative, 2)
        > gained(&best.cumulative, 0) - gained(&without.cumulative, 0);
    let test = comparison
        .trend
        .map(|trend| format!("; trend test p = {}", significant(trend.p_value, 2)))
        .unwrap_or_default();
    let evidence = format!(
        "{} has an AIC {} below that of no wear{test}",
        best.process,
        significant(without.aic - best.aic, 2)
    );
    Some(match (is_wear, history.unlogged_running.is_empty()) {
        (false, _) => format!(
            "The data show improvement, not wear: failures come more slowly as a unit ages ({evidence})."
        ),
        (true, true) => format!("The data show wear: failures come faster as a unit ages ({evidence})."),
        (true, false) => format!(
            "The data show wear, if each unit's record ends with its last failure: failures come faster as a unit ages ({evidence})."
        ),
    })
}

fn figures(fit: &DurationFit) -> Option<String> {
    let [ratio, low, high] = fit.ratio_figures()?;
    Some(format!("ratio {ratio}, 95% interval {low} to {high}"))
}

/// In a fixed window only short periods reach the late cycles, so leaving out the unfinished ones fakes wear.
fn survives_running_on(working: &DurationFit, history: &History, notes: &mut Notes) -> Result<bool> {
    if history.unlogged_running.is_empty() {
        return Ok(true);
    }
    let all = [history.working.as_slice(), &history.unlogged_running].concat();
    let Ok(other) = DurationFit::estimate(&all, &[working.law()], None)? else { return Ok(true) };
    if let Some(figures) = figures(&other) {
        notes.remark(format!(
            "With {}, the same law of working times has {figures}.",
            setting("observed_until", "last")
        ));
    }
    Ok(other.is_trend_clear() && other.ratio() > 1.0)
}
