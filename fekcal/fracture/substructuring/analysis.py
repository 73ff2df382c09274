"""Every quantity, with its error, at many crack lengths of one outline."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fracture.plane.faces import do_overlap
from fekcal.fracture.plane.result import PlaneResult
from fekcal.fracture.substructuring.cases import Cases
from fekcal.fracture.substructuring.error_budget import ErrorBudget
from fekcal.fracture.substructuring.far_field import FarField
from fekcal.fracture.substructuring.part import ErrorTerms
from fekcal.fracture.substructuring.rosette import TIP, PlacedRosette, Placement, Resolution, Rosette
from fekcal.fracture.substructuring.transition_zone import TransitionZone
from fekcal.linalg.dense import Condensation, MatrixBatch
from fekcal.mesh.plane.strips import Strip
from fekcal.mesh.plane.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane.body import PlaneBody

MOST_FIELDS = 640  # of all cases of the lengths that are solved together: enough for BLAS, and little memory
CASES_AT_A_TIP = 8  # about as many as a tip has measures; it only sizes the batches


class CrackLayout(NamedTuple):
    """The strips along the cracks' paths, with the body and the mesh of the far field."""

    strips: Sequence[Strip]
    body: PlaneBody  # with its cracks grown through the strips
    mesh: TaggedMesh  # of its far field


def analyse_lengths(
    bodies: Sequence[PlaneBody],
    layout: CrackLayout,
    material: Material,
    resolution: Resolution,
    wanted: Collection[str],
) -> Iterator[PlaneResult]:
    """The result of each body, in their order, which should be that of their crack lengths."""
    cases = Cases.of(bodies[0], wanted)
    far_field = FarField(layout.body, layout.mesh, material, resolution.order, cases)
    at_once = 1 if layout.body.is_axisymmetric else MOST_FIELDS // (cases.total + CASES_AT_A_TIP * len(layout.strips))
    rosettes: list[Rosette] = []
    for numbers in np.array_split(np.arange(len(bodies)), -(-len(bodies) // max(at_once, 1))):
        some = [bodies[number] for number in numbers]
        transition = TransitionZone(far_field, layout.strips, some, resolution.sectors)
        places = [list(map(Placement, some, radii)) for radii in transition.patches.radii.T.tolist()]
        if not rosettes or layout.body.is_axisymmetric:
            rosettes = [Rosette(strip, at[0], material, resolution) for strip, at in zip(layout.strips, places)]
        yield from _Solve(
            some, cases, far_field, transition, list(map(PlacedRosette, rosettes, places, [cases] * len(places)))
        )


class _Solve:
    """The solve of a few lengths together. Its cases are the known loads, then the duals of each tip."""

    def __init__(
        self,
        bodies: Sequence[PlaneBody],
        cases: Cases,
        far_field: FarField,
        transition: TransitionZone,
        tips: Sequence[PlacedRosette],
    ) -> None:
        self._bodies, self._cases, self._far_field, self._transition, self._tips = (
            bodies,
            cases,
            far_field,
            transition,
            tips,
        )
        numbers = range(len(bodies))
        self._joint = slice(len(far_field.structure.stiffness))
        self._rim_equations = [
            np.array([transition.rim_equations(n, k, tip.rosette) for n in numbers]) for k, tip in enumerate(tips)
        ]
        self._insides: list[Condensation] = []
        self._transition_loads = [transition.loads(number, cases) for number in numbers]
        self._far_field_loads = far_field.loads(bodies)

        known = self._known_cases()
        self._measures = [tip.measure(self._at_rim(known, k)[..., 0]) for k, tip in enumerate(tips)]
        self._solved = np.concatenate([known, self._dual_cases()], axis=2)
        for outside, some in transition.outsides:
            outside.backward(self._solved[:, some])
        self._solved[-1] = 0

    def _rosette_blocks(self, number: int) -> list[MatrixBatch]:
        stiffnesses = (tip.rosette.structure.stiffness for tip in self._tips)
        return [
            MatrixBatch(rims[number, None], stiffness[None])
            for rims, stiffness in zip(self._rim_equations, stiffnesses)
        ]

    def _at_rim(self, solved: Array, tip: int) -> Array:
        """The displacements on one rosette's rim, as (equation of the rosette, body, case)."""
        return solved[self._rim_equations[tip].T, np.arange(len(self._bodies))]

    def _known_cases(self) -> Array:
        """The known loads (equation, body, case): solved round the tips, and forward-substituted elsewhere.

        It factorizes each body's last system on the way.
        """
        loads = np.stack([each.forces for each in self._transition_loads], axis=1)
        from_far_field = self._far_field.structure.at_joint(self._far_field_loads.reduced)
        loads[self._joint] += np.tensordot(from_far_field, self._far_field_loads.factors, 1)
        for rims, tip in zip(self._rim_equations, self._tips):
            loads[rims.T, np.arange(len(self._bodies))] += tip.loads_at_rim
        for outside, some in self._transition.outsides:
            outside.forward(loads[:, some])
            for number in range(some.start, some.stop):  # each is solved while its factor is in the processor's cache
                self._insides.append(self._transition.inside(number, outside, self._rosette_blocks(number)))
                self._insides[number].solve(loads[:, number])
        return loads

    def _dual_cases(self) -> Array:
        """The dual loads, which act on the rosettes alone, solved as `_known_cases` are."""
        by_tip = _in_turn(tip.duals.loads_at_rim.shape[-1] for tip in self._tips)
        loads = np.zeros((self._transition.count + 1, len(self._bodies), by_tip[-1].stop))
        for rims, tip, cases in zip(self._rim_equations, self._tips, by_tip):
            loads[rims.T, np.arange(len(self._bodies)), cases] = tip.duals.loads_at_rim
        for number, inside in enumerate(self._insides if loads.size else ()):
            inside.solve(loads[:, number])
        return loads

    def _factors(self) -> Array:
        """The factors (body, solved case, case) that give the known cases and the dual of every measure at every tip."""
        known = np.broadcast_to(np.eye(self._cases.total), (len(self._bodies), self._cases.total, self._cases.total))
        blocks = [known, *(tip.duals.factors for tip in self._tips)]
        rows, columns = (_in_turn(block.shape[axis] for block in blocks) for axis in (1, 2))
        factors = np.zeros((len(self._bodies), rows[-1].stop, columns[-1].stop))
        for block, own_rows, own_columns in zip(blocks, rows, columns):
            factors[:, own_rows, own_columns] = block
        return factors

    def __iter__(self) -> Iterator[PlaneResult]:
        """Recover the fields of every part, and yield each body's result."""
        far_field = self._far_field
        solution, in_far_field = far_field.recover(self._solved[self._joint], self._far_field_loads)
        in_transition = self._transition.error_terms(self._solved.swapaxes(0, 1), self._transition_loads)
        factors = self._factors()
        parts = [ErrorTerms.joined([in_far_field, in_transition]).of_sums(factors)]
        by_tip = _in_turn(len(measures[0]) for measures in self._measures)
        at_tips = {}
        for number, (tip, own) in enumerate(zip(self._tips, by_tip)):
            first = sum(part.norms.shape[-1] for part in parts)
            at_tips[tip.rosette.strip.tip.point] = first + tip.rosette.space.mesh.touching(TIP)[0]
            at_rim = self._at_rim(self._solved, number).swapaxes(0, 1) @ factors
            parts.append(tip.error_terms(at_rim.swapaxes(0, 1), own))
        terms, material_field = ErrorTerms.joined(parts), far_field.material_field
        nodes = far_field.space.size + self._transition.nodes_of_one + sum(tip.rosette.space.size for tip in self._tips)
        for number, body in enumerate(self._bodies):
            budget = ErrorBudget(self._cases, ErrorTerms(*(each[number] for each in terms)))
            for tip, measures in zip(self._tips, self._measures):
                budget.add_measures(measures[number], tip.solution[..., number])
            budget.add_gauges(body, *far_field.readings(body, solution[..., number]))
            if self._cases.has_moments:
                budget.add_moments(body.tips[0].name, self._tips[0].direct_moments(number))
            yield PlaneResult(
                body=body,
                modulus=material_field.material.modulus,
                values=budget.values,
                errors=budget.errors,
                shares=budget.by_element,
                elements_at=partial(_elements_at, far_field.space.mesh, at_tips),
                laws_at_tips={tip.rosette.strip.tip.name: tip.rosette.law for tip in self._tips},
                do_faces_overlap=body.physics == "elastic" and do_overlap(terms.jumps[number]),
                order=material_field.space.element.order,
                unknowns=material_field.components * nodes,
            )


def _in_turn(counts: Iterable[int]) -> list[slice]:
    """Slices of these lengths, one after another."""
    return [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]


def _elements_at(far_field: TaggedMesh, at_tips: dict[int, Indices], point: int) -> Indices:
    """The elements that touch one of the body's points, numbered as in the shares of the error."""
    return at_tips[point] if point in at_tips else far_field.touching(point)[0]
