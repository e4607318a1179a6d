"""Where the cells of a file lie, and how they relate to those of the run that wrote it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import h5py
import numpy as np

from ._geometry import AXES, Array

SPACINGS = (b"uniform", b"log", b"sinh")


@dataclass(frozen=True)
class Spacing:
    """How cells are spread along an axis: equally in ξ, where x = ξ, exp ξ or a sinh of ξ."""

    number: int
    centre: float
    scale: float

    def length(self, lower: float, upper: float) -> float:
        """The distance in ξ between two positions."""
        ends = np.array([lower, upper], dtype=np.float64)
        if SPACINGS[self.number] == b"log":
            ends = np.log(ends)
        elif SPACINGS[self.number] == b"sinh":
            ends = np.arcsinh((ends - self.centre) / self.scale)
        return float(ends[1] - ends[0])


@dataclass(frozen=True)
class Grid:
    """The group /grid. Two are equal if they have the same cells."""

    coordinates: str
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    centre_bytes: tuple[bytes, ...]
    spacings: tuple[Spacing, ...] = field(compare=False)
    faces: list[Array] = field(compare=False)

    @classmethod
    def read(cls, group: h5py.Group) -> "Grid":
        coordinates = group.attrs.get("coordinates", b"cartesian").decode()
        lower, upper = (tuple(group.attrs[corner].tolist()) for corner in ("lower", "upper"))
        centres, spacings, faces = [], [], []
        for number, axis in enumerate(AXES[coordinates]):
            centres.append(np.asarray(group[axis], dtype=np.float64))
            stored = group.get(f"{axis}_faces")
            attrs = {} if stored is None else stored.attrs
            kind = SPACINGS.index(attrs.get("spacing", b"uniform"))
            spacings.append(Spacing(kind, attrs.get("centre", 0.0), attrs.get("scale", 0.0)))
            if number < len(lower):
                # The earliest files have no faces, and are uniform.
                even = np.linspace(lower[number], upper[number], len(centres[-1]) + 1)
                faces.append(even if stored is None else stored[()])
        centre_bytes = tuple(values.tobytes() for values in centres)
        return cls(coordinates, lower, upper, centre_bytes, tuple(spacings), faces)

    @property
    def dims(self) -> int:
        return len(self.lower)

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of all three axes, of which the first `dims` are present."""
        return AXES[self.coordinates]

    @cached_property
    def centres(self) -> list[Array]:
        return [np.frombuffer(values) for values in self.centre_bytes]

    @property
    def shape(self) -> tuple[int, ...]:
        """That of a field's array: the first axis is last."""
        return tuple(len(centres) for centres in reversed(self.centres))

    def averaged_axes(self, run: dict[str, Any]) -> list[str]:
        """The axes along which one cell spans several of those of the `grid` settings `run`."""

        def cells_merged(axis: int) -> float:
            length = self.spacings[axis].length
            own = length(self.lower[axis], self.upper[axis]) / len(self.centres[axis])
            return float(own * run["cells"][axis] / length(run["lower"][axis], run["upper"][axis]))

        dims = min(self.dims, len(run["cells"]))
        return [self.axes[axis] for axis in range(dims) if cells_merged(axis) > 1.5]

    def flattened_axes(self, run: dict[str, Any]) -> list[str]:
        """The axes along which there is one cell, but the run has more."""
        cells = zip(self.axes, self.centres, run["cells"], strict=False)
        return [axis for axis, centres, in_run in cells if len(centres) == 1 < in_run]
