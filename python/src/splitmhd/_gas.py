"""The solver's equations of state. A test holds each to the solver's own."""

from dataclasses import dataclass

import numpy as np

from ._errors import NewerFormatError
from ._file import File
from ._geometry import Array


@dataclass(frozen=True)
class IdealGas:
    gamma: float

    def enthalpy(self, rho: Array, p: Array) -> Array:
        return rho + self.gamma / (self.gamma - 1) * p

    def entropy(self, rho: Array, p: Array) -> Array:
        return np.log(p) - self.gamma * np.log(rho)


class TaubMathewsGas:
    def enthalpy(self, rho: Array, p: Array) -> Array:
        return 2.5 * p + np.hypot(1.5 * p, rho)

    def entropy(self, rho: Array, p: Array) -> Array:
        return np.log(p / rho * (self.enthalpy(rho, p) - p) / rho) - 2 / 3 * np.log(rho)


def gas_of(file: File) -> IdealGas | TaubMathewsGas:
    physics = file.config["physics"]
    # The earliest files name no gas, since there was only one.
    name = physics.get("eos", "ideal")
    if name == "ideal":
        return IdealGas(float(physics["gamma"]))
    if name == "taub":
        return TaubMathewsGas()
    raise NewerFormatError(
        f"{file.path} was written with physics.eos = {name}, a gas that this package does not "
        "know; sigma and entropy need a newer release of splitmhd"
    )
