//! Brings an expression to the parser's spelling, and refuses what is beyond the limits.

use super::error::Mistake;

/// The most characters in an expression.
pub const MAX_LENGTH: usize = 10_000;
/// The most operator signs in an expression. This bounds the depth of its tree.
pub(super) const MAX_OPERATORS: usize = 1000;
/// The most parentheses and leading signs around any part of an expression.
pub(super) const MAX_NESTING: usize = 32;

/// A mistake and the number of characters before it.
pub(super) type Located = (usize, Mistake);

/// Rewrites `**`, `1d-3`, a leading `+` and typographic signs.
///
/// The result has one ASCII byte for each character, so that offsets carry over.
pub(super) fn normalise(text: &str) -> Result<String, Located> {
    let mut chars: Vec<char> = text.chars().take(MAX_LENGTH + 1).map(plain).collect();
    if chars.len() > MAX_LENGTH {
        return Err((MAX_LENGTH, Mistake::TooLong));
    }
    let mut in_number = false;
    let mut last_seen = '(';
    for at in 0..chars.len() {
        let before = if at == 0 { ' ' } else { chars[at - 1] };
        let after = chars.get(at + 1).copied().unwrap_or(' ');
        match chars[at] {
            '*' if after == '*' => chars[at..at + 2].copy_from_slice(&['^', ' ']),
            'd' | 'D' if in_number && (after.is_ascii_digit() || "+-".contains(after)) => {
                chars[at] = 'e';
            }
            '+' if !ends_value(last_seen) => chars[at] = ' ',
            // The parser would take these for a comment or an assignment.
            '/' if after == '/' || after == '*' => {
                return Err((at + 1, Mistake::Unexpected(after)));
            }
            '=' if after != '=' && !"<>=!".contains(before) => {
                return Err((at, Mistake::Unexpected('=')));
            }
            c if is_word(c) || " .,()+-*/^<>=!&|".contains(c) => {}
            c => return Err((at, Mistake::Unexpected(c))),
        }
        let c = chars[at];
        in_number = (c.is_ascii_digit() || c == '.') && (in_number || !is_word(before));
        if c != ' ' {
            last_seen = c;
        }
    }
    check_structure(&chars)?;
    Ok(chars.into_iter().collect())
}

fn check_structure(chars: &[char]) -> Result<(), Located> {
    // For each open parenthesis: its place, whether it is a call, and the depth outside it.
    let mut open: Vec<(usize, bool, usize)> = Vec::new();
    let (mut depth, mut signs, mut operators) = (0, 0, 0);
    let mut last_seen = '(';
    for (at, &c) in chars.iter().enumerate().filter(|&(_, &c)| c != ' ') {
        match c {
            '(' => {
                open.push((at, is_word(last_seen), depth));
                depth += signs + 1;
            }
            ')' => depth = open.pop().ok_or((at, Mistake::Unexpected(')')))?.2,
            ',' if !open.last().is_some_and(|&(_, is_call, _)| is_call) => {
                return Err((at, Mistake::StrayComma));
            }
            _ => operators += usize::from("+-*/^<>=!&|".contains(c)),
        }
        let is_sign = "-!".contains(c) && !ends_value(last_seen);
        signs = if is_sign { signs + 1 } else { 0 };
        if depth + signs > MAX_NESTING {
            return Err((at, Mistake::TooDeep));
        }
        if operators > MAX_OPERATORS {
            return Err((at, Mistake::TooManyOperators));
        }
        last_seen = c;
    }
    open.pop()
        .map_or(Ok(()), |(at, ..)| Err((at, Mistake::Unclosed)))
}

/// The ASCII form of a character pasted from a paper.
fn plain(c: char) -> char {
    match c {
        '−' | '–' => '-',
        '×' | '·' => '*',
        c if c.is_whitespace() => ' ',
        c => c,
    }
}

pub(super) fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn ends_value(c: char) -> bool {
    is_word(c) || c == ')' || c == '.'
}
