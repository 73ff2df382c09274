"""The largest and the smallest load of each cycle, from whichever two of its measures a table gives."""

from collections.abc import Mapping

import numpy as np

from fekcal import units
from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import LOAD_ROLES, ROLES, Role

# Each as a combination of the largest load and the smallest.
_MEASURES = dict(zip(LOAD_ROLES, ((1, 0), (0, 1), (1, -1), (0.5, -0.5), (0.5, 0.5))))
AGREEMENT = 0.02  # of the largest load, between measures that say the same thing


def load_roles(dimension: units.Dimension) -> list[Role]:
    return [*(ROLES[name]._replace(dimension=dimension) for name in LOAD_ROLES), ROLES["ratio"]]


def present(columns: Columns) -> list[str]:
    """The measures that the table has."""
    return [name for name in (*LOAD_ROLES, "ratio") if columns.find(name) is not None]


def extremes(measures: Mapping[str, Array | float]) -> tuple[Array, Array]:
    """From the first two measures, in base units. Any others must agree with them."""
    if len(measures) < 2:
        raise FekcalError(
            "a cycle needs two of its largest load, its smallest, its range, its amplitude, its mean and the ratio R"
            + (f"; only {', '.join(measures)} is given" if measures else "")
        )
    equations = {
        name: np.broadcast_arrays(*((value, -1, 0) if name == "ratio" else (*_MEASURES[name], value)))
        for name, value in measures.items()
    }
    order = sorted(equations, key=lambda name: name == "force_amplitude" and "force_range" in equations)
    (a, b, first), (c, d, second) = equations[order[0]], equations[order[1]]
    if np.any(a * d == b * c):
        raise FekcalError(f"{order[0]} and {order[1]} do not fix the cycle; give its largest load as well")
    top, bottom = (first * d - b * second) / (a * d - b * c), (a * second - first * c) / (a * d - b * c)
    for name in order[2:]:
        of_top, of_bottom, value = equations[name]
        if np.any(
            apart := np.abs(of_top * top + of_bottom * bottom - value) > AGREEMENT * np.maximum(abs(top), abs(bottom))
        ):
            raise FekcalError(
                f"{name} does not agree with {order[0]} and {order[1]} in row {np.argmax(apart) + 1} of the data; "
                "correct it, or leave one of them out"
            )
    return top, bottom
