"""Growth rates of series whose rate is known."""

import numpy as np
import pytest
import splitmhd
import xarray as xr

from support import Array

TIME = np.linspace(0, 40, 401)


def series(values: Array) -> xr.DataArray:
    return xr.DataArray(values, {"time": TIME})


def test_the_window_leaves_out_the_transient_and_the_saturation() -> None:
    mode = 1e-9 * np.sinh(0.7 * TIME) * (1 + 0.9 * np.exp(-TIME) * np.sin(5 * TIME))
    fit = splitmhd.growth_rate(series(mode / (1 + mode)))
    assert abs(fit.rate - 0.7) < fit.error < 0.02
    assert fit.window[0] < 5
    assert 25 < fit.window[1] < 33


def test_the_error_covers_noise_and_a_drifting_rate() -> None:
    noise = np.random.default_rng(1).normal(0, 0.05, len(TIME))
    fit = splitmhd.growth_rate(series(3 * np.exp(-0.2 * TIME + noise)), window=(10, 30))
    assert fit.window == (10, 30)
    assert abs(fit.rate + 0.2) < 3 * fit.error < 0.02
    assert fit.amplitude == pytest.approx(3, rel=0.05)
    assert splitmhd.growth_rate(series(np.exp(0.01 * TIME**2)), window=(0, 30)).error > 0.15


@pytest.mark.parametrize(
    ("values", "window", "message"),
    [
        (np.exp(-TIME), None, "never grows"),
        (np.cos(TIME), (0, 10), "not positive at t = 1.6"),
        (np.exp(TIME), (50, 60), "has 0"),
    ],
)
def test_a_series_without_a_rate_is_refused(
    values: Array, window: tuple[float, float] | None, message: str
) -> None:
    with pytest.raises(ValueError, match=message):
        splitmhd.growth_rate(series(values), window)
