"""A run that was started with `--from` is joined, on request, to those that it came from."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import splitmhd
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from support import SPLITMHD, execute, formula_run, pixels

# A step lasts 1/16 on 8 cells, and 1/32 on 16.
GRID = {"cells": [8, 8], "boundary": ["periodic", "outflow"]}
SETTINGS = {
    "scheme": {"cfl": 0.5},
    "output": {"snapshot_every": 0.125, "history_every": 0.125, "integrals": {"clock": "t"}},
    "checkpoint": {"every_steps": 4, "keep": 9},
}


@pytest.fixture(scope="module")
def family(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """`second` branches from the middle of `first`, and `third` regrids a part of `second`."""
    home = tmp_path_factory.mktemp("family")
    formula_run(home / "first", GRID, end=0.5, settings=SETTINGS)
    branch = ["--from", str(home / "first/checkpoint_000000004.h5")]
    formula_run(home / "second", GRID, *branch, end=0.375, settings=SETTINGS)
    regrid = ["--from", str(home / "second"), "--regrid"]
    finer = GRID | {"cells": [16, 8], "upper": [1, 0.5]}
    formula_run(home / "third", finer, *regrid, end=0.625, settings=SETTINGS)
    return home


def test_python_joins_on_request(family: Path) -> None:
    assert_array_equal(splitmhd.open_run(family / "second").fields.time, [0.25, 0.375])
    second = splitmhd.open_run(family / "second", join=True)
    assert_array_equal(second.fields.time, np.arange(4) / 8)
    assert_array_equal(second.fields.rho, 1)

    third = splitmhd.open_run(family / "third", join=True)
    assert_array_equal(third.history.time, np.arange(6) / 8)
    assert_allclose(third.history.mass, [1, 1, 1, 0.5, 0.5, 0.5], rtol=1e-14)
    assert [part.fields.rho.shape for part in third.parts] == [(2, 8, 8), (1, 8, 8), (3, 8, 16)]
    with pytest.raises(splitmhd.SplitmhdError, match="different grids"):
        _ = third.fields


def test_plot_joins_on_request(family: Path) -> None:
    for more, frames in [([], 3), (["--join"], 6)]:
        *_, path = execute(SPLITMHD, "plot", family / "third", *more).splitlines()
        with Image.open(path) as movie:
            assert getattr(movie, "n_frames", 1) == frames
    # The mass is 1 until the domain is halved.
    arguments = [family / "third/history.csv", "--field", "mass", "--range", "0,2", "--join"]
    picture = pixels(Path(execute(SPLITMHD, "plot", *arguments).strip()))
    assert np.ptp(np.nonzero((picture == [0, 114, 178]).all(axis=2))[0]) > 60


def test_runs_that_move_together_stay_joined(family: Path, tmp_path: Path) -> None:
    moved = Path(shutil.copytree(family, tmp_path / "moved"))
    assert splitmhd.open_run(moved / "third", join=True).parts[0].directory == moved / "first"


@pytest.mark.parametrize(
    ("cells", "rho", "cause"),
    [(8, 7, "another problem.rho"), (16, 1, "did not reach t = 0.25 at step 4"), (0, 0, "no run")],
)
def test_a_parent_that_is_gone_is_refused(tmp_path: Path, cells: int, rho: int, cause: str) -> None:
    first, second = tmp_path / "first", tmp_path / "second"
    formula_run(first, GRID, end=0.25, settings=SETTINGS)
    formula_run(second, GRID, "--from", str(first), end=0.375, settings=SETTINGS)
    shutil.rmtree(first)
    if cells:
        formula_run(first, GRID | {"cells": [cells] * 2}, end=0.25, settings=SETTINGS, rho=rho)
    with pytest.raises(splitmhd.SplitmhdError, match=cause):
        splitmhd.open_run(second, join=True)
    assert cause in execute(SPLITMHD, "plot", second, "--join", status=2)


def test_a_column_that_was_redefined_gets_a_warning(family: Path, tmp_path: Path) -> None:
    more = ["--from", str(family / "first"), "--set", "output.integrals.clock=2*t"]
    formula_run(tmp_path / "out", GRID, *more, end=0.625, settings=SETTINGS)
    with pytest.warns(UserWarning, match="output.integrals.clock is `t`"):
        splitmhd.open_run(tmp_path / "out", join=True)
    said = execute(SPLITMHD, "plot", tmp_path / "out", "--field", "clock", "--join")
    assert "output.integrals.clock has changed" in said
