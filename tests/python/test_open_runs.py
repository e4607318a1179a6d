"""An open run gives its own data or an error, whatever happens to its files, at a modest cost."""

import os
import pickle
import shutil
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import splitmhd
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from support import REPOSITORY, SPLITMHD, execute, formula_run, pixels, read, run

GRID = {"cells": [8, 8]}


@pytest.fixture
def copy(tmp_path: Path) -> Path:
    return Path(shutil.copytree(REPOSITORY / "tests/fixtures/format-1", tmp_path / "copy"))


@pytest.mark.parametrize("verify", [True, False])
def test_a_run_that_was_overwritten_is_not_read(tmp_path: Path, verify: bool) -> None:
    out = tmp_path / "out"
    formula_run(out, GRID)
    old, dates = splitmhd.open_run(out, verify=verify), (out / "snapshot_00000.h5").stat()
    assert old.fields.rho[0, 0, 0] == 1
    formula_run(out, GRID, "--overwrite", rho=7)
    # As on a file system whose dates are too coarse to tell.
    os.utime(out / "snapshot_00000.h5", ns=(dates.st_atime_ns, dates.st_mtime_ns))
    for use in [old.fields.rho.load, old.fields.sigma.load, lambda: old.history]:
        with pytest.raises(splitmhd.SplitmhdError, match="has changed since it was opened"):
            use()


def test_a_field_that_was_edited_after_it_was_verified_is_not_read(copy: Path) -> None:
    fields = splitmhd.open_run(copy).fields
    fields.rho[0, 0].load()
    with h5py.File(copy / "snapshot_00000.h5", "r+") as file:
        file["fields/rho"][...] = 7
    with pytest.raises(splitmhd.SplitmhdError, match="has changed since it was opened"):
        fields.rho[0, 1].load()


def test_a_run_that_was_only_continued_stays_readable(tmp_path: Path) -> None:
    formula_run(tmp_path / "out", GRID, end=0.125)
    early = splitmhd.open_run(tmp_path / "out")
    formula_run(tmp_path / "out", GRID, "--resume", end=0.25)
    assert_array_equal(early.fields.rho, 1)
    assert early.history.time[-1] == 0.25


@pytest.mark.parametrize("options", [{}, {"mode": "r+"}, {"locking": True}, {"swmr": True}])
def test_a_file_that_is_open_in_h5py_is_sound(copy: Path, options: dict[str, object]) -> None:
    path = copy / "snapshot_00000.h5"
    with h5py.File(path, **options) as file:
        assert_array_equal(splitmhd.open_run(copy).fields.rho, file["fields/rho"])
        assert file.attrs["step"] == 0


def test_fields_with_the_names_of_coordinates_are_renamed(tmp_path: Path) -> None:
    values = {"step": 2, "step_field": 3, "time": 4, "dx": 5, "y_faces": 6}
    settings = {"tracers": values, "output": {"derived": {"dy": "7"}}}
    said = formula_run(tmp_path / "out", GRID, settings=settings)
    assert "call this field `time_field`" in said
    first = splitmhd.open_snapshot(tmp_path / "out/snapshot_00000.h5")
    shown = "step_field_field step_field time_field dx_field y_faces_field dy_field".split()
    assert [float(first[name].mean()) for name in shown] == [2, 3, 4, 5, 6, 7]
    assert (first.step, first.time, first.dx[0], first.y_faces[-1]) == (0, 0, 0.125, 1)
    splitmhd.write_initial(first, tmp_path / "start.h5")
    for name, value in values.items():
        assert_array_equal(read(tmp_path / "start.h5", f"fields/{name}"), value)


def test_a_field_and_columns_of_one_name_can_each_be_drawn(tmp_path: Path) -> None:
    out = tmp_path / "out"
    output = {"derived": {"heat": "p/rho"}, "integrals": {"heat": "heat", "Mass": "t"}}
    formula_run(out, GRID, end=0.25, settings={"output": output})
    assert "heat.gif" in execute(SPLITMHD, "plot", out, "--field", "heat")
    assert "history_heat.png" in execute(SPLITMHD, "plot", out / "history.csv", "--field", "heat")
    # `mass` is constant, and `Mass` rises.
    picture = pixels(Path(execute(SPLITMHD, "plot", out, "--field", "Mass").strip()))
    assert np.ptp(np.nonzero((picture == [0, 114, 178]).all(axis=2))[0]) > 200


def test_many_files_cost_little(copy: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def pickled() -> int:
        return len(pickle.dumps(splitmhd.open_run(copy).fields.isel(time=0)))

    alone = pickled()
    for number in range(1, 300):
        os.link(copy / "snapshot_00000.h5", copy / f"snapshot_{number:05}.h5")
    assert pickled() < 1.5 * alone

    arrays, open_array = [], h5py.Dataset.__init__

    def counted(*arguments: object, **options: object) -> None:
        arrays.append(None)
        open_array(*arguments, **options)

    monkeypatch.setattr(h5py.Dataset, "__init__", counted)
    fields = splitmhd.open_run(copy).fields
    assert len(arrays) < 30
    some = fields.rho.isel(time=[7, 3], x=slice(1, None, 2))
    assert_array_equal(pickle.loads(pickle.dumps(some)), some)


def test_a_file_of_another_grid_amid_a_run_is_not_read(copy: Path) -> None:
    formula_run(copy.with_name("other"), GRID)
    shutil.copy(copy.with_name("other") / "snapshot_00000.h5", copy / "snapshot_00001.h5")
    shutil.copy(copy / "snapshot_00000.h5", copy / "snapshot_00002.h5")
    with pytest.raises(splitmhd.SplitmhdError, match="snapshot_00001.h5 has another grid"):
        splitmhd.open_run(copy).fields.rho.load()


def test_a_history_takes_less_memory_than_its_text(copy: Path) -> None:
    row = ",".join(["1.2345678901234567e-5"] * 30)
    header = ",".join(["step", "time", *(f"column{n}" for n in range(30))])
    rows = "".join(f"{step},{step / 8},{row}\n" for step in range(5000))
    size = (copy / "history.csv").write_text(f"{header}\n{rows}5000,62")
    opened = splitmhd.open_run(copy)
    tracemalloc.start()
    history = opened.history
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(history.time, np.arange(5000) / 8)
    assert peak < size


def test_every_gas_of_the_solver_has_the_same_sigma_and_entropy_here(tmp_path: Path) -> None:
    config = {
        "problem": {"type": "formula", "rho": 2, "p": "10^(8*x - 4)", "b": [0, 1, 0]},
        "grid": {"cells": [16], "lower": 0, "upper": 1},
        "time": {"end": 0},
        "output": {"streams": {"solver": {"every": 1, "fields": ["sigma", "entropy"]}}},
    }
    choices = run(config, tmp_path / "none", "--set", "physics.eos=unheard_of", status=2)
    gases = choices.split("the choices are:")[1].replace(",", " ").split()
    assert {"ideal", "taub"} <= set(gases)
    for gas in gases:
        run(config | {"physics": {"eos": gas, "gamma": 1.4}}, tmp_path / gas)
        ours, theirs = (splitmhd.open_run(tmp_path / gas, s).fields for s in (None, "solver"))
        assert_allclose(ours.sigma, theirs.sigma, rtol=1e-13)
        assert_allclose(ours.entropy, theirs.entropy, rtol=0, atol=1e-13)


def test_an_unknown_gas_is_refused(copy: Path) -> None:
    with h5py.File(copy / "snapshot_00000.h5", "r+") as file:
        config = yaml.safe_load(file["config"][()].decode())
        config["physics"]["eos"] = "synge"
        del file["config"], file.attrs["checksum"]
        file["config"] = np.bytes_(yaml.safe_dump(config))
    fields = splitmhd.open_run(copy).fields
    assert (fields.lorentz >= 1).all()
    for name in ["sigma", "entropy"]:
        with pytest.raises(splitmhd.NewerFormatError, match="physics.eos = synge"):
            fields[name].load()
