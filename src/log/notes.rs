//! What the user should know about how the log was read.

/// Remarks on the whole log, and the lines to which each treatment of a row applied.
#[derive(Debug, Clone, Default)]
pub(crate) struct Notes {
    remarks: Vec<String>,
    rows: Vec<(String, Vec<u32>)>,
}

impl Notes {
    pub(crate) fn remark(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.remarks.contains(&text) {
            self.remarks.push(text);
        }
    }

    /// Records what was done with a row. `treatment` is a sentence without its full stop.
    pub(crate) fn row(&mut self, line: u32, treatment: &str) {
        match self.rows.iter_mut().find(|(known, _)| known == treatment) {
            Some((_, lines)) => lines.push(line),
            None => self.rows.push((treatment.into(), vec![line])),
        }
    }

    /// The notes as sentences, and every line of each treatment in ascending order.
    pub(crate) fn finish(mut self) -> (Vec<String>, Vec<(String, Vec<u32>)>) {
        for (treatment, lines) in &mut self.rows {
            lines.sort_unstable();
            lines.dedup();
            self.remarks.push(format!(
                "{treatment} ({}: {}).",
                counted(lines.len(), "row"),
                name_lines(lines)
            ));
        }
        (self.remarks, self.rows)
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
