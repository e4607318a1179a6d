"""From the fields that a user gives to the solver's state. None is dropped in silence."""

import re
import warnings

import numpy as np
import xarray as xr

from ._derived import recipes
from ._geometry import AXES, vector
from ._origin import Origin, origin_of

Fields = dict[str, xr.DataArray]
ZERO = xr.DataArray(0.0)


def state_names(coordinates: str) -> list[str]:
    """The names that give a state."""
    return ["rho", "p", "phi", *(name for stem in "uvb" for name in vector(stem, coordinates))]


def _diagnostics(coordinates: str) -> set[str]:
    """The fields that only the solver computes."""
    error = "er" if coordinates == "cartesian" else "error_parameter"
    perturbations = vector("b1", coordinates) + vector("e1", coordinates)
    return {error, *perturbations, "transfer_heating", "interaction_heating"}


def _check_tracer_name(name: str, coordinates: str) -> None:
    """Refuses a name that no tracer can have, or that is surely meant for a part of the state."""
    known = state_names(coordinates)
    if not re.fullmatch(r"[a-z_][a-z0-9_]*", name):
        hint = f"; did you mean {name.lower()}?" if name.lower() in known else ""
        raise ValueError(
            f"{name} is not a field of the state, nor a tracer, whose name has only lower-case "
            f"letters, digits and _{hint}"
        )
    if name in {"u", "v", "b"} or any(name in state_names(other) for other in AXES):
        parts = vector(name[0], coordinates)
        raise ValueError(f"{name} is not a field on a {coordinates} grid, which has {parts}")


def _four_velocity(fields: Fields, coordinates: str, edited: set[str]) -> Fields:
    """Each component is taken from u or from v, whichever was given or edited."""
    pairs = dict(zip(vector("u", coordinates), vector("v", coordinates), strict=True))
    prefers_v = bool(edited & {*pairs.values()}) and not edited & {*pairs}
    from_v = {
        u: fields[v].astype(np.float64)
        for u, v in pairs.items()
        if v in fields and (u not in fields or (u not in edited and (v in edited or prefers_v)))
    }
    from_u = {u: fields.get(u, ZERO) for u in pairs if u not in from_v}
    if not from_v:
        return from_u
    speed_squared = sum((part**2 for part in from_v.values()), ZERO)
    if not (speed_squared < 1).all():
        raise ValueError("the speed must be below 1 everywhere")
    # γ² = 1 + Σ u² over some components, plus γ² Σ v² over the others.
    root = (1 + sum((part**2 for part in from_u.values()), ZERO)) ** 0.5
    return from_u | {u: part * root / (1 - speed_squared) ** 0.5 for u, part in from_v.items()}


def _contradicted_velocities(fields: Fields, u: Fields, coordinates: str) -> list[str]:
    """The components of v that the four-velocity `u` does not have, beyond rounding."""
    lorentz = (1 + sum((part.astype(np.float64) ** 2 for part in u.values()), ZERO)) ** 0.5
    found = []
    for of_u, of_v in zip(vector("u", coordinates), vector("v", coordinates), strict=True):
        if of_u in fields and of_v in fields:
            is_single = np.float32 in (fields[of_u].dtype, fields[of_v].dtype)
            difference = abs(fields[of_v] - u[of_u] / lorentz)
            if not (difference <= (1e-6 if is_single else 1e-12)).all():
                found.append(of_v)
    return found


def _report_unused(unused: list[str], fields: Fields, coordinates: str, origin: Origin) -> None:
    """Refuses edits that would be lost. Interpolation and the like change derived fields together
    with the state, and can only be warned of.
    """
    u, v = vector("u", coordinates), vector("v", coordinates)
    is_snapshot = {*u, *v, "lorentz"} <= fields.keys()
    for name in unused:
        if name in v:
            if origin.is_known or not is_snapshot:
                raise ValueError(
                    f"{name} contradicts {u[v.index(name)]}; remove one of them with drop_vars"
                )
            continue
        recipe = recipes(coordinates).get(name)
        ingredients = recipe.ingredients if recipe else state_names(coordinates)
        follows_state = is_snapshot and not origin.edited.isdisjoint(ingredients)
        if not follows_state and (origin.is_known or not {*u} <= fields.keys()):
            raise ValueError(
                f"{name} follows from the state, so a start file cannot set it; set rho, p, u or v "
                f"and b instead, and remove {name} with drop_vars"
            )
    if unused:
        warnings.warn(
            f"{', '.join(unused)} are not written, and any edit to them is lost: the state is "
            "taken from rho, p, u and b. Remove them with drop_vars to silence this",
            stacklevel=4,
        )


def state(dataset: xr.Dataset, coordinates: str) -> Fields:
    """The fields to write: the state, and whatever could be a tracer."""
    fields = {str(name): field for name, field in dataset.data_vars.items()}
    origin = origin_of(dataset)
    derived = {*recipes(coordinates), *_diagnostics(coordinates), *origin.formulas}
    for name in sorted(fields.keys() - {*state_names(coordinates), *derived, *origin.tracers}):
        _check_tracer_name(name, coordinates)
    for needed in ("rho", "p"):
        if needed not in fields:
            raise ValueError(f"the dataset has no {needed}; it has {sorted(fields)}")

    u, v = _four_velocity(fields, coordinates, origin.edited), vector("v", coordinates)
    unused = sorted(derived - {*v})
    if origin.edited & {*v}:
        unused = _contradicted_velocities(fields, u, coordinates) + unused
    _report_unused([name for name in unused if name in origin.edited], fields, coordinates, origin)
    kept = {origin.stored_names.get(n, n): f for n, f in fields.items() if n not in derived}
    return dict.fromkeys(vector("b", coordinates), ZERO) | kept | u
