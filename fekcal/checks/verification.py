"""`verify`: published expressions, or a user's expression or table, against finite elements."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from fekcal.catalog.folders import folders
from fekcal.catalog.loading import geometry as find_geometry
from fekcal.catalog.published import Published, published
from fekcal.checks.candidate import Spelling
from fekcal.checks.comparison import SAMPLES, Check, deviation, judged
from fekcal.checks.idealization import idealization_notes
from fekcal.checks.own_expression import check_expression, published_values
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, FekcalWarning, finite, unknown
from fekcal.files import PathLike
from fekcal.model.geometry import Geometry
from fekcal.sweeps.sources import calibration
from fekcal.sweeps.subject import Source, opened

MOST_CASES = 200
Given = Geometry | Calibration


def verify(
    geometry: Source | None = None,
    expr: str | Callable[..., float] | None = None,
    *,
    table: PathLike | None = None,
    quantity: str | Iterable[str] | None = None,
    range: Sequence[float] | None = None,
    accuracy: float | None = None,
    against: str | None = None,
    normalization: str | Iterable[str] = (),
    inverse: bool = False,
    u: str | None = None,
    var: Mapping[str, str | float] | None = None,
    let: Mapping[str, str] | None = None,
    vary: Mapping[str, Iterable[float]] | None = None,
    idealization: bool = False,
    tip: str | None = None,
    reading: Mapping[str, Any] | None = None,
    **options: Any,
) -> list[Check]:
    """Check `expr` or `table`; without either, the geometry's published expressions; without a geometry, the catalog's.

    expr: text in any common spelling, or a function of alpha (of u, for an inverse).
    accuracy: the claim, as a fraction; for an inverse, in alpha. By default that of the expression it copies, or 1%.
    against: the ID of a published expression to compare with, in place of finite elements.
    var, let: what a name or cell stands for, and intermediate expressions.
    vary: values of parameters to check over; the worst case is returned.
    idealization: also try other pin contacts, notches and lengths, and note any that would reverse the verdict.
    reading: for a table, any of `columns`, `sheet` and `decimal`.
    options: `source`, `loading`, `tol`, `plane`, `nu` and `material`, as for `calibration`.
    """
    names = [quantity] if isinstance(quantity, str) else list(quantity or ())
    is_own = expr is not None or table is not None
    if accuracy is not None and not 0 < finite("accuracy", accuracy) < 0.25:
        raise FekcalError(f"accuracy is {accuracy:g}; it must be a fraction under 0.25, or a percentage such as 0.5%")
    if (
        (geometry is None and (is_own or vary))
        or (expr is not None and table is not None)
        or (is_own and len(names) > 1)
    ):
        raise FekcalError("checking your own needs a geometry, one quantity, and either an expression or a table")
    if not is_own and (against or normalization or inverse or u or var or let):
        raise FekcalError("those options describe your own expression or table; give one")
    if (u and not inverse) or (table is not None and (inverse or var or let)):
        raise FekcalError("u goes with an inverse; and an inverse, var and let go with an expression, not a table")
    if against:
        options["source"] = against
    spelling = Spelling(
        {k: str(v) for k, v in (var or {}).items()},
        let or {},
        (normalization,) if isinstance(normalization, str) else tuple(normalization),
        inverse,
        u,
    )

    def run(given: Given, diagnose: bool) -> list[Check]:
        if not is_own:
            return _published(given, names, range, accuracy, options, is_audit=geometry is None)
        name = names[0] if names else _usual_quantity(given, against, inverse, options.get("loading"))
        wanted = {"quantities": [name, "KI"] if name == "T" and not against else [name], **options}
        if expr is not None:
            return [
                check_expression(
                    expr,
                    spelling,
                    calibration(given, range=range, **wanted),
                    name,
                    accuracy,
                    range is not None,
                    tip,
                    diagnose,
                )
            ]
        from fekcal.checks.own_table import check_table
        from fekcal.records.roles import Reading

        assert table is not None
        span = None if range is None else (range[0], range[1])
        return [
            check_table(
                table,
                Reading(**reading or {}),
                given.parameters,
                lambda case: calibration(given.with_parameters(**case), **wanted),
                name,
                spelling.normalization,
                accuracy,
                span,
                tip,
            )
        ]

    if geometry is None:
        checks = [check for name in folders() for check in run(opened(name), False)]
    else:
        checks = _worst_cases(opened(geometry), vary, run) if vary else run(opened(geometry), True)
    if not checks:
        raise FekcalError("there is no published expression for this; give your own with --expr or --table")
    return (
        [replace(check, notes=(*check.notes, *idealization_notes(check))) for check in checks]
        if idealization
        else checks
    )


def _usual_quantity(given: Given, against: str | None, inverse: bool, loading: str | None) -> str:
    if against:
        entries = {entry.id: entry for entry in published(find_geometry(given))}
        if against not in entries:
            raise unknown("published expression", against, entries)
        return entries[against].quantity
    return "cmod" if inverse else "KI"


def _worst_cases(
    given: Given, vary: Mapping[str, Iterable[float]], run: Callable[[Given, bool], list[Check]]
) -> list[Check]:
    grids = {name: list(values) for name, values in vary.items()}
    if not 0 < math.prod(map(len, grids.values())) <= MOST_CASES:
        raise FekcalError(
            f"vary gives {math.prod(map(len, grids.values()))} cases; it must give from 1 to {MOST_CASES}"
        )
    by_id: dict[str, list[tuple[dict[str, float], Check]]] = {}
    for case in (dict(zip(grids, values)) for values in product(*grids.values())):
        for check in run(given.with_parameters(**case), False):
            if case.items() <= check.parameters.items():
                by_id.setdefault(check.id, []).append((case, check))
    found = []
    for results in by_id.values():
        case, worst = max(
            results, key=lambda pair: (pair[1].verdict == "exceeds", np.nan_to_num(abs(pair[1].worst), nan=np.inf))
        )
        worst = worst if worst.is_published else run(given.with_parameters(**case), True)[0]
        failing = sum(check.verdict == "exceeds" for _, check in results)
        where = ", ".join(f"{name} {value:g}" for name, value in case.items())
        found.append(
            replace(
                worst,
                notes=(
                    *worst.notes,
                    f"For {worst.id}, the worst of {len(results)} cases is {where}; {failing} exceed the claim.",
                ),
            )
        )
    return found


def _published(
    given: Given,
    names: list[str],
    span: Sequence[float] | None,
    accuracy: float | None,
    options: dict[str, Any],
    is_audit: bool,
) -> list[Check]:
    saved = given if isinstance(given, Calibration) else None
    if saved and not saved._record.in_catalog:
        return []
    model, loading = (
        find_geometry(given),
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


def _is_chosen(model: Geometry, entry: Published, name: str) -> bool:
    """Whether the user has set a parameter to a value that the expression covers."""
    low, high = entry.covers.get(name, (math.inf, math.inf))
    return name in model._changed and low <= model.parameters[name] <= high


def _published_check(
    model: Geometry, entry: Published, curve: Calibration, alpha: np.ndarray, accuracy: float | None
) -> Check:
    found = deviation(lambda x: published_values(entry, curve, x), curve, entry.quantity, alpha, entry.inverse)
    objection = entry.objection(model.with_parameters(**curve.parameters), curve.loading)
    return judged(
        found,
        accuracy or entry.claimed,
        curve,
        id=entry.id,
        quantity=entry.quantity,
        expression=entry.formula,
        u=entry.u,
        normalization=entry.normalization,
        is_published=True,
        citation=entry.source,
        unconfirmed=entry.unconfirmed,
        notes=(f"{entry.id} {objection}.",) if objection else (),
    )
