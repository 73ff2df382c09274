"""The force at which a fatigue crack opens."""

import numpy as np
import pytest
from bench import Q

from fekcal import lab


def test_the_opening_force_of_a_cycle_with_a_knee():
    force = np.concatenate([np.linspace(1, 11, 201), np.linspace(11, 1, 201)[1:]])
    # Below the knee at 4 kN the compliance falls steadily, reaching 2% less at 3.5 kN.
    displacement = 0.01 * (force + 0.02 * np.clip(4 - force, 0, None) ** 2)
    assert lab.opening_force(Q(displacement, "mm"), Q(force, "kN")).force.m_as("kN") == pytest.approx(3.5, abs=0.01)


def test_opening_force_of_a_cycle_that_is_mostly_compressive():
    force = -1 - 10 * np.cos(np.linspace(0, 2 * np.pi, 1000))
    found = lab.opening_force(Q(np.maximum(0.01 * force, 0.012 + 0.006 * force), "mm"), Q(force, "kN"))
    assert found.force.m_as("kN") == pytest.approx(3, abs=1)  # the kink, to half a segment
