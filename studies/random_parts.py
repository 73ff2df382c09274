"""Do parts that nobody chose solve within their stated error? Each is set against a finer mesh of a higher order.

python studies/random_parts.py [FIRST LAST] [--references]

The finer solves take five times as long, so their K is kept in random_parts.json; `--references` solves them again.
The meshes and the estimate were tuned on other seeds, from 1000 up.
"""

import json
import math
import sys
import time
import warnings
from typing import NamedTuple

import numpy as np
from common import QUICK, STUDIES, markdown, publish

import fekcal
from fekcal.files import write_text
from fekcal.model import Arc, Box, Cylinder, Extruded, Revolved, Sketch, Solid, define
from fekcal.model.solid.shapes import Shape

COUNT = 200
REFERENCES = STUDIES / "random_parts.json"
FINER_TOLERANCE, FINER_ORDER = 5e-4, 5  # the first only chooses the mesh
MIRRORED = 0.8  # the share of the parts that keep a plane of symmetry, which halves their cost
Reference = tuple[list[list[float]], float]


class Dice:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        aspect, size = self.between(0.15, 4), self.between(0.2, 0.6)
        self.a, self.c = size * min(aspect, 1), size / max(aspect, 1)
        self.tilt = math.radians(self.random.uniform(-40, 40)) * (self.random.random() < 0.7)
        self.mirrors = "z" if self.random.random() < MIRRORED else ""
        self.yaw = 0 if self.mirrors else math.radians(self.random.uniform(-35, 35))

    def between(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(math.log(low), math.log(high))))

    def near_one(self) -> float:
        """1 in a third of the draws, and otherwise from 0.2% to 20% more or less."""
        return 1 + self.random.choice([-1, 0, 1]) * self.between(2e-3, 0.2)

    def cracked(self, shape: Shape, center: tuple[float, float, float]) -> Solid:
        """c runs along z and a along x, before the tilt about z and the yaw about a."""
        across = np.array([math.cos(self.tilt), math.sin(self.tilt), 0])
        along = math.cos(self.yaw) * np.array([0, 0, 1]) + math.sin(self.yaw) * np.cross([0, 0, 1], across)
        body = Solid(shape, mirrors=self.mirrors)
        body.crack(center, normal=np.cross(along, across).tolist(), along=along.tolist(), a=self.a, c=self.c)
        return body


def pulled(body: Solid) -> Solid:
    body.loading("pull").force("ymax", (0, 1, 0)).force("ymin", (0, -1, 0))
    return body


def buried_near_a_face(dice: Dice) -> Solid:
    depth = dice.a * (math.cos(dice.tilt) + dice.between(0.08, 1))
    return pulled(dice.cracked(Box((0, -2, -1.2), (2, 2, 1.2)), (depth, 0, 0)))


def surface_near_an_edge(dice: Dice) -> Solid:
    side = dice.c * (1 + dice.between(0.08, 1))
    return pulled(dice.cracked(Box((0, -2, -side), (dice.a * (1 + dice.between(0.15, 2)), 2, side)), (0, 0, 0)))


def in_a_bore(dice: Dice) -> Solid:
    radius, half = dice.between(0.3, 1), dice.c * (1 + dice.between(0.2, 2))
    hole = Cylinder((0, 0, -3), (0, 0, 3), diameter=2 * radius)
    side, turn = radius + dice.a + dice.between(0.3, 1.5), dice.random.uniform(-0.4, 0.4)
    center = radius * math.cos(turn), radius * math.sin(turn), 0
    dice.a = min(dice.a, radius)  # or its other half would reach the far wall
    return pulled(dice.cracked(Box((-side, -3, -half), (side, 3, half)).cut(hole), center))


def at_a_fillet(dice: Dice) -> Solid:
    radius, half, profile = dice.between(0.1, 0.45), dice.c + dice.between(0.2, 1), Sketch()
    profile.outline((0, 2), (0, -radius), (-0.5, -radius), (-0.5, -2), (1, -2), (1, 2))
    shoulder = Extruded(profile, -half, half).fillet((0, -radius, 0), radius=radius)
    body = dice.cracked(shoulder, (0, dice.random.uniform(0, 0.2), 0))
    body.support("ymin", fix="y")
    body.loading("bend", reference="stress").bending("ymax", at=(0, 2, 0))
    return body


def in_a_groove(dice: Dice) -> Solid:
    depth, profile = dice.between(0.1, 0.3), Sketch()
    profile.outline((0, -2), (1, -2), (1, -0.4), Arc(through=(1 - depth, 0)), (1, 0.4), (1, 2), (0, 2))
    return pulled(dice.cracked(Revolved(profile), (depth - 1, 0, 0)))


def at_a_sharp_toe(dice: Dice) -> Solid:
    slope, profile = math.radians(dice.random.uniform(25, 90)), Sketch()
    profile.outline((0, 2), (0, 0), (-0.6 * math.sin(slope), -0.6 * math.cos(slope)), (-0.6, -2), (1, -2), (1, 2))
    half = dice.c + dice.between(0.2, 1)
    dice.tilt = min(abs(dice.tilt), math.pi / 2 - slope) / 2  # or the ellipse's other half would lie in the weld
    body = Solid(Extruded(profile, -half, half), mirrors="z")
    dice.c = min(dice.c, 4 * dice.a)
    across = math.cos(dice.tilt), math.sin(dice.tilt), 0
    body.crack((0, 0, 0), normal=np.cross((0, 0, 1), across).tolist(), along=(0, 0, 1), a=dice.a, c=dice.c)
    body.support("ymin", fix="y")
    body.loading("pull", reference="stress").traction("ymax", (0, 1, 0))
    return body


def ending_at_a_countersink(dice: Dice) -> Solid:
    """A corner crack in the shank of a hole, whose front ends on or near the knee."""
    radius, shank, hole = dice.between(0.5, 3), dice.random.uniform(0.2, 0.7), Sketch()
    top = radius + (2 - shank) * math.tan(math.radians(dice.random.uniform(41, 60)))
    hole.outline((0, -1), (radius, -1), (radius, shank), (top, 2), (0, 2))
    side, a = top + dice.between(1, 10), shank * dice.near_one()
    body = Solid(Box((-side, 0, -2 * side), (side, 1, 2 * side)).cut(Revolved(hole)), mirrors="xz")
    body.crack((radius, 0, 0), normal=(0, 0, 1), along=(1, 0, 0), a=a, c=a / dice.between(0.5, 10), behind=radius / 2)
    body.loading("pull", reference="stress").traction("zmax", (0, 0, 1))
    return body


def ending_at_a_chamfer_or_a_rib(dice: Dice) -> Solid:
    """A surface crack whose front ends on or near the edge at which the surface falls away, or rises."""
    edge, section = dice.c * dice.near_one(), Sketch()
    slope = math.radians(dice.random.uniform(15, 70)) * dice.random.choice([-1, 1])
    bottom, side, rise = -dice.a - dice.between(0.8, 2), edge + 0.7 * math.cos(slope), 0.7 * math.sin(slope)
    section.outline((0, 0), (0, bottom), (side + 0.5, bottom), (side + 0.5, rise), (side, rise), (edge, 0))
    body = Solid(Extruded(section, 0, 3), mirrors="xz")
    body.crack((0, 0, 0), normal=(0, 0, 1), along=(1, 0, 0), a=dice.a, c=dice.c)
    body.loading("pull", reference="stress").traction("zmax", (0, 0, 1))
    return body


KINDS = (
    buried_near_a_face,
    surface_near_an_edge,
    in_a_bore,
    at_a_fillet,
    in_a_groove,
    at_a_sharp_toe,
    ending_at_a_countersink,
    ending_at_a_chamfer_or_a_rib,
)


def part(seed: int) -> fekcal.Geometry:
    return fekcal.geometry(define(alpha=(0.1, 1))(lambda alpha: KINDS[seed % len(KINDS)](Dice(seed))))


def modes(solution: fekcal.Solution) -> np.ndarray:
    return np.array([[getattr(point, name, 0) for name in ("KI", "KII", "KIII")] for point in solution.front])


def reference(seed: int) -> Reference:
    """K of the finer solve, as (place, mode), and its own largest stated error over the largest K."""
    try:
        finer = fekcal.solve(part(seed), 0.5, tol=FINER_TOLERANCE, order=FINER_ORDER)
    except fekcal.FekcalError:  # gmsh cannot make the finer mesh
        finer = fekcal.solve(part(seed), 0.5, order=FINER_ORDER + 1)
    K = modes(finer)
    error = max(point.error for point in finer.front) / np.linalg.norm(K, axis=1).max()
    return [[float(f"{each:.6g}") for each in place] for place in K], float(f"{error:.2g}")


class Trial(NamedTuple):
    miss: float  # the worst over the stated error at the same place
    true: float  # the largest error, over the largest K
    stated: float  # likewise
    seconds: float


def trial(seed: int, K: list[list[float]]) -> Trial:
    start = time.perf_counter()
    found = fekcal.solve(part(seed), 0.5)
    taken, scale = time.perf_counter() - start, np.linalg.norm(K, axis=1).max()
    misses, errors = np.abs(modes(found) - K).max(axis=1), np.array([point.error for point in found.front])
    result = Trial((misses / errors).max(), misses.max() / scale, errors.max() / scale, taken)
    print(
        seed, f"order {found.order}, {found.unknowns:,} unknowns", np.round(result, 5), found.warnings, file=sys.stderr
    )
    return result


def row(name: str, trials: list[Trial]) -> list[object]:
    miss, true, stated, seconds = np.transpose(trials)
    covered = f"{np.count_nonzero(miss <= 1)} of {len(miss)}"
    return [
        name,
        covered,
        f"{miss.max():.2f}",
        f"{np.median(true):.2%}",
        f"{np.median(stated / true):.1f}",
        f"{np.median(seconds):.1f}",
    ]


def main() -> None:
    warnings.simplefilter("ignore", fekcal.FekcalWarning)
    seeds = range(*[int(each) for each in sys.argv[1:] if each.isdigit()] or ([1, 2] if QUICK else [0, COUNT]))
    known: dict[str, Reference] = json.loads(REFERENCES.read_text(encoding="utf-8"))
    if "--references" in sys.argv:
        for seed in seeds:
            known[str(seed)] = reference(seed)
            lines = (f'"{key}": {json.dumps(each, separators=(",", ":"))}' for key, each in known.items())
            write_text(REFERENCES, "{\n" + ",\n".join(lines) + "\n}\n")
    trials = {seed: trial(seed, (known.get(str(seed)) or reference(seed))[0]) for seed in seeds}
    rows = [
        row(kind.__name__.replace("_", " "), own)
        for number, kind in enumerate(KINDS)
        if (own := [each for seed, each in trials.items() if seed % len(KINDS) == number])
    ]
    header = (
        "crack",
        "covered",
        "worst miss over the error",
        "median true error",
        "median stated over true",
        "median seconds",
    )
    publish("random_parts", markdown(header, [*rows, row("all", list(trials.values()))]), page="parts.md")


if __name__ == "__main__":
    main()
