"""The curl and the divergence of B, by the solver's central differences."""

import numpy as np

from ._file import Box, File
from ._geometry import COMPONENTS, Array, vector


def _boundary(file: File, axis: int, side: int) -> str:
    """The kind of boundary at a side of the file, or "" where it ends inside the run's grid."""
    own, run = file.grid, file.config["grid"]
    ends = (own.lower[axis] == run["lower"][axis], own.upper[axis] == run["upper"][axis])
    kinds = run["boundary"][axis]
    kind = kinds if isinstance(kinds, str) else kinds[side]
    return kind if (all(ends) if kind == "periodic" else ends[side]) else ""


def _ghost(file: File, axis: int, side: int, part: int) -> tuple[int, float] | None:
    """The cell and the sign that give a component of B beyond a side, if the file can tell."""
    kind, name = _boundary(file, axis, side), COMPONENTS[file.grid.coordinates][part]
    last, is_normal = len(file.grid.centres[axis]) - 1, name == file.grid.axes[axis]
    if kind == "periodic":
        return (last, 0)[side], 1
    reverses = {"reflect": is_normal, "mirror": not is_normal}
    # Beyond a conductor, the normal field depends on that of time zero.
    if not is_normal:
        reverses["conductor"] = False
    if axis > 0 or file.grid.coordinates == "cartesian":
        reverses |= {"outflow": False, "outflow_only": False}
    if (axis, file.grid.coordinates, file.grid.dims) != (0, "spherical", 2):
        reverses["axis"] = is_normal or name == "phi"
    return ((0, last)[side], -1 if reverses[kind] else 1) if kind in reverses else None


def _is_tilted(file: File, axis: int, side: int, part: int) -> bool:
    """Whether a wall continues the gradient of a component of B into its mirror image."""
    grid, kind = file.grid, _boundary(file, axis, side)
    has_force = (file.config.get("sources") or {}).get("force") is not None
    is_stratified = has_force or (axis == 0 and grid.coordinates != "cartesian")
    is_along = COMPONENTS[grid.coordinates][part] != grid.axes[axis]
    return is_along and (kind == "conductor" or (kind == "reflect" and is_stratified))


def _slope_at_wall(first: Array, second: Array, third: Array) -> Array:
    """The inward change per cell, limited so that a jump is not continued."""
    near, far = second - first, third - second
    slope = 2 * near - far
    limited = np.where(abs(slope) < abs(3 * far), slope, 3 * far)
    return np.where((near * far > 0) & (slope * far > 0), limited, 0)


def _ghost_centres(file: File, axis: int) -> list[float]:
    """The centres just beyond both ends. Along each mapping, x[i-1] + x[i+1] is linear in x[i]."""
    faces, centres = file.grid.faces[axis], file.grid.centres[axis]
    widths = np.diff(faces)
    if len(widths) < 3 or np.allclose(widths, widths[0], rtol=1e-9, atol=0):
        return [centres[0] - widths[0], centres[-1] + widths[-1]]
    factor = (widths[0] + widths[2]) / widths[1]
    return [x[0] - factor * (x[1] - x[0]) + (x[2] - x[1]) for x in (centres[:3], centres[:-4:-1])]


def _partial(file: File, part: int, axis: int, box: Box) -> Array:
    """A component of B, differentiated by one coordinate. Unknown edges are one-sided."""
    name, place = vector("b", file.grid.coordinates)[part], 2 - axis
    x, cells = file.grid.centres[axis], np.arange(len(file.grid.centres[axis]))[box[place]]

    def layers(first: int, last: int) -> Array:
        return file.read(name, (*box[:place], slice(first, last + 1), *box[place + 1 :]))

    first, last = max(cells[0] - 1, 0), min(cells[-1] + 1, len(x) - 1)
    values, places = [layers(first, last)], [x[first : last + 1]]
    for side, edge in enumerate([0, len(x) - 1]):
        ghost = _ghost(file, axis, side, part) if cells[-side] == edge else None
        source, sign = ghost or ((first, last)[side], 1)
        beyond = sign * layers(source, source)
        if ghost and len(x) >= 3 and _is_tilted(file, axis, side, part):
            inwards = (abs(edge - depth) for depth in range(3))
            beyond = beyond - _slope_at_wall(*(layers(cell, cell) for cell in inwards))
        values.insert(side * 2, beyond)
        places.insert(
            side * 2, np.array([_ghost_centres(file, axis)[side] if ghost else x[source]])
        )
    b, x = np.concatenate(values, axis=place), np.concatenate(places)
    below, above = cells - first, cells - first + 2
    span = np.maximum(x[above] - x[below], np.finfo(float).tiny).reshape((-1,) + (1,) * axis)
    return np.asarray((b.take(above, place) - b.take(below, place)) / span)


def derivative(file: File, direction: int, part: int, box: Box) -> Array:
    """One entry of the gradient of B, with the turning of the unit vectors."""
    coordinates = file.grid.coordinates
    axis = file.grid.axes.index(COMPONENTS[coordinates][direction])
    r = file.grid.centres[0][box[2]]
    result = np.zeros([len(range(n)[cut]) for n, cut in zip(file.grid.shape, box, strict=True)])
    if axis < file.grid.dims:
        scale = r if file.grid.axes[axis] == "theta" else 1
        result += _partial(file, part, axis, box) / scale
    turning: dict[tuple[int, int], dict[int, Array | float]] = {}
    if coordinates != "cartesian":
        turning = {(1, 0): {1: -1}, (1, 1): {0: 1}}
    if coordinates == "spherical":
        cot = 1 / np.tan(file.grid.centres[1][box[1]])[:, None]
        turning |= {(2, 0): {2: -1}, (2, 1): {2: -cot}, (2, 2): {0: 1, 1: cot}}
    for other, factor in turning.get((direction, part), {}).items():
        result += factor * file.read(vector("b", coordinates)[other], box) / r
    return result


def curl(file: File, box: Box, part: int) -> Array:
    first, second = (part + 1) % 3, (part + 2) % 3
    return derivative(file, first, second, box) - derivative(file, second, first, box)


def divergence(file: File, box: Box) -> Array:
    return np.asarray(sum(derivative(file, part, part, box) for part in range(3)))
