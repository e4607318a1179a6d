//! The instruction sets, and the choice between them at run time.

use thiserror::Error;

/// An instruction set that this machine can run.
#[derive(Clone, Copy, Debug)]
pub struct Simd(#[doc(hidden)] pub InstructionSet);

/// What [`vectorised!`](crate::vectorised) chooses by. Each x86 set holds the proof that it is present.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the names of instruction sets")]
pub enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    /// Pairs of AVX2 vectors, to test the AVX-512 width on machines that lack it.
    #[cfg(target_arch = "x86_64")]
    Avx2Pairs(pulp::x86::V3),
}

/// The named instruction set cannot be used.
#[derive(Debug, Error)]
#[error("the instruction set `{name}` is unknown or missing here; this machine has: {available}")]
pub struct SimdError {
    name: String,
    available: String,
}

impl Simd {
    /// Every instruction set of this machine, fastest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(InstructionSet::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(InstructionSet::Avx2),
            Some(InstructionSet::Portable),
        ];
        sets.into_iter().flatten().map(Self).collect()
    }

    /// For unit tests: those, and pairs of AVX2 vectors if there are any.
    pub fn available_to_tests() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let pairs = pulp::x86::V3::try_new().map(|token| Self(InstructionSet::Avx2Pairs(token)));
        #[cfg(not(target_arch = "x86_64"))]
        let pairs = None;
        Self::available().into_iter().chain(pairs).collect()
    }

    /// The fastest instruction set of this machine.
    pub fn detect() -> Self {
        Self::available()[0]
    }

    /// The instruction set with this [name](Simd::name), if the machine has it.
    pub fn from_name(name: &str) -> Result<Self, SimdError> {
        let available = Self::available();
        let found = available.iter().find(|simd| simd.name() == name);
        found.copied().ok_or_else(|| SimdError {
            name: name.to_owned(),
            available: available
                .iter()
                .map(|simd| simd.name())
                .collect::<Vec<_>>()
                .join(", "),
        })
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2Pairs(_) => "avx2-pairs",
        }
    }
}
