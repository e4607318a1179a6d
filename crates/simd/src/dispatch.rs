//! Running a kernel on the chosen instruction set.

/// `vectorised!(simd, |R| kernel::<R>(..))` runs the kernel with `R` as the vector type of `simd`.
///
/// The kernel and all that it calls must be `#[inline(always)]`, or they are compiled without the
/// instruction set and run many times slower.
#[macro_export]
macro_rules! vectorised {
    ($simd:expr, |$real:ident| $call:expr) => {
        match $simd.0 {
            $crate::InstructionSet::Portable => {
                type $real = $crate::Portable;
                $call
            }
            #[cfg(target_arch = "x86_64")]
            $crate::InstructionSet::Avx512(token) => $crate::vectorised!(@ token, V4, $real, $call),
            // Only the caller's unit tests pay for compiling the pairs.
            #[cfg(all(test, target_arch = "x86_64"))]
            $crate::InstructionSet::Avx2Pairs(token) => $crate::vectorised!(@ token, V3_512b, $real, $call),
            #[cfg(all(not(test), target_arch = "x86_64"))]
            $crate::InstructionSet::Avx2Pairs(_) => unreachable!("pairs are only for unit tests"),
            #[cfg(target_arch = "x86_64")]
            $crate::InstructionSet::Avx2(token) => $crate::vectorised!(@ token, V3, $real, $call),
        }
    };
    (@ $token:ident, $set:ident, $real:ident, $call:expr) => {
        $token.vectorize($crate::x86::called_once(
            #[inline(always)]
            || {
                type $real = $crate::x86::Lanes<$crate::x86::$set>;
                $call
            },
        ))
    };
}
