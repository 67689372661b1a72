//! What the user should know about how the log was read.

/// What became of a row that was not read as it stands.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Fate {
    Used,
    /// Used in a way that may be wrong.
    Doubted,
    /// Left out because it is no part of a unit's history.
    Skipped,
    /// Left out though it may be part of one.
    Lost,
}

/// Routine remarks, warnings that the fit may be wrong, and the lines to which each treatment of a row applied.
#[derive(Debug, Clone, Default)]
pub(crate) struct Notes {
    pub(crate) remarks: Vec<String>,
    pub(crate) warnings: Vec<String>,
    rows: Vec<(String, Fate, Vec<u32>)>,
}

fn add_once(texts: &mut Vec<String>, text: String) {
    if !texts.contains(&text) {
        texts.push(text);
    }
}

/// Each `treatment` is a sentence without its full stop.
impl Notes {
    pub(crate) fn remark(&mut self, text: impl Into<String>) {
        add_once(&mut self.remarks, text.into());
    }

    pub(crate) fn warn(&mut self, text: impl Into<String>) {
        add_once(&mut self.warnings, text.into());
    }

    pub(super) fn row(&mut self, line: u32, treatment: &str) {
        self.treat(line, treatment, Fate::Used);
    }

    pub(super) fn doubt(&mut self, line: u32, treatment: &str) {
        self.treat(line, treatment, Fate::Doubted);
    }

    pub(super) fn skip(&mut self, line: u32, treatment: &str) {
        self.treat(line, treatment, Fate::Skipped);
    }

    pub(super) fn lose(&mut self, line: u32, treatment: &str) {
        self.treat(line, treatment, Fate::Lost);
    }

    fn treat(&mut self, line: u32, treatment: &str, fate: Fate) {
        match self.rows.iter_mut().find(|(known, known_fate, _)| *known_fate == fate && known == treatment) {
            Some((.., lines)) => lines.push(line),
            None => self.rows.push((treatment.into(), fate, vec![line])),
        }
    }

    /// The number of rows that were left out, and of those that were lost.
    pub(super) fn left_out(&self) -> (usize, usize) {
        let count = |fates: &[Fate]| {
            let lists = self.rows.iter().filter(|(_, fate, _)| fates.contains(fate));
            let mut lines: Vec<u32> = lists.flat_map(|(.., lines)| lines).copied().collect();
            lines.sort_unstable();
            lines.dedup();
            lines.len()
        };
        (count(&[Fate::Skipped, Fate::Lost]), count(&[Fate::Lost]))
    }

    /// Puts the treatments among the remarks and warnings, and gives every line of each in ascending order.
    pub(crate) fn finish(&mut self) -> Vec<(String, Vec<u32>)> {
        let finish = |(treatment, fate, mut lines): (String, Fate, Vec<u32>)| {
            lines.sort_unstable();
            lines.dedup();
            let list = if matches!(fate, Fate::Used | Fate::Skipped) {
                &mut self.remarks
            } else {
                &mut self.warnings
            };
            list.push(format!("{treatment} ({}: {}).", counted(lines.len(), "row"), name_lines(&lines)));
            (treatment, lines)
        };
        std::mem::take(&mut self.rows).into_iter().map(finish).collect()
    }

    /// As lines to go after the cause of a refusal, for which they are often the reason.
    pub(crate) fn appendix(&mut self) -> String {
        self.finish();
        self.warnings.iter().chain(&self.remarks).map(|note| format!("\n  note: {note}")).collect()
    }
}

fn name_lines(lines: &[u32]) -> String {
    const SHOWN_RUNS: usize = 20;
    let runs: Vec<_> = lines.chunk_by(|line, next| line + 1 == *next).take(SHOWN_RUNS).collect();
    let name = |run: &&[u32]| match run {
        [first, second] => format!("{first}, {second}"),
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let named = runs.iter().map(name).collect::<Vec<_>>().join(", ");
    match lines.len() - runs.iter().map(|run| run.len()).sum::<usize>() {
        0 if lines.len() == 1 => format!("line {named}"),
        0 => format!("lines {named}"),
        rest => format!("lines {named} and {rest} more"),
    }
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A user's text, short and on one line.
pub(crate) fn printable(text: &str) -> String {
    const SHOWN_CHARACTERS: usize = 60;
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(SHOWN_CHARACTERS).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}

/// A user's text inside a sentence.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", printable(text))
}

/// The first few of a user's texts.
pub(crate) fn listed<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut texts = texts.into_iter();
    let shown = texts.by_ref().take(SHOWN).map(quoted).collect::<Vec<_>>().join(", ");
    match texts.count() {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}
