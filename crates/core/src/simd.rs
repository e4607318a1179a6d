//! The instruction sets, and the choice between them at run time.

use thiserror::Error;

#[cfg(target_arch = "x86_64")]
pub(crate) mod lanes;

/// An instruction set that this machine can run.
#[derive(Clone, Copy, Debug)]
pub struct Simd(pub(crate) InstructionSet);

#[derive(Clone, Copy, Debug)]
pub(crate) enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    /// Pairs of AVX2 vectors, to test the AVX-512 width on machines that lack it.
    #[cfg(all(test, target_arch = "x86_64"))]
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
            #[cfg(all(test, target_arch = "x86_64"))]
            pulp::x86::V3::try_new().map(InstructionSet::Avx2Pairs),
            Some(InstructionSet::Portable),
        ];
        sets.into_iter().flatten().map(Self).collect()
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
            #[cfg(all(test, target_arch = "x86_64"))]
            InstructionSet::Avx2Pairs(_) => "avx2-pairs",
        }
    }
}

/// `vectorised!(simd, |R| kernel::<R>(..))` runs the kernel with `R` as the vector type of `simd`.
///
/// The kernel and all that it calls must be `#[inline(always)]`, or they are compiled without the
/// instruction set and run many times slower.
macro_rules! vectorised {
    ($simd:expr, |$real:ident| $call:expr) => {
        match $simd.0 {
            $crate::simd::InstructionSet::Portable => {
                type $real = splitmhd_real::Portable;
                $call
            }
            #[cfg(target_arch = "x86_64")]
            $crate::simd::InstructionSet::Avx2(token) => vectorised!(@ token, V3, $real, $call),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::InstructionSet::Avx512(token) => vectorised!(@ token, V4, $real, $call),
            #[cfg(all(test, target_arch = "x86_64"))]
            $crate::simd::InstructionSet::Avx2Pairs(token) => {
                vectorised!(@ token, V3_512b, $real, $call)
            }
        }
    };
    (@ $token:ident, $set:ident, $real:ident, $call:expr) => {
        $token.vectorize($crate::simd::lanes::called_once(
            #[inline(always)]
            || {
                type $real = $crate::simd::lanes::Lanes<pulp::x86::$set>;
                $call
            },
        ))
    };
}
pub(crate) use vectorised;
