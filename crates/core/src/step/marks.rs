//! One byte per cell that says how to treat it. All but the retry's marks are decided once, from
//! the state at the start of a step.

use splitmhd_real::Real;

use super::{pool::PooledRow, settings::Settings};
use crate::{
    array::{Array, Strides, WIDEST_VECTOR},
    kernels::{
        row::{At, Lines, Slots, vectors},
        update::Exchange,
    },
    physics::{
        transfer::Rule,
        treatment::{self, RETRIED, level},
    },
    scheme::Reconstruction,
    simd::vectorised,
    variables::Cell,
};

pub struct Marks {
    pub array: Array<u8>,
    /// The heating rule for each combination of marks, in the inner stages and in the last.
    rules: [[Rule; RETRIED as usize]; 2],
}

impl Marks {
    pub fn new(settings: &Settings) -> Self {
        let rule =
            |marks: usize, is_last| treatment::heating_rule(&settings.scheme, marks as u8, is_last);
        Self {
            array: Array::new(Strides::new(&settings.block, settings.ghosts(), 1)),
            rules: [false, true].map(|is_last| std::array::from_fn(|marks| rule(marks, is_last))),
        }
    }

    /// Writes each subsystem's level for `len` cells from `cell` on, to a row from its cell `first` on.
    pub fn load_levels(
        &self,
        settings: &Settings,
        cell: [isize; 3],
        len: usize,
        row: &mut PooledRow,
        first: isize,
    ) {
        let least = match settings.scheme.reconstruction {
            Reconstruction::Tvd2 => level::LIMITED,
            _ => level::SMOOTH,
        };
        let (
            marks,
            Cell {
                field_level,
                plasma_level,
                ..
            },
        ) = (self.array.line(0, cell, len), Cell::SLOT);
        let any = marks.iter().fold(0, |any, mark| any | mark);
        let is_smooth = treatment::plasma_level(any).max(least) == level::SMOOTH;
        if !is_smooth {
            let row = row.starting_at_mut(first);
            vectorised!(settings.simd, |_Unused| {
                for (level, &mark) in row.line_mut(field_level).iter_mut().zip(marks) {
                    *level = f64::from(i32::from(treatment::field_level(mark).max(least)));
                }
                for (level, &mark) in row.line_mut(plasma_level).iter_mut().zip(marks) {
                    *level = f64::from(i32::from(treatment::plasma_level(mark).max(least)));
                }
            });
        } else if !row.is_smooth {
            row.fill(field_level, level::SMOOTH.into());
            row.fill(plasma_level, level::SMOOTH.into());
        }
        row.is_smooth = is_smooth;
    }

    /// Writes the heating rules to a row of [`Exchange`]s.
    #[inline(always)]
    pub fn load_rules<R: Real>(
        &self,
        first: [isize; 3],
        len: usize,
        is_last_stage: bool,
        row: &mut Lines,
    ) {
        let [marks] = self.array.lines(first, len);
        let rules = [
            (Exchange::SLOT.rule, &self.rules[usize::from(is_last_stage)]),
            (Exchange::SLOT.kept_rule, &self.rules[0]),
        ];
        for (i, marks) in vectors::<R>(len).zip(marks.chunks_exact(R::LANES)) {
            // Neighbours mostly have the same marks.
            if marks == &[marks[0]; WIDEST_VECTOR][..R::LANES] {
                for (slot, rules) in rules {
                    row.set(slot, i, rules[usize::from(marks[0] % RETRIED)].splat());
                }
                continue;
            }
            for (lane, mark) in marks.iter().enumerate() {
                for (slot, rules) in rules {
                    row.set(
                        slot,
                        At::new(i.cell + lane),
                        rules[usize::from(mark % RETRIED)],
                    );
                }
            }
        }
    }
}
