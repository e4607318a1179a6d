"""The file that a dataset was read from, which shows what a user has edited since."""

from typing import Any, NamedTuple

import xarray as xr

from ._dataset import SOURCE, dataset, names_in_dataset
from ._file import File
from ._parents import Part, lineage
from ._run import NUMBERED, files_of


class Origin(NamedTuple):
    """Without a file to compare with, every field counts as edited."""

    edited: set[str]
    is_known: bool
    #: The name in the file of each field that the dataset calls otherwise.
    stored_names: dict[str, str]
    tracers: set[str]
    #: The run's own `output.derived`.
    formulas: set[str]


def _file_at_step(last: File, step: int) -> File | None:
    if last.step == step:
        return last
    if match := NUMBERED.fullmatch(last.path.name):
        own = files_of(Part(last.path.parent), match[1], verify=True)
        if all(file.step != step for file in own):
            parts = lineage(last.path.parent)[:-1]
            own = [file for part in parts for file in files_of(part, match[1], verify=True)]
        return next((file for file in own if file.step == step), None)
    return None


def _as_read(fields: xr.Dataset, last: File) -> xr.Dataset | None:
    """The same cells as in `fields`, from the file. None if they were interpolated, say."""
    if "step" not in fields.coords or fields["step"].ndim or not last.is_unchanged():
        return None
    try:
        file = _file_at_step(last, int(fields["step"]))
    except OSError:
        return None  # A dataset that is in memory outlives its files.
    if file is None:
        return None
    whole, axes = dataset([file]).isel(time=0), file.grid.axes[: file.grid.dims]
    try:
        found = whole.sel({axis: fields[axis].values for axis in axes if axis in fields.coords})
    except KeyError:
        found = whole  # The coordinates may have been shifted or rescaled.
    return found if all(found.sizes.get(a) == fields.sizes.get(a) for a in axes) else None


def origin_of(fields: xr.Dataset) -> Origin:
    names = {str(name) for name in fields.data_vars}
    last = fields.encoding.get(SOURCE)
    if last is None:
        return Origin(names, False, {}, set(), set())
    original = _as_read(fields, last)

    def is_edited(name: str) -> bool:
        if original is None or name not in original.data_vars:
            return True
        # Indexing first keeps the datasets from holding on to every field that is compared.
        now: Any = fields[name].variable[...]
        return not now.broadcast_equals(original[name].variable[...])

    shown = names_in_dataset(last.names, last.grid)
    return Origin(
        edited=set(filter(is_edited, names)),
        is_known=original is not None,
        stored_names={new: old for old, new in shown.items()},
        tracers={shown.get(name, name) for name in last.config.get("tracers", {})},
        formulas={shown.get(name, name) for name in last.config["output"].get("derived", {})},
    )
