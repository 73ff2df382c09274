"""`transient`: K against time, after a load that is applied at once."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from fekcal.arrays import Array
from fekcal.catalog.loading import GeometryLike
from fekcal.curves.fronts import TOUCHING
from fekcal.curves.record import Conventions
from fekcal.errors import FekcalError, FekcalWarning, MissedTolerance, finite
from fekcal.fracture.waves.response import Response, response
from fekcal.model.material import Plane
from fekcal.model.plane_body import PlaneBody
from fekcal.model.quantities import MODES, quantity
from fekcal.showing import Tabular
from fekcal.solving.settings import missed_tolerance
from fekcal.solving.solve import crack_lengths, solve
from fekcal.solving.subject import subject

TIMES = 401
TOLERANCE, TIGHTEST, LOOSEST = 2e-2, 2e-3, 0.1
EFFORTS = 1, 2
SAMPLES_PER_RADIAN = 3  # of the cutoff, for a load's history


@dataclass(frozen=True, repr=False)
class Transient(Tabular):
    """Normalized as in statics, with time in W over the speed of dilatational waves in the plane state.

    Attributes:
        geometry, parameters, loading, alpha, conventions: As in a `Solution`.
        time: From 0, at even steps.
        values: KI, and KII unless the crack lies in a plane of symmetry, at each time.
        error: A bound on the absolute error of each of them, at each time.
        static: Their values under the same load at rest.
        converged: Whether the error is within the tolerance at half the times or more.
    """

    geometry: str
    parameters: Mapping[str, float] = field(repr=False)
    loading: str
    alpha: float | None
    conventions: Conventions = field(repr=False)
    time: Array = field(repr=False)
    values: Mapping[str, Array] = field(repr=False)
    error: Array = field(repr=False)
    static: Mapping[str, float]
    converged: bool


def transient(
    geometry: GeometryLike,
    alpha: float | None = None,
    *,
    until: float,
    history: Callable[[Array], Array] | None = None,
    loading: str | None = None,
    tol: float | None = None,
    plane: Plane | None = None,
    nu: float | None = None,
    tip: str | None = None,
) -> Transient:
    """K of a stationary crack in a plane body at rest, whose loading is applied as a step at time 0.

    Args:
        geometry: A catalog name, a file, a `Geometry`, or a function made by `define`.
        alpha: The relative crack length; none for an imported drawing.
        until: The last time, in W over the speed of dilatational waves.
        history: In place of a step, the load's factor at any times.
        loading: The name of a loading, or "face:EXPR"; by default the first.
        tol: Of the largest K, 2e-2 by default. It is for the median error, since a wave's front is never sharp.
        plane, nu: "stress" or "strain", and Poisson's ratio; plane stress with 0.3 by default.
        tip: The name of a tip; by default the first.
    """
    about, tolerance = subject(geometry, loading, plane, nu), TOLERANCE if tol is None else finite("tol", tol)
    (at,), _ = crack_lengths(None if alpha is None else finite("alpha", alpha), about.geometry)
    body = about.geometry.body(at, about.loading)
    if not isinstance(body, PlaneBody):
        raise FekcalError("waves are solved in the plane only; choose a plane model")
    if not body.tips:
        raise FekcalError("a transient is of K, and this body has no crack; add one")
    if not TIGHTEST <= tolerance <= LOOSEST:
        raise FekcalError(f"tol is {tolerance:g}; for waves it must be from {TIGHTEST:g} to {LOOSEST:g}")
    still = solve(about.geometry, alpha, loading=about.loading, tip=tip, tol=1e-3, **about.material.options())
    chosen = next(each for each in body.tips if tip in (None, each.name))
    factor = quantity(body, "KI").normalizer(body.reference, body.crack_length, about.material.modulus)
    for effort in EFFORTS:
        time, K, error = _sampled(
            response(body, about.material, chosen, finite("until", until), effort), until, history
        )
        largest = max(np.abs(K).max(), 0 if history else abs(still.values["KI"]) / factor)
        if converged := bool(np.median(error) <= tolerance * largest):
            break
    else:
        warnings.warn(missed_tolerance(tolerance), MissedTolerance, stacklevel=2)
    if np.any(is_shut := K[:, 0] < -error - tolerance * largest):
        warnings.warn(f"KI is negative from the time {time[is_shut][0]:.3g}: {TOUCHING}", FekcalWarning, stacklevel=2)
    if not history and time[1] > body.crack_length:
        message = f"the times are {time[1]:.3g} apart, more than a wave takes along the crack, so a peak may be missed"
        warnings.warn(
            f"{message}; for the first, stop at {TIMES * body.crack_length / 10:.3g}", FekcalWarning, stacklevel=2
        )
    values = dict(zip(MODES, factor * K.T))
    return Transient(
        geometry=still.geometry,
        parameters=still.parameters,
        loading=still.loading,
        alpha=still.alpha,
        conventions=still.conventions,
        time=time,
        values=values,
        error=factor * error,
        static={name: still.values[name] for name in values},
        converged=converged,
    )


def _sampled(found: Response, until: float, history: Callable[[Array], Array] | None) -> tuple[Array, Array, Array]:
    """The times, K as (time, mode), and its error. The work is done at finer steps, to miss no wave."""
    stride = max(round(SAMPLES_PER_RADIAN * found.best.cutoff * until / TIMES), 1)
    times = np.linspace(0, until, stride * (TIMES - 1) + 1)
    K, error = found.to_history(times, np.asarray(history(times), dtype=float)) if history else found.to_step(times)
    return times[::stride], K[::stride], error[::stride]
