//! The names of columns that tell which rows are failures, and how many items a row stands for.

use super::pattern::matches;
use crate::log::role::Role;

fn matches_any(patterns: &[&str], words: &[String]) -> bool {
    patterns.iter().any(|pattern| matches(pattern, words))
}

/// The role of a column of yes and no.
pub(crate) fn role_of_flag(words: &[String]) -> Option<Role> {
    const BREAKDOWN: &str = "=breakdown|ausfall|storung|unplanned|unscheduled|forced|corrective ?is|flag|indicator|ind|outage|stop|y|n|yn|maintenance";
    const PLANNED: &str = "=planned|geplant|scheduled|preventive|preventative|pm ?is|flag|indicator|outage|stop|y|n|yn|maintenance";
    match () {
        _ if matches(BREAKDOWN, words) => Some(Role::Breakdown),
        _ if matches(PLANNED, words) || names_cancellation(words) => Some(Role::Excluded),
        _ if matches("=fail*|fault|observed|dead|died|death|broken ?is|has|flag|indicator|y|n|yn", words) => {
            Some(Role::Event)
        }
        _ => None,
    }
}

/// Such a column may hold a flag, a date or a reason.
pub(crate) fn names_cancellation(words: &[String]) -> bool {
    matches("cancel*|deleted|deletion|void|voided|duplicate|storniert|geloscht", words)
}

/// The number of a preventive plan, which only planned work has.
pub(crate) fn names_plan(words: &[String]) -> bool {
    matches("=pm|preventive no|num|number|id", words)
}

/// What a table of lives may hold beside its times, and that says nothing of how they are to be read.
pub(crate) fn names_covariate(words: &[String]) -> bool {
    matches(
        "cost*|price|temp*|load|stress|volt*|current|pressure|speed|rpm|humidity|size|weight|power|rating|lot|batch|model|year|sex|group|row|index|rank|sample|specimen|item|serial|shift",
        words,
    )
}

pub(crate) fn names_work_type(words: &[String]) -> bool {
    const WORK: &str = "work|wo|order|maint*|pm|job|task|notif*|activity|outage|stop|stoppage|downtime|intervention type|kind|class|category";
    matches_any(&[WORK, "auftragsart|meldungsart|wartungsart"], words)
}

/// Whether it sorts failures or equipment into kinds, so that a word that is not known is one more kind.
pub(crate) fn names_description(words: &[String]) -> bool {
    let subjects = "fail*|fault|cause|defect|damage|problem|asset|equipment|machine|unit|component|part|pump|motor|engine|vehicle|model|fuel|material";
    matches(subjects, words) && matches("type|kind|category|class|mode|code", words)
}

pub(crate) fn names_status(words: &[String]) -> bool {
    matches("status|state|zustand|outcome|event|delta", words)
}

pub(crate) fn names_count(words: &[String]) -> bool {
    let patterns = [
        "=count|counts|qty|quantity|freq|frequency|anzahl|multiplicity ?of|unit|units|item|items",
        "=number|no|num|n units|items|state|group ?of|in",
        "=n|weight|weights",
    ];
    matches_any(&patterns, words)
}

/// A number of failures or of suspensions in each row, which is a layout that is not read.
pub(crate) fn names_tally(words: &[String]) -> bool {
    matches_any(
        &[
            "=failures|failed|suspensions|suspended|censored|survivors|events|breakdowns ?number|no|num|n|of|count",
            "=failure|event|fault count",
            "=n event|censor",
        ],
        words,
    )
}

pub(crate) fn names_place(words: &[String]) -> bool {
    matches("location|loc|area|line|station|building|train|department", words)
}
