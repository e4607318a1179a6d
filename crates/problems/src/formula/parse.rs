//! Turns the text of an expression into a [`Program`], by way of `arithmetic-parser`'s tree.

use std::f64::consts::{E, PI};

use arithmetic_parser::grammars::{Features, NumLiteral, Parse, ParseLiteral, Untyped};
use arithmetic_parser::{BinaryOp, ErrorKind, Expr, InputSpan, NomResult, SpannedExpr, UnaryOp};

use super::dual::Dual;
use super::error::{ExpressionError, Mistake, suggest};
use super::functions::{FUNCTIONS, Function, truth};
use super::program::{Instruction, Program};
use super::spelling::{Located, is_word, normalise};

/// Arithmetic, comparisons and calls on unsigned `f64` literals.
#[derive(Debug)]
struct Arithmetic;

impl ParseLiteral for Arithmetic {
    type Lit = f64;

    fn parse_literal(input: InputSpan<'_>) -> NomResult<'_, f64> {
        // A sign is an operator, so that -2^2 is -4, and `inf` or `nan` is a name like any other.
        let starts_number = |c: char| c.is_ascii_digit() || c == '.';
        nom::combinator::peek(nom::character::complete::satisfy(starts_number))(input)?;
        <f64 as NumLiteral>::parse(input)
    }
}

impl Parse for Arithmetic {
    type Base = Untyped<Self>;
    const FEATURES: Features = Features::BOOLEAN_OPS;
}

type Tree<'a> = SpannedExpr<'a, Untyped<Arithmetic>>;

/// Compiles `text`. The variable `names[i]` is read from slot `i`; with no names there is no
/// position, and so no noise.
pub(super) fn compile(text: &str, names: &[&str]) -> Result<Program, ExpressionError> {
    let compile = || {
        let source = normalise(text)?;
        let block = Arithmetic::parse_statements(source.as_str())
            .map_err(|error| explain(&error, &source))?;
        let tree = block.return_value.ok_or((0, Mistake::MissingValue))?;
        let mut compiler = Compiler {
            names,
            code: Vec::new(),
        };
        compiler.expression(&tree)?;
        Ok(Program(compiler.code))
    };
    compile().map_err(|(offset, mistake)| ExpressionError {
        text: text.to_owned(),
        offset,
        mistake,
    })
}

fn explain(error: &arithmetic_parser::Error, source: &str) -> Located {
    let start = error.location().location_offset();
    let rest = source[start..].trim_start();
    let at = source.len() - rest.len();
    let after_value = source[..at]
        .trim_end()
        .ends_with(|c| is_word(c) || c == ')' || c == '.');
    let mistake = match (error.kind(), rest.chars().next()) {
        (ErrorKind::ChainedComparison, _) => Mistake::ChainedComparison,
        (ErrorKind::LiteralName, _) => Mistake::MissingOperator,
        (_, None | Some(')' | ',')) => Mistake::MissingValue,
        // A number that runs into a name, as in 2x, is rejected at its start.
        (_, Some(c)) if c.is_ascii_digit() || (is_word(c) && after_value) => {
            Mistake::MissingOperator
        }
        (_, Some(c)) => Mistake::Unexpected(c),
    };
    (at, mistake)
}

struct Compiler<'a> {
    names: &'a [&'a str],
    code: Vec<Instruction>,
}

impl Compiler<'_> {
    fn expression(&mut self, tree: &Tree<'_>) -> Result<(), Located> {
        // A long sum leans to the left; walking that side in a loop keeps the stack shallow.
        let mut pending = Vec::new();
        let mut first = tree;
        while let Expr::Binary { lhs, op, rhs } = &first.extra
            && op.extra != BinaryOp::Power
        {
            pending.push((op, rhs));
            first = lhs;
        }
        self.factor(first)?;
        for (op, rhs) in pending.into_iter().rev() {
            self.expression(rhs)?;
            let apply =
                binary(op.extra).ok_or_else(|| unexpected(op.location_offset(), op.fragment()))?;
            self.code.push(Instruction::Call(Function::Two(apply)));
        }
        Ok(())
    }

    fn factor(&mut self, tree: &Tree<'_>) -> Result<(), Located> {
        let instruction = match &tree.extra {
            Expr::Literal(value) => Instruction::Number(*value),
            Expr::Variable => self.variable(tree)?,
            Expr::Function { name, args } => self.call(name, args)?,
            Expr::Unary { op, inner } => {
                self.expression(inner)?;
                unary(op.extra)
            }
            Expr::Binary { .. } => return self.tower(tree),
            _ => return Err(unexpected(tree.location_offset(), tree.fragment())),
        };
        self.code.push(instruction);
        Ok(())
    }

    /// The parser reads -a^b^c as ((-a)^b)^c. A physicist means -(a^(b^c)).
    fn tower(&mut self, tree: &Tree<'_>) -> Result<(), Located> {
        let mut storeys = Vec::new();
        let mut base = tree;
        // The span of a node in parentheses starts before that of its first part.
        while let Expr::Binary { lhs, op, rhs } = &base.extra
            && op.extra == BinaryOp::Power
            && (storeys.is_empty() || base.location_offset() == lhs.location_offset())
        {
            storeys.push(&**rhs);
            base = lhs;
        }
        storeys.push(base);

        let mut deferred = Vec::new();
        for (height, mut storey) in storeys.into_iter().enumerate().rev() {
            while let Expr::Unary { op, inner } = &storey.extra
                && storey.location_offset() == op.location_offset()
            {
                deferred.push(unary(op.extra));
                storey = inner;
            }
            self.expression(storey)?;
            if height > 0 {
                deferred.push(Instruction::Call(Function::Two(Dual::pow)));
            }
        }
        self.code.extend(deferred.into_iter().rev());
        Ok(())
    }

    fn variable(&self, tree: &Tree<'_>) -> Result<Instruction, Located> {
        let (at, name) = bare_name(tree);
        // The last match wins, so that a user's constant hides a built-in one.
        if let Some(slot) = self.names.iter().rposition(|known| *known == name) {
            return Ok(Instruction::Load(slot));
        }
        match name {
            "pi" | "Pi" | "PI" => Ok(Instruction::Number(PI)),
            "e" => Ok(Instruction::Number(E)),
            _ => {
                let hint = suggest(name, self.names.iter().copied().chain(["pi"]));
                let name = name.to_owned();
                Err((at, Mistake::UnknownName { name, hint }))
            }
        }
    }

    fn call(&mut self, callee: &Tree<'_>, args: &[Tree<'_>]) -> Result<Instruction, Located> {
        let (at, name) = bare_name(callee);
        let known = FUNCTIONS.iter().find(|f| f.0.eq_ignore_ascii_case(name));
        let Some(&(_, function)) = known else {
            if !matches!(callee.extra, Expr::Variable) || self.variable(callee).is_ok() {
                let end = callee.location_offset() + callee.fragment().len();
                return Err((end, Mistake::MissingOperator));
            }
            let hint = suggest(name, FUNCTIONS.iter().map(|f| f.0));
            let name = name.to_owned();
            return Err((at, Mistake::UnknownFunction { name, hint }));
        };
        if args.len() != function.arguments() {
            let mistake = Mistake::Arguments {
                name: name.to_owned(),
                expected: function.arguments(),
                found: args.len(),
            };
            return Err((at, mistake));
        }
        if self.names.is_empty() && matches!(function, Function::Noise | Function::SmoothNoise) {
            return Err((at, Mistake::NoiseWithoutPosition));
        }
        args.iter().try_for_each(|arg| self.expression(arg))?;
        Ok(Instruction::Call(function))
    }
}

/// A name and its offset, without the parentheses that its span may include.
fn bare_name<'a>(tree: &Tree<'a>) -> (usize, &'a str) {
    let unopened = tree.fragment().trim_start_matches(['(', ' ']);
    let at = tree.location_offset() + tree.fragment().len() - unopened.len();
    (at, unopened.trim_end_matches([')', ' ']))
}

fn unexpected(at: usize, fragment: &str) -> Located {
    let first = fragment.chars().next();
    (at, first.map_or(Mistake::MissingValue, Mistake::Unexpected))
}

fn unary(op: UnaryOp) -> Instruction {
    Instruction::Call(Function::One(match op {
        UnaryOp::Not => |x| (if x.is_nan() { x } else { f64::from(x == 0.0) }, 0.0),
        _ => |x| (-x, -1.0),
    }))
}

fn binary(op: BinaryOp) -> Option<fn(Dual, Dual) -> Dual> {
    Some(match op {
        BinaryOp::Add => |a, b| a + b,
        BinaryOp::Sub => |a, b| a - b,
        BinaryOp::Mul => |a, b| a * b,
        BinaryOp::Div => |a, b| a / b,
        BinaryOp::Eq => |a, b| truth(a, b, a.value == b.value),
        BinaryOp::NotEq => |a, b| truth(a, b, a.value != b.value),
        BinaryOp::Lt => |a, b| truth(a, b, a.value < b.value),
        BinaryOp::Le => |a, b| truth(a, b, a.value <= b.value),
        BinaryOp::Gt => |a, b| truth(a, b, a.value > b.value),
        BinaryOp::Ge => |a, b| truth(a, b, a.value >= b.value),
        // As in C, the second operand does not count where the first decides.
        BinaryOp::And => |a, b| match a.value {
            0.0 => false.into(),
            _ => truth(a, b, b.value != 0.0),
        },
        BinaryOp::Or => |a, b| match a.value {
            0.0 => truth(a, b, b.value != 0.0),
            _ => truth(a, a, true),
        },
        _ => return None,
    })
}
