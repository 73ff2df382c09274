"""One solve on one mesh: every quantity, with its error."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fekcal.fem import conditions, estimate
from fekcal.fem.domains import FACE_PANELS
from fekcal.fem.element import Array
from fekcal.fem.gauges import gauge_weights
from fekcal.fem.problem import Medium, Problem
from fekcal.fem.space import Space
from fekcal.fem.tips import Key, Measure, TipIntegrals, linear
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.body import Body
from fekcal.model.material import Material
from fekcal.model.quantities import MOMENTS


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
    def body(self) -> Body:
        return self.medium.body


def analyse(
    body: Body, mesh: TaggedMesh, material: Material, order: int, wanted: Collection[str], quarter_points: bool = True
) -> Analysis:
    space = Space(mesh, order, [tip.point for tip in body.tips] if quarter_points else [])
    medium = Medium(space, body, material)
    problem, count = Problem(medium), medium.components
    on_faces, rougher = (
        conditions.edge_forces(space, body, body.face_loads, count, n) for n in (FACE_PANELS, FACE_PANELS // 2 - 1)
    )
    spread = conditions.spread_loads(space, body, count) + on_faces
    displacement, correction = problem.displacement(spread + conditions.line_loads(space, body, count))

    integrals = [TipIntegrals(medium, tip) for tip in body.tips if body.physics != "conduction"]
    measures: dict[Key, Measure] = {key: each for tip in integrals for key, each in tip.measures(displacement).items()}
    for gauge in (gauge for gauge in body.gauges if gauge.name in wanted):
        measures[Key(gauge.name)] = linear(gauge_weights(medium, gauge, spread), displacement)

    weights = np.stack([measure.weights for measure in measures.values()], axis=-1)
    duals = problem.system.solve(weights)
    norms = estimate.surplus_norms(space, problem.matrices, np.concatenate([displacement[:, :, None], duals], axis=2))
    factors = estimate.element_factors(mesh, body)
    shares = dict(zip(measures, factors * norms[:, 0] * norms[:, 1:].T))
    others = estimate.rounding_errors(weights, displacement, correction) + 3 * np.abs(
        np.tensordot(on_faces - rougher, duals, 2)
    )
    values = {key: measure.value for key, measure in measures.items()}
    errors = {key: float(shares[key].sum() + other + measures[key].bias) for key, other in zip(measures, others)}

    if MOMENTS[0] in wanted:
        # The weight function's moments are K_I under further loads on the same faces, from the same factorization.
        first = Key("KI", body.tips[0].name)
        cases = [replace(body.face_loads[0], moment=order) for order in range(len(MOMENTS))]
        solved = problem.system.solve(
            np.stack([conditions.edge_forces(space, body, [case], 2, 4) for case in cases], axis=-1)
        )
        dual_norms = factors * norms[:, 1 + list(measures).index(first)]
        for name, case, each, own in zip(
            MOMENTS, cases, np.moveaxis(solved, -1, 0), estimate.surplus_norms(space, problem.matrices, solved).T
        ):
            key = first._replace(name=name)
            values[key] = float(np.vdot(measures[first].weights, each)) + integrals[0].opening_by_faces(case)
            shares[key] = dual_norms * own
            errors[key] = float(shares[key].sum()) + 1e-6 * abs(values[first])
    return Analysis(medium, displacement, values, errors, shares)
