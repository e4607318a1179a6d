//! Builds the tree from YAML text, within fixed limits.
//!
//! This reads parser events, because `serde_yaml`'s values keep neither their line nor their text.

use std::collections::HashMap;

use splitmhd_formula::MAX_LENGTH;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::error::{Cause, ConfigError, Origin};
use crate::limits::{MAX_BYTES, MAX_DEPTH, MAX_VALUES};
use crate::tree::{Node, Value};

/// Parses one document. `origin` names the place of a line.
pub(crate) fn parse(text: &str, origin: &dyn Fn(usize) -> Origin) -> Result<Node, ConfigError> {
    let text = &indent_continuations(text);
    let mut reader = Reader {
        parser: Parser::new_from_str(text),
        text,
        origin,
        anchors: HashMap::new(),
        values: 0,
        bytes: 0,
    };
    let mut document = Node {
        value: Value::Null,
        origin: origin(1),
    };
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(document),
            (Event::StreamStart | Event::DocumentStart | Event::DocumentEnd, _) => {}
            (event, place) => {
                let node = reader.node(event, place, 0)?;
                match (&document.value, &node.value) {
                    (_, Value::Null) => {}
                    (Value::Null, _) => document = node,
                    _ => return Err(Cause::SecondDocument.on(node.origin)),
                }
            }
        }
    }
}

struct Reader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    text: &'a str,
    origin: &'a dyn Fn(usize) -> Origin,
    anchors: HashMap<usize, Node>,
    values: usize,
    bytes: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<(Event, Origin), ConfigError> {
        match self.parser.next_token() {
            Ok((event, mark)) => Ok((event, (self.origin)(mark.line()))),
            Err(error) => {
                let line = error.marker().line();
                let unclosed = unclosed_bracket(self.text).filter(|&start| start <= line);
                let cause = match error.info() {
                    "recursion limit exceeded" => Cause::TooDeep,
                    _ if unclosed.is_some() => Cause::Syntax("a bracket is never closed".into()),
                    info if info.starts_with("mapping values are not allowed") => Cause::Syntax(
                        format!("{info}; check the indentation, and the space after each `:`"),
                    ),
                    info => Cause::Syntax(info.to_owned()),
                };
                Err(cause.on((self.origin)(unclosed.unwrap_or(line))))
            }
        }
    }

    fn node(&mut self, event: Event, origin: Origin, depth: usize) -> Result<Node, ConfigError> {
        let syntax = |message: &str| Err(Cause::Syntax(message.into()).on(origin.clone()));
        self.count(&Value::Null, &origin, depth)?;
        let (value, anchor) = match event {
            Event::Scalar(.., Some(tag)) if tag.handle != "tag:yaml.org,2002:" => {
                return syntax("a value that starts with `!` needs quotes");
            }
            Event::Scalar(text, ..) if text.contains(char::REPLACEMENT_CHARACTER) => {
                return Err(Cause::Encoding.on(origin));
            }
            Event::Scalar(text, TScalarStyle::Plain, anchor, _)
                if ["", "~", "null"].contains(&text.to_lowercase().as_str()) =>
            {
                (Value::Null, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Value::Text(text), anchor),
            Event::SequenceStart(anchor, _) => (self.list(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.map(depth + 1)?, anchor),
            Event::Alias(anchor) => {
                let Some(Node { value, .. }) = self.anchors.get(&anchor).cloned() else {
                    return syntax("an alias refers to the value that holds it");
                };
                self.count(&value, &origin, depth)?;
                (value, 0)
            }
            _ => return syntax("a value is missing"),
        };
        let node = Node { value, origin };
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    /// Charges a value and all within it against the limits.
    fn count(&mut self, value: &Value, origin: &Origin, depth: usize) -> Result<(), ConfigError> {
        self.values += 1;
        match value {
            Value::Null => {}
            Value::Text(text) => self.bytes += text.len(),
            Value::List(items) => {
                for item in items {
                    self.count(&item.value, origin, depth + 1)?;
                }
            }
            Value::Map(entries) => {
                for (key, entry) in entries {
                    self.bytes += key.len();
                    self.count(&entry.value, origin, depth + 1)?;
                }
            }
        }
        if depth > MAX_DEPTH {
            Err(Cause::TooDeep.on(origin.clone()))
        } else if self.values > MAX_VALUES || self.bytes > MAX_BYTES {
            Err(Cause::TooManyValues.on(origin.clone()))
        } else {
            Ok(())
        }
    }

    fn list(&mut self, depth: usize) -> Result<Value, ConfigError> {
        let mut items: Vec<Node> = Vec::new();
        loop {
            let item = match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Value::List(items)),
                (event, origin) => self.node(event, origin, depth)?,
            };
            match (items.last_mut(), &item.value) {
                (Some(last), Value::Text(text)) if is_open_call(last) => extend_call(last, text),
                _ => items.push(item),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Value, ConfigError> {
        let mut entries: Vec<(String, Node)> = Vec::new();
        let mut merged = Vec::new();
        loop {
            let Node { value: key, origin } = match self.next()? {
                (Event::MappingEnd, _) => break,
                (event, origin) => self.node(event, origin, depth)?,
            };
            let Value::Text(key) = key else {
                return Err(Cause::Syntax("a key must be a name".into()).on(origin));
            };
            let (event, place) = self.next()?;
            let value = self.node(event, place, depth)?.value;
            match (value, entries.last_mut()) {
                (Value::Map(defaults), _) if key == "<<" => merged.extend(defaults),
                (Value::Null, Some((_, last))) if is_open_call(last) => extend_call(last, &key),
                // `{rho: 1,5}` is valid YAML for a second key, `5`.
                (Value::Null, Some((_, last))) if key.starts_with(|c: char| c.is_ascii_digit()) => {
                    let whole = last.describe();
                    let number = format!("{},{key}", whole.trim_matches('`'));
                    return Err(Cause::DecimalComma(number).on(origin));
                }
                (value, _) => {
                    if let Some((_, first)) = entries.iter().find(|(name, _)| *name == key) {
                        return Err(repeated(&key, first).on(origin));
                    }
                    entries.push((key, Node { value, origin }));
                }
            }
        }
        merged.retain(|(key, _)| entries.iter().all(|(own, _)| own != key));
        entries.extend(merged);
        Ok(Value::Map(entries))
    }
}

/// For each line, the line of the outermost bracket that is still open at its end.
fn open_brackets(text: &str) -> impl Iterator<Item = Option<usize>> {
    let mut open = Vec::new();
    text.lines().enumerate().map(move |(index, line)| {
        for c in line.chars().take_while(|&c| c != '#') {
            match c {
                '[' | '{' => open.push(index + 1),
                ']' | '}' => drop(open.pop()),
                _ => {}
            }
        }
        open.first().copied()
    })
}

/// The line of a bracket that stays open. The parser notices only some lines later.
fn unclosed_bracket(text: &str) -> Option<usize> {
    open_brackets(text).last().flatten()
}

/// Indents the later lines of a list in brackets. YAML demands that, but PyYAML does not.
fn indent_continuations(text: &str) -> String {
    let is_balanced = unclosed_bracket(text).is_none();
    let continues = [None].into_iter().chain(open_brackets(text));
    let lines = text.lines().zip(continues).map(|(line, open)| {
        let indent = if open.is_some() && is_balanced { 16 } else { 0 };
        format!("{:indent$}{line}\n", "")
    });
    lines.collect()
}

/// Whether a value has an unclosed parenthesis.
///
/// YAML splits `[0, max(x, y), 0]` at every comma, so such a value continues in the next one.
pub(crate) fn is_open_call(node: &Node) -> bool {
    matches!(&node.value, Value::Text(text)
        if text.len() <= MAX_LENGTH && text.matches('(').count() > text.matches(')').count())
}

fn extend_call(call: &mut Node, argument: &str) {
    if let Value::Text(text) = &mut call.value {
        text.extend([", ", argument]);
    }
}

pub(crate) fn repeated(key: &str, first: &Node) -> Cause {
    let first = match first.origin {
        Origin::Line(_, line) => Some(line),
        Origin::Set(_) => None,
    };
    let key = key.to_owned();
    Cause::Repeated { key, first }
}
