//! The keys that a search varies, and the values that it gives them.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{InputError, Result};
use crate::model::file::tree::plain_key;
use crate::numerics::digits::{exact, significant};

/// Each further key would multiply the work by about fifty.
const MOST_KEYS: usize = 2;
/// A range whose ends differ by this factor or more is scanned in equal ratios, and not in equal steps.
const WIDE_RATIO: f64 = 10.0;

/// A numeric key, and the ends of the range in which its best value is looked for.
#[derive(Debug, Clone)]
pub(crate) struct KeyRange {
    pub(crate) key: String,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

pub(crate) fn is_wide(low: f64, high: f64) -> bool {
    low > 0.0 && high >= WIDE_RATIO * low
}

impl KeyRange {
    /// Refuses too many ranges, two ranges of one key, and a range that is empty or has no end.
    pub(crate) fn check_all(ranges: &[Self]) -> Result<()> {
        for (index, Self { key, low, high }) in ranges.iter().enumerate() {
            if key.is_empty() {
                return Err(InputError::new("a range has no key")
                    .help("name one, such as policy.interval")
                    .into());
            }
            let error = if index == MOST_KEYS {
                InputError::new(format!("cannot be varied too, as a search takes at most {MOST_KEYS} keys"))
                    .help("a sweep takes any number")
            } else if ranges[..index].iter().any(|earlier| plain_key(&earlier.key) == plain_key(key)) {
                InputError::new("is varied twice").help("give each key one range")
            } else if !(low < high && (high - low).is_finite()) {
                InputError::new(format!("cannot be varied from {} to {}", exact(*low), exact(*high)))
                    .help("give two finite numbers, the lower one first")
            } else {
                continue;
            };
            return Err(error.for_key(key).into());
        }
        Ok(())
    }

    /// `count` rising values with both ends, or fewer if the key takes only whole numbers.
    pub(crate) fn scan(&self, count: usize, is_whole: bool) -> Vec<f64> {
        let Self { low, high, .. } = *self;
        let inner = (1..count - 1).map(|step| {
            let share = step as f64 / (count - 1) as f64;
            let value = match is_wide(low, high) && !(is_whole && high - low < count as f64) {
                true => (low.ln() + share * (high.ln() - low.ln())).exp(),
                false => low + share * (high - low),
            };
            if is_whole { value.round() } else { value }.clamp(low, high)
        });
        let mut values = Vec::from_iter([low].into_iter().chain(inner).chain([high]));
        values.dedup();
        values
    }
}

/// One value for each key that is varied, in the order of the keys. Unlike a `Vec` it is `Copy`, as a policy is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct KeyValues {
    values: [f64; MOST_KEYS],
    count: usize,
}

impl KeyValues {
    /// With a value for the next key.
    pub(crate) fn and(mut self, value: f64) -> Self {
        self.values[self.count] = value;
        Self { count: self.count + 1, ..self }
    }

    pub(crate) fn as_slice(&self) -> &[f64] {
        &self.values[..self.count]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Each value with its key, as `with_values` takes them.
    pub(crate) fn keyed<'a>(&self, ranges: &'a [KeyRange]) -> Vec<(&'a str, f64)> {
        ranges.iter().map(|range| range.key.as_str()).zip(self.as_slice().iter().copied()).collect()
    }
}

/// As in "policy.interval = 500 and repair.mean = 4". A whole number keeps all its digits, as it may be a count.
pub(crate) fn settings_in_words(values: &[(&str, f64)], digits: usize) -> String {
    let number = |value: f64| if value.fract() == 0.0 { exact(value) } else { significant(value, digits) };
    let setting = |&(key, value): &(&str, f64)| format!("{key} = {}", number(value));
    Vec::from_iter(values.iter().map(setting)).join(" and ")
}

impl Serialize for KeyValues {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.as_slice().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for KeyValues {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        match Vec::<f64>::deserialize(deserializer)? {
            values if values.len() <= MOST_KEYS => Ok(values.into_iter().fold(Self::default(), Self::and)),
            _ => Err(D::Error::custom(format!("a search varies at most {MOST_KEYS} keys"))),
        }
    }
}
