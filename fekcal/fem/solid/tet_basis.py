"""What the bases of a tetrahedron share: their tables at a rule's places, and how neighbours match their functions."""

from abc import ABC, abstractmethod
from weakref import WeakKeyDictionary

import numpy as np

from fekcal.arrays import Array, Indices
from fekcal.fem.solid.tet_rules import Rule

COMPLEX_STEP = 1e-30  # f′(x) = Im f(x + i·h)/h, with no cancellation (Squire and Trapp 1998)
# How the four barycentric coordinates change with each of the three reference ones, which are the last three.
_REFERENCE_AXES = np.column_stack([-np.ones(3), np.eye(3)])


class TetBasis(ABC):
    """The shape functions of a reference tetrahedron.

    Attributes:
        labels: (function, corner): whole numbers, 0 but at the corners of the function's own vertex, edge, face or cell.
        serials: What tells apart the functions that have the same label. Neighbours share those that agree in both.
    """

    order: int
    labels: Indices
    serials: Indices

    def __init__(self) -> None:
        self._values: WeakKeyDictionary[Rule, Array] = WeakKeyDictionary()
        self._gradients: WeakKeyDictionary[Rule, Array] = WeakKeyDictionary()
        self._products: WeakKeyDictionary[Rule, Array] = WeakKeyDictionary()

    def __len__(self) -> int:
        return len(self.labels)

    @abstractmethod
    def at(self, places: Array) -> Array:
        """The functions (..., function) at barycentric places (..., 4), which may be complex."""

    @abstractmethod
    def coefficients_of(self, polynomials: "TetBasis") -> Array:
        """The coefficients (function, polynomial) that stand for each function of a basis of low order."""

    def gradients_at(self, places: Array) -> Array:
        """The derivatives (3, point, function) along the reference coordinates."""
        return np.ascontiguousarray(self.at(places + 1j * COMPLEX_STEP * _REFERENCE_AXES[:, None]).imag / COMPLEX_STEP)

    def values(self, rule: Rule) -> Array:
        """The functions (point, function) at a rule's places, kept for the next call."""
        if rule not in self._values:
            self._values[rule] = self.at(rule.places)
        return self._values[rule]

    def gradients(self, rule: Rule) -> Array:
        """Their derivatives (3, point, function), likewise."""
        if rule not in self._gradients:
            self._gradients[rule] = self.gradients_at(rule.places)
        return self._gradients[rule]

    def gradient_products(self, rule: Rule) -> Array:
        """The integrals (3, 3, function, function) of the products of those derivatives, likewise."""
        if rule not in self._products:
            gradients = self.gradients(rule)
            self._products[rule] = (gradients * rule.weights[:, None]).swapaxes(1, 2)[:, None] @ gradients
        return self._products[rule]

    def on_face(self, opposite: int) -> Indices:
        """The functions that do not vanish on the face opposite a corner."""
        return np.flatnonzero(self.labels[:, opposite] == 0)
