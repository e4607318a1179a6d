"""The names that each coordinate system gives to axes and components."""

import numpy as np
import xarray as xr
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


def possible_coordinates(dataset: xr.Dataset) -> list[str]:
    """The coordinate systems that fit a dataset. A profile in r alone may fit both curved ones."""
    if "geometry" in dataset.attrs:
        stated = dataset.attrs["geometry"]
        if stated not in AXES:
            raise ValueError(f"attrs['geometry'] is {stated!r}, but must be one of {list(AXES)}")
        return [stated]
    if "theta" in dataset.dims:
        return ["spherical"]
    if "r" not in dataset.dims:
        return ["cartesian"]
    if "z" in dataset.dims:
        return ["cylindrical"]
    curved = {"cylindrical": "z", "spherical": "theta"}
    named = [kind for kind, part in curved.items() if any(s + part in dataset for s in "uvb")]
    return named[:1] or list(curved)
