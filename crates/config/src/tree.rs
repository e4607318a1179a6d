//! A YAML document as a tree of untyped text that remembers where each value was written.

use crate::error::{Cause, ConfigError, Origin, shorten};

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    /// For an entry of a mapping, the place of its key.
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Null,
    /// Its type is decided by the key that it belongs to, so quotes make no difference.
    Text(String),
    List(Vec<Node>),
    Map(Vec<(String, Node)>),
}

/// Whether two keys or names are the same but for letter case, `-` and `_`.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let letters = name.trim().chars().filter(|c| !"-_ ".contains(*c));
        letters.map(|c| c.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// The index of `key`, preferring the exact spelling.
pub(crate) fn position(entries: &[(String, Node)], key: &str) -> Option<usize> {
    let exact = entries.iter().position(|(name, _)| name == key);
    exact.or_else(|| entries.iter().position(|(name, _)| same_name(name, key)))
}

/// The parts of a key such as `problem.b[1]`.
fn parts(key: &str) -> impl Iterator<Item = &str> {
    let parts = key.split(['.', '[']);
    parts.map(|part| part.trim_end_matches(']').trim())
}

impl Node {
    /// The value in a few words, for a message.
    pub fn describe(&self) -> String {
        match &self.value {
            Value::Null => "no value".into(),
            Value::Text(text) => format!("`{}`", shorten(text)),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Map(_) => "a mapping".into(),
        }
    }

    pub fn child(&self, part: &str) -> Option<&Node> {
        match &self.value {
            Value::Map(entries) => Some(&entries[position(entries, part)?].1),
            Value::List(items) => items.get(part.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn child_mut(&mut self, key: &str) -> Option<&mut Node> {
        match &mut self.value {
            Value::Map(entries) => position(entries, key).map(|index| &mut entries[index].1),
            _ => None,
        }
    }

    /// Where the dotted `key` was written, or else the nearest key around it.
    pub fn origin_of(&self, key: &str) -> Option<&Origin> {
        let mut node = self;
        let path = parts(key).map_while(|part| {
            node = node.child(part)?;
            Some(&node.origin)
        });
        path.last()
    }

    /// Replaces the value of the dotted `key`, making the mappings on the way if need be.
    pub fn set(&mut self, key: &str, value: Node) -> Result<(), ConfigError> {
        let fail = |cause: Cause| cause.on(value.origin.clone());
        if parts(key).any(str::is_empty) {
            return Err(fail(Cause::MalformedSet));
        }
        if parts(key).count() > crate::limits::MAX_DEPTH {
            return Err(fail(Cause::TooDeep));
        }
        let mut node = self;
        for part in parts(key) {
            if matches!(node.value, Value::Null) {
                node.value = Value::Map(Vec::new());
            }
            let found = node.describe();
            let missing = || fail(Cause::Invalid(format!("{found} has no entry `{part}`")));
            node = match &mut node.value {
                Value::Map(entries) => {
                    let index = position(entries, part).unwrap_or(entries.len());
                    if index == entries.len() {
                        let (value, origin) = (Value::Null, value.origin.clone());
                        entries.push((part.to_owned(), Node { value, origin }));
                    }
                    &mut entries[index].1
                }
                Value::List(items) => {
                    let item = part.parse().ok().and_then(|i: usize| items.get_mut(i));
                    item.ok_or_else(missing)?
                }
                _ => return Err(missing()),
            };
        }
        *node = value;
        Ok(())
    }
}
