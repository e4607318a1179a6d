//! Builds the tree of an expression by precedence climbing.
//!
//! ```text
//! expression = operand { infix operand }
//! operand    = ("-" | "!") operand { "^" operand }  |  atom  |  name "(" arguments ")"
//! atom       = number  |  name  |  "(" expression ")"
//! arguments  = [ expression { "," expression } [ "," ] ]
//! ```

use crate::error::{Located, Mistake};
use crate::functions::Function;
use crate::lexer::{Kind, Token, tokenise};
use crate::outline::check_outline;

/// An expression whose names have not been looked up yet.
pub(crate) enum Tree<'a> {
    Number(f64),
    Name(Token<'a>),
    Operator(Function, Vec<Tree<'a>>),
    Call {
        name: Token<'a>,
        /// Where the `(` is.
        opening: usize,
        arguments: Vec<Tree<'a>>,
    },
}

/// How tightly an operator binds. The higher one takes its operands first.
type Precedence = u8;

const OR: Precedence = 0;
const AND: Precedence = 1;
const COMPARISON: Precedence = 2;
const SUM: Precedence = 3;
const PRODUCT: Precedence = 4;
const POWER: Precedence = 5;

fn infix(symbol: &str) -> Option<(Precedence, Function)> {
    Some(match symbol {
        "||" => (OR, Function::Or),
        "&&" => (AND, Function::And),
        "==" => (COMPARISON, Function::Equal),
        "!=" => (COMPARISON, Function::NotEqual),
        "<" => (COMPARISON, Function::Less),
        "<=" => (COMPARISON, Function::LessOrEqual),
        ">" => (COMPARISON, Function::Greater),
        ">=" => (COMPARISON, Function::GreaterOrEqual),
        "+" => (SUM, Function::Add),
        "-" => (SUM, Function::Subtract),
        "*" => (PRODUCT, Function::Multiply),
        "/" => (PRODUCT, Function::Divide),
        "^" | "**" => (POWER, Function::Power),
        _ => return None,
    })
}

fn prefix(symbol: &str) -> Option<Function> {
    match symbol {
        "-" => Some(Function::Negate),
        "!" => Some(Function::Not),
        _ => None,
    }
}

/// Parses a [`plain_text`](crate::lexer::plain_text).
pub(crate) fn parse(text: &str) -> Result<Tree<'_>, Located> {
    let tokens = tokenise(text)?;
    check_outline(&tokens)?;
    let mut parser = Parser { tokens, next: 0 };
    let tree = parser.expression(OR)?;
    match parser.peek().kind {
        Kind::End => Ok(tree),
        _ => Err(parser.not_an_operator()),
    }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    /// Never moves past the closing [`Kind::End`].
    next: usize,
}

impl<'a> Parser<'a> {
    /// Reads on for as long as the operators bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Precedence) -> Result<Tree<'a>, Located> {
        let start = self.peek().at;
        let mut left = self.operand()?;
        let mut previous = None;
        while let Some((precedence, function)) = infix(self.peek().text)
            && precedence >= loosest
        {
            if precedence == COMPARISON && previous == Some(COMPARISON) {
                return Err((start, Mistake::ChainedComparison));
            }
            self.next += 1;
            // 2^3^2 is 2^(3^2), but 8-2-2 is (8-2)-2: only a power takes its like to its right.
            let right = self.expression((precedence + 1).min(POWER))?;
            left = Tree::Operator(function, vec![left, right]);
            previous = Some(precedence);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Tree<'a>, Located> {
        if let Some(function) = prefix(self.peek().text) {
            self.next += 1;
            // -x^2 is -(x^2).
            return Ok(Tree::Operator(function, vec![self.expression(POWER)?]));
        }
        match self.atom()? {
            Tree::Name(name) if self.peek().text == "(" => self.call(name),
            atom => Ok(atom),
        }
    }

    fn atom(&mut self) -> Result<Tree<'a>, Located> {
        if self.take("(") {
            let inner = self.expression(OR)?;
            self.close()?;
            return Ok(inner);
        }
        let token = self.peek();
        let atom = match token.kind {
            Kind::Number(value) => Tree::Number(value),
            Kind::Name => Tree::Name(token),
            Kind::Symbol | Kind::End => return Err(self.not_a_value()),
        };
        self.next += 1;
        Ok(atom)
    }

    fn call(&mut self, name: Token<'a>) -> Result<Tree<'a>, Located> {
        let opening = self.peek().at;
        self.next += 1;
        let mut arguments = Vec::new();
        while self.peek().text != ")" {
            arguments.push(self.expression(OR)?);
            if !self.take(",") {
                break;
            }
        }
        self.close()?;
        Ok(Tree::Call {
            name,
            opening,
            arguments,
        })
    }

    fn close(&mut self) -> Result<(), Located> {
        if self.take(")") {
            Ok(())
        } else {
            Err(self.not_an_operator())
        }
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    /// Steps over `symbol` if it comes next.
    fn take(&mut self, symbol: &str) -> bool {
        let is_next = self.peek().text == symbol;
        self.next += usize::from(is_next);
        is_next
    }

    /// What is wrong with the next token, where a value should start.
    fn not_a_value(&self) -> Located {
        let Token { text, at, .. } = self.peek();
        match text.chars().next() {
            None | Some(')' | ',') => (at, Mistake::MissingValue),
            Some(first) => (at, Mistake::Unexpected(first)),
        }
    }

    /// What is wrong with the next token, where a value has just ended.
    fn not_an_operator(&self) -> Located {
        let Token { text, at, .. } = self.peek();
        match text.chars().next() {
            // No `*` would mend 5! or 1.2.3.
            Some(first @ ('!' | '.' | ',')) => (at, Mistake::Unexpected(first)),
            _ => (at, Mistake::MissingOperator),
        }
    }
}
