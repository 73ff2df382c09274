"""Order a mesh's elements by nested dissection (George 1973).

A group of elements is ranked along a few directions, and cut where that parts the fewest neighbours for its balance. In
the plane the directions are straight. A solid's mesh is graded too steeply for that, so there they are the lowest modes of
its graph's Laplacian (Fiedler 1973).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse import coo_array, csr_array, triu
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import eigsh

from fekcal.arrays import Array, Indices

# These set only the speed. A leaf is assembled as one dense front: small ones cost Python, and large ones arithmetic.
LEAF = 3  # solid elements
PLANE_LEAF = 14  # triangles
CUT_DIRECTIONS = 4  # that are tried
MIXED_DIRECTIONS = 24  # of a solid: so many mixtures of its modes
LEAST_SHARE, PLANE_LEAST_SHARE = 1 / 5, 1 / 3  # of a group's elements, that go to either side of its cut
LARGEST_HEIR = 40  # elements, that are cut along the modes of the group that they came from
LARGEST_DENSE = 300  # elements, for which a dense eigensolver is still the faster


class Branch(NamedTuple):
    """A run of elements in the new order, and its two halves unless it is a leaf."""

    start: int
    stop: int
    halves: tuple["Branch", ...]


class Dissection(NamedTuple):
    """An order of the elements, with the tree of its cuts."""

    order: Indices
    root: Branch


class _Group(NamedTuple):
    """Some elements, with the pairs of them that are neighbours."""

    elements: Indices
    pairs: Indices  # (pair, 2), of places in `elements`
    weights: Array  # what it costs to part each pair
    inherited: Array | None = None  # the coordinates (direction, element) by which it was cut from a larger group


def dissect(nodes: Indices, leaf: int = LEAF) -> Dissection:
    """The nested dissection of solid elements, (element, node). Neighbours are those that share a face's nodes."""
    count, width = nodes.shape
    incidence = csr_array((np.ones(nodes.size), nodes.ravel(), width * np.arange(count + 1)))
    shared = coo_array(triu(incidence @ incidence.T, 1))
    is_face = 2 * shared.data > shared.data.max(initial=0)
    whole = _Group(np.arange(count), np.column_stack([shared.row, shared.col])[is_face], shared.data[is_face])
    return _dissected(whole, _mixed_modes, leaf, LEAST_SHARE)


def bisect(centers: NDArray[np.complex128], neighbours: Indices) -> Dissection:
    """The nested dissection of a plane mesh. `neighbours` are the pairs of elements that share a side."""
    along = (centers / np.exp(1j * np.pi * np.arange(CUT_DIRECTIONS) / CUT_DIRECTIONS)[:, None]).real
    whole = _Group(np.arange(len(centers)), neighbours, np.ones(len(neighbours)))
    return _dissected(whole, lambda group: along[:, group.elements], PLANE_LEAF, PLANE_LEAST_SHARE)


def _dissected(whole: _Group, directions: Callable[[_Group], Array], leaf: int, least_share: float) -> Dissection:
    """`directions` gives the coordinates (direction, element) of a group's elements."""
    order = np.empty_like(whole.elements)

    def split(start: int, group: _Group) -> Branch:
        stop = start + len(group.elements)
        if stop - start <= leaf:
            order[start:stop] = group.elements
            return Branch(start, stop, ())
        low, high = _halves(group, directions(group), least_share)
        return Branch(start, stop, (split(start, low), split(start + len(low.elements), high)))

    return Dissection(order, split(0, whole))


def _halves(group: _Group, along: Array, least_share: float) -> tuple[_Group, _Group]:
    """The two sides of the best cut across any of these directions."""
    size, ranks = len(group.elements), np.argsort(along, axis=1)
    places = np.argsort(ranks, axis=1)
    # A pair is parted by every cut from its first place to its last.
    first, second = places[:, group.pairs.T].swapaxes(0, 1) + size * np.arange(len(along))[:, None]
    signed = (np.sign(second - first) * group.weights).ravel()
    steps = np.bincount(first.ravel(), signed, along.size) - np.bincount(second.ravel(), signed, along.size)
    cuts, fewest = np.cumsum(steps.reshape(-1, size), axis=1), max(int(least_share * size), 1)
    counts = np.arange(fewest, size - fewest + 1)
    scores = (cuts[:, counts - 1] + 1) / (counts * (size - counts))
    direction, best = np.unravel_index(np.argmin(scores), scores.shape)
    at, elements, pairs = int(counts[best]), group.elements[ranks[direction]], places[direction][group.pairs]
    low, high = pairs.max(axis=1) < at, pairs.min(axis=1) >= at
    along = along[:, ranks[direction]]
    return (
        _Group(elements[:at], pairs[low], group.weights[low], along[:, :at]),
        _Group(elements[at:], pairs[high] - at, group.weights[high], along[:, at:]),
    )


def _mixed_modes(group: _Group) -> Array:
    """The lowest modes of a group's Laplacian after the constant, and some mixtures of them, as rows."""
    size, (first, second) = len(group.elements), group.pairs.T
    if size <= LARGEST_HEIR and group.inherited is not None:
        return group.inherited
    count = min(CUT_DIRECTIONS, size - 1)
    if size <= LARGEST_DENSE:
        matrix = np.zeros((size, size))
        matrix[first, second] = matrix[second, first] = -group.weights
        np.fill_diagonal(matrix, -matrix.sum(axis=1))
        modes = eigh(matrix, subset_by_index=(1, count), check_finite=False)[1].T
    else:
        sparse = laplacian(coo_array((group.weights, (first, second)), shape=(size, size)), symmetrized=True)
        values, vectors = eigsh(sparse.tocsc(), count + 1, sigma=-1e-4, v0=np.cos(np.arange(size)), tol=1e-3)
        modes = vectors.T[np.argsort(values)[1:]]
    return np.vstack([modes, _MIXTURES[:, :count] @ modes])


_MIXTURES = np.random.default_rng(0).normal(size=(MIXED_DIRECTIONS, CUT_DIRECTIONS)) / np.arange(1, CUT_DIRECTIONS + 1)
