use splitmhd_core::{Block, BoundaryKind, Simd, Vec3};
use splitmhd_grid::{Geometry, Grid};

use crate::{Charge, Dice, Fields, Mesh, Particle, higuera_cary, push_charges};

fn vector(dice: &mut Dice, size: f64) -> Vec3 {
    Vec3::from([0; 3].map(|_| size * (2.0 * dice.uniform() - 1.0)))
}

fn lorentz(u: Vec3) -> f64 {
    (1.0 + u.norm_squared()).sqrt()
}

#[test]
fn a_kick_keeps_the_drift_and_its_gains_add_up() {
    for id in 0..2000 {
        let dice = &mut Dice::new(1, id);
        let size = 10_f64.powf(4.0 * dice.uniform() - 2.0);
        let (u, b, e) = (vector(dice, size), vector(dice, 3.0), vector(dice, 3.0));
        let drifting = higuera_cary::kick(u, b.cross(u) / lorentz(u), b);
        assert!(
            (drifting - u).norm() < 1e-13 * (1.0 + u.norm()),
            "{u:?} {b:?}"
        );

        let new = higuera_cary::kick(u, e, b);
        let [parallel, across] = higuera_cary::gains((u + new) / (lorentz(u) + lorentz(new)), e, b);
        assert!(
            (lorentz(new) - lorentz(u) - parallel - across).abs() < 1e-13 * (10.0 + lorentz(u))
        );
    }
}

#[test]
fn thermal_particles_have_the_pressure_and_the_flow_of_their_gas() {
    const COUNT: u64 = 100_000;
    for (temperature, drift) in [(1e-3, 0.0), (0.3, 0.0), (1.0, 0.7), (100.0, 3.0)] {
        let drift = Vec3::new(0.6, 0.0, -0.8) * drift;
        let (mut flow, mut pressure) = (Vec3::ZERO, 0.0);
        for id in 0..COUNT {
            let u = Dice::new(7, id).four_velocity(temperature, drift);
            flow = flow + u / (lorentz(u) * COUNT as f64);
            pressure += u.y * u.y / (lorentz(u) * COUNT as f64);
        }
        // p = nT, and the grid sees γn particles.
        assert!(
            (pressure * lorentz(drift) / temperature - 1.0).abs() < 0.02,
            "{temperature}: {pressure}"
        );
        assert!(
            (flow - drift / lorentz(drift)).norm() < 0.005,
            "{temperature}: {flow:?}"
        );
    }
}

/// A block of a grid of 12 × 9 × 7 cells, with walls at the ends of y.
fn mesh(start: usize, cells: usize) -> Mesh {
    let grid = Grid::new(&[12, 9, 7], &[-0.3, 0.1, 1.0], &[0.9, 1.0, 1.7]);
    let sides = [
        BoundaryKind::Neighbour,
        BoundaryKind::Conductor,
        BoundaryKind::Periodic,
    ]
    .map(|kind| [kind; 2]);
    let block = Block {
        dims: 3,
        geometry: Geometry::Cartesian,
        cells: [cells, 9, 7],
        sides,
    };
    Mesh::new(&grid, [start, 0, 0], &block)
}

fn on_nodes<T>(mesh: &Mesh, value: impl Fn(Vec3) -> T) -> Vec<T> {
    let position = |node: usize| {
        [0, 1, 2].map(|n| mesh.axes[n].nodes[node / mesh.axes[n].stride % mesh.shape[n]])
    };
    (0..mesh.count())
        .map(|node| value(position(node).into()))
        .collect()
}

#[test]
fn interpolation_is_exact_for_products_of_linear_functions() {
    let (mesh, exact) = (mesh(3, 6), |at: Vec3| (1.0 + at.x) * (2.0 - at.y) * at.z);
    let values = on_nodes(&mesh, exact);
    for id in 0..1000 {
        let at = Vec3::new(0.3, 0.55, 1.35) + vector(&mut Dice::new(2, id), 0.4);
        assert!((mesh.interpolate(&values, at.to_array()) - exact(at)).abs() < 1e-14);
    }
}

#[test]
fn charges_have_the_same_bits_in_any_block_order_and_instruction_set() {
    let fields = |mesh: &Mesh, time: f64| Fields {
        flow: on_nodes(mesh, |at| {
            Vec3::new(at.y * at.y - time, at.x * at.z, 0.3) * 0.4
        }),
        magnetic: on_nodes(mesh, |at| {
            Vec3::new(at.y - 0.5, 9.0 * at.x * at.x, time * at.z)
        }),
        ohmic: on_nodes(mesh, |at| (at * 0.01).to_array()),
    };
    let new = |id| {
        let dice = &mut Dice::new(3, id);
        let position = [
            0.1 + 0.4 * dice.uniform(),
            0.1 + 0.9 * dice.uniform(),
            1.0 + 0.7 * dice.uniform(),
        ];
        Particle {
            id,
            position,
            u: dice.four_velocity(2.0, Vec3::ZERO).to_array(),
            ..Particle::default()
        }
    };
    let charge = Charge {
        charge_to_mass: -300.0,
        substeps_per_turn: 32,
        max_substeps: 1000,
    };
    let mut expected = None;
    for (simd, mesh) in Simd::available()
        .into_iter()
        .flat_map(|simd| [(simd, mesh(0, 12)), (simd, mesh(4, 4))])
    {
        let mut charges: Vec<_> = (0..301).map(new).collect();
        charges.rotate_left(mesh.count() % 301);
        let denied = push_charges(
            &mut charges,
            (charge, simd),
            &mesh,
            [&fields(&mesh, 0.0), &fields(&mesh, 0.1)],
            0.1,
        );
        charges.sort_by_key(|particle| particle.id);
        assert!(denied.is_none() && charges[0].position != new(0).position);
        assert_eq!(
            *expected.get_or_insert(charges.clone()),
            charges,
            "{}",
            simd.name()
        );
    }
}
