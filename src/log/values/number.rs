//! Numbers with either decimal mark and any usual grouping of thousands.

use crate::log::options::DecimalMark;

/// What a number is under each decimal mark. It is valid under at least one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    with_point: Option<f64>,
    with_comma: Option<f64>,
}

impl Number {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let number = Self { with_point: read(text, '.', ','), with_comma: read(text, ',', '.') };
        number.with_point.or(number.with_comma).map(|_| number)
    }

    pub(crate) const fn exact(value: f64) -> Self {
        Self { with_point: Some(value), with_comma: Some(value) }
    }

    /// `self` + `factor` × `other`, under each mark that both allow.
    pub(super) fn plus(self, other: Self, factor: f64) -> Option<Self> {
        let sum = |a: Option<f64>, b: Option<f64>| Some(a? + factor * b?).filter(|sum| sum.is_finite());
        let number = Self {
            with_point: sum(self.with_point, other.with_point),
            with_comma: sum(self.with_comma, other.with_comma),
        };
        number.with_point.or(number.with_comma).map(|_| number)
    }

    /// As a whole number that is not negative.
    pub(crate) fn as_count(self) -> Option<f64> {
        [self.with_point, self.with_comma]
            .into_iter()
            .flatten()
            .filter(|count| *count >= 0.0 && count.fract() == 0.0)
            .reduce(f64::max)
    }

    /// The value before the log's mark is settled, which is good enough to judge a column by.
    pub(crate) fn roughly(self) -> f64 {
        self.value(DecimalMark::Point)
    }

    /// The mark that this number alone proves, as 12,5 does and 1,250 does not.
    pub(crate) fn proven_mark(self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    pub(crate) fn is_ambiguous(self) -> bool {
        self.proven_mark().is_none() && self.with_point != self.with_comma
    }

    /// The value, taking `mark` as the decimal one where both could be.
    pub(crate) fn value(self, mark: DecimalMark) -> f64 {
        let preferred = match mark {
            DecimalMark::Point => self.with_point.or(self.with_comma),
            DecimalMark::Comma => self.with_comma.or(self.with_point),
        };
        preferred.unwrap_or_default()
    }
}

fn read(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let is_grouping = |c: char| c == grouping || " '\u{2019}\u{a0}\u{202f}\u{2009}".contains(c);
    let (sign, digits) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let whole_end = digits.find(|c: char| !c.is_ascii_digit() && !is_grouping(c)).unwrap_or(digits.len());
    let (whole, rest) = digits.split_at(whole_end);
    if !rest.is_empty() && !rest.starts_with([decimal, 'e', 'E']) || rest.contains(grouping) {
        return None;
    }
    let is_grouped = whole.contains(is_grouping);
    if is_grouped {
        let sizes: Vec<usize> = whole.split(is_grouping).map(str::len).collect();
        // Inner groups of two are the Indian way.
        let [1..=3, ref inner @ .., 3] = sizes[..] else { return None };
        if whole.starts_with('0') || inner.iter().any(|size| !(2..=3).contains(size)) {
            return None;
        }
    }
    let value: f64 = if is_grouped || rest.starts_with(',') {
        (whole.replace(is_grouping, "") + &rest.replace(',', ".")).parse().ok()?
    } else {
        digits.parse().ok()?
    };
    // Adding zero turns -0 into 0, which sorts with it.
    value.is_finite().then_some(sign * value + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_groups_are_told_apart() {
        let cases = [("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1'234", 1234.0)];
        for (text, value) in
            cases.into_iter().chain([("0,125", 0.125), ("1,5E+03", 1500.0), ("1.234.567", 1234567.0)])
        {
            let number = Number::parse(text).unwrap();
            assert!(!number.is_ambiguous(), "{text}");
            assert_eq!(number.value(DecimalMark::Point), value, "{text}");
        }
        assert!(Number::parse("1,234").unwrap().is_ambiguous());
        for text in ["1.2.3", "03.04.2021", "1e999", "--1", "1 2", "12x", "e5"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
