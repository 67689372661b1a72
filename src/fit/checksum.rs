//! The last line of a fitted file, which tells a later fit whether anyone has edited the file.

fn checksum_line(text: &[u8]) -> String {
    let checksum = crc32fast::hash(text);
    format!("# Checksum {checksum:08x}. If this file is edited, a new fit keeps a copy of it.\n")
}

pub(super) fn with_checksum(mut text: String) -> String {
    text.push('\n');
    let line = checksum_line(text.as_bytes());
    text + &line
}

/// Whether the file is just as [`with_checksum`] made it. A comment that was typed in is an edit too.
pub(super) fn is_untouched_fit(bytes: &[u8]) -> bool {
    let (text, last_line) = bytes.split_at(bytes.len().saturating_sub(checksum_line(b"").len()));
    last_line == checksum_line(text).as_bytes()
}
