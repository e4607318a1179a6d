"""Power spectra, the flux function and reconnection. Each works at one time or along `time`."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from ._geometry import AXES, Array, possible_coordinates


def _at_each_time(fields: xr.Dataset, find: Callable[[xr.Dataset], xr.DataArray]) -> xr.DataArray:
    """Only one time is in memory at once."""
    if "time" not in fields.dims:
        return find(fields)
    return xr.concat([find(fields.isel(time=n)) for n in range(fields.sizes["time"])], "time")


def _kept(result: xr.DataArray, fields: xr.Dataset) -> xr.DataArray:
    return result.assign_coords(time=fields["time"].values) if "time" in fields.coords else result


def power_spectrum(fields: xr.Dataset, names: str | Sequence[str] = "b") -> xr.DataArray:
    """The integral of f²/2, summed over the named fields, in shells of the wavenumber `k`.

    A stem such as "b" or "u" names a vector's components. The shells are 2π over the box's longest
    side apart, and their sum is the whole integral. The grid must be uniform, and is taken as
    periodic.
    """
    if isinstance(names, str):
        names = [names] if names in fields else [names + axis for axis in "xyz"]
    axes = [axis for axis in "zyx" if axis in fields.dims and fields.sizes[axis] > 1]
    steps = [np.diff(fields[axis]) for axis in axes]
    is_uniform = all(np.allclose(step, step[0], rtol=1e-6, atol=0) for step in steps)
    if "r" in fields.coords or not (axes and is_uniform):
        raise ValueError("a spectrum needs a uniform Cartesian grid")
    cells = np.array([fields.sizes[axis] for axis in axes])
    lengths = cells * np.abs([step.mean() for step in steps])
    waves = [np.fft.fftfreq(n, 1 / n) for n in cells[:-1]] + [np.arange(cells[-1] // 2 + 1)]
    squares = [(n * lengths.max() / length) ** 2 for n, length in zip(waves, lengths, strict=True)]
    shells = np.rint(np.sqrt(sum(np.meshgrid(*squares, indexing="ij", sparse=True)))).astype(int)
    # The real transform leaves out the mirror image of all but its first and Nyquist's column.
    copies = np.where((waves[-1] == 0) | (2 * waves[-1] == cells[-1]), 1, 2)

    def find(now: xr.Dataset) -> xr.DataArray:
        power = np.zeros(shells.shape)
        for name in names:
            values = now[name].squeeze().transpose(*axes).values
            power += np.abs(np.fft.rfftn(values, norm="forward")) ** 2
        energy = np.bincount(shells.ravel(), (power * copies).ravel()) * lengths.prod() / 2
        k = np.arange(len(energy)) * 2 * np.pi / lengths.max()
        return _kept(xr.DataArray(energy, {"k": k}, name="energy"), now)

    return _at_each_time(fields, find)


def _running_integral(values: Array, x: Array) -> Array:
    """Along the last axis from its first cell, by the trapezoid rule."""
    steps = 0.5 * (values[..., 1:] + values[..., :-1]) * np.diff(x)
    return np.concatenate([np.zeros_like(values[..., :1]), steps.cumsum(axis=-1)], axis=-1)


def flux_function(fields: xr.Dataset) -> xr.DataArray:
    """The function whose contours are the field lines of a 2D run. It is zero in the first cell.

    It is A with (Bx, By) = (∂A/∂y, -∂A/∂x), or on a curved grid the poloidal flux over 2π.
    """
    coordinates = possible_coordinates(fields)[0]
    first, second = AXES[coordinates][:2]
    is_3d = coordinates == "cartesian" and fields.sizes.get("z", 1) > 1
    if is_3d or not {first, second} <= set(fields.dims):
        raise ValueError(f"a flux function needs just the dimensions {first} and {second}")
    x, y = fields[first].values, fields[second].values
    weights = {
        "cartesian": (1, -1),
        "cylindrical": (-x, x),
        "spherical": (x**2 * np.sin(y)[:, None], -x * np.sin(y)[:, None]),
    }[coordinates]

    def find(now: xr.Dataset) -> xr.DataArray:
        by_y, by_x = (
            now[f"b{axis}"].squeeze().transpose(second, first).values * weight
            for axis, weight in zip((first, second), weights, strict=True)
        )
        along_x, along_y = _running_integral(by_x, x), _running_integral(by_y.T, y).T
        # The mean of the two paths from the first cell.
        flux = 0.5 * (along_x[:1] + along_y + along_y[:, :1] + along_x)
        return _kept(xr.DataArray(flux, {second: y, first: x}, name="flux"), now)

    return _at_each_time(fields, find)


def reconnected_flux(fields: xr.Dataset, y: float = 0.0) -> xr.DataArray:
    """The flux that has reconnected in a sheet along x at this `y`: the range of A along it.

    That is the flux between the main x-point and the centre of the largest plasmoid.
    """
    if not {"x", "y"} <= set(fields.dims) or fields.sizes.get("z", 1) > 1:
        raise ValueError("the reconnected flux needs just the dimensions x and y")
    heights = fields["y"].values
    if not heights[0] <= y <= heights[-1]:
        raise ValueError(f"y = {y} is outside the cells' centres, {heights[0]} to {heights[-1]}")
    place = float(np.interp(y, heights, np.arange(len(heights))))
    below = min(int(place), len(heights) - 2)

    def find(now: xr.Dataset) -> xr.DataArray:
        rows = now["by"].isel(y=slice(below, below + 2)).squeeze().transpose("y", "x").values
        flux = _running_integral(rows[0] + (place - below) * (rows[1] - rows[0]), now["x"].values)
        return _kept(xr.DataArray(np.ptp(flux), name="reconnected_flux"), now)

    return _at_each_time(fields, find)


def reconnection_rate(fields: xr.Dataset, b0: float, y: float = 0.0) -> xr.DataArray:
    """The rate of change of `reconnected_flux` over the upstream field `b0`, in units of c."""
    if fields.sizes.get("time", 1) < 2:
        raise ValueError("a rate needs at least two times")
    return (reconnected_flux(fields, y).differentiate("time") / b0).rename("reconnection_rate")
