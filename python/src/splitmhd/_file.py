"""One snapshot, checkpoint or file of a stream."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml

from ._checksum import bits, checksum
from ._errors import DamagedFileError, NewerFormatError, SplitmhdError
from ._geometry import AXES, Array

FORMAT_VERSION = 2
# The most cells that are held at once while a field is verified.
PIECE_CELLS = 1 << 16

# A range of cells along each axis, in the order of the arrays: the first axis is last.
Box = tuple[slice, ...]


class File:
    """The header of a file. It is reopened for each read, so a run may have any number."""

    def __init__(self, path: Path, verify: bool) -> None:
        self.path = path
        self._verify = verify
        self._verified: set[str] = set()
        with self._opened() as file:
            if "format_version" not in file.attrs:
                raise DamagedFileError(f"{path} is not a splitmhd file: it has no format_version")
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise NewerFormatError(
                    f"{path} has format version {version}, which needs a newer release of splitmhd"
                )
            self.time, self.step = float(file.attrs["time"]), int(file.attrs["step"])
            self.names: list[str] = list(file["fields"])
            self._config: bytes = file["config"][()]
            self._read_grid(file["grid"])
            if verify:
                self._verify_header(file)

    @contextmanager
    def _opened(self) -> Iterator[h5py.File]:
        if not self.path.exists():
            raise FileNotFoundError(f"{self.path} is missing: it does not exist")
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except SplitmhdError:
            raise
        except (OSError, KeyError, RuntimeError, ValueError) as error:
            if getattr(error, "errno", None):
                raise  # The system refused, which says nothing about the contents.
            raise DamagedFileError(f"{self.path} is damaged: {error}") from error

    def _read_grid(self, grid: h5py.Group) -> None:
        self.coordinates: str = grid.attrs.get("coordinates", b"cartesian").decode()
        self.axes = AXES[self.coordinates]
        self.lower: Array = grid.attrs["lower"]
        self.upper: Array = grid.attrs["upper"]
        self.dims = len(self.lower)
        self.centres: list[Array] = [grid[axis][()] for axis in self.axes]
        self.shape = tuple(len(centres) for centres in reversed(self.centres))
        self.faces: list[Array] = []
        for axis, lower, upper in zip(self.axes, self.lower, self.upper, strict=False):
            # Files of release 0.1 have no faces, and are uniform.
            even = np.linspace(lower, upper, len(grid[axis]) + 1)
            self.faces.append(grid.get(f"{axis}_faces", even)[()])

    @cached_property
    def config(self) -> dict[str, Any]:
        """The resolved configuration of the run."""
        return dict(yaml.safe_load(self._config.decode()))

    def _check(self, place: h5py.HLObject, found: int, part: str) -> None:
        """A part whose checksum was deleted has been edited on purpose."""
        if int(place.attrs.get("checksum", found)) != found:
            raise DamagedFileError(f"{self.path} is damaged: {part} does not match its checksum")

    def _verify_header(self, file: h5py.File) -> None:
        absent = np.array([centres[0] for centres in self.centres[self.dims :]])
        numbers = [self.lower, absent - 0.5, self.upper, absent + 0.5, *self.centres, [self.time]]
        text = self._config + (file["restart"][()] if "restart" in file else b"")
        words = [self.step, *text]
        shape = [list(AXES).index(self.coordinates)]
        for axis in self.axes:
            faces = file.get(f"grid/{axis}_faces")
            if faces is not None:
                self._check(faces, checksum(bits(faces[()])), faces.name)
            attrs = {} if faces is None else faces.attrs
            shape.append([b"uniform", b"log", b"sinh"].index(attrs.get("spacing", b"uniform")))
            shape += bits([attrs.get("centre", 0), attrs.get("scale", 0)]).tolist()
        words += shape if any(shape) else []
        sealed = np.concatenate([bits(np.concatenate(numbers)), np.array(words, dtype=np.uint64)])
        self._check(file, checksum(sealed), "the header")

    def _verify_field(self, field: h5py.Dataset) -> None:
        planes, rows, columns = field.shape
        height = field.chunks[1] if field.chunks else max(1, PIECE_CELLS // columns)
        total = sum(
            checksum(bits(field[k, j : j + height]), (k * rows + j) * columns)
            for k in range(planes)
            for j in range(0, rows, height)
        )
        self._check(field, total % 2**64, field.name)

    def read(self, name: str, box: Box) -> Array:
        """Part of a stored field. The first read of each field verifies all of it."""
        with self._opened() as file:
            if name not in file["fields"]:
                raise SplitmhdError(f"{self.path} has no field {name}; it has {self.names}")
            field = file["fields"][name]
            if self._verify and name not in self._verified:
                self._verify_field(field)
                self._verified.add(name)
            return np.asarray(field[box], dtype=np.float64)
