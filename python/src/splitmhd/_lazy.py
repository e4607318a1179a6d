"""A field of a series of files, as an array that reads only what is selected."""

from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from . import _derived
from ._errors import SplitmhdError
from ._file import File
from ._geometry import Array


def require_same_grid(file: File, first: File) -> None:
    if file.grid != first.grid:
        raise SplitmhdError(f"{file.path} has another grid than {first.path}")


class LazyField(BackendArray):
    """One field, indexed by the time and then by the grid's axes, of which the first is last."""

    def __init__(self, name: str, files: list[File], first: File) -> None:
        """Every file must have the grid of `first`."""
        self.name, self.files, self.first = name, files, first
        self.shape = (len(files), *first.grid.shape[-first.grid.dims :])
        self.dtype = np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:  # noqa: ANN401
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._get)

    def _get(self, key: tuple[int | slice, ...]) -> Array:
        picks = [range(size)[index] for size, index in zip(self.shape, key, strict=True)]
        times, *cells = (range(at, at + 1) if isinstance(at, int) else at for at in picks)
        box = [slice(0, 1)] * (3 - len(cells)) + [slice(c.start, c.stop, c.step) for c in cells]
        values = np.empty([len(times), *map(len, cells)])
        for row, time in enumerate(times if values.size else []):
            file = self.files[time]
            require_same_grid(file, self.first)
            values[row] = _derived.read(file, self.name, tuple(box)).reshape(values.shape[1:])
        return values.reshape([len(pick) for pick in picks if isinstance(pick, range)])


class Selection(indexing.LazilyIndexedArray):
    """Part of a `LazyField`. Its pickle names only the files that the part lies in."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        whole, (when, *where) = self.array, self.key.tuple
        assert isinstance(whole, LazyField)
        times = np.arange(len(whole.files))[when]
        part = LazyField(whole.name, [whole.files[n] for n in np.ravel(times)], whole.first)
        return type(self), (part, type(self.key)((slice(None) if times.ndim else 0, *where)))


class CopyOnWrite(indexing.CopyOnWriteArray):
    """Unlike xarray's own, this stays editable when it is transposed."""

    __slots__ = ()

    def transpose(self, order: tuple[int, ...]) -> Any:  # noqa: ANN401
        turned = self.array.transpose(order)
        return turned if isinstance(turned, np.ndarray) else editable(turned)


def editable(lazy: Any) -> indexing.MemoryCachedArray:  # noqa: ANN401
    """As in xarray's own readers, values are kept once they are read, so that edits last."""
    return indexing.MemoryCachedArray(CopyOnWrite(lazy))  # type: ignore[no-untyped-call, unused-ignore]


def lazy_array(name: str, files: list[File]) -> indexing.MemoryCachedArray:
    return editable(Selection(LazyField(name, files, files[0])))
