"""One solve on one mesh: every quantity, with its error."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fekcal.arrays import Array
from fekcal.fem import conditions, estimate
from fekcal.fem.problem import Medium, Problem
from fekcal.fem.space import Space
from fekcal.fracture.domains import CHECK_PANELS, FACE_PANELS, QUADRATURE_MARGIN
from fekcal.fracture.gauges import gauge_weights
from fekcal.fracture.measures import Key, Measure, linear
from fekcal.fracture.tips import TipIntegrals
from fekcal.mesh.tagged import TaggedMesh
from fekcal.model.material import Material
from fekcal.model.plane_body import PlaneBody
from fekcal.model.quantities import MOMENTS

MOST_REFINEMENTS = 4
SETTLED = 1e-7  # a step of iterative refinement that changes the displacements by this share is the last
MOMENT_PANELS = 4  # enough for the weight function's pressures, which are polynomials in √r
MOMENT_QUADRATURE = 1e-6  # what that leaves in each moment, relative to K


@dataclass(frozen=True)
class Analysis:
    """Nothing here is normalized: W, B and the reference load are 1."""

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
    """Everything at the tips, and those gauges and moments of the weight function that are `wanted`."""
    space = Space(mesh, order, [tip.point for tip in body.tips] if quarter_points else [])
    medium = Medium(space, body, material)
    problem, count = Problem(medium), medium.components
    on_faces = conditions.edge_forces(space, body, body.face_loads, count, FACE_PANELS)
    face_doubt = on_faces - conditions.edge_forces(space, body, body.face_loads, count, CHECK_PANELS)
    spread = conditions.spread_loads(space, body, count) + on_faces
    loads = spread + conditions.line_loads(space, body, count)
    tips = [] if body.physics == "conduction" else [TipIntegrals(medium, tip) for tip in body.tips]
    gauges = {Key(gauge.name): gauge_weights(medium, gauge, spread) for gauge in body.gauges if gauge.name in wanted}

    # One solve gives the dual solutions and a step of iterative refinement, which is nearly always the last.
    displacement = problem.first_solution(loads)
    for _ in range(MOST_REFINEMENTS):
        measures: dict[Key, Measure] = {}
        for tip in tips:
            measures |= tip.measures(displacement, body.face_loads)
        measures |= {key: linear(weights, displacement) for key, weights in gauges.items()}
        cases = np.stack([problem.residual(loads, displacement), *(each.weights for each in measures.values())], -1)
        solved = problem.system.solve(cases)
        correction = solved[..., 0].copy()
        displacement = displacement + correction
        if np.abs(correction).max() <= SETTLED * np.abs(displacement).max():
            break

    solved[..., 0] = displacement  # so that one pass takes the norms of the solution and of its duals
    norms = estimate.surplus_norms(space, problem.matrices, solved)
    dual_norms = dict(zip(measures, estimate.element_factors(mesh, body) * norms[:, 1:].T))
    weights, duals = (each.reshape(displacement.size, -1)[:, 1:] for each in (cases, solved))
    changes = correction.ravel() @ weights
    others = estimate.rounding_errors(weights, displacement, changes)
    others += QUADRATURE_MARGIN * np.abs(face_doubt.ravel() @ duals)
    values, errors, shares = {}, {}, {}
    for (key, measure), change, other in zip(measures.items(), changes, others):
        values[key] = measure.value + float(change)
        shares[key] = norms[:, 0] * dual_norms[key]
        errors[key] = float(shares[key].sum() + other + measure.bias)

    if MOMENTS[0] in wanted:
        # The weight function's moments are K_I under further loads on the same faces, from the same factorization.
        KI = Key("KI", body.tips[0].name)
        pressures = [replace(body.face_loads[0], moment=order) for order in range(len(MOMENTS))]
        forces = [conditions.edge_forces(space, body, [pressure], count, MOMENT_PANELS) for pressure in pressures]
        solved = problem.system.solve(np.stack(forces, axis=-1))
        norms = estimate.surplus_norms(space, problem.matrices, solved)
        for number, (name, pressure) in enumerate(zip(MOMENTS, pressures)):
            key = KI._replace(name=name)
            through_field = np.vdot(measures[KI].weights, solved[..., number])
            values[key] = float(through_field + tips[0].opening_by_faces(pressure))
            shares[key] = dual_norms[KI] * norms[:, number]
            errors[key] = float(shares[key].sum()) + MOMENT_QUADRATURE * abs(values[KI])
    return Analysis(medium, displacement, values, errors, shares)
