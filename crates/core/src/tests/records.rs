//! What follows from the declarations of the variables.

use crate::{
    State, Vec3,
    record::Address,
    variables::{Cell, Part, Primitive, STAGE, STATE},
};

#[test]
fn the_state_is_stored_in_the_order_of_the_files() {
    assert_eq!(
        State::NAMES,
        ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz", "phi"]
    );
    let numbers: [f64; 9] = std::array::from_fn(|n| n as f64 + 1.0);
    let mut row = [0.0; Cell::COUNT];
    for (component, number) in STATE.iter().zip(numbers) {
        row[component.slot] = number;
    }
    assert_eq!(
        Primitive::SLOT.get(&row, 0).whole(),
        State::from_array(numbers)
    );
}

#[test]
fn no_two_variables_share_a_slot() {
    let mut slots: Vec<usize> = STATE
        .iter()
        .chain(&STAGE)
        .map(|component| component.slot)
        .collect();
    slots.sort_unstable();
    slots.dedup();
    assert_eq!(slots.len(), STATE.len() + STAGE.len());
    let parts = [Part::Plasma, Part::Perturbation, Part::Field];
    assert!(
        parts
            .into_iter()
            .flat_map(Part::slots)
            .eq(0..Primitive::COUNT)
    );
}

#[test]
fn a_turned_record_calls_its_axis_x() {
    let (mut row, u) = ([0.0; Cell::COUNT], Vec3::new(1.0, 2.0, 3.0));
    Primitive::SLOT.set(
        &mut row,
        0,
        Primitive {
            u,
            p: 4.0,
            ..Primitive::default()
        },
    );
    let turned = Primitive::SLOT.get(&row, 2);
    assert_eq!((turned.u, turned.p), (Vec3::new(3.0, 1.0, 2.0), 4.0));
}
