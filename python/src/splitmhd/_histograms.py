"""Reading a histogram's file."""

from pathlib import Path

import numpy as np
import xarray as xr

from ._errors import DamagedFileError, SplitmhdError
from ._history import read_table

_OUTSIDE = ("below", "above", "undefined")


def _read(path: Path) -> xr.DataArray:
    columns = read_table(path)
    bins = [name for name in columns if ":" in name]
    try:
        lower, upper = np.array([name.split(":") for name in bins], dtype=float).T
        outside = {name: ("time", columns[name]) for name in _OUTSIDE}
    except (KeyError, ValueError) as error:
        raise DamagedFileError(f"{path} is not a histogram: {error}") from error
    is_log = lower[0] > 0 and upper[-1] - lower[-1] > (1 + 1e-6) * (upper[0] - lower[0])
    coords = {
        "time": columns["time"],
        "bin": np.sqrt(lower * upper) if is_log else (lower + upper) / 2,
        "lower": ("bin", lower),
        "upper": ("bin", upper),
    }
    sums = np.column_stack([columns[name] for name in bins])
    return xr.DataArray(sums, coords | outside, ("time", "bin"), name=path.stem)


def histogram(paths: list[Path]) -> xr.DataArray:
    """The files of joined runs, one after another. Each ends where the next begins."""
    whole = _read(paths[-1])
    for path in reversed(paths[:-1]):
        earlier = _read(path)
        if not all(earlier[edge].equals(whole[edge]) for edge in ("lower", "upper")):
            raise SplitmhdError(f"{path} has other bins than {paths[-1]}")
        is_kept = earlier["time"].values < whole["time"].values.min(initial=np.inf)
        whole = xr.concat([earlier.isel(time=is_kept), whole], "time")
    return whole.assign_attrs(edges=np.append(whole["lower"], whole["upper"][-1]))
