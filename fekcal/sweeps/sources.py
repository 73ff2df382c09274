"""`calibration`: choose where a curve comes from."""

import warnings
from collections.abc import Iterable, Sequence

from fekcal.catalog.loading import GeometryLike
from fekcal.catalog.loading import geometry as find_geometry
from fekcal.curves.calibration import Calibration
from fekcal.curves.record import Axis
from fekcal.errors import FekcalWarning
from fekcal.model.material import Material, Plane
from fekcal.sweeps.adaptive import checked_range, sweep_to_fit
from fekcal.sweeps.settings import DEFAULT_TOLERANCE, Settings, checked_quantities, checked_tolerance


def calibration(
    geometry: GeometryLike,
    *,
    loading: str | None = None,
    quantities: Iterable[str] | None = None,
    range: Sequence[float] | None = None,
    tol: float = DEFAULT_TOLERANCE,
    plane: Plane = "stress",
    nu: float = 0.3,
) -> Calibration:
    """The quantities of a geometry as curves over alpha, fitted to finite-element solves."""
    found = find_geometry(geometry)
    low, high = checked_range(range, found.range(loading), found.name)
    body = found.body(low, loading)
    settings = Settings(Material(plane, nu), checked_quantities(body, quantities), checked_tolerance(tol))
    record = sweep_to_fit(found, body.loading, [Axis("alpha", low, high, *found.poles(loading))], settings)
    for message in record.warnings:
        warnings.warn(message, FekcalWarning, stacklevel=2)
    return Calibration(record)
