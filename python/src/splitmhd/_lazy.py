"""A series of files as a dataset that reads only what is selected."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ._derived import Reader, readers
from ._errors import SplitmhdError
from ._file import File
from ._geometry import Array


class LazyField(BackendArray):
    """One field, indexed by the time and then by the grid's axes, of which the first is last."""

    def __init__(self, files: list[File], read: Reader) -> None:
        self.files, self.read = files, read
        self.shape = (len(files), *files[0].shape[-files[0].dims :])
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
            values[row] = self.read(self.files[time], tuple(box)).reshape(values.shape[1:])
        return values.reshape([len(pick) for pick in picks if isinstance(pick, range)])


def dataset(files: list[File]) -> xr.Dataset:
    """The fields that any of the files offers. Reading one that a file lacks raises an error."""
    first = files[0]
    for file in files:
        if file.axes != first.axes or not all(map(np.array_equal, file.centres, first.centres)):
            raise SplitmhdError(f"{file.path} has another grid than {first.path}")
    axes = first.axes[: first.dims]
    kinds = {tuple(file.names): file for file in files}
    fields = {name: read for file in kinds.values() for name, read in readers(file).items()}
    variables = {
        name: xr.Variable(
            ("time", *axes[::-1]), indexing.LazilyIndexedArray(LazyField(files, read))
        )
        for name, read in fields.items()
    }
    coords: dict[str, Any] = {
        "time": [file.time for file in files],
        "step": ("time", [file.step for file in files]),
    }
    for axis, centres, faces in zip(axes, first.centres, first.faces, strict=False):
        coords |= {axis: centres, f"d{axis}": (axis, np.diff(faces)), f"{axis}_faces": faces}
    return xr.Dataset(variables, coords, {"geometry": first.coordinates})
