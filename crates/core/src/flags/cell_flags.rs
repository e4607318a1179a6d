//! The flags of a block's cells, and how a stage reads them. All but `FIRST_ORDER` are decided
//! once, from the state at the start of a step.

use splitmhd_simd::Real;

use crate::{
    array::{Array, Strides, WIDEST_VECTOR},
    kernels::{
        row::{At, Lines, Slots, vectors},
        update::CellTransfer,
    },
    physics::{
        flags::{self, Flags, OF_HEATING, level},
        heating::HeatingRule,
    },
    pool::PooledRow,
    scheme::Reconstruction,
    settings::Settings,
    variables::{Cell, Primitive, in_state},
};
use splitmhd_simd::vectorised;

pub struct CellFlags {
    pub array: Array<Flags>,
    /// The heating rule for each combination of flags, in the inner stages and in the last.
    rules: [[HeatingRule; OF_HEATING as usize + 1]; 2],
}

impl CellFlags {
    pub fn new(settings: &Settings) -> Self {
        let rule =
            |flags: usize, is_last| HeatingRule::of(&settings.scheme, flags as Flags, is_last);
        Self {
            array: Array::new(Strides::new(&settings.block, settings.ghosts(), 1)),
            rules: [false, true].map(|is_last| std::array::from_fn(|flags| rule(flags, is_last))),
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
            flags,
            Cell {
                field_level,
                plasma_level,
                ..
            },
        ) = (self.array.line(0, cell, len), Cell::SLOT);
        let any = flags.iter().fold(0, |any, flag| any | flag);
        let is_smooth = flags::plasma_level(any).max(least) == level::SMOOTH;
        if !is_smooth {
            let row = row.starting_at_mut(first);
            vectorised!(settings.simd, |_Unused| {
                for (level, &flag) in row.line_mut(field_level).iter_mut().zip(flags) {
                    *level = f64::from(i32::from(flags::field_level(flag).max(least)));
                }
                for (level, &flag) in row.line_mut(plasma_level).iter_mut().zip(flags) {
                    *level = f64::from(i32::from(flags::plasma_level(flag).max(least)));
                }
            });
        } else if !row.is_smooth {
            row.fill(field_level, level::SMOOTH.into());
            row.fill(plasma_level, level::SMOOTH.into());
        }
        row.is_smooth = is_smooth;
    }

    /// Writes the heating rules to a row of [`CellTransfer`]s. `start` is the state that began the step.
    #[inline(always)]
    pub fn load_rules<R: Real>(
        &self,
        start: &Array<f64>,
        first: [isize; 3],
        len: usize,
        is_last_stage: bool,
        row: &mut Lines,
    ) {
        let [flags] = self.array.lines(first, len);
        let rules = [
            (
                CellTransfer::SLOT.rule,
                &self.rules[usize::from(is_last_stage)],
            ),
            (CellTransfer::SLOT.kept_rule, &self.rules[0]),
        ];
        let p = start.line(const { in_state(Primitive::SLOT.p) }, first, flags.len());
        for (i, flags) in vectors::<R>(len).zip(flags.chunks_exact(R::LANES)) {
            // Neighbours mostly have the same flags.
            if flags == &[flags[0]; WIDEST_VECTOR][..R::LANES] {
                for (slot, rules) in rules {
                    let rule = rules[usize::from(flags[0] & OF_HEATING)].splat();
                    row.set(slot, i, rule.at_pressure(R::load(&p[i.cell..])));
                }
                continue;
            }
            for (cell, flag) in (i.cell..).zip(flags) {
                for (slot, rules) in rules {
                    let rule = rules[usize::from(flag & OF_HEATING)];
                    row.set(slot, At::new(cell), rule.at_pressure(p[cell]));
                }
            }
        }
    }
}
