//! The usual words of an event or status column.

use super::pattern::matches;
use super::words::words;
use crate::log::options::EventKind;
use crate::log::values::{Value, is_blank};

/// A word's meaning before the rest of the log is looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Word {
    Sure(EventKind),
    /// The unit was put in, which is its start if nothing came before.
    Installed,
    /// The row should not have been written.
    Cancelled,
    /// How far a work order has come.
    Progress,
    NoFailure,
    /// No failure as an event, but it may be the name of a kind of failure.
    Routine,
    Report,
    Repair,
    Maintenance,
    Replacement,
    Up,
    Start,
    Stop,
    End,
    Running,
    Yes,
    No,
    Blank,
    Unknown,
}

/// The first pattern that matches decides. The patterns are written as those for column names are.
const WORDS: &[(Word, &str)] = {
    use EventKind::{End, Failed, Ignore, Renewed, Restored, Start, Started};
    use Word::Sure;
    &[
        (Word::Yes, "=true|yes|y|x|j|ja|oui|si|wahr"),
        (Word::No, "=false|no|n|nein|non|falsch"),
        // Only right-censoring can be fitted, so these must be asked about.
        (Word::Unknown, "left|interval censor*"),
        (
            Word::Cancelled,
            "can|canc|cancel*|canx|void|voided|deleted|duplicate|rejected|dlfl|dlt|ncmp|storniert",
        ),
        (Word::Cancelled, "false alarm"),
        (Sure(Failed), "un|non|not planned|scheduled"),
        (
            Sure(End),
            "censor*|suspen*|survived|truncated|retired|decommissioned|scrapped|sold|withdrawn|zensiert",
        ),
        (Sure(End), "observ*|study|test|log|data|monitor*|record*|follow end|ended|ends|stop|last"),
        (Word::NoFailure, "no|not|non failure|failed|fault"),
        (Sure(Start), "observ*|study|test|log|data|monitor*|record* start*|begin*"),
        (
            Sure(Failed),
            "=unplanned|unscheduled|forced|emergency|corrective ?maintenance|outage|stop|shutdown|repair|downtime",
        ),
        (
            Sure(Ignore),
            "preventive|preventative|predictive|proactive|planned|scheduled|routine|inspect*|calibrat*|lubricat*|cleaning|wartung|inspektion|changeover|lunch",
        ),
        (Word::Routine, "warning|info|note|comment|modification|project|improvement"),
        (Sure(Ignore), "condition based|monitoring"),
        (Sure(Ignore), "pm daily|weekly|monthly|quarterly|annual|yearly|service"),
        (Sure(Started), "repair*|work|maint*|fix|service|reparatur* start*|begin*|began|begun|progress"),
        (Sure(Started), "=in|under repair|maintenance"),
        (Sure(Started), "repairing|reparaturbeginn|arrived"),
        (
            Sure(Restored),
            "restore*|restoration|repaired|fixed|resolved|recover*|resume*|restart*|cleared|returned|rts|behoben|repariert|reparaturende|wiederhergestellt|retabli*",
        ),
        (
            Sure(Restored),
            "repair*|work|maint*|fix|outage|down|fail*|fault|breakdown|incident|alarm|reparatur*|storung* end|ended|ende|finish*|complet*|done|stop|over|clear|close*",
        ),
        (Sure(Restored), "back|return service|up|online|running|operation"),
        (Word::Up, "=up|online ?machine|unit|system|node|time"),
        (Sure(Restored), "=completed|complete|done|closed|close|finished|reset|clear"),
        (
            Sure(Failed),
            "fail*|fault*|breakdown|broke*|down|outage|trip|tripped|crash*|malfunction|defect*|error|offline|incident|ausfall|ausgefallen|storung|panne|defaillance|fallo|falla|falha|averia|guasto",
        ),
        (Sure(Failed), "=f|cm|em|bd|event|alarm|dead|death|died|observed|uncensored|exact"),
        (Sure(Failed), "corrective|reactive|unplanned|unscheduled|emergency"),
        (Sure(Renewed), "renew*"),
        (Word::Installed, "install*|commission*|inbetriebnahme"),
        (Word::Installed, "=new ?unit"),
        (Sure(Ignore), "=pm|pdm|ppm|cbm|insp|cal"),
        (Word::Routine, "=service|check|test"),
        (Sure(End), "=s|c|right|eoo|eot|removed|alive"),
        (Word::Replacement, "replace*|austausch"),
        (Word::Repair, "repair|repairs|fix|reparatur|reparation|reparacion"),
        (Word::Report, "report|reported|open|opened|raised"),
        (Word::Maintenance, "maintenance"),
        (Word::Start, "=start|started|startup|begin|beginn|entry|debut|inicio|on ?up"),
        (Word::Stop, "=stop|stopped|stoppage|shutdown|off"),
        (Word::End, "=end|ended|ende|fin|finish|last|exit"),
        (Word::Running, "=running|run|operating|operational|working|ok|pass|passed|active|normal ?still"),
        (Word::Running, "=in service|operation ?still"),
        (
            Word::Progress,
            "comp|appr|wappr|approved|inprg|progress|wmatl|wsch|wpcond|waiting|pending|hold|histedit|teco|clsd|crtd|rel|noco|nopr|osno|oras",
        ),
    ]
};

pub(crate) fn meaning(text: &str) -> Word {
    match Value::parse(text).number() {
        Some(0.0) => Word::No,
        Some(1.0) => Word::Yes,
        Some(_) => Word::Unknown,
        None if ["*", "+", "\u{2713}", "\u{2714}"].contains(&text) => Word::Yes,
        None if is_blank(text) => Word::Blank,
        None => {
            let words = words(text);
            let found = WORDS.iter().find(|(_, pattern)| matches(pattern, &words));
            found.map_or(if words.is_empty() { Word::Blank } else { Word::Unknown }, |(word, _)| *word)
        }
    }
}

/// Numbers by their value, so that -1 is not 1; other texts by their words.
pub(crate) fn is_same_word(one: &str, other: &str) -> bool {
    match [one, other].map(|text| Value::parse(text.trim()).number()) {
        [None, None] => words(one) == words(other) || is_blank(one) && is_blank(other),
        [one, other] => one == other,
    }
}

impl Word {
    /// Whether it is what becomes of a work order, which says nothing of what the work was.
    pub(crate) fn is_of_an_order(self) -> bool {
        matches!(
            self,
            Self::Progress
                | Self::Cancelled
                | Self::Report
                | Self::Sure(EventKind::Restored | EventKind::Started)
        )
    }

    /// Whether a row with it is no failure.
    pub(crate) fn rules_out_failure(self) -> bool {
        matches!(
            self,
            Self::Cancelled
                | Self::NoFailure
                | Self::Routine
                | Self::Sure(EventKind::Ignore | EventKind::End)
        )
    }
}
