"""Lagrange tetrahedra on evenly spaced nodes: the shape of the mesh, and the cells of pictures and exported files."""

from functools import cache
from itertools import permutations, product

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.solid.tet_basis import TetBasis

QUADRATIC_EDGES = np.array([(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)])  # in the order of Abaqus and VTK


class Tetrahedron(TetBasis):
    """The Lagrange tetrahedron of one order. A node's label is its barycentric place, in steps.

    With singular corners it has quarter points (Barsoum 1976): a node that is s of the way out from them moves
    to s², which gives the √r field.

    Attributes:
        places: The barycentric place of each node.
    """

    def __init__(self, order: int, singular: int) -> None:
        super().__init__()
        self.order, self._is_singular = order, np.arange(4) < singular
        steps = [(order - sum(rest), *rest) for rest in product(range(order + 1), repeat=3) if sum(rest) <= order]
        self.labels = np.array(sorted(steps, key=lambda step: (np.count_nonzero(step), *-np.array(step))))
        self.serials = np.zeros(len(steps), dtype=np.intp)
        self.places = self.moved_in(0)

    def moved_in(self, share: float) -> Array:
        """The places of the nodes, once they have moved this share of the way toward the middle."""
        even = (1 - share) * self.labels / self.order + share / 4
        return even * (even[:, ~self._is_singular].sum(axis=1, keepdims=True) + self._is_singular)

    def at(self, places: Array) -> Array:
        """The shape functions, as Silvester's (1969) products."""
        if self._is_singular.any():
            root = np.sqrt(places[..., ~self._is_singular].sum(axis=-1, keepdims=True))
            places = places / (root + self._is_singular)
        factors = [np.ones_like(places)]
        for n in range(self.order):
            factors.append(factors[-1] * (self.order * places - n) / (n + 1))
        return np.stack(factors, axis=-1)[..., np.arange(4), self.labels].prod(axis=-1)

    def coefficients_of(self, polynomials: TetBasis) -> Array:
        return polynomials.at(self.places)

    def cells(self, step: int) -> Indices:
        """Freudenthal's (1942) split into linear (step 1) or quadratic (step 2) tetrahedra, as (cell, node)."""
        # In the running sums of a node's weights, the element is the corner x ≥ y ≥ z of a cube.
        numbers = {tuple(np.cumsum(weights[:0:-1])[::-1]): n for n, weights in enumerate(self.labels)}
        cells = []
        for start in product(range(0, self.order, step), repeat=3):
            for axes in permutations(step * np.eye(3, dtype=int)):
                corners = np.cumsum([start, *axes], axis=0)
                nodes = [*corners, *(corners[QUADRATIC_EDGES].sum(axis=1) // 2 if step == 2 else ())]
                if all(tuple(node) in numbers for node in nodes):
                    cells.append([numbers[tuple(node)] for node in nodes])
        return np.array(cells)


@cache
def tetrahedron(order: int, singular: int = 0) -> Tetrahedron:
    return Tetrahedron(order, singular)
