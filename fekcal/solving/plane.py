"""Solve one plane body, and normalize what comes out."""

from fekcal.curves.fronts import OVERLAPPING, TOUCHING
from fekcal.fem.laws import Elasticity
from fekcal.fracture.analysis import Analysis
from fekcal.fracture.convergence import converge, excess, scales
from fekcal.fracture.faces import faces_overlap
from fekcal.fracture.tips import Key
from fekcal.model.plane_body import PlaneBody, Tip
from fekcal.model.quantities import MODES, TIP_KINDS, kink_angle, quantity, tip_quantities
from fekcal.solving.outcome import Entry, Outcome
from fekcal.solving.settings import Settings


def solve_plane(body: PlaneBody, settings: Settings) -> tuple[Outcome, Analysis]:
    circuits = [circuit for circuit in body.circuits if circuit.loading in settings.quantities]
    wanted = [name for name in settings.quantities if name not in body.potentials]
    entries: dict[str, dict[str, Entry]] = {tip.name: {} for tip in body.tips} | {"": {}}
    checks: dict[str, dict[str, float]] = {tip.name: {} for tip in body.tips}
    warnings, over, analyses = [], [0.0], []
    for part in ([body] if wanted else []) + circuits:
        names = wanted if part is body else [part.loading]
        needed = {*names, *tip_quantities(part)[: 2 if "kink_angle" in names else 1]}
        analyses.append(converge(part, settings.material, needed, settings.tolerance, settings.order))
        for key, entry in _entries(analyses[-1], names).items():
            entries[key.tip][key.name] = entry
        over += excess(part, analyses[-1], names, settings.tolerance).values()
    for tip in body.tips if wanted else ():
        checks[tip.name] = _cross_checks(analyses[0], tip)
        warnings += _warnings(analyses[0], tip, f" at {tip.name}" if len(body.tips) > 1 else "")
    if wanted and not any(TOUCHING in message for message in warnings) and faces_overlap(analyses[0]):
        warnings.append(OVERLAPPING)
    order, unknowns = analyses[0].space.element.order, analyses[0].displacement.size
    return Outcome(entries, checks, tuple(warnings), max(over) <= 1, order, unknowns), analyses[0]


def _factor(analysis: Analysis, name: str) -> float:
    body = analysis.body
    return quantity(body, name).normalizer(body.reference, body.crack_length, analysis.medium.material.modulus)


def _entries(analysis: Analysis, names: list[str]) -> dict[Key, Entry]:
    body, values, errors = analysis.body, analysis.values, analysis.errors
    sizes, found = scales(body, analysis), {}
    for name in names:
        for tip in body.tips if name in TIP_KINDS else [None]:
            key, factor = Key(name, tip.name if tip else ""), _factor(analysis, name)
            modes = [key._replace(name=mode) for mode in MODES if key._replace(name=mode) in values]
            if key in values:
                found[key] = values[key] * factor, errors[key] * factor, sizes[key] * factor
            elif name in MODES and modes:  # zero by symmetry
                found[key] = 0.0, 0.0, sizes[modes[0]] * factor
            elif name == "kink_angle" and tip and len(modes) == 2:
                law = analysis.medium.law_at(tip.point)
                if isinstance(law, Elasticity) and law.is_isotropic:
                    found[key] = (
                        *kink_angle(values[modes[0]], values[modes[1]], (errors[modes[0]], errors[modes[1]])),
                        180.0,
                    )
    return found


def _releases(analysis: Analysis, tip: Tip) -> list[Key]:
    return sorted((key for key in analysis.values if key[:2] == ("G", tip.name)), key=analysis.values.__getitem__)


def _cross_checks(analysis: Analysis, tip: Tip) -> dict[str, float]:
    checks, factor = {}, _factor(analysis, "KI")
    for key in (key for key in analysis.values if key[1:] == (tip.name, "faces")):
        checks[f"{key.name}_displacement"] = analysis.values[key] * factor
        checks[f"{key.name}_displacement_error"] = analysis.errors[key] * factor
    least, *_, most = (analysis.values[key] for key in _releases(analysis, tip))
    return checks | {"J_spread": (most - least) / max(scales(analysis.body, analysis)[Key("G", tip.name)], 1e-300)}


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
    if opening in values and values[opening] < -errors[opening]:
        found.append(f"KI{where} is negative: {TOUCHING}")
    return found
