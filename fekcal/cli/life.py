"""`life`."""

from typing import Any

import click

from fekcal import units
from fekcal.calibrating.sources import from_library
from fekcal.cli import bench, common, options
from fekcal.cli.bench import Bench
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError
from fekcal.lab.growth_laws import read_law
from fekcal.lab.lifetime import life
from fekcal.lab.specimen import Specimen
from fekcal.records.cycle_loads import extremes
from fekcal.records.load_blocks import read_block
from fekcal.records.rate_tables import RATE_ROLES
from fekcal.report.methods import Result
from fekcal.units import LENGTH

_ENDINGS = {
    "a_final": "the crack reached the final size",
    "toughness": "K reached the toughness",
    "yield": "the net section yielded",
    "calibration": "the crack reached the end of the calibration; the part may last longer, or break sooner",
    "law": "ΔK passed the end of the law's table",
    "threshold": "ΔK is under the threshold, so the crack stops",
    "cycles": "the given cycles were reached",
}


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


@click.command("life")
@bench.specimen_flags
@click.option("--a", "a", metavar="LENGTH", required=True, help="The starting crack; half of it for a center crack.")
@options.other_half_axis
@click.option(
    "--law", metavar="LAW", required=True, help="paris, walker, forman or table, with its constants and units."
)
@bench.loads
@click.option("--blocks", metavar="FILE", help="A repeated block: columns of cycles, max and min; or turning points.")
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
    assert run.reading
    stated, path, of_law = run.loads(flags), flags.pop("blocks"), [role.name for role in RATE_ROLES]
    reading = run.reading.only(of_law) if path else run.reading
    read_law(flags["law"], reading)  # refuses a bad one before anything is solved
    if path:
        block = read_block(path, run.reading.only(of_law, keep=False), run.load_dimension, stated)
        common.notice(block.statement)
        loads: dict[str, Any] = {"load_max": block.tops, "load_min": block.bottoms, "sequence": block.sequence}
        flags["counts"] = block.counts
    else:
        loads = dict(zip(("load_max", "load_min"), extremes(stated)))
    loads = {name: units.quantity(each, run.load_dimension) for name, each in loads.items() if each is not None}
    run.request.set_aspect(flags["a"], None, flags.pop("c"))
    run.request.only_alpha(flags["a"])
    found = life(_growing(run), **loads, **flags, reading=reading, standard=run.standard)
    values = {
        "cycles": (found.cycles, None),
        "error": (found.error, None),
        "a_final": (found.a_final, LENGTH),
        **({} if found.c_final is None else {"c_final": (found.c_final, LENGTH)}),
        "ended_by": (found.ended_by, None),
        **({} if found.blocks is None else {"blocks": (found.blocks, None)}),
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
