"""Opens the output of splitmhd lazily as xarray datasets, analyses it, and writes start files."""

from ._analysis import flux_function, power_spectrum, reconnected_flux, reconnection_rate
from ._errors import DamagedFileError, NewerFormatError, SplitmhdError
from ._initial import write_initial
from ._run import Run, open_run, open_snapshot

__all__ = [
    "DamagedFileError",
    "NewerFormatError",
    "Run",
    "SplitmhdError",
    "flux_function",
    "open_run",
    "open_snapshot",
    "power_spectrum",
    "reconnected_flux",
    "reconnection_rate",
    "write_initial",
]
