"""A run's directory."""

import os
import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ._errors import DamagedFileError
from ._file import File
from ._lazy import dataset

NUMBERED = re.compile(r"(.+)_(\d{5,})\.h5")


class Run:
    """The snapshots or one stream of a run, and its history. `open_run` makes one."""

    def __init__(self, directory: Path, files: list[File]) -> None:
        self.directory = directory
        #: Stored and derived fields against time and position. Values are read when asked for.
        self.fields: xr.Dataset = dataset(files)
        #: The resolved configuration.
        self.config: dict[str, Any] = files[-1].config

    def __repr__(self) -> str:
        return f"<splitmhd.Run in {self.directory}>\n{self.fields!r}"

    @cached_property
    def history(self) -> xr.Dataset:
        """The columns of history.csv against time."""
        path = self.directory / "history.csv"
        if not path.exists():
            raise FileNotFoundError(f"{path} is missing: it does not exist")
        try:
            # A running or killed job may have written only part of the last line.
            header, *lines = path.read_text(encoding="utf-8-sig").split("\n")[:-1]
            names = [name.strip() for name in header.split(",")]
            rows = [line.split(",") for line in lines if line.strip()]
            table = np.array(rows, dtype=np.float64).reshape(len(rows), len(names))
            columns = dict(zip(names, table.T, strict=True))
            time = columns.pop("time")
        except (ValueError, KeyError) as error:
            raise DamagedFileError(f"{path} is damaged: {error}") from error
        return xr.Dataset({name: ("time", row) for name, row in columns.items()}, {"time": time})


def open_run(
    path: str | os.PathLike[str], stream: str | None = None, *, verify: bool = True
) -> Run:
    """Opens the snapshots in a run's directory, or the files of one of its streams.

    With `verify`, the first use of a field in a file reads all of it, in pieces, for its checksum.
    """
    directory, wanted = Path(path).absolute(), stream or "snapshot"
    if not directory.exists():
        raise FileNotFoundError(f"{directory} is missing: it does not exist")
    if not directory.is_dir():
        raise NotADirectoryError(f"{directory} is not a directory; open_snapshot opens one file")
    found = [match for match in map(NUMBERED.fullmatch, os.listdir(directory)) if match]
    names = sorted((int(match[2]), match[0]) for match in found if match[1] == wanted)
    if not names:
        streams = sorted({match[1] for match in found} - {"snapshot", "checkpoint"})
        raise FileNotFoundError(
            f"{directory} has no files such as {wanted}_00000.h5; its streams are {streams}"
        )
    return Run(directory, [File(directory / name, verify) for _, name in names])


def open_snapshot(path: str | os.PathLike[str], *, verify: bool = True) -> xr.Dataset:
    """Opens one snapshot, checkpoint or file of a stream."""
    return dataset([File(Path(path).absolute(), verify)]).isel(time=0)
