"""A solid body on a space: its supports, loads and gauges, whatever kind of body it is."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.solid.space import Mask, SolidSpace
from fekcal.model.material import Material

FACE_PANELS = 3


class FacePressure(NamedTuple):
    on: Mask  # the nodes of the faces
    at: Callable[[Array], Array]  # of points (..., xyz)


class LoadCase(NamedTuple):
    forces: Array  # (node, component), with the pressures'
    pressures: tuple[FacePressure, ...] = ()


class SolidProblem(NamedTuple):
    space: SolidSpace
    lame: Array  # λ and μ of each element
    unknowns: Indices  # (node, component): HELD where there is no equation, and equal where tied
    imposed: Array
    # The loading comes first. K follows from its J with the last, which must keep every part of the front open.
    cases: tuple[LoadCase, ...]
    gauges: dict[str, list[Array]]  # nodal weights; where there are several, their spread is an error


def lame_constants(material: Material) -> tuple[float, float]:
    """λ and μ."""
    E, nu = material.E, material.nu
    return E * nu / (1 + nu) / (1 - 2 * nu), E / (2 + 2 * nu)


def pressed(space: SolidSpace, pressure: FacePressure) -> Array:
    """A pressure's nodal forces."""
    forces = np.zeros((space.size, 3))
    for face in space.faces(pressure.on, FACE_PANELS):
        forces -= space.gather(face.elements, face.rule.values.T @ (pressure.at(face.points)[..., None] * face.areas))
    return forces
