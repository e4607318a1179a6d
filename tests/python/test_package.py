"""The Python package: reading, deriving, analysing and refusing."""

import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import splitmhd
import xarray as xr
from numpy.testing import assert_allclose

from support import REPOSITORY, SPLITMHD, execute, run

FIXTURES = REPOSITORY / "tests/fixtures"
SINH = {"type": "sinh", "centre": 1, "finest": 0.08}
GRIDS = {
    "xyz": {"lower": 0, "upper": 2, "boundary": ["periodic", ["mirror", "outflow"], "reflect"]},
    "xy": {"lower": 0, "upper": 2, "spacing": SINH, "boundary": "conductor"},
    "r phi z": {
        "coordinates": "cylindrical",
        "lower": 0,
        "upper": 2,
        "boundary": [["axis", "reflect"], "periodic"],
    },
    "r theta phi": {
        "coordinates": "spherical",
        "lower": [1, 0],
        "upper": [2, "pi"],
        "spacing": ["log", "uniform"],
        "boundary": ["conductor", "axis"],
    },
}


@pytest.mark.parametrize(("kind", "has_force"), [*((kind, False) for kind in GRIDS), ("xyz", True)])
def test_derived_fields_match_the_solvers(tmp_path: Path, kind: str, has_force: bool) -> None:
    parts = kind.split() if " " in kind else "xyz"
    derived = [stem + part for stem in "vej" for part in parts] + [
        "lorentz",
        "sigma",
        "entropy",
        "div_b",
    ]
    noise = [f"smooth_noise({seed}, 0.5)" for seed in range(6)]
    config = {
        "problem": {"type": "formula", "rho": 1, "p": 1, "u": noise[:3], "b": noise[3:]},
        "physics": {"eos": "taub" if kind == "xy" else "ideal"},
        # A force makes a reflecting wall continue the field's gradient.
        **({"sources": {"force": [0, 0, -0.1]}} if has_force else {}),
        "grid": GRIDS[kind] | {"cells": [16, 12, 6] if kind == "xyz" else [16, 12]},
        "time": {"end": 0.05},
        "output": {"streams": {"solver": {"every": 1, "fields": derived}}},
    }
    run(config, tmp_path / "out")
    ours, theirs = (splitmhd.open_run(tmp_path / "out", name).fields for name in (None, "solver"))
    inner = {dim: slice(1, None, 3) for dim in ours.rho.dims}
    # In the last cell div B needs the normal field beyond a conductor, which the file lacks.
    walls = {"xy": ["x", "y"], "r theta phi": ["r"]}.get(kind, [])
    off_walls = {dim: slice(1, -1) for dim in walls}
    for name in derived:
        for part in (off_walls if name == "div_b" else {}, inner):
            expected = theirs[name].isel(part)
            assert_allclose(
                ours[name].isel(part), expected, rtol=0, atol=1e-12 * float(abs(expected).max())
            )


def test_div_b_is_one_sided_at_a_conductor(tmp_path: Path) -> None:
    config = {
        "problem": {"type": "formula", "rho": 1, "p": 1, "b": ["1 + x*y", "-y^2/2", 0]},
        "grid": {"cells": [8, 5], "lower": 0, "upper": 1, "boundary": "conductor"},
        "time": {"end": 0},
    }
    run(config, tmp_path / "out")
    div_b = splitmhd.open_run(tmp_path / "out").fields.div_b.isel(time=0).transpose("x", "y")
    # Differences of this field are exact, but for one-sided ones along y, which err by Δy/2.
    assert_allclose(div_b, np.tile([-0.1, 0, 0, 0, 0.1], (8, 1)), rtol=0, atol=1e-12)


@pytest.mark.parametrize("version", [1, 2])
def test_every_released_format_opens(version: int) -> None:
    old = splitmhd.open_run(FIXTURES / f"format-{version}")
    first = old.fields.isel(time=0)
    y, x = (first[dim] for dim in first.rho.dims)
    # The formula in the fixture's configuration.
    assert abs(first.rho - (1 + x + 2 * y)).max() < 1e-14
    assert np.isfinite(first.sigma).all()
    assert old.history.time[0] == 0
    assert splitmhd.open_snapshot(max(old.directory.glob("checkpoint*"))).step == 3


def test_bad_files_raise_errors_that_say_so(tmp_path: Path) -> None:
    shutil.copytree(FIXTURES / "format-1", tmp_path / "run")
    path = tmp_path / "run/snapshot_00000.h5"
    sound = path.read_bytes()

    def rho() -> object:
        return splitmhd.open_run(path.parent).fields.rho[0, 0, 0].values

    with h5py.File(path, "r+") as file:
        file["fields/rho"][0, 5, 7] += 1e-9
    with pytest.raises(splitmhd.DamagedFileError, match="/fields/rho does not match"):
        rho()
    for key, error, text in [
        ("step", splitmhd.DamagedFileError, "the header does not match"),
        ("format_version", splitmhd.NewerFormatError, "newer release"),
    ]:
        with h5py.File(path, "r+") as file:
            file.attrs[key] = 99
        with pytest.raises(error, match=text):
            rho()
    for broken in (sound[:3000], b"", b"text"):
        path.write_bytes(broken)
        with pytest.raises(splitmhd.DamagedFileError, match="is damaged"):
            rho()
    path.write_bytes(sound)
    opened = splitmhd.open_run(path.parent)
    path.unlink()
    with pytest.raises(FileNotFoundError, match="missing"):
        opened.fields.rho.load()
    with pytest.raises(FileNotFoundError, match="no files such as cut_00000.h5"):
        splitmhd.open_run(path.parent, "cut")
    (path.parent / "history.csv").write_text("step,time\n0,x\n")
    with pytest.raises(splitmhd.DamagedFileError, match="history.csv"):
        _ = opened.history


def test_one_plane_of_a_large_file_takes_little_memory(tmp_path: Path) -> None:
    path = Path(shutil.copy(FIXTURES / "format-1/snapshot_00000.h5", tmp_path))
    with h5py.File(path, "r+") as file:
        del file["fields"], file["grid"], file.attrs["checksum"]
        file.create_dataset("fields/rho", (256,) * 3, "f8", fillvalue=2)
        for axis in "xyz":
            file[f"grid/{axis}"] = np.arange(256) + 0.5
        file["grid"].attrs.update(lower=[0.0] * 3, upper=[256.0] * 3)
    code = f"""import splitmhd
assert splitmhd.open_run({str(tmp_path)!r}).fields.rho.isel(time=0, z=9).sum() == 2 * 256**2
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
    assert int(execute(sys.executable, "-c", code)) * 1024 < 150e6


def test_the_spectrum_of_a_known_field(tmp_path: Path) -> None:
    b = ["3*sin(2*pi*z)", "cos(6*pi*x)", "2 + 0.1*noise(1)"]
    grid = {"cells": [16, 9, 12], "lower": 0, "upper": [2, 1, 1], "boundary": "periodic"}
    problem = {"type": "formula", "rho": 1, "p": 1, "b": b}
    run({"problem": problem, "grid": grid, "time": {"end": 0.1}}, tmp_path / "out")
    result = splitmhd.open_run(tmp_path / "out")
    total = splitmhd.power_spectrum(result.fields).sum("k")
    assert_allclose(total, result.history.energy_magnetic, rtol=1e-13)
    lines = splitmhd.power_spectrum(result.fields.isel(time=0), ["bx", "by"])
    assert_allclose(lines.sel(k=[2 * np.pi, 6 * np.pi], method="nearest"), [4.5, 0.5], rtol=1e-13)


def test_flux_and_reconnection_of_a_known_island() -> None:
    coords = {
        "time": [0, 1, 2.0],
        "y": np.sinh(np.linspace(-1, 1, 200)),
        "x": np.linspace(0, 1, 201),
    }
    t, y, x = (xr.DataArray(values, {name: values}) for name, values in coords.items())
    flux = 5 * y**2 + 0.1 * t * np.cos(2 * np.pi * x)
    fields = xr.Dataset(
        {"bx": 10 * y + 0 * flux, "by": 0.2 * np.pi * t * np.sin(2 * np.pi * x) + 0 * flux}
    )
    assert (
        abs(splitmhd.flux_function(fields) - (flux - flux.isel(x=0, y=0, drop=True))).max() < 1e-4
    )
    assert_allclose(splitmhd.reconnected_flux(fields), [0, 0.2, 0.4], rtol=1e-3)
    assert_allclose(splitmhd.reconnection_rate(fields, b0=10), 0.02, rtol=1e-3)


def test_the_flux_of_a_dipole(tmp_path: Path) -> None:
    execute(SPLITMHD, "run", "pulsar", "--set", "time.end=0", "--out", tmp_path)
    fields = splitmhd.open_run(tmp_path).fields.isel(time=0)
    exact = 1e3 * np.sin(fields.theta) ** 2 / fields.r
    assert abs(splitmhd.flux_function(fields) - (exact - float(exact[0, 0]))).max() < 2


def test_bad_start_data_are_refused(tmp_path: Path) -> None:
    good = xr.Dataset({"rho": ("x", [1.0, 2.0]), "p": 1.0})
    for bad, cause in [
        (good.drop_vars("p"), "no p"),
        (good.assign(p=-1.0), "p must be positive"),
        (good.assign(bx=np.nan), "bx must be finite"),
        (good.assign(vx=1.0), "below 1"),
        (good.expand_dims(time=2), "dimensions"),
    ]:
        with pytest.raises(ValueError, match=cause):
            splitmhd.write_initial(bad, tmp_path / "a.h5")
    assert not list(tmp_path.iterdir())
