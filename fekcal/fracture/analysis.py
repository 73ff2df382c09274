"""One solve on one mesh: every quantity, with its error."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fekcal.arrays import Array
from fekcal.fem import conditions, estimate
from fekcal.fem.problem import Medium, Problem
from fekcal.fem.space import Space
from fekcal.fracture.domains import FACE_PANELS
from fekcal.fracture.gauges import gauge_weights
from fekcal.fracture.tips import Key, Measure, TipIntegrals, linear
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane_body import PlaneBody
from fekcal.model.quantities import MOMENTS

MOST_REFINEMENTS = 4


@dataclass(frozen=True)
class Analysis:
    medium: Medium
    displacement: Array
    values: Mapping[Key, float]
    errors: Mapping[Key, float]
    shares: Mapping[Key, Array]  # of the error, by element

    @property
    def space(self) -> Space:
        return self.medium.space

    @property
    def body(self) -> PlaneBody:
        return self.medium.body


def analyse(
    body: PlaneBody,
    mesh: TaggedMesh,
    material: Material,
    order: int,
    wanted: Collection[str],
    quarter_points: bool = True,
) -> Analysis:
    space = Space(mesh, order, [tip.point for tip in body.tips] if quarter_points else [])
    medium = Medium(space, body, material)
    problem, count = Problem(medium), medium.components
    on_faces, rougher = (
        conditions.edge_forces(space, body, body.face_loads, count, n) for n in (FACE_PANELS, FACE_PANELS // 2 - 1)
    )
    spread = conditions.spread_loads(space, body, count) + on_faces
    loads = spread + conditions.line_loads(space, body, count)
    integrals = [TipIntegrals(medium, tip) for tip in body.tips if body.physics != "conduction"]
    gauges = {Key(gauge.name): gauge_weights(medium, gauge, spread) for gauge in body.gauges if gauge.name in wanted}

    # One solve gives the dual solutions and a step of iterative refinement, which is nearly always the last.
    displacement = problem.first_solution(loads)
    for _ in range(MOST_REFINEMENTS):
        measures: dict[Key, Measure] = {key: m for tip in integrals for key, m in tip.measures(displacement).items()}
        measures |= {key: linear(weights, displacement) for key, weights in gauges.items()}
        cases = np.stack(
            [problem.residual(loads, displacement), *(each.weights for each in measures.values())], axis=-1
        )
        solved = problem.system.solve(cases)
        correction = solved[..., 0].copy()
        solved[..., 0] = displacement = displacement + correction
        if np.abs(correction).max() <= 1e-7 * np.abs(displacement).max():
            break

    norms, factors = estimate.surplus_norms(space, problem.matrices, solved), estimate.element_factors(mesh, body)
    shares = dict(zip(measures, factors * norms[:, 0] * norms[:, 1:].T))
    cases, solved = cases.reshape(displacement.size, -1), solved.reshape(displacement.size, -1)
    changes = correction.ravel() @ cases
    others = estimate.rounding_errors(cases, displacement, changes) + 3 * np.abs((on_faces - rougher).ravel() @ solved)
    values = {key: measures[key].value + float(change) for key, change in zip(measures, changes[1:])}
    errors = {key: float(shares[key].sum() + other + measures[key].bias) for key, other in zip(measures, others[1:])}

    if MOMENTS[0] in wanted:
        # The weight function's moments are K_I under further loads on the same faces, from the same factorization.
        first = Key("KI", body.tips[0].name)
        moments = [replace(body.face_loads[0], moment=order) for order in range(len(MOMENTS))]
        solved = problem.system.solve(
            np.stack([conditions.edge_forces(space, body, [case], 2, 4) for case in moments], axis=-1)
        )
        dual_norms = factors * norms[:, 1 + list(measures).index(first)]
        for name, case, each, own in zip(
            MOMENTS, moments, np.moveaxis(solved, -1, 0), estimate.surplus_norms(space, problem.matrices, solved).T
        ):
            key = first._replace(name=name)
            values[key] = float(np.vdot(measures[first].weights, each) + integrals[0].opening_by_faces(case))
            shares[key] = dual_norms * own
            errors[key] = float(shares[key].sum()) + 1e-6 * abs(values[first])
    return Analysis(medium, displacement, values, errors, shares)
