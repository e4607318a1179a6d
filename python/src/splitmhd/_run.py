"""A run's directory, alone or joined to those that it came from."""

import copy
import os
import re
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from ._dataset import dataset
from ._errors import SplitmhdError, missing
from ._file import File
from ._history import before_step, history, read_columns
from ._parents import Part, lineage

NUMBERED = re.compile(r"(.+)_(\d{5,})\.h5")


class Run:
    """The snapshots or one stream of a run, and its history. `open_run` makes one."""

    def __init__(self, files: dict[Part, list[File]]) -> None:
        self._files = files
        last = [*files][-1]
        self.directory = last.directory
        #: The resolved configuration.
        self.config: dict[str, Any] = copy.deepcopy(files[last][-1].config)
        grids = {own[0].grid for own in files.values() if own}
        all_files = [file for own in files.values() for file in own]
        self._fields = dataset(all_files) if len(grids) == 1 else None

    def __repr__(self) -> str:
        if self._fields is None:
            return "\n".join(map(repr, self.parts))
        return f"<splitmhd.Run in {self.directory}>\n{self._fields!r}"

    @property
    def fields(self) -> xr.Dataset:
        """Stored and derived fields against time and position. Values are read when asked for."""
        if self._fields is None:
            raise SplitmhdError(
                f"{self.directory} and the runs that it came from have different grids, which one "
                "dataset cannot hold; take the fields of each of `run.parts` in turn"
            )
        return self._fields

    @fields.setter
    def fields(self, fields: xr.Dataset) -> None:
        self._fields = fields

    @cached_property
    def parts(self) -> list["Run"]:
        """The runs that were joined, oldest first. Each ends where the next begins."""
        return [Run({part: own}) for part, own in self._files.items() if own]

    @cached_property
    def history(self) -> xr.Dataset:
        """The columns of history.csv against time."""
        pieces = []
        for part, own in self._files.items():
            pieces.append(before_step(read_columns(part.directory), part.end))
            # The history itself changes as a run goes on. Only another run replaces all the files.
            if own and not any(file.is_unchanged() for file in own):
                raise SplitmhdError(
                    f"{part.directory} has changed since it was opened, so its history may be that "
                    "of another run; open the run again"
                )
        return history(pieces)


def _series(directory: Path) -> dict[str, list[str]]:
    """The names of the files of the snapshots, the checkpoints and each stream, oldest first."""
    matches = filter(None, map(NUMBERED.fullmatch, os.listdir(directory)))
    series: dict[str, list[str]] = {}
    for match in sorted(matches, key=lambda match: int(match[2])):
        series.setdefault(match[1], []).append(match[0])
    return series


def files_of(part: Part, stem: str, verify: bool) -> list[File]:
    names = _series(part.directory).get(stem, [])
    files = (File(part.directory / name, verify) for name in names)
    return [file for file in files if file.step < part.end]


def open_run(
    path: str | os.PathLike[str],
    stream: str | None = None,
    *,
    verify: bool = True,
    join: bool = False,
) -> Run:
    """Opens the snapshots in a run's directory, or the files of one of its streams.

    With `verify`, the first use of a field in a file reads all of it, in pieces, for its checksum.
    With `join`, a run that was started by `--from` is preceded by the runs that it came from.
    """
    directory, stem = Path(path).absolute(), stream or "snapshot"
    if not directory.exists():
        raise missing(directory)
    if not directory.is_dir():
        raise NotADirectoryError(f"{directory} is not a directory; open_snapshot opens one file")
    parts = lineage(directory) if join else [Part(directory)]
    files = {part: files_of(part, stem, verify) for part in parts}
    if not files[parts[-1]]:
        streams = sorted(_series(directory).keys() - {"snapshot", "checkpoint"})
        raise FileNotFoundError(
            f"{directory} has no files such as {stem}_00000.h5; its streams are {streams}"
        )
    for part in parts[:-1]:
        if stem not in _series(part.directory):
            warnings.warn(
                f"{part.directory} has no files such as {stem}_00000.h5, so only its history is "
                "joined",
                stacklevel=2,
            )
    return Run(files)


def open_snapshot(path: str | os.PathLike[str], *, verify: bool = True) -> xr.Dataset:
    """Opens one snapshot, checkpoint or file of a stream."""
    return dataset([File(Path(path).absolute(), verify)]).isel(time=0)
