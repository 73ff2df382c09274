"""A stress on the faces of an elliptical crack: an expression in x and y, or a table over either or both."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fekcal.arrays import Array
from fekcal.curves.record import Profile
from fekcal.errors import FekcalError
from fekcal.model import parity

StressField = Callable[[Array, Array], Array]  # of x and y, in W
COVERED = 1e-4  # of the crack's extent: a table that stops this short of the faces' edge reaches it


def is_even_in(profile: Profile, variable: str) -> bool:
    """Whether a stress is surely the same on both sides of the center, along x or along y."""
    if profile.expression:
        return parity.is_even(profile.expression, variable)
    return not (profile.positions if variable == "x" else profile.y)


@lru_cache(4)
def stress_field(profile: Profile) -> StressField:
    """The stress at any points of the faces. It refuses a point at which the profile gives none."""
    if profile.expression:
        return _formula(profile.expression)
    stresses = np.array(profile.stresses)
    if profile.positions and profile.y:
        return _between_points(np.column_stack([profile.positions, profile.y]), stresses)
    return _between_rows("x" if profile.positions else "y", np.array(profile.positions or profile.y), stresses)


def _formula(expression: str) -> StressField:
    from fekcal.expression.arithmetic import evaluate
    from fekcal.expression.parser import parse  # slow to import

    tree = parse(expression)

    def stress(x: Array, y: Array) -> Array:
        values = np.broadcast_to(evaluate(tree, {"x": x, "y": y}), x.shape)
        if (is_singular := ~(np.abs(values) < 1e30)).any():
            where = f"x = {x[is_singular][0]:.6g}, y = {y[is_singular][0]:.6g}"
            raise FekcalError(f"the stress on the faces is not a finite number at {where}")
        return values

    return stress


def _between_rows(name: str, rows: Array, stresses: Array) -> StressField:
    """Straight lines between the rows of a table over one variable."""

    def stress(x: Array, y: Array) -> Array:
        along = x if name == "x" else y
        low, high, slack = along.min(), along.max(), COVERED * np.ptp(along)
        if rows[0] > low + slack or rows[-1] < high - slack:
            signed = f", since {name} is signed, from the crack's center" if low < -slack < rows[0] else ""
            raise FekcalError(
                f"the stress profile runs from {name} = {rows[0]:.6g} to {rows[-1]:.6g} W, but the crack's faces from "
                f"{round(low, 5) + 0:g} to {round(high, 5):g} W{signed}; extend the table"
            )
        return np.interp(along, rows, stresses)

    return stress


def _between_points(points: Array, stresses: Array) -> StressField:
    """Flat triangles between the points (x, y) of a table, which need lie on no grid."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    try:
        interpolator = LinearNDInterpolator(points, stresses)
    except QhullError:
        raise FekcalError("the profile's points lie on one line; give it over x alone, or over y alone") from None

    def stress(x: Array, y: Array) -> Array:
        values = interpolator(x, y)
        # A table may end exactly at the faces' edge, so what lies outside it is tried again a hair further in.
        outside = np.isnan(values)
        values[outside] = interpolator(*(each[outside] + COVERED * (each.mean() - each[outside]) for each in (x, y)))
        if (outside := np.isnan(values)).any():
            raise FekcalError(
                f"the stress profile does not reach x = {x[outside][0]:.4g} W, y = {y[outside][0]:.4g} W on the crack's "
                "faces; both are signed, from the crack's center. Extend the table"
            )
        return np.asarray(values)

    return stress
