//! Taking a name apart into words, however it was run together.

/// The words from which databases build names such as ASSETNUM and ACTFINISH.
const PARTS: &str = "act actual asset at ausfall begin beginn between breakdown by class closed code comp \
    complete completed completion cost count created date days down dur duration end ende eq equip equipment est \
    event fail failed failure failures fault finish finished func functional hours hrs id install lab labor loc \
    location machine malf malfunction mins minutes name no nr num number order outage planned repair reparatur \
    pm report reported restore restored sched scheduled serial site start started status stop storungs tag targ target \
    time to type unit up wo work";

/// Bounds the search for a way to split a word.
const MOST_PARTS: usize = 4;

/// SAP's field names, which exports from its tables have in place of labels.
const FIELDS: [(&str, &str); 16] = [
    ("equnr", "equipment"),
    ("tplnr", "functional location"),
    ("ausvn", "malfunction start date"),
    ("auztv", "malfunction start time"),
    ("ausbs", "malfunction end date"),
    ("auztb", "malfunction end time"),
    ("auszt", "breakdown duration seconds"),
    ("msaus", "breakdown"),
    ("qmart", "notification type"),
    ("auart", "order type"),
    ("ilart", "maintenance activity type"),
    ("qmdat", "notification date"),
    ("mzeit", "notification time"),
    ("swerk", "maintenance plant"),
    ("kzloesch", "deleted"),
    ("sttxt", "system status"),
];

/// The lower-case words of a name, split at punctuation, at camelCase and between known words.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars().take(200) {
        if previous.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().map(unaccented));
        previous = letter;
    }
    let spaced = spaced.replace('#', " no ");
    let runs = spaced.split(|c: char| !c.is_alphanumeric()).filter(|run| !run.is_empty());
    runs.flat_map(split).map(String::from).collect()
}

fn split(run: &str) -> Vec<&str> {
    const ENDINGS: [&str; 8] = ["time", "date", "hours", "start", "type", "name", "number", "id"];
    if let Some((_, label)) = FIELDS.iter().find(|(field, _)| *field == run) {
        return label.split(' ').collect();
    }
    // These only look like two words.
    if let Some(end @ ("start" | "stop")) = run.strip_prefix('t') {
        return vec![end];
    }
    if ["update", "kilohours"].contains(&run) {
        return vec![run];
    }
    known_parts(run, MOST_PARTS).unwrap_or_else(|| {
        let stem = ENDINGS.iter().find_map(|ending| run.strip_suffix(ending)).filter(|stem| stem.len() > 2);
        stem.map_or_else(|| vec![run], |stem| vec![stem, &run[stem.len()..]])
    })
}

/// `None` unless known words make up the whole run, so that "action" does not become "act" and "ion".
fn known_parts(run: &str, most: usize) -> Option<Vec<&'static str>> {
    if run.is_empty() {
        return Some(Vec::new());
    }
    let most = most.checked_sub(1)?;
    PARTS.split(' ').find_map(|part| Some([vec![part], known_parts(run.strip_prefix(part)?, most)?].concat()))
}

fn unaccented(letter: char) -> char {
    match letter {
        'à'..='å' => 'a',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        _ => letter,
    }
}
