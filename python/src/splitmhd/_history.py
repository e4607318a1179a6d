"""Reading history.csv."""

import itertools
from pathlib import Path

import numpy as np
import xarray as xr

from ._errors import DamagedFileError, missing
from ._geometry import Array

Columns = dict[str, Array]


def read_columns(directory: Path) -> Columns:
    return read_table(directory / "history.csv")


def read_table(path: Path) -> Columns:
    """The file is read line by line, so only its numbers are ever in memory."""
    if not path.exists():
        raise missing(path)
    try:
        with path.open(encoding="utf-8-sig") as text:
            # A running or killed job may have written only part of the last line.
            lines = (line for line in text if line.endswith("\n") and not line.isspace())
            names = [name.strip() for name in next(lines, "").split(",")]
            if "time" not in names:
                raise ValueError("it has no column `time`")
            table = np.empty((0, len(names)))
            if first := next(lines, None):
                rows = itertools.chain([first], lines)
                table = np.loadtxt(rows, delimiter=",", comments=None, ndmin=2)
        if table.shape[1] != len(names):
            raise ValueError(f"it has {table.shape[1]} values for {len(names)} columns")
    except ValueError as error:
        raise DamagedFileError(f"{path} is damaged: {error}") from error
    return dict(zip(names, table.T, strict=True))


def before_step(columns: Columns, step: float) -> Columns:
    if np.isinf(step):
        return columns
    rows = np.searchsorted(columns["step"], step)
    return {name: values[:rows] for name, values in columns.items()}


def history(parts: list[Columns]) -> xr.Dataset:
    """The parts one after another. A column is NaN in a part that lacks it."""

    def column(name: str) -> Array:
        pieces = [p[name] if name in p else np.full(len(p["time"]), np.nan) for p in parts]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    names = dict.fromkeys(name for part in parts for name in part if name != "time")
    return xr.Dataset({name: ("time", column(name)) for name in names}, {"time": column("time")})
