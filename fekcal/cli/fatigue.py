"""`e647`, `shedding` and `opening-force`."""

from collections.abc import Mapping
from typing import Any

import click
import numpy as np

from fekcal import units
from fekcal.cli import bench, common, crack_columns, cross_checks, options
from fekcal.cli.bench import Bench, listed
from fekcal.errors import FekcalError
from fekcal.lab.closure import opening_force
from fekcal.lab.growth import e647
from fekcal.lab.growth_fits import Growth, paris_fit, paris_notes
from fekcal.lab.planning import shedding_schedule
from fekcal.lab.specimen import piece_of
from fekcal.records import cycle_loads, specimens
from fekcal.records.rate_tables import RATE_ROLES
from fekcal.records.roles import Columns
from fekcal.records.vocabulary import CRACK_ROLES, ROLES
from fekcal.report.methods import Result, growth_result
from fekcal.units import FORCE, INTENSITY, LENGTH


def _load_columns(columns: Columns, stated: Mapping[str, float]) -> list[str]:
    """Those that the command line leaves open. One that it gives too must agree with it."""
    for name, value in stated.items():
        cross_checks.require_agreement(columns, name, value, scale=1 if name == "ratio" else stated.get("force_max"))
    if len(stated) > 1 and not cycle_loads.present(columns):
        top, bottom = map(float, cycle_loads.extremes(stated))
        cross_checks.require_agreement(
            columns, "load", top, top - bottom, (top + bottom) / 2, (top - bottom) / 2, bottom
        )
    return [name for name in cycle_loads.present(columns) if name not in stated] if len(stated) < 2 else []


def _tests(
    run: Bench, columns: Columns, role: str, stated: Mapping[str, float]
) -> dict[str, tuple[Columns, dict[str, Any]]]:
    """Each specimen's columns, and what was taken from them."""
    loads, found = _load_columns(columns, stated), dict[str, tuple[Columns, dict[str, Any]]]()
    views = specimens.by_columns(columns, "cycles", role)
    for name, view in views.items():
        view, names = crack_columns.with_sides(view, role)
        rows, values = view.complete("cycles", *names, *loads)
        taken: dict[str, Any] = dict(zip(("cycles", *names, *loads), values))
        parts = {name: np.arange(len(rows))} if name else specimens.by_rows(view, rows, [values[0], np.abs(values[1])])
        found |= {label: (view, {key: each[part] for key, each in taken.items()}) for label, part in parts.items()}
    run.announce(view)
    for view, taken in found.values():
        extremes = cycle_loads.extremes({**stated, **{name: taken.pop(name) for name in loads}})
        taken |= {
            key: units.quantity(each, dimension)
            for key, each in taken.items()
            if (dimension := view.roles[key].dimension)
        }
        taken |= {
            key: units.quantity(each, run.load_dimension) for key, each in zip(("force_max", "force_min"), extremes)
        }
    return found


def _compare_ranges(columns: Columns, results: list[Growth]) -> None:
    """A machine's own ΔK shows a wrong size, load or origin of the crack length."""
    if len(columns.candidates("delta_K")) == 1 and columns.has_unit("delta_K") and len(results) == 1:
        own, found = np.nanmedian(columns.values("delta_K")) / 1e6, np.nanmedian(results[0].delta_K.magnitude)
        if abs(own / found - 1) > 0.1:
            common.notice(
                f"warning: the record's own ΔK is about {own / found - 1:+.0%} from that found here; "
                "check the sizes, the loads, and where the crack length is measured from"
            )


@click.command("e647")
@bench.specimen_flags
@click.argument("record")
@bench.loads
@click.option("--method", type=click.Choice(["secant", "polynomial"]), default="secant", show_default=True)
@click.option("--points", type=int, default=7, show_default=True, help="Of the incremental polynomial: 3, 5, 7 or 9.")
@bench.yield_strength
@click.option("--tensile", "tensile_strength", metavar="STRESS", help="The tensile strength, for strong hardening.")
@bench.crack_readings
@click.option(
    "--front", "fronts", metavar="RECORDED:MEAN", multiple=True, help="A front's recorded and mean length; repeatable."
)
@click.option("--precision", metavar="LENGTH", help="Of a crack length, for the rule on Δa.")
@click.option("--crack-angle", type=float, metavar="DEGREES", help="The crack's largest departure from its plane.")
@click.option("--notch-length", metavar="LENGTH", help="The machined notch, measured like a.")
@click.option("--notch-height", metavar="LENGTH", help="The machined notch's height.")
@click.option("--precrack-force", metavar="FORCE", help="The largest force in the last step of precracking.")
@click.option(
    "--precrack-step",
    "precrack_steps",
    metavar="FORCE:LENGTH",
    multiple=True,
    help="A step's largest force, and the crack length at its end; repeatable.",
)
@click.option(
    "--paris-range", metavar="LO:HI", help="The range of ΔK to fit, with units.  [default: the straight part]"
)
@click.option("--specimen", "which", metavar="NAME", help="Only this one, where the record holds several.")
@options.reading
@options.report
@bench.result_flags
def e647_command(**flags: Any) -> None:
    """da/dN against ΔK, from crack length, compliance or potential against cycles.

    Forces come from the record's columns unless they are given here.

    Example: fekcal e647 ct growth.csv --W 50mm --B 10mm --force-max 10kN --force-min 1kN --method polynomial
    """
    run = Bench(flags)
    roles, measures = ("cycles", *CRACK_ROLES, "reference", "specimen"), cycle_loads.load_roles(run.load_dimension)
    others = ROLES["load"]._replace(dimension=run.load_dimension, by_unit=False), RATE_ROLES[0]
    stated = run.loads(flags)
    columns = run.columns(flags.pop("record"), *roles, *measures, *others, force_max=stated.get("force_max"))
    role, which = crack_columns.crack_role(columns), flags.pop("which")
    tests, span = _tests(run, columns, role, stated), listed("the Paris range", flags.pop("paris_range"), ":")
    if which and which not in tests:
        raise FekcalError(f"the record holds the specimens {', '.join(list(tests)[:20])}, not {which}")
    if len(tests) > 1 and not which and (flags["first_a"] or flags["last_a"] or flags["fronts"]):
        raise FekcalError(
            "measured lengths belong to one specimen, and the record holds several; choose it with --specimen"
        )
    flags["fronts"] = [listed("a front", front, ":") for front in flags["fronts"]]
    flags["precrack_steps"] = [listed("a precrack step", step, ":") for step in flags["precrack_steps"]]
    flags["gauge"] = crack_columns.gauge_for(columns, role, flags["gauge"])
    specimen = run.specimen(*crack_columns.quantities_for(run, role, flags["gauge"]))
    results = {
        name: e647(
            specimen,
            **flags,
            **crack_columns.as_lengths(taken, role, view, piece_of(specimen), flags["first_a"]),
            standard=run.standard,
        )
        for name, (view, taken) in tests.items()
        if which in (None, name)
    }
    _compare_ranges(columns, list(results.values()))
    law = paris_fit(list(results.values()), span, run.system)
    result = growth_result(results, law, run.system)
    result.notes[1:1] = paris_notes(list(results.values()), law, span is not None)
    run.finish(
        result, lambda plots: plots.rows_figure(result, "delta_K", "dadn", ("log", "log")), "Fatigue crack growth rates"
    )


@click.command("shedding")
@bench.specimen_flags
@click.option("--a", "a", metavar="LENGTH", required=True, help="The starting crack length.")
@click.option("--delta-K", "delta_K", metavar="K", required=True, help="The starting ΔK.")
@click.option("--delta-K-final", "delta_K_final", metavar="K", required=True, help="The ΔK to come down to.")
@click.option("--ratio", type=float, default=0.1, show_default=True, metavar="R")
@click.option("--gradient", metavar="G", help="(dK/da)/K.  [default: -0.08/mm]")
@click.option("--step", metavar="LENGTH", default="0.5mm", show_default=True, help="The growth at each force.")
@options.unit_system
@options.output_format
def shedding_command(**flags: Any) -> None:
    """A force-shedding schedule for a K-decreasing E647 test."""
    run = Bench(flags)
    specimen = run.specimen()
    found = shedding_schedule(specimen, **flags)
    forces = {name: (getattr(found, name), piece_of(specimen).load_dimension) for name in ("force_max", "force_min")}
    run.finish(
        Result(
            run.system, found.basis, [], {}, {"a": (found.a, LENGTH), "delta_K": (found.delta_K, INTENSITY), **forces}
        )
    )


@click.command("opening-force")
@click.argument("record")
@click.option("--criterion", type=float, default=2, show_default=True, metavar="PERCENT", help="The compliance offset.")
@click.option(
    "--uncracked", metavar="FILE", help="A cycle of the specimen before it had a crack, to check the signals."
)
@options.reading
@bench.result_flags
def opening_command(**flags: Any) -> None:
    """The crack-opening force of one cycle of force against displacement or strain, by compliance offset."""
    run = Bench(flags)

    def cycle(path: str) -> tuple[Any, Any]:
        columns = run.columns(path, "force", "displacement", "strain")
        asked = [role for role in ("strain", "displacement") if role in columns.reading.columns]
        has_gauge = columns.candidates("displacement") and bench.gauge_of(columns)[0]
        signal = asked[0] if asked else "strain" if columns.candidates("strain") and not has_gauge else "displacement"
        taken = run.take(columns, signal, "force")[1]
        return taken[signal], taken["force"]

    blank = flags.pop("uncracked")
    found = opening_force(*cycle(flags.pop("record")), uncracked=cycle(blank) if blank else None, **flags)
    values = {"opening_force": (found.force, FORCE), "effective_range": (found.effective_range, FORCE)}
    values |= {f"opening_force_at_{level}_percent": (force, FORCE) for level, force in found.by_criterion.items()}
    result = Result(
        run.system,
        None,
        [f"Follows {found.edition}.", *found.notes],
        values,
        {"force": (found.segment_forces, FORCE), "offset_percent": (found.offsets, None)},
    )
    result.add_checks(found.checks)
    run.finish(result, lambda plots: plots.rows_figure(result, "offset_percent", "force"))
