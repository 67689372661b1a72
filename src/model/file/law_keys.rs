//! The laws and the wear processes of the model file, each with its keys.

use super::keys::{
    GAMMA_SHAPES, Key, Kind, LOG_LOGISTIC_SHAPES, Range, SIGMAS, Variant, WEIBULL_SHAPES, key, number,
};

const MEAN: Key = number("mean", Range::Positive, "The mean duration");
const SD: Key = number("sd", Range::Positive, "The standard deviation of the duration");
const SCALE: Key = number("scale", Range::Positive, "The scale, in units of time");
const RATIO: Key = number("ratio", Range::Positive, "Above 1 the durations shrink, below 1 they grow");
const RESTORATION: Key =
    number("restoration", Range::Probability, "The share of the ageing that a repair undoes");

pub(crate) const LAWS: &[Variant] = &[
    Variant {
        name: "exponential",
        keys: &[number("rate", Range::Positive, "Events per unit of time: 1 / mean"), MEAN],
        forms: &[&["rate"], &["mean"]],
    },
    Variant {
        name: "weibull",
        keys: &[
            number("shape", Range::Between(WEIBULL_SHAPES.0, WEIBULL_SHAPES.1), "Above 1 the hazard rises"),
            SCALE,
            MEAN,
            SD,
            number("location", Range::NotNegative, "A time before which it never ends. The mean includes it"),
        ],
        forms: &[
            &["shape", "scale"],
            &["shape", "mean"],
            &["mean", "sd"],
            &["shape", "scale", "location"],
            &["shape", "mean", "location"],
            &["mean", "sd", "location"],
        ],
    },
    Variant {
        name: "gamma",
        keys: &[
            number(
                "shape",
                Range::Between(GAMMA_SHAPES.0, GAMMA_SHAPES.1),
                "A whole number gives an Erlang law",
            ),
            SCALE,
            MEAN,
            SD,
        ],
        forms: &[&["shape", "scale"], &["shape", "mean"], &["mean", "sd"]],
    },
    Variant {
        name: "lognormal",
        keys: &[
            number("sigma", Range::Between(SIGMAS.0, SIGMAS.1), "The standard deviation of the logarithm"),
            number("median", Range::Positive, "The median duration"),
            number(
                "mu",
                Range::Between(-700.0, 700.0),
                "The mean of the logarithm: the logarithm of the median",
            ),
            MEAN,
            SD,
        ],
        forms: &[&["sigma", "median"], &["sigma", "mu"], &["sigma", "mean"], &["mean", "sd"]],
    },
    Variant {
        name: "normal",
        keys: &[
            number("mean", Range::Positive, "The mean before the law is cut at 0"),
            number("sd", Range::Positive, "The standard deviation before it is cut"),
        ],
        forms: &[&["mean", "sd"]],
    },
    Variant {
        name: "gompertz",
        keys: &[
            number(
                "shape",
                Range::Between(1e-30, 1e6),
                "The cumulative hazard is shape (exp(x / scale) - 1)",
            ),
            SCALE,
            MEAN,
        ],
        forms: &[&["shape", "scale"], &["shape", "mean"]],
    },
    Variant {
        name: "uniform",
        keys: &[
            number("min", Range::NotNegative, "The shortest duration"),
            number("max", Range::Positive, "The longest duration"),
        ],
        forms: &[&["min", "max"]],
    },
    Variant {
        name: "deterministic",
        keys: &[number("value", Range::NotNegative, "The duration")],
        forms: &[&["value"]],
    },
    Variant {
        name: "piecewise-hazard",
        keys: &[
            key("times", Kind::Numbers(Range::NotNegative), "Where each piece starts, rising from 0"),
            key("rates", Kind::Numbers(Range::NotNegative), "The hazard on each piece; the last is positive"),
        ],
        forms: &[&["times", "rates"]],
    },
    Variant {
        name: "log-logistic",
        keys: &[
            number(
                "shape",
                Range::Between(LOG_LOGISTIC_SHAPES.0, LOG_LOGISTIC_SHAPES.1),
                "The survival function is 1 / (1 + (x / scale)^shape)",
            ),
            number("scale", Range::Positive, "The median duration"),
            MEAN,
        ],
        forms: &[&["shape", "scale"], &["shape", "mean"]],
    },
    Variant {
        name: "mixture",
        keys: &[key("parts", Kind::Parts, "Laws, each with a weight. The weights sum to 1")],
        forms: &[&["parts"]],
    },
    Variant {
        name: "tabulated",
        keys: &[
            key(
                "times",
                Kind::Numbers(Range::Between(0.0, 1e200)),
                "Rising times, counted from the location",
            ),
            key("survival", Kind::Numbers(Range::Probability), "The probability of outlasting each time"),
            key("cumulative_hazard", Kind::Numbers(Range::NotNegative), "H = -ln survival, at each time"),
            number("location", Range::NotNegative, "A time before which it never ends"),
            key(
                "slopes",
                Kind::Numbers(Range::Between(0.0, 1e100)),
                "The derivative of ln H by ln time, at each time",
            ),
            key(
                "curvatures",
                Kind::Numbers(Range::Between(-1e100, 1e100)),
                "The second derivative, at each time",
            ),
            key(
                "errors",
                Kind::Numbers(Range::NotNegative),
                "How far H may be from the true law between each time and the one before",
            ),
        ],
        forms: &[
            &["times", "survival"],
            &["times", "cumulative_hazard"],
            &["times", "survival", "location"],
            &["times", "cumulative_hazard", "location"],
            &["times", "cumulative_hazard", "slopes", "curvatures", "errors"],
            &["times", "cumulative_hazard", "slopes", "curvatures", "errors", "location"],
        ],
    },
    Variant {
        name: "delta-shock",
        keys: &[
            key("gap", Kind::Law(&[]), "The time between shocks"),
            number("threshold", Range::Positive, "A gap shorter than this is a failure"),
            number("threshold_ratio", Range::Positive, "The threshold's growth with each repair (default 1)"),
        ],
        forms: &[&["gap", "threshold"], &["gap", "threshold", "threshold_ratio"]],
    },
];

/// These stand beside the keys of each law in a mixture.
pub(crate) const PART: &[Key] = &[number("weight", Range::Probability, "The probability of this part")];

pub(crate) const PROCESSES: &[Variant] = &[
    Variant { name: "geometric", keys: &[RATIO], forms: &[&["ratio"]] },
    Variant {
        name: "extended-geometric",
        keys: &[
            RATIO,
            number("no_wear_probability", Range::Probability, "The probability that a repair adds no wear"),
        ],
        forms: &[&["ratio", "no_wear_probability"]],
    },
    Variant {
        name: "arithmetic-geometric",
        keys: &[RATIO, number("difference", Range::Any, "Taken off the law's scale with each repair")],
        forms: &[&["ratio", "difference"]],
    },
    Variant { name: "partial-product", keys: &[RATIO], forms: &[&["ratio"]] },
    Variant { name: "kijima-1", keys: &[RESTORATION], forms: &[&["restoration"]] },
    Variant { name: "kijima-2", keys: &[RESTORATION], forms: &[&["restoration"]] },
    Variant { name: "minimal", keys: &[], forms: &[&[]] },
];
