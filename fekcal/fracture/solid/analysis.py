"""One solve of a solid body, on one mesh at one order."""

from collections.abc import Collection, Sequence

import numpy as np

from fekcal.arrays import Array
from fekcal.fracture.solid.findings import FrontValues, SolidAnalysis, gauge_readings
from fekcal.fracture.solid.interaction import Interaction
from fekcal.fracture.solid.openings import from_faces
from fekcal.fracture.solid.problem import PartProblem
from fekcal.fracture.solid.tube import Tube
from fekcal.mesh.solid.face_stress import FaceStress
from fekcal.mesh.solid.fronts import Front
from fekcal.model.body import SolidBody
from fekcal.model.material import Material

# A window evens out the mesh's irregularity, but also K's own curve. A wider one shows how much, three times over.
WIDE_WINDOWS = {2: 4.4, 3: 4.4, 4: 4.4, 5: 3.8}  # by order, in elements each way
WIDE_WINDOW_BEYOND = 3.3
NARROWING = 0.77


def analyse(
    body: SolidBody,
    material: Material,
    problem: PartProblem,
    moves: Array,
    wanted: Collection[str],
    positions: Sequence[float],
) -> SolidAnalysis:
    """K at the usual places on every front, and then at any further `positions`; and the wanted gauges."""
    fronts = {}
    for crack in problem.space.mesh.cracks:
        modes = 1 if body.is_on_mirror(crack) else 3
        own = [front for front in problem.space.mesh.coarse.fronts if front.crack == crack]
        parts = [_along(body, problem, front, moves, modes, positions) for front in own]
        strongest = max(parts, key=lambda part: abs(part.mean))
        arrays = (np.concatenate(each) for each in zip(*(part[:5] for part in parts)))
        fronts[crack.name] = FrontValues(*arrays, strongest.mean, strongest.mean_doubt)  # type: ignore[call-arg, arg-type]
    return SolidAnalysis(body, material, problem, moves[..., 0], fronts, gauge_readings(problem, moves, wanted))


def _along(
    body: SolidBody, problem: PartProblem, front: Front, moves: Array, modes: int, further: Sequence[float]
) -> FrontValues:
    tube, positions = Tube(problem.space, front), np.append(front.positions(), further)
    interaction, t = Interaction(problem, tube, modes), front.parameter(positions)
    forces = interaction.forces(moves[..., 0])
    reaches = tube.reaches(t, WIDE_WINDOWS.get(problem.space.element.order, WIDE_WINDOW_BEYOND))
    K, smoothed = (tube.pointwise(forces, t, share * reaches) for share in (NARROWING, 1))
    mean, of_balance = tube.root_mean_square(forces), np.zeros_like(K)
    if moves.shape[-1] > 1:
        of_balance = np.abs(tube.pointwise(interaction.forces(moves[..., 1], False), t, reaches))
    mean_doubt = float(of_balance.max())
    if front.crack.rim.corners and sum(each.crack == front.crack for each in problem.space.mesh.coarse.fronts) > 1:
        # At a corner of the outline, the last element's advance moves the next front too.
        mean_doubt += abs(mean) * float(np.diff(tube.stations)[[0, -1]].sum() / np.ptp(tube.stations))
    by_faces = from_faces(problem, tube, moves[..., 0], t, modes)
    lost = FaceStress(body, front, problem.space.mesh.coarse.widths[front.crack.name]).loss(t, NARROWING * reaches)
    return FrontValues(
        positions, K, np.maximum(np.abs(K - smoothed), lost[:, None]) + of_balance, *by_faces, mean, mean_doubt
    )
