"""The strain energy of a plastic body, with its first two derivatives: the internal forces and the tangent.

A strain is the vector ξ whose length is the equivalent strain: ξ = ((εxx − εyy)/√3, 2·εxy/√3, (2·εzz − εxx − εyy)/3).
Where εzz is not free, the change of volume is projected one order lower in each element, which does not lock
(the B-bar method, Hughes 1980).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.plane.problem import MaterialField
from fekcal.fem.plastic.flow import FlowResponse, PlasticMaterial

ROOT_3 = math.sqrt(3)
# The fixed-point iteration for εzz in plane stress: its most steps, and the relative change at which it stops.
THINNING_STEPS = 30
THINNING_TOLERANCE = 1e-10


class State(NamedTuple):
    """The strain and the material's response to it, at each (element, point)."""

    strain: Array  # ξ, along a last axis
    size: Array  # its length, with the floor under it
    response: FlowResponse
    density: Array  # of the energy
    pressure: Array  # the mean stress, tensile positive, that is not in the deviator

    @property
    def direction(self) -> Array:
        return self.strain / self.size[..., None]

    @property
    def deviator(self) -> Array:
        """The deviatoric stress, as the vector that does work on ξ."""
        return self.strain * self.response.secant[..., None]


class Continuum:
    """A plastic body on a space, evaluated in batches.

    Attributes:
        plastic_materials: The body's own, then each region's.
        floor: The least equivalent strain, which keeps a rigid part's stiffness finite.
        rule: The quadrature, of the given `degree`.
    """

    def __init__(
        self, material_field: MaterialField, plastic_materials: Sequence[PlasticMaterial], degree: int, floor: float
    ) -> None:
        self.material_field, self.plastic_materials, self.floor = material_field, plastic_materials, floor
        space = self.space = material_field.space
        self.rule = space.element.rule(degree)
        self.gradients, jacobian = space.gradients(np.arange(len(space.nodes)), self.rule.gradients)
        self.points = space.anchors[:, None] + space.offsets @ self.rule.values.T
        self.radii = self.points.real
        is_axisymmetric, self.is_plane_stress = (
            material_field.body.is_axisymmetric,
            material_field.material.plane == "stress",
        )
        self.volumes = jacobian * self.rule.weights * (self.radii if is_axisymmetric else 1)
        self._parts = [
            (each, rows)
            for n, each in enumerate(plastic_materials)
            if len(rows := np.flatnonzero(material_field.law_numbers == n))
        ]
        self._bulk = np.array([each.bulk for each in plastic_materials])[material_field.law_numbers, None]
        self._is_thinning = self.is_plane_stress and plastic_materials[0].is_compressible

        dx, dy = self.gradients[:, 0], self.gradients[:, 1]
        hoop = self.rule.values / self.radii[..., None] if is_axisymmetric else 0
        to_strain = np.empty((*dx.shape[:2], 3, dx.shape[2], 2))  # (element, point, part of ξ, node, component)
        (stretch, shear, third) = np.moveaxis(to_strain, (2, 4), (0, 1))
        stretch[0], stretch[1] = dx / ROOT_3, -dy / ROOT_3
        shear[0], shear[1] = dy / ROOT_3, dx / ROOT_3
        third[0], third[1] = (-dx, -dy) if self.is_plane_stress else ((2 * hoop - dx) / 3, -dy / 3)
        self._to_strain = to_strain.reshape(*dx.shape[:2], 3, -1)
        spreading = np.stack([dx + hoop, dy], axis=-1).reshape(*dx.shape[:2], -1)  # (element, point, unknown)
        self._to_volumetric = np.zeros(spreading.shape) if self.is_plane_stress else self._projected(spreading)
        self._bulk_matrices = (self._to_volumetric * (self._bulk * self.volumes)[..., None]).swapaxes(
            1, 2
        ) @ self._to_volumetric

    def _projected(self, values: Array) -> Array:
        """The least-squares polynomial of one order lower through these values, in each element."""
        x, y = self.rule.points
        order = self.space.element.order
        powers = np.transpose([x**i * y**j for i in range(order) for j in range(order - i)])
        basis = np.linalg.qr(powers)[0]
        weighted = (basis * self.volumes[..., None]).swapaxes(1, 2)
        return basis @ (np.linalg.inv(weighted @ basis) @ (weighted @ values))

    def strains(self, displacement: Array) -> tuple[Array, Array]:
        """The deviatoric strain ξ, as the displacements in the plane fix it, and the volumetric strain."""
        local = displacement[self.space.nodes].reshape(len(self.volumes), -1, 1)
        strain = self._to_strain.reshape(len(local), -1, local.shape[1]) @ local
        return strain.reshape(*self.volumes.shape, 3), (self._to_volumetric @ local)[..., 0]

    def state(self, strain: Array, volumetric_strain: Array) -> State:
        """The material's state at these strains."""
        if self._is_thinning:
            strain, volumetric_strain = self._thinned(strain)
        size, response = self._flow_response(strain)
        pressure = self._bulk * volumetric_strain
        return State(strain, size, response, response.energy + pressure * volumetric_strain / 2, pressure)

    def _flow_response(self, strain: Array) -> tuple[Array, FlowResponse]:
        """The equivalent strain, and the flow curve's response to it."""
        size = np.sqrt(np.einsum("...i,...i", strain, strain) + self.floor**2)
        columns = np.empty((3, *size.shape))
        for plastic_material, rows in self._parts:
            columns[:, rows] = plastic_material.curve.at(size[rows])
        return size, FlowResponse(*columns)

    def _thinned(self, strain: Array) -> tuple[Array, Array]:
        """The strains of a compressible sheet with σzz = 0. Its volumetric strain is 3/2 of ξ₃'s change."""
        thinned, spring = strain.copy(), 2.25 * self._bulk
        for _ in range(THINNING_STEPS):
            third = spring * strain[..., 2] / (spring + self._flow_response(thinned)[1].secant)
            change, thinned[..., 2] = np.abs(third - thinned[..., 2]).max(), third
            if change <= THINNING_TOLERANCE * np.abs(third).max():
                break
        return thinned, 1.5 * (thinned[..., 2] - strain[..., 2])

    def energy(self, state: State) -> float:
        return float(np.vdot(state.density, self.volumes))

    def forces(self, state: State) -> Array:
        """The internal forces, which are the energy's derivative, as (node, component)."""
        return self.forces_of(state.deviator, state.pressure)

    def forces_of(self, deviator: Array, pressure: Array | float = 0) -> Array:
        """The nodal forces of a stress: its deviator, in the form that works on ξ, and its pressure."""
        count = len(deviator)
        weighted = (deviator * self.volumes[..., None]).reshape(count, 1, -1)
        local = weighted @ self._to_strain.reshape(count, weighted.shape[-1], -1)
        local += (pressure * self.volumes)[:, None] @ self._to_volumetric
        return self.space.summed(local.reshape(count, -1, 2))

    def tangent(self, state: State, dual: Array) -> Array:
        """The deviator's derivative by ξ at each point; exactly so if `dual` is the state's own direction."""
        _, secant, exponent = state.response
        # With the parts of ξ on the first axes, each operation runs along all the points at once.
        softening = np.moveaxis(state.strain, -1, 0) * (secant * (exponent - 1) / (2 * state.size))
        outer = np.multiply(softening[:, None], np.moveaxis(dual, -1, 0), order="C")
        tangent = outer + outer.swapaxes(0, 1)
        tangent[range(3), range(3)] += secant
        if self._is_thinning:
            tangent -= tangent[:, 2:] * tangent[2:] / (tangent[2, 2] + 2.25 * self._bulk)
        return np.moveaxis(tangent, (0, 1), (2, 3))

    def matrices(self, tangent: Array) -> Array:
        """Each element's stiffness, with this tangent and the bulk modulus."""
        shape = len(tangent), -1, self._to_strain.shape[-1]
        stressed = np.ascontiguousarray(tangent * self.volumes[..., None, None]) @ self._to_strain
        matrices = self._to_strain.reshape(shape).swapaxes(1, 2) @ stressed.reshape(shape)
        matrices += self._bulk_matrices
        return matrices

    def stress(self, state: State) -> Array:
        """The stresses σxx, σyy, σxy and σzz, along a first axis."""
        first, shear, third = np.moveaxis(state.deviator, -1, 0)
        mean = -2 / 3 * third if self.is_plane_stress else state.pressure
        return np.array(
            [mean + first / ROOT_3 - third / 3, mean - first / ROOT_3 - third / 3, shear / ROOT_3, mean + 2 / 3 * third]
        )
