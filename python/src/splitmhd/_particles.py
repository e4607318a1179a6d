"""The files of a species, as a dataset that reads only what is selected."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ._file import File
from ._geometry import Array
from ._lazy import editable


class LazyColumn(BackendArray):
    """One number of each particle, indexed by the time and the id."""

    def __init__(self, name: str, files: list[File], count: int) -> None:
        self.name, self.files = name, files
        self.shape, self.dtype = (len(files), count), np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:  # noqa: ANN401
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._get)

    def _read(self, file: File, ids: Any) -> Array:  # noqa: ANN401
        if self.name == "lorentz":
            squares = [file.read_particles(f"u{axis}", ids) ** 2 for axis in "xyz"]
            return np.asarray(np.sqrt(1 + np.sum(squares, axis=0)))
        return file.read_particles(self.name, ids)

    def _get(self, key: tuple[Any, ...]) -> Array:
        times, ids = (
            np.arange(*pick.indices(size)) if isinstance(pick, slice) else np.asarray(pick)
            for size, pick in zip(self.shape, key, strict=True)
        )
        values = np.empty((times.size, ids.size))
        for row, time in enumerate(times.ravel()):
            values[row] = self._read(self.files[time], ids.ravel())
        return values.reshape(times.shape + ids.shape)


def particles(files: list[File], count: int) -> xr.Dataset:
    """The columns of the first and the last file, and the Lorentz factor."""
    names = dict.fromkeys([*files[0].columns(), *files[-1].columns(), "lorentz"])
    variables = {
        # A user's field may be called like one of the coordinates.
        f"{name}_field" if name in ("time", "step") else name: xr.Variable(
            ("time", "id"), editable(indexing.LazilyIndexedArray(LazyColumn(name, files, count)))
        )
        for name in names
        if name != "id"
    }
    steps = ("time", [file.step for file in files])
    return xr.Dataset(
        variables, {"time": [file.time for file in files], "step": steps, "id": range(count)}
    )
