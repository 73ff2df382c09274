"""Does a series take time in step with its length, and the memory of one record?"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import QUICK, markdown, publish
from measuring import alone

import fekcal

ROWS, COUNTS = (2000, (1, 2, 4)) if QUICK else (100_000, (1, 10, 100))


def reduced(table: Path) -> int:
    return len(fekcal.series("e399", "ct", table, W="50 mm", B="25 mm", a="25 mm", yield_strength="1200 MPa").rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, opening = Path(scratch), np.linspace(0, 0.5, ROWS)
        force = 91 * opening - 900 * np.maximum(opening - 0.35, 0) ** 2 + np.random.default_rng(0).normal(0, 0.01, ROWS)
        np.savetxt(
            folder / "test.csv", np.transpose([opening, force]), "%.6f", ",", header="CMOD (mm),Force (kN)", comments=""
        )
        for count in COUNTS:
            (folder / f"{count}.csv").write_text(
                "specimen,record\n" + "".join(f"S{n},test.csv\n" for n in range(count))
            )
        measured = [
            alone(partial(reduced, folder / f"{count}.csv"), partial(reduced, folder / "1.csv")) for count in COUNTS
        ]
    (_, _, one), (_, ten, _), _ = measured
    rows = [
        (count, f"{seconds:.1f} s", f"{seconds / ten:.2f}", f"{peak / 1e6:.0f} MB", f"{peak / one:.2f}")
        for count, seconds, peak in measured
    ]
    publish(
        "series_speed",
        markdown(("records", "time", "over that of 10", "peak memory", "over that of 1"), rows),
        page="speed.md",
    )
