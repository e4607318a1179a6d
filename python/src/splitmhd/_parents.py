"""Following parent.yaml, which `splitmhd run --from` leaves, back to the first run."""

import math
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ._errors import DamagedFileError, SplitmhdError
from ._history import read_columns


class Part(NamedTuple):
    """A run's directory, and the step at which the next run takes over from it."""

    directory: Path
    end: float = math.inf


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        return dict(yaml.safe_load(path.read_text(encoding="utf-8-sig")))
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise DamagedFileError(f"{path} is damaged: {error}") from error


def _why_not_parent(parent: Path, child: Path, step: int, time: float) -> str | None:
    """A directory may have been moved, or have been reused for another run."""
    if not (parent / "config.yaml").is_file():
        return "holds no run"
    old, new = (read_yaml(directory / "config.yaml") for directory in (parent, child))
    for section in ("problem", "physics"):
        before, after = old.get(section, {}), new.get(section, {})
        # A start file may move, the resistivity may change, and a later release may add keys.
        for key in sorted(before.keys() & after.keys() - {"path", "resistivity"}):
            if before[key] != after[key]:
                return f"now holds a run with another {section}.{key}"
    rows = read_columns(parent)
    if ((rows["step"] < step) != (rows["time"] < time)).any():
        return f"now holds a run that did not reach t = {time} at step {step}"
    return None


def _warn_of_redefinitions(parent: Path, child: Path) -> None:
    old, new = (read_yaml(run / "config.yaml").get("output", {}) for run in (parent, child))
    for kind in ("derived", "integrals"):
        for name, formula in new.get(kind, {}).items():
            if (earlier := old.get(kind, {}).get(name, formula)) != formula:
                warnings.warn(
                    f"output.{kind}.{name} is `{earlier}` in {parent}, but `{formula}` in {child}, "
                    "so its meaning changes where they are joined",
                    stacklevel=5,
                )


def _parent(child: Path) -> Part:
    path = child / "parent.yaml"
    link = read_yaml(path)
    try:
        places = [(child / link[key]).resolve() for key in ("relative", "directory")]
        step, time = int(link["step"]), float(link["time"])
    except (KeyError, TypeError, ValueError) as error:
        raise DamagedFileError(f"{path} is damaged: {error!r}") from error
    faults = []
    for place in dict.fromkeys(places):
        fault = _why_not_parent(place, child, step, time)
        if fault is None:
            _warn_of_redefinitions(place, child)
            return Part(place, step)
        faults.append(f"{place} {fault}")
    raise SplitmhdError(
        f"cannot join {child} to the run that it came from: {'; '.join(faults)}. If that run has "
        f"moved, correct `directory` in {path}"
    )


def lineage(directory: Path) -> list[Part]:
    """The runs that led to the one in `directory`, oldest first, and then that one."""
    parts = [Part(directory)]
    while (parts[0].directory / "parent.yaml").exists():
        parent = _parent(parts[0].directory)
        if any(parent.directory.samefile(part.directory) for part in parts):
            raise SplitmhdError(f"cannot join {directory}: {parent.directory} descends from itself")
        parts.insert(0, Part(parent.directory, min(parent.end, parts[0].end)))
    return parts
