"""What do solids cost: beside NGSolve, with a second loading, and with further cracks in a big part?

python studies/solid_cost.py [--search] [--shaft Welle.step]

`--search` looks again for NGSolve's quickest settings. `--shaft` adds Martin Kraska's stepped shaft, from
Test/Supports1 of github.com/mkraska/CalculiX-Examples. It needs `pip install '.[benchmark]'`.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product, starmap

import numpy as np
import psutil
import solid_peer
from common import QUICK, markdown, publish
from solid_peer import Settings, Shape

import fekcal
from fekcal.arrays import Array
from fekcal.catalog.model_files import family
from fekcal.fem.solid.far_part import forget_far_part
from fekcal.mesh.solid.gmsh_process import retire_all
from fekcal.model import Cylinder, Solid, define
from fekcal.model.material import Material
from fekcal.solving import execution
from fekcal.solving.running import solve_all
from fekcal.solving.settings import Settings as SolveSettings

# Depths and hole radii of the corner crack. fekcal was tuned on none of them.
SEVEN = list(starmap(Shape, [(0.58, 0.5), (0.36, 0.7), (0.66, 1.2), (0.29, 1), (0.43, 1), (0.48, 1.6), (0.53, 1)]))
FOURTEEN = [
    *SEVEN,
    *starmap(Shape, [(0.31, 0.6), (0.38, 1.3), (0.42, 0.8), (0.5, 2), (0.56, 1.1), (0.63, 0.9), (0.74, 1)]),
]
TOLERANCE = 5e-3
# The neighbourhood of the best of 200 settings, which had orders 3 and 4 and up to two layers.
SEARCHED = list(starmap(Settings, product([3], [1], (12, 14, 16, 18, 20), (0.5, 0.45, 0.4), (1, 1.5, 2), (0.3, 0.35))))
# The quickest of them that is accurate on every shape, by the number of shapes. On few, the peer may be lucky.
QUICKEST = {7: Settings(3, 1, 18, 0.5, 1.5, 0.3), 14: Settings(3, 1, 14, 0.4, 2, 0.3)}
ROUNDS = 3
SHAFT_DEPTHS, FLANGE_DEPTHS = np.linspace(0.3, 3, 10).tolist(), np.linspace(0.005, 0.05, 10).tolist()
Row = list[str]


def processor_seconds(job: Callable[[], object]) -> float:
    """The time that a job takes on one core: that of this process and of gmsh's together."""

    def spent() -> float:
        return time.process_time() + sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())

    start = spent()
    job()
    return spent() - start


def best_totals(*rivals: Sequence[Callable[[], object]]) -> list[float]:
    """Each rival's total over its jobs. They take turns at each job, and its best round counts."""
    rounds = [[list(map(processor_seconds, jobs)) for jobs in zip(*rivals)] for _ in range(1 if QUICK else ROUNDS)]
    return list(np.min(rounds, axis=0).sum(axis=0))


def ours(shape: Shape, tol: float = TOLERANCE, order: int | None = None) -> Array:
    solution = fekcal.solve(
        fekcal.geometry("hole-corner-crack", hole_radius=shape.radius), shape.a, tol=tol, order=order
    )
    assert order or solution.converged
    return np.array([point.KI for point in solution.front])


def peer_miss(shape: Shape, settings: Settings, truth: Array) -> float:
    """It is held to only every other place that fekcal reports."""
    return float(np.abs(solid_peer.solved(shape, settings)[0] - truth[::2]).max() / truth.max())


def accurate_settings(truths: dict[Shape, Array]) -> list[Settings]:
    """Those of the peer that are accurate on every shape, the quickest first. Slower ones are given up early."""
    totals: dict[Settings, float] = {}
    for settings in sorted(SEARCHED, key=lambda each: each.order**3 * each.segments / each.grading**2):
        start, longest = time.process_time(), 1.1 * min(totals.values(), default=math.inf)
        for count, (shape, truth) in enumerate(truths.items(), 1):
            miss, projected = peer_miss(shape, settings, truth), (time.process_time() - start) * len(truths) / count
            if miss > TOLERANCE or projected > longest:
                break
        else:
            totals[settings] = projected
        print(settings, f"shape {count}: off by {miss:.2%}, {projected:.1f} s in all", file=sys.stderr)
    return sorted(totals, key=totals.__getitem__)


@cache
def truth_of(shape: Shape) -> Array:
    """K on a finer mesh at order 5, whose stated error is under 0.05%."""
    return ours(shape, 2e-3 if QUICK else 5e-4, 5)


def against_peer(shapes: list[Shape]) -> Row:
    truths = {shape: truth_of(shape) for shape in shapes}
    settings = accurate_settings(truths)[0] if "--search" in sys.argv else QUICKEST[max(len(shapes), 7)]
    our_miss = max(np.abs(ours(shape) - truth).max() / truth.max() for shape, truth in truths.items())
    their_miss = max(peer_miss(shape, settings, truth) for shape, truth in truths.items())
    assert max(our_miss, their_miss) <= TOLERANCE
    own, theirs = best_totals(
        [partial(ours, shape) for shape in shapes], [partial(solid_peer.solved, shape, settings) for shape in shapes]
    )
    rival = f"NGSolve at order {settings.order}, {settings.segments} segments; off by up to {their_miss:.2%}"
    return row(f"{len(shapes)} corner cracks to a stated 0.5%; off by up to {our_miss:.2%}", own, rival, theirs)


def two_loadings(shapes: list[Shape]) -> Row:
    """Side by side in one list, as the library's build gives them to the solver."""
    settings = SolveSettings(Material("strain"), ("KI", "KI_c"), TOLERANCE)

    def solved(shape: Shape, *lists: tuple[str, ...]) -> None:
        model = family("hole-corner-crack").with_parameters(hole_radius=shape.radius)
        for loadings in lists:
            solve_all([model.body(shape.a, loading) for loading in loadings], settings)

    together, apart = best_totals(
        [partial(solved, shape, ("tension", "bending")) for shape in shapes],
        [partial(solved, shape, ("tension",), ("bending",)) for shape in shapes],
    )
    return row("their tension and bending together", together, "one after the other", apart)


@define(alpha=(0.002, 0.06))
def flange(alpha: float) -> Solid:
    """A crack in the pipe of a flange with 24 bolt holes. W is the flange's radius."""
    shape = Cylinder((0, 0, 0), (0, 0.15, 0), diameter=2).fuse(Cylinder((0, 0, 0), (0, 1.2, 0), diameter=1))
    bolts = [(0.82 * math.cos(angle), 0.82 * math.sin(angle)) for angle in np.arange(24) * math.tau / 24]
    holes = [Cylinder((x, -1, z), (x, 1, z), diameter=0.1) for x, z in bolts]
    body = Solid(shape.cut(Cylinder((0, -1, 0), (0, 2, 0), diameter=0.7), *holes))
    body.crack((0, 0.5, 0.5), normal=(0, 1, 0), along=(1, 0, 0), a=alpha, c=alpha)
    body.support("ymin", fix="y")
    body.loading("pull", reference="stress").traction("ymax", (0, 1, 0))
    return body


def in_shaft(path: str, a: float) -> None:
    crack = {"center": (70, 10, 0), "normal": (1, 0, 0), "along": (0, 0, 1), "a": a, "c": a}
    assert fekcal.solve(
        fekcal.geometry(path, crack=crack, fix={"xmin": "xyz"}, traction={"xmax": (100, 0, 0)})
    ).converged


def in_flange(alpha: float) -> None:
    assert fekcal.solve(flange, alpha).converged


def ten_sizes(part: str, solve: Callable[[float], None], sizes: list[float]) -> Row:
    """Both start with nothing kept. The one is the mean of the smallest, the middle and the largest."""

    def afresh(sizes: list[float]) -> float:
        forget_far_part()
        retire_all()
        ours(SEVEN[0], 2e-2, 3)  # starts gmsh's process
        return processor_seconds(lambda: list(map(solve, sizes)))

    one = float(np.mean([afresh([size]) for size in (sizes[0], sizes[len(sizes) // 2], sizes[-1])]))
    return row(f"ten sizes of crack in {part}", afresh(sizes), "one", one)


def row(job: str, seconds: float, rival: str, its_seconds: float) -> Row:
    print(f"{job}: {seconds:.1f} s, and {its_seconds:.1f} s for {rival}", file=sys.stderr)
    return [job, f"{seconds:.1f}", rival, f"{its_seconds:.1f}", f"{seconds / its_seconds:.2f}"]


def main() -> None:
    warnings.simplefilter("ignore", fekcal.FekcalWarning)
    shapes = SEVEN[:1] if QUICK else SEVEN
    with execution.using(workers=1, cache=False):
        rows = [against_peer(shapes), two_loadings(shapes)]
        if not QUICK:
            rows.insert(1, against_peer(FOURTEEN))
            rows.append(ten_sizes("a flange with 24 holes", in_flange, FLANGE_DEPTHS))
        if "--shaft" in sys.argv:
            path = sys.argv[sys.argv.index("--shaft") + 1]
            rows.append(ten_sizes("a stepped shaft", partial(in_shaft, path), SHAFT_DEPTHS))
    publish("solid_cost", markdown(("job", "seconds", "against", "seconds", "ratio"), rows), page="speed.md")


if __name__ == "__main__":
    main()
