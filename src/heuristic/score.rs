//! What `score` may return, and how scores compare.

use rhai::Dynamic;

const MAX_NESTING: usize = 8;

/// Lower is better. Arrays compare element by element, and `false` is lower than `true`.
#[derive(Debug, PartialEq, PartialOrd)]
pub(super) enum Score {
    Number(f64),
    Array(Vec<Score>),
}

impl Score {
    /// An error names what is no score.
    pub fn new(value: &Dynamic) -> Result<Score, String> {
        Score::nested(value, 0)
    }

    fn nested(value: &Dynamic, depth: usize) -> Result<Score, String> {
        if let Ok(array) = value.as_array_ref() {
            if depth == MAX_NESTING {
                return Err(format!("arrays nested over {MAX_NESTING} deep"));
            }
            let parts = array.iter().map(|part| Score::nested(part, depth + 1));
            return parts.collect::<Result<_, _>>().map(Score::Array);
        }
        let number = (value.as_int().map(|int| int as f64))
            .or_else(|_| value.as_bool().map(f64::from))
            .or_else(|_| value.as_float());
        match number {
            Ok(number) if !number.is_nan() => Ok(Score::Number(number)),
            _ => Err(describe(value)),
        }
    }
}

/// A returned value, as an error message names it.
pub(super) fn describe(value: &Dynamic) -> String {
    if value.is_unit() {
        "nothing".to_owned()
    } else if value.is_variant() {
        "an object".to_owned()
    } else {
        format!("`{:.40}`", format!("{value:?}"))
    }
}
