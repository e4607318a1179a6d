//! The size of the processor's cache.

use std::{fs::read_to_string, sync::LazyLock};

/// Where the system does not tell. Server cores have between half and twice as much.
const USUAL_BYTES: usize = 1 << 20;

/// The bytes in one core's second-level cache.
pub(crate) static SECOND_LEVEL_BYTES: LazyLock<usize> =
    LazyLock::new(|| ask_linux().unwrap_or(USUAL_BYTES));

fn ask_linux() -> Option<usize> {
    let read = |cache: usize, name: &str| {
        read_to_string(format!(
            "/sys/devices/system/cpu/cpu0/cache/index{cache}/{name}"
        ))
        .ok()
    };
    let cache =
        (0..4).find(|&cache| read(cache, "level").is_some_and(|level| level.trim() == "2"))?;
    let kibibytes: usize = read(cache, "size")?
        .trim()
        .strip_suffix('K')?
        .parse()
        .ok()?;
    Some(kibibytes << 10)
}
