"""Opens the output of splitmhd lazily as xarray datasets, analyses it, and writes start files."""

from ._analysis import flux_function, power_spectrum, reconnected_flux, reconnection_rate
from ._errors import DamagedFileError, NewerFormatError, SplitmhdError
from ._growth import GrowthRate, growth_rate
from ._initial import write_initial
from ._run import Run, open_run, open_snapshot

__all__ = [
    "DamagedFileError",
    "GrowthRate",
    "NewerFormatError",
    "Run",
    "SplitmhdError",
    "flux_function",
    "growth_rate",
    "open_run",
    "open_snapshot",
    "power_spectrum",
    "reconnected_flux",
    "reconnection_rate",
    "write_initial",
]
