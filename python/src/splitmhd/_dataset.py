"""A series of files as a dataset: its coordinates, and the fields that it offers or withholds."""

from collections.abc import Collection
from typing import Any

import numpy as np
import xarray as xr

from ._derived import recipes, why_withheld
from ._file import File
from ._grid import Grid
from ._lazy import lazy_array, require_same_grid

# The key of `Dataset.encoding` that holds the last file, from which the others can be found.
SOURCE = "splitmhd_file"


class StreamDataset(xr.Dataset):  # type: ignore[no-untyped-call, unused-ignore]
    """A dataset that says why, when it is asked for a field that it withholds."""

    __slots__ = ()

    def _refusal(self, key: object) -> str | None:
        for name in key if isinstance(key, list) else [key]:
            if name in self.attrs.get("withheld", "").split() and name not in self.variables:
                return f"{name} is withheld: {self.attrs['withheld_because']}"
        return None

    def __getitem__(self, key: Any) -> Any:  # noqa: ANN401
        try:
            return super().__getitem__(key)
        except KeyError:
            if refusal := self._refusal(key):
                raise KeyError(refusal) from None
            raise

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        try:
            return super().__getattr__(name)
        except AttributeError:
            # Pickling asks for private names before there are any attributes.
            if not name.startswith("_") and (refusal := self._refusal(name)):
                raise AttributeError(refusal) from None
            raise


def names_in_dataset(stored: Collection[str], grid: Grid) -> dict[str, str]:
    """What a dataset calls each stored field. One with a coordinate's name gains `_field`."""
    axes = grid.axes[: grid.dims]
    coordinates = {"time", "step", *axes, *(f"d{a}" for a in axes), *(f"{a}_faces" for a in axes)}
    names = {}
    for name in stored:
        names[name] = name
        while name in coordinates and names[name] in stored:
            names[name] += "_field"
    return names


def dataset(files: list[File]) -> xr.Dataset:
    """The fields that any of the files offers. Reading one that a file lacks raises an error.

    The headers of all but the first and the last file are checked when they are first read from.
    """
    first, grid = files[0], files[0].grid
    require_same_grid(files[-1], first)
    kinds = dict.fromkeys(file.names for file in files)
    names = names_in_dataset(dict.fromkeys(name for kind in kinds for name in kind), grid)
    withheld = {}
    for name, recipe in recipes(grid.coordinates).items():
        if name not in names and any({*recipe.ingredients} <= {*kind} for kind in kinds):
            if reason := why_withheld(first, name):
                withheld[name] = reason
            else:
                names[name] = name

    axes = grid.axes[: grid.dims]
    variables = {
        shown: xr.Variable(("time", *axes[::-1]), lazy_array(name, files))
        for name, shown in names.items()
    }
    coords: dict[str, Any] = {
        "time": [file.time for file in files],
        "step": ("time", [file.step for file in files]),
    }
    for axis, centres, faces in zip(axes, grid.centres, grid.faces, strict=False):
        coords[axis] = centres.copy()
        coords |= {f"d{axis}": (axis, np.diff(faces)), f"{axis}_faces": faces.copy()}
    attrs = {"geometry": grid.coordinates}
    if withheld:
        attrs |= {"withheld": " ".join(withheld), "withheld_because": [*withheld.values()][0]}
    fields = (StreamDataset if withheld else xr.Dataset)(variables, coords, attrs)
    fields.encoding[SOURCE] = files[-1]
    return fields
