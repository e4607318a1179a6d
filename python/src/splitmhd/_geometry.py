"""The names that each coordinate system gives to axes and components."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

AXES = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("r", "z", "phi"),
    "spherical": ("r", "theta", "phi"),
}
COMPONENTS = AXES | {"cylindrical": ("r", "phi", "z")}


def vector(stem: str, coordinates: str) -> list[str]:
    """The names of a vector's three fields."""
    return [stem + component for component in COMPONENTS[coordinates]]


def coordinates_of(names: set[str]) -> str:
    """The coordinate system that some fields are named after."""
    if "btheta" in names:
        return "spherical"
    return "cylindrical" if "br" in names else "cartesian"
