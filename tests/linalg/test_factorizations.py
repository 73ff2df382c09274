"""The two frontal solvers against a dense solve, on any pattern of elements."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fekcal
from fekcal.fem.plane import system
from fekcal.linalg.dense import Condensation, MatrixBatch
from fekcal.linalg.dissection import dissect
from fekcal.linalg.frontal import EliminationPlan, Factor
from fekcal.linalg.substructures import Piece, solve_in_pieces
from fekcal.linalg.wavefront import Wavefront, sweep_order


def random_problem(seed, elements, width):
    """Equations may repeat within an element, as at a grip. The highest number is held."""
    draw = np.random.default_rng(seed)
    equations = np.unique(draw.integers(0, elements * width // 2 + 2, (elements, width)), return_inverse=True)[1]
    count, roots = int(equations.max()), draw.normal(size=(elements, width, width))
    matrices, whole = roots @ roots.swapaxes(1, 2) + np.eye(width), np.zeros((count + 1, count + 1))
    np.add.at(whole, (equations[:, :, None], equations[:, None]), matrices)
    loads = draw.normal(size=(count, 1 + seed % 3))
    return matrices, equations, loads, np.linalg.solve(whole[:-1, :-1], loads)


PROBLEMS = given(st.integers(0, 1000), st.integers(1, 30), st.sampled_from([12, 42]))


@settings(max_examples=25)
@PROBLEMS
def test_the_wavefront_solves_in_any_order(seed, elements, width):
    matrices, equations, loads, exact = random_problem(seed, elements, width)
    order = np.random.default_rng(seed).permutation(elements)
    assert Wavefront(matrices, equations, len(loads), order).solve(loads) == pytest.approx(exact, abs=1e-10)


@settings(max_examples=25)
@PROBLEMS
def test_the_multifrontal_solver_solves(seed, elements, width):
    matrices, equations, loads, exact = random_problem(seed, elements, width)
    free = np.where(equations == len(loads), -1, equations)
    factor = Factor(EliminationPlan(free, dissect(equations)), lambda own: [MatrixBatch(free[own], matrices[own])])
    assert factor.solve(loads) == pytest.approx(exact, abs=1e-10)


@settings(max_examples=25)
@given(st.integers(0, 1000), st.integers(4, 30), st.sampled_from([12, 42]))
def test_two_pieces_that_are_condensed_apart_solve_the_whole(seed, elements, width):
    matrices, equations, loads, exact = random_problem(seed, elements, width)
    free, halves = np.where(equations == len(loads), -1, equations), np.array_split(np.arange(elements), 2)
    shared = np.setdiff1d(np.intersect1d(*(free[half] for half in halves)), -1)

    def factored(half):
        piece = Piece(free[half], shared)
        plan = piece.plan(dissect(equations[half]))
        return piece, piece.factor(plan, lambda own: [MatrixBatch(free[half[own]], matrices[half[own]])])

    assert solve_in_pieces(list(map(factored, halves)), shared, loads) == pytest.approx(exact, abs=1e-10)


def test_a_sweep_runs_end_to_end_through_each_piece():
    assert sweep_order([[1, 2], [0], [0], [4], [3]]) in ([2, 0, 1, 4, 3], [1, 0, 2, 4, 3])


def test_a_large_mesh_gets_the_same_answer_from_the_sparse_solver(monkeypatch):
    monkeypatch.setattr(system, "MOST_FOR_WAVEFRONT", 0)
    assert fekcal.solve("ct", 0.5, tol=1e-5).values["KI"] == pytest.approx(9.621073, rel=1e-5)


def test_superlu_takes_over_where_cholesky_breaks_down(monkeypatch):
    def broken(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(system, "Wavefront", broken)
    assert fekcal.solve("ct", 0.5, tol=1e-5).values["KI"] == pytest.approx(9.621073, rel=1e-5)


def test_condensation_leaves_the_schur_complement():
    matrices, equations, _, _ = random_problem(0, 4, 12)
    count, kept = int(equations.max()) + 1, np.array([1, 4, 5])
    whole = np.zeros((count, count))
    np.add.at(whole, (equations[:, :, None], equations[:, None]), matrices)
    exact = np.linalg.inv(np.linalg.inv(whole)[np.ix_(kept, kept)])
    assert Condensation([MatrixBatch(equations, matrices)], count, kept).remainder.matrices[0] == pytest.approx(exact)
