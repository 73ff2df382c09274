"""`calibrate`, `table` and `build-library`."""

from typing import Unpack

import click

from fekcal.cli import common, options
from fekcal.cli.flags import SharedFlags
from fekcal.cli.request import Request
from fekcal.curves.access import warn_of_overlap, with_dimensions
from fekcal.errors import unknown
from fekcal.files import check_target

MOST_SINGLE_SOLVES = 30  # up to this many crack lengths, solving each is taken to be quicker than a sweep


@click.command("calibrate")
@options.geometry
@click.option("-o", "--output", "path", metavar="FILE.json", required=True, help="Where to save the calibration.")
@options.alpha_range
@options.model
@options.quantities
@options.physics
@options.scheduler
@options.sizes
@click.option(
    "--source", metavar="SOURCE", default="fe", show_default=True, help="fe, library, auto, or a published ID."
)
@options.imported
@options.report
@options.output_format
def calibrate_command(
    name: str,
    path: str,
    span: str | None,
    quantities: tuple[str, ...],
    output_format: str,
    **flags: Unpack[SharedFlags],
) -> None:
    """Sweep the crack length until the fits meet the tolerance, and save them.

    The file then works in place of a geometry's name, with no solver.

    Example: fekcal calibrate ct --W 50mm --set half_height=24mm -o mine.json
    """
    from fekcal.report.description import calibration_output

    check_target(path, [".json"])
    filing = common.filing(flags)
    request = Request(name, flags, span)
    request.print_import_notes()
    dimensions = request.sizes.in_mm()
    curve = with_dimensions(request.calibration(quantities, request.span(span)), dimensions)
    if dimensions:
        request.specimen(curve)  # refuses sizes that do not go together
    with common.progress_bar():
        curve.save(path)
    common.emit(calibration_output(curve, brief=True), output_format)
    common.notice(f"Saved {path}")
    if filing:
        from fekcal.checks.fresh_solves import fresh_solves
        from fekcal.report.evidence import calibration_report

        calibration_report(filing, fresh_solves(curve, curve.quantities[0]))


@click.command("table")
@options.geometry
@options.crack_lengths
@options.model
@options.quantities
@options.tip
@options.source
@options.physics
@click.option("--extrapolate", is_flag=True, help="Allow crack lengths outside the range; their error is unknown.")
@options.output_format
def table_command(
    name: str,
    alpha: str | None,
    a: str | None,
    quantities: tuple[str, ...],
    tip: str | None,
    extrapolate: bool,
    output_format: str,
    **flags: Unpack[SharedFlags],
) -> None:
    """Print values from the library, a saved calibration, a published expression or fresh solves.

    Example: fekcal table ct --alpha 0.2:0.9:0.05 --format csv
    """
    from fekcal.report import points
    from fekcal.solving.solve import solve

    request = Request(name, flags)
    alphas = request.stated_alphas(alpha, a) if alpha or a else None
    if alphas and len(alphas) <= MOST_SINGLE_SOLVES and not extrapolate and request.solves(quantities):
        with common.progress_bar():
            solutions = solve(
                request.given,
                alphas,
                **options.given(quantities=quantities, tol=request.tol, tip=tip),
                **request.physics,
            )
        common.emit(points.solutions_output(solutions), output_format)
        return
    curve = request.calibration(quantities)
    low, high = curve.range
    alphas = alphas or points.round_alphas(low, high)
    common.emit(points.curve_output(curve, alphas, tip, extrapolate), output_format)
    for statement in curve.record.groove_statements():
        common.notice(f"Note: {statement}.")
    warn_of_overlap(curve, [each for each in alphas if low <= each <= high])


@click.command("build-library")
@click.argument("names", metavar="[GEOMETRY]...", nargs=-1)
@click.option("--rebuild", is_flag=True, help="Refit even what is current.")
@options.means
@options.scheduler
def build_library_command(names: tuple[str, ...], rebuild: bool) -> None:
    """Refit the catalog's fit.json files that are missing or stale. Stopped, it resumes where it was."""
    from fekcal.calibrating.library_build import build
    from fekcal.catalog.folders import folders, plugins
    from fekcal.catalog.loading import family

    for name in names:
        has_folder = name in folders() or (name in plugins() and family(name).folder)
        if not has_folder:
            raise unknown("catalog geometry", name, folders())
    for name in names or folders():
        with common.progress_bar():
            count = build(family(name), rebuild)
        click.echo(f"{name}: {count} refitted" if count else f"{name}: current")
