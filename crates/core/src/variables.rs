//! The variables of a cell, each declared once.
//!
//! Their slots in a row, the arrays that store them, the messages between ranks, their images at
//! walls and their names in files all follow from the table below. Suffix 0 marks the force-free
//! field, and suffix 1 its perturbation by the plasma.

use std::ops::Range;

use crate::{
    record::{Scalar, record},
    vec3::Vec3,
};

/// What decides the sign of a variable's image beyond a wall.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A scalar that keeps its sign.
    Plain,
    /// A vector that behaves like the velocity.
    Flow,
    /// A vector that behaves like B.
    Magnetic,
    /// A vector that behaves like E.
    Electric,
    /// A scalar whose gradient behaves like B.
    Potential,
}

/// Where a variable lives when it is not in a row.
#[derive(Clone, Copy)]
enum Stored {
    /// In the state, which lasts between steps, under these names in files.
    State(&'static [&'static str]),
    /// With the stages of a step.
    Stage,
}

/// A set of neighbouring slots that is reconstructed to faces, or left out, as one.
#[derive(Clone, Copy)]
pub enum Part {
    Plasma,
    Perturbation,
    Field,
}

struct Variable {
    slots: Range<usize>,
    /// `None` for a variable that is recomputed on loading.
    stored: Option<(Stored, Kind)>,
    part: Option<Part>,
}

macro_rules! variables {
    (@stored) => { None };
    (@stored $stored:expr, $kind:ident) => {{
        use Stored::*;
        Some(($stored, Kind::$kind))
    }};
    (@slots $record:ident, $name:ident, $shape:ident) => {{
        let first = std::mem::offset_of!($record<u8>, $name);
        first..first + size_of::<$shape<u8>>()
    }};
    (
        on faces: $($part:ident {
            $($(#[$doc:meta])* $name:ident: $shape:ident $(, $stored:expr, $kind:ident)?;)*
        })*
        ; in cells only:
        $($(#[$own_doc:meta])* $own:ident: $own_shape:ident $(, $own_stored:expr, $own_kind:ident)?;)*
    ) => {
        record! {
            /// The variables that are reconstructed to faces.
            pub struct Primitive { $($($(#[$doc])* $name: $shape,)*)* }
        }
        record! {
            /// All that is known of a cell during a stage.
            pub struct Cell { primitive: Primitive, $($(#[$own_doc])* $own: $own_shape,)* }
        }
        const VARIABLES: &[Variable] = &[
            $($(Variable {
                slots: variables!(@slots Primitive, $name, $shape),
                stored: variables!(@stored $($stored, $kind)?),
                part: Some(Part::$part),
            },)*)*
            $(Variable {
                slots: variables!(@slots Cell, $own, $own_shape),
                stored: variables!(@stored $($own_stored, $own_kind)?),
                part: None,
            },)*
        ];
    };
}

variables! {
    on faces:
    Plasma {
        rho: Scalar, State(&["rho"]), Plain;
        p: Scalar, State(&["p"]), Plain;
        u: Vec3, State(&["ux", "uy", "uz"]), Flow;
    }
    Perturbation {
        b1: Vec3, Stage, Magnetic;
        e1: Vec3;
        phi1: Scalar, Stage, Potential;
    }
    Field {
        /// Between steps this is the whole field, and `phi0` the whole Φ.
        b0: Vec3, State(&["bx", "by", "bz"]), Magnetic;
        e0: Vec3;
        phi0: Scalar, State(&["phi"]), Potential;
    }
    ; in cells only:
    momentum0: Vec3, Stage, Flow;
    energy0: Scalar, Stage, Plain;
    lorentz: Scalar;
    /// How cautiously each subsystem's fluxes are found.
    field_level: Scalar;
    plasma_level: Scalar;
}

/// One number that an array stores for each cell.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    /// Its place in a row.
    pub slot: usize,
    pub kind: Kind,
    /// Its direction, if it belongs to a vector.
    pub axis: usize,
    /// Its name in files, if it is part of the state.
    pub name: &'static str,
}

impl Component {
    /// The components of a vector that has an array to itself.
    pub const fn of_vector(kind: Kind) -> [Self; 3] {
        let first = Self {
            slot: 0,
            kind,
            axis: 0,
            name: "",
        };
        [
            first,
            Self {
                slot: 1,
                axis: 1,
                ..first
            },
            Self {
                slot: 2,
                axis: 2,
                ..first
            },
        ]
    }
}

/// The numbers of the state, in the order of their array.
pub const STATE: [Component; stored::<0>(true).1] = stored(true).0;
/// The further numbers that a stage keeps.
pub const STAGE: [Component; stored::<0>(false).1] = stored(false).0;

/// The first `N` components of the state or of a stage, and how many there are.
const fn stored<const N: usize>(in_state: bool) -> ([Component; N], usize) {
    let blank = Component {
        slot: 0,
        kind: Kind::Plain,
        axis: 0,
        name: "",
    };
    let (mut components, mut count, mut n) = ([blank; N], 0, 0);
    while n < VARIABLES.len() {
        let Range { start, end } = VARIABLES[n].slots;
        if let Some((stored, kind)) = VARIABLES[n].stored
            && matches!(stored, Stored::State(_)) == in_state
        {
            let mut axis = 0;
            while start + axis < end {
                let name = if let Stored::State(names) = stored {
                    names[axis]
                } else {
                    ""
                };
                if count < N {
                    components[count] = Component {
                        slot: start + axis,
                        kind,
                        axis,
                        name,
                    };
                }
                (count, axis) = (count + 1, axis + 1);
            }
        }
        n += 1;
    }
    (components, count)
}

/// The names of the state's numbers.
pub const NAMES: [&str; STATE.len()] = {
    let (mut names, mut n) = ([""; STATE.len()], 0);
    while n < STATE.len() {
        (names[n], n) = (STATE[n].name, n + 1);
    }
    names
};

/// The place in [`STATE`] of the variable with this slot.
pub const fn in_state(slot: usize) -> usize {
    place(&STATE, slot)
}

/// The same in [`STAGE`].
pub const fn in_stage(slot: usize) -> usize {
    place(&STAGE, slot)
}

const fn place(components: &[Component], slot: usize) -> usize {
    let mut n = 0;
    while components[n].slot != slot {
        n += 1;
    }
    n
}

/// The slot of each component.
pub const fn slots<const N: usize>(components: [Component; N]) -> [usize; N] {
    let (mut slots, mut n) = ([0; N], 0);
    while n < N {
        (slots[n], n) = (components[n].slot, n + 1);
    }
    slots
}

/// The slots of the state's numbers where the whole field counts as perturbation.
pub const UNSPLIT_SLOTS: [usize; STATE.len()] = {
    let Primitive {
        b0, b1, phi0, phi1, ..
    } = Primitive::SLOT;
    let mut slots = slots(STATE);
    slots[in_state(b0.x)] = b1.x;
    slots[in_state(b0.y)] = b1.y;
    slots[in_state(b0.z)] = b1.z;
    slots[in_state(phi0)] = phi1;
    slots
};

impl Part {
    pub const fn slots(self) -> Range<usize> {
        let (mut start, mut end, mut n) = (usize::MAX, 0, 0);
        while n < VARIABLES.len() {
            if matches!(VARIABLES[n].part, Some(part) if part as u8 == self as u8) {
                if end == 0 {
                    start = VARIABLES[n].slots.start;
                }
                end = VARIABLES[n].slots.end;
            }
            n += 1;
        }
        start..end
    }
}

/// The part of the perturbation that reaches the faces in split mode, where Φ1 stays zero on them.
/// Cleaning B1 within a step would change B0·B1, and cold plasma could not bear that error.
pub const SPLIT_PERTURBATION: Range<usize> = Part::Perturbation.slots().start..Primitive::SLOT.phi1;

// The reconstruction takes the plasma and the perturbation as one range of slots.
const _: () = assert!(Part::Plasma.slots().end == Part::Perturbation.slots().start);
const _: () = assert!(SPLIT_PERTURBATION.end + 1 == Part::Perturbation.slots().end);
