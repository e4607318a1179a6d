"""What can be wrong with a file that exists. A missing one raises FileNotFoundError."""


class SplitmhdError(OSError):
    """A file cannot be used."""


class DamagedFileError(SplitmhdError):
    """A file is truncated, is not splitmhd's, or does not match its checksums."""


class NewerFormatError(SplitmhdError):
    """A file needs a later release of this package."""


def missing(path: object) -> FileNotFoundError:
    return FileNotFoundError(f"{path} is missing: it does not exist")
