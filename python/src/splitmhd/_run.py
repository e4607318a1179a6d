"""A run's directory, alone or joined to those that it came from."""

import copy
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from ._dataset import dataset
from ._errors import SplitmhdError, missing
from ._file import File
from ._histograms import histogram
from ._history import before_step, history, read_columns
from ._parents import Part, lineage, read_yaml
from ._particles import particles

NUMBERED = re.compile(r"(.+)_(\d{5,})\.h5")
Value = TypeVar("Value")


class _OnDemand(Mapping[str, Value]):
    """Opens each value when it is asked for."""

    def __init__(self, names: Iterable[str], find: Callable[[str], Value]) -> None:
        self._names, self._find = list(names), find

    def __getitem__(self, name: str) -> Value:
        if name not in self._names:
            raise KeyError(f"there is no {name}; the run has {self._names}")
        return self._find(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{', '.join(self._names) or 'none'}>"


class Run:
    """The snapshots or one stream of a run, and its history. `open_run` makes one."""

    def __init__(self, files: dict[Part, list[File]], verify: bool = True) -> None:
        self._files, self._verify = files, verify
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
        return [Run({part: own}, self._verify) for part, own in self._files.items() if own]

    @cached_property
    def history(self) -> xr.Dataset:
        """The columns of history.csv against time."""
        pieces = [before_step(read_columns(part.directory), part.end) for part in self._files]
        self._require_same_run()
        return history(pieces)

    @property
    def particles(self) -> Mapping[str, xr.Dataset]:
        """Each species against time and id. Values are read when asked for."""
        return _OnDemand(self._last_config().get("particles", {}), self._species)

    @property
    def histograms(self) -> Mapping[str, xr.DataArray]:
        """Each histogram against time and bin."""
        return _OnDemand(self._last_config()["output"].get("histograms", {}), self._histogram)

    def _last_config(self) -> dict[str, Any]:
        """A restart may have added outputs since the last snapshot."""
        self._require_same_run()
        path = self.directory / "config.yaml"
        return read_yaml(path) if path.exists() else self.config

    def _species(self, name: str) -> xr.Dataset:
        files = [file for part in self._files for file in files_of(part, name, self._verify)]
        if not files:
            raise missing(self.directory / f"{name}_00000.h5")
        return particles(files, files[-1].config["particles"][name]["count"])

    def _histogram(self, name: str) -> xr.DataArray:
        *earlier, last = (part.directory / f"{name}.csv" for part in self._files)
        return histogram([*filter(Path.exists, earlier), last])

    def _require_same_run(self) -> None:
        for part, own in self._files.items():
            # The history itself changes as a run goes on. Only another run replaces all the files.
            if own and not any(file.is_unchanged() for file in own):
                raise SplitmhdError(
                    f"{part.directory} has changed since it was opened, so its history may be that "
                    "of another run; open the run again"
                )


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
    if not files[parts[-1]][-1].names:
        raise ValueError(f'{stem} is a species; open it as open_run(path).particles["{stem}"]')
    for part in parts[:-1]:
        if stem not in _series(part.directory):
            warnings.warn(
                f"{part.directory} has no files such as {stem}_00000.h5, so only its history is "
                "joined",
                stacklevel=2,
            )
    return Run(files, verify)


def open_snapshot(path: str | os.PathLike[str], *, verify: bool = True) -> xr.Dataset:
    """Opens one snapshot, checkpoint or file of a stream."""
    file = File(Path(path).absolute(), verify)
    if not file.names:
        raise ValueError(f"{path} has no fields; open_run(DIRECTORY).particles opens a species")
    return dataset([file]).isel(time=0)
