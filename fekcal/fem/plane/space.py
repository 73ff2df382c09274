"""Isoparametric elements on a tagged mesh: arcs follow their circles, and sides at a tip get quarter points."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array
from skfem import MeshTri1
from skfem.assembly import Dofs

from fekcal.arrays import Array, Indices
from fekcal.errors import FekcalError
from fekcal.fem.plane.element import CORNERS, Quadrature, lagrange_triangle
from fekcal.mesh.plane.tagged import SIDES, TaggedMesh
from fekcal.model.plane.body import Points


class FoldedElement(FekcalError):
    """A curved element that turns itself inside out."""


class QuadraturePoints(NamedTuple):
    """Quadrature points in some elements. Arrays are (element, point, ...)."""

    elements: Indices
    offsets: Points  # from each element's first vertex, which keeps the digits of a tiny element
    weights: Array
    rule: Quadrature
    inverse_jacobian: Array  # (element, r, j, point): ∂ξ_r/∂x_j. The points come last, which makes NumPy's loops long.

    def gradient(self, local: Array) -> Array:
        """The gradient (element, point, component, 2) of nodal values (element, node, component)."""
        nodes = self.rule.gradients.shape[-1]
        in_reference = local.swapaxes(1, 2) @ self.rule.gradients.reshape(-1, nodes).T
        in_reference = in_reference.reshape(*in_reference.shape[:2], *self.rule.gradients.shape[:2])
        return np.asarray(np.einsum("eirq,erjq->eqij", in_reference, self.inverse_jacobian))

    def on_nodes(self, on_gradient: Array) -> Array:
        """The transpose of `gradient`: the nodal weights that stand for these weights on it."""
        by_node = self.rule.gradients.reshape(-1, self.rule.gradients.shape[-1])
        in_reference = np.einsum("eqij,erjq->eirq", on_gradient, self.inverse_jacobian)
        return np.asarray(in_reference.reshape(*in_reference.shape[:2], len(by_node)) @ by_node).swapaxes(1, 2)


class SideSamples(NamedTuple):
    """Quadrature points on one side of some elements."""

    elements: Indices
    rule: Quadrature
    anchors: Points
    offsets: Points
    outward: Points
    weights: Array

    @property
    def points(self) -> Points:
        return self.anchors + self.offsets

    def offsets_from(self, point: complex) -> Points:
        """The points relative to another, without losing the digits of a tiny element."""
        return (self.anchors - point) + self.offsets


class Space:
    """A finite-element space: Lagrange triangles of one order on a mesh, with quarter points at the given tips.

    A node's place is its element's anchor, the first vertex, plus its offset.
    """

    def __init__(self, mesh: TaggedMesh, order: int, quarter_points: Sequence[int]) -> None:
        self.mesh, self.element, self.quarter_points = mesh, lagrange_triangle(order), quarter_points
        self.topology = MeshTri1(
            np.array([mesh.points.real, mesh.points.imag]), mesh.triangles.T.copy(), validate=False
        )
        numbering = Dofs(self.topology, self.element)
        self.nodes: Indices = numbering.element_dofs.T.astype(np.intp)  # (element, node); interior nodes come last
        self.size = int(numbering.N)
        corners = mesh.points[mesh.triangles]
        self.anchors, spokes = corners[:, 0], corners - corners[:, :1]
        self.orientation = np.sign((spokes[:, 2] / spokes[:, 1]).imag)
        self.offsets: Points = spokes @ self.element.barycentric.T
        self.is_affine = np.ones(len(corners), dtype=bool)
        # Where each node lies in its element's own straight triangle, as (element, node, corner).
        places = np.broadcast_to(self.element.barycentric, (len(corners), *self.element.barycentric.shape))
        if any(self.mesh.side_sweeps[self.mesh.touching(point)[0]].any() for point in quarter_points):
            places = places.copy()
        for point in quarter_points:
            self._place_quarter_points(spokes, point, places)
        self._follow_arcs(spokes, places)

    def _follow_arcs(self, spokes: Points, places: Array) -> None:
        """Bend the sides that lie on curves by Szabó and Babuška's blending, which is as smooth as the curve."""
        for side, (a, b) in enumerate(SIDES):
            curved = np.flatnonzero(self.mesh.side_sweeps[:, side])
            half = self.mesh.side_sweeps[curved, side, None] / 2
            first, second = places[curved, :, a], places[curved, :, b]
            along = np.clip((1 + second - first) / 2, 1e-7, 1 - 1e-7)
            bulge = np.sin(half * along) / np.sin(half) * np.exp(1j * half * (along - 1)) - along
            for row, tag in enumerate(self.mesh.side_tags[curved, side].tolist() if self.mesh.bends else ()):
                if bent := self.mesh.bends.get(tag):
                    start, end = self.mesh.points[self.mesh.triangles[curved[row], [a, b]]].tolist()
                    bulge[row] = bent.bulges(start, end, along[row])
            chords = spokes[curved, b, None] - spokes[curved, a, None]
            self.offsets[curved] += chords * bulge * first * second / (along * (1 - along))
            self.is_affine[curved] = False

    def _place_quarter_points(self, spokes: Points, point: int, places: Array) -> None:
        """Move the nodes round a tip to their quarter points (Henshell and Shaw 1975, Barsoum 1976).

        The distance from the tip then goes as the square of the reference coordinate, which gives the √r field.
        """
        elements, corners = self.mesh.touching(point)
        tips, shares = spokes[elements, corners, None], 1 - self.element.barycentric.T[corners]
        self.offsets[elements] = tips + (self.offsets[elements] - tips) * shares
        self.is_affine[elements] = False
        if self.mesh.side_sweeps[elements].any():
            at_tips = np.eye(3)[corners, None]
            places[elements] = at_tips + (places[elements] - at_tips) * shares[..., None]

    def neighbours(self) -> list[list[int]]:
        """The elements that share a side with each element."""
        others = self.topology.f2t.sum(axis=0)[self.topology.t2f] - np.arange(len(self.nodes))
        return [[other for other in row if other >= 0] for row in others.T.tolist()]

    def positions(self) -> Points:
        """The position x + iy of every node."""
        points = np.zeros(self.size, dtype=complex)
        points[self.nodes] = self.anchors[:, None] + self.offsets
        return points

    def _inverse_jacobian(self, elements: Indices, reference_gradients: Array) -> tuple[Array, Array]:
        """The inverse Jacobian (element, r, j, point) and the determinant's size at each point. A folded element is refused."""
        offsets = self.offsets[elements]
        along, across = _combine(offsets, reference_gradients[0]), _combine(offsets, reference_gradients[1])
        jacobian = (along.conj() * across).imag
        if np.any(jacobian * self.orientation[elements, None] <= 0):
            raise FoldedElement("an element is folded where an arc runs close to another edge; widen that part")
        cofactors = np.array([[across.imag, -across.real], [-along.imag, along.real]])
        return np.ascontiguousarray(np.moveaxis(cofactors / jacobian, 2, 0)), np.abs(jacobian)

    def gradients(self, elements: Indices, reference_gradients: Array) -> tuple[Array, Array]:
        """The shape functions' gradients (element, 2, point, node), and the Jacobian determinants."""
        inverse_jacobian, jacobian = self._inverse_jacobian(elements, reference_gradients)
        along, across = inverse_jacobian[..., None].swapaxes(0, 1)
        return along * reference_gradients[0] + across * reference_gradients[1], jacobian

    def samples(self, elements: Indices, rule: Quadrature) -> QuadraturePoints:
        """The points of a quadrature rule in these elements."""
        inverse_jacobian, jacobian = self._inverse_jacobian(elements, rule.gradients)
        return QuadraturePoints(
            elements, _combine(self.offsets[elements], rule.values), jacobian * rule.weights, rule, inverse_jacobian
        )

    def on_edges(self, edges: Iterable[int]) -> NDArray[np.bool_]:
        """A mask (element, side) of the sides that lie on these edges of the body."""
        return np.isin(self.mesh.side_tags, list(edges))

    def side_samples(self, edges: Iterable[int], panels: int = 1, among: ArrayLike = True) -> list[SideSamples]:
        """The quadrature points on these edges, in the elements that `among` marks: a group for each local side."""
        groups, tagged = [], self.on_edges(edges) & np.reshape(among, (-1, 1))
        for side, (a, b) in enumerate(SIDES):
            elements, rule = np.flatnonzero(tagged[:, side]), self.element.side_rules(panels)[side]
            if len(elements):
                tangents = self.offsets[elements] @ np.tensordot(CORNERS[b] - CORNERS[a], rule.gradients, 1).T
                # The last side runs against the element's own sense.
                outward = (
                    -1j * tangents / np.abs(tangents) * self.orientation[elements, None] * (-1 if side == 2 else 1)
                )
                where = self.anchors[elements, None], self.offsets[elements] @ rule.values.T
                groups.append(SideSamples(elements, rule, *where, outward, np.abs(tangents) * rule.weights))
        return groups

    def edge_nodes(self, edges: Iterable[int]) -> Indices:
        """The nodes on these edges of the body."""
        tagged = self.on_edges(edges)
        return np.unique(
            np.concatenate([self.nodes[tagged[:, s]][:, self.element.side_nodes(s)].ravel() for s in range(3)])
        )

    def gather(self, elements: Indices, local: Array) -> Array:
        """Add values (element, node, component) of some elements into an array (node, component)."""
        return summed_at_nodes(self.nodes[elements], local, self.size)

    def summed(self, local: Array) -> Array:
        """Add values (element, node, ...) of every element into an array (node, ...)."""
        return (self._summation @ local.reshape(self.nodes.size, -1)).reshape(self.size, *local.shape[2:])

    @cached_property
    def _summation(self) -> csc_array:
        slots = self.nodes.size
        return csc_array((np.ones(slots), self.nodes.ravel(), np.arange(slots + 1)), (self.size, slots))


def summed_at_nodes(nodes: Indices, local: Array, size: int) -> Array:
    """Add (element, node, component) values into a (node, component) array."""
    flat = nodes.ravel()
    return np.column_stack([np.bincount(flat, part, size) for part in local.reshape(len(flat), -1).T])


def _combine(offsets: Points, table: Array) -> Points:
    """The product offsets·tableᵀ, without making the table complex."""
    return (table @ np.ascontiguousarray(offsets.T).view(float)).view(complex).T
