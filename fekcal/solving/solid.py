"""Solve one solid body, and normalize what comes out."""

from dataclasses import replace

import numpy as np

from fekcal.errors import FekcalError
from fekcal.fracture.convergence import converge
from fekcal.fracture.solid.analysis import SolidAnalysis
from fekcal.fracture.solid.convergence import HIGHEST_ORDER, LOWEST_ORDER, Estimate, converge_solid
from fekcal.fracture.tips import Key
from fekcal.model.body import Body, Body3D, SlabBody, section_of
from fekcal.model.quantities import TIP_KINDS, quantity
from fekcal.solving.outcome import Entry, FrontEntry, Outcome
from fekcal.solving.settings import Settings

MOST_SLIDING = 0.005  # K_II over K_I. J cannot tell them apart, and this much moves its K by 1e-5


def solve_solid(body: Body3D, settings: Settings) -> tuple[Outcome, SolidAnalysis]:
    if settings.order and not LOWEST_ORDER <= settings.order <= HIGHEST_ORDER:
        raise FekcalError(f"order is {settings.order}; in 3D it must be from {LOWEST_ORDER} to {HIGHEST_ORDER}")
    _require_mode_one(body, settings)
    positions = np.array(settings.positions) if settings.positions else body.shape.positions()
    result = converge_solid(body, settings.material, settings.quantities, settings.tolerance, settings.order, positions)

    def normalized(name: str, estimate: Estimate) -> Entry:
        factor = quantity(body, name).normalizer(body.reference, body.crack_length, settings.material.modulus)
        return estimate.value * factor, estimate.error * factor, estimate.scale * factor

    entries: dict[str, dict[str, Entry]] = {}
    checks, fronts, warnings = {}, {}, []
    has_fronts, is_through = any(name in TIP_KINDS for name in settings.quantities), isinstance(body, SlabBody)
    for tip, front in result.fronts.items():
        by_name = {
            "KI": front.mean if is_through else front.points[-1],
            "KI_mid": front.points[0],
            "KI_c": front.points[0],
        }
        vanishing = Estimate(0.0, 0.0, front.mean.scale)  # the other modes
        entries[tip] = {n: normalized("KI", by_name.get(n, vanishing)) for n in settings.quantities if n in TIP_KINDS}
        points = [
            FrontEntry(position, *normalized("KI", by_domain), *normalized("KI", by_faces)[:2])
            for position, by_domain, by_faces in zip(positions.tolist(), front.points, front.from_faces)
        ]
        fronts[tip] = points if has_fronts else []
        name, at = ("KI_mid", points[0]) if is_through else ("KI", points[-1])
        checks[tip] = {
            f"{name}_displacement": at.from_faces,
            f"{name}_displacement_error": at.face_error,
            "J_spread": 2 * front.spread,
        }
        if any(abs(p.value - p.from_faces) > p.error + p.face_error for p in points):
            warnings.append(
                "KI by displacement extraction differs from the domain integral's by more than their errors"
            )
    entries[""] = {name: normalized(name, result.gauges[name]) for name in settings.quantities if name in result.gauges}
    space, converged = result.analysis.problem.space, result.worst(has_fronts) <= settings.tolerance
    return Outcome(
        entries, checks, tuple(dict.fromkeys(warnings)), converged, space.element.order, 3 * space.size, fronts
    ), result.analysis


def _require_mode_one(body: Body, settings: Settings) -> None:
    if all(tip.on_mirror for tip in body.tips):
        return
    plane = converge(section_of(body), replace(settings.material, plane="strain"), {"KI", "KII"}, 1e-3, None)
    for tip in body.tips:
        opening, sliding = (abs(plane.values[Key(mode, tip.name)]) for mode in ("KI", "KII"))
        if sliding > MOST_SLIDING * opening:
            raise FekcalError(
                f"a solid is solved in mode I only, but here KII is {sliding / max(opening, 1e-300):.2g} times KI; solve it in the plane"
            )
