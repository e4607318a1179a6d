"""Particles and histograms, as Python and `plot` see them."""

import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import splitmhd

from support import SPLITMHD, execute, pixels, read, run

HEAT = {"of": "p/rho", "range": [0.9, 1.2], "bins": 7, "weight": "rho*lorentz"}
CONFIG = {
    "problem": {
        "type": "formula",
        "rho": "1 + 0.3*sin(pi*x)",
        "p": 1,
        "v": [0.3, "0.4 + 0.1*cos(pi*x)", 0],
        "b": ["10*tanh(3*y)", 2, "10*sech(3*y)"],
    },
    "grid": {
        "cells": [24, 31],
        "lower": -1,
        "upper": 1,
        "spacing": ["uniform", {"type": "sinh", "centre": 0, "finest": 0.05}],
        "boundary": ["periodic", "outflow"],
    },
    "particles": {
        "markers": {"count": 20000, "where": "rho*lorentz", "fields": ["rho"]},
        "ions": {
            "count": 700,
            "charge_to_mass": 2,
            "temperature": 2,
            "fields": ["bx", "by", "bz", "ex", "ey", "ez"],
        },
    },
    "time": {"end": 1},
    "output": {
        "snapshot_every": 0.25,
        "history_every": 0.25,
        "histograms": {
            "heat": HEAT,
            "roots": {"of": "sqrt(x)", "range": [0, 0.8], "bins": 3},
            "spectrum": {
                "particles": "ions",
                "of": "lorentz - 1",
                "range": [1, 20],
                "log": True,
                "weight": "1 + x^2",
            },
        },
    },
}


@pytest.fixture(scope="module")
def out(tmp_path_factory: pytest.TempPathFactory) -> Path:
    out = tmp_path_factory.mktemp("particles") / "out"
    run(CONFIG, out, "--set", "checkpoint.every_steps=20", ranks=3)
    return out


def test_histograms_equal_numpys(out: Path) -> None:
    opened = splitmhd.open_run(out)
    assert list(opened.histograms) == ["heat", "roots", "spectrum"]
    cells, ions = opened.fields.isel(time=3), opened.particles["ions"].isel(time=3).dropna("id")
    volume = cells.dy * cells.dx
    for name, values, weights, edges in [
        ("heat", cells.p / cells.rho, cells.rho * cells.lorentz * volume, np.linspace(0.9, 1.2, 8)),
        ("spectrum", ions.lorentz - 1, 1 + ions.x**2, np.geomspace(1, 20, 65)),
    ]:
        ours = opened.histograms[name].sel(time=cells.time)
        np.testing.assert_allclose(ours.edges, edges, rtol=1e-14)
        expected = np.histogram(values.values, edges, weights=weights.values)[0]
        np.testing.assert_allclose(ours, expected, rtol=1e-12)
        for side, is_beyond in [("below", values < edges[0]), ("above", values > edges[-1])]:
            assert 0 < ours[side] == pytest.approx(float(weights.where(is_beyond).sum()))
    np.testing.assert_allclose(opened.histograms["roots"].undefined, 2)


def test_a_species_is_a_dataset_with_nan_for_those_that_left(out: Path) -> None:
    ions = splitmhd.open_run(out).particles["ions"]
    ids = read(out / "ions_00004.h5", "particles/id").astype(int)
    assert dict(ions.sizes) == {"time": 5, "id": 700}
    assert 100 < len(ids) < 650
    last = pickle.loads(pickle.dumps(ions.x.isel(time=-1)))
    np.testing.assert_array_equal(last.dropna("id").id, ids)
    np.testing.assert_array_equal(last.sel(id=ids), read(out / "ions_00004.h5", "particles/x"))
    assert ions.x.sel(id=ids[-5])[-1] == last.sel(id=ids[-5])

    gain = ions.lorentz - ions.lorentz[0]
    assert abs(gain - ions.gain_parallel - ions.gain_perpendicular).max() < 1e-12 < abs(gain).max()
    assert abs(ions.ex * ions.bx + ions.ey * ions.by + ions.ez * ions.bz).max() < 1e-13


def test_markers_start_with_the_mass_and_record_its_density(out: Path) -> None:
    opened = splitmhd.open_run(out)
    cells, markers = opened.fields.isel(time=0), opened.particles["markers"].isel(time=0)
    counts = np.histogram2d(markers.y, markers.x, [cells.y_faces, cells.x_faces])[0]
    mass = cells.rho * cells.lorentz * cells.dy * cells.dx
    assert abs(counts - 20000 * mass / mass.sum()).max() < 2
    # Linear interpolation errs by an eighth of the second difference.
    assert (
        abs(markers.rho - 1 - 0.3 * np.sin(np.pi * markers.x)).max() < 0.3 * (np.pi / 12) ** 2 / 8
    )


def test_a_branch_joins_its_parent(out: Path, tmp_path: Path) -> None:
    run(CONFIG, tmp_path / "later", "--from", str(out / "checkpoint_000000020.h5"))
    whole, joined = splitmhd.open_run(out), splitmhd.open_run(tmp_path / "later", join=True)
    times = whole.fields.time
    assert joined.particles["ions"].ux.sel(time=times).equals(whole.particles["ions"].ux)
    np.testing.assert_allclose(joined.histograms["heat"].sel(time=times), whole.histograms["heat"])


def test_damage_and_the_wrong_reader_are_named(out: Path, tmp_path: Path) -> None:
    copy = Path(shutil.copytree(out, tmp_path / "copy"))
    with h5py.File(copy / "ions_00001.h5", "r+") as file:
        file["particles/ux"][3] += 1
    with pytest.raises(splitmhd.DamagedFileError, match="/particles/ux"):
        splitmhd.open_run(copy).particles["ions"].lorentz.load()
    assert "/particles/ux" in execute(SPLITMHD, "info", copy / "ions_00001.h5", status=1)
    with pytest.raises(ValueError, match="is a species"):
        splitmhd.open_run(out, "ions")
    with pytest.raises(KeyError, match="markers"):
        splitmhd.open_run(out).particles["electrons"]


def test_plot_draws_particles_tracks_and_histograms(out: Path, tmp_path: Path) -> None:
    def drawn(path: Path, *options: str) -> np.ndarray:
        execute(SPLITMHD, "plot", path, *options, "--output", tmp_path / "a.png")
        return pixels(tmp_path / "a.png")

    def share(picture: np.ndarray, colour: tuple[int, int, int]) -> float:
        return float((abs(picture - colour).max(axis=-1) < 30).mean())

    snapshot, green, cyan = out / "snapshot_00004.h5", (0, 220, 160), (0, 255, 255)
    assert share(drawn(snapshot), green) == 0 < share(drawn(snapshot, "--particles", "ions"), green)
    assert share(drawn(snapshot, "--tracks", "markers", "--id", "9000"), cyan) > 0
    fastest = int(splitmhd.open_run(out).particles["ions"].lorentz[-1].idxmax())
    assert f"[{fastest}]" in execute(SPLITMHD, "plot", snapshot, "--tracks", "ions")
    np.testing.assert_array_equal(drawn(out, "--histogram", "heat"), drawn(out / "heat.csv"))
    for options, message in [
        (["--particles", "electrons"], "no files such as electrons_00000.h5"),
        (["--tracks", "ions", "--id", "700"], "has the id 700"),
        (["--tracks", "ions", "--slice", "x"], "need a map"),
    ]:
        assert message in execute(SPLITMHD, "plot", snapshot, *options, status=2)
