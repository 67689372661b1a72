//! Telling a failure log from a model without loading either: a log may need options, and a model may have a typing error.

use std::path::Path;

use crate::files::decode;
use crate::log::is_workbook;

const LOG_EXTENSIONS: [&str; 5] = ["csv", "tsv", "xlsx", "xls", "ods"];
/// A model or a plant has a line that starts with one of these keys.
const MODEL_KEYS: [&str; 8] = ["working", "law", "costs", "policy", "system", "units", "models", "groups"];
/// The start of a file is enough to tell a log from a model.
const BYTES_EXAMINED: usize = 100_000;

/// Whether the file is a workbook or rows of data.
pub(super) fn is_log(path: &Path, bytes: &[u8]) -> bool {
    if is_workbook(bytes) {
        return true;
    }
    let text = decode(&bytes[..bytes.len().min(BYTES_EXAMINED)]);
    let lines = text.split(['\r', '\n']).map(str::trim);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with('#')));
    let is_json = lines.first().is_some_and(|line| line.starts_with('{'));
    if is_json || lines.iter().any(|line| starts_with_model_key(line)) {
        return false;
    }
    let has_log_extension = path
        .extension()
        .is_some_and(|extension| LOG_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)));
    // Every row of a log has a time in it, and hardly any has the `=` of a setting.
    let rows = lines
        .iter()
        .filter(|line| line.contains(|c: char| c.is_ascii_digit()) && !line.contains('='))
        .count();
    has_log_extension || rows >= 2 && 2 * rows > lines.len()
}

/// As in `[costs]`, `[units.pump]`, `law = "gamma"` and `policy.failures = 8`, but not in a log's header, such as `system,failed`.
fn starts_with_model_key(line: &str) -> bool {
    let after = |key| line.trim_start_matches('[').strip_prefix(key);
    MODEL_KEYS.into_iter().filter_map(after).map(str::trim_start).any(|rest| {
        let is_table = line.starts_with('[') && (rest.is_empty() || rest.starts_with([']', '.']));
        is_table || rest.starts_with(['=', '.']) && rest.contains('=')
    })
}
