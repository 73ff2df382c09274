"""Domain integrals and gauges, each as nodal weights: a quantity is the sum of its weights times the displacements."""

import math

import numpy as np

from fekcal.fem.conditions import components
from fekcal.fem.elasticity import Elasticity
from fekcal.fem.element import Array
from fekcal.fem.space import Space
from fekcal.model.body import Body, Gauge, LineLoad, Reading, Tip

# The displacement under a line load is taken less what a half-plane sinks relative to this depth, in W.
INDENTATION_DEPTH = 0.5


class Domain:
    """One layer of elements round a point, across which a weight q falls from 1 to 0."""

    def __init__(self, space: Space, law: Elasticity, body: Body, point: int, layer: int) -> None:
        self._space, self._law = space, law
        corner_values = np.clip(space.mesh.depths(point) - layer, 0, 1)[space.mesh.triangles]
        elements = np.flatnonzero(np.ptp(corner_values, axis=1))
        self._samples = space.samples(elements, 2 * space.element.order + 8)
        nodal = corner_values[elements] @ space.element.barycentric.T
        self._weighted_slope = np.einsum("ejqn,en,eq->eqj", self._samples.gradients, nodal, self._samples.weights)
        self.offsets = space.anchors[elements, None] - body.points[point] + self._samples.offsets

    def gradient(self, displacement: Array) -> Array:
        local = displacement[self._space.nodes[self._samples.elements]]
        return (self._samples.gradients @ local[:, None]).transpose(0, 2, 3, 1)

    def interaction(self, gradient: Array, ahead: complex) -> Array:
        """The cross term of J between the solution and a field with this gradient; with the solution itself, 2J."""
        direction, slope, stress = components(ahead), self._weighted_slope, self._law.stress(gradient)
        on_gradient = self._law.stress((gradient @ direction)[..., :, None] * slope[..., None, :])
        on_gradient += (stress @ slope[..., None]) * direction - stress * (slope @ direction)[..., None, None]
        return self._weights(on_gradient)

    def reciprocal(self, displacement: Array, gradient: Array) -> Array:
        """Betti's integral with a line force's field: that force times the regular part of the displacement."""
        slope = self._weighted_slope
        on_value = (self._law.stress(gradient) @ slope[..., None])[..., 0]
        on_gradient = -self._law.stress(displacement[..., :, None] * slope[..., None, :])
        return self._weights(on_gradient) + self._space.gather(
            self._samples.elements, self._samples.values.T @ on_value
        )

    def _weights(self, on_gradient: Array) -> Array:
        local = (self._samples.gradients.swapaxes(2, 3) @ on_gradient.transpose(0, 3, 1, 2)).sum(axis=1)
        return self._space.gather(self._samples.elements, local)


def reading_weights(space: Space, reading: Reading) -> Array:
    element, corner = space.mesh.corner_toward(reading.point, reading.side)
    weights = np.zeros((space.size, 2))
    weights[space.nodes[element, corner]] = components(reading.displacement)
    if any(reading.gradient):
        gradients = space.gradients(np.array([element]), space.element.node_slopes[:, corner : corner + 1])[0]
        weights[space.nodes[element]] += (np.reshape(reading.gradient, (2, 2)) @ gradients[0, :, 0]).T
    return weights


def gauge_weights(space: Space, law: Elasticity, body: Body, gauge: Gauge, spread_loads: Array) -> Array:
    if gauge.kind == "work":
        return body.copies * sum((_line_load_work(space, law, body, load) for load in body.line_loads), spread_loads)
    return np.sum([reading_weights(space, reading) for reading in gauge.readings], axis=0)


def _line_load_work(space: Space, law: Elasticity, body: Body, load: LineLoad) -> Array:
    domain = Domain(space, law, body, load.point, layer=1)
    field = law.force_field(domain.offsets, load.inward, load.force, math.pi)
    datum = law.force_field(np.array(load.inward * INDENTATION_DEPTH), load.inward, load.force, math.pi)
    return domain.reciprocal(components(field.displacement - datum.displacement), field.gradient)


def face_intensities(space: Space, law: Elasticity, body: Body, tip: Tip) -> tuple[Array, Array]:
    """How far three layers lie from a tip, and weights for the K_I and K_II that the faces show there."""
    mesh, distances, weights = space.mesh, [], []
    depths = mesh.depths(tip.point)
    for layer in (1, 2, 3):
        vertices = np.flatnonzero(depths == layer)
        behind = vertices[np.argmin(((mesh.points[vertices] - body.points[tip.point]) / tip.direction).real)]
        distances.append(abs(mesh.points[behind] - body.points[tip.point]))
        # The jump across the faces that unit K_I and K_II make at this distance.
        faces = distances[-1] * np.array([-1 + 1e-30j, -1 - 1e-30j])
        jumps = [-np.diff(law.tip_field(faces, 1, mode).displacement)[0] * tip.direction for mode in (1, 1j)]
        modes = []
        for row in np.linalg.inv(components(np.array(jumps)).T):
            readings = [Reading(int(mesh.origins[behind]), 1j * s * tip.direction, s * complex(*row)) for s in (1, -1)]
            if tip.on_mirror:
                drawn = max(readings, key=lambda reading: reading.side.real + reading.side.imag)
                readings = [drawn, drawn]
            modes.append(sum(reading_weights(space, reading) for reading in readings))
        weights.append(modes)
    return np.array(distances), np.array(weights)
