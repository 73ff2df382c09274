"""`kiscc`."""

from typing import Any

import click
import numpy as np

from fekcal import units
from fekcal.cli import bench, common, crack_columns, cross_checks, options
from fekcal.cli.bench import Bench, listed
from fekcal.errors import FekcalError
from fekcal.lab.corrosion import compare_compliance, kiscc
from fekcal.lab.initiation import rising_load
from fekcal.lab.specimen import piece_of
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import CRACK_ROLES
from fekcal.report.methods import Result
from fekcal.units import FORCE, INTENSITY, LENGTH, VELOCITY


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
@bench.yield_strength
@click.option("--precrack-force", metavar="FORCE", help="The largest force in the last stage of precracking.")
@click.option("--force-rate", metavar="RATE", help="Rising load: such as 1kN/min, where the record has no time.")
@click.option(
    "--specimen", "which", metavar="NAME", help="Rising load: which specimen, where the record holds several."
)
@bench.crack_readings
@options.reading
@bench.result_flags
def kiscc_command(**flags: Any) -> None:
    """Stress-corrosion cracking: with --a, the rising-load K_Iscc; with --force or --opening, da/dt against K."""
    run = Bench(flags)
    columns = run.columns(flags.pop("record"), "time", "force", "displacement", *CRACK_ROLES, "reference", "specimen")
    is_table = flags.pop("compliance_table")
    if sum(map(bool, (is_table, flags["a"], flags["force"], flags["opening"]))) != 1:
        raise FekcalError("give exactly one of --a, --force, --opening and --compliance-table")
    (_compliance_table if is_table else _rising_load if flags["a"] else _held_load)(run, columns, flags)
    for name in (name for name in options.given(**flags) if name not in ("method", "gauge")):
        common.notice(
            f"warning: --{name.replace('which', 'specimen').replace('_', '-')} has no use in this kind of test"
        )


def _compliance_table(run: Bench, columns: Columns, flags: dict[str, Any]) -> None:
    role, gauge = (
        next((role for role in ("a", "2a", "a/W", "2a/W") if columns.candidates(role)), "a"),
        crack_columns.gauge_for(columns, "compliance", flags["gauge"]),
    )
    taken, specimen = run.take(columns, role, "compliance")[1], run.specimen(gauge)
    fit = compare_compliance(
        specimen, **crack_columns.as_lengths(taken, role, columns, piece_of(specimen), None), gauge=gauge
    )
    rows = {name: (getattr(fit, name), None) for name in ("alpha", "measured", "fitted", "computed")}
    rows["deviation"] = fit.measured / fit.computed - 1, None
    form = f"{run.curve.conventions.normalizations[gauge]} = C0 + C1·alpha + C2·alpha² + C3·alpha³"
    coefficients = {f"C{n}": (value, None) for n, value in enumerate(fit.coefficients)}
    result = Result(run.system, None, [f"{gauge} = {form}; computed by {run.curve.source}."], coefficients, rows)
    run.finish(result, lambda plots: plots.rows_figure(result, "alpha", "deviation"))


def _rising_load(run: Bench, columns: Columns, flags: dict[str, Any]) -> None:
    """A gauge on the specimen comes first, then the potential, and last the machine's travel."""
    has_gauge = columns.candidates("displacement") and bench.gauge_of(columns)[0]
    by_potential = "potential" in columns.reading.columns or (columns.candidates("potential") and not has_gauge)
    signal = "potential" if by_potential and "displacement" not in columns.reading.columns else "displacement"
    crack_columns.gauge_for(columns, signal, None)
    taken, readings = run.take_one_test(columns, signal, flags.pop("which")), listed("a", flags.pop("a")) or []
    stated = {name: flags.pop(name) for name in ("yield_strength", "precrack_force", "force_rate")}
    start = rising_load(
        run.specimen(at=run.crack_alpha(readings)), a=readings, **taken, **stated, standard=run.standard
    )
    notes = [f"Cracking is taken to start at {start.criterion}.", *start.notes]
    notes += bench.gauge_of(columns)[1] if signal == "displacement" else []
    result = Result(run.system, start.basis, notes, {"KIscc": (start.K, INTENSITY), "force": (start.force, FORCE)})
    result.add_checks(start.checks)
    curve = Result(run.system, None, [], {}, {name: (taken[name], columns.roles[name].dimension) for name in taken})
    run.finish(result, lambda plots: plots.rows_figure(curve, signal, "force"))


def _held_load(run: Bench, columns: Columns, flags: dict[str, Any]) -> None:
    """Under a constant force the displacement gives the compliance, and under a constant opening the force does."""
    varying = "displacement" if flags["force"] else "force"
    run.request.check_loads(flags["force"])
    if flags["force"] and run.load_dimension is FORCE:
        cross_checks.require_agreement(columns, "force", units.read("force", flags["force"], FORCE))
    elif flags["opening"] and len(columns.candidates("displacement")) == 1 and bench.gauge_of(columns)[0]:
        cross_checks.require_agreement(columns, "displacement", units.read("opening", flags["opening"], LENGTH))
    role = crack_columns.crack_role(columns)
    is_direct = role in columns.reading.columns or (columns.is_named(role) and role not in ("potential", "compliance"))
    if not is_direct and columns.find(varying) is not None:
        is_travel = varying == "displacement" and not bench.gauge_of(columns)[0]
        if not is_travel or varying in columns.reading.columns:
            role = varying
        elif not columns.is_named(role):
            raise FekcalError(
                "the displacement seems to be the machine's, which gives no crack length; if it is the gauge's, "
                "say so with --column displacement=HEADER"
            )
    shown_by = "displacement" if flags["opening"] and len(columns.candidates("displacement")) == 1 else role
    crack_columns.gauge_for(columns, role, flags["gauge"])
    flags["gauge"] = gauge = crack_columns.gauge_for(columns, shown_by, flags["gauge"])
    columns, names = crack_columns.with_sides(columns, role)
    taken = run.take(columns, "time", *names)[1]
    if role == varying:
        moves, force = (
            np.abs(units.read(name, taken.pop(name, flags[flag]), dimension))
            for name, flag, dimension in (("displacement", "opening", LENGTH), ("force", "force", FORCE))
        )
        role, taken["compliance"] = "compliance", units.quantity(moves / np.maximum(force, 1e-20), units.COMPLIANCE)
    specimen = run.specimen(*crack_columns.quantities_for(run, role, gauge), *([gauge] if flags["opening"] else []))
    taken = crack_columns.as_lengths(taken, role, columns, piece_of(specimen), flags["first_a"])
    if on_sides := taken.pop("sides", None):
        taken.setdefault("a", sum(on_sides.values()) / len(on_sides))
    stated = {name: flags.pop(name) for name in list(flags) if name not in ("a", "which", "force_rate")}
    found = kiscc(specimen, **taken, **stated, standard=run.standard)
    series = {
        "time": (found.time, units.TIME),
        "a": (found.a, LENGTH),
        "K": (found.K, INTENSITY),
        "dadt": (found.dadt, VELOCITY),
    }
    levels = {"plateau": (found.plateau, VELOCITY), "threshold": (found.threshold, INTENSITY)}
    result = Result(run.system, found.basis, found.notes, levels, series)
    result.add_checks(found.checks)
    run.finish(result, lambda plots: plots.rows_figure(result, "K", "dadt", ("linear", "log")))
