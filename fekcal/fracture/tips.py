"""K, G and T at a tip, with their cross-checks.

G is the J integral in its domain form (Li, Shih and Needleman 1985). K comes from the interaction integral with each
mode's singular field (Yau, Wang and Corten 1980), and T from that with a line force at the tip (Kfouri 1986).
"""

import math
from collections.abc import Sequence
from functools import partial, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.conditions import components
from fekcal.fem.problem import Medium
from fekcal.fracture.domains import FACE_PANELS, Domain, Field
from fekcal.fracture.gauges import reading_weights
from fekcal.fracture.singular_fields import CRACKED_PLANE, PlaneFields, tip_fields
from fekcal.mesh.singularities import TIP_LAYERS
from fekcal.model.plane_body import FaceLoad, Reading, Tip


class Key(NamedTuple):
    name: str
    tip: str = ""  # empty for a gauge
    method: str = ""  # empty for the reported value; otherwise a cross-check of it


class Measure(NamedTuple):
    value: float
    weights: Array  # the change of the value with the displacements
    bias: float = 0.0  # any error that the mesh has no part in


def linear(weights: Array, displacement: Array) -> Measure:
    return Measure(float(np.vdot(weights, displacement)), weights)


def face_sides(ahead: complex, on_mirror: bool) -> list[int]:
    """The two crack faces, 1 to the left of `ahead` and -1 to its right. On a mirror the drawn one stands for both."""
    return [1 if ahead.real - ahead.imag > 0 else -1] * 2 if on_mirror else [1, -1]


def _combined(factors: Sequence[float] | Array, measures: Sequence[Measure]) -> Measure:
    terms = [Measure(float(x * m.value), x * m.weights, float(abs(x) * m.bias)) for x, m in zip(factors, measures)]
    return Measure(*(reduce(add, parts) for parts in zip(*terms)))


class TipIntegrals:
    def __init__(self, medium: Medium, tip: Tip) -> None:
        self._medium, self._tip, self._ahead = medium, tip, tip.direction
        self._fields = tip_fields(medium.law_at(tip.point))
        self._halves = 2 if tip.on_mirror else 1
        self._domains = [Domain(medium, tip.point, layer) for layer in range(TIP_LAYERS)]
        self._modes = self._fields.modes[:1] if tip.on_mirror else self._fields.modes
        self._energy = self._fields.energy_matrix(tip.direction)[: len(self._modes), : len(self._modes)]

    def measures(self, displacement: Array) -> dict[Key, Measure]:
        body, name = self._medium.body, self._tip.name
        found = {}
        for layer, domain in enumerate(self._domains):
            found[Key("G", name, f"domain {layer + 1}" if layer else "")] = self._release(domain, displacement)
        if self._tip.on_interface:
            return found
        for mode, by_domain, by_faces in zip(
            self._modes, self._intensities(self._domains[0], displacement), self._from_faces(displacement)
        ):
            found[Key(mode, name)], found[Key(mode, name, "faces")] = by_domain, by_faces
        release, first = found[Key("G", name)], found[Key(self._modes[0], name)]
        # J gives the size of K, and the interaction integral its sign. Where K may vanish, J's root is too rough.
        squared = release.value / self._energy[0, 0]
        if (
            len(self._modes) == 1
            and not body.face_loads
            and first.value
            and math.isclose(squared, first.value**2, rel_tol=0.1)
        ):
            intensity = math.copysign(math.sqrt(squared), first.value)
            found[Key(self._modes[0], name)] = Measure(
                intensity, release.weights / (2 * self._energy[0, 0] * intensity)
            )
        if isinstance(self._fields, PlaneFields):
            found[Key("T", name)] = self._constant_stress(self._fields, displacement)
        return found

    def opening_by_faces(self, load: FaceLoad) -> float:
        """The part of K_I that a load on the faces gives directly, not through the displacements."""
        field = partial(self._fields.tip_field, ahead=self._ahead, mode=0)
        return (
            self._halves * self._domains[0].face_work(load, field, self._ahead, FACE_PANELS) / (2 * self._energy[0, 0])
        )

    def _interaction(self, domain: Domain, field: Field, displacement: Array, less: complex = 0) -> Measure:
        body = self._medium.body
        weights = domain.interaction(field(domain.offsets).gradient, self._ahead)
        if body.is_axisymmetric:
            weights += domain.hoop_terms(field, self._ahead)
        fine, coarse = (
            sum(
                domain.face_work(load, field, self._ahead, panels, less if n == 0 else 0)
                for n, load in enumerate(self._loads_here())
            )
            for panels in (FACE_PANELS, FACE_PANELS // 2 - 1)
        )
        return _combined(
            [self._halves], [Measure(float(np.vdot(weights, displacement)) + fine, weights, 3 * abs(fine - coarse))]
        )

    def _loads_here(self) -> list[FaceLoad]:
        body = self._medium.body
        return [
            load
            for load in body.face_loads
            if any(self._tip.point in (body.edges[n].start, body.edges[n].end) for n in load.edges)
        ]

    def _intensities(self, domain: Domain, displacement: Array) -> list[Measure]:
        fields = (partial(self._fields.tip_field, ahead=self._ahead, mode=mode) for mode in range(len(self._modes)))
        integrals = [self._interaction(domain, field, displacement) for field in fields]
        return [_combined(row, integrals) for row in np.linalg.inv(2 * self._energy)]

    def _release(self, domain: Domain, displacement: Array) -> Measure:
        body = self._medium.body
        if (body.is_axisymmetric or body.face_loads) and not self._tip.on_interface:
            intensities = self._intensities(domain, displacement)
            twice = _combined(2 * self._energy @ [measure.value for measure in intensities], intensities)
            return twice._replace(value=twice.value / 2)
        weights = domain.interaction(domain.gradient(displacement), self._ahead)
        release = Measure(float(np.vdot(weights, displacement)) / 2, weights)
        faces = [
            linear(domain.face_weights(load, self._ahead, FACE_PANELS), displacement) for load in self._loads_here()
        ]
        return _combined([self._halves] * (1 + len(faces)), [release, *faces])

    def _constant_stress(self, fields: PlaneFields, displacement: Array) -> Measure:
        """The integral with a line force at the tip gives T, once the uniform field of the faces' stress there is taken out."""
        space, body, ahead, domain = self._medium.space, self._medium.body, self._ahead, self._domains[0]
        center, compliance = body.points[self._tip.point], fields.compliance(ahead)
        field = partial(fields.force_field, axis=ahead, force=ahead, opening=CRACKED_PLANE)
        on_faces = complex(sum(load.stress(np.array([center]))[0] for load in self._loads_here()))
        integral = self._interaction(domain, field, displacement, on_faces)
        if not on_faces and not body.is_axisymmetric:
            return _combined([1 / compliance[0, 0]], [integral])
        plane_weights = self._halves * domain.interaction(field(domain.offsets).gradient, ahead)

        def of_uniform(normal: float, shear: float) -> float:
            along, across, angle = compliance @ [0, normal, shear]
            local = (space.positions() - center) / ahead
            moves = (along * local.real + angle / 2 * local.imag) + 1j * (angle / 2 * local.real + across * local.imag)
            return float(np.vdot(plane_weights, components(moves * ahead)))

        integral = integral._replace(value=integral.value - of_uniform(-on_faces.real, -on_faces.imag))
        if not body.is_axisymmetric:
            return _combined([1 / compliance[0, 0]], [integral])
        # The hoop strain at the tip adds an even stress in the plane, which the faces must then cancel.
        lam = self._medium.law_at(self._tip.point).tensor[0, 0, 0, 2]
        hoop = reading_weights(self._medium, Reading(self._tip.point, ahead, lam / center.real))
        return _combined(
            [1 / compliance[0, 0], 1 + of_uniform(1, 0) / compliance[0, 0]], [integral, linear(hoop, displacement)]
        )

    def _from_faces(self, displacement: Array) -> list[Measure]:
        """K from the faces' jump at three distances: a power series, so take a parabola, and a line for its error."""
        space, center, ahead = self._medium.space, self._medium.body.points[self._tip.point], self._ahead
        mesh, rows = space.mesh, np.linalg.inv(self._fields.face_jumps(ahead))
        signs = np.array(face_sides(ahead, self._tip.on_mirror))
        rings = map(np.flatnonzero, mesh.depths(self._tip.point) == [[1], [2], [3]])
        behind = [ring[np.argmin(((mesh.points[ring] - center) / ahead).real)] for ring in rings]
        distances = np.abs(mesh.points[behind] - center)
        nodes = [[space.nodes[mesh.corner_toward(mesh.origins[at], 1j * s * ahead)] for s in signs] for at in behind]
        readings = (signs / np.sqrt(distances)[:, None])[..., None, None] * rows  # distance, face, mode, component
        apparent = np.einsum("dfmc,dfc->md", readings, displacement[nodes])
        scaled, found = distances / distances[0], []
        parabola, line = (np.linalg.inv(np.vander(scaled[n:]))[-1] for n in (0, 1))
        cubic_term = np.prod(scaled) * np.abs(apparent[:, 0]).max() * 1e-2  # should the quadratic vanish
        for mode, series in enumerate(apparent[: len(self._modes)]):
            weights = np.zeros_like(displacement)
            np.add.at(weights, np.array(nodes), parabola[:, None, None] * readings[:, :, mode])
            # A stress on the faces brings higher terms of its own.
            roughness = 20 if self._medium.body.face_loads else 1
            value = float(parabola @ series)
            found.append(Measure(value, weights, roughness * float(abs(value - line @ series[1:]) + cubic_term)))
        return found
