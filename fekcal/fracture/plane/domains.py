"""Domain integrals round a point: J (Li, Shih and Needleman 1985), interaction integrals, and Betti's reciprocal work.

Each is returned as nodal weights: a quantity is the sum of its weights times the displacements. u is the solution,
w an auxiliary field, q the domain's weight, and x₁ runs along `ahead`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import roots_sh_legendre

from fekcal.arrays import Array, Indices
from fekcal.fem.plane.conditions import components
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.space import QuadraturePoints, SideSamples
from fekcal.fem.plane.volume import VolumeLoads
from fekcal.fracture.plane.contact import Contact
from fekcal.fracture.plane.singular_fields import KnownField
from fekcal.model.plane.body import FaceLoad, Points, Tip

Field = Callable[[Points], KnownField]  # of the offsets from the point
FACE_PANELS = 16  # a user's stress on the faces may be far rougher than the elements
CHECK_PANELS = 7  # a coarser rule that shares no points with it. The two differ by about its error,
QUADRATURE_MARGIN = 3  # which is counted this many times.
DIFFERENCE_STEP = 1e-4  # of the distance from the tip: the step of a central difference of an auxiliary field
TIP_GRADING = 20  # the power of the substitution that takes a singularity r^−λ out of the integral along a face
# Of the distance from the tip: how far inside the material a face is read, to be on its side of the branch cut.
HAIR, CURVED_HAIR = 1e-12, 1e-10


class FaceTerms(NamedTuple):
    """An integral along a crack's faces, as the sum over some points of the traction there dotted with a weight."""

    points: Points
    outward: Points
    weights: Points

    def of(self, tractions: Points) -> Array:
        """The integral of tractions that are (point,) or (point, case)."""
        return (self.weights.conj() @ tractions).real


class Domain:
    """An integration domain: a weight q that is 1 round a point, and falls to 0 across one layer of elements.

    `layer` is counted inward from the outermost of those round the point.
    """

    def __init__(self, material_field: MaterialField, point: int, layer: int) -> None:
        self._material_field, self._point = material_field, point
        self._space = space = material_field.space
        self._center = material_field.body.points[point]
        self._curvature = next((tip.curvature for tip in material_field.body.tips if tip.point == point), 0.0)
        self._corners = np.clip(space.mesh.depths(point) - layer, 0, 1)[space.mesh.triangles]
        elements = np.flatnonzero(np.ptp(self._corners, axis=1))
        self._ring = space.samples(elements, space.element.rule(2 * space.element.order + 6))
        q_gradient = self._ring.gradient(self._nodal(elements)[..., None])[:, :, 0]
        self._weighted_q_gradient = q_gradient * self._ring.weights[..., None]
        self.offsets = self._offsets(self._ring)
        self._reference_integrands: dict[complex, Array] = {}

    def _nodal(self, elements: Indices) -> Array:
        """The weight q at the nodes of these elements."""
        return self._corners[elements] @ self._space.element.barycentric.T

    def _offsets(self, samples: QuadraturePoints) -> Points:
        return self._space.anchors[samples.elements, None] - self._center + samples.offsets

    def interaction(self, gradient: Array, ahead: complex) -> Array:
        """The interaction integral of the solution u with a field w that has this gradient.

        It is ∫ (σᵢⱼ(u)·∂wᵢ/∂x₁ + σᵢⱼ(w)·∂uᵢ/∂x₁ − σ(w):∇u·δ₁ⱼ)·∂q/∂xⱼ dA, with x₁ along `ahead`.
        """
        return self._weights(self._ring, np.einsum("eijklq,eqkl->eqij", self._integrand(ahead), gradient))

    def self_interaction(self, displacement: Array, ahead: complex) -> Array:
        """The `interaction` of a solution with itself, which is 2J."""
        ring = self._ring
        by_node = ring.rule.gradients.reshape(-1, ring.rule.gradients.shape[-1])
        local = displacement[self._space.nodes[ring.elements]].swapaxes(1, 2)
        gradient = (local.reshape(-1, by_node.shape[1]) @ by_node.T).reshape(*local.shape[:2], 2, -1)
        on_gradient = np.einsum("eirksq,eksq->eirq", self._reference_integrand(ahead), gradient)
        weights = (on_gradient.reshape(-1, len(by_node)) @ by_node).reshape(local.shape)
        return self._space.gather(ring.elements, weights.swapaxes(1, 2))

    def _integrand(self, ahead: complex) -> Array:
        """The factor (element, i, j, k, l, point) of ∂uᵢ/∂xⱼ·∂wₖ/∂xₗ in `interaction`, with the quadrature's weights."""
        C, x1 = self._material_field.tensors(self._ring.elements)[:, :, :2, :, :2], components(ahead)
        factors = (  # of ∂q/∂xₘ
            np.einsum("eijkm,l->eijklm", C, x1)
            + np.einsum("eimkl,j->eijklm", C, x1)
            - np.einsum("eijkl,m->eijklm", C, x1)
        )
        by_point = factors.reshape(len(C), -1, 2) @ self._weighted_q_gradient.swapaxes(1, 2)
        return np.asarray(by_point.reshape(*C.shape, -1))

    def _reference_integrand(self, ahead: complex) -> Array:
        """The `_integrand` for gradients in the elements' own coordinates. It is kept, to serve many solutions."""
        if ahead not in self._reference_integrands:
            inverse = self._ring.inverse_jacobian
            in_u = np.einsum("erjq,eijklq->eirklq", inverse, self._integrand(ahead))
            self._reference_integrands[ahead] = np.einsum("eirklq,eslq->eirksq", in_u, inverse)
        return self._reference_integrands[ahead]

    def reciprocal(self, displacement: Array, gradient: Array) -> Array:
        """Betti's reciprocal integral with a known field. With a line force's, it is that force times u's regular part."""
        elements, q_gradient = self._ring.elements, self._weighted_q_gradient
        on_value = (self._material_field.stress(elements, gradient) @ q_gradient[..., None])[..., 0]
        return self._weights(
            self._ring,
            -self._material_field.stress(elements, displacement[..., :, None] * q_gradient[..., None, :]),
            on_value,
        )

    def betti(self, first: Field, second: Field) -> float:
        """The value of `reciprocal` between two known fields."""
        fields, q_gradient = [field(self.offsets) for field in (first, second)], self._weighted_q_gradient[..., None]
        tractions = [
            (self._material_field.stress(self._ring.elements, each.gradient) @ q_gradient)[..., 0] for each in fields
        ]
        return float(np.sum(tractions[0] * fields[1].displacement - tractions[1] * fields[0].displacement))

    def work(
        self, field: Field, ahead: complex, faces: Sequence[FaceLoad], volume: VolumeLoads | None, panels: int
    ) -> float:
        """The loads' virtual work through q times a field's displacement. Fewer panels give rougher rules all over."""
        total, core = 0.0, self._space.mesh.touching(self._point)[0]
        for load in faces:
            for side, weights in self._faces(load.edges, panels):
                behind = (side.offsets_from(self._center) / ahead).real
                # At the tip, r = length·t^GATHERING leaves an integrand that is smooth in t.
                t, steps = roots_sh_legendre(behind.shape[1])
                is_core, length = np.isin(side.elements, core)[:, None], weights.sum(axis=1, keepdims=True)
                behind = np.where(is_core, -length * t**TIP_GRADING, behind)
                weights = np.where(is_core, length * TIP_GRADING * t ** (TIP_GRADING - 1) * steps, weights)
                tractions = weights * load.at(self._center + ahead * behind, side.outward)
                total += np.vdot(components(tractions), field(behind * (ahead + HAIR * side.outward)).displacement)
        for samples in self._within(2 * (panels // 2), panels) if volume else ():
            assert volume
            nodal, (displacements, gradient) = self._nodal(samples.elements), field(self._offsets(samples))
            q, q_gradient = nodal @ samples.rule.values.T, samples.gradient(nodal[..., None])[:, :, 0]
            divergence = q * np.einsum("...ii", gradient) + np.sum(displacements * q_gradient, axis=-1)
            s = volume.stresses(samples)[int(panels < FACE_PANELS)]
            total += np.sum(
                (s * divergence + q * np.sum(volume.body_force(samples) * displacements, axis=-1)) * samples.weights
            )
        return float(total)

    def surface_work(self, field: Field) -> Array:
        """The weights of ∫ q·t·u along the free surface, for this field's traction t, which a curved surface leaves."""
        surfaces = tuple(n for n, edge in enumerate(self._material_field.body.edges) if edge.kind == "surface")
        total = np.zeros((self._space.size, 2))
        for side, weights in self._faces(surfaces, 1):
            stress = self._material_field.stress(side.elements, field(side.offsets_from(self._center)).gradient)
            traction = (stress @ components(side.outward)[..., None])[..., 0]
            total += self._space.gather(side.elements, side.rule.values.T @ (traction * weights[..., None]))
        return total

    def _weights(self, samples: QuadraturePoints, on_gradient: Array, on_value: Array | None = None) -> Array:
        """The nodal weights of a sum over the samples of on_gradient:∇u + on_value·u."""
        local = samples.on_nodes(on_gradient)
        return self._space.gather(
            samples.elements, local if on_value is None else local + samples.rule.values.T @ on_value
        )

    def _faces(self, edges: tuple[int, ...], panels: int) -> Iterator[tuple[SideSamples, Array]]:
        """The quadrature points on these edges inside the domain, with q times their weights."""
        for side in self._space.side_samples(edges, panels, self._corners.any(axis=1)):
            yield side, self._nodal(side.elements) @ side.rule.values.T * side.weights

    def _on_faces(self, field: Field, offsets: Points, outward: Points, ahead: complex) -> Array:
        """A field's gradient a hair into the material from a crack's face, to be on the right side of its cut."""
        local, bend = offsets / ahead, self._curvature
        on_crack = local.real + 1j * crack_height(local.real, bend)
        return field(ahead * on_crack - (CURVED_HAIR if bend else HAIR) * np.abs(offsets) * outward).gradient

    def curved_faces(self, field: Field, ahead: complex) -> Array:
        """The term of curved faces, −∫ q·(σᵢⱼ(w)·nⱼ·∂uᵢ/∂x₁ − σ(w):∇u·n₁) ds. It vanishes on straight ones."""
        space, direction = self._space, components(ahead)
        total = np.zeros((space.size, self._material_field.components))
        for side, q in self._faces(tuple(self._material_field.body.crack_edges), 1):
            stress = self._material_field.stress(
                side.elements, self._on_faces(field, side.offsets_from(self._center), side.outward, ahead)
            )
            normal = components(side.outward)[..., None, :]
            on_gradient = (stress * _dot(normal, direction) - _dot(stress, normal) * direction) * q[..., None, None]
            gradients = space.gradients(side.elements, side.rule.gradients)[0]
            total += space.gather(side.elements, np.einsum("eqij,ejqn->eni", on_gradient, gradients))
        return total

    def face_terms(self, edges: tuple[int, ...], field: Field, ahead: complex, panels: int) -> FaceTerms:
        """The quadrature of the face term −∫ q·t·∂w/∂x₁ along these edges, for any traction t."""
        parts = []
        for side, weights in self._faces(edges, panels):
            rates = self._on_faces(field, side.offsets_from(self._center), side.outward, ahead) @ components(ahead)
            parts.append((side.points, side.outward, -weights * (rates @ np.array([1, 1j])[: rates.shape[-1]])))
        return FaceTerms(*(np.concatenate([each.ravel() for each in column]) for column in zip(*parts)))

    def contact_term(self, contact: Contact, field: Field, ahead: complex) -> float:
        """The face term −∫ q·t·∂w/∂x₁ of contact, by the faces' own nodes, with the pressure at the tip taken off t."""
        q, sides = np.zeros(self._space.size), contact.sides
        q[self._space.nodes] = self._nodal(np.arange(len(self._space.nodes)))
        offsets, outward = sides.places - self._center, sides.normals(sides.places)
        at_tip = self._space.nodes[self._space.mesh.touching(self._point)]
        is_inside = (q[sides.nodes] > 0) & ~np.isin(sides.nodes, at_tip)
        rates = self._on_faces(field, offsets[is_inside], outward[is_inside], ahead) @ components(ahead)
        tractions = components((contact.tractions + contact.pressure_at(self._center) * outward)[is_inside])
        return -float((q[sides.nodes] * contact.weights)[is_inside] @ np.sum(tractions * rates, axis=-1))

    def face_weights(self, load: FaceLoad, ahead: complex, panels: int) -> Array:
        """The face term of J itself, −∫ q·t·∂u/∂x₁, as weights."""
        weights = np.zeros((self._space.size, 2))
        for side, q in self._faces(load.edges, panels):
            derivatives = np.tensordot(
                components(ahead), self._space.gradients(side.elements, side.rule.gradients)[0], (0, 1)
            )
            weights -= self._space.gather(
                side.elements, derivatives.swapaxes(1, 2) @ components(q * load.at(side.points, side.outward))
            )
        return weights

    def _within(self, margin: int = 6, at_tip: int = 8) -> list[QuadraturePoints]:
        """The quadrature points wherever q is not zero, with rules that suit a singularity at the point.

        `margin` raises the degree of the ordinary rule, and `at_tip` the size of that in the elements at the point.
        """
        space, (core, corners) = self._space, self._space.mesh.touching(self._point)
        around = np.setdiff1d(np.flatnonzero(self._corners.any(axis=1)), core)
        return [
            space.samples(around, space.element.rule(2 * space.element.order + margin)),
            *(
                space.samples(core[corners == n], space.element.collapsed_rule(n, at_tip))
                for n in set(corners.tolist())
            ),
        ]

    def volume_terms(self, loads: VolumeLoads, field: Field, ahead: complex) -> Array:
        """Minus the volume loads' work through q·∂w/∂x₁, at its best and rougher, with s at the tip taken off."""
        total, at_tip = np.zeros(2), loads.stress_at(self._point)
        for version, margin in enumerate((14, 8)):
            for samples in self._within(margin):
                offsets, nodal = self._offsets(samples), self._nodal(samples.elements)
                q, q_gradient = nodal @ samples.rule.values.T, samples.gradient(nodal[..., None])[:, :, 0]
                rate, step = field(offsets).gradient @ components(ahead), DIFFERENCE_STEP * np.abs(offsets)
                before, after = (np.einsum("...ii", field(offsets + way * step * ahead).gradient) for way in (-1, 1))
                divergence = q * (after - before) / (2 * step) + np.sum(rate * q_gradient, axis=-1)
                work = (loads.stresses(samples)[version] - at_tip) * divergence
                work += q * np.sum(loads.body_force(samples) * rate, axis=-1)
                total[version] -= np.sum(work * samples.weights)
        return total

    def inertia_weights(self, densities: Array, field: Field, ahead: complex) -> Array:
        """The inertia term ∫ q·ρ·ü·∂w/∂x₁ dA, as weights on the accelerations, for the density of each element."""
        total = np.zeros((self._space.size, 2))
        for samples in self._within():
            masses = self._nodal(samples.elements) @ samples.rule.values.T * samples.weights
            rate = field(self._offsets(samples)).gradient @ components(ahead)
            local = samples.rule.values.T @ (rate * (masses * densities[samples.elements, None])[..., None])
            total += self._space.gather(samples.elements, local)
        return total

    def volume_weights(self, loads: VolumeLoads, ahead: complex) -> tuple[Array, float]:
        """The volume loads' terms of J itself: weights on the displacements, and a constant.

        With the free strain e·I, the stress σ and its energy w = σ:(ε − e·I)/2, J is
        ∫ (σ·∂u/∂x₁ − w·n₁)·∇q + q·(tr σ·∂e/∂x₁ − f·∂u/∂x₁) dA (Wilson and Yu 1979).
        """
        weights, constant, direction = np.zeros((self._space.size, 2)), 0.0, components(ahead)
        for samples in self._within():
            elements, values = samples.elements, samples.rule.values.T
            nodal = np.stack([self._nodal(elements), loads.strains[elements, None] * loads.at_nodes(elements)], axis=-1)
            q, e = np.moveaxis(nodal, -1, 0) @ values
            q_gradient, e_gradient = np.moveaxis(samples.gradient(nodal), 2, 0)
            s, q_rate, e_rate = (
                loads.stresses_at_nodes(elements) @ values,
                q_gradient @ direction,
                e_gradient @ direction,
            )
            on_gradient = -(s[..., None] * q_gradient + q[..., None] * loads.body_force(samples))[..., None] * direction
            on_gradient += (s * q_rate)[..., None, None] * np.eye(2)
            on_gradient += self._material_field.stress(elements, (q * e_rate)[..., None, None] * np.eye(2))
            weights += self._weights(samples, on_gradient * samples.weights[..., None, None])
            constant -= float(np.sum(s * (e * q_rate + 2 * q * e_rate) * samples.weights))
        return weights, constant

    def hoop_terms(self, field: Field, ahead: complex) -> Array:
        """The axisymmetric terms of an interaction integral, which act as a body force and a face stress."""
        space, material_field, direction = self._space, self._material_field, components(ahead)
        total = np.zeros((space.size, material_field.components))
        for samples in self._within():
            offsets, tensor = self._offsets(samples), material_field.tensors(samples.elements)
            radii = (offsets + self._center).real[..., None]
            scale = -(self._nodal(samples.elements) @ samples.rule.values.T * samples.weights)[..., None] / radii
            rate = field(offsets).gradient @ direction * scale
            shear = np.einsum("eqi,eikl->eqkl", rate, tensor[:, :, 0] - tensor[:, :, 2])
            on_gradient = np.einsum("eqi,eijk->eqkj", rate, tensor[:, :, :2, :, 2]) + shear[..., :2]
            on_value = (shear[..., 2] - np.einsum("eqi,eik->eqk", rate, tensor[:, :, 0, :, 2])) / radii
            total += self._weights(samples, on_gradient, on_value)
        faces = tuple(material_field.body.crack_edges)
        for side, weights in self._faces(faces, 1):
            rate = self._on_faces(field, side.offsets_from(self._center), side.outward, ahead) @ direction
            on_value = np.einsum(
                "eqi,eijk,eqj->eqk",
                rate,
                material_field.tensors(side.elements)[:, :, :2, :, 2],
                components(side.outward),
            )
            total += space.gather(
                side.elements, side.rule.values.T @ (on_value * (weights / side.points.real)[..., None])
            )
        return total


def crack_height(x: np.ndarray, curvature: float) -> Array:
    """The height x₂ of a circular crack at x₁, in the frame of its tip."""
    return curvature * x**2 / (1 + np.sqrt(np.maximum(1 - (curvature * x) ** 2, 0)))


def with_curved_cut(field: Field, tip: Tip) -> Field:
    """A field that goes as √r, carried on across its straight cut as far as the curved crack."""

    def carried(offsets: Points) -> KnownField:
        local, known = offsets / tip.direction, field(offsets)
        is_between = (local.real < 0) & (local.imag * (crack_height(local.real, tip.curvature) - local.imag) > 0)
        signs = np.where(is_between, -1, 1)[..., None]
        return KnownField(signs * known.displacement, signs[..., None] * known.gradient)

    return carried if tip.curvature else field


def _dot(first: Array, second: Array) -> Array:
    """The dot product over a last axis of two, which is kept. NumPy's own is slow on such short ones."""
    return first[..., :1] * second[..., :1] + first[..., 1:] * second[..., 1:]
