//! The keys of a formula problem, of sources and of regions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The expressions of a formula problem, as the user wrote them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    /// Named expressions. They may use the position and each other, in any order.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub constants: BTreeMap<String, String>,
    /// Rest-mass density.
    pub rho: String,
    /// Gas pressure.
    pub p: String,
    /// Three-velocity. With neither this nor `u`, the plasma is at rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v: Option<[String; 3]>,
    /// Four-velocity γv.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u: Option<[String; 3]>,
    /// Magnetic field. With neither this nor `a`, there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<[String; 3]>,
    /// Vector potential, whose curl is the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a: Option<[String; 3]>,
}

impl Formula {
    /// The key that gives each of ρ, p and the components of u and B.
    pub fn keys(&self) -> [&'static str; 8] {
        let (u, b) = (
            if self.u.is_some() { "u" } else { "v" },
            if self.a.is_some() { "a" } else { "b" },
        );
        ["rho", "p", u, u, u, b, b, b]
    }
}

/// The keys of `sources`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SourceFormulas {
    /// Energy per unit volume and time, in the plasma's frame.
    pub heating: Option<String>,
    /// Force per unit volume, in the grid's frame.
    pub force: Option<[String; 3]>,
}

/// The keys of one entry of `regions`. What has no target is left alone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegionFormulas {
    /// The region is where this is not zero.
    #[serde(rename = "where")]
    pub condition: String,
    /// The rate of relaxation. Without one, the state is held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<String>,
    /// The target of the density.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rho: Option<String>,
    /// The target of the pressure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<String>,
    /// The target of the three-velocity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v: Option<[String; 3]>,
    /// The target of the four-velocity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u: Option<[String; 3]>,
    /// The target of the field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<[String; 3]>,
    /// The targets of tracers.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tracers: BTreeMap<String, String>,
}
