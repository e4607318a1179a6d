"""The fields that follow from those in a file. docs/output.md has the definitions."""

from collections.abc import Callable
from functools import partial

import numpy as np

from . import _gradient
from ._file import Box, File
from ._geometry import Array, vector

Reader = Callable[[File, Box], Array]


def _vector(file: File, box: Box, stem: str) -> Array:
    return np.stack([file.read(name, box) for name in vector(stem, file.coordinates)])


def _dot(first: Array, second: Array) -> Array:
    return np.asarray((first * second).sum(axis=0))


def _lorentz(file: File, box: Box) -> Array:
    u = _vector(file, box, "u")
    return np.sqrt(1 + _dot(u, u))


def _velocity(file: File, box: Box, part: int) -> Array:
    return file.read(vector("u", file.coordinates)[part], box) / _lorentz(file, box)


def _electric(file: File, box: Box, part: int) -> Array:
    b, u = _vector(file, box, "b"), _vector(file, box, "u")
    first, second = (part + 1) % 3, (part + 2) % 3
    return np.asarray((b[first] * u[second] - b[second] * u[first]) / np.sqrt(1 + _dot(u, u)))


def _gamma(file: File) -> float | None:
    """The ratio of specific heats, or None for the Taub-Mathews gas."""
    physics = file.config["physics"]
    return None if physics.get("eos") == "taub" else float(physics["gamma"])


def _enthalpy(file: File, rho: Array, p: Array) -> Array:
    gamma = _gamma(file)
    return 2.5 * p + np.hypot(1.5 * p, rho) if gamma is None else rho + gamma / (gamma - 1) * p


def _sigma(file: File, box: Box) -> Array:
    b, u = _vector(file, box, "b"), _vector(file, box, "u")
    # Unlike B² - E², this loses no digits in a fast flow.
    comoving = (_dot(b, b) + _dot(u, b) ** 2) / (1 + _dot(u, u))
    return comoving / _enthalpy(file, file.read("rho", box), file.read("p", box))


def _entropy(file: File, box: Box) -> Array:
    rho, p, gamma = file.read("rho", box), file.read("p", box), _gamma(file)
    if gamma is None:
        return np.log(p / rho * (_enthalpy(file, rho, p) - p) / rho) - 2 / 3 * np.log(rho)
    return np.log(p) - gamma * np.log(rho)


def _stored_or(name: str, derive: Reader | None, file: File, box: Box) -> Array:
    return file.read(name, box) if name in file.names or derive is None else derive(file, box)


def readers(file: File) -> dict[str, Reader]:
    """A reader for each field that a file stores or has the ingredients of."""
    u, b, v, e, j = (vector(stem, file.coordinates) for stem in "ubvej")
    recipes: dict[str, tuple[list[str], Reader]] = {
        "lorentz": (u, _lorentz),
        "sigma": (["rho", "p", *u, *b], _sigma),
        "entropy": (["rho", "p"], _entropy),
    }
    for part in range(3):
        recipes[v[part]] = (u, partial(_velocity, part=part))
        recipes[e[part]] = (u + b, partial(_electric, part=part))
    if _gradient.has_neighbours(file):
        recipes |= {j[part]: (b, partial(_gradient.curl, part=part)) for part in range(3)}
        recipes["div_b"] = (b, _gradient.divergence)
    offered = {name: read for name, (needs, read) in recipes.items() if {*needs} <= {*file.names}}
    return {name: partial(_stored_or, name, offered.get(name)) for name in [*file.names, *offered]}
