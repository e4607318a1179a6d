//! Nanoseconds per cell for each piece of a stage: `cargo bench -p splitmhd-core`.

use std::time::{Duration, Instant};

use splitmhd_core::{Reconstruction, Scheme, Simd, benchmarks::each_kernel};

/// The fastest of many short bursts, since other work on the machine can only add time.
fn seconds_per_call(kernel: &mut dyn FnMut()) -> f64 {
    const CALLS: u32 = 20;
    let (began, mut best) = (Instant::now(), Duration::MAX);
    while began.elapsed() < Duration::from_millis(200) {
        let burst = Instant::now();
        (0..CALLS).for_each(|_| kernel());
        best = best.min(burst.elapsed());
    }
    best.as_secs_f64() / f64::from(CALLS)
}

fn main() {
    for simd in Simd::available() {
        for reconstruction in [Reconstruction::Weno3, Reconstruction::Weno5] {
            println!("{} {reconstruction:?}", simd.name());
            each_kernel(
                Scheme {
                    reconstruction,
                    ..Scheme::default()
                },
                simd,
                |name, cells, kernel| {
                    println!(
                        "  {name:<22} {:7.2} ns per cell",
                        1e9 * seconds_per_call(kernel) / cells as f64
                    );
                },
            );
        }
    }
}
