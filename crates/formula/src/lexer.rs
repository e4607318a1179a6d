//! Splits the text of an expression into numbers, names and symbols.

use crate::error::{Located, Mistake};
use crate::limits::MAX_LENGTH;

/// The longer ones come first, so that `<=` is not read as `<`.
const SYMBOLS: [&str; 18] = [
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "<", ">", "!", "(", ")", ",",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(f64),
    Name,
    Symbol,
    /// Follows the last token, and has no text.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The number of characters before the token.
    pub at: usize,
}

impl Token<'_> {
    /// Whether a sign after this token stands between two values, rather than leading one.
    pub fn ends_value(&self) -> bool {
        self.kind != Kind::Symbol || self.text == ")"
    }
}

/// Replaces white space, and the signs that come with text pasted from a paper, by ASCII.
pub(crate) fn plain_text(text: &str) -> Result<String, Located> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err((MAX_LENGTH, Mistake::TooLong));
    }
    let plain = |c: char| match c {
        '−' | '–' => '-',
        '×' | '·' => '*',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    Ok(text.chars().map(plain).collect())
}

/// The tokens of a [`plain_text`], closed by [`Kind::End`]. A leading `+` is left out.
pub(crate) fn tokenise(text: &str) -> Result<Vec<Token<'_>>, Located> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        // Every token is ASCII, so up to the first mistake a byte is a character.
        let at = text.len() - rest.len();
        let (kind, length) = first_token(rest).map_err(|mistake| (at, mistake))?;
        let (text, after) = rest.split_at(length);
        if text != "+" || tokens.last().is_some_and(Token::ends_value) {
            tokens.push(Token { kind, text, at });
        }
        if kind == Kind::End {
            return Ok(tokens);
        }
        rest = after;
    }
}

/// Whether `text` would be read as one name.
pub fn is_name(text: &str) -> bool {
    first_token(text) == Ok((Kind::Name, text.len()))
}

/// The kind and length of the token that `text` starts with.
fn first_token(text: &str) -> Result<(Kind, usize), Mistake> {
    let Some(first) = text.chars().next() else {
        return Ok((Kind::End, 0));
    };
    if first.is_ascii_digit() || first == '.' {
        let (digits, after) = text.split_at(number_length(text));
        // Fortran writes 1e-3 as 1d-3. Only a lone point can fail to parse.
        let value = digits.replace(['d', 'D'], "e").parse();
        let value = value.map_err(|_| Mistake::Unexpected(first))?;
        if after.starts_with(is_word) {
            return Err(Mistake::MissingOperator);
        }
        Ok((Kind::Number(value), digits.len()))
    } else if is_word(first) {
        let length = text.find(|c| !is_word(c)).unwrap_or(text.len());
        Ok((Kind::Name, length))
    } else {
        let symbol = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol));
        let symbol = symbol.ok_or(Mistake::Unexpected(first))?;
        Ok((Kind::Symbol, symbol.len()))
    }
}

/// The length of a leading number such as `12`, `5.`, `.5` or `1.5e-3`.
fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text.trim_start_matches(is_digit);
    if let Some(fraction) = rest.strip_prefix('.') {
        rest = fraction.trim_start_matches(is_digit);
    }
    if let Some(exponent) = rest.strip_prefix(['e', 'E', 'd', 'D']) {
        let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if unsigned.starts_with(is_digit) {
            rest = unsigned.trim_start_matches(is_digit);
        }
    }
    text.len() - rest.len()
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}
