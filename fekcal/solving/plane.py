"""Solve one plane body, and report what was asked for."""

from collections.abc import Sequence

from msgspec import structs

from fekcal.curves.fronts import OVERLAPPING, TOUCHING
from fekcal.fem.laws import Elasticity
from fekcal.fracture.analysis import Analysis
from fekcal.fracture.convergence import Goal, converge, excess, scales
from fekcal.fracture.faces import faces_overlap
from fekcal.fracture.measures import BY_FACES, Key
from fekcal.model.plane_body import PlaneBody, Tip
from fekcal.model.quantities import MODES, TIP_KINDS, Estimate, kink_angle, tip_quantities
from fekcal.solving.outcome import Outcome, TipOutcome, disagreement
from fekcal.solving.settings import Settings

Estimates = dict[Key, Estimate]


def solve_plane(body: PlaneBody, settings: Settings) -> tuple[Outcome, Analysis]:
    """Each potential is a solve of its own, on the body as a conductor. The analysis is that of the first solve."""
    mechanical = [name for name in settings.quantities if name not in body.potentials]
    solves = [_solved(body, mechanical, settings)] if mechanical else []
    for circuit in body.circuits:
        if circuit.loading in settings.quantities:
            solves.append(_solved(circuit, [circuit.loading], settings))
    first, analysis = solves[0]
    return structs.replace(
        first,
        tips=first.tips if mechanical else {tip.name: TipOutcome({}) for tip in body.tips},
        gauges={name: found for outcome, _ in solves for name, found in outcome.gauges.items()},
        converged=all(outcome.converged for outcome, _ in solves),
    ), analysis


def _solved(body: PlaneBody, names: Sequence[str], settings: Settings) -> tuple[Outcome, Analysis]:
    # The tolerances of the others go by K, and the kink angle needs both of its modes.
    leading = tip_quantities(body)[: 2 if "kink_angle" in names else 1]
    analysis = converge(body, settings.material, Goal({*names, *leading}, settings.tolerance), settings.order)
    sizes = scales(analysis)
    estimates = {key: Estimate(value, analysis.errors[key], sizes[key]) for key, value in analysis.values.items()}
    tips, warnings = {}, []
    if body.physics != "conduction":
        for tip in body.tips:
            tips[tip.name] = _at_tip(analysis, estimates, tip, names)
            warnings += _warnings(estimates, tip, f" at {tip.name}" if len(body.tips) > 1 else "")
        if not any(TOUCHING in message for message in warnings) and faces_overlap(analysis):
            warnings.append(OVERLAPPING)
    return Outcome(
        tips=tips,
        gauges={name: estimates[Key(name)] for name in names if Key(name) in estimates},
        warnings=tuple(warnings),
        converged=all(share <= 1 for share in excess(analysis, Goal(names, settings.tolerance)).values()),
        order=analysis.space.element.order,
        unknowns=analysis.displacement.size,
    ), analysis


def _at_tip(analysis: Analysis, estimates: Estimates, tip: Tip, names: Sequence[str]) -> TipOutcome:
    modes = [estimates[key] for mode in MODES if (key := Key(mode, tip.name)) in estimates]
    values = {}
    for name in (name for name in names if name in TIP_KINDS):
        if Key(name, tip.name) in estimates:
            values[name] = estimates[Key(name, tip.name)]
        elif name in MODES and modes:  # zero by symmetry
            values[name] = Estimate(0.0, 0.0, modes[0].scale)
        elif name == "kink_angle" and len(modes) == 2:
            law = analysis.medium.law_at(tip.point)
            if isinstance(law, Elasticity) and law.is_isotropic:
                values[name] = kink_angle(*modes)
    least, most = _extreme_J(estimates, tip)
    spread = (most.value - least.value) / max(estimates[Key("G", tip.name)].scale, 1e-300)
    return TipOutcome(values, _by_faces(estimates, tip), spread)


def _by_faces(estimates: Estimates, tip: Tip) -> dict[str, Estimate]:
    return {key.name: found for key, found in estimates.items() if key.tip == tip.name and key.method == BY_FACES}


def _extreme_J(estimates: Estimates, tip: Tip) -> tuple[Estimate, Estimate]:
    """The least and the greatest over the domains."""
    least, *_, most = sorted(found for key, found in estimates.items() if key.name == "G" and key.tip == tip.name)
    return least, most


def _warnings(estimates: Estimates, tip: Tip, where: str) -> list[str]:
    found = [
        disagreement(mode, where)
        for mode, by_faces in _by_faces(estimates, tip).items()
        if by_faces.disagrees_with(estimates[Key(mode, tip.name)])
    ]
    least, most = _extreme_J(estimates, tip)
    if least.disagrees_with(most):
        found.append(f"J{where} differs between its three domains by more than their errors")
    KI = estimates.get(Key("KI", tip.name))
    if KI and KI.value < -KI.error:
        found.append(f"KI{where} is negative: {TOUCHING}")
    return found
