//! Matching the words of a header or a cell against a pattern.
//!
//! A pattern is a list of terms that must all be among a header's words. `a|b` is either word, and a
//! trailing `*` stands for any ending. After a leading `=` the header may have no other words, except those
//! of terms marked `?`, which are optional.

pub(crate) fn matches(pattern: &str, words: &[String]) -> bool {
    // As bytes, since splitting so short a text takes several times as long.
    let fits = |term: &[u8], word: &String| {
        let mut choices =
            term.split(|byte| matches!(byte, b'|' | b'=' | b'?')).filter(|choice| !choice.is_empty());
        choices.any(|choice| {
            choice
                .strip_suffix(b"*")
                .map_or(choice == word.as_bytes(), |stem| word.as_bytes().starts_with(stem))
        })
    };
    let terms = || pattern.as_bytes().split(|&byte| byte == b' ');
    terms().all(|term| term.starts_with(b"?") || words.iter().any(|word| fits(term, word)))
        && (!pattern.starts_with('=') || words.iter().all(|word| terms().any(|term| fits(term, word))))
}
