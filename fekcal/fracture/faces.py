"""Whether a solution's crack faces pass through each other."""

import numpy as np

from fekcal.arrays import Array
from fekcal.fracture.analysis import Analysis
from fekcal.model.plane_body import Points

# Of the largest movement between the faces. Pure sliding leaves an opening of a few 1e-4 of it, from the mesh.
LEAST_OVERLAP = 2e-3


def faces_overlap(analysis: Analysis) -> bool:
    if analysis.body.physics != "elastic":
        return False
    edges = [number for number, edge in enumerate(analysis.body.edges) if edge.kind in ("face", "slit")]
    jumps = np.concatenate([_jumps(analysis, number) for number in edges])
    return bool(jumps.real.min() < -LEAST_OVERLAP * np.abs(jumps).max())


def _jumps(analysis: Analysis, number: int) -> Points:
    """The opening + i·the sliding, at points along one edge of a crack."""
    space, curve = analysis.space, analysis.body.curve(number)
    sides = space.side_samples([number])
    points, outward = (np.concatenate([getattr(s, name).ravel() for s in sides]) for name in ("points", "outward"))
    values: Array = np.concatenate(
        [(side.rule.values @ analysis.displacement[space.nodes[side.elements]]).reshape(-1, 2) for side in sides]
    )
    retreat = -(values @ np.array([1, 1j])) / outward
    if analysis.body.edges[number].kind == "face":
        return 2 * retreat.real + 0j
    is_left = (outward / (points - curve.center if curve.sweep else 1j * curve.tangent(0))).real > 0
    along = np.argsort(np.abs(points - curve.start), kind="stable")
    left, right = along[is_left[along]], along[~is_left[along]]
    return retreat[left] + retreat[right]
