"""The GWP set that a file implies by giving a gas both as a mass and in CO2e."""

from collections.abc import Iterable
from math import isclose

from asfiled.domain.gases import GWP_SETS, potentials_of

_TOLERANCE = 1e-3
"""Allows for lost digits, yet tells AR6's 27.9 for methane from AR5's 28."""


def implied_gwp(ratios: Iterable[tuple[str, float]]) -> str | None:
    """Return the one set that fits every gas's ratio of CO2e to mass, if there is one."""
    ratios = list(ratios)
    sets = {name: potentials_of(name) for name in GWP_SETS} if ratios else {}
    fitting = [
        name
        for name, potentials in sets.items()
        if all(isclose(ratio, potentials[gas], rel_tol=_TOLERANCE) for gas, ratio in ratios)
    ]
    return fitting[0] if len(fitting) == 1 else None
