"""The figures and reports of the test methods."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fekcal.curves.calibration import Calibration
from fekcal.lab.secant import SECANT, Construction
from fekcal.report import page
from fekcal.report.evidence import model_section
from fekcal.report.figures import new_figure
from fekcal.report.methods import Result
from fekcal.units import FORCE, LENGTH, System

BLUE, RED = "#1f4e79", "#b3261e"


def construction_figure(built: Construction, system: System) -> Figure:
    figure = new_figure(6.5, 4.6)
    axes, thin = figure.add_subplot(), max(len(built.force) // 5000, 1)
    x, y = system.of(built.displacement - built.origin, LENGTH), system.of(built.force, FORCE)
    axes.plot(x[::thin], y[::thin], color=BLUE, linewidth=1.1, label=f"record, type {built.record_type}")
    axes.plot(
        x[slice(*built.linear, thin)],
        y[slice(*built.linear, thin)],
        color="#f2a65a",
        linewidth=5,
        zorder=1,
        label="fitted as straight",
    )
    top = 1.08 * built.Pmax
    for share, style, label in ((1, "--", "initial slope"), (SECANT, ":", "95% secant")):
        axes.plot(
            [0, system.of(top / (share * built.slope), LENGTH)],
            [0, system.of(top, FORCE)],
            style,
            color="0.3",
            linewidth=0.9,
            label=label,
        )
    # In type I, PQ lies between two readings.
    at = system.of(built.PQ / (SECANT * built.slope), LENGTH) if built.record_type == "I" else x[built.critical]
    axes.plot(at, system.of(built.PQ, FORCE), "o", color=RED, label=f"PQ = {system.text(built.PQ, FORCE, 4)}")
    axes.plot(x[np.argmax(y)], y.max(), "x", color="black", label=f"Pmax = {system.text(built.Pmax, FORCE, 4)}")
    axes.set(xlabel=f"displacement, {system.label(LENGTH)}", ylabel=f"force, {system.label(FORCE)}")
    axes.legend(loc="lower right")
    return figure


def rows_figure(result: Result, x: str, y: str, scales: tuple[str, str] = ("linear", "linear")) -> Figure:
    figure = new_figure(6.5, 4.6)
    axes, thin = figure.add_subplot(), max(len(result.columns[x]) // 5000, 1)
    xs, ys = (np.array(result.columns[name][::thin], dtype=float) for name in (x, y))
    flagged = np.zeros(len(xs), dtype=bool)
    for name, bad in (("size_ok", False), ("across_step", True), ("in_noise", True)):
        flagged |= np.array(
            [value is bad for value in result.columns.get(name, [None] * len(result.columns[x]))[::thin]]
        )
    axes.plot(xs[~flagged], ys[~flagged], "-" if scales[1] == "linear" else "o", color=BLUE, markersize=3)
    if flagged.any():
        axes.plot(
            xs[flagged], ys[flagged], "x", color=RED, markersize=4, label="left out: size rule, force step or scatter"
        )
    if paris := result.extra.get("paris"):
        ends = np.array(paris["range"])
        axes.plot(
            ends,
            paris["C"] * ends ** paris["m"],
            color="black",
            linewidth=1,
            label=f"C = {paris['C']:.3g}, m = {paris['m']:.3g}",
        )
    labels = (
        f"{name.replace('delta_', 'Δ').replace('dad', 'da/d').replace('dn', 'dN')}, {result.labels[name]}".rstrip(", ")
        for name in (x, y)
    )
    axes.set(xlabel=next(labels), ylabel=next(labels))
    if np.any((ys > 0) & (xs > 0)):
        axes.set(xscale=scales[0], yscale=scales[1])
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    return figure


def life_figure(result: Result) -> Figure:
    figure = rows_figure(result, "cycles", "a")
    if "c" in result.columns:
        (axes,) = figure.axes
        axes.lines[0].set_label("a")
        axes.plot(result.columns["cycles"], result.columns["c"], "--", label="c")
        axes.set_ylabel(f"half-axis, {result.labels['c']}")
        axes.legend()
    return figure


def method_report(
    filing: page.Filing,
    title: str,
    result: Result,
    figure: Figure,
    curve: Calibration,
    inputs: Sequence[tuple[str, str]],
    extra: Sequence[page.Block] = (),
) -> None:
    summary = [("facts", result.facts()), *page.paragraphs(result.remarks()), *extra]
    sections = [
        ("Result", summary),
        ("Plot", [page.figure(figure)]),
        ("Inputs", [("facts", inputs)]),
        model_section(curve),
    ]
    page.write_page(filing, title, [*sections, ("Rows", [page.table(*result.grid())] if result.columns else [])])
