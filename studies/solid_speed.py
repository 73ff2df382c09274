"""How exact are solves in three dimensions, and what time and memory does each take?"""

import csv
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from common import DOCS, QUICK, markdown, publish
from measuring import alone
from scipy.special import ellipe, ellipk

import fekcal
from fekcal.arrays import Array
from fekcal.model import Box, Solid, define

Result = tuple[int, float, float]  # unknowns, the true error and the stated one, both relative


def along_front(solution: fekcal.Solution, exact: Callable[[Any], Any]) -> Result:
    positions, values, errors = np.transpose(solution.front)
    truth = exact(np.radians(positions))
    return solution.unknowns, np.abs(values - truth).max() / np.max(truth), errors.max() / np.max(truth)


def ellipse(aspect: float, tol: float) -> Result:
    """So small that the plate's faces change K by under 1e-4."""
    solution = fekcal.solve(fekcal.geometry("embedded-crack", aspect=aspect), 0.05, tol=tol)
    return along_front(solution, lambda p: (np.sin(p) ** 2 + (aspect * np.cos(p)) ** 2) ** 0.25 / ellipe(1 - aspect**2))


def sheared() -> Result:
    """Kassir and Sih's ellipse, a/c = 0.5, under a shear along c. The signs are left out."""
    r, nu, m = 0.5, 0.3, 0.75

    @define(alpha=(0.1, 1))
    def block(alpha: float) -> Solid:
        body = Solid(Box((-20, -20, -20), (20, 20, 20)), mirrors="z")
        body.crack((0, 0, 0), normal=(0, 1, 0), along=(1, 0, 0), a=alpha, c=alpha / r)
        loads = body.loading("shear", reference="stress")
        for face, stress in {"ymax": (1, 0, 0), "ymin": (-1, 0, 0), "xmax": (0, 1, 0), "xmin": (0, -1, 0)}.items():
            loads.traction(face, stress)
        return body

    solution = fekcal.solve(block, 0.5)
    p = np.radians([point.position for point in solution.front])
    size = m / (np.sin(p) ** 2 + (r * np.cos(p)) ** 2) ** 0.25 / ((m - nu) * ellipe(m) + nu * r**2 * ellipk(m))
    exact = np.abs([0 * p, size * r * np.cos(p), size * (1 - nu) * np.sin(p)])
    found = np.abs([[getattr(point, mode) for point in solution.front] for mode in ("KI", "KII", "KIII")])
    return (
        solution.unknowns,
        np.abs(found - exact).max() / exact.max(),
        max(p.error for p in solution.front) / exact.max(),
    )


def at_hole(tol: float, order: int | None = None) -> fekcal.Solution:
    return fekcal.solve("hole-corner-crack", 0.5, tol=tol, order=order)


def hole(truth: Array, tol: float = 5e-3, order: int | None = None) -> Result:
    return along_front(at_hole(tol, order), lambda _: truth)


def reference(row: dict[str, str]) -> Result:
    name, value = row["set"].split("=")
    geometry = fekcal.geometry(row["geometry"], solid=True, **{name: float(value)})
    solution, quantity = fekcal.solve(geometry, float(row["alpha"]), loading=row["loading"]), row["quantity"]
    scale = max(point.KI for point in solution.front) if quantity == "KI" else solution.values[quantity]
    return (
        solution.unknowns,
        abs(solution.values[quantity] - float(row["value"])) / scale,
        solution.errors[quantity] / scale,
    )


def held() -> Result:
    plane = fekcal.solve("ct", 0.5, tol=1e-6).values["KI"]
    return along_front(fekcal.solve(fekcal.geometry("ct", solid=True), 0.5, plane="strain"), lambda _: plane)


def energy() -> Result:
    before, at, after = fekcal.solve(fekcal.geometry("ct", solid=True), [0.49, 0.5, 0.51])
    slope = at.values["load_point"] * math.log(after.values["load_point"] / before.values["load_point"]) / 0.02
    return (
        at.unknowns,
        abs(at.values["KI"] ** 2 * (1 - 0.3**2) / (slope / 2) - 1),
        2 * at.errors["KI"] / at.values["KI"],
    )


def grooved() -> Result:
    solution = fekcal.solve(fekcal.geometry("ct", solid=True, groove_depth=0.05), 0.8, order=4)
    _, values, errors = np.transpose(solution.front)
    return solution.unknowns, math.nan, errors.max() / values.max()


def warm_up() -> None:
    fekcal.solve("ct", 0.5, tol=1e-2)


def main() -> None:
    with (DOCS.parent / "tests/data/solid_values.csv").open(encoding="utf-8") as file:
        references = list(csv.DictReader(file))
    jobs: dict[str, Callable[[], Result]] = {
        f"exact ellipse, a/c = {aspect}, `tol={tol:.0e}`": partial(ellipse, aspect, tol)
        for aspect, tol in ((1, 5e-3), (1, 1e-3), (0.2, 3e-3))
    }
    jobs |= {"Kassir and Sih's ellipse under shear": sheared}
    if not QUICK:
        truth = np.array([point.KI for point in at_hole(8e-4).front])
        jobs |= {
            "corner crack at a hole, against `tol=8e-04`": partial(hole, truth),
            "the same at order 6": partial(hole, truth, 2e-3, 6),
        }
    jobs |= {
        "reference: {geometry} {quantity}, {loading}, {set}, alpha {alpha}".format(**row): partial(reference, row)
        for row in references
    }
    jobs |= {"C(T) with its faces held, against the plane": held, "C(T), mean J against dC/da; three solves": energy}
    jobs |= {"C(T) with 20% side grooves, alpha 0.8, order 4": grooved}
    rows = []
    for name, job in list(jobs.items())[: 1 if QUICK else None]:
        (unknowns, true, stated), taken, peak = alone(job, warm_up)
        rows.append(
            [
                name,
                "" if math.isnan(true) else f"{true:.3%}",
                "" if math.isnan(stated) else f"{stated:.3%}",
                f"{unknowns:,}",
                f"{taken:.1f}",
                f"{peak / 1e9:.2f}",
            ]
        )
    publish(
        "solids",
        markdown(("case", "difference", "stated error", "unknowns", "seconds", "peak GB"), rows),
        page="speed.md",
    )


if __name__ == "__main__":
    main()
