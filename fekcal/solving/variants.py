"""Solve several shapes of one model as one job, so that workers and the cache can serve them."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from fekcal.errors import FekcalError
from fekcal.model.body import Body
from fekcal.model.family import Family
from fekcal.notes import unheard
from fekcal.solving.keywords import case_from
from fekcal.solving.running import solve_each
from fekcal.solving.settings import Settings, checked_order, checked_quantities, conventions, prepared, quantity_names
from fekcal.solving.solution import Reporting, Solution, SolvedPoint, solution_of

Variant = tuple[Family, float]  # the model with its parameters, and an alpha


class _Plan(NamedTuple):
    """One variant's solve, and what its solution needs besides the outcome."""

    body: Body
    settings: Settings
    point: SolvedPoint
    reporting: Reporting


def solve_variants(variants: Sequence[Variant], options: Mapping[str, Any]) -> list[Solution | FekcalError]:
    """For each variant, what `solve` would return or raise with these keywords. No warning is issued."""
    plans: dict[int, _Plan] = {}
    results: dict[int, Solution | FekcalError] = {}
    for number, (geometry, alpha) in enumerate(variants):
        try:
            with unheard():
                plans[number] = _plan(geometry, alpha, options)
        except FekcalError as error:
            results[number] = error
    for settings, alike in groupby(plans, key=lambda number: plans[number].settings):
        numbers = list(alike)
        for index, outcome in solve_each([plans[number].body for number in numbers], len(numbers), settings):
            plan = plans[numbers[index]]
            results[numbers[index]] = (
                outcome if isinstance(outcome, FekcalError) else solution_of(plan.point, plan.reporting, outcome)
            )
    return [results[number] for number in range(len(variants))]


def _plan(geometry: Family, alpha: float, options: Mapping[str, Any]) -> _Plan:
    case, quantities = case_from(geometry, options), quantity_names(options.get("quantities"))
    model = prepared(case.geometry, case.loading, case.material, quantities)
    body, tolerance = model.body(alpha, case.loading), case.tolerance(options.get("tol"))
    settings = Settings(
        case.material, checked_quantities(body, quantities), tolerance, checked_order(options.get("order"))
    )
    reporting = Reporting(conventions(model, body, alpha, settings), options.get("tip"), tolerance)
    return _Plan(body, settings, SolvedPoint(model, body.loading, alpha), reporting)
