//! What the ranks' answers to a roll call say about a silent job.

use splitmhd_domain::{Awaited, Hosts};
use splitmhd_io::Answer;

/// A message names this many ranks, and counts the rest.
const MOST_NAMED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    /// A rank is frozen, dead or cut off from the directory.
    Absent,
    /// Every rank waits for others, so messages are not arriving.
    AllWaiting,
    /// A rank is busy by itself, or there was no roll call.
    MaybeWorking,
}

/// The finding, and the words for it.
pub(super) fn examine(answers: &[Option<Answer>], hosts: &Hosts) -> (Finding, String) {
    let ranks_with = |wanted: Option<Awaited>| -> Vec<String> {
        let has = |&rank: &usize| answers[rank].map(|answer| answer.awaited) == wanted;
        let ranks = (0..answers.len()).filter(has);
        ranks.map(|rank| hosts.describe(rank)).collect()
    };
    let (absent, working) = (ranks_with(None), ranks_with(Some(Awaited::Nothing)));
    if !absent.is_empty() {
        let text = format!("No sign of life from {}.", some_of(&absent));
        return (Finding::Absent, text);
    }
    if !working.is_empty() {
        let text = format!(
            "Busy, or held up by the file system: {}.",
            some_of(&working)
        );
        return (Finding::MaybeWorking, text);
    }
    let wait = |(rank, answer): (usize, &Option<Answer>)| match (*answer)? {
        Answer {
            awaited: Awaited::Neighbour(other),
            exchanges,
        } if hosts.of(other) != hosts.of(rank) => Some((exchanges, rank, other)),
        _ => None,
    };
    let mut waits: Vec<_> = answers.iter().enumerate().filter_map(wait).collect();
    waits.sort();
    let earliest = waits.iter().take_while(|wait| wait.0 == waits[0].0);
    let earliest: Vec<String> = earliest
        .map(|&(_, rank, other)| format!("{} for {}", hosts.describe(rank), hosts.describe(other)))
        .collect();
    let mut text = "Every rank is alive and waits for others, so a link may be down.".to_owned();
    if !earliest.is_empty() {
        text += &format!(" The first waits between hosts: {}.", some_of(&earliest));
    }
    (Finding::AllWaiting, text)
}

/// Completes "rank 0 on node1".
pub(super) fn describe_wait(awaited: Awaited, hosts: &Hosts) -> String {
    match awaited {
        Awaited::Nothing => "is busy, or held up by the file system".into(),
        Awaited::AllRanks => "is waiting for all ranks to join a collective operation".into(),
        Awaited::SharedFile => "is waiting for all ranks to do their part of the file".into(),
        Awaited::Neighbour(rank) => {
            format!(
                "is waiting to exchange ghost cells with {}",
                hosts.describe(rank)
            )
        }
    }
}

fn some_of(names: &[String]) -> String {
    match names.len().saturating_sub(MOST_NAMED) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..MOST_NAMED].join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_culprit_is_named_and_not_the_ranks_that_wait_for_it() {
        let hosts: Hosts = "abcd".chars().map(String::from).collect();
        let answer = |awaited, exchanges| Some(Answer { awaited, exchanges });
        let waits = [(1, 9), (2, 8), (3, 7), (2, 7)];
        let mut answers = waits.map(|(other, count)| answer(Awaited::Neighbour(other), count));
        let (finding, text) = examine(&answers, &hosts);
        assert_eq!(finding, Finding::AllWaiting);
        assert!(text.ends_with(": rank 2 on c for rank 3 on d, rank 3 on d for rank 2 on c."));

        answers[1] = answer(Awaited::Nothing, 8);
        let (finding, text) = examine(&answers, &hosts);
        assert_eq!(finding, Finding::MaybeWorking);
        assert!(text.ends_with(": rank 1 on b."));

        answers[3] = None;
        let absent = (Finding::Absent, "No sign of life from rank 3 on d.".into());
        assert_eq!(examine(&answers, &hosts), absent);
    }
}
