//! Corners and lists, on eight blocks with a thread each.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::steps::{bits, block};
use crate::{
    Block, BoundaryKind, Coordinates, Halo, Link, ProblemTerms, Scheme, Simd, SingleBlock, Solver,
    State, Vec3, cell_box::CellBox,
};

const HALF: [usize; 3] = [5, 4, 3];

/// One block's channels to and from the block beyond each of its sides.
#[derive(Default)]
struct Channels {
    send: [[Option<Sender<Vec<u8>>>; 2]; 3],
    receive: [[Option<Receiver<Vec<u8>>>; 2]; 3],
}

impl Halo for Channels {
    fn exchange(
        &mut self,
        links: &mut [Link<'_>],
        _: Option<bool>,
        _: &mut dyn FnMut() -> bool,
    ) -> bool {
        for link in links.iter() {
            let sender = self.send[link.axis][link.side].as_ref().unwrap();
            sender.send(link.send.to_vec()).unwrap();
        }
        for link in links {
            let receiver = self.receive[link.axis][link.side].as_ref().unwrap();
            link.receive.copy_from_slice(&receiver.recv().unwrap());
        }
        false
    }
}

fn started(block: Block, first: [usize; 3], halo: &mut dyn Halo) -> Solver {
    let (coordinates, terms) = (Coordinates::unit(&block), ProblemTerms::default());
    let mut solver =
        Solver::new(block, coordinates, Scheme::default(), Simd::detect(), terms).unwrap();
    solver.fill(|cell| {
        let place = Vec3::from([0, 1, 2].map(|axis| (first[axis] + cell[axis] + 1) as f64));
        let label = place.dot(Vec3::new(1.0, 0.1, 0.01));
        State::new(label, 1.0, place * 0.01, place * label)
    });
    solver.start(0.0, halo);
    solver
}

/// Cuts a grid with these sides in two along each axis, and calls `work` with each block's number
/// and first cell. Bit n of the number tells the half along axis n.
fn on_eight_blocks(
    kinds: [BoundaryKind; 3],
    work: impl Fn(usize, [usize; 3], &mut Solver, &mut dyn Halo) + Sync,
) {
    let mut halos: [Channels; 8] = Default::default();
    for number in 0..8 {
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let (sender, receiver) = channel();
            halos[number].send[axis][side] = Some(sender);
            halos[number ^ 1 << axis].receive[axis][1 - side] = Some(receiver);
        }
    }
    std::thread::scope(|scope| {
        for (number, mut halo) in halos.into_iter().enumerate() {
            let (mut block, work) = (block(&HALF, BoundaryKind::Neighbour), &work);
            let half = [0, 1, 2].map(|axis| number >> axis & 1);
            for axis in (0..3).filter(|&axis| kinds[axis] != BoundaryKind::Periodic) {
                block.sides[axis][half[axis]] = kinds[axis];
            }
            scope.spawn(move || {
                let first = [0, 1, 2].map(|axis| half[axis] * HALF[axis]);
                work(
                    number,
                    first,
                    &mut started(block, first, &mut halo),
                    &mut halo,
                );
            });
        }
    });
}

#[test]
fn corners_do_not_depend_on_the_blocks() {
    use BoundaryKind::*;
    for kinds in [
        [Periodic; 3],
        [Conductor, Periodic, Outflow],
        [Periodic, Reflect, Periodic],
        [Reflect, Outflow, Mirror],
    ] {
        let whole = Block {
            sides: kinds.map(|kind| [kind; 2]),
            ..block(&HALF.map(|cells| 2 * cells), Periodic)
        };
        let mut expected = started(whole, [0; 3], &mut SingleBlock);
        expected.fill_corners(0.0, 2, &mut SingleBlock);
        let source = kinds.map(|kind| match kind {
            Periodic => None,
            Outflow => Some(0),
            _ => Some(1),
        });
        let source = [0, 1, 2].map(|axis| source[axis].unwrap_or(whole.cells[axis] as isize - 2));
        assert_eq!(expected.density([-2; 3]), expected.density(source));

        let cells = CellBox {
            start: [-2; 3],
            end: HALF.map(|cells| cells as isize + 2),
        };
        let expected = std::sync::Mutex::new(expected);
        on_eight_blocks(kinds, |_, first, solver, halo| {
            solver.fill_corners(0.0, 2, halo);
            let expected = expected.lock().unwrap();
            for cell in cells.cells() {
                let global = [0, 1, 2].map(|axis| cell[axis] + first[axis] as isize);
                assert_eq!(
                    bits(&[solver.state(cell)]),
                    bits(&[expected.state(global)]),
                    "{kinds:?} {global:?}"
                );
            }
        });
    }
}

#[test]
fn lists_of_any_length_reach_the_neighbours() {
    let list = |number: usize, side: usize| {
        vec![(10 * number + side) as u32; 3 * number * side + number % 2]
    };
    let kinds = [
        BoundaryKind::Periodic,
        BoundaryKind::Reflect,
        BoundaryKind::Periodic,
    ];
    on_eight_blocks(kinds, |number, _, solver, halo| {
        for (axis, kind) in kinds.into_iter().enumerate() {
            let arrived = solver.exchange_lists(axis, [&list(number, 0), &list(number, 1)], halo);
            let mut expected = [1, 0].map(|side| list(number ^ 1 << axis, side));
            if kind == BoundaryKind::Reflect {
                expected[number >> axis & 1].clear();
            }
            assert_eq!(arrived, expected);
        }
    });
}
