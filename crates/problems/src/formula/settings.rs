//! The keys of a formula problem.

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
