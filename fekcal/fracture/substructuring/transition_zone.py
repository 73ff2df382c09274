"""The transition zone: the elements between the far field and the rosettes, and the systems that join them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.plane.conditions import COMPONENT
from fekcal.fem.plane.estimate import ErrorNorms
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.sides import Sides
from fekcal.fem.plane.space import Space
from fekcal.fem.plane.stiffness import without_rigid_motion
from fekcal.fem.plane.system import HELD, CondensedElements
from fekcal.fracture.plane.faces import STRESS, CrackFaces
from fekcal.fracture.substructuring.cases import Cases
from fekcal.fracture.substructuring.far_field import FarField
from fekcal.fracture.substructuring.part import NUDGE, ErrorTerms, Joint, nearest
from fekcal.fracture.substructuring.rosette import Rosette
from fekcal.linalg.dense import NONE, Condensation, MatrixBatch
from fekcal.mesh.plane.boundary import drawn_sides
from fekcal.mesh.plane.patches import NO_RING, RIM, patches
from fekcal.mesh.plane.strips import JOINT, Strip
from fekcal.model.plane.body import PlaneBody

UNNUMBERED = -1


class TransitionLoads(NamedTuple):
    """The loads on the transition zone of one body, by equation."""

    forces: Array  # (equation, case)
    face_equations: Indices  # (side, node, component)
    on_faces: Array  # (side, node, component, force)


class TransitionZone:
    """The transition zone at several crack lengths: cells along the strips, and a ring round each rosette.

    Its equations start with those of the far field's joint, and a last row takes what is held. Along the crack's line
    each node has two numbers: one for an open crack, and one that is tied or held, for a closed one. No system holds
    the rings of two bodies, so all bodies' rings take the same numbers.
    """

    def __init__(self, far_field: FarField, strips: Sequence[Strip], bodies: Sequence[PlaneBody], sectors: int) -> None:
        self._far_field, self._strips, self._bodies = far_field, strips, bodies
        self.patches = labels = patches(strips, bodies, sectors)
        self._space = space = Space(labels.mesh, far_field.space.element.order, [])
        self._material_field = material_field = MaterialField(space, bodies[0], far_field.material_field.material)
        matrices = material_field.element_matrices()
        interiors = CondensedElements(space, matrices)
        self._matrices, self._norms = interiors.condensed, ErrorNorms(space, matrices, {})
        self._boundary_modes = self._norms.boundary_modes(interiors.extensions)
        self._faces = CrackFaces(space, bodies[0], material_field.components)
        self._rims = Sides(space, [RIM])
        self._boundary_nodes = space.nodes[:, : interiors.boundary_nodes]
        self._number_equations()
        self._x = np.zeros(space.size)  # of each node, along its strip
        for number, strip in enumerate(strips):
            nodes = space.nodes[labels.strip == number]
            self._x[nodes] = ((space.positions()[nodes] - strip.origin) / strip.tip.direction).real
        self._tips_x = np.array([[strip.x_of_tip(body) for strip in strips] for body in bodies])
        self._cells = np.array([[strip.cell_of_tip(body) for strip in strips] for body in bodies])
        is_cell = (labels.ring == NO_RING) & (np.abs(labels.cell - self._cells[:, labels.strip]) > 1)
        is_ring = labels.ring == np.arange(len(bodies))[:, None]
        # (body, element), with the cells first.
        self._elements = np.hstack([np.nonzero(each)[1].reshape(len(bodies), -1) for each in (is_cell, is_ring)])
        self._cell_count = int(is_cell[0].sum())
        nodes = self._boundary_nodes[self._elements]
        tips_x = np.take_along_axis(self._tips_x, labels.strip[self._elements], axis=1)
        self._equations = self._numbers(nodes, tips_x[..., None]).reshape(*self._elements.shape, -1)
        self.nodes_of_one = len(np.unique(space.nodes[self._elements[0]]))

    def _number_equations(self) -> None:
        """Number the equations of every node, for the crack open and for the crack closed."""
        labels, far_field = self.patches, self._far_field
        count, first = self._material_field.components, len(far_field.structure.stiffness)
        self._open = first + count * self._node_numbers()[:, None] + np.arange(count)
        self.count = int(self._open.max()) + 1
        joint = Joint.of(self._material_field, JOINT)
        self._open[joint.nodes] = far_field.structure.equations[nearest(joint.places, far_field.joint.places)]
        self._closed = self._open.copy()
        line = self._faces.sides
        for number, strip in enumerate(self._strips):
            is_here = labels.strip[line.elements] == number
            on_sides = [line.nodes[is_here & (labels.side[line.elements] == side)] for side in drawn_sides(strip.tip)]
            self._closed[on_sides[-1]] = self._open[on_sides[0]]
            for hold in self._bodies[0].dirichlet:
                if strip.edges.ahead in hold.edges:
                    self._closed[on_sides[0], COMPONENT[hold.axis]] = HELD

    def _node_numbers(self) -> Indices:
        """The number of each node on the elements' boundaries: the cells' first, and then those of a body's own rings."""
        nodes, rings = self._boundary_nodes, self.patches.ring
        numbers = np.full(nodes.max() + 1, UNNUMBERED)
        of_cells = np.unique(nodes[rings == NO_RING])
        numbers[of_cells] = np.arange(len(of_cells))
        for body in range(len(self._bodies)):
            of_rings = np.unique(nodes[rings == body])
            own = of_rings[numbers[of_rings] == UNNUMBERED]
            numbers[own] = len(of_cells) + np.arange(len(own))
        return numbers

    def _numbers(self, nodes: Indices, tip_x: Array | float) -> Indices:
        """The equations (..., component) of these nodes, with the tip of their strip at this x."""
        return np.where((self._x[nodes] > tip_x)[..., None], self._closed[nodes], self._open[nodes])

    def rim_equations(self, body: int, strip: int, rosette: Rosette) -> Indices:
        """The equation of each row of a rosette's stiffness."""
        labels, rims = self.patches, self._rims
        rows = (labels.ring[rims.elements] == body) & (labels.strip[rims.elements] == strip)
        tip = self._strips[strip].tip
        own = (rims.places[rows] - self._bodies[body].points[tip.point]) / labels.radii[body, strip]
        own += NUDGE * 1j * tip.direction * labels.side[rims.elements[rows], None]
        nodes = rims.nodes[rows].ravel()[nearest((rosette.rim.places - rosette.center) / rosette.radius, own.ravel())]
        equations = np.empty(len(rosette.structure.stiffness) + 1, dtype=np.intp)
        equations[rosette.structure.equations] = self._numbers(nodes, self._tips_x[body, strip])
        return equations[:-1]

    @cached_property
    def outsides(self) -> list[tuple[Condensation, slice]]:
        """Each `_outside`, with the run of bodies that share it: those whose tips lie in the same cells."""
        changes = 1 + np.flatnonzero(np.diff(self._cells, axis=0).any(axis=1))
        ends = pairwise([0, *changes.tolist(), len(self._bodies)])
        return [(self._outside(first), slice(first, stop)) for first, stop in ends]

    def _outside(self, body: int) -> Condensation:
        """The far field and the cells, condensed to a body's rings."""
        stiffness, cells = self._far_field.structure.stiffness, slice(self._cell_count)
        blocks = [
            MatrixBatch(np.arange(len(stiffness))[None], stiffness[None]),
            MatrixBatch(self._equations[body, cells], self._matrices[self._elements[body, cells]]),
        ]
        present = np.concatenate([block.equations.ravel() for block in blocks])
        kept = np.intersect1d(present, self._equations[body, self._cell_count :])
        return Condensation(blocks, self.count, kept[kept != HELD])

    def inside(self, body: int, outside: Condensation, rosettes: Sequence[MatrixBatch]) -> Condensation:
        """The last system of one body, factorized: its rings, between the outside and its rosettes."""
        rings = slice(self._cell_count, None)
        own = MatrixBatch(self._equations[body, rings], self._matrices[self._elements[body, rings]])
        return Condensation([outside.remainder, own, *rosettes], self.count)

    def _open_sides(self, body: int) -> Indices:
        """The rows of the faces' sides that belong to this body, and lie behind its tips."""
        line = self._faces.sides
        is_behind = self._x[line.nodes[:, 0]] < self._tips_x[body, self.patches.strip[line.elements]]
        return np.flatnonzero(is_behind & np.isin(line.elements, self._elements[body]))

    def loads(self, body: int, cases: Cases) -> TransitionLoads:
        """The forces on the open faces of one body."""
        own = self._bodies[body]
        rows = self._open_sides(body) if own.face_loads or cases.has_moments else NONE
        on_faces = self._faces.forces(own.face_loads, cases.moments(own), rows)
        forces, equations = np.zeros((self.count + 1, cases.total)), self._open[self._faces.sides.nodes[rows]]
        np.add.at(forces, equations, cases.of_faces(own, on_faces))
        return TransitionLoads(forces, equations, on_faces)

    def error_terms(self, solved: Array, loads: Sequence[TransitionLoads]) -> ErrorTerms:
        """The zone's terms of the error, from the solution (body, equation, case), which is zero where it is held."""
        bodies, _, cases = solved.shape
        elements, count = self._elements.ravel(), self._material_field.components
        on_boundaries = solved[np.arange(bodies)[:, None, None], self._equations].reshape(len(elements), -1, cases)
        norms = self._norms.of_modes(self._boundary_modes[elements] @ on_boundaries, elements)
        displacements = on_boundaries[..., :1].reshape(len(elements), -1, count, 1).copy()
        displacements = without_rigid_motion(
            displacements, self._space.offsets[elements, : displacements.shape[1]], self._bodies[0].is_axisymmetric
        )
        resisted = (self._matrices[elements] @ displacements.reshape(len(elements), -1, 1)).reshape(bodies, 1, -1)
        face_work = np.array(
            [
                np.tensordot(each.on_faces, own[each.face_equations], ((0, 1, 2),) * 2)
                for each, own in zip(loads, solved)
            ]
        )
        return ErrorTerms(
            norms.reshape(bodies, -1, cases).swapaxes(1, 2),
            face_work[:, STRESS] - (resisted @ on_boundaries.reshape(bodies, -1, cases))[:, 0],
            face_work,
            self._jumps(solved[..., 0]) if count == 2 else np.zeros((bodies, 0), dtype=complex),
        )

    def _jumps(self, solved: Array) -> np.ndarray:
        """The jump (body, node) along the whole line. Where that is closed, or is another body's, the jump is zero."""
        line, labels, jumps = self._faces.sides, self.patches, []
        for number, strip in enumerate(self._strips):
            jump = 0j
            for side in drawn_sides(strip.tip):
                rows = (labels.strip[line.elements] == number) & (labels.side[line.elements] == side)
                nodes = line.nodes[rows].ravel()
                displacements = solved[:, self._open[nodes]] @ np.array([1, 1j])
                rings = np.repeat(labels.ring[line.elements[rows]], line.nodes.shape[1])
                is_own = (rings == NO_RING) | (rings == np.arange(len(solved))[:, None])
                is_open = self._x[nodes] < self._tips_x[:, number, None]
                jump = jump + displacements * (is_own & is_open) / (1j * side * strip.tip.direction)
            jumps.append(2 * np.real(jump) if strip.tip.on_mirror else jump)
        return np.hstack(jumps)
