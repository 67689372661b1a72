//! The usual names of a failure log's columns.

use super::pattern::matches;
use super::words::words;
use crate::log::options::ReadOptions;
use crate::log::role::Role;
use crate::log::values::Content;

/// The contents that a rule accepts.
#[derive(Clone, Copy)]
enum Holds {
    Labels,
    Lengths,
    Instants,
    Dates,
}

/// A column takes the role of the first rule that it meets, and earlier rules win a role from later ones.
const RULES: &[(Role, Holds, &str)] = {
    use Holds::{Dates, Instants, Labels, Lengths};
    &[
        (Role::Censored, Labels, "=censor*|cens|suspen*|zensiert ?is|right|flag|indicator|status|code"),
        (
            Role::Site,
            Labels,
            "=site|plant|werk|facility|farm|mine|standort ?id|code|name|no|maintenance|maint|wind",
        ),
        (
            Role::Entry,
            Lengths,
            "=entry|trunc*|tl|eintritt* ?left|late|delayed|age|time|at|in|hours|hrs|h|days|months|years|cycles|km|miles",
        ),
        (Role::Entry, Lengths, "=enter|time0|t0"),
        (Role::Entry, Lengths, "age entry|start|initial|begin*|first|in"),
        (
            Role::Unit,
            Labels,
            "=unit|asset|equipment|equip|equipement|equipo|eq|machine|maschine|maquina|anlage|einheit|serial|sn ?id|no|nr|num|number|name|tag|code",
        ),
        (
            Role::Unit,
            Labels,
            "=system|sys|device|node|host|server|engine|aircraft|plane|vehicle|truck|bus|car|pump|pumpe|pompe|bomba|turbine|compressor|motor|generator|robot|tail|tag|vin|floc ?id|no|nr|num|number|name|tag|code|serial",
        ),
        (Role::Unit, Labels, "unit|asset|equipment|machine|device|serial id|no|nr|num|number|name|tag"),
        (Role::Unit, Labels, "=functional|funct|func location|loc ?id|code"),
        (Role::Unit, Labels, "=technischer|techn platz"),
        (Role::Unit, Labels, "=item|component|line|tool|subject|station ?id|name|tag|code"),
        (Role::Cycle, Lengths, "=cycle|period|seq|sequence|order|n|k ?no|nr|num|number|index"),
        (
            Role::Cycle,
            Lengths,
            "=failure|fault|repair|outage|event|interval no|nr|num|number|index|order|seq|sequence",
        ),
        (Role::Failed, Lengths, "cumulative|cum time|up|operating|hours|days|tbf"),
        (
            Role::Uptime,
            Lengths,
            "tbf|ttf|interarrival|interfailure|gap|gaps|interval|intervals|between|laufzeit",
        ),
        (Role::Uptime, Lengths, "inter arrival*|failure*"),
        (Role::Uptime, Lengths, "to|until|before fail*|breakdown"),
        (Role::Uptime, Lengths, "since last|previous|repair"),
        (Role::Uptime, Lengths, "up|working|life time|duration|period"),
        (Role::Uptime, Lengths, "=work time|duration"),
        (Role::Uptime, Lengths, "=up|working|worked|life hours|hrs|h|days|minutes|min"),
        (
            Role::Uptime,
            Lengths,
            "=life|lives|survival|futime ?time|hours|hrs|h|days|months|years|cycles|km|miles",
        ),
        (Role::Uptime, Lengths, "age at failure"),
        (Role::Uptime, Lengths, "=state end time ?hours|hrs|hr|h|days|cycles"),
        (Role::ObservedUntil, Instants, "observ*|study|monitor* end|until|to"),
        (Role::ObservedUntil, Dates, "censor*|retire*|decommission*|scrapped"),
        (Role::ObservedUntil, Dates, "last seen|observed"),
        (Role::ObservedUntil, Instants, "=suspension time|age|hours"),
        (Role::InService, Instants, "observ*|study|monitor*|run|operation start*|from|begin"),
        (Role::InService, Instants, "install*|commission*|inbetriebnahme"),
        (Role::InService, Instants, "=in service ?date|time|since|from"),
        (
            Role::Started,
            Instants,
            "repair*|work|maint*|service|fix|reparatur*|reparation|reparacion start*|begin*|began|begun|debut|inicio",
        ),
        (Role::Started, Instants, "act|actual start*"),
        (Role::Started, Instants, "reparaturbeginn|arrived|arrival|attended|responded"),
        (
            Role::Restored,
            Instants,
            "restored|restoration|resolved|repaired|fixed|recovered|resumed|restart*|returned|cleared|rts|behoben|repariert|wiederhergestellt|reparaturende|storende|storungsende|retabli*|remise",
        ),
        (Role::Restored, Instants, "back service|up|online|running|operation|production"),
        (Role::Restored, Instants, "return|in service"),
        (
            Role::Restored,
            Instants,
            "repair*|work|maint*|outage|down|fail*|fault|breakdown|malf*|incident|stop*|reparatur*|storung*|ausfall end|ended|ende|finish*|complet*|done|fin",
        ),
        (Role::Restored, Instants, "act|actual finish*|end|comp*"),
        (Role::Restored, Instants, "=up at|since"),
        (Role::Restored, Instants, "stor end|ende"),
        (
            Role::Failed,
            Instants,
            "outage|down|fail*|fault|breakdown|malf*|incident start*|begin*|began|at|on|since",
        ),
        (Role::Delay, Lengths, "delay|wait|waiting|response|logistic*|wartezeit|attente|espera"),
        (Role::Repair, Lengths, "ttr|reparaturzeit|reparaturdauer"),
        (Role::Repair, Lengths, "repair|repairs|fix|restore|reparation|reparacion"),
        (Role::Downtime, Lengths, "down time|duration|hours|hrs|h|days|minutes|min|mins"),
        (Role::Downtime, Lengths, "outage|outages|stoppage|ausfallzeit|ausfalldauer|stillstand*"),
        (Role::Downtime, Lengths, "fail*|fault|breakdown|stop|malf* duration|dur|length"),
        (
            Role::Failed,
            Instants,
            "failed|failure|failures|fail|fault|breakdown|broke|trip|tripped|malfunction|ausfall*|ausgefallen|storbeginn|storung*|panne|defaillance|fallo|falla|falha|averia|guasto",
        ),
        (Role::Failed, Dates, "down|outage|stopped|offline|occurred|occurrence|incident|detected"),
        (Role::Failed, Dates, "reported|report|opened|open|raised|notif*"),
        (Role::Restored, Dates, "up|online|restore|recovery|resolution"),
        (Role::Restored, Instants, "end|ended|ende|finish*|completed|completion|closed|close|fin|stop"),
        (Role::Restored, Dates, "repair|to|until|bis"),
        (Role::Started, Instants, "start|started|begin|beginn|began|debut|inicio"),
        (Role::Started, Dates, "from|von"),
        (Role::Failed, Dates, "created|logged|entered|angelegt"),
        (Role::Uptime, Lengths, "mtbf|mttf"),
        (Role::Repair, Lengths, "mttr"),
        (Role::Time, Dates, "time|date|timestamp|ts|when|day|datum|zeit*|fecha|data"),
        (
            Role::Time,
            Instants,
            "=time|times|t|timestamp|ts|date|age|clock|epoch|zeit|temps|tiempo ?event|unix|elapsed|hours|hrs|h|days|d|min|minutes|s|seconds|ms|us|ns|in",
        ),
        (Role::Duration, Lengths, "duration|dauer|duree|duracion"),
        (
            Role::Time,
            Lengths,
            "time|timestamp|age|exit|hours|hrs|kilohours|days|weeks|months|years|minutes|seconds|cycles|miles|mileage|km|odometer|meter|smu|stunden|betriebsstunden",
        ),
        (Role::Time, Lengths, "=hour|day|week|month|year"),
        (
            Role::Event,
            Labels,
            "=event|events|ereignis|evenement|evento ?type|kind|name|code|class|flag|indicator|observed",
        ),
        (
            Role::Event,
            Labels,
            "status|state|type|kind|action|activity|category|outcome|result|zustand|typ|delta",
        ),
        (Role::Unit, Labels, "=id|name"),
    ]
};

/// Words that make a column something other than a time or a unit's name.
const UNRELATED: &str = "cost|costs|price|count|rate|lab|labor|labour|man|planned|sched|scheduled|targ|target|est|estimated|required|due|percent|pct";

/// Words that make a column of numbers a list of codes.
const CODES: &str = "id|code|no|nr|num|number|ref|record|ticket|wo|counter|order|mode|type|class|category|priority|severity|level|reason|cause";

pub(crate) fn names_codes(words: &[String]) -> bool {
    matches(CODES, words) && !matches("time|hours|days|date", words)
}

/// The role that a name suggests, with its rank: lower is surer. Without `content`, any content will do.
pub(crate) fn suggested_role(words: &[String], content: Option<Content>) -> Option<(usize, Role)> {
    if matches(UNRELATED, words) {
        return None;
    }
    let accepts = |holds| match (holds, content) {
        (_, None) => true,
        (_, Some(Content::Empty)) => false,
        (Holds::Labels, Some(content)) => content != Content::Stamps,
        (Holds::Lengths, Some(content)) => matches!(content, Content::Numbers | Content::Spans),
        (Holds::Instants, Some(content)) => content != Content::Text,
        (Holds::Dates, Some(content)) => content == Content::Stamps,
    };
    // The date of another row's failure says nothing that the rows do not.
    if content == Some(Content::Stamps)
        && matches("previous|prev|prior|last|next fail*|repair*|breakdown", words)
    {
        return None;
    }
    let holds_codes = content == Some(Content::Numbers) && names_codes(words);
    let rank = RULES.iter().position(|&(role, holds, pattern)| {
        accepts(holds)
            && !(holds_codes && (role.is_duration() || role.is_instant()))
            && matches(pattern, words)
    })?;
    Some((rank, RULES[rank].0))
}

/// How many different roles these would-be headers suggest.
pub(crate) fn known_names<'a>(cells: impl Iterator<Item = &'a str>, options: &ReadOptions) -> usize {
    const SEARCHED_COLUMNS: usize = 200;
    let role = |cell: &str| {
        let given =
            options.columns.iter().find(|(_, name)| name.trim().to_lowercase() == cell.to_lowercase());
        // Under a wrong separator a whole row of data is one cell, and the rules take long to try.
        let is_data = 2 * cell.bytes().filter(u8::is_ascii_digit).count() > cell.len();
        match given {
            Some((role, _)) => Some(*role),
            None if is_data => None,
            None => suggested_role(&words(cell), None).map(|(_, role)| role),
        }
    };
    cells.take(SEARCHED_COLUMNS).filter_map(role).collect::<std::collections::BTreeSet<_>>().len()
}
