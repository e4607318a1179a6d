//! From the bytes that editors save to clean text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Cause, ConfigError, Origin};
use crate::limits::MAX_BYTES;

/// Reads and decodes a file, or a pipe.
pub(crate) fn read(path: &Path) -> Result<String, ConfigError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            let path = path.to_owned();
            Cause::Unreadable { path, error }.at("")
        })?;
    if bytes.starts_with(b"\x89HDF") {
        Err(Cause::Hdf5.at(path.to_string_lossy()))
    } else if bytes.len() > MAX_BYTES {
        Err(Cause::TooLarge.at(path.to_string_lossy()))
    } else {
        Ok(decode(&bytes))
    }
}

/// Detects the encoding as YAML prescribes: by a byte-order mark, or by the zeros of ASCII.
///
/// Bytes of a legacy code page become U+FFFD, which passes in a comment but not in a value.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&four| unit(four));
        let chars = units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER));
        chars.collect()
    };
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&two| unit(two)).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// Evens out line ends and invisible characters, keeping the line numbers.
pub(crate) fn tidy(text: &str, source: &Arc<str>) -> Result<String, ConfigError> {
    // DOS tools end a file with Ctrl-Z, and `cat` can leave a byte-order mark anywhere.
    let text = text
        .trim_end_matches(['\x1a', '\0'])
        .replace(['\u{feff}', '\u{200b}'], "")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let mut tidied = String::with_capacity(text.len() + 1);
    for (index, line) in text.lines().enumerate() {
        let here = || Origin::Line(source.clone(), index + 1);
        let content = line.trim_start();
        let indentation = &line[..line.len() - content.len()];
        if indentation.contains('\t') && !content.is_empty() && !content.starts_with('#') {
            return Err(Cause::Tab.on(here()));
        }
        for c in line.chars() {
            match c {
                c if c.is_whitespace() => tidied.push(' '),
                c if c.is_ascii_control() => return Err(Cause::NotText(c).on(here())),
                c => tidied.push(c),
            }
        }
        tidied.push('\n');
    }
    Ok(tidied)
}
