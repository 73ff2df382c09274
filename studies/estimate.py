"""How many times the true error is the stated one? For the cases of the tests' independent values."""

import csv
from collections import defaultdict
from typing import Any

import numpy as np
from common import DOCS, QUICK, markdown, publish

import fekcal

TOLERANCES = 1e-2, 1e-3, 1e-4, 1e-5
TIGHTEST = 1e-6
Case = tuple[str, str, str, str]


def cases() -> dict[Case, dict[float, dict[str, tuple[float, float]]]]:
    found: dict[Case, dict[float, dict[str, tuple[float, float]]]] = defaultdict(lambda: defaultdict(dict))
    with (DOCS.parent / "tests/data/reference_values.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            case = row["geometry"], row["loading"], row["set"], row["material"]
            found[case][float(row["alpha"])][row["quantity"]] = float(row["value"]), float(row["error"])
    return dict(list(found.items())[: 2 if QUICK else None])


def options(case: Case) -> dict[str, Any]:
    name, loading, settings, material = case

    def values(pairs: list[str]) -> dict[str, Any]:
        return {key: float(value) for key, value in (pair.split("=") for pair in pairs if pair)}

    geometry = fekcal.geometry(name, **values(settings.split()))
    return {"geometry": geometry, "loading": loading, "material": values(material.split(",")) or None}


ratios: dict[tuple[float, str], list[float]] = defaultdict(list)
missed: dict[tuple[float, str], int] = defaultdict(int)
for case, rows in cases().items():
    asked: dict[str, Any] = options(case) | {"quantities": list(next(iter(rows.values())))}
    # The independent values are too coarse to show the smaller errors, so a far tighter solve measures those.
    exact = {alpha: fekcal.solve(alpha=alpha, tol=TIGHTEST, **asked) for alpha in rows}
    for tol in TOLERANCES:
        alone = [fekcal.solve(alpha=alpha, tol=tol, **asked) for alpha in rows]
        for way, solutions in (("one length", alone), ("many", fekcal.solve(alpha=list(rows), tol=tol, **asked))):
            for (alpha, row), solution in zip(rows.items(), solutions):
                for name, (independent, own_error) in row.items():
                    value, error = solution.values[name], solution.errors[name]
                    missed[tol, way] += abs(value - independent) > error + own_error
                    ratios[tol, way].append(error / max(abs(value - exact[alpha].values[name]), 1e-300))

table = [
    [f"{tol:.0e}", way, len(found), missed[tol, way], f"{min(found):.1f}", f"{np.median(found):.0f}"]
    for (tol, way), found in ratios.items()
]
everything = np.concatenate(list(ratios.values()))
table.append(
    ["all", "", len(everything), sum(missed.values()), f"{everything.min():.1f}", f"{np.median(everything):.0f}"]
)
header = "`tol`", "solved at", "values", "not covered", "least ratio", "median ratio"
publish("estimate", markdown(header, table), page="method.md")
