//! Small workbooks that would take gigabytes to open, read by the program under a cap on memory and time.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::Command;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The parts of a workbook, by name.
struct Parts(BTreeMap<String, String>);

fn relationship(kind: &str, target: &str) -> String {
    format!(
        r#"<Relationships><Relationship Id="a" Type="x/relationships/{kind}" Target="{target}"/></Relationships>"#
    )
}

fn sheet(head: &str, more_rows: &str) -> String {
    let rows = [910, 640, 720, 380, 455].map(|hours| format!("<row><c><v>{hours}</v></c></row>")).concat();
    let header = r#"<row><c t="str"><v>uptime</v></c></row>"#;
    format!("<worksheet>{head}<sheetData>{header}{rows}{more_rows}</sheetData></worksheet>")
}

fn styles(head: &str, formats: &str) -> String {
    format!("<styleSheet>{head}<cellXfs>{formats}</cellXfs></styleSheet>")
}

const SHEET: &str = r#"<sheet name="Log" r:id="a"/>"#;

impl Parts {
    /// A log of five failures, with its main part at `folder/name`.
    fn at(folder: &str, name: &str) -> Self {
        Self(BTreeMap::new())
            .with("_rels/.rels", relationship("officeDocument", &format!("{folder}/{name}")))
            .with(&format!("{folder}/_rels/{name}.rels"), relationship("worksheet", "log.xml"))
            .with(&format!("{folder}/{name}"), format!("<workbook>{SHEET}</workbook>"))
            .with(&format!("{folder}/log.xml"), sheet("", ""))
    }

    fn usual() -> Self {
        Self::at("xl", "workbook.xml")
    }

    fn with(mut self, name: &str, text: String) -> Self {
        self.0.insert(name.into(), text);
        self
    }

    /// The program's exit code, and all that it prints.
    fn run(self) -> (Option<i32>, String) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut archive = ZipWriter::new(file.as_file());
        for (name, text) in self.0 {
            let method = if text.is_empty() { CompressionMethod::Stored } else { CompressionMethod::DEFLATE };
            archive.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
            archive.write_all(text.as_bytes()).unwrap();
        }
        archive.finish().unwrap();
        let script = r#"ulimit -v 150000; ulimit -t 30; exec "$0" fit "$1" 2>&1"#;
        let output = Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_wearline")])
            .arg(file.path())
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stdout).unwrap())
    }

    #[track_caller]
    fn assert_beyond(self, limit: &str) {
        let (status, text) = self.run();
        assert!(status == Some(2) && text.contains(&format!("the limit is {limit}")), "{status:?}: {text}");
    }

    #[track_caller]
    fn assert_fitted(self) {
        let (status, text) = self.run();
        assert!(status == Some(0) && text.contains("Failures: 5."), "{status:?}: {text}");
    }
}

#[test]
fn too_many_styles_are_refused_however_the_part_and_its_elements_are_spelt() {
    Parts::usual()
        .with("xl/styles.xml", styles("", &"<xf/>".repeat(20_000_000)))
        .assert_beyond("500,000 styles");
    for (folder, name, format) in [
        ("xl", "XL/Styles.XML", "<xf />"),
        ("xl", r"xl\styles.xml", "<x:xf/>"),
        ("xl", "xl/styles.xml", "<a/b:xf/>"),
        ("other", "other/styles.xml", "<xf></xf>"),
    ] {
        Parts::at(folder, "workbook.xml")
            .with(name, styles("", &format.repeat(1_000_000)))
            .assert_beyond("500,000 styles");
    }
}

#[test]
fn too_many_sheets_names_or_relationships_are_refused() {
    for (name, root, element) in [
        ("xl/main.bin", "workbook", SHEET),
        ("xl/main.bin", "workbook", r#"<definedName name="a"/>"#),
        ("xl/_rels/main.bin.rels", "Relationships", r#"<Relationship Id="a"/>"#),
    ] {
        let text = format!("<{root}>{}</{root}>", element.repeat(500_001));
        Parts::at("xl", "main.bin").with(name, text).assert_beyond("500,000 styles, names or links");
    }
}

#[test]
fn a_long_text_that_every_format_or_sheet_would_copy_is_refused() {
    let long = "a".repeat(1_000_000);
    let formats = r#"<xf fontId="0" numFmtId="200"/>"#.repeat(5000);
    for head in [
        format!("<fonts><font><name val = '{long}'/></font></fonts>"),
        format!(r#"<numFmts><numFmt numFmtId="200" formatCode="{long}"/></numFmts>"#),
    ] {
        Parts::usual().with("xl/styles.xml", styles(&head, &formats)).assert_beyond("200 MB of repeated");
    }
    Parts::usual()
        .with("xl/_rels/workbook.xml.rels", relationship("worksheet", &long))
        .with("xl/workbook.xml", format!("<workbook>{}</workbook>", SHEET.repeat(5000)))
        .assert_beyond("200 MB of repeated");
}

#[test]
fn too_many_shared_strings_are_refused_whatever_count_is_declared() {
    let strings = format!(r#"<sst uniqueCount="1">{}</sst>"#, "<si/>".repeat(10_000_001));
    Parts::usual().with("xl/SharedStrings.xml", strings).assert_beyond("10,000,000 shared strings");
}

#[test]
fn a_shared_string_counts_once_for_each_cell_that_repeats_it() {
    // The table would keep only the `x`, but each cell would still copy and trim the padding.
    let strings = format!(r#"<sst><si><t xml:space="preserve">x{}</t></si></sst>"#, " ".repeat(1_000_000));
    Parts::usual()
        .with("xl/sharedStrings.xml", strings)
        .with("xl/log.xml", sheet("", &r#"<row><c t="s"><v>0</v></c></row>"#.repeat(601)))
        .assert_beyond("100,000,000 cells and 600 MB");
}

#[test]
fn a_sheet_with_a_huge_text_or_deep_nesting_is_refused() {
    let cell = format!(r#"<row><c t="str"><v>{}</v></c></row>"#, "a".repeat(60_000_000));
    Parts::usual().with("xl/log.xml", sheet("", &cell)).assert_beyond("16 MB in one XML tag or text");
    Parts::usual().with("xl/log.xml", sheet(&"<a>".repeat(10_000_000), "")).assert_beyond("10,000 levels");
}

#[test]
fn too_many_parts_are_refused() {
    let parts = (0..100_000).fold(Parts::usual(), |parts, name| parts.with(&name.to_string(), String::new()));
    parts.assert_beyond("100,000 parts");
}

#[test]
fn false_counts_and_dimensions_take_no_memory() {
    Parts::usual()
        .with("xl/sharedStrings.xml", r#"<sst uniqueCount="4000000000"><si/></sst>"#.into())
        .with("xl/log.xml", sheet(r#"<dimension ref="A1:XFD1048576"/>"#, ""))
        .assert_fitted();
}

#[test]
fn as_many_formats_as_excel_allows_and_a_large_picture_are_read() {
    Parts::usual()
        .with("xl/styles.xml", styles("", &r#"<xf numFmtId="0"/>"#.repeat(65_490)))
        .with("xl/media/image1.bmp", "\0".repeat(17_000_000))
        .assert_fitted();
}
