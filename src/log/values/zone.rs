//! The names of time zones. Some have several meanings, and the other names in a log tell which.

/// A name, its hours east of Greenwich, and for a name with several meanings, those that go with this one.
const ZONES: &[(&str, f64, &str)] = &[
    ("ist", 1.0, "gmt wet"),
    ("ist", 2.0, "idt"),
    ("ist", 5.5, "sgt"),
    ("cst", -6.0, "cdt est edt mst mdt pst pdt"),
    ("cst", 8.0, "hkt jst kst sgt"),
    ("bst", 1.0, "gmt utc z cet cest"),
    ("ast", -4.0, "adt est edt"),
    ("z", 0.0, ""),
    ("utc", 0.0, ""),
    ("gmt", 0.0, ""),
    ("wet", 0.0, ""),
    ("cet", 1.0, ""),
    ("mez", 1.0, ""),
    ("west", 1.0, ""),
    ("wat", 1.0, ""),
    ("cest", 2.0, ""),
    ("mesz", 2.0, ""),
    ("eet", 2.0, ""),
    ("sast", 2.0, ""),
    ("eest", 3.0, ""),
    ("msk", 3.0, ""),
    ("eat", 3.0, ""),
    ("idt", 3.0, ""),
    ("awst", 8.0, ""),
    ("sgt", 8.0, ""),
    ("hkt", 8.0, ""),
    ("jst", 9.0, ""),
    ("kst", 9.0, ""),
    ("acst", 9.5, ""),
    ("aest", 10.0, ""),
    ("acdt", 10.5, ""),
    ("aedt", 11.0, ""),
    ("nzst", 12.0, ""),
    ("nzdt", 13.0, ""),
    ("adt", -3.0, ""),
    ("brt", -3.0, ""),
    ("edt", -4.0, ""),
    ("est", -5.0, ""),
    ("cdt", -5.0, ""),
    ("mdt", -6.0, ""),
    ("mst", -7.0, ""),
    ("pdt", -7.0, ""),
    ("pst", -8.0, ""),
    ("akdt", -8.0, ""),
    ("akst", -9.0, ""),
    ("hst", -10.0, ""),
];

/// The place of a name's first meaning in the table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Zone(u8);

impl Zone {
    pub(super) fn named(name: &str) -> Option<Self> {
        ZONES.iter().position(|(known, ..)| *known == name).map(|place| Self(place as u8))
    }
}

/// The zones that a log uses.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Zones {
    /// For each name in use, its seconds east of Greenwich.
    offsets: [Option<f64>; ZONES.len()],
    /// Whether some times have a number for their zone, or nothing.
    has_unnamed: bool,
}

impl Default for Zones {
    fn default() -> Self {
        Self { offsets: [None; ZONES.len()], has_unnamed: false }
    }
}

impl Zones {
    pub(super) fn add(&mut self, zone: Option<Zone>) {
        match zone {
            Some(Zone(place)) => {
                self.offsets[usize::from(place)] = Some(3600.0 * ZONES[usize::from(place)].1)
            }
            None => self.has_unnamed = true,
        }
    }

    /// Gives each name its meaning, or else the name that stays in doubt. Only differences between times
    /// matter, so a name that stands alone may mean anything.
    pub(crate) fn settle(&mut self) -> Result<(), &'static str> {
        let used: Vec<usize> = (0..ZONES.len()).filter(|&place| self.offsets[place].is_some()).collect();
        let is_alone = used.len() == 1 && !self.has_unnamed;
        for &place in used.iter().filter(|&&place| !is_alone && !ZONES[place].2.is_empty()) {
            let goes_with =
                |others: &str| others.split(' ').any(|other| used.iter().any(|&at| ZONES[at].0 == other));
            let mut meanings =
                ZONES.iter().filter(|(name, _, others)| *name == ZONES[place].0 && goes_with(others));
            let (Some((_, hours, _)), None) = (meanings.next(), meanings.next()) else {
                return Err(ZONES[place].0);
            };
            self.offsets[place] = Some(3600.0 * hours);
        }
        Ok(())
    }

    pub(super) fn offset(&self, Zone(place): Zone) -> f64 {
        self.offsets[usize::from(place)].unwrap_or(3600.0 * ZONES[usize::from(place)].1)
    }
}
