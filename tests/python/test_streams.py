"""Each kind of stream against the same reduction of a snapshot, in NumPy."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import splitmhd
from numpy.testing import assert_allclose, assert_array_equal

from support import SPLITMHD, execute, read, run

FIELDS = ["rho", "p", "by", "jz", "temperature"]
STREAMS = {
    "cut": {"slice": {"z": 0.3}},
    "line": {"slice": {"x": -0.9, "y": 0.1}, "compression": 3},
    "box": {"lower": [-0.5, -0.2, -1], "upper": [0.7, 0.9, 0.1]},
    "coarse": {"coarsen": [3, 2, 4]},
    "single": {"coarsen": 2, "precision": "f32", "fields": ["p"], "compression": 1},
    "profile": {"average": ["x", "z"]},
}
SINH = {"type": "sinh", "centre": 0.1, "finest": 0.11}


def config(spacing: object = "uniform") -> dict[str, object]:
    return {
        "problem": {"type": "blast", "b0": 1, "radius": 0.5, "width": 0.2, "p_outside": 0.01},
        "grid": {"cells": [18, 14, 16], "lower": -1, "upper": 1, "spacing": spacing},
        "time": {"end": 0.4},
        "output": {
            "snapshot_every": 0.1,
            "history_every": 0.1,
            "fields": FIELDS,
            "streams": {name: {"every": 0.1} | keys for name, keys in STREAMS.items()},
            "derived": {"temperature": "p/rho", "is_hot": "temperature > 10"},
            "integrals": {"hot_mass": "rho*is_hot", "own_mass": "rho*lorentz"},
        },
    }


@pytest.mark.parametrize(("spacing", "ranks"), [("uniform", [4, 1, 1]), (SINH, [1, 2, 3])])
def test_streams_and_integrals(tmp_path: Path, spacing: object, ranks: list[int]) -> None:
    out = tmp_path / "out"
    run(config(spacing), out, "--set", f"parallel.ranks={ranks}", ranks=int(np.prod(ranks)))
    whole = splitmhd.open_run(out)
    full = whole.fields[FIELDS].load()
    volume = (full.dz * full.dy * full.dx).values
    stream = {name: splitmhd.open_run(out, name).fields for name in STREAMS}

    def holding(axis: str, place: float) -> list[int]:
        return [int(np.searchsorted(whole.fields[f"{axis}_faces"], place)) - 1]

    def blocks(values: np.ndarray, x: int, y: int, z: int) -> np.ndarray:
        shape = (-1, 16 // z, z, 14 // y, y, 18 // x, x)
        return (values * volume).reshape(shape).sum((2, 4, 6)) / volume.reshape(shape).sum(
            (2, 4, 6)
        )

    exact = {
        "cut": full.isel(z=holding("z", 0.3)),
        "line": full.isel(x=holding("x", -0.9), y=holding("y", 0.1)),
        "box": full.sel(x=slice(-0.5, 0.7), y=slice(-0.2, 0.9), z=slice(-1, 0.1)),
    }
    for name in [*FIELDS, "x", "y", "z", "time"]:
        for kind, expected in exact.items():
            assert_array_equal(stream[kind][name], expected[name])
    for name in FIELDS:
        values, rounding = full[name].values, 1e-14 * float(abs(full[name]).max())
        assert_allclose(stream["coarse"][name], blocks(values, 3, 2, 4), rtol=0, atol=rounding)
        assert_allclose(stream["profile"][name], blocks(values, 18, 1, 16), rtol=0, atol=rounding)
    assert_allclose(stream["single"].p, blocks(full.p.values, 2, 2, 2), rtol=1e-7)

    assert_array_equal(full.temperature, full.p / full.rho)
    hot = (full.rho * (full.temperature > 10) * volume).sum(["x", "y", "z"])
    assert_allclose(whole.history.hot_mass, hot, rtol=1e-13)
    assert_allclose(whole.history.own_mass, whole.history.mass, rtol=1e-13)


def test_streams_resume_like_snapshots_and_the_tools_read_them(tmp_path: Path) -> None:
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    run(config(), whole, "--set", "checkpoint.every_steps=4", "--set", "checkpoint.keep=9")
    # What a kill leaves: files from after the last checkpoint, and no summary.
    shutil.copytree(whole, broken)
    for lost in [*sorted(broken.glob("checkpoint*"))[1:], *broken.glob("*_00004.h5")]:
        lost.unlink()
    (broken / "summary.json").unlink()
    assert "renamed" not in run(config(), broken, "--resume", ranks=3)
    for name in STREAMS:
        assert (whole / f"{name}.xdmf").read_text() == (broken / f"{name}.xdmf").read_text()
        files = [run / f"{name}_00004.h5" for run in (whole, broken)]
        execute(SPLITMHD, "diff", *files, "--tolerance", "1e-15")
        assert "sound" in execute(SPLITMHD, "info", files[0])
        execute(SPLITMHD, "plot", files[0], "--output", tmp_path / "a.png")
    execute(
        SPLITMHD, "plot", whole, "--stream", "cut", "--field", "is_hot", "--output", whole / "a.gif"
    )
    assert "5 profile files" in execute(SPLITMHD, "check", whole / "config.yaml")

    # A column that is dropped keeps its rows, and --overwrite removes a stream that is gone.
    later = ["--set", "output.integrals={}", "--set", "output.streams={}", "--set", "time.end=0.5"]
    run(config(), broken, "--resume", *later)
    assert_array_equal(np.isnan(splitmhd.open_run(broken).history.own_mass), [0] * 5 + [1])
    run(config(), whole, "--overwrite", *later)
    assert not list(whole.glob("cut*"))
    assert read(whole / "snapshot_00000.h5", "fields/p").shape == (16, 14, 18)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("streams.cut.slice={z: 2}", "outside the grid"),
        ("streams.cut.slice={r: 0}", "`r`"),
        ("streams.cut.average=z", "both sliced and averaged"),
        ("streams.cut.coarsen=4", "a divisor of the 18 cells"),
        ("streams.cut.coarsen=0", "a divisor"),
        ("streams.cut.lower=[0, 0]", "a list of 3"),
        ("streams.box.upper=-0.6", "no cell has its centre"),
        ("streams.cut.every=0", "above 0"),
        ("streams.cut.fields=[pp]", "`pp`"),
        ("streams.snapshot={every: 1}", "own files"),
        ("streams={../a: {every: 1}}", "output.streams.../a: a name is a letter"),
        ("derived.sigma=1", "has this name"),
        ("derived.temperature=is_hot", "in terms of itself"),
        ("derived.temperature=p/rh", "output.derived.temperature"),
        ("integrals.mass=rho", "this column already"),
    ],
)
def test_bad_outputs_are_refused(tmp_path: Path, change: str, cause: str) -> None:
    assert cause in run(config(), tmp_path / "out", "--set", f"output.{change}", status=2)
    assert not (tmp_path / "out").exists()
