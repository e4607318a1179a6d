//! Writes settings as YAML in the style of the presets, with each list on one line.

use serde::Serialize;
use serde_yaml::{Mapping, Value};

/// A whole document.
pub(crate) fn yaml(settings: &impl Serialize) -> String {
    let mut text = String::new();
    block(&value_of(settings), 0, &mut text);
    text
}

/// A value on one line.
pub(crate) fn inline(setting: &impl Serialize) -> String {
    flow(&value_of(setting))
}

fn value_of(settings: &impl Serialize) -> Value {
    // Only a path that is not UTF-8 could fail, and paths come from text.
    serde_yaml::to_value(settings).expect("settings are plain data")
}

/// The keys of a mapping, or those of an enum's variant after its `type`.
fn entries(value: &Value) -> Option<Mapping> {
    match value {
        Value::Mapping(entries) => Some(entries.clone()),
        Value::Tagged(variant) => {
            let name = variant.tag.to_string().replace('!', "");
            let mut all = Mapping::from_iter([("type".into(), name.into())]);
            all.extend(entries(&variant.value)?);
            Some(all)
        }
        _ => None,
    }
}

fn block(value: &Value, indent: usize, text: &mut String) {
    for (key, value) in entries(value).unwrap_or_default() {
        text.push_str(&format!("{:indent$}{}:", "", flow(&key)));
        if entries(&value).is_some_and(|entries| !entries.is_empty()) {
            text.push('\n');
            block(&value, indent + 2, text);
        } else {
            text.push_str(&format!(" {}\n", flow(&value)));
        }
    }
}

fn flow(value: &Value) -> String {
    match value {
        Value::Null => "null".into(),
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) => match number.as_f64() {
            Some(real) if number.is_f64() => float(real),
            _ => number.to_string(),
        },
        Value::String(text) => string(text),
        Value::Sequence(items) => {
            let items: Vec<String> = items.iter().map(flow).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Mapping(_) | Value::Tagged(_) => {
            let entries = entries(value).unwrap_or_default().into_iter();
            let entries = entries.map(|(key, value)| format!("{}: {}", flow(&key), flow(&value)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
    }
}

/// The shortest digits that give the same bits. PyYAML needs the point and the exponent's sign.
fn float(value: f64) -> String {
    let shortest = format!("{value:?}");
    let Some((digits, exponent)) = shortest.split_once('e') else {
        return shortest;
    };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}

fn string(text: &str) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || "_./()".contains(c);
    let is_plain = text.trim_start_matches('-').starts_with(is_word)
        && text.ends_with(is_word)
        && text.chars().all(|c| is_word(c) || " +-*^".contains(c))
        && !["null", "yes", "no", "on", "off", "true", "false"].contains(&&*text.to_lowercase());
    if is_plain {
        return text.to_owned();
    }
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        c => format!("\\U{:08x}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
