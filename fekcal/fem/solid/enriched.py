"""The basis that a solid is solved in: hierarchical polynomials, and the crack's own terms where it touches a front.

The polynomials belong to the vertices, edges, faces and cell (Szabó and Babuška 1991). Each is homogeneous in the
barycentric coordinates of its own corners.

Near a front the displacement is a polynomial plus r^½·f(θ) and r^(3/2)·g(θ), each changing smoothly along the front
(Williams 1957). Let s be the sum of the coordinates of an element's corners off the front, which grows as r. A polynomial
φ of degree m in those corners is then s^m times a function of θ alone, and φ·s^(ν − m) is that function times r^ν. With ψ
a polynomial of the corners on the front, the terms

    ψ·φ·(s^(ν − m) − 1)/(1 − s),    ν = 1/2 and 3/2,

vanish where s = 1, so the elements beyond need none. They let f and g have any shape, as Stern and Becker's (1978) elements
do. A quarter-point tetrahedron makes f linear, and so needs layers of small elements, and even then converges slowly.

A sharp notch gets the same terms. Its power lies between 1/2 and 1, and they and the polynomials follow it closely.
"""

from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from fekcal.arrays import Array
from fekcal.fem.solid.tet_basis import TetBasis
from fekcal.fem.solid.tetrahedron import tetrahedron

WILLIAMS_POWERS = 0.5, 1.5  # ν; the polynomials follow r^(5/2) closely enough


class _Polynomial(NamedTuple):
    """The product of some corners' coordinates, times a Legendre polynomial for each corner after the first."""

    corners: tuple[int, ...]
    degrees: tuple[int, ...]  # of those Legendre polynomials

    @property
    def degree(self) -> int:
        return len(self.corners) + sum(self.degrees)

    def at(self, coordinates: Array) -> Array:
        """Its value, given the barycentric coordinates along a first axis."""
        value = total = coordinates[self.corners[0]]
        for corner, degree in zip(self.corners[1:], self.degrees):
            own = coordinates[corner]
            value = value * own * _scaled_legendre(degree, own - total, own + total)
            total = total + own
        return np.asarray(value)


class _Function(NamedTuple):
    """A polynomial; or with `along`, a term of the crack, in which `polynomial` is φ, `along` is ψ and `power` is ν."""

    polynomial: _Polynomial
    along: _Polynomial | None = None
    power: float = 0.0

    @property
    def corners(self) -> tuple[int, ...]:
        return (self.along.corners if self.along else ()) + self.polynomial.corners

    @property
    def order(self) -> int:
        """The lowest order that holds it. A degree along the front, or a whole power of r, counts as one round it."""
        if not self.along:
            return self.polynomial.degree
        return self.polynomial.degree + self.along.degree - 1 + int(self.power)


class EnrichedBasis(TetBasis):
    """The basis of an element whose first `singular` corners lie on a front or a notch. That of a lower order is its first part.

    The corners must otherwise be in the order of their numbers in the mesh, so that neighbours agree.
    """

    def __init__(self, order: int, singular: int) -> None:
        super().__init__()
        self.order, self._singular = order, singular
        terms = product(_polynomials(range(singular, 4), order), _polynomials(range(singular), order), WILLIAMS_POWERS)
        functions = [*map(_Function, _polynomials(range(4), order)), *(_Function(*term) for term in terms)]
        self._functions = sorted((each for each in functions if each.order <= order), key=lambda each: each.order)
        owners = [function.corners for function in self._functions]
        self.labels = np.array([[int(corner in corners) for corner in range(4)] for corners in owners])
        self.serials = np.array([owners[:number].count(corners) for number, corners in enumerate(owners)])

    def at(self, places: Array) -> Array:
        coordinates = np.ascontiguousarray(np.moveaxis(places, -1, 0))
        root = np.sqrt(coordinates[self._singular :].sum(axis=0)) if self._singular else np.ones(1)
        polynomial = cache(lambda each: each.at(coordinates))
        radial = cache(lambda exponent: _radial(root, exponent))
        values = [
            polynomial(phi) * polynomial(psi) * radial(power - phi.degree) if psi else polynomial(phi)
            for phi, psi, power in self._functions
        ]
        return np.stack(values, axis=-1)

    def coefficients_of(self, polynomials: TetBasis) -> Array:
        own = [n for n, each in enumerate(self._functions) if not each.along and each.order <= polynomials.order]
        places = tetrahedron(min(self.order, polynomials.order)).places
        table = np.column_stack([self._functions[n].polynomial.at(places.T) for n in own])
        coefficients = np.zeros((len(self), len(polynomials)))
        coefficients[own] = np.linalg.solve(table, polynomials.at(places))
        return coefficients


@cache
def enriched(order: int, singular: int = 0) -> EnrichedBasis:
    return EnrichedBasis(order, singular)


def _polynomials(corners: range, order: int) -> list[_Polynomial]:
    """The polynomials of every vertex, edge, face and cell among these corners, up to a degree."""
    return [
        _Polynomial(own, degrees)
        for count in range(1, len(corners) + 1)
        for own in combinations(corners, count)
        for degrees in product(range(order), repeat=count - 1)
        if count + sum(degrees) <= order
    ]


def _scaled_legendre(degree: int, x: Array, t: Array) -> Array | float:
    """tⁿ·Pₙ(x/t), which is a homogeneous polynomial."""
    before: Array | float = 0.0
    current: Array | float = 1.0
    for n in range(degree):
        before, current = current, ((2 * n + 1) * x * current - n * t * t * before) / (n + 1)
    return current


def _radial(root: Array, exponent: float) -> Array:
    """(s^exponent − 1)/(1 − s), given √s. It is summed as a geometric series in √s, so that it holds at s = 1 too."""
    steps = round(2 * exponent)
    if steps > 0:
        return -sum(root**k for k in range(steps)) / (1 + root)
    inverse = 1 / np.where(root == 0, 1, root)  # on the front itself φ vanishes, and the term with it
    return sum(inverse**k for k in range(1, 1 - steps)) / (1 + root)
