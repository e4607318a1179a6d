//! The flags that say how to treat it. All but the retry's marks are decided once, from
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
        flags::{self, Flags, OF_HEATING, level},
        heating::HeatingRule,
    },
    scheme::Reconstruction,
    simd::vectorised,
    variables::{Cell, Primitive, in_state},
};

pub struct Marks {
    pub array: Array<Flags>,
    /// The heating rule for each combination of marks, in the inner stages and in the last.
    rules: [[HeatingRule; OF_HEATING as usize + 1]; 2],
}

impl Marks {
    pub fn new(settings: &Settings) -> Self {
        let rule =
            |marks: usize, is_last| HeatingRule::of(&settings.scheme, marks as Flags, is_last);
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
        let is_smooth = flags::plasma_level(any).max(least) == level::SMOOTH;
        if !is_smooth {
            let row = row.starting_at_mut(first);
            vectorised!(settings.simd, |_Unused| {
                for (level, &mark) in row.line_mut(field_level).iter_mut().zip(marks) {
                    *level = f64::from(i32::from(flags::field_level(mark).max(least)));
                }
                for (level, &mark) in row.line_mut(plasma_level).iter_mut().zip(marks) {
                    *level = f64::from(i32::from(flags::plasma_level(mark).max(least)));
                }
            });
        } else if !row.is_smooth {
            row.fill(field_level, level::SMOOTH.into());
            row.fill(plasma_level, level::SMOOTH.into());
        }
        row.is_smooth = is_smooth;
    }

    /// Writes the heating rules to a row of [`Exchange`]s. `start` is the state that began the step.
    #[inline(always)]
    pub fn load_rules<R: Real>(
        &self,
        start: &Array<f64>,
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
        let p = start.line(const { in_state(Primitive::SLOT.p) }, first, marks.len());
        for (i, marks) in vectors::<R>(len).zip(marks.chunks_exact(R::LANES)) {
            // Neighbours mostly have the same marks.
            if marks == &[marks[0]; WIDEST_VECTOR][..R::LANES] {
                for (slot, rules) in rules {
                    let rule = rules[usize::from(marks[0] & OF_HEATING)].splat();
                    row.set(slot, i, rule.at_pressure(R::load(&p[i.cell..])));
                }
                continue;
            }
            for (cell, mark) in (i.cell..).zip(marks) {
                for (slot, rules) in rules {
                    let rule = rules[usize::from(mark & OF_HEATING)];
                    row.set(slot, At::new(cell), rule.at_pressure(p[cell]));
                }
            }
        }
    }
}
