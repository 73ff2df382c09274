"""A geometry's published expressions against finite elements."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from fekcal.calibrating.sources import calibration
from fekcal.catalog.loading import family
from fekcal.catalog.published import Published, published
from fekcal.checks.comparison import AS_STATED, SAMPLES, Allowance, Check, deviation, judged
from fekcal.checks.own_expression import published_values
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, FekcalWarning, finite, unknown
from fekcal.model.family import Family


def published_checks(
    given: Family | Calibration,
    names: list[str],
    span: Sequence[float] | None,
    accuracy: float | None,
    options: dict[str, Any],
    is_audit: bool,
) -> list[Check]:
    saved = given if isinstance(given, Calibration) else None
    if saved and not saved.record.in_catalog:
        return []
    model, loading = (
        family(given),
        options.get("loading") or (saved and saved.loading),
    )
    if options.get("source", "auto") not in ("auto", "library", "fe"):
        raise FekcalError("published expressions are checked against the source auto, library or fe")
    if loading and loading not in model.loadings and not is_audit:
        raise unknown("loading", loading, model.loadings)
    if span is not None and not (len(span) == 2 and finite("range", span[0]) < finite("range", span[1])):
        raise FekcalError(f"the range {span} must be two rising numbers")
    entries = [e for e in published(model) if (not names or e.quantity in names) and loading in (None, *e.loadings)]
    entries = [
        e
        for e in entries
        if not saved or (e.quantity in saved.quantities and e.set.items() <= saved.parameters.items())
    ]
    groups: dict[tuple[str, tuple[tuple[str, float], ...]], list[Published]] = {}
    for entry in entries:
        fixed = tuple(pair for pair in entry.set.items() if not _is_chosen(model, entry, pair[0]))
        groups.setdefault((loading or entry.loadings[0], fixed), []).append(entry)
    checks = {}
    for (held, fixed), group in groups.items():
        needed = {entry.quantity for entry in group}
        needed |= {"KI"} if "T" in needed else set()
        with warnings.catch_warnings():
            if is_audit:
                # The audit's cases are the catalog's own, so the user has nothing to act on.
                warnings.filterwarnings("ignore", ".*KI.* is negative", FekcalWarning)
            curve = calibration(
                saved or model.with_parameters(**dict(fixed)),
                **{**options, "loading": held, "quantities": None if saved else sorted(needed)},
            )
        for entry in group:
            low, high = (
                max(entry.range[0], curve.range[0], *(span or ())[:1]),
                min(entry.range[1], curve.range[1], *(span or ())[1:]),
            )
            if low < high:
                checks[entry.id] = _published_check(model, entry, curve, np.linspace(low, high, SAMPLES), accuracy)
    return [checks[entry.id] for entry in entries if entry.id in checks]


def _is_chosen(model: Family, entry: Published, name: str) -> bool:
    """Whether the user has set a parameter to a value that the expression covers."""
    low, high = entry.covers.get(name, (math.inf, math.inf))
    return name in model.changed and low <= model.parameters[name] <= high


def _published_check(
    model: Family, entry: Published, curve: Calibration, alpha: np.ndarray, accuracy: float | None
) -> Check:
    allowance = AS_STATED if accuracy else Allowance.of(entry)
    found = deviation(
        lambda x: published_values(entry, curve, x),
        curve,
        entry.quantity,
        alpha,
        entry.inverse,
        divisor=allowance.divisor,
    )
    objection = entry.objection(model.with_parameters(**curve.parameters), curve.loading)
    return judged(
        found,
        accuracy or entry.claimed,
        curve,
        allowance,
        id=entry.id,
        measured_against=entry.measured_against,
        remark=entry.remark,
        quantity=entry.quantity,
        expression=str(entry.expanded(curve.parameters)) if entry.let or entry.terms else entry.formula,
        u=entry.u,
        normalization=entry.normalization,
        is_published=True,
        citation=entry.source,
        unconfirmed=entry.unconfirmed,
        notes=(f"{entry.id} {objection}.",) if objection else (),
    )
