"""The supports and loads of a bar with an elliptical crack. The part with y ≥ 0 is solved."""

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.expression.arithmetic import evaluate
from fekcal.expression.parser import parse
from fekcal.fem.solid.problem import FacePressure, LoadCase, SolidProblem, lame_constants, pressed
from fekcal.fem.solid.space import SAME_PLACE, SolidSpace
from fekcal.fem.system import HELD
from fekcal.model.material import Material
from fekcal.model.solids import Ellipse


def part_through_problem(space: SolidSpace, crack: Ellipse, material: Material) -> SolidProblem:
    x, y, z = space.points.T
    band, inside, outside = space.parts
    section = band.plane.positions()
    on_plane = np.abs(section.imag) < SAME_PLACE
    faces = space.marked(np.append(band.grid[:, on_plane & (section.real < SAME_PLACE)], inside.grid[0]))
    ligament = np.append(band.grid[:, on_plane & (section.real > -SAME_PLACE)], outside.grid[0])

    numbers = np.arange(3 * space.size).reshape(-1, 3)
    numbers[ligament, 1] = HELD
    # Rigid motion is stopped by the planes of symmetry that there are, and at far corners for the rest.
    corners = outside.grid[0, : len(outside.plane.mesh.points)]
    back, side = corners[np.argmax(x[corners] - z[corners])], corners[np.argmax(z[corners])]
    numbers[np.abs(x) < SAME_PLACE if crack.kind == "embedded" else back, 0] = HELD
    if crack.kind == "corner":
        numbers[back, 2] = numbers[side, 0] = HELD
    else:
        numbers[np.abs(z) < SAME_PLACE, 2] = HELD

    def stress(points: Array) -> Array:
        values = evaluate(parse(crack.stress), {"x": points[..., 0]})
        if not np.isfinite(values).all():
            raise FekcalError(
                f"the stress {crack.stress} is not finite everywhere from x = 0 to {crack.a:g}; change it"
            )
        return values

    end = y > y.max() * (1 - SAME_PLACE)
    # A plain tension opens the whole front, so its mutual J with the loading gives K with its sign.
    tension = LoadCase(pressed(space, FacePressure(end, lambda points: np.full(points.shape[:-1], -1.0))))
    if crack.on_faces:
        cases = LoadCase(pressed(space, FacePressure(faces, stress)), (FacePressure(faces, stress),)), tension
    else:
        cases = LoadCase(-pressed(space, FacePressure(end, stress))), tension
    lame = np.tile(lame_constants(material), (len(space.nodes), 1))
    return SolidProblem(space, lame, numbers, np.zeros((space.size, 3)), cases, {})
