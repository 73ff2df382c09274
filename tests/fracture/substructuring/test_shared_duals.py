"""Duals that share one solution outside the rosette, against a solution of each."""

import numpy as np
import pytest

import fekcal
from fekcal.fracture.measures import BY_INTERACTION, Key
from fekcal.fracture.substructuring import duals
from fekcal.fracture.substructuring.duals import SharedDuals

KEYS = Key("G"), Key("KI", method=BY_INTERACTION), Key("KII"), Key("T")


def test_a_sum_of_other_loads_is_not_solved_whatever_their_sizes():
    KI, KII, T = np.random.default_rng(0).normal(size=(3, 20, 2)) * np.reshape([1, 1e-9, 1e9], (3, 1, 1))
    loads = np.stack([[3, -2] * KI + 5e9 * KII, KI, KII, T], axis=-1)
    shared = SharedDuals.of(KEYS, loads)
    assert np.array_equal(shared.loads_at_rim, loads[..., 1:])
    assert shared.factors[:, :2, 0] == pytest.approx(np.array([[3, 5e9], [-2, 5e9]]))


def test_a_load_that_differs_at_one_length_is_solved():
    KI, KII, T, stray = np.random.default_rng(0).normal(size=(4, 20, 2))
    loads = np.stack([KI + [0, 0.01] * stray, KI, KII, T], axis=-1)
    shared = SharedDuals.of(KEYS, loads)
    assert shared.loads_at_rim.shape[-1] == len(KEYS)
    assert np.array_equal(np.einsum("ebs,bsm->ebm", shared.loads_at_rim, shared.factors), loads)


@pytest.mark.parametrize("name", ["ct", "slant-edge"])
def test_sharing_lowers_no_error(name, monkeypatch):
    def solved():
        return fekcal.solve(name, [0.4, 0.45, 0.5], tol=1e-5, quantities=["KI", "G", "T"])

    shared = solved()
    monkeypatch.setattr(duals, "LEFT_OVER", -1.0)  # every dual is solved
    for one, each in zip(shared, solved()):
        for quantity, error in each.errors.items():
            assert one.errors[quantity] > 0.99 * error
            assert abs(one.values[quantity] - each.values[quantity]) < 0.01 * error
