//! Saying in one sentence whether the working times show wear.

use super::estimate::DurationFit;
use crate::context::setting;
use crate::error::Result;
use crate::log::{History, Notes};
use crate::numerics::digits::significant;

pub(super) fn judge(working: &DurationFit, history: &History, notes: &mut Notes) -> Result<String> {
    let Some(figures) = figures(working) else {
        return Ok("The data cannot show wear: all complete working times are of one cycle.".into());
    };
    let change = significant(100.0 * (1.0 / working.ratio() - 1.0).abs(), 2);
    let trend = |comparison| {
        format!("each working period is about {change}% {comparison} than the one before ({figures})")
    };
    Ok(if !working.is_trend_clear() {
        format!("The data do not show wear: any trend in the working times may be chance ({figures}).")
    } else if working.ratio() < 1.0 {
        format!("The data show improvement, not wear: {}.", trend("longer"))
    } else if survives_running_on(working, history, notes)? {
        format!("The data show wear: {}.", trend("shorter"))
    } else {
        format!(
            "The data show wear only if each unit's record ends with its last failure: then {}, but not if the \
             units ran on to the end of the log.",
            trend("shorter")
        )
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
    let Ok(other) = DurationFit::estimate_among(&all, &[working.law()], None)? else { return Ok(true) };
    if let Some(figures) = figures(&other) {
        notes.remark(format!(
            "With {}, the same law of working times has {figures}.",
            setting("observed_until", "last")
        ));
    }
    Ok(other.is_trend_clear() && other.ratio() > 1.0)
}
