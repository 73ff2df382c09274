"""The meshes of a plastic solve, which follow its bands of slip."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from fekcal.arrays import Array
from fekcal.fem.plastic.newton import Equilibrium
from fekcal.fracture.plastic.level import PlasticLevel
from fekcal.mesh.plane.refinement import bisected, graded
from fekcal.mesh.plane.triangulation import Triangulation, triangulate
from fekcal.model.plane.body import PlaneBody

TIP_LAYERS = 3  # to start with; refinement adds what a solve needs
MARKED_SHARE = 0.7  # of the error, held by the elements that are refined (Dörfler 1996)
FIRST_MARKED_SHARE = 0.9  # the first mesh knows nothing of the bands of slip; this much usually saves a third mesh
UNMARKED_ERROR = 0.55  # of the tolerance, may stay in the other elements; tuned on C(T)s with N from 3 to 16


def first_mesh(body: PlaneBody, tip_layers: int = TIP_LAYERS) -> Triangulation:
    """The coarse mesh, graded toward the tips."""
    return graded(triangulate(body), {tip.point: tip_layers for tip in body.tips}, ())


def marked_share(excess: float, *, is_first: bool) -> float:
    """The share of the error to refine, on a mesh whose error is `excess` times the tolerance."""
    return min(1 - UNMARKED_ERROR / excess, FIRST_MARKED_SHARE if is_first else MARKED_SHARE)


def refined(mesh: Triangulation, errors: Array, share: float = MARKED_SHARE) -> Triangulation:
    """The mesh with all sides halved of the triangles that hold this share of the `errors`."""
    ranked = np.argsort(-errors)
    count = np.searchsorted(np.cumsum(errors[ranked]), share * errors.sum()) + 1
    sides = {
        frozenset((mesh.points[a], mesh.points[b]))
        for n in ranked[:count]
        for a, b in combinations(mesh.triangles[n], 2)
    }
    return bisected(mesh, lambda start, end: frozenset((start, end)) in sides)


def carried_over(coarse: PlasticLevel, equilibrium: Equilibrium, fine: PlasticLevel) -> tuple[Array, Array]:
    """The strain and the stress's direction at each point of a finer mesh, from the nearest point of a coarser one."""
    old, new = coarse.continuum.points, fine.continuum.points
    # Each new element looks in one old element alone, so that it takes nothing from across a crack.
    tree = KDTree(old.reshape(-1, 1).view(float))
    parents = tree.query(new.mean(axis=1)[:, None].view(float))[1] // old.shape[1]
    nearest = parents[:, None], np.abs(new[:, :, None] - old[parents, None]).argmin(axis=2)
    return equilibrium.state.strain[nearest], equilibrium.dual[nearest]


def energy_gaps(level: PlasticLevel, best: Equilibrium, rough: Equilibrium) -> Array:
    """The error indicator of each element: how far the rough strain's energy lies above the tangent at the best one."""
    state, other = best.state, rough.state
    tangent = state.response.secant * np.sum(state.strain * (other.strain - state.strain), axis=-1)
    return np.sum(np.abs(other.response.energy - state.response.energy - tangent) * level.continuum.volumes, axis=1)
