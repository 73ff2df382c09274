"""Solve one body, and normalize what comes out."""

from fekcal.fem.analysis import Analysis, Key
from fekcal.fem.convergence import converge, excess, scales
from fekcal.model.body import Body, Tip
from fekcal.model.quantities import TIP_KINDS, kinds, normalizer
from fekcal.sweeps.outcome import Outcome
from fekcal.sweeps.settings import Settings


def solve_body(body: Body, settings: Settings) -> tuple[Outcome, Analysis]:
    analysis = converge(body, settings.material, {"KI", *settings.quantities}, settings.tolerance, settings.order)
    sizes, kind_of = scales(body, analysis), kinds(body) | TIP_KINDS

    def factor(name: str) -> float:
        return normalizer(kind_of[name], body.reference, body.crack_length, analysis.law.modulus)

    def entry(key: Key) -> tuple[float, float, float]:
        if key.name == "KII" and key not in analysis.values:  # zero by symmetry
            return 0.0, 0.0, sizes[key._replace(name="KI")] * factor("KI")
        value, error, scale = (numbers[key] * factor(key.name) for numbers in (analysis.values, analysis.errors, sizes))
        return value, error, scale

    at_tips = [name for name in settings.quantities if name in TIP_KINDS]
    entries = {tip.name: {name: entry(Key(name, tip.name)) for name in at_tips} for tip in body.tips}
    entries[""] = {name: entry(Key(name)) for name in settings.quantities if name not in at_tips}
    checks = {tip.name: _cross_checks(analysis, tip, factor("KI")) for tip in body.tips}
    warnings = [
        warning for tip in body.tips for warning in _warnings(analysis, tip, f" at {tip.name}" * (len(body.tips) > 1))
    ]
    over = excess(body, analysis, settings.quantities, settings.tolerance)
    unknowns = analysis.displacement.size
    converged = max(over.values(), default=0) <= 1
    return Outcome(entries, checks, tuple(warnings), converged, analysis.space.element.order, unknowns), analysis


def _releases(analysis: Analysis, tip: Tip) -> list[Key]:
    return sorted((key for key in analysis.values if key[:2] == ("G", tip.name)), key=analysis.values.__getitem__)


def _cross_checks(analysis: Analysis, tip: Tip, factor: float) -> dict[str, float]:
    checks = {}
    for key in (key for key in analysis.values if key[1:] == (tip.name, "faces")):
        checks[f"{key.name}_displacement"] = analysis.values[key] * factor
        checks[f"{key.name}_displacement_error"] = analysis.errors[key] * factor
    least, *_, most = (analysis.values[key] for key in _releases(analysis, tip))
    return checks | {"J_spread": (most - least) / max(abs(most), abs(least), 1e-300)}


def _warnings(analysis: Analysis, tip: Tip, where: str) -> list[str]:
    values, errors = analysis.values, analysis.errors

    def disagree(first: Key, second: Key) -> bool:
        return abs(values[first] - values[second]) > errors[first] + errors[second]

    found = [
        f"{key.name}{where} by displacement extraction differs from the domain integral's by more than their errors"
        for key in values
        if key[1:] == (tip.name, "faces") and disagree(key, key._replace(method=""))
    ]
    least, *_, most = _releases(analysis, tip)
    if disagree(least, most):
        found.append(f"J{where} differs between its three domains by more than their errors")
    opening = Key("KI", tip.name)
    if values[opening] < -errors[opening]:
        found.append(f"KI{where} is negative: the crack faces would touch, which this linear model does not allow for")
    return found
