//! Measuring XML in constant memory, without parsing it.
//!
//! A name after any `<` or `:` counts as an element, so no prefix or malformed tag can hide one. Counts may be
//! too high: an element with a prefix is counted again at its end tag.

/// The measures of one part that decide how much memory calamine takes for it.
#[derive(Debug, Default)]
pub(super) struct XmlSize {
    pub(super) bytes: u64,
    /// The elements that calamine keeps a record of, except shared strings.
    pub(super) definitions: u64,
    pub(super) cell_formats: u64,
    pub(super) sheets: u64,
    pub(super) shared_strings: u64,
    pub(super) has_cells: bool,
    pub(super) has_merges: bool,
    pub(super) hidden_rows: u64,
    pub(super) longest_attribute: u64,
    /// The most bytes from one `<` to the next.
    pub(super) longest_token: u64,
    pub(super) greatest_depth: u64,
}

/// Takes a part in pieces of any length.
#[derive(Default)]
pub(super) struct XmlScanner {
    pub(super) size: XmlSize,
    /// The start of the element name being read, without its namespace prefix.
    name: Vec<u8>,
    is_in_name: bool,
    is_in_start_tag: bool,
    /// The last byte that was not white space.
    previous: u8,
    token_start: u64,
    /// Where the open attribute value began, for double and for single quotes.
    attribute_starts: [Option<u64>; 2],
    /// Within the start tag of a row, its last eight bytes.
    in_row_tag: Option<[u8; 8]>,
    depth: u64,
}

impl XmlScanner {
    pub(super) fn scan(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.size.bytes += 1;
            if self.is_in_name {
                self.read_name(byte);
            }
            if let Some(latest) = &mut self.in_row_tag {
                latest.rotate_left(1);
                latest[7] = byte;
                self.size.hidden_rows +=
                    u64::from(matches!(latest, [b'i', b'd', b'd', b'e', b'n', b'=', _, b'1' | b't']));
                self.in_row_tag = self.in_row_tag.filter(|_| byte != b'>');
            }
            if self.previous == b'<' {
                self.is_in_start_tag = !matches!(byte, b'/' | b'?' | b'!');
            }
            match byte {
                b'<' => {
                    self.measure_token();
                    self.token_start = self.size.bytes;
                    self.start_name();
                }
                b':' => self.start_name(),
                b'>' if self.is_in_start_tag => {
                    self.is_in_start_tag = false;
                    self.depth += u64::from(self.previous != b'/');
                    self.size.greatest_depth = self.size.greatest_depth.max(self.depth);
                }
                b'/' if self.previous == b'<' => self.depth = self.depth.saturating_sub(1),
                b'"' | b'\'' => {
                    let quote = usize::from(byte == b'\'');
                    self.measure_attribute(quote);
                    self.attribute_starts[quote] = (self.previous == b'=').then_some(self.size.bytes);
                }
                b' ' | b'\t' | b'\r' | b'\n' | b'\x0c' => continue,
                _ => {}
            }
            self.previous = byte;
        }
        // What is still open counts too, since it may never close.
        self.measure_token();
        (0..2).for_each(|quote| self.measure_attribute(quote));
    }

    fn start_name(&mut self) {
        self.is_in_name = true;
        self.name.clear();
    }

    fn read_name(&mut self, byte: u8) {
        /// Longer than any name that is counted.
        const KEPT_BYTES: usize = 16;
        match byte {
            b'>' | b'/' | b' ' | b'\t' | b'\r' | b'\n' => {
                self.is_in_name = false;

                self.count_element();
            }
            _ if self.name.len() < KEPT_BYTES => self.name.push(byte),
            _ => {}
        }
    }

    fn count_element(&mut self) {
        let size = &mut self.size;
        match &self.name[..] {
            b"si" => size.shared_strings += 1,
            b"row" => self.in_row_tag = Some([0; 8]),
            b"mergeCell" => size.has_merges = true,
            b"sheetData" => size.has_cells = true,
            b"xf" => (size.definitions, size.cell_formats) = (size.definitions + 1, size.cell_formats + 1),
            b"sheet" => (size.definitions, size.sheets) = (size.definitions + 1, size.sheets + 1),
            b"font" | b"fill" | b"border" | b"numFmt" | b"definedName" | b"Relationship" => {
                size.definitions += 1
            }
            _ => {}
        }
    }

    fn measure_token(&mut self) {
        self.size.longest_token = self.size.longest_token.max(self.size.bytes - self.token_start);
    }

    fn measure_attribute(&mut self, quote: usize) {
        if let Some(start) = self.attribute_starts[quote] {
            self.size.longest_attribute = self.size.longest_attribute.max(self.size.bytes - start);
        }
    }
}
