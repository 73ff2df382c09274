"""K against time, as `transient` and `impact` print and draw it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fekcal.arrays import Array
from fekcal.lab.impact import Impact
from fekcal.report import text
from fekcal.report.figures import literal
from fekcal.report.methods import Result
from fekcal.report.output import Output
from fekcal.report.points import conventions_document
from fekcal.solving.shock import Transient
from fekcal.units import INTENSITY, TIME

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TABLE_STRIDE = 10  # a printed table shows every tenth time


def transient_output(found: Transient) -> Output:
    columns = {"time": found.time, **found.values, "error": found.error}
    rows = [dict(zip(columns, row)) for row in np.transpose(list(columns.values())).tolist()]
    shown = [
        (f"{row['time']:.4g}", *(text.with_error(row[name], row["error"]) for name in found.values))
        for row in rows[::TABLE_STRIDE]
    ]
    peak = max(rows, key=lambda row: row["KI"])
    lines = [
        f"{found.geometry}, loading {found.loading} as a step, {found.conventions.material}",
        "",
        text.table(("time", *found.values), shown, right=range(len(found.values) + 1)),
        "",
        f"Of {len(rows)} times, the largest KI is {text.with_error(peak['KI'], peak['error'])} at the time {peak['time']:.4g}; "
        f"at rest it is {found.static['KI']:.4g}.",
        f"K is {found.conventions.normalizations['KI']}, and time is in W over the speed of dilatational waves.",
    ]
    about = {
        name: getattr(found, name) for name in ("geometry", "loading", "parameters", "alpha", "static", "converged")
    }
    return Output("\n".join(lines), rows, about | conventions_document(found.conventions) | {"history": rows})


def impact_result(found: Impact, system: str) -> Result:
    held = "never holds" if found.static_from is None else "holds from static_from on"
    columns = {name: (getattr(found, name), INTENSITY) for name in ("K", "error", "static_K")}
    notes = [f"With its error, the static formula {held} within 5%.", *found.notes]
    values = {"static_from": (found.static_from, None if found.static_from is None else TIME)}
    return Result(system, None, notes, values, {"time": (found.time, TIME), **columns})


def draw_impact(axes: "Axes", result: Result) -> None:
    time, K, error, static = (np.array(result.columns[name]) for name in ("time", "K", "error", "static_K"))
    _draw_history(axes, 1e6 * time, {"KI": K}, error, static)
    axes.set(xlabel="time, µs", ylabel=f"K, {result.labels['K']}")


def draw_transient(axes: "Axes", found: Transient) -> None:
    _draw_history(axes, found.time, found.values, found.error, found.static["KI"] + 0 * found.time)
    axes.set(xlabel="time, in W over the speed of dilatational waves", ylabel=found.conventions.normalizations["KI"])
    axes.set_title(literal(found.geometry))


def _draw_history(axes: "Axes", time: Array, values: Mapping[str, Array], error: Array, static: Array) -> None:
    for name, K in values.items():
        axes.plot(time, K, label=f"{name}, with its error")
        axes.fill_between(time, K - error, K + error, alpha=0.25)
    axes.plot(time, static, "--", color="0.3", linewidth=1, label="KI by statics")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
