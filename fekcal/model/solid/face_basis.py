"""The polynomial stresses on an elliptical crack's faces whose K, taken together, are its weight function."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.polynomial import legendre

from fekcal.arrays import Array

DEGREE = 6  # studies/weight_functions.py shows what it leaves out of steep stresses
# Along x or along y: the crack lies on the positive side of its center, or on both; or on both, under even stresses alone.
Side = Literal["positive", "both", "even"]


@dataclass(frozen=True)
class FaceBasis:
    """The monomials in ξ = x/a and η = y/c, made orthonormal by Gram and Schmidt's process in the order of `powers`.

    The mean is over the crack's quadrants of the unit circle, with the weight 1/√(1 − ξ² − η²) that a penny's K gives to
    its faces. So the first function is 1, and the K of each of the others is of the same size or less.
    """

    degree: int
    x: Side
    y: Side

    @property
    def powers(self) -> list[tuple[int, int]]:
        """Those of ξ and η in each function's last term: by their sum, and then by that of η."""
        pairs = ((total - j, j) for total in range(self.degree + 1) for j in range(total + 1))
        return [(i, j) for i, j in pairs if not (self.x == "even" and i % 2) and not (self.y == "even" and j % 2)]

    def at(self, xi: Array, eta: Array) -> Array:
        """The functions (..., function) at these points."""
        return np.asarray(_products(self, xi, eta) @ _orthonormalizer(self))


def _products(basis: FaceBasis, xi: Array, eta: Array) -> Array:
    """Products of Legendre polynomials. They lead to the same basis as the monomials, with less rounding."""
    in_x, in_y = (
        legendre.legvander(2 * values - 1 if side == "positive" else values, basis.degree)
        for values, side in ((xi, basis.x), (eta, basis.y))
    )
    i, j = np.transpose(basis.powers)
    return np.asarray(in_x[..., i] * in_y[..., j])


@cache
def _orthonormalizer(basis: FaceBasis) -> Array:
    """The triangular matrix from those products to the basis. With ρ = sin u, the mean is that of sin u·du·dθ."""
    nodes, weights = legendre.leggauss(4 * basis.degree + 8)
    angles = (nodes + 1) * np.pi / 4
    quadrant = np.outer(np.sin(angles), np.exp(1j * angles)).ravel()
    signs = [(i, j) for i in (1, -1)[: 1 + (basis.x != "positive")] for j in (1, -1)[: 1 + (basis.y != "positive")]]
    table = np.vstack([_products(basis, i * quadrant.imag, j * quadrant.real) for i, j in signs])
    shares = np.tile(np.outer(weights * np.sin(angles), weights).ravel(), len(signs))
    triangle = np.linalg.qr(table * np.sqrt(shares / shares.sum())[:, None], mode="r")
    return np.asarray(np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None]))
