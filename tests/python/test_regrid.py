"""Continuing on another grid, from a checkpoint or from a start file."""

from pathlib import Path

import numpy as np
import pytest
import splitmhd
import xarray as xr
from numpy.testing import assert_allclose

from support import SPLITMHD, execute, run


def preset(name: str, out: Path, *sets: str, start: Path | None = None, ranks: int = 1) -> Path:
    """Runs a preset, perhaps regridded from the end of the run `start`."""
    more = ["--from", max(start.glob("checkpoint*")), "--regrid"] if start else []
    more += [word for change in sets for word in ("--set", change)]
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    execute(*launcher, SPLITMHD, "run", name, "--out", out, *more)
    return out


@pytest.mark.parametrize("factor", [2, 0.5, 1.3])
def test_a_wave_regridded_halfway_keeps_third_order(tmp_path: Path, factor: float) -> None:
    errors = []
    for cells in (80, 160):
        first = preset("alfven-wave", tmp_path / f"a{cells}", f"grid.cells=[{cells}]")
        finer = f"grid.cells=[{round(cells * factor)}]"
        second = preset("alfven-wave", tmp_path / f"b{cells}", finer, "time.end=4", start=first)
        # After one period, the exact wave is back where it began.
        end = splitmhd.open_run(second).fields.isel(time=-1)
        begun = preset("alfven-wave", tmp_path / f"c{cells}", finer, "time.end=0")
        exact = splitmhd.open_snapshot(begun / "snapshot_00000.h5")
        errors.append(float(abs(end.bz - exact.bz).mean()))
    assert np.log2(errors[0] / errors[1]) > 2.9


@pytest.mark.parametrize(
    "grid", ["cells=[128,128]", "cells=[48,48]", "spacing={type: sinh, finest: 0.025}"]
)
def test_a_nonlinear_state_survives_on_any_ranks(tmp_path: Path, grid: str) -> None:
    sets = ["problem.b0=100", "grid.cells=[64,64]", "output.history_every=0.1"]
    first = preset("abc", tmp_path / "first", *sets, "time.end=3")
    outs = [
        preset(
            "abc", tmp_path / f"on{n}", *sets, f"grid.{grid}", "time.end=3.2", start=first, ranks=n
        )
        for n in (1, 3)
    ]
    execute(SPLITMHD, "diff", *(out / "snapshot_00001.h5" for out in outs))
    before, after = (
        splitmhd.open_run(first).history.isel(time=-1),
        splitmhd.open_run(outs[0]).history,
    )
    for column in ["mass", "energy_total", "transfer_heating"]:
        assert_allclose(after[column][0], before[column], rtol=0.01)
    assert after.repaired_cells[-1] == before.repaired_cells


def test_what_cannot_be_regridded_is_refused(tmp_path: Path) -> None:
    first = preset("blast", tmp_path / "first", "grid.cells=[16,16]", "time.end=0.1")
    command = [
        SPLITMHD,
        "run",
        first / "config.yaml",
        "--out",
        tmp_path / "new",
        "--set",
        "time.end=1",
    ]
    command += ["--from", max(first.glob("checkpoint*"))]
    for more, cause in [
        (["--set", "grid.cells=[32,32]"], "--regrid"),
        (["--regrid", "--set", "grid.upper=[7,6]"], "narrow the domain"),
        (["--regrid", "--set", "problem.b0=2"], "problem.b0"),
    ]:
        assert cause in execute(*command, *more, status=2)
    execute(*command, "--regrid", "--set", "grid.upper=[3,3]")


def test_a_start_file_with_its_own_grid_is_resampled(tmp_path: Path) -> None:
    x = xr.DataArray(np.geomspace(1, 3, 17), dims="x")
    y = xr.DataArray(np.linspace(2, 0, 9), dims="y")
    fields = {"rho": 1 + x**2 * (1 + y), "p": 2.0, "vz": 0.6, "bz": y**3}
    splitmhd.write_initial(xr.Dataset(fields, {"x": x, "y": y}), tmp_path / "initial.h5")
    config = {
        "problem": {"type": "file", "path": str(tmp_path / "initial.h5")},
        "grid": {"cells": [20, 14], "lower": [1, 0], "upper": [3, 2], "boundary": "fixed"},
        "time": {"end": 0.1},
    }
    assert "resampling" in run(config, tmp_path / "out", ranks=2)
    execute(SPLITMHD, "check", tmp_path / "out.yaml")
    first = splitmhd.open_run(tmp_path / "out").fields.isel(time=0)
    assert abs(first.rho - (1 + first.x**2 * (1 + first.y))).max() < 1e-12
    assert abs(first.bz - first.y**3).max() < 1e-12
    assert_allclose(first.uz, 0.75, rtol=1e-15)
    assert "narrow the domain" in run(config, tmp_path / "b", "--set", "grid.lower=0", status=2)
