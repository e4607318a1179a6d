"""Opening an HDF5 file, and telling damage from other failures."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import h5py

from ._errors import DamagedFileError, SplitmhdError

# What h5py raises for a file that it cannot read.
FAILURES = (OSError, KeyError, RuntimeError, TypeError, ValueError)


@cache
def _without_locks() -> h5py.h5p.PropFAID:
    """Many clusters' file systems have no locks, and a finished file needs none."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_file_locking(False, False)
    return access


def quick_handle(path: Path) -> h5py.h5f.FileID:
    """The low-level handle, which is several times quicker to get than an h5py.File."""
    return h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDONLY, _without_locks())


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    try:
        with ExitStack() as stack:
            try:
                source = quick_handle(path)
            except OSError:
                # HDF5 refuses a file that this process has open with other settings. It does not
                # recognise the file behind a stream of bytes.
                source = stack.enter_context(path.open("rb"))
            yield stack.enter_context(h5py.File(source, "r"))
    except SplitmhdError:
        raise
    except FAILURES as error:
        if getattr(error, "errno", None):
            raise  # The system refused, which says nothing about the contents.
        raise DamagedFileError(f"{path} is damaged: {error}") from error
