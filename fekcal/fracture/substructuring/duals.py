"""Which of a tip's measures need a dual solution of their own outside the rosette.

J on each domain, and K by each method, are one functional of the rim's displacements but for a factor and the rosette's
own small error. So beyond the rim their duals are one field, Bueckner's (1970), or in mixed mode sums of two.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fracture.measures import BY_INTERACTION, Key

# The share of a dual's load on the rim that a sum of others may leave over. The dual only weighs errors, so this
# changes an error by about as much, and a value by that share of its correction for rounding.
LEFT_OVER = 1e-3


class SharedDuals(NamedTuple):
    """The duals that are solved, and every measure's as a sum of those."""

    loads_at_rim: Array  # (equation, body, solved dual)
    factors: Array  # (body, solved dual, measure)

    @classmethod
    def of(cls, keys: Sequence[Key], loads_at_rim: Array) -> "SharedDuals":
        """From the loads (equation, body, measure) of all the measures."""
        sizes = np.maximum(np.linalg.norm(loads_at_rim, axis=0), np.finfo(float).tiny)
        loads = (loads_at_rim / sizes).swapaxes(0, 1)
        factors = np.zeros((len(loads), len(keys), len(keys)))
        solved: list[int] = []
        least_squares = loads.swapaxes(1, 2)[:, solved]
        for measure in sorted(range(len(keys)), key=lambda number: _precedence(keys[number])):
            load = loads[..., measure, None]
            fitted = least_squares @ load
            if np.linalg.norm(load - loads[..., solved] @ fitted, axis=1).max() <= LEFT_OVER:
                factors[:, solved, measure] = fitted[..., 0] * sizes[:, measure, None] / sizes[:, solved]
            else:
                solved.append(measure)
                factors[:, measure, measure] = 1
                least_squares = np.linalg.pinv(loads[..., solved], LEFT_OVER)
        return cls(loads_at_rim[..., solved], factors[:, solved])


def _precedence(key: Key) -> tuple[bool, bool, bool]:
    """The order in which duals are taken. The weight function is read from the first, so that one must be solved."""
    return key.method != BY_INTERACTION, bool(key.method), key.name == "G"
