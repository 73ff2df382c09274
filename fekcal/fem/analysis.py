"""One solve on one mesh: every quantity, with its error."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fekcal.fem import conditions, estimate, extraction
from fekcal.fem.elasticity import Elasticity
from fekcal.fem.element import Array
from fekcal.fem.space import Space
from fekcal.fem.stiffness import element_matrices, internal_forces
from fekcal.fem.system import System
from fekcal.mesh.singularities import TIP_LAYERS
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.body import Body, Tip
from fekcal.model.material import Material


class Key(NamedTuple):
    name: str
    tip: str = ""  # empty for a gauge
    method: str = ""  # empty for the reported value; otherwise a cross-check of it


class _Measure(NamedTuple):
    value: float
    weights: Array  # the change of the value with the displacements
    bias: float = 0.0  # any error that the mesh has no part in


@dataclass(frozen=True)
class Analysis:
    body: Body
    space: Space
    law: Elasticity
    displacement: Array
    values: Mapping[Key, float]
    errors: Mapping[Key, float]
    shares: Mapping[Key, Array]  # of the error, by element


def analyse(
    body: Body, mesh: TaggedMesh, material: Material, order: int, gauges: Iterable[str], quarter_points: bool = True
) -> Analysis:
    space = Space(mesh, order, [tip.point for tip in body.tips] if quarter_points else [])
    law = Elasticity(material)
    matrices = element_matrices(space, law.tensor)
    system = System(space, matrices, conditions.unknowns(space, body))
    spread = conditions.spread_loads(space, body)
    loads = spread + conditions.line_loads(space, body)
    displacement = system.solve(loads[:, :, None])[:, :, 0]
    for _ in range(4):
        correction = system.solve((loads - internal_forces(space, matrices, displacement))[:, :, None])[:, :, 0]
        displacement += correction
        if np.abs(correction).max() < 1e-7 * np.abs(displacement).max():
            break

    measures: dict[Key, _Measure] = {}
    for tip in body.tips:
        measures |= _tip_measures(space, law, body, tip, displacement)
    for gauge in (gauge for gauge in body.gauges if gauge.name in gauges):
        measures[Key(gauge.name)] = _linear(extraction.gauge_weights(space, law, body, gauge, spread), displacement)

    weights = np.stack([measure.weights for measure in measures.values()], axis=-1)
    duals = system.solve(weights)
    singular = (mesh.origins[mesh.triangles] < len(body.points)).any(axis=1)
    shares = estimate.element_errors(space, matrices, displacement, duals, singular)
    totals = shares.sum(axis=0) + estimate.rounding_errors(weights, displacement, correction)
    return Analysis(
        body,
        space,
        law,
        displacement,
        {key: measure.value for key, measure in measures.items()},
        {key: float(total) + measure.bias for (key, measure), total in zip(measures.items(), totals)},
        dict(zip(measures, shares.T)),
    )


def _linear(weights: Array, displacement: Array) -> _Measure:
    return _Measure(float(np.vdot(weights, displacement)), weights)


def _tip_measures(space: Space, law: Elasticity, body: Body, tip: Tip, displacement: Array) -> dict[Key, _Measure]:
    halves, ahead = 2 if tip.on_mirror else 1, tip.direction
    domains = [extraction.Domain(space, law, body, tip.point, layer) for layer in range(TIP_LAYERS)]
    outer = domains[0]
    measures = {}
    for layer, domain in enumerate(domains):
        twice = _linear(halves * domain.interaction(domain.gradient(displacement), ahead), displacement)
        measures[Key("G", tip.name, f"domain {layer + 1}" if layer else "")] = _Measure(twice.value / 2, twice.weights)

    distances, face_weights = extraction.face_intensities(space, law, body, tip)
    for index, (name, mode) in enumerate((("KI", 1), ("KII", 1j))[: 1 if tip.on_mirror else 2]):
        weights = outer.interaction(law.tip_field(outer.offsets, ahead, mode).gradient, ahead)
        measures[Key(name, tip.name)] = _linear(halves * law.modulus / 2 * weights, displacement)
        measures[Key(name, tip.name, "faces")] = _extrapolated(distances, face_weights[:, index], displacement)

    release, interaction = measures[Key("G", tip.name)], measures[Key("KI", tip.name)]
    # J gives the size of K, and the interaction integral its sign. Where K all but vanishes, J's root is too rough.
    if tip.on_mirror and math.isclose(law.modulus * release.value, interaction.value**2, rel_tol=0.1):
        intensity = math.copysign(math.sqrt(law.modulus * release.value), interaction.value)
        measures[Key("KI", tip.name)] = _Measure(intensity, release.weights * law.modulus / (2 * intensity))

    weights = outer.interaction(law.force_field(outer.offsets, ahead, ahead, math.tau).gradient, ahead)
    measures[Key("T", tip.name)] = _linear(halves * law.modulus * weights, displacement)
    return measures


def _extrapolated(distances: Array, weights: Array, displacement: Array) -> _Measure:
    """The apparent K is a power series in the distance from the tip: take a parabola, and a line for its error."""
    scaled = distances / distances[0]
    parabola = _linear(np.tensordot(np.linalg.inv(np.vander(scaled))[-1], weights, 1), displacement)
    line = _linear(np.tensordot(np.linalg.inv(np.vander(scaled[1:]))[-1], weights[1:], 1), displacement)
    cubic_term = np.prod(scaled) * abs(parabola.value) * 1e-2  # in case the quadratic one happens to vanish
    return parabola._replace(bias=abs(parabola.value - line.value) + float(cubic_term))
