"""Does K by a front's weight function lie within its stated error, under steep stresses too? And what does it cost?

Each weight function comes from one solve, and is set against direct solves with the stress on the faces.
"""

import sys
import time
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from common import QUICK, markdown, publish

import fekcal
from fekcal.calibrating.sources import calibration_of
from fekcal.catalog.model_files import family
from fekcal.model.body import Scope
from fekcal.model.material import Material
from fekcal.solving import execution
from fekcal.solving.case import case_of
from fekcal.solving.running import solve_all
from fekcal.solving.settings import Settings


class Crack(NamedTuple):
    geometry: str
    alpha: float
    aspect: float
    stresses: tuple[str, ...]  # in X = x/a and Y = y/c


PARABOLA, WAVE = "1-3*X+2*X**2", "cos(5*X)"
SKIN, STEP = "exp(-12*X)", "tanh(15*(0.4-X))"
COLD_WORKED = "abs(2.5*Y-1)*exp(-2*Y)-0.3"
SPOT = "exp(-9*((X-0.3)**2+(Y-0.5)**2))"
CRACKS = (
    Crack("surface-crack", 0.3, 0.2, (PARABOLA, SKIN, STEP)),
    Crack("surface-crack", 0.7, 1.0, (WAVE, STEP, SPOT)),
    Crack("corner-crack", 0.45, 1.8, (WAVE, SKIN, SPOT)),
    Crack("embedded-crack", 0.7, 0.4, (PARABOLA, STEP)),
    Crack("hole-corner-crack", 0.35, 0.7, (PARABOLA, COLD_WORKED, SPOT)),
    Crack("pipe-circumferential-crack", 0.6, 0.5, (WAVE, SKIN)),
)
NAMES = {
    PARABOLA: "a parabola",
    WAVE: "a wave",
    SKIN: "a thin skin",
    STEP: "a step",
    COLD_WORKED: "cold work",
    SPOT: "a spot",
}
DIRECT_TOLERANCE = 3e-3


def seconds(crack: Crack, scope: Scope | None) -> float:
    """The processor time of a solve under the crack's first loading, without its meshing, with this weight function."""
    model = replace(family(crack.geometry).with_parameters(aspect=crack.aspect), weight_scope=scope or "")
    start = time.process_time()
    with execution.using(workers=1, cache=False):
        solve_all([model.body(crack.alpha)], Settings(Material("3D"), ("KI", "KI_c"), 5e-3))
    return time.process_time() - start


def rows_of(crack: Crack) -> list[list[str]]:
    geometry = fekcal.geometry(crack.geometry, aspect=crack.aspect)
    calibration, rows = calibration_of(case_of(geometry), "fe", None, None, None, crack.alpha), []
    for stress in crack.stresses[: 1 if QUICK else None]:
        expression = stress.replace("X", f"(x/{crack.alpha})").replace("Y", f"(y/{crack.alpha / crack.aspect})")
        direct = fekcal.solve(geometry, crack.alpha, loading=f"face:{expression}", tol=DIRECT_TOLERANCE)
        positions, truth, own_errors = np.transpose(direct.front)
        _, K, errors = np.transpose(calibration.with_face_stress(expression).front(crack.alpha, positions))
        misses, largest = np.abs(K - truth), np.abs(truth).max()
        shares = (f"{each.max() / largest:.2%}" for each in (misses, errors))
        name = f"`{crack.geometry}`, a/W {crack.alpha}, a/c {crack.aspect}"
        rows.append([name, NAMES[stress], *shares, f"{(misses / (errors + own_errors)).max():.2f}"])
        print(*rows[-1], file=sys.stderr)
    return rows


def main() -> None:
    warnings.simplefilter("ignore", fekcal.FekcalWarning)
    cracks = CRACKS[: 1 if QUICK else None]
    rows = [row for crack in cracks for row in rows_of(crack)]
    header = "crack", "stress", "worst miss", "largest stated error", "miss over both errors"
    scopes: list[Scope | None] = [None, "symmetric", "general"]
    plain, symmetric, general = np.sum([[seconds(crack, scope) for scope in scopes] for crack in cracks], axis=0)
    cost = (
        f"Over these cracks, a solve that gives the weight function too takes {symmetric / plain:.2f} times as long for "
        f"stresses with the model's symmetry, and {general / plain:.2f} times for any stress."
    )
    publish("weight_functions", f"{markdown(header, rows)}\n\n{cost}", page="solids.md")


if __name__ == "__main__":
    main()
