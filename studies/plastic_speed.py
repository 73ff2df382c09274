"""How long does a fully plastic solve take, beside NGSolve's?"""

import os
from functools import partial
from typing import Any

os.environ["FEKCAL_CACHE_MB"] = "0"

import numpy as np
import plastic_peer
from common import QUICK, markdown, publish
from measuring import best_times

import fekcal

REFERENCE, ACCURACY = 2.3332, 5e-3  # η of a C(T) at a/W = 0.5 and N = 10, from tests/data/plastic_values.csv
OPTIONS: dict[str, Any] = {"hardening": 10, "plane": "strain", "quantities": ["eta_load_point"]}

point = partial(fekcal.solve, "ct", 0.5, **OPTIONS)
curve = partial(fekcal.calibration, "ct", source="fe", range=(0.5, 0.55) if QUICK else None, **OPTIONS)
trials = [(4, 0.15)] if QUICK else [(order, size) for order in (3, 4, 5) for size in (0.3, 0.15, 0.08)]
misses = {each: abs(plastic_peer.eta(0.5, 10, *each) / REFERENCE - 1) for each in trials}
good = [each for each in trials if misses[each] <= ACCURACY] or [min(misses, key=misses.__getitem__)]
ours, *theirs = best_times([point, *(partial(plastic_peer.eta, 0.5, 10, *each) for each in good)], rounds=2)
best = good[int(np.argmin(theirs))]
lengths = [0.5] if QUICK else np.linspace(0.45, 0.8, 11)
our_curve, their_curve = best_times([curve, lambda: [plastic_peer.eta(each, 10, *best) for each in lengths]], rounds=1)
our_miss = abs(point().values["eta_load_point"] / REFERENCE - 1)
rows = [
    (
        "η at one length, to 0.5%",
        f"{ours:.2f} s, off by {our_miss:.2%}",
        f"{min(theirs):.2f} s, off by {misses[best]:.2%}",
        f"{ours / min(theirs):.2f}",
    ),
    (
        "η from a/W 0.45 to 0.8",
        f"{our_curve:.1f} s",
        f"{their_curve:.1f} s for 11 lengths",
        f"{our_curve / their_curve:.2f}",
    ),
]
table = markdown(("job", "fekcal, with its error", f"NGSolve at order {best[0]}, with none", "ratio"), rows)
publish("plastic_speed", table, page="speed.md")
