"""`e647`, `shedding`, `opening-force` and `life`."""

from typing import Any

import click
import numpy as np

from fekcal import units
from fekcal.cli import bench, common, options
from fekcal.cli.bench import Bench, listed
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.lab.closure import opening_force
from fekcal.lab.growth import e647, paris_fit
from fekcal.lab.lifetime import life
from fekcal.lab.planning import shedding_schedule
from fekcal.lab.specimen import Specimen
from fekcal.records.roles import Role
from fekcal.report.methods import Result, growth_result
from fekcal.sweeps.sources import from_library
from fekcal.units import FORCE, INTENSITY, LENGTH

loads = options.together(
    *(
        click.option(f"--{kind}-{end}", metavar=kind.upper(), help=f"The cycle's {word} {kind}.")
        for kind in ("force", "stress")
        for end, word in (("max", "largest"), ("min", "smallest"))
    ),
    click.option("--ratio", type=float, metavar="R", help="The smallest load over the largest."),
)
_ENDINGS = {
    "a_final": "the crack reached the final size",
    "toughness": "K reached the toughness",
    "calibration": "the crack reached the end of the calibration; the part may last longer, or break sooner",
    "law": "ΔK passed the end of the law's table",
    "threshold": "ΔK is under the threshold, so the crack stops",
    "cycles": "the given cycles were reached",
}


def _loads(flags: dict[str, Any]) -> tuple[Any, Any]:
    """Their units are checked against the loading later."""
    pairs = [(flags.pop(f"force_{end}"), flags.pop(f"stress_{end}")) for end in ("max", "min")]
    if any(force and stress for force, stress in pairs):
        raise FekcalError("give forces or stresses, whichever the loading takes, not both")
    return pairs[0][0] or pairs[0][1], pairs[1][0] or pairs[1][1]


def _load_roles(run: Bench) -> list[Role]:
    is_force = run.request.reference() == "force"
    return [
        bench.ROLES[name]._replace(dimension=FORCE if is_force else units.STRESS) for name in ("force_max", "force_min")
    ]


def _growing(run: Bench) -> Specimen:
    """An elliptical crack needs its K at every aspect, so one sweep at a fixed shape would be wasted."""
    about = run.request.about
    if not (about.is_solid and "aspect" in about.given.parameters and "thickness" not in about.given.parameters):
        return run.specimen()
    if run.request.source not in ("auto", "library", "fe"):
        raise FekcalError(f"growth needs K along the whole front, which {run.request.source} lacks; leave out --source")
    if not isinstance(about.given, Calibration) and run.request.source in ("auto", "fe"):
        stored = "--source fe solves one shape" if run.request.source == "fe" else from_library(about)
        if isinstance(stored, str):
            raise FekcalError(
                f"this crack changes shape as it grows, and the library cannot serve it: {stored}. Calibrate it with "
                "`fekcal sweep GEOMETRY --vary aspect=LO:HI:STEP --fit FILE.json`, and give that file"
            )
    return run.specimen("KI_c")


@click.command("e647")
@bench.specimen_flags
@click.argument("record")
@loads
@click.option("--method", type=click.Choice(["secant", "polynomial"]), default="secant", show_default=True)
@click.option("--points", type=int, default=7, show_default=True, help="Of the incremental polynomial: 3, 5, 7 or 9.")
@bench.yield_strength
@click.option("--tensile", "tensile_strength", metavar="STRESS", help="The tensile strength, for strong hardening.")
@bench.crack_readings
@click.option(
    "--front", "fronts", metavar="RECORDED:MEAN", multiple=True, help="A front's recorded and mean length; repeatable."
)
@click.option("--paris-range", metavar="LO:HI", help="The range of ΔK to fit, with units.")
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
    columns = run.columns(flags.pop("record"), "cycles", *bench.CRACK_ROLES, "reference", "specimen", *_load_roles(run))
    highest, lowest = _loads(flags)
    names = ["cycles", bench.crack_role(columns)]
    names += ["reference"] * (names[1] == "potential" and columns.find("reference") is not None)
    wanted = {"force_max": highest is None, "force_min": lowest is None and flags["ratio"] is None}
    names += [name for name in wanted if wanted[name] and columns.find(name) is not None]
    rows, taken = run.take(columns, *names)
    counters = taken["cycles"], np.abs(getattr(taken[names[1]], "magnitude", taken[names[1]]))
    specimen = run.specimen(*{"compliance": [flags["gauge"]], "potential": ["potential"]}.get(names[1], []))
    bench.crack_values(taken, specimen)
    specimens, which, span = (
        columns.specimens(rows, counters),
        flags.pop("which"),
        listed("the Paris range", flags.pop("paris_range"), ":"),
    )
    if which and which not in specimens:
        raise FekcalError(f"the record holds the specimens {', '.join(list(specimens)[:20])}, not {which}")
    flags |= {
        "fronts": [listed("a front", front, ":") for front in flags["fronts"]],
        "force_max": highest,
        "force_min": lowest,
        "standard": run.standard,
    }
    if len(specimens) > 1 and not which and (flags["first_a"] or flags["last_a"] or flags["fronts"]):
        raise FekcalError(
            "measured lengths belong to one specimen, and the record holds several; choose it with --specimen"
        )
    results = {
        name: e647(specimen, **flags | {key: values[part] for key, values in taken.items()})
        for name, part in specimens.items()
        if which in (None, name)
    }
    result = growth_result(results, paris_fit(list(results.values()), span, run.system), run.system)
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
    forces = {name: (getattr(found, name), specimen._load_dimension) for name in ("force_max", "force_min")}
    run.finish(
        Result(
            run.system, found.basis, [], {}, {"a": (found.a, LENGTH), "delta_K": (found.delta_K, INTENSITY), **forces}
        )
    )


@click.command("opening-force")
@click.argument("record")
@click.option("--criterion", type=float, default=2, show_default=True, metavar="PERCENT", help="The compliance offset.")
@options.reading
@bench.result_flags
def opening_command(**flags: Any) -> None:
    """The crack-opening force of one cycle of force against displacement, by compliance offset."""
    run = Bench(flags)
    found = opening_force(
        **run.take(run.columns(flags.pop("record"), "force", "displacement"), "displacement", "force")[1], **flags
    )
    values = {"opening_force": (found.force, FORCE), "effective_range": (found.effective_range, FORCE)}
    result = Result(
        run.system,
        None,
        [f"Follows {found.edition}.", *found.notes],
        values,
        {"force": (found.segment_forces, FORCE), "offset_percent": (found.offsets, None)},
    )
    run.finish(result, lambda plots: plots.rows_figure(result, "offset_percent", "force"))


@click.command("life")
@bench.specimen_flags
@click.option("--a", "a", metavar="LENGTH", required=True, help="The starting crack; half of it for a center crack.")
@options.other_half_axis
@click.option(
    "--law", metavar="LAW", required=True, help="paris, walker, forman or table, with its constants and units."
)
@loads
@click.option("--blocks", metavar="FILE", help="A repeated block: columns of cycles, max and min.")
@click.option("--a-final", metavar="LENGTH", help="Stop at this crack length.")
@click.option("--toughness", metavar="K", help="Stop where K reaches this.")
@click.option("--cycles", type=float, metavar="N", help="Stop after this many cycles.")
@click.option("--wheeler", type=float, metavar="EXPONENT", help="Wheeler's retardation; needs --yield.")
@click.option("--plane-stress-zone", is_flag=True, help="Its plastic zone is (K/yield)²/2π, not /6π.")
@bench.yield_strength
@options.reading
@bench.result_flags
def life_command(**flags: Any) -> None:
    """Fatigue life, and the curve of a against N. An elliptical crack grows in a and c together.

    Example: fekcal life center-crack --W 1m --a 6mm --a-final 20mm --stress-max 100MPa --ratio 0
    --law paris:C=1e-8,m=3,rate=mm/cycle,K=MPa*m^0.5
    """
    run = Bench(flags)
    (highest, lowest), counts = _loads(flags), None
    if blocks := flags.pop("blocks"):
        if highest or lowest:
            raise FekcalError("a block brings its own loads; leave out the others")
        columns = run.columns(blocks, "cycles", *_load_roles(run))
        taken = run.take(
            columns,
            "force_max",
            *["force_min"] * (flags["ratio"] is None),
            *["cycles"] * (columns.find("cycles") is not None),
        )[1]
        highest, lowest, counts = taken["force_max"], taken.get("force_min"), taken.get("cycles")
        if counts is not None and len(counts) > 4 and np.all(np.diff(counts) == 1):
            common.notice("The cycles count up by one, so each row is taken as a single cycle.")
            counts = None
    run.request.set_aspect(flags["a"], None, flags.pop("c"))
    found = life(_growing(run), load_max=highest, load_min=lowest, counts=counts, **flags, standard=run.standard)
    values = {
        "cycles": (found.cycles, None),
        "error": (found.error, None),
        "a_final": (found.a_final, LENGTH),
        **({} if found.c_final is None else {"c_final": (found.c_final, LENGTH)}),
        "ended_by": (found.ended_by, None),
    }
    curves = {"cycles": (found.curve_cycles, None), "a": (found.curve_a, LENGTH), "c": (found.curve_c, LENGTH)}
    notes = [
        f"It ended because {_ENDINGS[found.ended_by]}.",
        f"{run.curve.conventions.crack_statement()}.",
        "The error is that of K and the integration, not of the law.",
        *found.notes,
    ]
    step = 1 if run.output_format != "table" or run.plot else 10
    result = Result(
        run.system,
        found.basis,
        notes,
        values,
        {name: (each[::-step][::-1], dimension) for name, (each, dimension) in curves.items() if each is not None},
    )
    run.finish(result, lambda plots: plots.life_figure(result))
