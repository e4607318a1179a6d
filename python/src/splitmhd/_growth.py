"""The rate of exponential growth of a series in time."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ._geometry import Array

_FEWEST_POINTS = 6
# A window counts as exponential while the rates in its thirds agree to this share of the whole.
_STEADY = 0.05
# The ends of the windows that are tried.
_CANDIDATES = 40


@dataclass(frozen=True)
class GrowthRate:
    """A fit of amplitude * exp(rate * time) to the times in `window`.

    `error` covers the fit's scatter and the drift of the rate across the window, but not the
    grid's error.
    """

    rate: float
    error: float
    window: tuple[float, float]
    amplitude: float


def _slope(time: Array, log: Array) -> float:
    offset = time - time.mean()
    return float(offset @ (log - log.mean()) / (offset @ offset))


def _drift(time: Array, log: Array) -> float:
    """The range of the rates in the window's thirds."""
    thirds = zip(np.array_split(time, 3), np.array_split(log, 3), strict=True)
    return float(np.ptp([_slope(*third) for third in thirds]))


def _steady_window(time: Array, log: Array) -> slice:
    """The window with the most growth at a steady rate."""
    ends = np.unique(np.linspace(0, len(time), _CANDIDATES + 1).astype(int))
    best, most = None, 0.0
    for part in (slice(a, b) for a in ends for b in ends if b - a >= _FEWEST_POINTS):
        rate = _slope(time[part], log[part])
        growth = rate * np.ptp(time[part])
        if growth > most and _drift(time[part], log[part]) <= _STEADY * rate:
            best, most = part, growth
    if best is None:
        raise ValueError("the series never grows at a steady rate; to fit anyway, give a window")
    return best


def growth_rate(series: xr.DataArray, window: tuple[float, float] | None = None) -> GrowthRate:
    """Fits an exponential to a positive `series` along `time`, such as a column of the history.

    Without a `window`, it takes the one with the most growth at a steady rate. An energy grows
    twice as fast as the amplitude of its mode.
    """
    if series.dims != ("time",):
        raise ValueError(f"a growth rate needs just the dimension time, not {series.dims}")
    time, values = series["time"].values.astype(float), series.values.astype(float)
    is_usable = np.isfinite(values) & (values > 0)
    if window is None:
        # A mode may start from exactly zero.
        inside = np.cumsum(is_usable) > 0
    else:
        inside = (window[0] <= time) & (time <= window[1])
    if not is_usable[inside].all():
        raise ValueError(f"the series is not positive at t = {time[inside & ~is_usable][0]}")
    if inside.sum() < _FEWEST_POINTS:
        raise ValueError(f"a fit needs {_FEWEST_POINTS} positive values, and has {inside.sum()}")
    time, log = time[inside], np.log(values[inside])
    if window is None:
        part = _steady_window(time, log)
        time, log = time[part], log[part]

    rate, offset = _slope(time, log), time - time.mean()
    residuals = log - log.mean() - rate * offset
    scatter = np.sqrt(residuals @ residuals / (len(time) - 2) / (offset @ offset))
    return GrowthRate(
        rate=rate,
        error=float(np.hypot(scatter, _drift(time, log) / 2)),
        window=(float(time[0]), float(time[-1])),
        amplitude=float(np.exp(log.mean() - rate * time.mean())),
    )
