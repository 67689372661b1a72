//! Logs in xlsx.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{assert_noted, assert_refused, assert_same, defaults, example, fit, fit_with};

/// A workbook with each CSV text on a sheet, from cell B3, with numbers and timestamps stored as such.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, log) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (2..).zip(log.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                let format =
                    Format::new().set_num_format(if cell.contains('-') { "dd/mm/yy hh:mm" } else { "h:mm" });
                match (cell.parse::<f64>(), ExcelDateTime::parse_from_str(cell)) {
                    (Ok(number), _) => sheet.write(row, column, number),
                    (_, Ok(time)) if cell.contains(':') => {
                        sheet.write_with_format(row, column, &time, &format)
                    }
                    _ => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_gives_the_fit_of_its_csv() {
    let times = "uptime,downtime\n1.125,2:30\n0.875,0:45\n0.625,4:10\n0.75,11:00\n".into();
    for log in [example("pump-outages"), example("press-durations"), example("compressor-events"), times] {
        assert_same(&fit(workbook(&[("Log", &format!("Failures\n\n{log}"))])), &fit(&log));
    }
}

#[test]
fn notes_name_a_sheets_own_rows() {
    assert_noted(&fit(workbook(&[("Log", "failed\n10\n25\n25\n32\n51")])), &["Merged", "line 6"]);
}

#[test]
fn the_log_is_found_behind_a_cover_sheet_but_not_guessed_among_several() {
    let (pumps, press) = (example("pump-outages"), example("press-durations"));
    assert_same(&fit(workbook(&[("Cover", "Failure report\nYear,2024"), ("Pumps", &pumps)])), &fit(&pumps));
    let both = workbook(&[("Pumps", &pumps), ("Press", &press)]);
    assert_refused(&both, &defaults(), &["`sheet = Pumps`", "`Press`"]);
    assert_refused(&both, &defaults().sheet("Fans"), &["no sheet `Fans`", "`Pumps`"]);
    assert_same(&fit_with(&both, &defaults().sheet("press")), &fit(&press));
}

#[test]
fn a_damaged_workbook_is_refused() {
    let whole = workbook(&[("Log", &example("pump-outages"))]);
    assert_refused(&whole[..whole.len() / 2], &defaults(), &["log.csv", "not a readable xlsx"]);
}

#[test]
fn a_workbook_that_would_unpack_beyond_the_limit_is_refused() {
    let mut bytes = workbook(&[("Log", &example("pump-outages"))]);
    // An entry of the archive's directory gives the unpacked size 24 bytes in.
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    assert_refused(bytes, &defaults(), &["400 MB"]);
}
