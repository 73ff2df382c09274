"""What the body is made of: each material's stiffness and singular fields, as tensors in the body's axes."""

import cmath
import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.model.body import Body, Points, Region
from fekcal.model.material import Material

_VOIGT = np.array([[0, 2], [2, 1]])
# An isotropic material has a double root. Parting it this much changes the fields by its square.
_ROOT_GAP = 3e-5


class KnownField(NamedTuple):
    """An exact solution at some points."""

    displacement: Array  # (..., i)
    gradient: Array  # (..., i, j) is ∂u_i/∂x_j


class Law:
    """`tensor[i, j, k, l]` turns ∂u_k/∂x_l into σ_ij. Under axisymmetry a third j and l stand for u/r."""

    tensor: Array
    modes: tuple[str, ...]

    def stress(self, gradient: Array) -> Array:
        planar = self.tensor[:, :2, :, :2].reshape(2 * len(self.tensor), -1)
        return (gradient.reshape(-1, len(planar)) @ planar).reshape(gradient.shape)

    def tip_field(self, offsets: Points, ahead: complex, mode: int) -> KnownField:
        """The field of a unit K in one of `modes`, round a tip that points `ahead`."""
        raise NotImplementedError

    @lru_cache(maxsize=64)  # noqa: B019 – laws are small, and shared between solves
    def face_jumps(self, ahead: complex) -> Array:
        """(component, mode): how far the upper face moves from the lower at unit distance behind the tip, for unit K."""
        faces = ahead * np.exp(1j * (math.pi - 1e-13) * np.array([1, -1]))
        return np.transpose(
            [-np.diff(self.tip_field(faces, ahead, m).displacement, axis=0)[0] for m in range(len(self.modes))]
        )

    def energy_matrix(self, ahead: complex) -> Array:
        """H in G = K·H·K, by Irwin's closure integral."""
        jumps = self.face_jumps(ahead)
        if len(jumps) == 2:
            jumps = np.array([[-ahead.imag, ahead.real], [ahead.real, ahead.imag]]) @ jumps
        return math.sqrt(math.tau) / 16 * (jumps + jumps.T)


class ScalarLaw(Law):
    """Antiplane shear, torsion or conduction."""

    modes = ("KIII",)

    def __init__(self, modulus: float, is_axisymmetric: bool) -> None:
        self._modulus = modulus
        pattern = np.array([[1.0, 0, -1], [0, 1, 0], [-1, 0, 1]]) if is_axisymmetric else np.eye(2)
        self.tensor = modulus * pattern[None, :, None, :]

    def tip_field(self, offsets: Points, ahead: complex, mode: int) -> KnownField:
        root = np.sqrt(offsets / ahead) * math.sqrt(2 / math.pi) / self._modulus
        rate = root / (2 * offsets)
        return KnownField(root.imag[..., None], np.stack([rate.imag, rate.real], axis=-1)[..., None, :])


class Elasticity(Law):
    """Plane elasticity of any symmetry, by Lekhnitskii's complex potentials."""

    modes = "KI", "KII"

    def __init__(self, material: Material, axis: complex = 1, is_axisymmetric: bool = False) -> None:
        """`axis` is the direction of the material's axis 1."""
        stiffness = np.linalg.inv(material.compliance())
        self._planar = _turned(stiffness[_VOIGT[:, :, None, None], _VOIGT], axis)
        self.tensor, self.is_isotropic = self._planar, not material.orthotropy
        if is_axisymmetric:
            self.tensor = np.pad(self._planar, ((0, 0), (0, 1), (0, 0), (0, 1)))
            self.tensor[0, 2, :, :2] = self.tensor[:, :2, 0, 2] = stiffness[0, 1] * np.eye(2)
            self.tensor[0, 2, 0, 2] = stiffness[0, 0]
        self._frames: dict[complex, tuple[Any, Any, Any]] = {}

    def _frame(self, axis: complex) -> tuple[Array, Points, Points]:
        """The compliance along `axis`, the two roots, and the displacement (root, component) that goes with each."""
        key = 1 if self.is_isotropic else axis
        if key not in self._frames:
            local = _turned(self._planar, 1 / key)
            s = np.linalg.inv(local[[0, 1, 0], [0, 1, 1]][:, [0, 1, 0], [0, 1, 1]])
            roots = np.roots([s[0, 0], -2 * s[0, 2], 2 * s[0, 1] + s[2, 2], -2 * s[1, 2], s[1, 1]])
            roots = roots[roots.imag > 0]
            if abs(roots[0] - roots[1]) < _ROOT_GAP:
                roots = roots.mean() + _ROOT_GAP / 2 * np.array([1j, -1j])
            moves = [s[0, 0] * roots**2 + s[0, 1] - s[0, 2] * roots, s[0, 1] * roots + s[1, 1] / roots - s[1, 2]]
            self._frames[key] = s, roots, np.transpose(moves)
        return self._frames[key]

    def compliance(self, axis: complex) -> Array:
        """Strain per stress in a frame along `axis`: 11, 22, and engineering shear."""
        return self._frame(axis)[0]

    def tip_field(self, offsets: Points, ahead: complex, mode: int) -> KnownField:
        z = self._stretched(offsets, ahead)
        root = np.sqrt(z / math.tau)
        return self._field(ahead, 1 - mode, mode, root, root / (2 * z))

    def force_field(self, offsets: Points, axis: complex, force: complex, opening: float) -> KnownField:
        """The field of a line force at a crack tip that points along `axis` (`opening` 2π), or on a half-plane to its left (π)."""
        z, local = self._stretched(offsets, axis), force / axis
        # A concave surface passes behind its tangent, so a half-plane's branch cut goes along the outward normal.
        logarithm = np.log(z) if opening > math.pi else np.log(-1j * z) + 0.5j * math.pi
        return self._field(axis, local.imag / (2j * opening), local.real / (2j * opening), logarithm, 1 / z)

    def _stretched(self, offsets: Points, axis: complex) -> Points:
        local = np.asarray(offsets / axis)[..., None]
        return local.real + self._frame(axis)[1] * local.imag

    def _field(self, axis: complex, normal: complex, shear: complex, potential: Points, rate: Points) -> KnownField:
        """The combination of the two roots' potentials that has these amplitudes of σ₂₂ and σ₁₂."""
        _, roots, moves = self._frame(axis)
        amplitudes = np.array([-shear - roots[1] * normal, shear + roots[0] * normal]) / (roots[0] - roots[1])
        turn = np.array([[axis.real, axis.imag], [-axis.imag, axis.real]])
        moves, slopes = 2 * amplitudes[:, None] * moves @ turn, np.column_stack([np.ones(2), roots]) @ turn
        gradient = (rate @ (moves[:, :, None] * slopes[:, None, :]).reshape(2, 4)).real
        return KnownField((potential @ moves).real, gradient.reshape(*rate.shape[:-1], 2, 2))


def _turned(tensor: Array, axis: complex) -> Array:
    turn = np.array([[axis.real, -axis.imag], [axis.imag, axis.real]])
    both = np.kron(turn, turn)
    return (both @ tensor.reshape(4, 4) @ both.T).reshape(2, 2, 2, 2)


@lru_cache(maxsize=64)
def _elasticity(material: Material, crack: complex, is_axisymmetric: bool) -> Elasticity:
    angle = math.radians(material.orthotropy.angle if material.orthotropy else 0)
    return Elasticity(material, crack * cmath.exp(1j * angle) if material.orthotropy else 1, is_axisymmetric)


def region_materials(body: Body, base: Material) -> list[Material]:
    """The body's own material, then that of each region."""
    materials = [base]
    for region in body.regions:
        material = replace(base, E=base.E * region.stiffness)
        if region.nu is not None or region.orthotropy:
            material = replace(material, nu=base.nu if region.nu is None else region.nu, orthotropy=region.orthotropy)
        materials.append(material)
    return materials


def laws(body: Body, base: Material) -> list[Law]:
    found: list[Law] = []
    for region, material in zip((Region(()), *body.regions), region_materials(body, base)):
        if material.orthotropy and (body.is_axisymmetric or body.physics == "antiplane"):
            raise FekcalError("axisymmetric and antiplane solves take isotropic materials only; leave out the material")
        if body.physics == "elastic":
            law: Law = _elasticity(material, body.tips[0].direction, body.is_axisymmetric)
            if body.mirrors and np.abs(law.tensor[0, 1, [0, 1], [0, 1]]).max() > 1e-9 * np.abs(law.tensor).max():
                raise FekcalError("the material's axes are skew to the model's symmetry plane; draw the whole body")
        else:
            modulus = region.conductivity if body.physics == "conduction" else material.E / (2 + 2 * material.nu)
            law = ScalarLaw(modulus, body.is_axisymmetric)
        found.append(law)
    return found
