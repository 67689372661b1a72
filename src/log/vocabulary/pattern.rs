//! Matching the words of a header or a cell against a pattern.
//!
//! A pattern is a list of terms that must all be among a header's words. `a|b` is either word, and a
//! trailing `*` stands for any ending. After a leading `=` the header may have no other words, except those
//! of terms marked `?`, which are optional.

pub(crate) fn matches(pattern: &str, words: &[String]) -> bool {
    let fits = |term: &str, word: &str| {
        let mut choices = term.trim_start_matches(['=', '?']).split('|');
        choices.any(|choice| choice.strip_suffix('*').map_or(choice == word, |stem| word.starts_with(stem)))
    };
    let terms = || pattern.split(' ');
    terms().all(|term| term.starts_with('?') || words.iter().any(|word| fits(term, word)))
        && (!pattern.starts_with('=') || words.iter().all(|word| terms().any(|term| fits(term, word))))
}
