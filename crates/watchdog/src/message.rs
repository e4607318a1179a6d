//! The words for a stall, and for what the heartbeats say about its cause.

use splitmhd_domain::{Awaited, Hosts};
use splitmhd_io::Heartbeat;

use crate::state::State;

/// A message names this many ranks, and counts the rest.
const MOST_NAMED: usize = 4;

/// The job scripts look for its first two words.
pub(crate) fn stall(
    state: &State,
    seconds: f64,
    awaited: Awaited,
    cause: Option<&str>,
    is_late: bool,
) -> String {
    let mut text = format!("stalled for {seconds:.0} s while {}", state.activity.what);
    if let Some((step, _)) = state.reached {
        text += &format!(", after step {step}");
    }
    if let Some(hosts) = &state.hosts {
        text += &format!(": {} {}", hosts.describe(state.rank), wait(awaited, hosts));
    }
    let cause = cause
        .map(|cause| format!("\n  {cause}"))
        .unwrap_or_default();
    let reason = match is_late {
        true => "The time limit has come",
        false => "parallel.stall_seconds sets this limit",
    };
    let advice = (state.claim.as_ref()).map_or("", |_| "; --resume continues the run");
    format!("{text}.{cause}\n  {reason}{advice}.")
}

/// Names the ranks that the others are waiting for. The heartbeats are in the order of the ranks.
pub(crate) fn cause(heartbeats: &[Heartbeat], hosts: &Hosts) -> String {
    let names = |ranks: Vec<usize>| some_of(ranks.iter().map(|&rank| hosts.describe(rank)));
    let is_absent = |rank: &usize| heartbeats.binary_search_by_key(rank, |b| b.rank).is_err();
    if let Some(absent) = names((0..hosts.ranks()).filter(is_absent).collect()) {
        return format!("No sign of life from {absent}.");
    }
    if heartbeats.iter().all(|beat| beat.awaited == Awaited::File) {
        return "Every rank is alive and waits for a file, so the file system or a link may be down.".into();
    }
    let working = (heartbeats.iter()).filter(|beat| beat.awaited == Awaited::Nothing);
    if let Some(working) = names(working.map(|beat| beat.rank).collect()) {
        return format!("Busy, or held up by the file system: {working}.");
    }
    let waits = heartbeats.iter().filter_map(|beat| match beat.awaited {
        Awaited::Neighbour(other) if hosts.of(other) != hosts.of(beat.rank) => Some((beat, other)),
        _ => None,
    });
    let fewest = waits.clone().map(|(beat, _)| beat.exchanges).min();
    let earliest = waits
        .filter(|(beat, _)| Some(beat.exchanges) == fewest)
        .map(|(beat, other)| {
            format!(
                "{} for {}",
                hosts.describe(beat.rank),
                hosts.describe(other)
            )
        });
    let mut text = "Every rank is alive and waits for others, so a link may be down.".to_owned();
    if let Some(earliest) = some_of(earliest) {
        text += &format!(" The first waits between hosts: {earliest}.");
    }
    text
}

/// Completes "rank 0 on node1".
fn wait(awaited: Awaited, hosts: &Hosts) -> String {
    match awaited {
        Awaited::Nothing => "is busy, or held up by the file system".into(),
        Awaited::AllRanks => "is waiting for all ranks to join a collective operation".into(),
        Awaited::File => "is waiting for all ranks to do their part of the file".into(),
        Awaited::Neighbour(rank) => {
            let neighbour = hosts.describe(rank);
            format!("is waiting to exchange ghost cells with {neighbour}")
        }
    }
}

fn some_of(mut names: impl Iterator<Item = String>) -> Option<String> {
    let named = Vec::from_iter(names.by_ref().take(MOST_NAMED)).join(", ");
    match names.count() {
        0 => Some(named).filter(|named| !named.is_empty()),
        more => Some(format!("{named} and {more} more")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_culprit_is_named_and_not_the_ranks_that_wait_for_it() {
        let hosts: Hosts = "abcd".chars().map(String::from).collect();
        let waits = [(0, 1, 9), (1, 2, 8), (2, 3, 7), (3, 2, 7)];
        let mut heartbeats = waits.map(|(rank, other, exchanges)| Heartbeat {
            rank,
            awaited: Awaited::Neighbour(other),
            exchanges,
            limit: 40,
        });
        let first = ": rank 2 on c for rank 3 on d, rank 3 on d for rank 2 on c.";
        assert!(cause(&heartbeats, &hosts).ends_with(first));

        heartbeats[1].awaited = Awaited::Nothing;
        assert!(cause(&heartbeats, &hosts).ends_with("file system: rank 1 on b."));
        let absent = "No sign of life from rank 3 on d.";
        assert_eq!(cause(&heartbeats[..3], &hosts), absent);
    }
}
