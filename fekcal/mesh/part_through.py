"""Mesh a bar with an elliptical crack.

A band runs along the front: a section with a rosette at its foot, swept round the ellipse. Inside and outside the band,
gmsh's triangles on the crack plane are swept along the bar. A point of that plane is z + ix.
"""

import cmath
import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from fekcal.arrays import Array
from fekcal.mesh.prisms import Extrusion, Front, ladder
from fekcal.mesh.refinement import CORNER_RATIO, graded
from fekcal.mesh.tagged import TaggedMesh, parted
from fekcal.mesh.triangulation import Triangle, Triangulation, triangulate_loop
from fekcal.model.plane_body import Points
from fekcal.model.shapes import Curve
from fekcal.model.solids import Ellipse

LENGTH_PER_BAND = 3.0  # of a prism along the front, over the band's half-width
WIDEST_TURN = 30  # degrees of the front's normal along one prism
SURFACE_ANGLE, ANGLE_GROWTH = 1.5, 1.15  # near a free surface a prism spans this much, plus this times its angle
TIP_SIZE = 0.05  # over the smaller half-axis
GROWTH = 3.3  # from one layer to the next along the bar


def part_through_mesh(crack: Ellipse, extra_layers: int) -> tuple[list[Extrusion], list[Front]]:
    least, most = sorted((crack.a, crack.c))
    # The band's half-width keeps inside the minor axis, the tightest radius of the front, and the room to each face.
    band = min(0.45 * least, 0.6 * least**2 / most, 0.5 * (1 - crack.a))
    tip_size, surface_layers = TIP_SIZE * least, float(extra_layers)
    if crack.kind == "shaft":  # the front meets the surface aslant, where K changes faster
        band, tip_size = min(band, 0.1), tip_size / 4
        extra_layers, surface_layers = extra_layers + 1, surface_layers + 1.5
    else:
        band = min(band, 0.5 * (crack.reach - crack.c))
    angles = _angles(crack, band, SURFACE_ANGLE * CORNER_RATIO**surface_layers)
    inner, outer = (_arcs(crack, angles, offset) for offset in (-band, band))
    # The crack's disturbance has died away a few of its lengths, or of the bar's thicknesses, from it.
    near = min(crack.length / 2, 3 * max(crack.c, 1))
    levels = np.concatenate([[0], ladder(band, near, GROWTH), _onward(near, crack.length / 2)])
    rings = max(math.ceil(math.log(tip_size / band, CORNER_RATIO)), 2) + extra_layers
    extrusions = [
        Extrusion(
            _section(band, levels, rings), angles, partial(_round_front, crack, band, angles, inner, outer), (0,)
        ),
        Extrusion(parted(_inside(crack, inner)), levels, _along_bar),
        Extrusion(parted(_outside(crack, outer)), levels, _along_bar),
    ]
    return extrusions, [Front("tip", 0, 1, True, rings)]


def _onward(start: float, end: float) -> Array:
    return ladder(start, end, 2 * GROWTH)[1:] if end > 1.001 * start else np.array([])


def _angles(crack: Ellipse, band: float, at_surface: float) -> Array:
    """Stations spaced evenly in a density that follows the front's length, its turning and the free surfaces."""
    fine = np.linspace(0, 90, 3601)
    steps, middles = np.diff(crack.curve(fine)), (fine[1:] + fine[:-1]) / 2
    turns = np.abs(np.gradient(np.degrees(np.unwrap(np.angle(steps)))))
    densities = [np.abs(steps) / (LENGTH_PER_BAND * band), turns / WIDEST_TURN]
    for is_free, distance in zip(crack.free_ends, (middles, 90 - middles)):
        if is_free:
            densities.append(fine[1] / (at_surface + ANGLE_GROWTH * distance))
    total = np.concatenate([[0], np.cumsum(np.max(densities, axis=0))])
    return np.interp(np.linspace(0, total[-1], math.ceil(total[-1] - 1e-6) + 1), total, fine)


def _arcs(crack: Ellipse, angles: Array, offset: float) -> list[Curve]:
    """A side of the band, as circular arcs through three points of each stretch."""
    ends, middles = crack.curve(angles, offset), crack.curve((angles[1:] + angles[:-1]) / 2, offset)
    sweeps = 2 * np.angle((ends[1:] - middles) / (middles - ends[:-1]))
    return [Curve(start, end, sweep) for (start, end), sweep in zip(pairwise(ends.tolist()), sweeps.tolist())]


def _section(band: float, levels: Array, rings: int) -> TaggedMesh:
    """x is the distance ahead of the front. Point 0 is on it."""
    points = [0j, 1j * band, *(complex(side * band, level) for level in levels for side in (-1, 1))]
    triangles: list[Triangle] = [(0, 3, 5), (0, 5, 1), (0, 1, 4), (0, 4, 2), (4, 1, 6), (1, 7, 6), (1, 5, 7)]
    for left in range(6, len(points) - 2, 2):
        triangles += [(left, left + 1, left + 3), (left, left + 3, left + 2)]
    return parted(graded(Triangulation(points, triangles, {}, {}), {0: rings}, ()))


def _round_front(
    crack: Ellipse, band: float, angles: Array, inner: list[Curve], outer: list[Curve], points: Points, stations: Array
) -> Array:
    """The curves parallel to the front, bent just enough to meet the arcs at the band's two sides."""
    stretches = np.clip(np.searchsorted(angles, stations) - 1, 0, len(inner) - 1)
    fractions = (stations - angles[stretches]) / np.diff(angles)[stretches]
    behind, ahead = (
        np.array([[arcs[n].at(t)] for n, t in zip(stretches, fractions)]) - crack.curve(stations[:, None], offset)
        for arcs, offset in ((inner, -band), (outer, band))
    )
    across = points.real / band
    plan = (
        crack.curve(stations[:, None], points.real.astype(float))
        + across * (ahead - behind) / 2
        + across**2 * (ahead + behind) / 2
    )
    return np.stack([plan.imag, points.imag + 0 * plan.real, plan.real], axis=-1)


def _along_bar(points: Points, stations: Array) -> Array:
    return np.stack(np.broadcast_arrays(points.imag, stations[:, None], points.real), axis=-1)


def _surface(crack: Ellipse, start: complex, end: complex) -> Curve:
    """The cracked face between two of its points."""
    return Curve(start, end, cmath.phase((end - 0.5j) / (start - 0.5j)) % math.tau if crack.kind == "shaft" else 0.0)


def _inside(crack: Ellipse, arcs: Sequence[Curve]) -> Triangulation:
    return triangulate_loop([*arcs, Curve(arcs[-1].end, 0j), _surface(crack, 0j, arcs[0].start)], range(len(arcs)))


def _outside(crack: Ellipse, arcs: Sequence[Curve]) -> Triangulation:
    back = [arc.reversed() for arc in reversed(arcs)]
    start, top = back[-1].end, back[0].start
    if crack.kind == "shaft":
        return triangulate_loop([*back, _surface(crack, start, 1j), Curve(1j, top)], range(len(back)))
    near = start.real + 1.5 if crack.reach > start.real + 3 else crack.reach
    corners = start, complex(near, 0), complex(near, 1), 1j, top
    whole = [*range(len(back)), *([len(back) + 1] if near < crack.reach else [])]
    mesh = triangulate_loop([*back, *(Curve(*pair) for pair in pairwise(corners))], whole)
    # Far from the crack the field is smooth along the plate, so long cells serve.
    low, high = len(back) + 1, len(back) + 2
    for z in crack.c + _onward(near - crack.c, crack.reach - crack.c):
        mesh.points += [complex(z, 0), complex(z, 1)]
        new = len(mesh.points) - 2
        mesh.triangles += [(low, new, new + 1), (low, new + 1, high)]
        low, high = new, new + 1
    return mesh
