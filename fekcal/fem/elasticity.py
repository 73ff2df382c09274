"""A material's stiffness and its singular fields, as tensors in the body's axes."""

import math
from typing import NamedTuple

import numpy as np

from fekcal.fem.element import Array
from fekcal.model.body import Points
from fekcal.model.material import Material


class KnownField(NamedTuple):
    """An exact solution at some points."""

    displacement: Points
    gradient: Array  # (..., i, j) is ∂u_i/∂x_j


class Elasticity:
    """Isotropic plane elasticity, by Kolosov and Muskhelishvili's potentials φ and ψ."""

    def __init__(self, material: Material) -> None:
        nu = material.nu if material.plane == "stress" else material.nu / (1 - material.nu)
        self.modulus, self._shear, self._kappa = (
            material.modulus,
            material.E / (2 + 2 * material.nu),
            (3 - nu) / (1 + nu),
        )
        lame, delta = self.modulus * nu / (1 - nu**2), np.eye(2)
        self.tensor: Array = lame * np.einsum("ij,kl->ijkl", delta, delta) + self._shear * (
            np.einsum("ik,jl->ijkl", delta, delta) + np.einsum("il,jk->ijkl", delta, delta)
        )

    def stress(self, gradient: Array) -> Array:
        return (gradient.reshape(-1, 4) @ self.tensor.reshape(4, 4)).reshape(gradient.shape)

    def tip_field(self, offsets: Points, ahead: complex, intensity: complex) -> KnownField:
        """The singular field of K_I + i·K_II = `intensity`, round a tip that points `ahead`."""
        z, amplitude = offsets / ahead, intensity.conjugate() / math.sqrt(math.tau)
        root, other = np.sqrt(z), amplitude.conjugate() - amplitude / 2
        phi = amplitude * root, amplitude / (2 * root), -amplitude / (4 * root * z)
        return self._field(z, ahead, phi, (other * root, other / (2 * root)))

    def force_field(self, offsets: Points, axis: complex, force: complex, opening: float) -> KnownField:
        """The radial field of a line force on a half-plane (`opening` π) or at a crack tip (2π), about `axis`."""
        z, amplitude = offsets / axis, -force / axis / (2 * opening)
        log, other = np.log(z), -amplitude.conjugate()
        return self._field(z, axis, (amplitude * log, amplitude / z, -amplitude / z**2), (other * log, other / z))

    def _field(self, z: Points, axis: complex, phi: tuple[Points, ...], psi: tuple[Points, ...]) -> KnownField:
        """The field of potentials given with their derivatives, turned from a frame along `axis`."""
        displacement = (self._kappa * phi[0] - z * phi[1].conj() - psi[0].conj()) * axis / (2 * self._shear)
        by_z = (self._kappa * phi[1] - phi[1].conj()) / (2 * self._shear)
        by_conjugate = -(z * phi[2].conj() + psi[1].conj()) * axis**2 / (2 * self._shear)
        columns = np.stack([by_z + by_conjugate, 1j * (by_z - by_conjugate)], axis=-1)
        return KnownField(displacement, np.stack([columns.real, columns.imag], axis=-2))
