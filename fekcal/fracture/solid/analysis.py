"""One solid solve at one order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.fem.solid.problem import SolidProblem
from fekcal.fem.solid.space import SolidSpace
from fekcal.fracture.solid.front import FrontIntegrals
from fekcal.fracture.solid.part_through import part_through_problem
from fekcal.fracture.solid.slab import slab_problem
from fekcal.linalg.dissection import Dissection
from fekcal.linalg.frontal import Factor, Plan
from fekcal.mesh.prisms import Extrusion, Front
from fekcal.model.body import Body3D, SolidBody
from fekcal.model.material import Material


class FrontValues(NamedTuple):
    """One front's results, each but the first at every position."""

    mean: float  # the root mean square of K over the whole front
    intensity: Array
    inner: Array  # the same from a smaller domain
    from_faces: Array
    extrapolation: Array  # the error of carrying `from_faces` to the front


@dataclass(frozen=True)
class SolidAnalysis:
    body: Body3D
    material: Material
    problem: SolidProblem
    displacement: Array
    fronts: Mapping[str, FrontValues]
    gauges: Mapping[str, Sequence[float]]


class Prepared:
    """A solve up to the point where its size is known."""

    def __init__(
        self, body: Body3D, material: Material, extrusions: Sequence[Extrusion], order: int, dissection: Dissection
    ) -> None:
        self._body, self._material, space = body, material, SolidSpace(extrusions, order)
        if isinstance(body, SolidBody):
            self._problem = part_through_problem(space, body.shape, material)
        else:
            self._problem = slab_problem(space, body.section, body.shape, material)
        # Something is always held, so the lowest number is HELD.
        self._equations = np.unique(self._problem.unknowns, return_inverse=True)[1].reshape(-1, 3) - 1
        self.plan = Plan(self._by_element(self._equations), dissection)

    def _by_element(self, nodal: Indices | Array) -> Indices:
        nodes = self._problem.space.nodes
        return np.asarray(nodal[nodes].swapaxes(1, 2).reshape(len(nodes), -1))

    def solve(self, fronts: Sequence[Front], positions: Array, wanted: Collection[str]) -> SolidAnalysis:
        """K at these positions on each front, and the wanted gauges."""
        problem, moves = self._problem, self._displacements()
        along = {}
        for front in fronts:
            integrals = FrontIntegrals(problem, front, moves)
            intensity, mean = integrals.intensities(positions, inset=0)
            inner, _ = integrals.intensities(positions, inset=1)
            along[front.name] = FrontValues(mean, intensity, inner, *integrals.from_faces(positions))
        gauges = {
            name: [float(np.vdot(each, moves[..., 0])) for each in weights]
            for name, weights in problem.gauges.items()
            if name in wanted
        }
        return SolidAnalysis(self._body, self._material, problem, moves[..., 0], along, gauges)

    def _displacements(self) -> Array:
        """(node, component, load case)."""
        problem, space = self._problem, self._problem.space

        def stiffness(elements: Indices) -> Array:
            return space.stiffness(elements, problem.lame[elements])

        forces = [case.forces for case in problem.cases]
        imposed = self._by_element(problem.imposed)
        for element in np.flatnonzero(imposed.any(axis=1)):
            alone = np.array([element])
            reaction = (stiffness(alone) @ imposed[element]).reshape(1, 3, -1)
            forces[0] = forces[0] - space.gather(alone, reaction.swapaxes(1, 2))
        # Shifted by one, what is held goes to a first row, which is dropped.
        loads = np.column_stack([np.bincount(self._equations.ravel() + 1, each.ravel())[1:] for each in forces])
        try:
            solved = Factor(self.plan, stiffness).solve(loads.astype(float))
        except np.linalg.LinAlgError:
            raise FekcalError(
                "the solid's stiffness is singular to rounding; make its proportions less extreme"
            ) from None
        moves = np.vstack([solved, np.zeros(len(forces))])[self._equations]
        moves[..., 0] += problem.imposed
        return moves
