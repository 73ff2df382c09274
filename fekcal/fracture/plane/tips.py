"""K, G and T at a tip, with their cross-checks.

G is the J integral in its domain form (Li, Shih and Needleman 1985). K comes from the interaction integral with each
mode's singular field (Yau, Wang and Corten 1980), and T from that with a line force at the tip (Kfouri 1986).
"""

import math
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.plane.conditions import components
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plane.volume import VolumeLoads
from fekcal.fracture.measures import BY_DISPLACEMENTS, BY_INTERACTION, Key, Measure, combined, linear
from fekcal.fracture.plane.contact import Contact
from fekcal.fracture.plane.displacement_extraction import DisplacementExtraction
from fekcal.fracture.plane.domains import (
    CHECK_PANELS,
    FACE_PANELS,
    QUADRATURE_MARGIN,
    Domain,
    FaceTerms,
    Field,
    with_curved_cut,
)
from fekcal.fracture.plane.gauges import reading_weights
from fekcal.fracture.plane.interfaces import interface_measures
from fekcal.fracture.plane.moments import MOMENT_PANELS, MomentPressures
from fekcal.fracture.plane.singular_fields import CRACKED_PLANE, PlaneFields, tip_fields
from fekcal.mesh.plane.singularities import TIP_LAYERS
from fekcal.model.plane.body import FaceLoad, NodeProbe, Tip
from fekcal.model.quantities import AT_INTERFACE, MOMENTS

AGREEMENT = 0.1  # of K² by J and by the interaction integral. Where they differ by more, K is next to zero.
# A uniform temperature cancels from K and T only as well as the rules integrate the singular fields: to a third of this.
UNCANCELLED = 5e-9


class Interaction:
    """The interaction integral of a solution with one auxiliary field, over one domain.

    `direct` is the term that temperatures, body forces and contact give directly, at its best and rougher.
    """

    def __init__(
        self,
        material_field: MaterialField,
        domain: Domain,
        field: Field,
        tip: Tip,
        direct: tuple[float, float] = (0, 0),
    ) -> None:
        self._direct = direct
        self._domain, self._field, self._ahead = domain, field, tip.direction
        self._halves = 2 if tip.on_mirror else 1
        self.in_plane = self._halves * domain.interaction(field(domain.offsets).gradient, tip.direction)
        if tip.curvature:
            self.in_plane += domain.curved_faces(field, tip.direction)
        self._face_terms: dict[tuple[tuple[int, ...], int], FaceTerms] = {}
        self.weights = self.in_plane
        if material_field.body.is_axisymmetric:
            self.weights = self.in_plane + self._halves * domain.hoop_terms(field, tip.direction)

    def of(self, displacement: Array, loads: Sequence[FaceLoad], less: complex = 0) -> Measure:
        """The integral for this solution and these face loads, once `less` is taken off their pressure and shear."""
        fine, coarse = (self.face_load_term(loads, panels, less) for panels in (FACE_PANELS, CHECK_PANELS))
        best, rougher = self._direct
        value = float(np.vdot(self.weights, displacement)) + fine + best
        return Measure(value, self.weights, QUADRATURE_MARGIN * abs(fine - coarse) + abs(best - rougher))

    def face_load_term(self, loads: Sequence[FaceLoad], panels: int, less: complex = 0) -> float:
        """The part that loads on the faces give directly, not through the displacements."""
        total = 0.0
        for load in loads:
            terms = self.face_terms(load.edges, panels)
            total += float(terms.of(load.at(terms.points, terms.outward) + terms.outward * less.conjugate()))
            less = 0
        return total

    def face_terms(self, edges: tuple[int, ...], panels: int) -> FaceTerms:
        """The quadrature of the face term on these edges, for both faces."""
        if (edges, panels) not in self._face_terms:
            terms = self._domain.face_terms(edges, self._field, self._ahead, panels)
            self._face_terms[edges, panels] = terms._replace(weights=self._halves * terms.weights)
        return self._face_terms[edges, panels]


class TipIntegrals:
    """The integrals round one tip of one mesh, for any solution on it."""

    def __init__(
        self, material_field: MaterialField, tip: Tip, volume: VolumeLoads | None = None, contact: Contact | None = None
    ) -> None:
        self._material_field, self._tip, self._ahead, self._volume = material_field, tip, tip.direction, volume
        self._thermal_stress = volume.stress_at(tip.point) if volume else 0.0  # s at the tip
        self._contact, self._pressure = (
            contact,
            contact.pressure_at(material_field.body.points[tip.point]) if contact else 0.0,
        )
        self._center = material_field.body.points[tip.point]
        self._edges = set(material_field.body.edges_at(tip.point))
        self._fields = tip_fields(material_field.law_at(tip.point))
        self._domains = [Domain(material_field, tip.point, layer) for layer in range(TIP_LAYERS)]
        self._modes = self._fields.modes[:1] if tip.on_mirror else self._fields.modes
        self._H = self._fields.energy_matrix(tip.direction)[: len(self._modes), : len(self._modes)]  # G = K·H·K
        self._to_K = np.linalg.inv(2 * self._H)  # from the interaction integrals
        self._with_modes: dict[Domain, list[Interaction]] = {}
        if tip.on_interface:
            return
        self._extraction = DisplacementExtraction(material_field.space, tip, self._center, self._fields)
        if isinstance(self._fields, PlaneFields):
            line_force = partial(self._fields.force_field, axis=self._ahead, force=self._ahead, opening=CRACKED_PLANE)
            self._with_line_force = self._interaction(self._domains[0], line_force, 0)

    def measures(
        self, displacement: Array, face_loads: Sequence[FaceLoad], wanted: Collection[str]
    ) -> dict[Key, Measure]:
        """K, G and T, with what the weight function needs if that is wanted.

        face_loads: all of the body's, near this tip or not.
        """
        name, measures = self._tip.name, {}
        if self._tip.on_interface and (self._tip.meets_squarely or AT_INTERFACE[0] in wanted):
            measures = interface_measures(
                self._material_field, self._tip, displacement, self._reaching(face_loads), self._volume
            )
        for layer, domain in enumerate(() if self._tip.meets_squarely else self._domains):
            method = f"domain {layer + 1}" if layer else ""
            measures[Key("G", name, method)] = self._G(domain, displacement, face_loads)
        if self._tip.on_interface:
            return measures
        by_domain = self._K(self._domains[0], displacement, face_loads)
        if MOMENTS[0] in wanted:
            measures[Key("KI", name, BY_INTERACTION)] = by_domain[0]
        is_loaded = bool(face_loads or self._volume or self._contact)
        if len(self._modes) == 1 and not is_loaded and not self._tip.curvature:
            by_domain = [self._K_from_J(measures[Key("G", name)], by_domain[0])]
        extracted = self._extraction.intensities(displacement, is_loaded or bool(self._tip.curvature))
        for mode, reported, check in zip(self._modes, by_domain, extracted):
            measures[Key(mode, name)] = reported
            if self._contact and self._contact.reaches(self._center, self._extraction.reach):  # no series holds there
                check = check._replace(extra_error=check.extra_error + abs(check.value - reported.value))
            measures[Key(mode, name, BY_DISPLACEMENTS)] = check
        if isinstance(self._fields, PlaneFields):
            measures[Key("T", name)] = self._T(self._fields, displacement, self._reaching(face_loads))
        return measures

    def in_motion(self, face_loads: Sequence[FaceLoad], densities: Array) -> dict[str, tuple[Measure, Array]]:
        """The parts of each mode's dynamic K: its measure at no displacement, and its weights on the acceleration."""
        domain, halves = self._domains[0], 2 if self._tip.on_mirror else 1
        at_rest = self._K(domain, np.zeros((self._material_field.space.size, 2)), face_loads)
        fields = self._singular_fields()
        inertia = halves * np.array([domain.inertia_weights(densities, field, self._ahead) for field in fields])
        return dict(zip(self._modes, zip(at_rest, np.tensordot(self._to_K, inertia, 1))))

    def direct_moments(self, moments: MomentPressures) -> Array:
        """The part of K_I that each pressure of the weight function gives directly, by the face term."""
        return self.direct_K(moments, 1)[0]

    def direct_K(self, moments: MomentPressures, stress: complex) -> Array:
        """The part of K, as (mode, moment), that a pressure (1) or a shear (i) of these shapes gives directly."""
        faces = tuple(self._edges.intersection(self._material_field.body.crack_edges))
        terms = [each.face_terms(faces, MOMENT_PANELS) for each in self._interactions(self._domains[0])]
        tractions = -terms[0].outward[:, None] * stress.conjugate() * moments.at(terms[0].points)
        return self._to_K @ [each.of(tractions) for each in terms]

    def _reaching(self, face_loads: Sequence[FaceLoad]) -> list[FaceLoad]:
        """The loads that reach this tip."""
        return [load for load in face_loads if self._edges.intersection(load.edges)]

    def _singular_fields(self) -> list[Field]:
        """The near-tip field of each mode, for a unit K."""
        fields = (partial(self._fields.tip_field, ahead=self._ahead, mode=n) for n in range(len(self._modes)))
        return [with_curved_cut(field, self._tip) for field in fields]

    def _interactions(self, domain: Domain) -> list[Interaction]:
        """The interaction integral with the near-tip field of each mode."""
        if domain not in self._with_modes:
            fields = self._singular_fields()
            self._with_modes[domain] = [
                self._interaction(domain, field, self._thermal_stress - self._pressure) for field in fields
            ]
        return self._with_modes[domain]

    def _interaction(self, domain: Domain, field: Field, uniform: float) -> Interaction:
        """The interaction integral with one field, with its terms for volume loads and contact.

        `uniform` is a tension on the faces, which stands for what those terms take off at the tip.
        """
        terms = np.zeros(2)
        if uniform:
            on_faces = domain.face_terms(tuple(self._material_field.body.crack_edges), field, self._ahead, FACE_PANELS)
            terms += on_faces.of(uniform * on_faces.outward)
        if self._volume:
            terms += domain.volume_terms(self._volume, field, self._ahead)
        if self._contact:
            terms += domain.contact_term(self._contact, field, self._ahead)
        best, rougher = (2 if self._tip.on_mirror else 1) * terms
        return Interaction(self._material_field, domain, field, self._tip, (float(best), float(rougher)))

    def _K(self, domain: Domain, displacement: Array, face_loads: Sequence[FaceLoad]) -> list[Measure]:
        """K in each mode, from the interaction integrals."""
        integrals = [each.of(displacement, self._reaching(face_loads)) for each in self._interactions(domain)]
        uncancelled = (
            UNCANCELLED * abs(self._thermal_stress) * math.sqrt(math.pi * self._material_field.body.crack_length)
        )
        return [
            K._replace(extra_error=K.extra_error + uncancelled)
            for K in (combined(row, integrals) for row in self._to_K)
        ]

    def _K_from_J(self, G: Measure, by_interaction: Measure) -> Measure:
        """K from √(E′·J), with the sign of the interaction integral; or that integral's own K, where K may vanish."""
        squared = G.value / self._H[0, 0]
        if not by_interaction.value or not math.isclose(squared, by_interaction.value**2, rel_tol=AGREEMENT):
            return by_interaction
        K = math.copysign(math.sqrt(squared), by_interaction.value)
        return Measure(K, G.weights / (2 * self._H[0, 0] * K))

    def _G(self, domain: Domain, displacement: Array, face_loads: Sequence[FaceLoad]) -> Measure:
        """The energy release rate: J itself, or K·H·K where loads, curvature or axisymmetry would add terms to J."""
        is_plain = not (face_loads or self._volume or self._contact or self._tip.curvature)
        if (self._material_field.body.is_axisymmetric or not is_plain) and not self._tip.on_interface:
            K = self._K(domain, displacement, face_loads)
            twice = combined(2 * self._H @ [each.value for each in K], K)
            return twice._replace(value=twice.value / 2)  # the weights of a square are those of twice its value
        weights = domain.self_interaction(displacement, self._ahead)
        parts = [Measure(float(np.vdot(weights, displacement)) / 2, weights)]
        for load in self._reaching(face_loads):
            parts.append(linear(domain.face_weights(load, self._ahead, FACE_PANELS), displacement))
        if self._volume:
            on_displacements, constant = domain.volume_weights(self._volume, self._ahead)
            parts.append(Measure(float(np.vdot(on_displacements, displacement)) + constant, on_displacements))
        return combined([2 if self._tip.on_mirror else 1] * len(parts), parts)

    def _T(self, fields: PlaneFields, displacement: Array, loads: Sequence[FaceLoad]) -> Measure:
        """The T-stress: the integral with a line force is s₁₁·T, less the uniform field of the faces' stress."""
        s11 = fields.compliance(self._ahead)[0, 0]
        on_faces = complex(sum(load.stress(np.array([self._center]))[0] for load in loads))
        integral = self._with_line_force.of(displacement, loads, less=on_faces)
        if on_faces or self._pressure:
            uniform = self._of_uniform_stress(fields, -on_faces.real - self._pressure, -on_faces.imag)
            integral = integral._replace(value=integral.value - uniform)
        if self._contact:
            integral = integral._replace(
                extra_error=integral.extra_error
                + QUADRATURE_MARGIN * s11 * self._contact.pressure_scatter(self._center)
            )
        if not self._material_field.body.is_axisymmetric and not self._thermal_stress:
            return combined([1 / s11], [integral])
        # The hoop strain and the temperature at the tip each add an equal stress in both directions of the plane.
        equal = Measure(-self._thermal_stress, np.zeros_like(displacement))
        if self._material_field.body.is_axisymmetric:
            lam = self._material_field.law_at(self._tip.point).tensor[0, 0, 0, 2]
            hoop = reading_weights(
                self._material_field, NodeProbe(self._tip.point, self._ahead, lam / self._center.real)
            )
            equal = combined([1, 1], [equal, linear(hoop, displacement)])
        T = combined([1 / s11, 1 + self._of_uniform_stress(fields, 1, 0) / s11], [integral, equal])
        return T._replace(extra_error=T.extra_error + UNCANCELLED * abs(self._thermal_stress))

    def _of_uniform_stress(self, fields: PlaneFields, normal: float, shear: float) -> float:
        """The value that the integral with a line force has in a uniform σ₂₂ and σ₁₂."""
        e11, e22, gamma = fields.compliance(self._ahead) @ [0, normal, shear]
        local = (self._material_field.space.positions() - self._center) / self._ahead
        x, y = local.real, local.imag
        displacements = (e11 * x + gamma / 2 * y) + 1j * (gamma / 2 * x + e22 * y)
        return float(np.vdot(self._with_line_force.in_plane, components(displacements * self._ahead)))
