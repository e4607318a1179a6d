"""The fields that follow from those in a file. docs/output.md has the definitions."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from . import _gradient
from ._errors import SplitmhdError
from ._file import Box, File
from ._gas import gas_of
from ._geometry import Array, vector


def _vector(file: File, box: Box, stem: str) -> Array:
    return np.stack([file.read(name, box) for name in vector(stem, file.grid.coordinates)])


def _dot(first: Array, second: Array) -> Array:
    return np.asarray((first * second).sum(axis=0))


def _lorentz(file: File, box: Box) -> Array:
    u = _vector(file, box, "u")
    return np.sqrt(1 + _dot(u, u))


def _velocity(file: File, box: Box, part: int) -> Array:
    return file.read(vector("u", file.grid.coordinates)[part], box) / _lorentz(file, box)


def _electric(file: File, box: Box, part: int) -> Array:
    b, u = _vector(file, box, "b"), _vector(file, box, "u")
    first, second = (part + 1) % 3, (part + 2) % 3
    return np.asarray((b[first] * u[second] - b[second] * u[first]) / np.sqrt(1 + _dot(u, u)))


def _sigma(file: File, box: Box) -> Array:
    b, u = _vector(file, box, "b"), _vector(file, box, "u")
    # Unlike B² - E², this loses no digits in a fast flow.
    comoving = (_dot(b, b) + _dot(u, b) ** 2) / (1 + _dot(u, u))
    return comoving / gas_of(file).enthalpy(file.read("rho", box), file.read("p", box))


def _entropy(file: File, box: Box) -> Array:
    return gas_of(file).entropy(file.read("rho", box), file.read("p", box))


class Recipe(NamedTuple):
    ingredients: list[str]
    derive: Callable[[File, Box], Array]
    needs_neighbours: bool = False


@cache
def recipes(coordinates: str) -> dict[str, Recipe]:
    """Every field that this package can derive."""
    u, b, v, e, j = (vector(stem, coordinates) for stem in "ubvej")
    found = {
        "lorentz": Recipe(u, _lorentz),
        "sigma": Recipe(["rho", "p", *u, *b], _sigma),
        "entropy": Recipe(["rho", "p"], _entropy),
    }
    for part in range(3):
        found[v[part]] = Recipe(u, partial(_velocity, part=part))
        found[e[part]] = Recipe(u + b, partial(_electric, part=part))
    for part in range(3):
        found[j[part]] = Recipe(b, partial(_gradient.curl, part=part), needs_neighbours=True)
    return found | {"div_b": Recipe(b, _gradient.divergence, needs_neighbours=True)}


def why_withheld(file: File, name: str) -> str | None:
    """Why the solver's value of a field with a recipe does not follow from a file."""
    grid, run = file.grid, file.config["grid"]
    advice = "List it in the stream's `fields`, and the solver will compute it on the full grid."
    if axes := grid.averaged_axes(run):
        return (
            f"this stream holds averages along {' and '.join(axes)}, and a quantity computed from "
            f"averages is not the average of that quantity. {advice}"
        )
    if recipes(grid.coordinates)[name].needs_neighbours and (axes := grid.flattened_axes(run)):
        return (
            f"this stream is one cell thick along {' and '.join(axes)}, and a derivative needs "
            f"the neighbouring cells. {advice}"
        )
    return None


def read(file: File, name: str, box: Box) -> Array:
    """Part of a field: the stored values if the file has them, and else derived ones."""
    recipe = recipes(file.grid.coordinates).get(name)
    if name in file.names or recipe is None:
        return file.read(name, box)
    if reason := why_withheld(file, name):
        raise SplitmhdError(f"{file.path} does not store {name}, and it is withheld: {reason}")
    return recipe.derive(file, box)
