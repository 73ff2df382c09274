"""How long does a fully plastic curve of η take, beside NGSolve's values at 11 crack lengths?

The total is over seven C(T)s on which fekcal was not tuned. plastic_speed.json holds their reference values, and
NGSolve's quickest settings that come within 0.5% of them all. `--search` finds both again, in about seven minutes.
"""

import json
import math
import os
import sys
import time
from itertools import product
from typing import Any, NamedTuple

os.environ["FEKCAL_CACHE_MB"] = "0"

import numpy as np
import plastic_peer
from common import QUICK, STUDIES, markdown, publish
from measuring import best_times
from plastic_peer import Settings, Shape

import fekcal
from fekcal.arrays import Array

SHAPES = [  # drawn at random
    Shape("strain", 18, (0.5, 0.85), half_height=0.68, front_distance=0.21, hole_diameter=0.26, hole_y=0.32),
    Shape("stress", 12, (0.4, 0.75), half_height=0.59, front_distance=0.29, hole_diameter=0.22, hole_y=0.26),
    Shape("strain", 10, (0.5, 0.8), half_height=0.57, front_distance=0.24, hole_diameter=0.19, hole_y=0.26),
    Shape("strain", 9, (0.5, 0.85), half_height=0.55, front_distance=0.24, hole_diameter=0.23, hole_y=0.29),
    Shape("strain", 6, (0.35, 0.7), half_height=0.62, front_distance=0.25, hole_diameter=0.21, hole_y=0.26),
    Shape("stress", 5, (0.5, 0.8), half_height=0.62, front_distance=0.28, hole_diameter=0.23, hole_y=0.32),
    Shape("strain", 3, (0.35, 0.65), half_height=0.52, front_distance=0.26, hole_diameter=0.24, hole_y=0.31),
]
ACCURACY, STORED = 5e-3, STUDIES / "plastic_speed.json"
# The arms may yield too, so the reference needs small elements everywhere.
REFERENCE = Settings(6, size=0.04, layers=5, largest=0.08, gap=1e-7, floor=3e-5, grading=0.15, is_condensed=False)
# The search tries every combination in each group in turn, with the other settings as in the best so far.
START = Settings(order=5, size=0.1, layers=3, largest=0.15, gap=1e-5, floor=3e-4)
CHOICES: list[dict[str, tuple[Any, ...]]] = [
    {"order": (5, 4, 6, 3), "size": (0.3, 0.2, 0.15, 0.1, 0.06), "largest": (0.4, 0.2, 0.13), "layers": (1, 2, 3)},
    {"gap": (1e-3, 1e-4, 1e-5), "floor": (3e-3, 1e-3, 3e-4, 1e-4)},
    {"grading": (0.8, 0.5, 0.3, 0.2), "is_condensed": (True, False)},
    {"order": (4, 5), "size": (0.25, 0.15, 0.12), "largest": (0.3, 0.25, 0.16), "layers": (2, 3), "gap": (1e-4, 1e-5)},
]
SLOWER = 1.15  # a trial is given up once it has taken this many times as long as the best


def lengths(shape: Shape) -> Array:
    """The crack lengths of NGSolve's curve. Every other one has a reference value."""
    return np.linspace(*shape.range, 11)


class Check(NamedTuple):
    """One reference value."""

    shape: Shape
    alpha: float
    eta: float


def trial_times(settings: Settings, checks: list[Check], best: dict[Check, float]) -> dict[Check, float]:
    """The time that each check takes; or none, as soon as the settings prove inaccurate or slow.

    A check that fails moves to the front of the list, where it ends the next poor trial sooner.
    """
    times: dict[Check, float] = {}
    for number, check in enumerate(checks):
        start = time.process_time()
        eta = plastic_peer.Model(check.shape, check.alpha, settings).eta()
        times[check] = time.process_time() - start
        if not abs(eta / check.eta - 1) <= ACCURACY:
            checks.insert(0, checks.pop(number))
            return {}
        if sum(times.values()) > SLOWER * sum(best[each] for each in times):
            return {}
    return times


def quickest(references: list[list[float]]) -> Settings:
    """The quickest settings that are accurate at every reference value."""
    checks = [Check(shape, *each) for shape, etas in zip(SHAPES, references) for each in zip(lengths(shape)[::2], etas)]
    winner, best = START, trial_times(START, checks, dict.fromkeys(checks, math.inf))
    assert best, "the search must start from accurate settings"
    for choices in CHOICES:
        for values in product(*choices.values()):
            settings = winner._replace(**dict(zip(choices, values)))
            if (times := trial_times(settings, checks, best)) and sum(times.values()) < sum(best.values()):
                winner, best = settings, times
                print(f"{settings} takes {sum(times.values()):.1f} s", flush=True)
    return winner


def search() -> None:
    references = [
        [round(eta, 5) for eta in plastic_peer.curve(shape, lengths(shape)[::2], REFERENCE)] for shape in SHAPES
    ]
    settings = quickest(references)._asdict()
    STORED.write_text(json.dumps({"references": references, "settings": settings}, indent=1) + "\n")


def our_curve(shape: Shape) -> Any:
    sizes = shape._asdict()
    options = {name: sizes.pop(name) for name in ("plane", "hardening", "range")}
    return fekcal.calibration(
        fekcal.geometry("ct", **sizes), source="fe", quantities=["eta_load_point"], tol=ACCURACY, **options
    )


class Measured(NamedTuple):
    """One row of the table. Errors are the largest over the range, and relative."""

    our_seconds: float
    their_seconds: float
    our_error: float
    stated_error: float
    their_error: float

    def cells(self) -> tuple[str, ...]:
        return (
            f"{self.our_seconds:.1f} s, off by {self.our_error:.2%}, stated as {self.stated_error:.2%}",
            f"{self.their_seconds:.1f} s, off by {self.their_error:.2%}",
            f"{self.our_seconds / self.their_seconds:.2f}",
        )


def measured(shape: Shape, exact: list[float], settings: Settings) -> Measured:
    curves: list[Any] = []
    theirs: list[float] = []
    at = lengths(shape)
    seconds = best_times(
        [lambda: curves.append(our_curve(shape)), lambda: theirs.extend(plastic_peer.curve(shape, at, settings))],
        rounds=3,
    )
    ours, stated = curves[0].value("eta_load_point", at), curves[0].error("eta_load_point", at)
    assert np.all(np.abs(ours[::2] - exact) <= stated[::2]), f"the stated error does not cover the true one: {shape}"
    our_error, their_error = (np.abs(np.divide(etas[: len(at) : 2], exact) - 1).max() for etas in (ours, theirs))
    return Measured(seconds[0], seconds[1], our_error, max(stated / ours), their_error)


def compare() -> None:
    stored = json.loads(STORED.read_text())
    settings, cases = Settings(**stored["settings"]), list(zip(SHAPES, stored["references"]))
    fekcal.solve("ct", 0.5, hardening=3, quantities=["eta_load_point"])  # loads gmsh and tabulates the elements
    rows = {
        "plane {}, N = {}, a/W {} to {}".format(*shape[:2], *shape.range): measured(shape, exact, settings)
        for shape, exact in (cases[-1:] if QUICK else cases)
    }
    figures = np.array(list(rows.values()))
    rows["all together"] = Measured(*figures[:, :2].sum(axis=0), *figures[:, 2:].max(axis=0))
    header = "C(T)", "fekcal, a curve with its error", f"NGSolve at order {settings.order}, 11 values", "ratio"
    publish("plastic_speed", markdown(header, [(name, *row.cells()) for name, row in rows.items()]), page="speed.md")


if __name__ == "__main__":
    if "--search" in sys.argv:
        search()
    compare()
