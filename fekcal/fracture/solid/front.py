"""K along a front: by the domain J integral (Shih, Moran and Nakamura 1986), and by the opening of the faces."""

import math
from collections.abc import Sequence

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.element import Quadrature
from fekcal.fem.solid.element import Line, gauss
from fekcal.fem.solid.problem import FACE_PANELS, SolidProblem
from fekcal.fracture.openings import face_sides
from fekcal.mesh.prisms import Front


class FrontIntegrals:
    """J(s) is the piecewise polynomial that gives the energy released by every advance of that same kind."""

    def __init__(self, problem: SolidProblem, front: Front, displacements: Array) -> None:
        """displacements: (node, component, case)."""
        self._problem, self._space, self._front, self._moves = problem, problem.space, front, displacements
        self._part, self._extrusion = problem.space.parts[0], problem.space.extrusions[0]
        self._depths = self._extrusion.section.depths(front.point)
        self._along = problem.space.element.line
        lam, mu = problem.lame[self._extrusion.section.touching(front.point)[0][0]]
        self._modulus = 4 * mu * (lam + mu) / (lam + 2 * mu)  # E/(1−ν²)
        self._ahead = self._advance()
        self._mass = self._mass_matrix()

    def intensities(self, positions: Array, inset: int) -> tuple[Array, float]:
        """K at the positions, and its root mean square, from the domain that ends `inset` rings inside the outermost."""
        released = self._released(inset)
        nodal = np.linalg.solve(self._mass, released).astype(float)
        mutual, reference = self._modulus * self._at(nodal, positions, self._along).T
        mean = self._modulus * released[:, 0].sum() / self._mass.sum()
        # J gives the size of the last case's K, and the opening its sign.
        signs = np.sign(self._openings(positions, -1)[1][-1])
        roots = np.sqrt(np.abs(reference))
        return signs * mutual / np.maximum(roots, 1e-300), math.copysign(math.sqrt(abs(mean)), signs.sum())

    def from_faces(self, positions: Array) -> tuple[Array, Array]:
        """K from the opening at three distances, by a parabola; and its distance from a line's, as its error."""
        distances, apparent = self._openings(positions, 0)
        parabola, line = (np.linalg.solve(np.vander(distances[n:]), apparent[n:])[-1] for n in (0, 1))
        return parabola, np.abs(parabola - line)

    def _advance(self) -> Array:
        """How each node moves as the section slides ahead. That keeps it on any surface that the front ends on."""
        points, stations = self._part.plane.positions(), self._part.stations
        step = 1e-3 * np.abs(self._extrusion.section.points[self._depths == 1] - self._center()).max()
        after, before = (self._extrusion.place(points + sign * step * self._front.ahead, stations) for sign in (1, -1))
        advance = np.zeros((self._space.size, 3))
        advance[self._part.grid] = (after - before) / (2 * step)
        return advance

    def _center(self) -> complex:
        return complex(self._extrusion.section.points[self._extrusion.section.origins == self._front.point][0])

    def _front_nodes(self) -> Indices:
        return self._part.grid[:, self._part.plane.nodes[self._extrusion.section.corner_toward(self._front.point, 1)]]

    def _spans(self, line: Line) -> Indices:
        """(stretch of the front, node) for polynomials of this line's order."""
        return line.order * np.arange(len(self._part.elements))[:, None] + np.arange(line.order + 1)

    def _at(self, nodal: Array, positions: Array, line: Line, slope: bool = False) -> Array:
        """Values at the front's nodes, or their slope along it, at these positions."""
        stations = self._extrusion.stations
        stretches = np.clip(np.searchsorted(stations, positions) - 1, 0, len(stations) - 2)
        values, slopes = line.tabulate((positions - stations[stretches]) / np.diff(stations)[stretches])
        table = slopes if slope else values
        return np.einsum("pn,pn...->p...", table, nodal[self._spans(line)[stretches]])

    def _mass_matrix(self) -> Array:
        """∫ Nᵢ·Nⱼ over the area that a unit advance sweeps: it turns J at the nodes into released energy."""
        line, (points, weights) = self._space.element.line, gauss(self._space.element.order + 3)
        nodes, (values, slopes) = self._front_nodes()[self._spans(line)], line.tabulate(points)
        swept = np.linalg.norm(np.cross(values @ self._ahead[nodes], slopes @ self._space.points[nodes]), axis=-1)
        shapes, spans = self._along.tabulate(points)[0], self._spans(self._along)
        mass = np.zeros((spans.max() + 1,) * 2)
        np.add.at(mass, (spans[:, :, None], spans[:, None, :]), (shapes.T * (swept * weights)[:, None]) @ shapes)
        return mass

    def _released(self, inset: int) -> Array:
        """(advance, 2): the mutual J of the first case with the last, and the last's own."""
        space, plane, problem = self._space, self._part.plane, self._problem
        corners = np.clip(self._depths - inset, 0, 1)[plane.mesh.triangles]
        triangles = np.flatnonzero(corners.any(axis=1))
        weight = np.tile(corners @ plane.element.barycentric.T, space.element.order + 1)
        released, rule = np.zeros((len(self._mass), 2)), space.element.volume
        shapes, rates = self._along.tabulate(rule.points[2])
        for elements, span in zip(self._part.elements[:, triangles], self._spans(self._along)):
            inverse, volumes = space.inverse_map(elements, rule)
            advance = weight[triangles, :, None] * self._ahead[space.nodes[elements]]
            first, last = self._gradients(elements, rule, inverse)
            for column, pair in enumerate(((first, last), (last, last))):
                eshelby = _eshelby(pair, problem.lame[elements]) * volumes[..., None, None]
                across = np.einsum("eqij,eqij->q", eshelby, space.slopes_of(advance, elements, rule, inverse))
                along = np.einsum("eqij,eqi,eqj->q", eshelby, rule.values @ advance, inverse[..., 2])
                released[span, column] += across @ shapes + along @ rates
        return (released + self._face_terms(weight, triangles)) * (2 if self._front.on_mirror else 1)

    def _face_terms(self, weight: Array, triangles: Indices) -> Array:
        """What a pressure on the faces adds to the released energy: ∫ p·n·∂u/∂x·advance."""
        space, cases, terms = self._space, self._problem.cases, np.zeros((len(self._mass), 2))
        # The last case of two carries no pressure, so then half of the mutual term is left.
        shares = [1, 1] if len(cases) == 1 else [0.5, 0]
        for pressure in cases[0].pressures:
            for face in space.faces(pressure.on, FACE_PANELS, self._part.elements[:, triangles].ravel()):
                stretches, sections = np.divmod(face.elements, self._part.elements.shape[1])
                last = self._gradients(face.elements, face.rule, space.inverse_map(face.elements, face.rule)[0])[1]
                advance = face.rule.values @ (weight[sections, :, None] * self._ahead[space.nodes[face.elements]])
                work = np.einsum("eq,eqk,eqki,eqi->eq", pressure.at(face.points), face.areas, last, advance)
                by_node = work @ self._along.tabulate(face.rule.points[2])[0]
                np.add.at(terms, self._spans(self._along)[stretches], by_node[..., None] * shares)
        return terms

    def _gradients(self, elements: Indices, rule: Quadrature, inverse: Array) -> tuple[Array, Array]:
        slopes = self._space.slopes_of(self._moves[self._space.nodes[elements]], elements, rule, inverse)
        return slopes[:, :, :, 0], slopes[:, :, :, -1]

    def _openings(self, positions: Array, case: int) -> tuple[Array, Array]:
        """The distances of the three innermost rings in the section, and the K that the opening at each suggests."""
        mesh, center, ahead, line = self._extrusion.section, self._center(), self._front.ahead, self._space.element.line
        nodes = self._front_nodes()
        tangents = self._at(self._space.points[nodes], positions, line, slope=True)
        swept = np.cross(self._at(self._ahead[nodes], positions, line), tangents)
        squareness = np.linalg.norm(swept, axis=1) / np.linalg.norm(tangents, axis=1)
        sides = face_sides(ahead, self._front.on_mirror)
        distances, apparent = [], []
        for depth in range(self._front.rings - 2, self._front.rings + 1):
            vertices = np.flatnonzero(self._depths == depth)
            # Ring 0 is the rosette's rim, which shares its depth with all that lies outside.
            offsets = (mesh.points[vertices] - center) / ahead
            behind = vertices[np.argmin(np.where(np.abs(np.angle(-offsets)) < 1e-6, np.abs(offsets), np.inf))]
            distances.append(abs(mesh.points[behind] - center))
            opening = np.zeros(len(positions))
            for side in sides:
                node = self._part.plane.nodes[mesh.corner_toward(int(mesh.origins[behind]), 1j * side * ahead)]
                normal = 1j * side * ahead
                moves = self._moves[self._part.grid[:, node], :2, case] @ [normal.real, normal.imag]
                opening += self._at(moves, positions, line)
            apparent.append(opening * self._modulus / 8 * np.sqrt(math.tau / (distances[-1] * squareness)))
        return np.array(distances), np.array(apparent)


def _eshelby(gradients: Sequence[Array], lame: Array) -> Array:
    """σ_kj·∂u_k/∂x_i − W·δ_ij, as a symmetric form in two fields."""
    lam, mu = lame.T[..., None, None, None]
    stresses = [
        lam * np.einsum("eqkk->eq", each)[..., None, None] * np.eye(3) + mu * (each + each.swapaxes(2, 3))
        for each in gradients
    ]
    work = np.einsum("eqij,eqij->eq", stresses[0], gradients[1])[..., None, None] * np.eye(3)
    return (gradients[0].swapaxes(2, 3) @ stresses[1] + gradients[1].swapaxes(2, 3) @ stresses[0] - work) / 2
