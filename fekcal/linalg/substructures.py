"""Solve a system in pieces, each condensed on the equations that they share (Przemieniecki 1963).

A piece's factor depends on nothing outside the piece, so it serves again when only the others change.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from fekcal.arrays import Array, Indices
from fekcal.linalg.dense import MatrixBatch
from fekcal.linalg.dissection import Dissection
from fekcal.linalg.frontal import EliminationPlan, Factor


class Piece:
    """Some elements of a system, with their equations numbered as they come to them, and the shared ones last.

    Args:
        equations: (element, slot), in the whole system. A negative number is no equation.
        shared: The equations that every piece has.

    Attributes:
        numbers: The number in the whole system of each of its own equations.
        equations: (element, slot), by its own numbers.
    """

    def __init__(self, equations: Indices, shared: Indices) -> None:
        in_turn = equations[equations >= 0]
        first_places = np.full(in_turn.max() + 1, len(in_turn))
        np.minimum.at(first_places, in_turn, np.arange(len(in_turn)))
        numbers = in_turn[np.sort(first_places[first_places < len(in_turn)])]
        is_shared = np.isin(numbers, shared)
        self.numbers, self.shared_count = np.append(numbers[~is_shared], numbers[is_shared]), len(shared)
        self._own_numbers = np.full(len(first_places) + 1, -1)
        self._own_numbers[self.numbers] = np.arange(len(numbers))
        self.equations = self._own_numbers[equations]

    def plan(self, dissection: Dissection) -> EliminationPlan:
        """The plan that eliminates all but the shared equations."""
        return EliminationPlan(self.equations, dissection, self.shared_count)

    def factor(self, plan: EliminationPlan, matrices: Callable[[Indices], Sequence[MatrixBatch]]) -> Factor:
        """Its factor. `matrices` gives those of some of its elements, with their equations in the whole system."""
        return Factor(plan, lambda own: [MatrixBatch(self._own_numbers[at], each) for at, each in matrices(own)])


def solve_in_pieces(pieces: Sequence[tuple[Piece, Factor]], shared: Indices, loads: Array) -> Array:
    """The solution for loads of (equation, case). `shared` is sorted."""
    stiffness, shared_loads, solution = np.zeros((len(shared),) * 2), loads[shared], loads.copy()
    solution[shared], halfway = 0, []
    for piece, factor in pieces:
        places = np.searchsorted(shared, piece.numbers[factor.kept])
        reduced = factor.forward(solution[piece.numbers])
        stiffness[np.ix_(places, places)] += factor.condensed()
        shared_loads[places] += reduced[-len(shared) :]
        halfway.append((places, reduced))
    on_shared = cho_solve(cho_factor(stiffness, overwrite_a=True, check_finite=False), shared_loads, check_finite=False)
    for (piece, factor), (places, reduced) in zip(pieces, halfway):
        reduced[-len(shared) :] = on_shared[places]
        solution[piece.numbers] = factor.backward(reduced)
    return solution
