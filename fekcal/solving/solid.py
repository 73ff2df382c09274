"""Solve one body in three dimensions, and report what was asked for."""

from dataclasses import replace

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.fracture.convergence import converge
from fekcal.fracture.findings import Goal
from fekcal.fracture.measures import Key
from fekcal.fracture.solid.analysis import SolidAnalysis
from fekcal.fracture.solid.convergence import HIGHEST_ORDER, LOWEST_ORDER, converge_solid
from fekcal.fracture.solid.estimate import FrontEstimates
from fekcal.model.body import Body3D, SlabBody
from fekcal.model.quantities import TIP_KINDS, Estimate
from fekcal.solving.outcome import FrontEstimate, Outcome, TipOutcome, disagreement
from fekcal.solving.settings import Settings

MOST_SLIDING = 0.005  # K_II over K_I. J cannot tell them apart, and this much moves its K by 1e-5


def solve_solid(body: Body3D, settings: Settings) -> tuple[Outcome, SolidAnalysis]:
    if settings.order and not LOWEST_ORDER <= settings.order <= HIGHEST_ORDER:
        raise FekcalError(f"order is {settings.order}; in 3D it must be from {LOWEST_ORDER} to {HIGHEST_ORDER}")
    if isinstance(body, SlabBody):
        _require_mode_one(body, settings)
    positions = np.array(settings.positions) if settings.positions else body.shape.positions()
    goal = Goal(settings.quantities, settings.tolerance)
    result = converge_solid(body, settings.material, goal, settings.order, positions)
    names = [name for name in settings.quantities if name in TIP_KINDS]
    pairs = (pair for front in result.fronts.values() for pair in zip(front.points, front.from_faces))
    is_doubtful = any(by_domain.disagrees_with(by_faces) for by_domain, by_faces in pairs)
    space = result.analysis.problem.space
    return Outcome(
        tips={tip: _on_front(body, front, positions, names) for tip, front in result.fronts.items()},
        gauges={name: result.gauges[name] for name in settings.quantities if name in result.gauges},
        warnings=(disagreement("KI"),) if is_doubtful else (),
        converged=result.worst(with_fronts=bool(names)) <= settings.tolerance,
        order=space.element.order,
        unknowns=3 * space.size,
    ), result.analysis


def _on_front(body: Body3D, front: FrontEstimates, positions: Array, names: list[str]) -> TipOutcome:
    """A slab's positions start on its mid-plane. An ellipse's run from the end of c to the end of a."""
    if isinstance(body, SlabBody):
        by_name = {"KI": front.mean, "KI_mid": front.points[0]}
        by_faces = {"KI_mid": front.from_faces[0]}
    else:
        by_name = {"KI": front.points[-1], "KI_c": front.points[0]}
        by_faces = {"KI": front.from_faces[-1]}
    other_mode = Estimate(0.0, 0.0, front.mean.scale)
    return TipOutcome(
        values={name: by_name.get(name, other_mode) for name in names},
        by_faces=by_faces,
        J_spread=2 * front.spread,  # J goes as K²
        front=list(map(FrontEstimate, positions.tolist(), front.points, front.from_faces)) if names else [],
    )


def _require_mode_one(body: SlabBody, settings: Settings) -> None:
    if all(tip.on_mirror for tip in body.tips):
        return
    plane = converge(body.section, replace(settings.material, plane="strain"), Goal({"KI", "KII"}, 1e-3))
    for tip in body.tips:
        KI, KII = (abs(plane.values[Key(mode, tip.name)]) for mode in ("KI", "KII"))
        if KII > MOST_SLIDING * KI:
            raise FekcalError(
                f"a solid is solved in mode I only, but here KII is {KII / max(KI, 1e-300):.2g} times KI; "
                "solve it in the plane"
            )
