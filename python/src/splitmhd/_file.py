"""One snapshot, checkpoint or file of a stream."""

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray

from . import _hdf5
from ._checksum import bits, checksum
from ._errors import DamagedFileError, NewerFormatError, SplitmhdError, missing
from ._geometry import AXES, Array
from ._grid import Grid

FORMAT_VERSION = 3
# The most cells that are held at once while a field is verified.
PIECE_CELLS = 1 << 16

# A range of cells along each axis, in the order of the arrays: the first axis is last.
Box = tuple[slice, ...]
NATIVE_TYPES: dict[type, h5py.h5t.TypeID] = {
    np.float64: h5py.h5t.NATIVE_DOUBLE,
    np.int64: h5py.h5t.NATIVE_INT64,
    np.uint64: h5py.h5t.NATIVE_UINT64,
}
Shared = TypeVar("Shared", bound=Hashable)


@lru_cache(maxsize=32)
def _first_seen(value: Hashable) -> Hashable:
    return value


def _shared(value: Shared) -> Shared:
    """An equal value that is in memory already, if any is. The files of a run have most alike."""
    return cast(Shared, _first_seen(value))


@lru_cache(maxsize=32)
def _decoded(names: tuple[bytes, ...]) -> tuple[str, ...]:
    return tuple(name.decode() for name in names)


@lru_cache(maxsize=32)
def _parsed(config: bytes) -> dict[str, Any]:
    return dict(yaml.safe_load(config.decode()))


def _number(handle: h5py.h5f.FileID, name: bytes, kind: type) -> Any:  # noqa: ANN401
    """An attribute of the root."""
    value: np.ndarray[Any, Any] = np.empty((), kind)
    h5py.h5a.open(handle, name).read(value, NATIVE_TYPES[kind])
    return value.item()


def _seal(handle: h5py.h5f.FileID) -> int | None:
    """The header's stored checksum, which a user who edits the header deletes."""
    try:
        return int(_number(handle, b"checksum", np.uint64))
    except KeyError:
        return None


class File:
    """A file as it was when this was made. It is reopened for each read, so a run may have any
    number. Only its time, its step and its fields' names are read at once.
    """

    def __init__(self, path: Path, verify: bool) -> None:
        self.path = path
        self._verify = verify
        self._verified: frozenset[str] = frozenset()
        self._stamp = self._size_and_date()
        try:
            self._read_summary(_hdf5.quick_handle(path))
            return
        except _hdf5.FAILURES:
            pass  # The slow way either succeeds or finds the cause.
        with _hdf5.opened(path) as file:
            self._check_format(file)
            self._read_summary(file.id)

    def _read_summary(self, handle: h5py.h5f.FileID) -> None:
        self.time: float = _number(handle, b"time", np.float64)
        self.step: int = _number(handle, b"step", np.int64)
        self._seal = _seal(handle)
        names: list[bytes] = []
        handle.links.iterate(names.append, obj_name=b"fields")
        self.names = _decoded(tuple(names))

    def _check_format(self, file: h5py.File) -> None:
        if "format_version" not in file.attrs:
            raise DamagedFileError(f"{self.path} is not a splitmhd file: it has no format_version")
        version = int(file.attrs["format_version"])
        if version > FORMAT_VERSION:
            raise NewerFormatError(
                f"{self.path} has format version {version}, which needs a newer release of splitmhd"
            )

    def _size_and_date(self) -> tuple[int, int]:
        try:
            status = os.stat(self.path)
        except FileNotFoundError:
            raise missing(self.path) from None
        return status.st_size, status.st_mtime_ns

    def _refuse_if(self, has_changed: bool) -> None:
        if has_changed:
            raise SplitmhdError(
                f"{self.path} has changed since it was opened, as it does when a run is repeated "
                "with --overwrite; open the run or the file again"
            )

    @contextmanager
    def _opened(self) -> Iterator[h5py.File]:
        self._refuse_if(self._size_and_date() != self._stamp)
        with _hdf5.opened(self.path) as file:
            # Some file systems keep dates only to the second.
            self._refuse_if(_seal(file.id) != self._seal)
            yield file
        self._refuse_if(self._size_and_date() != self._stamp)

    def is_unchanged(self) -> bool:
        try:
            with self._opened():
                return True
        except (FileNotFoundError, SplitmhdError):
            return False

    @cached_property
    def _header(self) -> tuple[Grid, bytes]:
        with self._opened() as file:
            self._check_format(file)
            grid, config = Grid.read(file["grid"]), bytes(file["config"][()])
            if self._verify:
                self._verify_header(file, grid, config)
            return _shared(grid), _shared(config)

    @property
    def grid(self) -> Grid:
        return self._header[0]

    @property
    def config(self) -> dict[str, Any]:
        """The resolved configuration of the run. Other files share it, so it must not be edited."""
        try:
            return _parsed(self._header[1])
        except (yaml.YAMLError, TypeError, ValueError) as error:
            raise DamagedFileError(f"{self.path} is damaged: /config: {error}") from error

    def _check(self, place: h5py.HLObject, found: int, part: str) -> None:
        """A part whose checksum was deleted has been edited on purpose."""
        if int(place.attrs.get("checksum", found)) != found:
            raise DamagedFileError(f"{self.path} is damaged: {part} does not match its checksum")

    def _verify_header(self, file: h5py.File, grid: Grid, config: bytes) -> None:
        for axis, faces in zip(grid.axes, grid.faces, strict=False):
            if (stored := file.get(f"grid/{axis}_faces")) is not None:
                self._check(stored, checksum(bits(faces)), stored.name)
        absent = np.array([centres[0] for centres in grid.centres[grid.dims :]])
        corners = [*grid.lower, *(absent - 0.5), *grid.upper, *(absent + 0.5)]
        text = config + (file["restart"][()] if "restart" in file else b"")
        shape = [list(AXES).index(grid.coordinates)]
        for spacing in grid.spacings:
            shape += [spacing.number, *bits([spacing.centre, spacing.scale]).tolist()]
        numbers = bits(np.concatenate([corners, *grid.centres, [self.time]]))
        words = np.array([self.step, *text, *(shape if any(shape) else [])], dtype=np.uint64)
        self._check(file, checksum(np.concatenate([numbers, words])), "the header")

    def _verify_field(self, field: h5py.Dataset) -> None:
        planes, rows, columns = field.shape
        height = field.chunks[1] if field.chunks else max(1, PIECE_CELLS // columns)
        total = sum(
            checksum(bits(field[k, j : j + height]), (k * rows + j) * columns)
            for k in range(planes)
            for j in range(0, rows, height)
        )
        self._check(field, total % 2**64, field.name)

    def columns(self) -> list[str]:
        """What a species' file holds for each particle."""
        with self._opened() as file:
            return list(file["particles"])

    def _verify_column(self, column: h5py.Dataset) -> None:
        if self._verify and column.name not in self._verified:
            starts = range(0, len(column), PIECE_CELLS)
            total = sum(checksum(bits(column[n : n + PIECE_CELLS]), n) for n in starts)
            self._check(column, total % 2**64, column.name)
            self._verified = _shared(self._verified | {column.name})

    def read_particles(self, name: str, ids: NDArray[np.int64]) -> Array:
        """A column at these ids. It is NaN for those that have left, or if the file lacks it."""
        values = np.full(len(ids), np.nan)
        _ = self._header  # This checks the format and the header's checksum.
        with self._opened() as file:
            table = file["particles"]
            if name not in table or not len(ids):
                return values
            for column in ("id", name):
                self._verify_column(table[column])
            # A particle's row is its id, less the number of those before it that have left.
            rows = slice(max(0, ids.min() - int(table.attrs["left"])), ids.max() + 1)
            present = table["id"][rows]
            places = np.searchsorted(present, ids)
            found = places < len(present)
            found[found] = present[places[found]] == ids[found]
            values[found] = table[name][rows][places[found]]
        return values

    def read(self, name: str, box: Box) -> Array:
        """Part of a stored field. The first read of each field verifies all of it."""
        if name not in self.names:
            raise SplitmhdError(f"{self.path} has no field {name}; it has {list(self.names)}")
        shape = self.grid.shape
        with self._opened() as file:
            field = file["fields"][name]
            # A field that a user has replaced may lack the leading axes of length one.
            lacking = 3 - field.ndim
            if (1,) * lacking + field.shape != shape:
                raise DamagedFileError(
                    f"{self.path} is damaged: {field.name} has the shape {field.shape}, but its "
                    f"grid has {shape}"
                )
            if self._verify and name not in self._verified and "checksum" in field.attrs:
                self._verify_field(field)
                self._verified = _shared(self._verified | {name})
            values = np.asarray(field[box[lacking:]], dtype=np.float64)
            return values.reshape((1,) * lacking + values.shape)
