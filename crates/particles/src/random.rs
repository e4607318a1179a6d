//! The random numbers of a new particle. They depend on its id and the seed alone.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand::{Rng, SeedableRng, rngs::SmallRng};
use splitmhd_core::Vec3;

/// One particle's source of random numbers.
pub struct Dice(SmallRng);

impl Dice {
    /// For the particle with this `id`.
    pub fn new(seed: u64, id: u64) -> Self {
        let of_seed: u64 = SmallRng::seed_from_u64(seed).random();
        Self(SmallRng::seed_from_u64(of_seed ^ id))
    }

    /// From 0 to just below 1.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// A four-velocity from the Maxwell-Jüttner distribution of this `temperature`, kT/mc², whose
    /// mean motion is the four-velocity `drift`.
    pub fn four_velocity(&mut self, temperature: f64, drift: Vec3) -> Vec3 {
        if temperature == 0.0 {
            return drift;
        }
        let kinetic = self.kinetic_energy(temperature);
        let (cosine, angle) = (2.0 * self.uniform() - 1.0, TAU * self.uniform());
        let sine = (1.0 - cosine * cosine).sqrt();
        let mut u = Vec3::new(sine * angle.cos(), sine * angle.sin(), cosine)
            * (kinetic * (kinetic + 2.0)).sqrt();
        let (lorentz, boost) = (1.0 + kinetic, (1.0 + drift.norm_squared()).sqrt());
        // The grid sees more of those that move with the drift (Zenitani 2015).
        if -u.dot(drift) > self.uniform() * lorentz * boost {
            u = -u;
        }
        u + drift * (lorentz + u.dot(drift) / (boost + 1.0))
    }

    /// γ − 1, by rejection from a sum of four gamma distributions (Canfield, Howard & Liang 1987).
    fn kinetic_energy(&mut self, temperature: f64) -> f64 {
        let (root, half) = (temperature.sqrt(), (0.5 * PI).sqrt());
        // Of the shapes 3/2, 2, 5/2 and 3.
        let weights = [
            half,
            root,
            1.5 * half * temperature,
            2.0 * root * temperature,
        ];
        loop {
            let mut rest = self.uniform() * weights.iter().sum::<f64>();
            let is_later = |weight: &&f64| {
                rest -= **weight;
                rest >= 0.0
            };
            let halves = 3 + weights[..3].iter().take_while(is_later).count();
            let mut sum: f64 = (0..halves / 2).map(|_| self.exponential()).sum();
            if halves % 2 == 1 {
                sum += self.exponential() * (PI * self.uniform()).cos().powi(2);
            }
            let energy = temperature * sum;
            if self.uniform() * (SQRT_2 + energy.sqrt()) < (energy + 2.0).sqrt() {
                return energy;
            }
        }
    }

    fn exponential(&mut self) -> f64 {
        -(1.0 - self.uniform()).ln()
    }
}
