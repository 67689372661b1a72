//! Saving a fit loses nothing that the file held.

use std::fs;

use tempfile::TempDir;
use wearline::{Example, Fit};

use super::{example, fit};

#[test]
fn an_untouched_fit_is_replaced_without_a_copy() {
    let (folder, earlier, later) =
        (TempDir::new().unwrap(), fit(example("pump-outages")), fit(example("press-durations")));
    let path = folder.path().join("pump.toml");
    let fleets = [None, Some("model.toml")].map(|model| earlier.fleet_toml(model).unwrap());
    for untouched in [earlier.model_toml(), String::new()].into_iter().chain(fleets) {
        fs::write(&path, untouched).unwrap();
        later.save_model(&path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), later.model_toml());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

#[test]
fn every_edit_is_kept_in_a_copy_of_its_own() {
    let (folder, fit) = (TempDir::new().unwrap(), fit(example("pump-outages")));
    let (path, fitted) = (folder.path().join("pump.toml"), fit.model_toml());
    let edits = [
        format!("{fitted}[policy]\nfailures = 8\n").into_bytes(),
        format!("{fitted}[costs\nreplacement = 45,000\n").into_bytes(),
        format!("# Ask about the seal.\n{fitted}").into_bytes(),
        fitted.replace("# currency", "currency").into_bytes(),
        serde_json::to_vec_pretty(&fit.model().unwrap()).unwrap(),
        Example::named("station").unwrap().text().into(),
        b"[repair]\nmean = 4\nsd = 2\n".into(),
        b"# Caf\xe9, not in UTF-8".into(),
    ];
    let copy = |index: usize| match index {
        0 => folder.path().join("pump.toml.bak"),
        _ => folder.path().join(format!("pump.toml.{}.bak", index + 1)),
    };
    // The second round finds each copy there already.
    for (index, edit) in edits.iter().enumerate().chain(edits.iter().enumerate()) {
        fs::write(&path, edit).unwrap();
        assert_eq!(Fit::backup_path(&path).unwrap(), Some(copy(index)));
        assert_eq!(Fit::save_toml(&path, &fitted).unwrap(), Some(copy(index)));
        assert_eq!(fs::read_to_string(&path).unwrap(), fitted);
    }
    assert!(edits.iter().enumerate().all(|(index, edit)| fs::read(copy(index)).unwrap() == *edit));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), edits.len() + 1);
}

#[test]
fn no_model_is_written_over_a_log() {
    let (folder, fit) = (TempDir::new().unwrap(), fit(example("pump-outages")));
    let utf16 = "\u{feff}tbf\r\n900\r\n640\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let logs: [(&str, Vec<u8>); 6] = [
        ("pumps.csv", example("pump-outages").into()),
        ("pumps.txt", example("pump-outages").into()),
        ("header-only.CSV", "unit,failed\n".into()),
        ("keys-as-columns", "system;working\nA;900\nB;640\n".into()),
        ("utf16.txt", utf16),
        ("workbook", rust_xlsxwriter::Workbook::new().save_to_buffer().unwrap()),
    ];
    for (name, bytes) in &logs {
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        let message = fit.save_model(&path).unwrap_err().to_string();
        assert!(message.contains("looks like a failure log") && message.contains(name), "{message}");
        assert_eq!(&fs::read(&path).unwrap(), bytes);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), logs.len());
}
