use rand::Rng;

use super::{assert_close, magnitude, seeded};
use crate::physics::{
    der::Der,
    reconstruction::{Faces, Triple, tvd2_step},
    weno5::Weights,
};

fn weno5(values: [f64; 5]) -> Faces<f64> {
    Weights::of(values).apply(values)
}

/// The paper's appendix, term by term, for the lower and the upper face.
fn printed_weno3([below, centre, above]: [f64; 3]) -> [f64; 2] {
    let largest = below.abs().max(centre.abs()).max(above.abs());
    let beta = |other: f64| (centre - other).powi(2) + largest.powi(2) / 100.0 + 1e-25;
    let plus = beta(below) / (beta(below) + beta(above));
    let p4 = |x: f64| 1.0 - (1.0 - 2.0 * x).powi(4);
    [(0.25, -0.5), (0.75, 0.5)].map(|(ideal, offset)| {
        let weight = if plus <= 0.5 {
            ideal * p4(plus)
        } else {
            1.0 - (1.0 - ideal) * p4(1.0 - plus)
        };
        centre + offset * (weight * (above - centre) + (1.0 - weight) * (centre - below))
    })
}

fn random_values<const N: usize>(rng: &mut rand::rngs::SmallRng) -> [f64; N] {
    let (mean, spread) = (rng.random_range(-1.0..1.0), magnitude(rng, -3.0, 1.0));
    [(); N].map(|()| mean + spread * rng.random_range(-1.0..1.0))
}

#[test]
fn weno3_is_the_papers_formula() {
    let mut rng = seeded(1);
    for _ in 0..20_000 {
        let values = random_values(&mut rng);
        let (faces, [lower, upper]) = (Triple::new(values, 0.01).weno3(), printed_weno3(values));
        assert_close(faces.lower, lower, 1e-13);
        assert_close(faces.upper, upper, 1e-13);
    }
}

#[test]
fn tvd2_makes_no_new_extremum() {
    let mut rng = seeded(2);
    for _ in 0..20_000 {
        let values @ [below, centre, above] = random_values(&mut rng);
        let step = tvd2_step(values);
        assert!(
            (centre.min(above)..=centre.max(above)).contains(&(centre + step)),
            "{values:?}"
        );
        assert!(
            (centre.min(below)..=centre.max(below)).contains(&(centre - step)),
            "{values:?}"
        );
    }
    assert_close(tvd2_step([1.0, 3.0, 5.0]), 1.0, 1e-15);
}

#[test]
fn mirror_images_interpolate_to_the_same_bits() {
    let mut rng = seeded(3);
    for _ in 0..5_000 {
        let values @ [a, b, c, d, e] = random_values(&mut rng);
        assert_eq!(weno5(values).upper, weno5([e, d, c, b, a]).lower);
        assert_eq!(
            Triple::new([a, b, c], 0.01).weno3().upper,
            Triple::new([c, b, a], 0.01).weno3().lower
        );
    }
}

#[test]
fn weno5_is_fifth_order_even_at_an_extremum() {
    for centre in [0.0, 0.4] {
        let error = |h: f64| {
            let values = [-2.0, -1.0, 0.0, 1.0, 2.0]
                .map(|n: f64| (centre + n * h).cos() + (centre + n * h).sin().powi(3));
            let face: f64 = centre + 0.5 * h;
            (weno5(values).upper - face.cos() - face.sin().powi(3)).abs()
        };
        let order = (error(0.02) / error(0.01)).log2();
        assert!(order > 4.7, "order {order} at {centre}");
    }
}

#[test]
fn weno5_does_not_reach_across_a_jump() {
    let faces = weno5([1.0, 1.0, 1.0, 100.0, 100.0]);
    assert_close(faces.upper, 1.0, 1e-12);
    assert_close(faces.lower, 1.0, 1e-12);
}

#[test]
fn a_perturbation_that_cancels_the_field_in_the_cells_does_so_on_the_faces() {
    let mut rng = seeded(6);
    for _ in 0..5_000 {
        let values: [f64; 3] = random_values(&mut rng);
        let field = Triple::new(values, 0.01);
        let perturbation = field.with_values(values.map(|value| 3.0 - value)).weno3();
        assert_close(field.weno3().lower + perturbation.lower, 3.0, 1e-13);
        assert_close(field.weno3().upper + perturbation.upper, 3.0, 1e-13);

        let values: [f64; 5] = random_values(&mut rng);
        let perturbation = Weights::of(values).apply(values.map(|value| 3.0 - value));
        assert_close(weno5(values).lower + perturbation.lower, 3.0, 1e-12);
        assert_close(weno5(values).upper + perturbation.upper, 3.0, 1e-12);
    }
}

#[test]
fn der_is_the_difference_of_corrected_fluxes() {
    let mut rng = seeded(4);
    let third_order = [0.0, -1.0, 26.0, -1.0, 0.0].map(|weight| weight / 24.0);
    let fifth_order = [9.0, -116.0, 2134.0, -116.0, 9.0].map(|weight| weight / 1920.0);
    for _ in 0..2_000 {
        let f: [f64; 6] = random_values(&mut rng);
        let (lower, upper) = (rng.random::<bool>(), rng.random::<bool>());
        let expected = |weights: [f64; 5]| {
            let face = |first: usize, corrected: bool| match corrected {
                true => (0..5).map(|n| weights[n] * f[first + n]).sum(),
                false => f[first + 2],
            };
            2.0 * (face(1, upper) - face(0, lower))
        };
        let (lower, upper) = (f64::from(lower), f64::from(upper));
        assert_close(
            Der::<f64, 1>::new(lower, upper, 2.0).apply(f),
            expected(third_order),
            1e-13,
        );
        assert_close(
            Der::<f64, 2>::new(lower, upper, 2.0).apply(f),
            expected(fifth_order),
            1e-13,
        );
    }
}
