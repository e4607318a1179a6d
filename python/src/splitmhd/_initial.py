"""Writing the file that `problem: {type: file}` starts from."""

import os
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from ._geometry import AXES, Array, possible_coordinates, vector
from ._state import ZERO, state, state_names


def write_initial(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Writes a start file from fields with named dimensions, in any order.

    `rho` and `p` are needed. Missing components of u (or v) and B are zero, and a field is constant
    along any dimension that it lacks. If the dimensions have coordinates, which are the cells'
    centres, the solver resamples the file to its own grid. A field or an edit that the file cannot
    hold raises a ValueError.
    """
    coordinates, *others = possible_coordinates(dataset)
    # xarray lets any variable be marked as a coordinate.
    dataset = dataset.reset_coords(dataset.coords.keys() & {*state_names(coordinates)} - {"phi"})
    axes = _axes(dataset, coordinates)
    fields = state(dataset, coordinates)
    for other in others:
        fields = dict.fromkeys(vector("u", other) + vector("b", other), ZERO) | fields
    order = {axis: np.argsort(dataset[axis].values) for axis in axes}
    sizes = {axis: dataset.sizes[axis] for axis in reversed(axes)}

    partial = Path(f"{os.fspath(path)}.partial")
    try:
        with h5py.File(partial, "w") as file:
            for name, field in fields.items():
                lacking = {axis: size for axis, size in sizes.items() if axis not in field.dims}
                spread = field.expand_dims(lacking).transpose(*sizes).isel(order)
                values = _checked(name, spread)
                file[f"fields/{name}"] = values.reshape((1,) * (3 - len(axes)) + values.shape)
            if any(axis in dataset.coords for axis in axes):
                _write_grid(file.create_group("grid"), dataset, axes)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _axes(dataset: xr.Dataset, coordinates: str) -> tuple[str, ...]:
    dims = {str(dim) for field in dataset.data_vars.values() for dim in field.dims}
    dims |= {axis for axis in AXES[coordinates] if axis in dataset.dims}
    axes = AXES[coordinates][: len(dims)]
    if not dims or dims != set(axes):
        raise ValueError(
            f"the fields have the dimensions {sorted(dims)}, but a {coordinates} grid needs the "
            f"first one or more of {AXES[coordinates]}; select one of any other, such as time"
        )
    for axis in (axis for axis in axes if axis not in dataset.coords):
        # A snapshot whose centres were dropped on purpose keeps its widths and faces.
        leftovers = {f"d{axis}", f"{axis}_faces"} if f"d{axis}" in dataset.coords else set()
        for name, values in dataset.coords.items():
            if (axis in values.dims or name == f"{axis}_faces") and name not in leftovers:
                raise ValueError(
                    f"the coordinate {name} would be ignored: the cells' centres along {axis} must "
                    f"be called {axis}"
                )
    return axes


def _checked(name: str, given: xr.DataArray) -> Array:
    if np.iscomplexobj(given):
        raise ValueError(f"{name} must be real everywhere")
    values = np.asarray(given, dtype=np.float64)
    if name in ("rho", "p") and not (values > 0).all():
        raise ValueError(f"{name} must be positive everywhere")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite everywhere")
    return values


def _write_grid(group: h5py.Group, dataset: xr.Dataset, axes: tuple[str, ...]) -> None:
    # The solver may then refuse a grid that these coordinates do not cover.
    group.attrs["strict"] = 1
    for axis in (axis for axis in axes if axis in dataset.coords):
        x = group[axis] = np.sort(_checked(f"the coordinate {axis}", dataset[axis]))
        if not (np.diff(x) > 0).all():
            raise ValueError(f"the coordinate {axis} repeats a value")
        # A selection of cells keeps all the faces, and new centres leave the old faces behind.
        # Without faces, the solver takes each end to lie half a cell beyond the last centre.
        faces = np.sort(np.asarray(dataset.coords.get(f"{axis}_faces", []), dtype=np.float64))
        above = np.searchsorted(faces, x)
        if above[0] > 0 and above[-1] < len(faces) and (np.diff(above) == 1).all():
            group[f"{axis}_faces"] = faces[above[0] - 1 : above[-1] + 1]
