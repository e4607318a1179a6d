//! How long a job may go without progress. All times are in seconds.

use splitmhd_domain::Awaited;
use splitmhd_io::Heartbeat;

use crate::state::State;

/// The limit for a message within a time step.
const FOR_A_MESSAGE: f64 = 40.0;
/// It rises to this multiple of the longest pause from which the job has recovered.
const TIMES_LONGEST_PAUSE: f64 = 10.0;
/// Added for a rank that may be computing or using a file.
const FOR_WORK: f64 = 600.0;
/// Added in its place for the first state, whose cost no earlier work foretells.
const FOR_LOADING: f64 = 3600.0;

/// The limit after the deadline, if a rank has no heartbeat or all wait for messages.
pub(crate) const LATE_IF_DEAD: f64 = 20.0;
/// And if some may still be at work.
const LATE_IF_WORKING: f64 = 90.0;

/// When a rank publishes its heartbeat. This is the same on all ranks, and well within any limit.
pub(crate) fn heartbeat_delay(state: &State) -> f64 {
    let set = state.stall_seconds.unwrap_or(f64::INFINITY);
    set.min(FOR_A_MESSAGE) / 4.0
}

fn is_message(awaited: Awaited) -> bool {
    matches!(awaited, Awaited::AllRanks | Awaited::Neighbour(_))
}

/// The limit that one rank asks for.
pub(crate) fn of_rank(state: &State, awaited: Awaited, longest_pause: f64) -> f64 {
    let work = match (is_message(awaited), &state.claim, state.reached) {
        (true, ..) => 0.0,
        (false, Some(_), None) => FOR_LOADING + state.activity.extra_seconds,
        (false, ..) => FOR_WORK + state.activity.extra_seconds,
    };
    let adapted = FOR_A_MESSAGE.max(TIMES_LONGEST_PAUSE * longest_pause) + work;
    state.stall_seconds.unwrap_or(adapted)
}

/// The limit that all ranks share: the longest that any of them asks for.
pub(crate) fn of_job(heartbeats: &[Heartbeat], ranks: usize, is_late: bool) -> f64 {
    let asked = heartbeats.iter().map(|heartbeat| heartbeat.limit).max();
    let asked = asked.unwrap_or_default() as f64;
    let is_dead = heartbeats.chunk_by(|a, b| a.rank == b.rank).count() < ranks
        || heartbeats.iter().all(|beat| is_message(beat.awaited));
    match (is_late, is_dead) {
        (false, _) => asked,
        (true, true) => asked.min(LATE_IF_DEAD),
        (true, false) => asked.min(LATE_IF_WORKING),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Awaited::{AllRanks, File, Neighbour, Nothing};

    #[test]
    fn a_rank_asks_for_what_its_work_needs_unless_the_limit_is_set() {
        let mut state = State::default();
        let limits = |state: &State, pause| {
            [Neighbour(1), AllRanks, Nothing, File].map(|awaited| of_rank(state, awaited, pause))
        };
        assert_eq!(limits(&state, 0.0), [40.0, 40.0, 640.0, 640.0]);
        state.activity.extra_seconds = 200.0;
        assert_eq!(limits(&state, 30.0), [300.0, 300.0, 1100.0, 1100.0]);
        state.stall_seconds = Some(5.0);
        assert_eq!(limits(&state, 30.0), [5.0; 4]);
    }

    #[test]
    fn the_longest_limit_holds_for_all_ranks_until_the_deadline() {
        let heartbeat = |rank, awaited, limit| Heartbeat {
            rank,
            awaited,
            exchanges: 0,
            limit,
        };
        let limits = |beats: &[Heartbeat]| [false, true].map(|is_late| of_job(beats, 2, is_late));
        let (waiting, writing) = (heartbeat(0, AllRanks, 40), heartbeat(1, File, 640));
        assert_eq!(limits(&[waiting]), [40.0, 20.0]);
        assert_eq!(
            limits(&[waiting, heartbeat(1, AllRanks, 120)]),
            [120.0, 20.0]
        );
        assert_eq!(limits(&[waiting, writing]), [640.0, 90.0]);
        assert_eq!(limits(&[writing, writing]), [640.0, 20.0]);
    }
}
