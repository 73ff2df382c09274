"""`verify`: a geometry's published expressions against finite elements."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fekcal.catalog.published import Published, published
from fekcal.checks.comparison import SAMPLES, Check, deviation, judged
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.expression.arithmetic import evaluate
from fekcal.model.geometry import Geometry
from fekcal.model.material import Plane
from fekcal.sweeps.sources import calibration
from fekcal.sweeps.subject import Source, subject


def verify(
    geometry: Source,
    *,
    source: str = "auto",
    loading: str | None = None,
    quantities: Iterable[str] | None = None,
    range: Sequence[float] | None = None,
    tol: float | None = None,
    plane: Plane | None = None,
    nu: float | None = None,
    material: Mapping[str, float] | None = None,
) -> list[Check]:
    """Check each published expression of a geometry against finite elements, over the range that both cover."""
    about = subject(geometry, loading, plane, nu, material)
    found = about.geometry
    entries = [
        e
        for e in published(found)
        if not quantities or e.quantity in quantities
        if about.loading in (None, *e.loadings)
    ]
    if isinstance(saved := about.given, Calibration):
        entries = [e for e in entries if e.quantity in saved.quantities and e.set.items() <= saved.parameters.items()]
    if not entries:
        raise FekcalError(f"{found.name} has no published expression to check")
    curves: dict[object, Calibration] = {}
    checks = []
    for entry in entries:
        key = about.loading or entry.loadings[0], tuple(entry.set.items())
        if key not in curves:
            variant = found.with_parameters(**entry.set) if isinstance(about.given, Geometry) else about.given
            curves[key] = calibration(
                variant, source=source, loading=key[0], range=range, tol=tol, plane=plane, nu=nu, material=material
            )
        checks.append(_check(found, entry, curves[key]))
    return checks


def _check(geometry: Geometry, entry: Published, curve: Calibration) -> Check:
    tree = entry.tree(curve.parameters, curve.conventions.material)
    variable = entry.quantity if entry.inverse else "alpha"
    alpha = np.linspace(max(entry.range[0], curve.range[0]), min(entry.range[1], curve.range[1]), SAMPLES)
    found = deviation(lambda x: evaluate(tree, {variable: x}), curve, entry.quantity, alpha, entry.inverse)
    return judged(
        found,
        entry.claimed,
        curve,
        id=entry.id,
        quantity=entry.quantity,
        expression=entry.formula,
        u=entry.u,
        citation=entry.source,
        unconfirmed=entry.unconfirmed,
    )
