//! One particle.

use bytemuck::{Pod, Zeroable};

/// A marker uses only its id and its position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Particle {
    /// Its number within its species, from 0.
    pub id: u64,
    /// Along an axis that the grid lacks, this is the distance that it has travelled.
    pub position: [f64; 3],
    /// The four-velocity.
    pub u: [f64; 3],
    /// What its Lorentz factor has gained from E along B,
    pub gain_parallel: f64,
    /// and from E across B.
    pub gain_perpendicular: f64,
}

impl Particle {
    /// The names of [`Particle::to_array`], in files.
    pub const NAMES: [&str; 9] = [
        "id",
        "x",
        "y",
        "z",
        "ux",
        "uy",
        "uz",
        "gain_parallel",
        "gain_perpendicular",
    ];

    /// All its numbers.
    pub fn to_array(self) -> [f64; 9] {
        let ([x, y, z], [ux, uy, uz]) = (self.position, self.u);
        [
            self.id as f64,
            x,
            y,
            z,
            ux,
            uy,
            uz,
            self.gain_parallel,
            self.gain_perpendicular,
        ]
    }

    /// The inverse of [`Particle::to_array`].
    pub fn from_array(
        [id, x, y, z, ux, uy, uz, gain_parallel, gain_perpendicular]: [f64; 9],
    ) -> Self {
        Self {
            id: id as u64,
            position: [x, y, z],
            u: [ux, uy, uz],
            gain_parallel,
            gain_perpendicular,
        }
    }

    /// The Lorentz factor.
    #[inline]
    pub fn lorentz(&self) -> f64 {
        let [x, y, z] = self.u;
        (1.0 + x * x + y * y + z * z).sqrt()
    }
}
