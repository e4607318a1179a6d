"""`write_initial` writes what it is given, or says what it cannot write."""

from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
import pytest
import splitmhd
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from support import Array, formula_run

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
Edit = Callable[[xr.Dataset], xr.Dataset]


@pytest.fixture(scope="module")
def source(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A uniform flow at vx = 0.6, with a tracer and stored fields that follow from the state."""
    out = tmp_path_factory.mktemp("edits") / "out"
    output = {
        "derived": {"heat": "p/rho"},
        "fields": [*"rho p ux uy uz bx by bz dye heat sigma b1x".split()],
    }
    settings = {"tracers": {"dye": "x"}, "output": output}
    grid = {"cells": [8, 6], "boundary": "periodic"}
    formula_run(out, grid, end=0.1, settings=settings, v=[0.6, 0, 0], b=[0, 0, 2])
    return out


def snapshot(source: Path) -> xr.Dataset:
    return splitmhd.open_run(source).fields.isel(time=0)


def written(dataset: xr.Dataset, directory: Path) -> dict[str, Array]:
    splitmhd.write_initial(dataset, directory / "start.h5")
    with h5py.File(directory / "start.h5") as file:
        return {name: field[0] for name, field in file["fields"].items()}


def in_place(dataset: xr.Dataset) -> xr.Dataset:
    dataset["vx"].values[:] = 0
    dataset["vy"][:] = 0.8
    return dataset


# Each edit, and the ux and uy that it means.
VELOCITIES: dict[str, tuple[Edit, float, float]] = {
    "none": (lambda s: s, 0.75, 0),
    "v": (lambda s: s.assign(vy=s.vy + 0.48), 0.6 / 0.4096**0.5, 0.48 / 0.4096**0.5),
    "tiny v": (lambda s: s.assign(vy=s.vy + 1e-14), 0.75, 1.25e-14),
    "sign of v": (lambda s: s.load().assign(vx=-s.vx), -0.75, 0),
    "sign of u": (lambda s: s.load().assign(ux=-s.ux), -0.75, 0),
    "in place": (in_place, 0, 4 / 3),
    "in place, transposed": (lambda s: in_place(s.transpose("x", ...)), 0, 4 / 3),
    "u and v": (lambda s: s.assign(ux=s.ux * 0 + 4 / 3, vy=s.vy + 0.6), 4 / 3, 1.25),
    "part": (lambda s: s.isel(x=slice(2, 6)).transpose("x", ...).assign(vx=0.8), 4 / 3, 0),
    "moved": (lambda s: s.assign_coords(x=s.x + 10).assign(vx=0.8), 4 / 3, 0),
    "own": (lambda s: xr.Dataset({"rho": s.rho, "p": 1, "ux": 4 / 3, "vy": 0.6}), 4 / 3, 1.25),
}


@pytest.mark.parametrize("form", VELOCITIES)
def test_an_edit_of_u_or_v_counts(source: Path, tmp_path: Path, form: str) -> None:
    edit, ux, uy = VELOCITIES[form]
    fields = written(edit(snapshot(source)), tmp_path)
    assert_allclose(fields["ux"], ux, rtol=1e-14)
    assert_allclose(fields["uy"], uy, rtol=1e-14)


def test_edits_in_place_count_and_derived_fields_are_left_out(source: Path, tmp_path: Path) -> None:
    dataset = splitmhd.open_snapshot(source / "snapshot_00000.h5")
    dataset["p"].values[:] = 5
    dataset["rho"][0, 1] = 3
    fields = written(dataset, tmp_path)
    assert sorted(fields) == "bx by bz dye p rho ux uy uz".split()
    assert_array_equal(fields["p"], 5)
    assert_array_equal(fields["rho"][0, :3], [1, 3, 1])


REFUSED: dict[str, Edit] = {
    "did you mean bx": lambda s: s.assign(Bx=10.0),
    "br is not a field on a cartesian grid": lambda s: s.assign(br=1.0),
    "vx contradicts ux": lambda s: s.assign(ux=1.0, vx=0.1),
    "vy contradicts uy": lambda s: xr.Dataset({"rho": s.rho, "p": 1, "uy": 1, "vy": 0.1}),
    "sigma follows from the state": lambda s: s.assign(sigma=s.sigma * 2),
    "ey follows from the state": lambda s: s.assign(ey=0.0),
    "heat follows from the state": lambda s: s.assign(heat=7.0),
    "lorentz follows from the state": lambda s: xr.Dataset({"rho": s.rho, "p": 1, "lorentz": 2}),
    "coordinate across would be ignored": lambda s: xr.Dataset(
        {"rho": 1, "p": 1}, {"across": ("x", [0.1, 0.2])}
    ),
    "bx must be real": lambda s: xr.Dataset({"rho": s.rho, "p": 1, "bx": 1j}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_a_start_file_cannot_hold_is_refused(source: Path, tmp_path: Path, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        written(REFUSED[cause](snapshot(source)), tmp_path)
    assert not list(tmp_path.iterdir())


def test_edits_that_cannot_be_traced_get_a_warning(source: Path, tmp_path: Path) -> None:
    coarse = snapshot(source).coarsen(x=2).mean().assign(vx=0.1)
    with pytest.warns(UserWarning, match="vx, .*sigma are not written"):
        assert_allclose(written(coarse, tmp_path)["ux"], 0.75, rtol=1e-15)


def test_a_coordinate_counts_without_the_others(tmp_path: Path) -> None:
    dataset = xr.Dataset({"rho": (("x", "y"), np.ones((2, 3))), "p": 1}, {"x": [0.0, 4.0], "bz": 2})
    assert_array_equal(written(dataset, tmp_path)["bz"], 2)
    with h5py.File(tmp_path / "start.h5") as file:
        assert_array_equal(file["grid/x"], [0, 4])
