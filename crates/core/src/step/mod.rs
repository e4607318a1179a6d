//! The order of work in a time step: which kernel runs on which cells, and when ghost cells move.

pub mod cells;
pub mod faces;
pub mod ghosts;
pub mod losses;
pub mod marks;
pub mod retry;
pub mod route;
pub mod search;
pub mod stage;
pub mod sweep;
pub mod tiling;

use rayon::prelude::*;

use crate::{
    block::Block,
    kernels::equations::Gas,
    scheme::{Reconstruction, Scheme},
    simd::Simd,
};

/// What stays the same throughout a run.
#[derive(Clone, Copy)]
pub struct Setup {
    pub block: Block,
    pub scheme: Scheme,
    pub gas: Gas,
    pub simd: Simd,
    pub threads: usize,
}

impl Setup {
    pub fn new(block: Block, scheme: Scheme, simd: Simd, threads: usize) -> Self {
        Self {
            block,
            scheme,
            gas: Gas::new(scheme.gamma),
            simd,
            threads,
        }
    }

    pub fn ghosts(&self) -> usize {
        self.scheme.reconstruction.ghost_cells()
    }

    /// How many cells on each side the interpolation reads.
    pub fn interpolation_reach(&self) -> usize {
        if self.scheme.reconstruction == Reconstruction::Weno5 {
            2
        } else {
            1
        }
    }

    /// How many faces on each side the DER correction reads.
    pub fn der_reach(&self) -> usize {
        let corrected = self.scheme.der && self.scheme.reconstruction != Reconstruction::Tvd2;
        if corrected {
            self.interpolation_reach()
        } else {
            0
        }
    }

    /// Calls `work` with the number and the values of each chunk, on several threads if there
    /// is enough to share.
    pub fn for_each_chunk<T: Send>(
        &self,
        values: &mut [T],
        len: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        const WORTH_SHARING: usize = 1 << 14;
        if self.threads == 1 || values.len() < WORTH_SHARING {
            values
                .chunks_exact_mut(len)
                .enumerate()
                .for_each(|(n, chunk)| work(n, chunk));
        } else {
            values
                .par_chunks_exact_mut(len)
                .enumerate()
                .for_each(|(n, chunk)| work(n, chunk));
        }
    }
}
