//! Logs in xlsx, xls and ods.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{
    assert_noted, assert_refused, assert_same, assert_warned, defaults, example, fit, fit_with, saved,
};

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
    assert_refused(&whole[..whole.len() / 2], &defaults(), &["log.csv", "not a readable workbook"]);
}

#[test]
fn a_workbook_that_would_unpack_beyond_the_limit_is_refused() {
    let mut bytes = workbook(&[("Log", &example("pump-outages"))]);
    // An entry of the archive's directory gives the unpacked size 24 bytes in.
    let entry = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    assert_refused(bytes, &defaults(), &["400 MB"]);
}

#[test]
fn hidden_rows_are_read_and_said_to_be() {
    assert_warned(&fit(saved("filtered-rows.xlsx")), &["rows hidden", "were read"]);
    assert_warned(&fit(saved("merged-cells.ods")), &["2 rows hidden"]);
    assert_noted(&fit(saved("merged-cells.xls")), &["hidden"]);
    assert!(fit(saved("merged-cells.xlsx")).warnings().iter().all(|warning| !warning.contains("hidden")));
}

#[test]
fn a_working_time_that_is_merged_over_rows_counts_once() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["tbf", "job"]).unwrap();
    for (row, hours) in (1..).step_by(2).zip(["90", "64", "72", "38"]) {
        sheet.merge_range(row, 0, row + 1, 0, hours, &Format::new()).unwrap();
        sheet.write_column(row, 1, [row, row + 1]).unwrap();
    }
    assert_same(&fit(book.save_to_buffer().unwrap()), &fit("tbf\n90\n64\n72\n38\n"));
}

#[test]
fn a_small_ods_file_cannot_repeat_its_way_to_gigabytes() {
    for (rows, columns, text) in [(1_000_000, 16_000, 1), (1000, 1000, 30_000)] {
        let content = format!(
            "<table:table><table:table-row table:number-rows-repeated='{rows}'><table:table-cell office:value-type='string' \
             table:number-columns-repeated='{columns}'><text:s text:c='{text}'/></table:table-cell></table:table-row></table:table>"
        );
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content.as_bytes()).unwrap();
        assert_refused(
            archive.finish().unwrap().into_inner(),
            &defaults(),
            &["too large", "10,000,000 cells"],
        );
    }
}
