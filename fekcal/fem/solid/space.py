"""Isoparametric prisms on swept meshes. The quarter points round a front come from the section's plane space."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from fekcal.arrays import Array, Indices
from fekcal.fem.element import Quadrature
from fekcal.fem.solid.element import FACES, prism
from fekcal.fem.space import FoldedElement, Space, summed_at_nodes
from fekcal.mesh.prisms import Extrusion

Mask = NDArray[np.bool_]
SAME_PLACE = 1e-9


class Part(NamedTuple):
    """One extrusion's share of the space."""

    plane: Space
    stations: Array  # of every layer of nodes
    grid: Indices  # (layer of nodes, plane node)
    elements: Indices  # (layer of prisms, triangle)


class FaceSamples(NamedTuple):
    elements: Indices
    rule: Quadrature
    points: Array  # (element, point, xyz)
    areas: Array  # the outward normal times the weight


class SolidSpace:
    def __init__(self, extrusions: Sequence[Extrusion], order: int) -> None:
        self.extrusions, self.element = extrusions, prism(order)
        self.parts: list[Part] = []
        self.points, self.nodes = np.zeros((0, 3)), np.zeros((0, self.element.grid.size), dtype=np.intp)
        for extrusion in extrusions:
            self._add(extrusion)
        self.size = len(self.points)

    def _add(self, extrusion: Extrusion) -> None:
        order, plane = self.element.order, Space(extrusion.section, self.element.order, extrusion.tips)
        within = extrusion.stations[:-1, None] + np.diff(extrusion.stations)[:, None] * self.element.line.nodes[:-1]
        stations = np.append(within, extrusion.stations[-1])
        points = extrusion.place(plane.positions(), stations)
        grid = np.full(points.shape[:2], -1, dtype=np.intp)
        if self.parts:
            distances, nearest = KDTree(self.points).query(points, distance_upper_bound=SAME_PLACE)
            grid = np.where(np.isfinite(distances), nearest, grid)
        is_new = grid < 0
        grid[is_new] = len(self.points) + np.arange(is_new.sum())
        layers = order * np.arange(len(within))[:, None] + np.arange(order + 1)
        nodes = grid[layers[:, None, :, None], plane.nodes[None, :, None, :]].reshape(-1, self.nodes.shape[1])
        self.parts.append(Part(plane, stations, grid, len(self.nodes) + np.arange(len(nodes)).reshape(len(within), -1)))
        self.points, self.nodes = np.vstack([self.points, points[is_new]]), np.vstack([self.nodes, nodes])

    def inverse_map(self, elements: Indices, rule: Quadrature) -> tuple[Array, Array]:
        """∂(reference coordinate)/∂x as (element, point, x, reference), and the volumes that the points stand for."""
        places = self.points[self.nodes[elements]]
        first, second, third = rule.slopes[:, None] @ (places - places[:, :1])
        cofactors = np.stack([np.cross(second, third), np.cross(third, first), np.cross(first, second)], axis=-1)
        jacobian = np.einsum("eqi,eqi->eq", first, cofactors[..., 0])
        if np.any(jacobian * jacobian[:, :1] <= 0):
            raise FoldedElement("a solid element is folded where an edge curves close to another; widen that part")
        return cofactors / jacobian[..., None, None], np.abs(jacobian) * rule.weights

    def slopes_of(self, field: Array, elements: Indices, rule: Quadrature, inverse: Array) -> Array:
        """(element, point, ..., x): the gradient of a field given at each element's nodes, (element, node, ...)."""
        flat = (field - field[:, :1]).reshape(*field.shape[:2], -1)
        reference = np.moveaxis(rule.slopes[:, None] @ flat, 0, -1)
        return (reference @ inverse.swapaxes(2, 3)).reshape(len(elements), -1, *field.shape[2:], 3)

    def faces(self, on: Mask, panels: int = 1, among: Indices | None = None) -> Iterator[FaceSamples]:
        """Samples on the faces whose nodes are all marked."""
        among = np.arange(len(self.nodes)) if among is None else among
        for face in FACES:
            elements = among[on[self.nodes[among][:, self.element.face_nodes(face)]].all(axis=1)]
            if len(elements):
                rule, normal = self.element.face_rule(face, panels)
                inverse, volumes = self.inverse_map(elements, rule)
                points = rule.values @ self.points[self.nodes[elements]]
                yield FaceSamples(elements, rule, points, inverse @ normal * volumes[..., None])

    def marked(self, nodes: Indices) -> Mask:
        mask = np.zeros(self.size, dtype=bool)
        mask[nodes] = True
        return mask

    def gather(self, elements: Indices, local: Array) -> Array:
        return summed_at_nodes(self.nodes[elements], local, self.size)

    def stiffness(self, elements: Indices, lame: Array) -> Array:
        """The matrices of `forms.elasticity`, given λ and μ for each element. Unknowns run by component, then node."""
        rule, count = self.element.volume, self.nodes.shape[1]
        inverse, volumes = self.inverse_map(elements, rule)
        gradients = (inverse * np.sqrt(volumes)[..., None, None]) @ rule.slopes.swapaxes(0, 1)
        gradients = gradients.reshape(len(elements), -1, 3 * count)
        products = (gradients.swapaxes(1, 2) @ gradients).reshape(-1, 3, count, 3, count)
        lam, mu = lame.T[..., None, None, None, None]
        matrices = lam * products + mu * products.transpose(0, 3, 2, 1, 4)
        trace = mu[:, 0, 0] * (products[:, 0, :, 0] + products[:, 1, :, 1] + products[:, 2, :, 2])
        for component in range(3):
            matrices[:, component, :, component] += trace
        return matrices.reshape(-1, 3 * count, 3 * count)
