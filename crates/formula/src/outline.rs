//! Checks parentheses, commas and limits, before the parser starts to recurse.

use crate::error::{Located, Mistake};
use crate::lexer::{Kind, Token};
use crate::limits::{MAX_NESTING, MAX_OPERATORS};

/// A parenthesis that is still open.
struct Opening {
    at: usize,
    is_call: bool,
    depth_outside: usize,
}

pub(crate) fn check_outline(tokens: &[Token]) -> Result<(), Located> {
    let mut open: Vec<Opening> = Vec::new();
    let (mut depth, mut leading_signs, mut operators) = (0, 0, 0);
    let mut previous: Option<&Token> = None;
    for token in tokens {
        let at = token.at;
        match token.text {
            "(" => {
                open.push(Opening {
                    at,
                    is_call: previous.is_some_and(|token| token.kind != Kind::Symbol),
                    depth_outside: depth,
                });
                depth += leading_signs + 1;
            }
            ")" => {
                let opening = open.pop().ok_or((at, Mistake::Unexpected(')')))?;
                depth = opening.depth_outside;
            }
            "," if open.last().is_some_and(|opening| opening.is_call) => {}
            "," => return Err((at, Mistake::StrayComma)),
            _ => operators += usize::from(token.kind == Kind::Symbol),
        }
        let is_leading_sign =
            matches!(token.text, "-" | "!") && !previous.is_some_and(Token::ends_value);
        leading_signs = if is_leading_sign {
            leading_signs + 1
        } else {
            0
        };
        if depth + leading_signs > MAX_NESTING {
            return Err((at, Mistake::TooDeep));
        }
        if operators > MAX_OPERATORS {
            return Err((at, Mistake::TooManyOperators));
        }
        previous = Some(token);
    }
    match open.pop() {
        Some(opening) => Err((opening.at, Mistake::Unclosed)),
        None => Ok(()),
    }
}
