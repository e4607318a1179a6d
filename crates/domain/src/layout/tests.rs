use rand::{Rng, SeedableRng, rngs::SmallRng};

use super::*;
use crate::Hosts;

fn grid(cells: &[usize]) -> Grid {
    Grid::new(cells, &[0.0; 3][..cells.len()], &[1.0; 3][..cells.len()])
}

/// Random layouts with blocks at least 3 cells thick, each with its number of ranks. The ranks lie
/// on their nodes in any order.
fn random_layouts() -> Vec<(Layout, usize)> {
    let mut random = SmallRng::seed_from_u64(2);
    let mut layouts = Vec::new();
    while layouts.len() < 300 {
        let dims = random.random_range(1..=3);
        let cells: Vec<usize> = (0..dims).map(|_| random.random_range(1..30)).collect();
        let ranks = random.random_range(1..40);
        let periodic = [(); 3].map(|()| random.random());
        let divide = |ranks| Layout::new(&grid(&cells), periodic, 3, ranks, None);
        match divide(ranks) {
            Ok(layout) => {
                let nodes = random.random_range(1..6);
                let hosts = (0..ranks).map(|_| random.random_range(0..nodes).to_string());
                layouts.push((layout.on_nodes(Hosts::from_iter(hosts).nodes()), ranks));
            }
            Err(LayoutError::TooManyRanks { fewer, .. }) => {
                assert!(divide(fewer).is_ok());
                assert!((fewer + 1..ranks).all(|between| divide(between).is_err()));
            }
            Err(error) => panic!("{error}"),
        }
    }
    layouts
}

#[test]
fn blocks_tile_the_grid_evenly_and_are_thick_enough() {
    for (layout, ranks) in random_layouts() {
        let whole = grid(&layout.cells).whole();
        let mut owners = vec![0; whole.count()];
        for block in (0..ranks).map(|rank| layout.block(rank)) {
            for axis in 0..3 {
                assert!(layout.ranks[axis] == 1 || block.cells[axis] >= 3);
                assert!(layout.block(0).cells[axis] - block.cells[axis] <= 1);
            }
            for cell in block.slabs(1) {
                owners[whole.offset(cell.start)] += 1;
            }
        }
        assert!(owners.iter().all(|&count| count == 1), "{layout:?}");
    }
}

#[test]
fn neighbours_are_mutual_and_share_a_whole_face() {
    for (layout, ranks) in random_layouts() {
        for (rank, axis) in (0..ranks).flat_map(|rank| (0..3).map(move |axis| (rank, axis))) {
            let mut beyond = layout.block(rank);
            let end = beyond.start[axis] + beyond.cells[axis];
            let Some(other) = layout.neighbours(rank)[axis][1] else {
                assert_eq!(end, layout.cells[axis]);
                assert!(!layout.periodic[axis] || layout.ranks[axis] == 1);
                continue;
            };
            assert_eq!(layout.neighbours(other)[axis][0], Some(rank));
            assert!(end < layout.cells[axis] || layout.periodic[axis]);
            beyond.start[axis] = end % layout.cells[axis];
            beyond.cells[axis] = layout.block(other).cells[axis];
            assert_eq!(layout.block(other), beyond);
        }
    }
}

#[test]
fn rows_along_x_are_cut_last() {
    let ranks = |cells: &[usize], ranks| {
        let layout = Layout::new(&grid(cells), [true; 3], 3, ranks, None);
        layout.unwrap().ranks()
    };
    assert_eq!(ranks(&[400, 400], 2), [1, 2, 1]);
    assert_eq!(ranks(&[96, 96, 96], 2), [1, 1, 2]);
    assert_eq!(ranks(&[4096, 4096], 64), [4, 16, 1]);
    assert_eq!(ranks(&[1000, 4], 7), [7, 1, 1]);
}

#[test]
fn a_wanted_layout_is_used_or_refused() {
    let divide = |ranks, wanted| Layout::new(&grid(&[20, 8]), [false; 3], 3, ranks, wanted);
    assert_eq!(divide(6, Some(&[3, 2])).unwrap().ranks(), [3, 2, 1]);
    let (product, thin) = (divide(4, Some(&[3, 2])), divide(3, Some(&[1, 3])));
    assert!(matches!(product, Err(LayoutError::WrongProduct { .. })));
    assert!(matches!(thin, Err(LayoutError::TooThin { axis: "y", .. })));
}

#[test]
fn a_cell_belongs_to_its_owner_and_rank_0_has_the_first() {
    for (layout, ranks) in random_layouts() {
        assert_eq!(layout.block(0).start, [0; 3]);
        for rank in 0..ranks {
            (layout.block(rank)).for_each_cell(|cell| assert_eq!(layout.owner(cell), rank));
        }
    }
}

#[test]
fn nodes_get_cubic_parts_however_the_launcher_deals_out_the_ranks() {
    for (cells, along, per_node) in [(512, 4, 64), (512, 2, 128), (576, 3, 64), (768, 4, 48)] {
        let nodes = along * along * along;
        let ranks = nodes * per_node;
        let layout = Layout::new(&grid(&[cells; 3]), [true; 3], 3, ranks, None).unwrap();
        let cubic = (nodes * 6 * (cells / along).pow(2)) as u128;
        let all = layout.face_cells();
        assert_eq!(all.between_nodes, 0);
        let in_blocks = Vec::from_iter((0..ranks).map(|rank| rank / per_node));
        let in_turn = Vec::from_iter((0..ranks).map(|rank| rank % nodes));
        for node_of_rank in [in_blocks, in_turn] {
            let placed = layout.clone().on_nodes(node_of_rank);
            let faces = placed.face_cells();
            assert_eq!(placed.nodes(), nodes);
            assert!(10 * faces.between_nodes <= 11 * cubic, "{nodes}: {faces:?}");
            assert_eq!(faces.between_nodes + faces.within_nodes, all.within_nodes);
        }
    }
}

#[test]
fn an_open_axis_is_cut_before_a_periodic_one() {
    for periodic in [[true, false, false], [false, true, false]] {
        let layout = Layout::new(&grid(&[64, 64]), periodic, 3, 16, Some(&[4, 4])).unwrap();
        let placed = layout.on_nodes((0..16).map(|rank| rank / 8).collect());
        assert_eq!(placed.face_cells().between_nodes, 2 * 64);
    }
}
