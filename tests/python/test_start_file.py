"""`type: file` starts from what h5py writes."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from support import SPLITMHD, Array, execute, read


def write_start(directory: Path, shape: tuple[int, ...], dtype: str) -> dict[str, Array]:
    """Writes random fields and a configuration for them, and returns the fields."""
    random = np.random.default_rng(1)
    names = ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz"]
    fields = {name: random.uniform(1, 2, shape).astype(dtype) for name in names}
    with h5py.File(directory / "it's a & b.h5", "w") as file:
        for name, values in fields.items():
            file[f"fields/{name}"] = values
    cells = [count for count in reversed(shape) if count > 1]
    (directory / "start.yaml").write_text(
        f"problem:\n  type: file\n  path: it's a & b.h5\n"
        f"grid: {{cells: {cells}, lower: 0, upper: 1}}\ntime: {{end: 0}}\n"
    )
    return fields


@pytest.mark.parametrize(
    ("shape", "dtype"),
    [((14,), "f8"), ((9, 14), "f4"), ((1, 9, 14), ">f8"), ((7, 9, 14), "f8")],
    ids=str,
)
def test_values_arrive_unchanged(tmp_path: Path, shape: tuple[int, ...], dtype: str) -> None:
    fields = write_start(tmp_path, shape, dtype)
    execute("mpirun", "-n", "3", SPLITMHD, "run", tmp_path / "start.yaml", "--out", tmp_path / "a")
    for name, values in fields.items():
        stored = read(tmp_path / "a/snapshot_00000.h5", f"fields/{name}")
        assert np.array_equal(stored.reshape(shape), values)


@pytest.mark.parametrize(
    ("values", "cause"),
    [(None, "by"), (np.ones((14, 9)), "14, 9"), (np.full((9, 14), np.nan), "NaN")],
    ids=["missing", "transposed", "nan"],
)
def test_a_fault_is_named(tmp_path: Path, values: Array | None, cause: str) -> None:
    write_start(tmp_path, (9, 14), "f8")
    with h5py.File(tmp_path / "it's a & b.h5", "r+") as file:
        del file["fields/by"]
        if values is not None:
            file["fields/by"] = values
    message = execute(SPLITMHD, "run", "start.yaml", "--out", "a", cwd=tmp_path, status=2)
    assert "by" in message
    assert cause in message
    assert not (tmp_path / "a").exists()
