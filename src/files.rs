//! Bytes in and out: bounded reads, text decoding and whole-file writes.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::destination::Destination;
use crate::error::{Error, Quantity, Result};
use crate::printable::one_line;

const MEGABYTE: u64 = 1_000_000;

/// Reads a file of at most `megabytes`. `kind` names it in the refusal, as in "a model file".
pub(crate) fn read_file(path: &Path, megabytes: u64, kind: &str) -> Result<Vec<u8>> {
    let unreadable = |source| Error::Read { path: path.into(), source };
    let file = File::open(path).map_err(unreadable)?;
    check_size(file.metadata().map_err(unreadable)?.len(), path, megabytes, kind)?;
    read_stream(file, path, megabytes, kind)
}

/// Reads a stream of at most `megabytes`, which may never end.
pub(crate) fn read_stream(stream: impl Read, name: &Path, megabytes: u64, kind: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = stream.take(megabytes * MEGABYTE + 1).read_to_end(&mut bytes);
    read.map_err(|source| Error::Read { path: name.into(), source })?;
    check_size(bytes.len() as u64, name, megabytes, kind)?;
    Ok(bytes)
}

pub(crate) fn check_size(size: u64, name: &Path, megabytes: u64, kind: &str) -> Result<()> {
    if size > megabytes * MEGABYTE {
        let found = format!("{} is too large", one_line(&name.to_string_lossy()));
        return Err(Error::limit(
            Quantity::FileSize,
            (megabytes * MEGABYTE) as f64,
            found,
            format!("{megabytes} MB for {kind}"),
        ));
    }
    Ok(())
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    // Mostly-ASCII text in UTF-16 has a zero in every other byte.
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |offset| head.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count();
    let encoding = if 4 * zeros(1) > head.len() {
        UTF_16LE
    } else if 4 * zeros(0) > head.len() {
        UTF_16BE
    } else if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    } else {
        WINDOWS_1252
    };
    encoding.decode_without_bom_handling(bytes).0
}

/// Writes a file whole or not at all, or appends to the stream that `path` names.
pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = Destination::of(path).and_then(|destination| destination.write(fill));
    written.map_err(|source| Error::Write { path: path.into(), source })
}
