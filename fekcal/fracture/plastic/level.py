"""A plastic body on one mesh at one order, and what is extracted from it: J, the openings and the flank's angle."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.plane import conditions
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.space import Space
from fekcal.fem.plastic.continuum import Continuum
from fekcal.fem.plastic.flow import PlasticMaterial
from fekcal.fem.plastic.newton import Equilibrium, Newton
from fekcal.fracture.plane.domains import FACE_PANELS
from fekcal.fracture.plane.faces import CrackFaces, FacePairs
from fekcal.fracture.plane.gauges import reading_weights
from fekcal.mesh.plane.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane.body import PlaneBody, Points, Tip

# Of the quadrature, which every order shares so that their fields can be compared. So they share its error too: at a
# degree of 8, η of a clamped SE(T) is 1% off, and the estimate does not show it.
DEGREE = 10
# The weight q of J is 1 within this share of the room round a tip, and falls to 0 at its edge. The wider its slope, the
# less J feels the errors of single elements. A second weight checks J, and moves the mesh when the tip advances.
PLATEAU, WIDE_PLATEAU = 0.1, 0.3


class Flank(NamedTuple):
    """The straight line through the faces' openings at their outer end and halfway along."""

    opening: float  # at the tip
    angle: float  # between the two faces


class PlasticLevel:
    """The discretization of a plastic body at one order, with its solver and its extraction."""

    def __init__(
        self,
        body: PlaneBody,
        mesh: TaggedMesh,
        material: Material,
        plastic_materials: Sequence[PlasticMaterial],
        order: int,
        floor: float,
    ) -> None:
        self.body, self.space = body, Space(mesh, order, [])
        self.material_field = MaterialField(self.space, body, material)
        self.continuum = Continuum(self.material_field, plastic_materials, DEGREE, floor)
        loads = conditions.spread_loads(self.space, body, 2) + conditions.line_loads(self.space, body, 2)
        self.newton = Newton(
            self.continuum, loads + conditions.edge_forces(self.space, body, body.face_loads, 2, FACE_PANELS)
        )

    def raised(self, lower: "PlasticLevel", equilibrium: Equilibrium, gap: float) -> Equilibrium:
        """The equilibrium at this order, from a lower order's on the same mesh and at the same work."""
        strain, _ = lower.continuum.strains(equilibrium.displacement)
        return self.newton.solve_near(strain, equilibrium.dual, equilibrium.work, gap)

    def openings(self, displacement: Array) -> dict[str, float]:
        """The reading of each gauge."""
        openings = {}
        for gauge in self.body.gauges:
            weights = [reading_weights(self.material_field, reading) for reading in gauge.probes]
            total = self.body.copies * self.newton.loads if gauge.kind == "work" else np.sum(weights, axis=0)
            openings[gauge.name] = float(np.vdot(total, displacement))
        return openings

    def flank(self, displacement: Array) -> Flank:
        """The flank of a body's one crack, which lies on its mirror."""
        (tip,), nodes = self.body.tips, self.space.edge_nodes(self.body.crack_edges)
        behind = ((self.body.points[tip.point] - self.space.positions()[nodes]) / tip.direction).real
        order, far = np.argsort(behind), behind.max()
        middle, outer = 2 * np.interp([far / 2, far], behind[order], displacement[nodes[order], 1])
        return Flank(float(2 * middle - outer), float(2 * (outer - middle) / far))

    def jumps(self, displacement: Array) -> Points:
        """The opening + i·the sliding, all along the faces."""
        return FacePairs(CrackFaces(self.space, self.body, 2).sides, self.body).jumps(displacement[..., None])

    def J(self, equilibrium: Equilibrium, plateau: float = PLATEAU) -> float:
        """The J integral at the tip where it is largest."""
        return max(self._J_at(tip, equilibrium, plateau) for tip in self.body.tips)

    def path_dependence(self, equilibrium: Equilibrium) -> float:
        """The share by which J differs between two domains, which is 0 in the exact solution.

        It shows an error that two orders can share, where a sheet necks in a band that is narrower than its elements.
        """
        J = self.J(equilibrium)
        return abs(self.J(equilibrium, WIDE_PLATEAU) / J - 1) if J else 0.0

    def _J_at(self, tip: Tip, equilibrium: Equilibrium, plateau: float) -> float:
        """J at one tip, by the domain integral (Li, Shih and Needleman 1985), with the terms of the hoop and the faces.

        In the plane it is ∫ (σᵢⱼ·∂uᵢ/∂x₁ − w·δ₁ⱼ)·∂q/∂xⱼ dA.
        """
        space, continuum, ahead = self.space, self.continuum, conditions.components(tip.direction)
        q = domain_weight(self.body, space.mesh, tip, plateau)[space.mesh.triangles] @ space.element.barycentric.T
        local = equilibrium.displacement[space.nodes]
        rate = np.tensordot(ahead, continuum.gradients, (0, 1)) @ local
        xx, yy, xy, zz = continuum.stress(equilibrium.state)
        pulls = np.array([xx * rate[..., 0] + xy * rate[..., 1], xy * rate[..., 0] + yy * rate[..., 1]])
        flux = pulls - ahead[:, None, None] * equilibrium.state.density
        integrand = np.einsum("jeq,ejqn,en->eq", flux, continuum.gradients, q)
        radius = self.body.points[tip.point].real if self.body.is_axisymmetric else 1
        if self.body.is_axisymmetric:
            hoop = zz * (local[..., 0] @ continuum.rule.values.T) / continuum.radii - equilibrium.state.density
            integrand += hoop * ahead[0] * (q @ continuum.rule.values.T) / continuum.radii
        total = float(np.vdot(integrand, continuum.volumes))
        for load in self.body.face_loads:
            for side in space.side_samples(load.edges, FACE_PANELS):
                derivatives = np.tensordot(ahead, space.gradients(side.elements, side.rule.gradients)[0], (0, 1))
                weights = q[side.elements] @ side.rule.values.T * side.weights
                weights = weights * side.points.real if self.body.is_axisymmetric else weights
                tractions = conditions.components(equilibrium.load * weights * load.at(side.points, side.outward))
                total -= float(np.vdot(tractions, derivatives @ local[side.elements]))
        return (2 if tip.on_mirror else 1) * total / radius


def domain_weight(body: PlaneBody, mesh: TaggedMesh, tip: Tip, plateau: float) -> Array:
    """The weight q of the domain integral, at the vertices."""
    reach = np.abs(mesh.points - body.points[tip.point]) / body.room_round(tip)
    return np.clip((1 - reach) / (1 - plateau), 0, 1)


def advanced(body: PlaneBody, mesh: TaggedMesh, growth: float) -> tuple[PlaneBody, TaggedMesh]:
    """The body and its mesh, with every tip moved ahead by `growth`."""
    points = list(body.points)
    for tip in body.tips:
        points[tip.point] += growth * tip.direction
    displacements = sum(growth * tip.direction * domain_weight(body, mesh, tip, WIDE_PLATEAU) for tip in body.tips)
    return replace(body, points=tuple(points)), replace(mesh, points=mesh.points + displacements)
