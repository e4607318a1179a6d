//! The mappings from a coordinate ξ, in which cells are equal, to the true one.

/// How cells are spread along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Spacing {
    /// x = ξ.
    #[default]
    Uniform,
    /// x = exp ξ.
    Log,
    /// x = centre + scale sinh ξ.
    Sinh {
        /// Where the cells are smallest.
        centre: f64,
        /// Beyond this distance from the centre, they grow by a constant ratio.
        scale: f64,
    },
}

impl Spacing {
    /// The sinh mapping whose `cells` between `ends` have the size `finest` at `centre`. That size
    /// must not exceed the mean.
    pub fn sinh(ends: [f64; 2], cells: usize, centre: f64, finest: f64) -> Self {
        let length = ends[1] - ends[0];
        if finest * cells as f64 >= length * (1.0 - 1e-9) {
            return Self::Uniform;
        }
        // The finest cell grows with the scale. Positive floats are ordered like their bits.
        let (mut low, mut high) = ((1e-200 * length).to_bits(), (1e6 * length).to_bits());
        while high - low > 1 {
            let scale = f64::from_bits(low.midpoint(high));
            let [first, last] = ends.map(|x| Self::Sinh { centre, scale }.uniform_of(x));
            if scale * (last - first) < finest * cells as f64 {
                low = scale.to_bits();
            } else {
                high = scale.to_bits();
            }
        }
        Self::Sinh {
            centre,
            scale: f64::from_bits(high),
        }
    }

    /// The name in configurations and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Log => "log",
            Self::Sinh { .. } => "sinh",
        }
    }

    /// x(ξ).
    pub(crate) fn position(self, xi: f64) -> f64 {
        match self {
            Self::Uniform => xi,
            Self::Log => xi.exp(),
            Self::Sinh { centre, scale } => centre + scale * xi.sinh(),
        }
    }

    /// dx/dξ.
    pub(crate) fn slope(self, xi: f64) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::Log => xi.exp(),
            Self::Sinh { scale, .. } => scale * xi.cosh(),
        }
    }

    /// ξ(x).
    pub(crate) fn uniform_of(self, x: f64) -> f64 {
        match self {
            Self::Uniform => x,
            Self::Log => x.ln(),
            Self::Sinh { centre, scale } => ((x - centre) / scale).asinh(),
        }
    }
}
