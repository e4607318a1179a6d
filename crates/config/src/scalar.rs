//! Numbers and truth values, however people spell them.

use splitmhd_formula::{Mistake, evaluate_constant};

use crate::error::{Cause, shorten};

/// A finite number: a literal, or a constant expression such as `4/3`, `2*pi` or `1d-3`.
pub(crate) fn number(text: &str) -> Result<f64, Cause> {
    let bare = without_separators(text);
    // YAML writes infinity as `.inf`, and not-a-number as `.nan`.
    let special = bare.replace('.', "").parse::<f64>().ok();
    let special = special.filter(|_| !bare.contains(|c: char| c.is_ascii_digit()));
    let value = match special.or_else(|| bare.parse().ok()) {
        Some(value) => value,
        None => evaluate_constant(text).map_err(|error| match error.mistake {
            Mistake::StrayComma => Cause::DecimalComma(shorten(text)),
            _ => Cause::Number(error),
        })?,
    };
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Cause::NotFinite(shorten(text)))
    }
}

/// A whole number, which may be written as `400.0`, `1e3` or `2^9`.
pub(crate) fn integer(text: &str) -> Result<i128, Cause> {
    if let Ok(exact) = without_separators(text).parse() {
        return Ok(exact);
    }
    match number(text)? {
        value if value.fract() == 0.0 => Ok(value as i128),
        _ => Err(expected("a whole number", text)),
    }
}

pub(crate) fn boolean(text: &str) -> Result<bool, Cause> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "y" | "on" | "1" | ".true." => Ok(true),
        "false" | "no" | "n" | "off" | "0" | ".false." => Ok(false),
        _ => Err(expected("true or false", text)),
    }
}

/// Drops the underscores of `1_000_000`.
fn without_separators(text: &str) -> String {
    let text = text.trim();
    if text.starts_with('_') {
        text.to_owned()
    } else {
        text.replace('_', "")
    }
}

fn expected(what: &str, text: &str) -> Cause {
    Cause::Expected {
        expected: what.into(),
        found: format!("`{}`", shorten(text)),
    }
}
