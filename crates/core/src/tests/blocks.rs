//! Two blocks on two threads, large enough to overlap their messages with work.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::steps::{bits, block, explosions, run, schemes, states};
use crate::{BoundaryKind, Coordinates, Halo, Link, ProblemTerms, Simd, Solver, State};

/// The link to the only other block, which lies beyond both sides of one axis.
struct Channel {
    send: Sender<(Vec<Vec<u8>>, bool)>,
    receive: Receiver<(Vec<Vec<u8>>, bool)>,
    overlapped: bool,
}

impl Halo for Channel {
    fn exchange(
        &mut self,
        links: &mut [Link<'_>],
        vote: Option<bool>,
        meanwhile: &mut dyn FnMut() -> bool,
    ) -> bool {
        let vote = vote == Some(true);
        self.send
            .send((links.iter().map(|link| link.send.to_vec()).collect(), vote))
            .unwrap();
        while meanwhile() {
            self.overlapped = true;
        }
        let (messages, other_vote) = self.receive.recv().unwrap();
        links
            .iter_mut()
            .for_each(|link| link.receive.copy_from_slice(&messages[1 - link.side]));
        vote || other_vote
    }
}

/// Runs two halves of a periodic grid and compares them with the whole.
fn assert_halves_match(cells: &[usize], initial: impl Fn([usize; 3]) -> State + Sync) {
    const STEPS: usize = 4;
    let (axis, whole) = (cells.len() - 1, block(cells, BoundaryKind::Periodic));
    for &scheme in &schemes()[..2] {
        let (expected, reports) = run(whole, scheme, Simd::detect(), &initial, (STEPS, 0.5));
        let half = |first: usize, mut halo: Channel| {
            let mut block = whole;
            (block.cells[axis], block.sides[axis]) =
                (cells[axis] / 2, [BoundaryKind::Neighbour; 2]);
            let mut solver = Solver::new(
                block,
                Coordinates::unit(&block),
                scheme,
                Simd::detect(),
                ProblemTerms::default(),
            )
            .unwrap();
            solver.fill(|mut cell| {
                cell[axis] += first;
                initial(cell)
            });
            solver.start(0.0, &mut halo);
            let retried: u64 = (0..STEPS)
                .map(|_| solver.step(0.0, 0.5, &mut halo).retried_cells)
                .sum();
            assert!(halo.overlapped);
            (states(&solver, &block), retried)
        };
        let ((to_upper, from_lower), (to_lower, from_upper)) = (channel(), channel());
        let (lower, upper) = std::thread::scope(|scope| {
            let upper = scope.spawn(|| {
                half(
                    cells[axis] / 2,
                    Channel {
                        send: to_lower,
                        receive: from_lower,
                        overlapped: false,
                    },
                )
            });
            (
                half(
                    0,
                    Channel {
                        send: to_upper,
                        receive: from_upper,
                        overlapped: false,
                    },
                ),
                upper.join().unwrap(),
            )
        });
        assert!(lower.1 + upper.1 > 0);
        assert_eq!(
            lower.1 + upper.1,
            reports.iter().map(|report| report.retried_cells).sum()
        );
        assert!(bits(&[lower.0, upper.0].concat()) == bits(&expected));
    }
}

#[test]
fn halves_match_the_whole_in_3d() {
    assert_halves_match(&[12, 11, 96], explosions);
}

/// Retries near the cut need both blocks; those far from it are done alone. This walks one
/// explosion from the first case to the second.
#[test]
fn halves_match_the_whole_at_every_distance_of_a_retry_from_the_cut() {
    for distance in 0..28 {
        assert_halves_match(&[19, 128], |[i, j, k]| {
            let row = (j + 6 + 128 - 64 - distance) % 128;
            explosions([i, if row < 13 { row + 13 } else { 10 }, k])
        });
    }
}
