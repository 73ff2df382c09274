"""How fast is fekcal beside NGSolve, on one core and with no cache? It needs `pip install '.[benchmark]'`."""

import csv
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from common import DOCS, QUICK, markdown, panels, publish
from measuring import alone, best_times, traced_peak
from threadpoolctl import threadpool_limits

import fekcal
from fekcal.catalog.model_files import family
from fekcal.model import Sketch, define
from fekcal.model.body import section_of

ALPHAS = np.linspace(0.2, 0.9, 15).round(2).tolist()
# The half-height and the holes' offset of seven C(T)s, none of which fekcal was tuned on.
SHAPES = [(0.486, 0.25), (0.52, 0.29), (0.56, 0.24), (0.65, 0.3), (0.7, 0.35), (0.8, 0.275), (1.0, 0.4)]
STANDARD = 0.6, 0.275
PEER_TOLERANCE = 1e-5
# Changes to NGSolve's settings: the best that a random search found on SHAPES, and what came closest.
FINALISTS: list[dict[str, Any]] = [{}, {"size": 0.5, "smoothings": 3}, {"grading": 0.4}, {"order": 5}, {"layers": 4}]
SLANTED = np.linspace(0.2, 0.7, 15).tolist()
with (DOCS.parent / "tests/data/reference_values.csv").open(encoding="utf-8") as file:
    ROWS = [row for row in csv.reader(file) if row[:4] == ["ct", "pin", "", ""] and row[5] == "KI"]
EXACT = {float(row[4]): float(row[6]) for row in ROWS if float(row[4]) in ALPHAS}


def true_error(values: Sequence[float]) -> float:
    return max(abs(values[ALPHAS.index(alpha)] / exact - 1) for alpha, exact in EXACT.items())


def ours(tol: float, quantities: Sequence[str] | None = None) -> list[float]:
    return [each.values["KI"] for each in fekcal.solve("ct", ALPHAS, tol=tol, quantities=quantities)]


def calibrate(shape: tuple[float, float] = STANDARD) -> list[float]:
    """K from a whole calibration: every quantity and the weight function, over all of the range."""
    geometry = fekcal.geometry("ct", half_height=shape[0], hole_y=shape[1])
    curves = fekcal.calibration(geometry, source="fe", cache=False, workers=1)
    assert curves.converged and curves.record.weight_functions
    return list(curves.value("KI", np.array(ALPHAS)))


def lengths(count: int) -> None:
    fekcal.solve("ct", np.linspace(0.2, 0.9, count), tol=1e-5, quantities=["KI"])


def perforated(columns: int, rows: int) -> int:
    """An edge crack in a strip under tension, between two fields of holes."""

    @define(alpha=(0.1, 0.5))
    def strip(alpha: float) -> Sketch:
        body = Sketch()
        body.outline((0, -1), (1, -1), (1, 1), (0, 1))
        body.crack((0, 0), (alpha, 0))
        for column, row in product(range(columns), range(rows)):
            y = 1.6 * (row + 0.5) / rows - 0.8
            body.hole(((column + 0.5) / columns, y + np.copysign(0.1, y)), diameter=0.4 / columns)
        body.loading("tension", reference="stress").traction((0, 1), (1, 1), (0, 1)).traction((0, -1), (1, -1), (0, -1))
        return body

    solution = fekcal.solve(strip, 0.3)
    assert solution.converged
    return solution.unknowns


def theirs(changes: Mapping[str, Any], shape: tuple[float, float] = STANDARD) -> list[float]:
    import peer

    return [peer.solved(alpha, peer.Shape(*shape), peer.Settings(**changes))[0] for alpha in ALPHAS]


def our_large(quarterings: int) -> int:
    from fekcal.fracture.plane.analysis import analyse
    from fekcal.mesh.plane.refinement import DEEP_SPAN, graded, quartered
    from fekcal.mesh.plane.singularities import first_layers
    from fekcal.mesh.plane.tagged import tagged
    from fekcal.mesh.plane.triangulation import triangulate
    from fekcal.model.material import Material

    body = section_of(family("ct").body(0.9))
    mesh = triangulate(body)
    for _ in range(quarterings):
        mesh = quartered(mesh)
    mesh = graded(mesh, first_layers(body, 1e-5), {body.tips[0].point}, DEEP_SPAN)
    with threadpool_limits(1):
        return analyse(body, tagged(body, mesh), Material(), 7, [gauge.name for gauge in body.gauges]).displacement.size


def their_large(size: float) -> int:
    import peer

    return peer.solved(0.9, peer.Shape(), peer.Settings(order=7, layers=6, size=size, grading=0.3))[1]


def seven_shapes() -> list[list[str]]:
    """Two rows: NGSolve's quickest settings that are accurate on every shape, and fekcal's calibrations, as totals."""
    import peer

    shapes = SHAPES[-1:] if QUICK else SHAPES
    reference = np.array([theirs(peer.FINE._asdict(), shape) for shape in shapes])
    rivals: list[Any] = [calibrate, *(partial(theirs, changes) for changes in FINALISTS[: 1 if QUICK else None])]
    errors = [np.abs(np.array([rival(shape) for shape in shapes]) / reference - 1).max() for rival in rivals]
    running = [0, *(n for n in range(1, len(rivals)) if errors[n] <= PEER_TOLERANCE)]
    times = np.array(best_times([partial(rivals[n], shape) for shape in shapes for n in running]))
    times = times.reshape(len(shapes), -1)
    print("seconds for each shape, fekcal's and then NGSolve's", times.round(2), sep="\n")
    own, *others = zip(times.sum(axis=0), (errors[n] for n in running))
    best = min(others)
    jobs = {
        "seven other C(T)s: NGSolve, K alone, its fastest settings within 1e-5 on all": best,
        "seven other C(T)s: fekcal, whole calibrations with their weight functions": own,
    }
    return [[job, f"{taken:.2f}", f"{taken / best[0]:.2f}", f"{error:.0e}"] for job, (taken, error) in jobs.items()]


def race() -> None:
    # The second mesh leaves the tip to the mesher, which is the best on this one shape if it is lucky.
    meshes: tuple[dict[str, Any], ...] = (
        {},
        {"sectors": 0, "tip_size": 0.3, "reach": 0.2, "grading": 0.2, "per_radius": 1},
    )
    candidates = [
        {"order": order, "layers": layers, **mesh}
        for order in ([6] if QUICK else range(3, 9))
        for layers, mesh in product((order - 1, order), meshes)
    ]
    tolerances = [1e-5] if QUICK else [1e-2, 1e-3, 1e-4, 1e-5, 1e-6]
    jobs = [*(partial(ours, tol) for tol in tolerances), *(partial(theirs, each) for each in candidates)]
    errors = [true_error(job()) for job in jobs]
    extra: dict[str, Any] = {
        "K alone with its error, `tol=1e-05`": partial(ours, 1e-5, ["KI"]),
        "a whole C(T) calibration with its weight function": calibrate,
        "a slanted crack, all quantities, `tol=1e-05`": partial(fekcal.solve, "slant-edge", SLANTED, tol=1e-5),
        "the same, one length at a time": lambda: [fekcal.solve("slant-edge", alpha, tol=1e-5) for alpha in SLANTED],
    }
    times = best_times([*jobs, *extra.values()])
    own, others = (list(zip(times, errors))[part] for part in (slice(len(tolerances)), slice(len(tolerances), None)))
    best, best_error = min(each for each in others if each[1] <= PEER_TOLERANCE)

    def row(job: str, taken: float, error: float | None = None) -> list[str]:
        return [job, f"{taken:.2f}", f"{taken / best:.2f}", "" if error is None else f"{error:.0e}"]

    extra_errors = true_error(ours(1e-5, ["KI"])), true_error(calibrate()), None, None
    rows = [
        row("NGSolve, K alone, its fastest settings within 1e-5", best, best_error),
        *(row(f"fekcal, all quantities with errors, `tol={tol:.0e}`", *each) for tol, each in zip(tolerances, own)),
        *map(row, (f"fekcal, {job}" for job in extra), times[len(jobs) :], extra_errors),
        *seven_shapes(),
    ]
    axes = panels(1)
    axes.loglog(*zip(*own), "o-", label="fekcal: seven quantities, with errors")
    axes.loglog(*zip(*others), "x", label="NGSolve: K alone, at each setting")
    axes.axhline(1e-6, color="gray", linestyle=":", label="the reference's own error")
    axes.set(xlabel="seconds for 15 crack lengths", ylabel="largest true error of K")
    axes.legend(fontsize="small")
    publish("speed", markdown(("job", "seconds", "against NGSolve", "true error of K"), rows), axes, "speed.md")


def sizes() -> None:
    cases: list[Any] = [("fekcal", our_large, 0, 2), ("NGSolve", their_large, 0.1, 0.028)]
    rows = []
    for name, job, usual, large in cases:
        for size in (usual, large)[: 1 if QUICK else 2]:
            unknowns, _, peak = alone(partial(job, size), partial(job, usual))
            (taken,) = best_times([partial(job, size)], 3)
            rows.append([name, f"{unknowns:,}", f"{taken:.2f}", f"{1e6 * taken / unknowns:.1f}", f"{peak / 1e6:.0f}"])
    publish("sizes", markdown(("solver", "unknowns", "seconds", "µs each", "peak MB"), rows), page="speed.md")


def growth() -> None:
    pairs: list[Any] = [
        ("K at 15 lengths, and at 100", partial(lengths, 15), partial(lengths, 100)),
        ("a plate with 20 holes, and with 200", partial(perforated, 5, 4), partial(perforated, 20, 10)),
    ]
    rows = []
    for name, small, large in pairs[: 1 if QUICK else 2]:
        times, peaks = best_times([small, large], 3), [traced_peak(job) / 1e6 for job in (small, large)]
        rows.append([name, *(f"{a:.{n}f} and {b:.{n}f}: {b / a:.1f} times" for (a, b), n in ((times, 2), (peaks, 0)))])
    publish("growth", markdown(("job", "seconds", "peak MB of its own"), rows), page="speed.md")


if __name__ == "__main__":
    with threadpool_limits(1):
        sizes()
        growth()
        race()
