"""Points on, and distances from, the edges and faces of a CAD model. `model` is `gmsh.model`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fekcal.arrays import Array

EDGE_SAMPLES = 129  # points of the polyline that stands for a curved edge
DRAWN_POINTS = 41  # of one that is only drawn
FACE_SAMPLES = 9  # each way
TURN_SAMPLES = 9  # of an edge's curvature


def faces_of(model: Any, volumes: Iterable[int]) -> list[int]:
    return sorted(
        {tag for _, tag in model.getBoundary([(3, each) for each in volumes], combined=False, oriented=False)}
    )


def edges_of(model: Any, faces: Iterable[int]) -> list[int]:
    return sorted({tag for _, tag in model.getBoundary([(2, face) for face in faces], combined=False, oriented=False)})


def parameters_on(model: Any, edge: int, count: int = EDGE_SAMPLES) -> Array:
    """Even steps of an edge's parameter, from end to end."""
    (first,), (last,) = model.getParametrizationBounds(1, edge)
    return np.linspace(first, last, count)


def edge_points(model: Any, edge: int, count: int = EDGE_SAMPLES) -> Array:
    if model.getType(1, edge) == "Line":
        start, end = np.reshape(model.getValue(1, edge, parameters_on(model, edge, 2)), (2, 3))
        return np.linspace(start, end, count)
    return np.reshape(model.getValue(1, edge, parameters_on(model, edge, count)), (-1, 3))


def edge_polyline(model: Any, edge: int) -> Array:
    """Just enough points to draw an edge by."""
    return edge_points(model, edge, 2 if model.getType(1, edge) == "Line" else DRAWN_POINTS)


def turns_of(model: Any, edges: Iterable[int]) -> float:
    """How many whole turns these edges make together: 2 for a round hole. A mesh's size goes by it."""
    angle = 0.0
    for edge in edges:
        if model.getType(1, edge) != "Line" and (length := model.occ.getMass(1, edge)) > 0:
            angle += length * float(np.median(model.getCurvature(1, edge, parameters_on(model, edge, TURN_SAMPLES))))
    return angle / (2 * np.pi)


def edge_distances(model: Any, edge: int, points: Array) -> Array:
    """The distances of points from the polyline that stands for an edge."""
    line = edge_points(model, edge, 2 if model.getType(1, edge) == "Line" else EDGE_SAMPLES)
    runs, offsets = np.diff(line, axis=0), points[:, None] - line[:-1]
    shares = np.clip((offsets * runs).sum(axis=2) / np.maximum((runs**2).sum(axis=1), 1e-300), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * runs, axis=2).min(axis=1)


def face_parameters(model: Any, face: int, count: int = FACE_SAMPLES) -> Array:
    """The parameters (u, v) of those points of a grid that lie inside a face, as (point, 2)."""
    low, high = model.getParametrizationBounds(2, face)
    shares = (np.indices((count, count)).reshape(2, -1).T + 0.5) / count
    trials = low + shares * np.subtract(high, low)
    inside = trials[[bool(model.isInside(2, face, trial, parametric=True)) for trial in trials]]
    return inside if len(inside) or count > 8 * FACE_SAMPLES else face_parameters(model, face, 3 * count)


def inner_point(model: Any, face: int) -> Array:
    """A point of a face, near its middle."""
    inside = face_parameters(model, face)
    return np.asarray(model.getValue(2, face, inside[np.argmin(np.abs(inside - inside.mean(axis=0)).sum(axis=1))]))


def curvature_at(model: Any, face: int, point: Array) -> tuple[Array, Array]:
    """A face's unit normal at a point of it, to either side; and its curvature tensor toward that side, as (3, 3)."""
    at = model.getParametrization(2, face, point)
    tangents = np.reshape(model.getDerivative(2, face, at), (2, 3))
    normal = np.cross(*tangents)
    normal /= max(np.linalg.norm(normal), 1e-300)
    uu, vv, uv = np.reshape(model.getSecondDerivative(2, face, at), (3, 3)) @ normal
    duals = np.linalg.pinv(tangents)
    return normal, duals @ np.array([[uu, uv], [uv, vv]]) @ duals.T


def face_distances(model: Any, faces: Iterable[int], points: Array, most: float = np.inf) -> Array:
    """The distances of points from the nearest of these faces, but no more than `most`."""
    least = np.full(len(points), float(most))
    for face in faces:
        low, high = np.reshape(model.getBoundingBox(2, face), (2, 3))
        near = np.flatnonzero(np.linalg.norm(points - np.clip(points, low, high), axis=1) < least)
        if not len(near):
            continue
        for edge in edges_of(model, [face]):
            least[near] = np.minimum(least[near], edge_distances(model, edge, points[near]))
        closest, parameters = model.getClosestPoint(2, face, points[near].ravel())
        gaps = np.linalg.norm(np.reshape(closest, (-1, 3)) - points[near], axis=1)
        for number, gap, where in zip(near, gaps, np.reshape(parameters, (-1, 2))):
            if gap < least[number] and model.isInside(2, face, where, parametric=True):
                least[number] = gap
    return least
