"""Which solves can afford scikit-fem's assembly, and which of the plane's factorizations earn their place?

Every time is the processor's, of a whole solve on one core.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import skfem
from common import QUICK, markdown, publish
from skfem.models.elasticity import linear_elasticity
from speed import perforated
from threadpoolctl import threadpool_limits

import fekcal
from fekcal.arrays import Array
from fekcal.fem.plane import forms, stiffness, system
from fekcal.fem.plastic.continuum import Continuum
from fekcal.fem.solid import prism_space, tet_space
from fekcal.fracture.dynamic import spectrum

Job = Callable[[], object]
SAMPLE = 4000  # quadrature points: enough for scikit-fem's loop over pairs of functions to cost little beside them
ct = partial(fekcal.solve, "ct", 0.5)
plastic = partial(ct, hardening=10, plane="strain", quantities=["eta_load_point"])
WAVES: dict[str, Job] = {
    "waves, a short window": partial(fekcal.transient, "center-crack", 0.2, loading="pressure", until=0.2),
    "waves, Chen's plate": partial(fekcal.transient, fekcal.geometry("center-crack", length=2), 0.24, until=2.75),
}


def seconds(job: Job, owner: object = None, **replaced: object) -> float:
    """The time of a job, with some of an owner's attributes replaced."""
    with ExitStack() as patches:
        for name, value in replaced.items():
            patches.enter_context(patch.object(owner, name, value))
        start = time.process_time()
        job()
        return time.process_time() - start


def best(job: Job, owner: object, variants: Sequence[dict[str, Any]]) -> list[float]:
    """The least time of each variant. They take turns, until they have had about a second each."""
    rounds = [[seconds(job, owner, **variant) for variant in variants]]
    while not QUICK and len(rounds) < 9 and np.sum(rounds) < len(variants):
        rounds.append([seconds(job, owner, **variant) for variant in variants])
    return np.min(rounds, axis=0).tolist()


def assembly_seconds(gradients: Array) -> float:
    """What scikit-fem takes for the elastic matrix of one element whose basis has these gradients at its points."""
    dimension, points, nodes = gradients.shape
    mesh = (skfem.MeshTri().refined(5) if dimension == 2 else skfem.MeshTet().refined(2)).restrict(
        np.arange(SAMPLE // points)
    )

    class Tabulated(skfem.ElementH1):
        refdom, interior_dofs, dofnames = mesh.refdom, nodes, ["u"] * nodes
        doflocs = np.zeros((nodes, dimension))

        def lbasis(self, X: Any, i: int) -> Any:
            return np.ones(points), gradients[:, :, i]

    quadrature = np.zeros((dimension, points)), np.ones(points)
    trial, test = (
        skfem.CellBasis(mesh, element, quadrature=quadrature)
        for element in (skfem.ElementVector(Tabulated()), skfem.ElementVector(mesh.elem()))
    )
    # Each pair of functions costs the same, so a linear test basis stands for the whole one.
    return seconds(partial(linear_elasticity().coo_data, trial, test)) * trial.Nbfun / test.Nbfun / mesh.nelements


def projected(job: Job, owner: object, kernel: str, assembled: Callable[..., tuple[Array, int]]) -> list[float]:
    """The time of a job, and what it would be if scikit-fem assembled every element that a batched kernel does."""
    batched, calls = getattr(owner, kernel), []

    def counted(*arguments: Any) -> Any:
        start, matrices = time.process_time(), batched(*arguments)
        calls.append((*assembled(*arguments), time.process_time() - start))
        return matrices

    taken = seconds(job, owner, **{kernel: counted})
    tables = {gradients.shape: gradients for gradients, _, _ in calls}
    per_element = {shape: assembly_seconds(gradients) for shape, gradients in tables.items()}
    return [taken, taken + sum(count * per_element[gradients.shape] - own for gradients, count, own in calls)]


def assembly() -> None:
    plane: list[tuple[str, Job, int]] = [
        ("C(T), `--order 2`", partial(ct, order=2), 2),
        ("C(T), `--order 3`", partial(ct, order=3), 3),
        ("C(T), `--order 4`", partial(ct, order=4), 4),
        ("C(T), `tol=1e-2`: order 4", partial(ct, tol=1e-2), 11),
        ("C(T), `tol=1e-4`: order 6", ct, 11),
        ("C(T) at 15 lengths, `tol=1e-2`", partial(fekcal.solve, "ct", np.linspace(0.2, 0.9, 15), tol=1e-2), 11),
        ("round bar, `tol=1e-4`", partial(fekcal.solve, "round-bar", 0.5), 11),
        ("round bar in torsion, `tol=1e-4`", partial(fekcal.solve, "round-bar", 0.5, loading="torsion"), 11),
        ("potential drop of a C(T), `tol=1e-4`", partial(ct, quantities=["potential"]), 11),
    ]
    times = {
        name: best(job, forms, [{"HIGHEST_ORDER": 0}, {"HIGHEST_ORDER": order}])
        for name, job, order in plane[: 1 if QUICK else None]
    }
    for name, job in {} if QUICK else WAVES.items():
        times[name] = best(job, spectrum, [{"by_forms": stiffness.batched}, {}])
    times["plastic C(T), projected"] = projected(
        plastic, Continuum, "matrices", lambda continuum, *_: (continuum.rule.gradients, len(continuum.volumes))
    )
    solids = (
        ("C(T) as a slab", partial(fekcal.solve, fekcal.geometry("ct", solid=True), 0.5, tol=5e-3), prism_space),
        ("embedded crack", partial(fekcal.solve, "embedded-crack", 0.2), tet_space),
    )
    for name, job, module in () if QUICK else solids:
        times[f"{name}, projected"] = projected(
            job, module, "elastic_matrices", lambda inverses, gradients, _: (gradients, len(inverses))
        )
    rows = [(name, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.1f}") for name, (ours, theirs) in times.items()]
    publish("assembly", markdown(("solve", "batched, s", "by scikit-fem, s", "ratio"), rows), page="speed.md")


def factorizations() -> None:
    jobs: dict[str, Job] = {
        "C(T), `tol=1e-5`": partial(ct, tol=1e-5),
        "slanted crack, `tol=1e-5`": partial(fekcal.solve, "slant-edge", 0.4, tol=1e-5),
        "plastic C(T)": plastic,
        "C(T), `--order 2`, `tol=1e-3`": partial(ct, order=2, tol=1e-3),
        "plate with 20 holes": partial(perforated, 5, 4),
        "plate with 60 holes": partial(perforated, 10, 6),
    }
    methods = system._by_wavefront, system._by_multifrontal, system._by_superlu
    variants = [{"_by_wavefront": method, "_by_multifrontal": method} for method in methods]
    rows = []
    for name in list(jobs)[: 1 if QUICK else None]:
        chosen, *alone = best(jobs[name], system, [{}, *variants])
        rows.append((name, f"{chosen:.3f}", *(f"{taken / chosen:.2f}" for taken in alone)))
    header = "solve", "as chosen, s", "wavefront alone", "multifrontal alone", "SuperLU alone"
    publish("factorizations", markdown(header, rows), page="speed.md")


if __name__ == "__main__":
    with threadpool_limits(1):
        ct(), plastic()  # the first solve loads gmsh and tabulates the elements
        assembly()
        factorizations()
