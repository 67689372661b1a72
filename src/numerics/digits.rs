//! Numbers as people read them.

/// A count with its thousands marked: 1,000,000.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `value` to at most `digits` significant digits, with an exponent only where it is very large or small.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e10).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// The smallest of 1, 1.5, 2, 3, 4, 5, 6 and 8 times a power of ten that is not below `value`.
pub(crate) fn round_up(value: f64) -> f64 {
    let exponent = value.log10().floor();
    let steps = ["1", "1.5", "2", "3", "4", "5", "6", "8", "10"].into_iter();
    let mut candidates = steps.filter_map(|step| format!("{step}e{exponent}").parse::<f64>().ok());
    candidates.find(|&candidate| candidate >= value && candidate.is_finite()).unwrap_or(value)
}

/// The shortest text that reads back as `value`.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// The digits of `value` up to the first of its standard error, if it has one, and at most `exact`.
pub(crate) fn supported_digits(value: f64, standard_error: Option<f64>, exact: usize) -> usize {
    let places = |error: f64| value.abs().log10().floor() - error.log10().floor() + 1.0;
    standard_error
        .filter(|&error| error > 0.0)
        .map_or(exact, |error| (places(error) as usize).clamp(1, exact))
}
