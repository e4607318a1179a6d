"""Nothing is derived from averages, and a stream's picture says what it shows."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import splitmhd
from numpy.testing import assert_allclose

from support import SPLITMHD, execute, formula_run, pixels

STREAMS = {
    "mean": {"average": ["x"]},
    "coarse": {"coarsen": [1, 2]},
    "stored": {"average": ["x"], "fields": ["lorentz", "ux", "uy", "uz"]},
    "low": {"slice": {"y": 0.1}},
    "high": {"slice": {"y": 0.9}},
    "across": {"average": ["y"]},
    "box": {"lower": [0.2, 0.2]},
    "point": {"slice": {"x": 0.1, "y": 0.1}},
}
DERIVED = ["lorentz", "sigma", "entropy", "vx", "ey", "jz", "div_b"]


@pytest.fixture(scope="module")
def out(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Two opposite flows with γ = 5/4, whose mean is at rest. Only `clock` changes in time."""
    path = tmp_path_factory.mktemp("averages") / "out"
    streams = {name: {"every": 0.04} | keys for name, keys in STREAMS.items()}
    output = {
        "streams": streams,
        "derived": {"square": "uz^2", "clock": "t"},
        "fields": [*"rho p ux uy uz bx by bz".split()],
    }
    spacing = ["uniform", {"type": "sinh", "centre": 0.5, "finest": 0.11}]
    grid = {"cells": [8, 8], "spacing": spacing, "boundary": ["periodic", "outflow"]}
    formula_run(path, grid, end=0.2, settings={"output": output}, u=[0, 0, "0.75*sign(x - 0.5)"])
    return path


@pytest.mark.parametrize("stream", ["mean", "coarse"])
def test_python_withholds_what_does_not_follow_from_averages(out: Path, stream: str) -> None:
    fields = splitmhd.open_run(out, stream).fields
    assert set(fields) == {*"rho p ux uy uz bx by bz".split()}
    last = pickle.loads(pickle.dumps(fields.isel(time=-1).load()))
    for name in DERIVED:
        with pytest.raises(KeyError, match=f"{name} is withheld: .* averages"):
            fields[name]
        with pytest.raises(AttributeError, match=f"{name} is withheld: .* averages"):
            getattr(last, name)


def test_a_renamed_file_is_still_known_for_an_average(out: Path, tmp_path: Path) -> None:
    path = shutil.copy(out / "coarse_00000.h5", tmp_path / "snapshot_00000.h5")
    assert "lorentz" not in splitmhd.open_snapshot(path)
    assert "holds averages" in execute(SPLITMHD, "plot", path, "--field", "lorentz", status=2)
    assert "means of 1 x 2 cells" in execute(SPLITMHD, "info", path)


def test_stored_averages_and_whole_cells_give_the_true_value(out: Path) -> None:
    for stream in ["stored", "low", "box"]:
        assert_allclose(splitmhd.open_run(out, stream).fields.lorentz[0], 1.25, rtol=1e-15)
        execute(SPLITMHD, "plot", out / f"{stream}_00000.h5", "--field", "lorentz")
    with pytest.raises(KeyError, match="one cell thick along y"):
        splitmhd.open_run(out, "low").fields["jz"]


@pytest.mark.parametrize("name", [*DERIVED, "square"])
def test_plot_withholds_what_does_not_follow_from_averages(out: Path, name: str) -> None:
    said = execute(SPLITMHD, "plot", out, "--stream", "coarse", "--field", name, status=2)
    assert f"`{name}` is withheld" in said


def test_only_their_titles_tell_equal_slices_and_averages_apart(out: Path) -> None:
    pictures = []
    for stream in ["low", "high", "across"]:
        arguments = [out / f"{stream}_00000.h5", "--field", "uz", "--range", "-1,1"]
        pictures.append(pixels(Path(execute(SPLITMHD, "plot", *arguments).strip())))
    for other in pictures[1:]:
        rows = np.flatnonzero((abs(other - pictures[0]) > 32).any(axis=(1, 2)))
        assert 0 < len(rows)
        assert rows.max() < 42


def test_one_point_is_drawn_against_time(out: Path) -> None:
    [path] = execute(SPLITMHD, "plot", out, "--stream", "point", "--field", "clock").splitlines()
    rows, columns = np.nonzero((pixels(Path(path)) == [0, 114, 178]).all(axis=2))
    assert np.ptp(columns) > 400
    assert np.corrcoef(rows, columns)[0, 1] < -0.99
