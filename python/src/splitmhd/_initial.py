"""Writing the file that `problem: {type: file}` starts from."""

import os
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from ._geometry import AXES, coordinates_of, vector

DERIVED = {"lorentz", "sigma", "entropy", "div_b"}


def _state(dataset: xr.Dataset, coordinates: str) -> dict[str, xr.DataArray]:
    """The fields to write: the state, and whatever could be a tracer."""
    u, b, v, e, j = (vector(stem, coordinates) for stem in "ubvej")
    fields = {str(name): field for name, field in dataset.data_vars.items()}
    for needed in ("rho", "p"):
        if needed not in fields:
            raise ValueError(f"the dataset has no {needed}; it has {sorted(fields)}")
    zero = xr.DataArray(0.0)
    if not fields.keys() & u:
        slowness = 1 - sum((fields.get(name, zero) ** 2 for name in v), zero)
        if not (slowness > 0).all():
            raise ValueError("the speed must be below 1 everywhere")
        fields |= {to: fields.get(of, zero) / slowness**0.5 for to, of in zip(u, v, strict=True)}
    kept = {name: field for name, field in fields.items() if name not in {*v, *e, *j, *DERIVED}}
    return dict.fromkeys(u + b, zero) | kept


def write_initial(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Writes a start file from fields with named dimensions, in any order.

    `rho` and `p` are needed. Missing components of u (or v) and B are zero, and a field is constant
    along any dimension that it lacks. If the dimensions have coordinates, which are the cells'
    centres, the solver resamples the file to its own grid.
    """
    names = {str(name) for name in dataset.data_vars}
    coordinates = "spherical" if "theta" in dataset.dims else coordinates_of(names)
    if coordinates == "cartesian" and "r" in dataset.dims:
        coordinates = "spherical" if "utheta" in names else "cylindrical"
    coordinates = dataset.attrs.get("geometry", coordinates)
    fields = _state(dataset, coordinates)
    dims = {str(dim) for field in fields.values() for dim in field.dims}
    axes = AXES[coordinates][: len(dims)]
    if not dims or dims != set(axes):
        raise ValueError(
            f"the fields have the dimensions {sorted(dims)}, but a {coordinates} grid needs the "
            f"first one or more of {AXES[coordinates]}; select one of any other, such as time"
        )
    has_centres = all(axis in dataset.coords for axis in axes)
    order = {axis: np.argsort(dataset[axis].values) for axis in axes}
    sizes = {axis: dataset.sizes[axis] for axis in reversed(axes)}

    partial = Path(f"{os.fspath(path)}.partial")
    try:
        with h5py.File(partial, "w") as file:
            for name, field in fields.items():
                lacking = {axis: size for axis, size in sizes.items() if axis not in field.dims}
                spread = field.expand_dims(lacking).transpose(*sizes).isel(order)
                values = np.asarray(spread, dtype=np.float64)
                is_positive = name not in ("rho", "p") or (values > 0).all()
                if not (is_positive and np.isfinite(values).all()):
                    rule = "finite" if is_positive else "positive"
                    raise ValueError(f"{name} must be {rule} everywhere")
                file[f"fields/{name}"] = values.reshape((1,) * (3 - len(axes)) + values.shape)
            if has_centres:
                _write_grid(file.create_group("grid"), dataset, axes)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_grid(group: h5py.Group, dataset: xr.Dataset, axes: tuple[str, ...]) -> None:
    ends = []
    for axis in axes:
        x = group[axis] = np.sort(np.asarray(dataset[axis], dtype=np.float64))
        if not (np.diff(x) > 0).all():
            raise ValueError(f"the coordinate {axis} repeats a value")
        faces = np.asarray(dataset.coords.get(f"{axis}_faces", []))
        if len(faces) == len(x) + 1:
            ends.append((faces.min(), faces.max()))
    # Otherwise the solver takes each end to lie half a cell beyond the last centre.
    if len(ends) == len(axes):
        group.attrs["lower"], group.attrs["upper"] = np.transpose(ends)
