"""Cut a big part into the zone round its small cracks, and a far part that is the same whatever their size.

The zone depends on the part and on the cracks' centers alone. So a body gets the same mesh by itself as among others.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.errors import FekcalError
from fekcal.mesh.solid.faces import SolidFaces
from fekcal.mesh.solid.measuring import edges_of, turns_of
from fekcal.model.solid.cracks import FlatCrack

# These are judgements of cost. The mesh on either side of the cut is judged by the same estimate as any other.
REACHES = 1 / 16, 1 / 7  # of the zone from the cracks' centers, over the part's size; the first that holds them is used
LARGEST_CRACK = 0.5  # from its center, over that reach
PLAY = 1.4  # a wall of the zone may move out to this many reaches, to keep clear of the part's edges and faces
WALL_TRIALS = 13
LEAST_TURNS = 5  # of the curved edges outside the zone: a plainer far part costs less than the cut
OUTLINE_SAMPLES = 64


class Zone(NamedTuple):
    """A box, by its lowest and its highest corner."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    reach: float

    def distances(self, points: Array) -> Array:
        """How far outside it each point lies."""
        return np.linalg.norm(points - np.clip(points, self.low, self.high), axis=1)


class Pieces(NamedTuple):
    """The tags of the volumes of a solid that is cut at a zone's walls."""

    near: int
    far: list[int]


class CutFailed(Exception):
    """The solid cannot be meshed in two pieces. It may still be meshed whole."""


@contextmanager
def as_cut_failure() -> Iterator[None]:
    """Put any failure of gmsh down to the cut."""
    try:
        yield
    except FekcalError:
        raise
    except Exception as error:  # gmsh raises nothing narrower
        raise CutFailed(str(error)) from error


def zone_round(model: Any, faces: SolidFaces, cracks: Sequence[FlatCrack]) -> Zone | None:
    """The zone round these cracks; None unless they are small, and much of the part's detail lies outside it."""
    extent = max(map(_extent, cracks))
    reach = next((share * faces.size for share in REACHES if extent <= LARGEST_CRACK * share * faces.size), None)
    if reach is None:
        return None
    centers, edges = np.array([crack.center for crack in cracks]), edges_of(model, faces.all)
    low, high = centers.min(axis=0), centers.max(axis=0)
    entities = [*((1, edge) for edge in edges), *((2, face) for face in faces.all)]
    boxes = np.reshape([model.getBoundingBox(*entity) for entity in entities], (-1, 2, 3))
    is_close = np.all((boxes[:, 0] < high + PLAY * reach) & (boxes[:, 1] > low - PLAY * reach), axis=1)
    if turns_of(model, [edge for edge, close in zip(edges, is_close) if not close]) < LEAST_TURNS:
        return None
    levels = boxes[is_close].reshape(-1, 3)
    if not len(levels):  # the cracks are deep inside
        levels = boxes.reshape(-1, 3)
    return Zone(_walls(low, -reach, levels), _walls(high, reach, levels), reach)


def _extent(crack: FlatCrack) -> float:
    """How far a crack's outline goes from its center."""
    line = crack.front_line
    return float(np.abs(line.at(np.linspace(0, line.period, OUTLINE_SAMPLES, endpoint=False))).max())


def _walls(start: Array, reach: float, levels: Array) -> tuple[float, ...]:
    """The coordinates of three walls, each as clear as it can be of the levels at which an edge or a face ends."""
    trials = start + reach * np.linspace(1, PLAY, WALL_TRIALS)[:, None]
    clearances = np.minimum(np.abs(trials[:, None] - levels).min(axis=1), (PLAY - 1) * abs(reach))
    return tuple(trials[clearances.argmax(axis=0), np.arange(3)].tolist())


def cut(model: Any, volume: int, zone: Zone) -> Pieces:
    """Cut a copy of a volume at the zone's walls. The pieces share their faces there."""
    box = model.occ.addBox(*zone.low, *np.subtract(zone.high, zone.low))
    with as_cut_failure():
        _, (of_solid, of_box) = model.occ.fragment([(3, volume)], [(3, box)], removeObject=False)
    model.occ.remove([piece for piece in of_box if piece not in of_solid], recursive=True)
    model.occ.synchronize()
    near, far = ([tag for dimension, tag in of_solid if ((dimension, tag) in of_box) == side] for side in (True, False))
    if len(near) != 1 or not far:
        raise CutFailed("the zone holds several pieces of the solid, or all of it")
    return Pieces(near[0], far)
