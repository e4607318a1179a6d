"""The coordinates and the fields of a start file are used, or the run says that they are not."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import splitmhd
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from support import Array, read, start_from

GRID = {"cells": [8, 6]}
X, Y = (np.arange(8) + 0.5) / 8, (np.arange(6) + 0.5) / 6


def density(x: Array, y: Array) -> Array:
    return 9 + x + 2 * y[:, None]


def write(directory: Path, rho: Array, grid: dict[str, object], **more: float) -> Path:
    """A start file made with h5py. `lower` and `upper` in `grid` become attributes."""
    with h5py.File(directory / "start.h5", "w") as file:
        file["fields/rho"] = rho
        for name, value in (dict(p=1, ux=0, uy=0, uz=0, bx=0, by=0, bz=0) | more).items():
            file[f"fields/{name}"] = np.full(rho.shape, value)
        group = file.create_group("grid")
        for name, values in grid.items():
            (group.attrs if name in ("lower", "upper") else group)[name] = values
    return directory / "start.h5"


def started(directory: Path, name: str = "rho") -> Array:
    return read(directory / "started/snapshot_00000.h5", f"fields/{name}")[0]


WIDE = {
    "centres": (4 * X - 1, {"x": 4 * X - 1, "y": Y}),
    "one axis only": (4 * X - 1, {"x": 4 * X - 1}),
    "faces": (4 * X - 1, {"x": np.linspace(-1, 3, 9), "y": np.linspace(0, 1, 7)}),
    "named faces": (4 * X - 1, {"x_faces": np.linspace(-1, 3, 9)}),
    "corners": (4 * X - 1, {"lower": [-1, 0], "upper": [3, 1]}),
    "descending": (X[::-1], {"x": X[::-1], "y": Y}),
    "descending faces": (3 - 4 * X, {"x": np.linspace(3, -1, 9)}),
}


@pytest.mark.parametrize("form", WIDE)
def test_coordinates_count_when_the_number_of_cells_is_the_runs(tmp_path: Path, form: str) -> None:
    x, grid = WIDE[form]
    path = write(tmp_path, density(x, Y), grid)
    assert "warning" not in start_from(path, GRID, ranks=2 if form == "descending" else 1)
    assert_allclose(started(tmp_path), density(X, Y), rtol=1e-14)


AS_IT_IS = {
    "faces": ({"x": np.linspace(0, 1, 9), "y": np.linspace(0, 1, 7)}, None),
    "single precision": ({"x": X.astype("f4"), "y": Y.astype("f4")}, None),
    "another length": ({"x": np.arange(5.0), "y": Y}, "/grid/x has 5 values"),
    "a mesh": ({"x": X + 0 * Y[:, None]}, "/grid/x is not a list"),
    "text": ({"y": "height"}, "/grid/y is not an array of numbers"),
    "elsewhere": ({"x": X + 5, "y": Y}, "it covers x = [5, 6]"),
}


@pytest.mark.parametrize("form", AS_IT_IS)
def test_a_file_with_the_runs_shape_still_runs(tmp_path: Path, form: str) -> None:
    grid, warning = AS_IT_IS[form]
    rho = np.random.default_rng(3).uniform(1, 2, (6, 8))
    said = start_from(write(tmp_path, rho, grid), GRID)
    assert (warning in said) if warning else ("warning" not in said)
    assert_array_equal(started(tmp_path), rho)


def test_coordinates_that_cannot_be_used_are_refused_by_name(tmp_path: Path) -> None:
    for grid, cause in [({"x": X[:5], "y": Y}, "/grid/x has 5 values"), ({"y": Y}, "no /grid/x")]:
        path = write(tmp_path, density(X, Y), grid)
        assert cause in start_from(path, {"cells": [9, 6]}, status=2)
    splitmhd.write_initial(xr.Dataset({"rho": 1.0, "p": 1.0}, {"x": X + 5, "y": Y}), path)
    assert "it covers x = [5, 6]" in start_from(path, GRID, status=2)


def test_a_field_that_the_run_ignores_is_named(tmp_path: Path) -> None:
    path = write(tmp_path, density(X, Y), {}, b_x=1, dye=1, vx=0.5)
    assert "holds b_x, vx, which this run ignores" in start_from(path, GRID, "--set=tracers.dye=0")


@pytest.mark.parametrize(
    "grid",
    [
        {"coordinates": "spherical", "cells": [32], "lower": 1, "upper": 4, "spacing": "log"},
        {"coordinates": "spherical", "cells": [12, 6], "lower": [1, 1], "upper": [4, 2]},
        {"coordinates": "cylindrical", "cells": [12], "lower": 1, "upper": 4},
    ],
)
def test_a_radial_profile_suits_any_curved_grid(tmp_path: Path, grid: dict[str, object]) -> None:
    r = xr.DataArray(np.linspace(1, 4, 20), dims="r")
    profile = xr.Dataset({"rho": r**2, "p": 1.0, "vr": 0.6}, {"r": r})
    splitmhd.write_initial(profile, tmp_path / "start.h5")
    assert "warning" not in start_from(tmp_path / "start.h5", grid)
    first = splitmhd.open_run(tmp_path / "started").fields
    assert abs(first.rho - first.r**2).max() < 1e-13
    assert_allclose(first.ur, 0.75, rtol=1e-15)


def test_a_component_tells_a_sphere_from_a_cylinder(tmp_path: Path) -> None:
    profile = xr.Dataset({"rho": ("r", np.ones(8)), "p": 1.0, "vtheta": 0.6})
    splitmhd.write_initial(profile, tmp_path / "start.h5")
    grid = {"cells": [8], "lower": 1, "upper": 2}
    start_from(tmp_path / "start.h5", grid | {"coordinates": "spherical"})
    assert_allclose(started(tmp_path, "utheta"), 0.75, rtol=1e-15)
    said = start_from(tmp_path / "start.h5", grid | {"coordinates": "cylindrical"}, status=2)
    assert "spherical components r, theta, phi, but grid.coordinates is cylindrical" in said
