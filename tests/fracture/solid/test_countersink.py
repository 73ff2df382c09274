"""A front that ends on a countersink's knee, against NGSolve."""

import math

import numpy as np

import fekcal
from fekcal.model import Box, Revolved, Sketch, Solid, define

# K at 5°, 10°, … 85° for a thickness of 10, by NGSolve at order 4. studies/countersink.py prints them.
# fmt: off
NGSOLVE = np.array([
    3.6320, 3.7106, 3.7691, 3.8148, 3.8439, 3.8538, 3.8425, 3.8072, 3.7458,
    3.6564, 3.5368, 3.3837, 3.1929, 2.9622, 2.6914, 2.3842, 2.0892,
])
# fmt: on
NGSOLVE_ERROR = 1.1e-3  # the largest change from order 3, which is about a ninth of the change before it
NGSOLVE_DEPTH = 5


@define(alpha=(0.1, 0.9))
def countersunk(alpha):
    hole = Sketch()
    hole.outline((0, -1), (1, -1), (1, 0.5), (1 + 1.5 * math.tan(math.radians(50)), 2), (0, 2))
    body = Solid(Box((-40, 0, -40), (40, 1, 40)).cut(Revolved(hole)), mirrors="xz")
    body.crack((1, 0, 0), normal=(0, 0, 1), along=(1, 0, 0), a=alpha, c=alpha / 10, behind=0.5)
    body.loading("pull", reference="stress").traction("zmax", (0, 0, 1))
    return body


def test_a_front_that_ends_on_the_knee_is_within_its_stated_error():
    angles, K, errors = np.transpose(fekcal.solve(fekcal.geometry(countersunk), 0.5).front)
    expected = NGSOLVE / math.sqrt(math.pi * NGSOLVE_DEPTH)
    np.testing.assert_allclose(angles, np.arange(5, 90, 5))
    np.testing.assert_array_less(np.abs(K - expected), errors + NGSOLVE_ERROR * expected)
    np.testing.assert_array_less(errors, 5e-3 * expected.max())
