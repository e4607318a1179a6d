//! What `check` learns from a problem's initial state. It looks at one small block after another,
//! and so needs neither MPI nor the run's memory.

use std::sync::Arc;

use splitmhd_core::{BoundaryKind, SingleBlock, Solver};
use splitmhd_problems::Problem;

use crate::error::{Error, Result};
use crate::initial::InitialData;
use crate::particles::seeding::SeedingSums;
use crate::plan::Plan;
use crate::probe::Probe;
use crate::{problem_terms, words};

/// A block has about this many cells.
const BLOCK_CELLS: usize = 1 << 18;

impl Plan {
    /// Refuses a resistivity or a species that the run would refuse. Returns the diffusion rate,
    /// if there is a resistivity.
    pub fn preview(&self, problem: &Arc<dyn Problem>) -> Result<Option<f64>> {
        let mut config = self.config.clone();
        config.parallel.ranks = None;
        let most = self.grid.whole().count().div_ceil(BLOCK_CELLS).ilog2();
        let divide = |power: u32| Some((Self::new(&config, 1 << power).ok()?, 1 << power));
        let (plan, blocks) = (0..=most)
            .rev()
            .find_map(divide)
            .unwrap_or((self.clone(), 1));

        let (mut rate, mut all_sums) = (None, vec![SeedingSums::default(); self.species.len()]);
        for number in 0..blocks {
            let Some(mut solver) = plan.initial_block(problem, number)? else {
                return Ok(None);
            };
            rate = solver
                .diffusion_rate(0.0)
                .map(|own| own.max(rate.unwrap_or(0.0)));
            for (species, all) in self.species.iter().zip(&mut all_sums) {
                let own = SeedingSums::of(
                    &plan,
                    species,
                    Probe::new(&solver, &plan, 0.0),
                    &plan.layout.block(number),
                )?;
                all.heaviest = all.heaviest.max(own.heaviest);
                all.strongest_field = all.strongest_field.max(own.strongest_field);
            }
        }
        for (species, sums) in self.species.iter().zip(all_sums) {
            sums.judge(species, self.step_length(rate))?;
        }
        Ok(rate)
    }

    /// A block at time zero, unless there is nothing to learn from it.
    fn initial_block(&self, problem: &Arc<dyn Problem>, number: usize) -> Result<Option<Solver>> {
        let (mut block, cells) = (self.block(number), self.layout.block(number));
        // The problem itself stands in for the neighbours.
        for side in block.sides.as_flattened_mut() {
            if *side == BoundaryKind::Neighbour {
                *side = BoundaryKind::Fixed;
            }
        }
        let states = InitialData::initial_ghost_cells(problem, self, number);
        let (terms, tracers) =
            problem_terms::hooks(self, number, Some(problem.as_ref()), Some(states))?;
        if terms.resistivity.is_none() && self.species.is_empty() {
            return Ok(None);
        }
        let coordinates = self.coordinates(number);
        let mut solver = Solver::new(
            block,
            coordinates.clone(),
            self.config.scheme(),
            self.simd,
            terms,
        )
        .map_err(|error| Error::input(format!("grid: {error}")))?;
        solver.fill(|cell| problem.initial_state(coordinates.position(cell.map(|i| i as isize))));
        tracers.fill(self, &cells, &[], 0.0, &mut solver)?;
        solver.start(0.0, &mut SingleBlock);
        let tried = solver.try_resistivity(0.0);
        tried.map_err(|fault| Error::input(words::fault(&self.grid, &cells, &fault)))?;
        Ok(Some(solver))
    }
}
