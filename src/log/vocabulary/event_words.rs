//! The usual words of an event or status column.

use super::pattern::matches;
use super::words::words;
use crate::log::options::EventKind;

/// A word's meaning before the rest of the log is looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Word {
    Sure(EventKind),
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
        (Word::Yes, "=1|true|yes|y|x|ja|oui|si|wahr ?0"),
        (Word::No, "=0|false|no|n|nein|non|falsch"),
        (
            Sure(End),
            "censor*|suspen*|survived|truncated|retired|decommissioned|scrapped|sold|withdrawn|zensiert",
        ),
        (Sure(End), "observ*|study|test|log|data|monitor*|record*|follow end|ended|ends|stop|last"),
        (Sure(End), "no|not|non failure|failed|fault"),
        (Sure(Start), "observ*|study|test|log|data|monitor*|record* start*|begin*"),
        (
            Sure(Failed),
            "=unplanned|unscheduled|forced|emergency|corrective ?maintenance|outage|stop|shutdown|repair|downtime",
        ),
        (
            Sure(Ignore),
            "preventive|preventative|planned|scheduled|routine|inspect*|calibrat*|lubricat*|cleaning|warning|info|note|comment|wartung|inspektion",
        ),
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
        (Sure(Failed), "=f|cm|em|event|alarm|dead|death|observed|uncensored|exact"),
        (Sure(Renewed), "install*|commission*|renew*|inbetriebnahme"),
        (Sure(Renewed), "=new ?unit"),
        (Sure(Ignore), "=pm|pdm|service|check|test"),
        (Sure(End), "=s|c|eoo|eot|removed|alive"),
        (Word::Replacement, "replace*|austausch"),
        (Word::Repair, "repair|repairs|fix|reparatur|reparation|reparacion"),
        (Word::Report, "report|reported|open|opened|raised"),
        (Word::Maintenance, "maintenance"),
        (Word::Start, "=start|started|startup|begin|beginn|entry|debut|inicio|on ?up"),
        (Word::Stop, "=stop|stopped|stoppage|shutdown|off"),
        (Word::End, "=end|ended|ende|fin|finish|last|exit"),
        (Word::Running, "=running|run|operating|operational|working|ok|active|normal ?still"),
        (Word::Running, "=in service|operation ?still"),
    ]
};

pub(crate) fn meaning(text: &str) -> Word {
    let words = words(text);
    let found = WORDS.iter().find(|(_, pattern)| matches(pattern, &words));
    found.map_or(if words.is_empty() { Word::Blank } else { Word::Unknown }, |(word, _)| *word)
}

pub(crate) fn is_event_word(text: &str) -> bool {
    !matches!(meaning(text), Word::Unknown | Word::Blank)
}
