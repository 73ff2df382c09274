"""`e399`, `e399-plan` and `kiscc`."""

import re
from typing import Any

import click
import numpy as np

from fekcal import units
from fekcal.cli import bench, options
from fekcal.cli.bench import Bench, listed
from fekcal.errors import FekcalError
from fekcal.lab import corrosion
from fekcal.lab.planning import e399_plan
from fekcal.lab.toughness import e399
from fekcal.report.methods import RULE_HEADER, Result, rule_row, toughness_result
from fekcal.units import FORCE, INTENSITY, LENGTH, VELOCITY

edition = click.option(
    "--edition", type=click.Choice([2009, 1983]), default=2009, show_default=True, help="Whose size rule applies."
)


@click.command("e399")
@bench.specimen_flags
@click.argument("record")
@click.option(
    "--a", "a", metavar="LENGTHS", required=True, help="The crack length, or its three readings: 25.1mm,25.4mm,25mm."
)
@bench.yield_strength
@edition
@click.option("--specimen", "which", metavar="NAME", help="Which specimen, where the record holds several.")
@click.option("--slope", metavar="STIFFNESS", help="Override the initial slope, as in 100kN/mm.")
@click.option("--linear-range", metavar="LO:HI", help="Fit the slope between these forces.")
@click.option("--surface", metavar="LENGTHS", help="The crack's length on the two faces.")
@click.option("--notch-length", metavar="LENGTH", help="The machined notch, measured like a.")
@click.option("--chevron", is_flag=True, help="The notch is a chevron.")
@click.option("--crack-angle", type=float, metavar="DEGREES", help="The tilt of the crack's plane.")
@click.option("--precrack-force", metavar="FORCE", help="The largest force in the last stage of precracking.")
@click.option("--precrack-start-force", metavar="FORCE", help="The largest force in its first stage.")
@click.option("--precrack-ratio", type=float, metavar="R", help="Its force ratio.")
@click.option("--precrack-yield", metavar="STRESS", help="The yield strength at its temperature, if that differs.")
@click.option("--force-rate", metavar="RATE", help="Such as 0.5kN/s, where the record has no time.")
@click.option("--rapid", is_flag=True, help="Follow the rapid-load annex.")
@click.option("--bandwidth", metavar="FREQUENCY", help="Of the recording, for a rapid load.")
@click.option("--temperature", type=float, metavar="KELVIN", help="For a mild steel's dynamic yield strength.")
@options.reading
@options.report
@bench.result_flags
def e399_command(**flags: Any) -> None:
    """P_Q, K_Q and each validity rule, from a record of force against displacement.

    Example: fekcal e399 ct test.csv --W 50mm --B 25mm --a 25.1mm,25.4mm,25mm --yield 1000MPa
    """
    run = Bench(flags)
    columns = run.columns(flags.pop("record"), "force", "displacement", "time", "specimen")
    has_time = columns.find("time") is not None and columns.has_unit("time")
    rows, taken = run.take(columns, "displacement", "force", *["time"] * has_time)
    specimens, which = columns.specimens(rows), flags.pop("which")
    if which not in specimens and (which or len(specimens) > 1):
        raise FekcalError(
            f"the record holds the specimens {', '.join(list(specimens)[:20])}; choose one with --specimen"
        )
    taken = {name: values[specimens[which or next(iter(specimens))]] for name, values in taken.items()}
    flags |= {
        "a": listed("a", flags["a"]),
        "surface": listed("surface", flags["surface"]),
        "linear_range": listed("the linear range", flags["linear_range"], ":"),
    }
    found = e399(run.specimen(), **taken, **flags, standard=run.standard)
    result = toughness_result(found, run.system)
    if re.search(r"(?i)stroke|crosshead|actuator|position", columns.table.names[columns.find("displacement") or 0]):
        result.notes.append(
            "The displacement seems to be the machine's; the 5% secant of E399 is meant for the mouth opening."
        )
    rules = [("table", (RULE_HEADER, [rule_row(rule, result.system) for rule in found.checks]))]
    run.finish(
        result, lambda plots: plots.construction_figure(found.construction, result.system), "Fracture toughness", rules
    )


@click.command("e399-plan")
@bench.specimen_flags
@click.option("--toughness", metavar="K", required=True, help="The toughness that you expect.")
@bench.yield_strength
@edition
@options.unit_system
@options.output_format
def plan_command(**flags: Any) -> None:
    """The smallest valid specimen, or with --W a check of yours, and the largest precrack forces."""
    run = Bench(flags)
    if "BN" in run.request.sizes:
        raise FekcalError("a plan is for a specimen before its side grooves are cut; leave out --BN")
    plan = e399_plan(run.request.calibration(("KI",)), **flags, **run.request.sizes)
    values = {name: (getattr(plan, name), LENGTH) for name in ("least_size", "W", "B")}
    values |= {
        name: (getattr(plan, name), FORCE) for name in ("expected_force", "precrack_start_force", "precrack_force")
    }
    notes = [
        "Forces are for a/W = 0.5.",
        *["The limit on Kmax/E was not applied: it needs --E."] * ("E" not in run.request.sizes),
    ]
    run.finish(Result(run.system, plan.basis, notes, {**values, "is_large_enough": (bool(plan.is_large_enough), None)}))


@click.command("kiscc")
@bench.specimen_flags
@click.argument("record")
@click.option("--a", "a", metavar="LENGTH", help="Rising load: the precrack's length.")
@click.option("--force", metavar="FORCE", help="The constant force.")
@click.option("--opening", metavar="LENGTH", help="The constant opening of the gauge.")
@click.option("--threshold-rate", metavar="VELOCITY", help="The velocity whose K is the threshold, as in 1e-10m/s.")
@click.option("--method", type=click.Choice(["secant", "polynomial"]), default="secant", show_default=True)
@click.option(
    "--compliance-table",
    is_flag=True,
    help="The record is a and compliance: fit it, and compare with the computed one.",
)
@bench.crack_readings
@options.reading
@bench.result_flags
def kiscc_command(**flags: Any) -> None:
    """Stress-corrosion cracking: with --a, the rising-load K_Iscc; with --force or --opening, da/dt against K."""
    run = Bench(flags)
    columns = run.columns(flags.pop("record"), "time", "force", "displacement", *bench.CRACK_ROLES, "reference")
    length, is_table, gauge = flags.pop("a"), flags.pop("compliance_table"), flags["gauge"]
    if sum(map(bool, (length, is_table, flags["force"], flags["opening"]))) != 1:
        raise FekcalError("give exactly one of --a, --force, --opening and --compliance-table")
    if is_table:
        fit = corrosion.compare_compliance(run.specimen(gauge), **run.take(columns, "a", "compliance")[1], gauge=gauge)
        rows = {name: (getattr(fit, name), None) for name in ("alpha", "measured", "fitted", "computed")} | {
            "deviation": (fit.measured / fit.computed - 1, None)
        }
        note = f"{gauge} = {run.curve.conventions.normalizations[gauge]} = C0 + C1·alpha + C2·alpha² + C3·alpha³; computed by {run.curve.source}."
        result = Result(
            run.system, None, [note], {f"C{n}": (value, None) for n, value in enumerate(fit.coefficients)}, rows
        )
        return run.finish(result, lambda plots: plots.rows_figure(result, "alpha", "deviation"))
    if length:
        taken = run.take(columns, "force", "displacement" if columns.find("displacement") is not None else "potential")[
            1
        ]
        start = corrosion.rising_load(run.specimen(), a=listed("a", length), **taken, standard=run.standard)
        result = Result(
            run.system,
            start.basis,
            [f"Cracking is taken to start at {start.criterion}."],
            {"KIscc": (start.K, INTENSITY), "force": (start.force, FORCE)},
        )
        curve = Result(
            run.system, None, [], {}, {name: (values, columns.roles[name].dimension) for name, values in taken.items()}
        )
        return run.finish(result, lambda plots: plots.rows_figure(curve, *reversed(taken)))
    # Under a constant force the displacement gives the compliance, and under a constant opening the force does.
    varying = "displacement" if flags["force"] else "force"
    role = (
        varying
        if columns.find(varying) is not None and "a" not in columns.reading.columns and not columns.is_named("a")
        else bench.crack_role(columns)
    )
    taken = run.take(columns, "time", role)[1]
    specimen = run.specimen(
        *(["potential"] if role == "potential" else []),
        *[gauge] * bool(flags["opening"] or role in (varying, "compliance")),
    )
    if role == varying:
        moves, force = (
            np.abs(units.read(name, taken.get(name, flags[flag]), dimension))
            for name, flag, dimension in (("displacement", "opening", LENGTH), ("force", "force", FORCE))
        )
        taken = {
            "time": taken["time"],
            "compliance": units.quantity(moves / np.maximum(force, 1e-20), units.COMPLIANCE),
        }
    bench.crack_values(taken, specimen)
    found = corrosion.kiscc(specimen, **taken, **flags, standard=run.standard)
    series = {
        "time": (found.time, units.TIME),
        "a": (found.a, LENGTH),
        "K": (found.K, INTENSITY),
        "dadt": (found.dadt, VELOCITY),
    }
    result = Result(
        run.system,
        found.basis,
        found.notes,
        {"plateau": (found.plateau, VELOCITY), "threshold": (found.threshold, INTENSITY)},
        series,
    )
    run.finish(result, lambda plots: plots.rows_figure(result, "K", "dadt", ("linear", "log")))
